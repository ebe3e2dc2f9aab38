"""Entries → the day of each satellite's launch and of its end, and the rows that give none."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbitspares.instances.errors import brief
from orbitspares.instances.rosters.columns import EMPTY, text_of
from orbitspares.instances.rosters.dates import Reading, date_order, is_blank, read_date, year_first_note
from orbitspares.instances.rosters.entries import Entry
from orbitspares.instances.rosters.workbooks import EPOCH_1900


class Fault(NamedTuple):
    """Why a row cannot be used."""

    row: int
    text: str
    may_have_ended: bool


class Spans(NamedTuple):
    """The rows that can be used, with their days as ordinals. A satellite that works ends at infinity."""

    entries: list[Entry]
    launched: NDArray[np.float64]
    entered: NDArray[np.float64]  # when its record starts: at the launch, or later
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
            self.readings[cell], self.first_row[cell] = None if is_blank(cell) else read_date(cell, self._epoch), row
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
    vague = np.array([not vague_cells.isdisjoint((each.launched, each.entered, each.ended)) for each in usable], bool)
    # The middle of a vague date can fall before a launch in that same year, and GCAT has a few ends a day early.
    vague |= (ended < launched) & np.array([entry.is_catalogued for entry in usable], bool)
    entered = np.array([days[entry.entered] for entry in usable], dtype=float)
    entered = np.where(entered == np.inf, launched, np.maximum(entered, launched))
    is_sound = ended >= entered - 366 * vague
    for at in np.flatnonzero(~is_sound):
        faults.append(_too_early(usable[at], is_before_launch=ended[at] < launched[at]))
    kept = [usable[at] for at in np.flatnonzero(is_sound)]
    ends = np.maximum(ended, launched)[is_sound]
    starts, notes = np.minimum(entered[is_sound], ends), notes + _on_lookups(kept)
    return Spans(kept, launched[is_sound], starts, ends, int(vague[is_sound].sum()), sorted(faults), notes)


def _too_early(entry: Entry, *, is_before_launch: bool) -> Fault:
    if is_before_launch:
        text = f"ended, {entry.ended}, is before launched, {entry.launched}. Correct one of them."
    else:
        text = (
            f"ended, {entry.ended}, is before entry, {entry.entered}, when its record starts. Correct one of them, or "
            "remove the row."
        )
    return Fault(entry.number, text, may_have_ended=True)


def _faults(entry: Entry, cells: _Cells, *, needs_ends: bool) -> list[str]:
    found = [text for text in (entry.unread, entry.doubt, entry.repeat and entry.repeat.text) if text]
    for column, cell in (("launched", entry.launched), ("entry", entry.entered), ("ended", entry.ended)):
        try:
            if cells.read(cell, entry.number):
                continue
            if column == "launched":
                fault = "is empty" if text_of(cell) in EMPTY else f"{brief(str(cell)[:10])} is not a date"
                raise ValueError(f"{fault}. Give the date, or remove the row.")
            if column == "ended" and entry.end_mark and needs_ends:
                raise ValueError(f"has no date, but {entry.end_mark}. Give the date; its month or its year will do.")
        except ValueError as error:
            way_out = " If the column is not the day when a record starts, give --column entry=."
            found.append(f"{column}: {error}{way_out if column == 'entry' else ''}")
    return found


def _may_have_ended(entry: Entry) -> bool:
    if entry.repeat and entry.repeat.is_copy:
        return False
    return bool(entry.end_mark or entry.doubt) or not is_blank(entry.ended)


def _on_lookups(entries: list[Entry]) -> list[str]:
    """A look-up in a list of failures gives #N/A for a satellite that works, but so does one that went wrong."""
    lookups = sum(text_of(entry.ended) == "#n/a" for entry in entries)
    return [f"{lookups:,} of the ends are #N/A, and count as working."] if lookups else []
