"""The columns that are not read, searched for signs that a satellite with no end has ended after all."""

import re
from collections.abc import Collection
from typing import Any

from orbitspares.instances.errors import brief
from orbitspares.instances.headers import column_name
from orbitspares.instances.rosters.columns import SPELLINGS, NumberedRows, column_flag, rows_named, text_of
from orbitspares.instances.rosters.dates import is_blank
from orbitspares.instances.rosters.statuses import State, mentions_an_end, state_of
from orbitspares.instances.rosters.workbooks import place_of

_DATE_WORDS = re.compile(r"^(date|day|year)_(of_)?|_?(date|day|year)$|_(on|at)$")
_LIKE_A_STATUS = re.compile(r"status|health|condition")


def on_other_columns(
    header: list[Any], working: NumberedRows, skipped: Collection[int], *, is_settled: bool
) -> list[str]:
    """Return a note on each column that may tell of an end. Raises ValueError for one that plainly does.

    is_settled: the user has said which column holds the status, so no other is a reason to refuse the file.
    """
    notes = []
    for place in range(max((len(cells) for _, cells in working), default=0)):
        if place in skipped:
            continue
        title = header[place] if place < len(header) else None
        name = column_name(title)
        filled = [
            (row, cells[place]) for row, cells in working if place < len(cells) and cells[place] not in (None, "")
        ]
        distinct = {cell for _, cell in filled}
        plain = {cell for cell in distinct if _tells_of_an_end(cell, name)}
        signs = plain or {cell for cell in distinct if _hints_at_an_end(cell, name)}
        if not (found := [(row, cell) for row, cell in filled if cell in signs]):
            continue
        label = brief(str(title)) if name else place_of(1, place)[:-1]
        text = (
            f"{rows_named([row for row, _ in found])}: no end is given, but the column {label}, which is not read, "
            f"has {brief(str(found[0][1]))}."
        )
        if plain and not is_settled:
            role = "status" if state_of(found[0][1], name) is State.ENDED else "ended"
            read = f"read that column with {column_flag(role, str(title))}" if name else f"head that column {role}"
            raise ValueError(
                f"{text} Give the end, or {read}. If it tells of no end, say which column holds the status, with "
                "--column status=HEADER, or with --column status= if none does."
            )
        notes.append(f"{text[0].upper()}{text[1:]} They count as working.")
    return notes


def _tells_of_an_end(cell: object, name: str) -> bool:
    state = state_of(cell, name)
    if state is not State.UNCLEAR or is_blank(cell):
        return state is State.ENDED
    holds_ends = name in SPELLINGS["ended"] or state_of(_DATE_WORDS.sub("", name)) is State.ENDED
    return holds_ends and bool(re.search(r"\d{4}|\d[-/]\w+[-/]\d|\d\.\d+\.\d", text_of(cell)))


def _hints_at_an_end(cell: object, name: str) -> bool:
    if state_of(cell, name) is not State.UNCLEAR:
        return False
    return mentions_an_end(cell) or (bool(_LIKE_A_STATUS.search(name) or mentions_an_end(name)) and not is_blank(cell))
