"""A table's rows → an entry for each satellite that is wanted, with its cells as they stand."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from orbitspares.instances.errors import brief, plain, suggest
from orbitspares.instances.headers import column_name
from orbitspares.instances.rosters.columns import (
    EMPTY,
    SPELLINGS,
    Filter,
    NumberedRows,
    is_re_entry,
    listed,
    positions,
    rows_named,
    text_of,
)
from orbitspares.instances.rosters.dates import is_blank, one_day
from orbitspares.instances.rosters.overlooked import on_other_columns
from orbitspares.instances.rosters.repeats import Repeat, on_copies, repeated_names
from orbitspares.instances.rosters.sheets import Table
from orbitspares.instances.rosters.statuses import State, is_retirement, state_of
from orbitspares.instances.rosters.workbooks import Unread

_DATES = ("launched", "entry", "ended")
_WORDS: tuple[str, ...] = ("status", "reason")


class Entry(NamedTuple):
    """One satellite's row."""

    number: int
    launched: Any
    entered: Any  # when its record starts
    ended: Any
    plane: str
    reason: str
    end_mark: str  # the cell that says that it has ended, if one does and there is no date
    doubt: str  # why it is not known whether it has ended, or how
    unread: str  # why one of its other cells cannot be used
    repeat: Repeat | None
    is_catalogued: bool  # it is GCAT's, which the user cannot correct
    plane_as_written: str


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
    repeats = repeated_names(table.header, kept, at["name"], at.values()) if "name" in at else {}
    entries = [_entry(number, cells, names, at, read, repeats.get(number)) for number, cells in kept]
    notes += _on_columns(table.header, at, [cells for _, cells in kept])
    notes += _on_statuses(kept, names, at) if "status" in at else []
    notes += on_copies(table.header, kept, at.values()) if "name" not in at and spellings["name"] else []
    if "tdate" not in at:  # GCAT's other columns are known, and none of them overrules its ends
        working = [row for row, entry in zip(kept, entries, strict=True) if _works(entry)]
        is_settled = spellings["status"] != SPELLINGS["status"]
        notes += on_other_columns(table.header, working, _accounted_for(names, at, spellings), is_settled=is_settled)
    return entries, stated, notes


def _works(entry: Entry) -> bool:
    return is_blank(entry.ended) and not (entry.end_mark or entry.doubt)


def _accounted_for(names: list[str], at: dict[str, int], spellings: dict[str, tuple[str, ...]]) -> set[int]:
    """Return the columns that are read, those that --column sets aside, and CelesTrak's, which has its own note."""
    aside = {name for column, usual in SPELLINGS.items() if spellings[column] != usual for name in usual}
    if "ended" in at and is_re_entry(names[at["ended"]]):
        aside.add("ops_status_code")
    return {*at.values(), *(place for place, name in enumerate(names) if name in aside)}


def _own_columns(names: list[str], at: dict[str, int]) -> slice:
    """Return the table's columns: those that are read, and all headed ones that join them."""
    first, last = min(at.values()), max(at.values())
    while first and names[first - 1]:
        first -= 1
    while last + 1 < len(names) and names[last + 1]:
        last += 1
    return slice(first, last + 1)


def _entry(
    number: int, cells: list[Any], names: list[str], at: dict[str, int], read: list[int], repeat: Repeat | None
) -> Entry:
    own = {name: cells[place] for name, place in at.items()}
    ended = own.get("ended")
    if "tdate" in own and text_of(ended) != "*" and not re.search(r"\d", text_of(ended)):
        ended = own["tdate"]
    others = (cells[place] for place in read if place not in map(at.get, (*_DATES, "name")))
    unread = next((f"{cell}." for cell in others if isinstance(cell, Unread)), "")
    plane, reason, status = (_words(own.get(name)) for name in ("plane", "reason", "status"))
    if not reason and status.startswith("retire"):
        reason = status
    states = {column: state_of(own[column], names[at[column]]) for column in _WORDS if column in at}
    mark, doubt = _end_in_words(own, states) if states and is_blank(ended) else ("", "")
    if not mark and is_retirement(reason) is None:
        doubt = f'{brief(reason)} may mean a retirement or a failure. Write "retired" or "failed" as its reason.'
    written, is_catalogued = " ".join(plain(str(own.get("plane"))).split()) if plane else "", "tdate" in own
    times = own["launched"], own.get("entry"), ended
    return Entry(number, *times, plane, reason, mark, doubt, unread, repeat, is_catalogued, written)


def _end_in_words(own: dict[str, Any], states: dict[str, State]) -> tuple[str, str]:
    """Of a satellite with no end date, return the cell that says that it has ended, or why that is in doubt."""
    said = {column: f"{column} is {brief(text_of(own[column]))}" for column in states}
    if states.get("status") is State.ENDED and states.get("reason") is State.UNCLEAR:  # the cause, such as "battery"
        return said["status"], ""
    first = {state: column for column, state in states.items()}
    if column := first.get(State.UNCLEAR):
        return "", (
            f'{said[column]}, which does not say whether it has ended. Write "operational" or "failed", or ignore '
            f"the column with --column {column}=."
        )
    if State.ENDED in first and (State.WORKS in first or State.LIVES in first):
        return "", f"{said['status']}, but {said['reason']}. Correct one of them."
    return (said[first[State.ENDED]] if State.ENDED in first else ""), ""


def _words(cell: object) -> str:
    return "" if text_of(cell) in EMPTY else text_of(cell)


def _on_columns(header: list[Any], at: dict[str, int], rows: list[list[Any]]) -> Iterator[str]:
    names = list(map(column_name, header))
    if "ended" not in at:
        yield f"It has no column ended, so a satellite works unless its row says otherwise. {listed(header)}"
    elif is_re_entry(header[at["ended"]]):
        text = (
            f"{header[at['ended']]} is the day of a re-entry, which is not an end of service. A satellite that is dead "
            "but still up counts as working, so the failure rate is too low."
        )
        if "ops_status_code" in names and at.get("status") != names.index("ops_status_code"):  # CelesTrak's
            up = [cells[names.index("ops_status_code")] for cells in rows if text_of(cells[at["ended"]]) in EMPTY]
            text += f" Here, {up.count('-'):,} of those that are still up are marked as not operational."
        yield text
    if "object_type" in names:
        place = names.index("object_type")
        if others := sum(not text_of(cells[place]).startswith("pay") for cells in rows):
            yield f"{others:,} of the rows are not payloads. Leave them out with --where '{header[place]}=PAY*'."


def _on_statuses(rows: NumberedRows, names: list[str], at: dict[str, int]) -> Iterator[str]:
    idle: Counter[str] = Counter()
    overruled = []
    for number, cells in rows:
        status, has_end = cells[at["status"]], "ended" in at and not is_blank(cells[at["ended"]])
        state = state_of(status, names[at["status"]])
        if has_end and state is State.WORKS:
            overruled.append(number)
        elif not has_end and state is State.LIVES:
            idle[text_of(status)] += 1
    if idle:
        counts = ", ".join(f"{brief(status)} ({count:,})" for status, count in idle.most_common(5))
        yield f"These may not be in full service, but have no end, and count as working: {counts}."
    if overruled:
        yield f"These have an end, which counts, though their status says that they work: {rows_named(overruled)}."
