"""Rows that are about the same satellite."""

from collections import defaultdict
from collections.abc import Collection, Hashable
from typing import Any, NamedTuple

from orbitspares.instances.errors import brief
from orbitspares.instances.rosters.columns import EMPTY, NumberedRows, column_flag, rows_named, text_of

_NO_NAME = (*EMPTY, "?", "tbd", "tba", "unknown", "unnamed")


class Repeat(NamedTuple):
    """Why a row that repeats a satellite cannot be used."""

    text: str
    is_copy: bool  # of an earlier row, so nothing is lost without it


def repeated_names(header: list[Any], rows: NumberedRows, name_at: int, read: Collection[int]) -> dict[int, Repeat]:
    """Return a fault for each row that repeats a satellite. If its rows differ where they are read, all have one."""
    by_name: dict[str, NumberedRows] = defaultdict(list)
    for number, cells in rows:
        if (name := text_of(cells[name_at])) not in _NO_NAME:
            by_name[name.lstrip("0") if name.isdigit() else name].append((number, cells))
    faults: dict[int, Repeat] = {}
    for own in (own for own in by_name.values() if len(own) > 1):
        is_copy = len({tuple(text_of(cells[at]) for at in read if at != name_at) for _, cells in own}) == 1
        text = (
            f"{header[name_at]} {brief(own[0][1][name_at])} is in {rows_named([number for number, _ in own])}. "
            f"{'Keep one' if is_copy else 'Give it one row, from its launch to its last end'}. If these are different "
            "satellites, give --column name=HEADER for a column that tells them apart, or --column name= if none does."
        )
        faults |= {number: Repeat(text, is_copy) for number, _ in (own[1:] if is_copy else own)}
    return faults


def on_copies(header: list[Any], rows: NumberedRows, read: Collection[int]) -> list[str]:
    """Note the rows that are copies, if a column seems to hold names. With none, one launch's satellites look alike."""
    first_row: dict[Hashable, int] = {}
    copies = [number for number, cells in rows if first_row.setdefault(tuple(cells), number) != number]
    for place, title in enumerate(header if copies else []):
        if place not in read and title and len({cells[place] for _, cells in rows}) == len(first_row) > len(copies):
            return [
                f"Each copy of an earlier row counts as one more satellite: {rows_named(copies)}. If the column "
                f"{brief(str(title))} names the satellites, give {column_flag('name', str(title))}."
            ]
    return []
