"""A roster: a row for each satellite, with the day of its launch and of its end."""

import os
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orbitspares.instances.errors import InputError, brief, faults_in
from orbitspares.instances.rosters.columns import Pairs, read_columns, read_filters
from orbitspares.instances.rosters.dates import DATE_ORDERS, one_day
from orbitspares.instances.rosters.entries import read_entries
from orbitspares.instances.rosters.sheets import read_table
from orbitspares.instances.rosters.spans import Fault, spans_of
from orbitspares.instances.rosters.statuses import is_retirement
from orbitspares.instances.values import read_choice

_DAYS_A_YEAR = 365.25
_MOST_FAULTS = 10
_WAY_ON = "Or leave such rows out with --skip-bad-rows, or with --where COLUMN!=PATTERN."


@dataclass(frozen=True)
class Roster:
    """The satellites that had been launched by one day."""

    years: NDArray[np.float64]  # each one's age at its end, or on that day
    entry_years: NDArray[np.float64]  # its age when its record starts
    has_ended: NDArray[np.bool_]
    is_retired: NDArray[np.bool_]
    planes: list[str]  # empty if the file names none
    as_of: date
    notes: list[str]  # on how it was read
    reason_notes: list[str]  # on which ends count as failures
    skipped_rows: int
    planes_as_written: dict[str, str]


def read_roster(
    path: str | os.PathLike[str],
    where: Pairs = None,
    as_of: str | date | None = None,
    dates: str | None = None,
    *,
    columns: Pairs = None,
    sheet: str | None = None,
    skip_bad_rows: bool = False,
    needs_ends: bool = True,
) -> Roster:
    """Read a CSV, a TSV, a workbook or GCAT's psatcat.tsv. Raises InputError.

    needs_ends: if not, it is enough to know which satellites work.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"roster: a {type(path).__name__} is not a path. Save a DataFrame with to_csv, and give that.")
    filters, spellings, day = read_filters(where), read_columns(columns), _option("--as-of", as_of, one_day)
    if not needs_ends:  # a satellite's age does not depend on when its record starts
        spellings["entry"] = ()
    order = _option("--dates", dates, lambda word: DATE_ORDERS.index(read_choice(word, DATE_ORDERS)))
    try:
        table = read_table(Path(path), spellings["launched"], spellings["ended"], sheet)
        entries, stated, notes = read_entries(table, spellings, filters, needs_ends=needs_ends)
        spans = spans_of(entries, order, table.epoch, needs_ends=needs_ends)
    except InputError:
        raise
    except ValueError as error:
        raise faults_in(str(path), [str(error)]) from None
    if spans.faults and not (skip_bad_rows and spans.entries):
        lines = [f"row {fault.row:,}: {fault.text}" for fault in spans.faults]
        if len(lines) > _MOST_FAULTS:
            lines[_MOST_FAULTS:] = [f"and {len(lines) - _MOST_FAULTS:,} more."]
        raise InputError(f"{faults_in(str(path), lines)}" + (f"\n{_WAY_ON}" if spans.entries else ""))
    notes += [*_on_skipped(spans.faults), *spans.notes]

    launched, ended, today = spans.launched, spans.ended, day or stated or date.today().toordinal()
    if not (day or stated) and (ended == np.inf).any():
        notes.append(
            f"Those with no end are taken to work today, {date.today()}. If the roster is older, give --as-of."
        )
    is_flown, has_ended = spans.entered <= today, ended <= today
    counted = {
        "are launched after {}, and are left out": (launched > today).sum(),
        "have their entry after {}, and are left out": (~is_flown & (launched <= today)).sum(),
        "end after {}, and count as working": (is_flown & ~has_ended & (ended < np.inf)).sum(),
        "have a vague date, which is taken at its middle, and never before the launch": spans.vague,
    }
    notes += [
        f"{count:,} of the satellites {what.format(date.fromordinal(today))}."
        for what, count in counted.items()
        if count
    ]
    if not is_flown.any():
        what = "that was launched" if (launched > today).all() else "whose record starts"
        raise faults_in(str(path), [f"has no satellite {what} by {date.fromordinal(today)}. Check --as-of."])
    is_retired = has_ended & np.array([bool(is_retirement(entry.reason)) for entry in spans.entries])
    reasons = Counter(spans.entries[at].reason for at in np.flatnonzero(has_ended & ~is_retired))
    planes = [spans.entries[at].plane for at in np.flatnonzero(is_flown)]
    years = np.maximum(np.minimum(ended, today) - launched, 0) / _DAYS_A_YEAR
    entry_years = (spans.entered - launched) / _DAYS_A_YEAR
    flown = years[is_flown], entry_years[is_flown], has_ended[is_flown], is_retired[is_flown]
    skipped = len({fault.row for fault in spans.faults})
    written = {entry.plane: entry.plane_as_written for entry in spans.entries}
    planes = planes if any(planes) else []
    return Roster(*flown, planes, date.fromordinal(today), notes, _on_reasons(reasons), skipped, written)


def _option(flag: str, value: Any, read: Callable[[Any], int]) -> int | None:
    try:
        return None if value is None else read(value)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def _on_skipped(faults: list[Fault]) -> list[str]:
    rows = list(dict.fromkeys(fault.row for fault in faults))
    if not rows:
        return []
    listed = ", ".join(map(str, rows[:_MOST_FAULTS])) + (", and more" if len(rows) > _MOST_FAULTS else "")
    text = f"{len(rows):,} of the rows cannot be used, and are left out: {listed}."
    if ended := len({fault.row for fault in faults if fault.may_have_ended}):
        text += f" {ended:,} of them may have ended, so the failure rate may be too low."
    return [text]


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
        notes.append('If some of those were planned ends, start their reason with "retired", or the rate is too high.')
    return notes
