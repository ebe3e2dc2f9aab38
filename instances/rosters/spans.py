"""Entries → the day of each satellite's launch and of its end, and the rows that give none."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbitspares.instances.errors import brief
from orbitspares.instances.rosters.columns import text_of
from orbitspares.instances.rosters.dates import Reading, date_order, is_placeholder, read_date, year_first_note
from orbitspares.instances.rosters.entries import EMPTY, Entry
from orbitspares.instances.rosters.workbooks import EPOCH_1900, Unread


class Fault(NamedTuple):
    """Why a row cannot be used."""

    row: int
    text: str
    may_have_ended: bool


class Spans(NamedTuple):
    """The rows that can be used, with their days as ordinals. A satellite that works ends at infinity."""

    entries: list[Entry]
    launched: NDArray[np.float64]
    ended: NDArray[np.float64]
    vague: int
    faults: list[Fault]
    notes: list[str]


class _Cells:
    """The reading of each distinct cell. None is one with no date."""

    def __init__(self, epoch: date) -> None:
        self._epoch = epoch
        self.readings: dict[Any, Reading | None] = {}
        self.first_row: dict[Any, int] = {}

    def read(self, cell: Any, row: int) -> Reading | None:
        """Raises ValueError."""
        if isinstance(cell, bool):  # False would pass for the number 0
            raise ValueError(f"{cell} is not a date. Write it as 2021-03-24.")
        if cell not in self.readings:
            is_empty = not isinstance(cell, Unread) and (text_of(cell) in EMPTY or is_placeholder(cell))
            self.readings[cell], self.first_row[cell] = None if is_empty else read_date(cell, self._epoch), row
        return self.readings[cell]


def spans_of(entries: list[Entry], asked: int | None, epoch: date | None, *, needs_ends: bool) -> Spans:
    """Read every date. `asked` is a position in DATE_ORDERS. Raises ValueError if the order is in doubt."""
    cells, faults, usable = _Cells(epoch or EPOCH_1900), [], []
    for entry in entries:
        own = _faults(entry, cells, needs_ends=needs_ends)
        faults += [Fault(entry.number, text, _may_have_ended(entry)) for text in own]
        usable += [] if own else [entry]
    dated = {cell: reading for cell, reading in cells.readings.items() if reading}
    order = date_order(dated, cells.first_row, asked)
    notes = [] if asked is not None else year_first_note(dated, order)

    days = {cell: reading[order] if reading else np.inf for cell, reading in cells.readings.items()}
    launched = np.array([days[entry.launched] for entry in usable], dtype=float)
    ended = np.array([days[entry.ended] for entry in usable], dtype=float)
    ended = np.where((ended == np.inf) & np.array([bool(entry.end_mark) for entry in usable], bool), launched, ended)
    vague_cells = {cell for cell, reading in dated.items() if reading.is_vague}
    vague = np.array([entry.launched in vague_cells or entry.ended in vague_cells for entry in usable], bool)
    # The middle of a vague date can fall before a launch in that same year, and GCAT has a few ends a day early.
    vague |= (ended < launched) & np.array([entry.is_catalogued for entry in usable], bool)
    is_sound = ended >= launched - 366 * vague
    for entry in (usable[at] for at in np.flatnonzero(~is_sound)):
        text = f"ended, {entry.ended}, is before launched, {entry.launched}. Correct one of them."
        faults.append(Fault(entry.number, text, may_have_ended=True))
    kept = [usable[at] for at in np.flatnonzero(is_sound)]
    ends = np.maximum(ended, launched)[is_sound]
    return Spans(kept, launched[is_sound], ends, int(vague[is_sound].sum()), sorted(faults), notes + _on_lookups(kept))


def _faults(entry: Entry, cells: _Cells, *, needs_ends: bool) -> list[str]:
    found = [entry.unread] if entry.unread else []
    for column, cell in (("launched", entry.launched), ("ended", entry.ended)):
        try:
            if cells.read(cell, entry.number):
                continue
            if column == "launched":
                fault = "is empty" if text_of(cell) in EMPTY else f"{brief(str(cell)[:10])} is not a date"
                raise ValueError(f"{fault}. Give the date, or remove the row.")
            if entry.end_mark and needs_ends:
                raise ValueError(f"has no date, but {entry.end_mark}. Give the date; its month or its year will do.")
        except ValueError as error:
            found.append(f"{column}: {error}")
    return found


def _may_have_ended(entry: Entry) -> bool:
    return bool(entry.end_mark) or not (text_of(entry.ended) in EMPTY or is_placeholder(entry.ended))


def _on_lookups(entries: list[Entry]) -> list[str]:
    """A look-up in a list of failures gives #N/A for a satellite that works, but so does one that went wrong."""
    lookups = sum(text_of(entry.ended) == "#n/a" for entry in entries)
    return [f"{lookups:,} of the ends are #N/A, and count as working."] if lookups else []
