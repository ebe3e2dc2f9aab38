"""A roster: a row for each satellite, with the day of its launch and of its end."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbitspares.instances.errors import InputError, brief, faults_in, suggest
from orbitspares.instances.headers import column_name
from orbitspares.instances.rosters.dates import DATE_ORDERS, Reading, date_order, read_date, year_first_note
from orbitspares.instances.rosters.sheets import read_rows
from orbitspares.instances.values import fold, read_choice

Where = Mapping[str, str] | Iterable[str] | str | None
_COLUMNS = {
    "launched": ("launched", "launch_date", "launchdate", "date_launched", "launch", "ldate"),
    "ended": ("ended", "end_date", "enddate", "date_ended", "end", "top"),
    "plane": ("plane",),
    "reason": ("reason",),
}
_EMPTY = ("", "-", "–", "—", "*", "n/a", "#n/a", "na", "nan", "nat", "null", "none", "\\n")
_DAYS_A_YEAR = 365.25
_MOST_FAULTS = 10


@dataclass(frozen=True)
class Roster:
    """The satellites that had been launched by one day."""

    years: NDArray[np.float64]  # each one's age at its end, or on that day
    has_ended: NDArray[np.bool_]
    is_retired: NDArray[np.bool_]
    planes: list[str]  # empty if the file names none
    as_of: date
    notes: list[str]  # on how it was read
    reason_notes: list[str]  # on which ends count as failures


class _Entry(NamedTuple):
    number: int
    launched: Any
    ended: Any
    plane: str
    reason: str
    is_catalogued: bool  # it is GCAT's, which the user cannot correct


def read_roster(
    path: str | os.PathLike[str], where: Where = None, as_of: str | date | None = None, dates: str | None = None
) -> Roster:
    """Read a CSV, a TSV, an xlsx workbook or GCAT's psatcat.tsv. Raises InputError."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"roster: a {type(path).__name__} is not a path. Save a DataFrame with to_csv, and give that.")
    filters, day = _filters(where), _option("--as-of", as_of, _one_day)
    order = _option("--dates", dates, lambda word: DATE_ORDERS.index(read_choice(word, DATE_ORDERS)))
    try:
        entries, stated, notes = _entries(Path(path), filters)
        launched, ended, vague, faults = _days(entries, order, notes)
    except InputError:
        raise
    except ValueError as error:
        raise faults_in(str(path), [str(error)]) from None
    if faults:
        if len(faults) > _MOST_FAULTS:
            faults[_MOST_FAULTS:] = [f"and {len(faults) - _MOST_FAULTS:,} more."]
        raise faults_in(str(path), faults)

    today = day or stated or date.today().toordinal()
    if not (day or stated) and (ended == np.inf).any():
        notes.append(
            f"Those with no end are taken to work today, {date.today()}. If the roster is older, give --as-of."
        )
    is_flown, has_ended = launched <= today, ended <= today
    counted = {
        "are launched after {}, and are left out": (~is_flown).sum(),
        "end after {}, and count as working": (is_flown & ~has_ended & (ended < np.inf)).sum(),
        "have a vague date, which is taken at its middle, and never before the launch": vague,
    }
    notes += [
        f"{count:,} of the satellites {what.format(date.fromordinal(today))}."
        for what, count in counted.items()
        if count
    ]
    if not is_flown.any():
        raise faults_in(str(path), [f"has no satellite that was launched by {date.fromordinal(today)}. Check --as-of."])
    is_retired = has_ended & np.array([entry.reason.startswith("retire") for entry in entries])
    reasons = Counter(entries[at].reason for at in np.flatnonzero(has_ended & ~is_retired))
    planes = [entries[at].plane for at in np.flatnonzero(is_flown)]
    years = np.maximum(np.minimum(ended, today) - launched, 0) / _DAYS_A_YEAR
    flown = years[is_flown], has_ended[is_flown], is_retired[is_flown]
    return Roster(*flown, planes if any(planes) else [], date.fromordinal(today), notes, _on_reasons(reasons))


def _option(flag: str, value: Any, read: Callable[[Any], int]) -> int | None:
    try:
        return None if value is None else read(value)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def _one_day(value: object) -> int:
    reading = read_date(value)
    if len(days := {reading.day_first, reading.month_first} - {None}) != 1:
        fault = "could be day-first or month-first" if days else "is not a date"
        raise ValueError(f"{brief(value)} {fault}. Write it as 2025-07-30.")
    return int(days.pop() or 0)


def _filters(where: Where) -> list[tuple[str, str]]:
    if isinstance(where, Mapping):
        return [(column_name(column), fold(pattern)) for column, pattern in where.items()]
    parts = [text.partition("=") for text in ([where] if isinstance(where, str) else where or ())]
    if not all(column and equals for column, equals, _ in parts):
        raise InputError("--where: write COLUMN=PATTERN, as in Program=OneWeb or 'Name=Starlink*'.")
    return [(column_name(column), fold(pattern)) for column, _, pattern in parts]


def _entries(path: Path, filters: list[tuple[str, str]]) -> tuple[list[_Entry], int | None, list[str]]:
    """Return the rows that pass the filters, the day that the file states for itself, and notes."""
    rows = read_rows(path, (*_COLUMNS["launched"], "ended"))
    number, header = next(rows, (0, []))
    names = list(map(column_name, header))
    at = _positions(names, number)
    for column, _ in filters:
        if column not in names:
            raise ValueError(f"--where: it has no column {brief(column)}. {suggest(column, filter(None, names))}")
    tests = [(names.index(column), pattern.removesuffix("*"), pattern.endswith("*")) for column, pattern in filters]

    entries, stated, comments, seen = [], None, 0, 0
    for number, cells in rows:
        if str(cells[0]).startswith("#") and not any(cells[1:]):
            updated = re.match(r"# Updated (\d{4} \w+ +\d+)", cells[0])
            stated, comments = (_one_day(updated[1]), comments) if updated else (stated, comments + 1)
            continue
        if any(cells[len(names) :]):
            raise ValueError(
                f"row {number:,}: has more cells than the header. Put quotes around a cell that holds the separator."
            )
        cells, seen = cells + [None] * (len(names) - len(cells)), seen + 1
        if all(
            _text(cells[i]).startswith(start) if is_open else _text(cells[i]) == start for i, start, is_open in tests
        ):
            launched, ended, plane, reason = (cells[at[name]] if name in at else None for name in _COLUMNS)
            if "tdate" in at and _text(ended) != "*" and not re.search(r"\d", _text(ended)):
                ended = cells[at["tdate"]]
            plane, reason = ("" if _text(cell) in _EMPTY else _text(cell) for cell in (plane, reason))
            entries.append(_Entry(number, launched, ended, plane, reason, "tdate" in at))
    if not entries:
        raise ValueError(
            f"none of its {seen:,} rows matches --where. A pattern may end in *."
            if seen
            else "has no rows under its header."
        )
    notes = [f"{comments:,} of the lines start with #, and were read as comments."] if comments else []
    return entries, stated, notes


def _text(cell: object) -> str:
    return "" if cell is None else fold(cell)


def _positions(names: list[str], number: int) -> dict[str, int]:
    at = {}
    for column, spellings in _COLUMNS.items():
        if spelling := next((each for each in spellings if each in names), None):
            if names.count(spelling) > 1:
                raise ValueError(f"row {number}: names the column {spelling} twice. Keep one.")
            at[column] = names.index(spelling)
    for column in ("launched", "ended"):
        if column not in at:
            place = f"row {number}: the header has no column" if names else "has no header with the column"
            raise ValueError(
                f"{place} {column}. A roster needs launched and ended, which is empty while a satellite works."
            )
    return at | ({"tdate": names.index("tdate")} if {"top", "tdate"} <= set(names) else {})


def _days(
    entries: list[_Entry], asked: int | None, notes: list[str]
) -> tuple[NDArray[np.float64], NDArray[np.float64], int, list[str]]:
    """Return each launch and end as an ordinal, the rows that have a vague date, and the faults. Adds to `notes`."""
    readings: dict[Any, Reading | None] = {}
    faults, first_row = [], {}
    for entry in entries:
        for column, cell in (("launched", entry.launched), ("ended", entry.ended)):
            try:
                if cell not in readings:
                    readings[cell], first_row[cell] = None if _text(cell) in _EMPTY else read_date(cell), entry.number
                if column == "launched" and readings[cell] is None:
                    raise ValueError("is empty. Give the date, or remove the row.")
            except ValueError as error:
                faults.append(f"row {entry.number:,}: {column}: {error}")
    if faults:
        return np.zeros(0), np.zeros(0), 0, faults
    dated = {cell: reading for cell, reading in readings.items() if reading}
    order = date_order(dated, first_row, asked)
    notes += [] if asked is not None else year_first_note(dated, order)

    days = {cell: reading[order] if reading else np.inf for cell, reading in readings.items()}
    launched = np.array([days[entry.launched] for entry in entries], dtype=float)
    ended = np.array([days[entry.ended] for entry in entries], dtype=float)
    vague_cells = {cell for cell, reading in dated.items() if reading.is_vague}
    vague = np.array([entry.launched in vague_cells or entry.ended in vague_cells for entry in entries])
    # The middle of a vague date can fall before a launch in that same year, and GCAT has a few ends a day early.
    vague |= (ended < launched) & np.array([entry.is_catalogued for entry in entries])
    for at in np.flatnonzero(ended < launched - 366 * vague):
        entry = entries[at]
        faults.append(
            f"row {entry.number:,}: ended, {entry.ended}, is before launched, {entry.launched}. Correct one of them."
        )
    return launched, np.maximum(ended, launched), int(vague.sum()), faults


def _on_reasons(reasons: Counter[str]) -> list[str]:
    notes = []
    if unexplained := reasons.pop("", 0):
        notes.append(
            f"No reason is given for {unexplained:,} of the ends, so any retirements among them count as failures. "
            'Mark those as "retired" in a column named reason.'
        )
    if others := [
        f"{brief(reason)} ({count:,})" for reason, count in reasons.most_common() if not reason.startswith("fail")
    ]:
        notes.append(f'Only "retired" is not a failure, so these count as failures too: {", ".join(others[:5])}.')
    return notes
