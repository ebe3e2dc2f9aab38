"""A table's rows → an entry for each satellite that is wanted, with its cells as they stand."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from orbitspares.instances.errors import brief, suggest
from orbitspares.instances.headers import column_name
from orbitspares.instances.rosters.columns import Filter, is_re_entry, listed, positions, text_of
from orbitspares.instances.rosters.dates import one_day
from orbitspares.instances.rosters.sheets import Table
from orbitspares.instances.rosters.workbooks import Unread

EMPTY = ("", "-", "–", "—", "*", "n/a", "#n/a", "na", "nan", "nat", "null", "none", "\\n")
_WORKS = re.compile(
    r"(still )?(active|alive|operational|operating|working|in[ -](service|orbit)|ok|nominal|healthy|spare|standby)"
)
_HAS_ENDED = re.compile(
    r"fail|dead|retire|decay|de-?orbit|re-?ent|lost|\bended|inactive|\b(non|not)\b|nonop|out of|decommission"
    r"|defunct|\beol\b|destroy|dispos"
)


class Entry(NamedTuple):
    """One satellite's row."""

    number: int
    launched: Any
    ended: Any
    plane: str
    reason: str
    end_mark: str  # the cell that says that it has ended, if one does
    unread: str  # why one of its other cells cannot be used
    is_catalogued: bool  # it is GCAT's, which the user cannot correct


def read_entries(
    table: Table, spellings: dict[str, tuple[str, ...]], filters: list[Filter], *, needs_ends: bool
) -> tuple[list[Entry], int | None, list[str]]:
    """Return the rows that pass the filters, the day that the file states for itself, and notes. Raises ValueError."""
    at = positions(table.header, table.number, spellings, needs_ends=needs_ends)
    names = list(map(column_name, table.header))
    for each in filters:
        if each.column not in names:
            raise ValueError(
                f"--where: it has no column {brief(each.column)}. {suggest(each.column, filter(None, names))}"
            )
    tests = [(names.index(each.column), each) for each in filters]
    at |= {"status": names.index("status")} if "status" in names else {}
    inside, read = _own_columns(names, at), [*at.values(), *(place for place, _ in tests)]

    kept, stated, comments, seen = [], None, 0, 0
    for number, cells in table.rows:
        if str(cells[0]).startswith("#") and not any(cells[1:]):
            updated = re.match(r"# Updated (\d{4} \w+ +\d+)", cells[0])
            stated, comments = (one_day(updated[1]), comments) if updated else (stated, comments + 1)
            continue
        if table.epoch is None and any(cells[len(names) :]):
            raise ValueError(
                f"row {number:,}: has more cells than the header. Put quotes around a cell that holds the separator."
            )
        if all(cell in (None, "") for cell in cells[inside]):  # a note beside the table
            continue
        cells, seen = cells + [None] * (len(names) - len(cells)), seen + 1
        if all(isinstance(cells[place], Unread) or each.keeps(cells[place]) for place, each in tests):
            kept.append((number, cells))
    if not kept:
        raise ValueError(
            f"none of its {seen:,} rows matches --where. A pattern may end in *."
            if seen
            else "has no rows under its header."
        )
    notes = [f"{comments:,} of the lines start with #, and were read as comments."] if comments else []
    notes += _on_columns(table.header, at, [cells for _, cells in kept])
    return [_entry(number, cells, at, read) for number, cells in kept], stated, notes


def _own_columns(names: list[str], at: dict[str, int]) -> slice:
    """Return the table's columns: those that are read, and all headed ones that join them."""
    first, last = min(at.values()), max(at.values())
    while first and names[first - 1]:
        first -= 1
    while last + 1 < len(names) and names[last + 1]:
        last += 1
    return slice(first, last + 1)


def _entry(number: int, cells: list[Any], at: dict[str, int], read: list[int]) -> Entry:
    own = {name: cells[place] for name, place in at.items()}
    ended = own.get("ended")
    if "tdate" in own and text_of(ended) != "*" and not re.search(r"\d", text_of(ended)):
        ended = own["tdate"]
    others = (cells[place] for place in read if place not in (at["launched"], at.get("ended")))
    unread = next((f"{cell}." for cell in others if isinstance(cell, Unread)), "")
    plane, reason, status = (_words(own.get(name)) for name in ("plane", "reason", "status"))
    mark = f"status is {brief(status)}" if _HAS_ENDED.search(status) else ""
    if reason and not _WORKS.fullmatch(reason):
        mark = f"reason is {brief(reason)}"
    return Entry(number, own["launched"], ended, plane, reason, mark, unread, "tdate" in own)


def _words(cell: object) -> str:
    return "" if text_of(cell) in EMPTY else text_of(cell)


def _on_columns(header: list[Any], at: dict[str, int], rows: list[list[Any]]) -> Iterator[str]:
    names = list(map(column_name, header))
    if "ended" not in at:
        yield f"It has no column ended, so a satellite works unless its reason says otherwise. {listed(header)}"
    elif is_re_entry(header[at["ended"]]):
        text = (
            f"{header[at['ended']]} is the day of a re-entry, which is not an end of service. A satellite that is dead "
            "but still up counts as working, so the failure rate is too low."
        )
        if "ops_status_code" in names:  # CelesTrak's
            up = [cells[names.index("ops_status_code")] for cells in rows if text_of(cells[at["ended"]]) in EMPTY]
            text += f" Here, {up.count('-'):,} of those that are still up are marked as not operational."
        yield text
    if "status" in at:
        statuses = Counter(
            _words(cells[at["status"]]) for cells in rows if "ended" not in at or not _words(cells[at["ended"]])
        )
        unknown = [
            f"{brief(status)} ({count:,})"
            for status, count in statuses.most_common()
            if status and not (_WORKS.fullmatch(status) or _HAS_ENDED.search(status))
        ]
        if unknown:
            yield f"These have no end and an unknown status, and count as working: {', '.join(unknown[:5])}."
    if "object_type" in names:
        place = names.index("object_type")
        if others := sum(not text_of(cells[place]).startswith("pay") for cells in rows):
            yield f"{others:,} of the rows are not payloads. Leave them out with --where '{header[place]}=PAY*'."
