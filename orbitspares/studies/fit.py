"""`fit`: a fleet's records → the keys of [satellite]."""

import math
import os
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, stats

from orbitspares.instances.lives import rate_not_exceeded
from orbitspares.instances.rosters.columns import Pairs
from orbitspares.instances.rosters.roster import read_roster
from orbitspares.planning.results import RESULT_FORMAT, Json
from orbitspares.precompute.columns import Array

_ENOUGH_FAILURES = 10  # to tell one law from another
_SHORTEST_YEARS = 0.5 / 365.25  # an end on the day of the launch, or of the entry, is taken half a day after it
_MISSING_FAILURES = 3  # expected, where seeing none has a chance of 5%
_FEW = 0.25  # of the satellites
_CURVE_POINTS = 300
_SHAPES, _LONGEST_SCALE = (0.1, 20), 1e12  # that an instance takes
_LEAST_LOG_SCALE = -200  # with late entries, the likelihood can rise for ever as the shape and the scale go to 0


class _Records(NamedTuple):
    """Each satellite is watched from one age to another, at which it fails or is last seen."""

    entry_years: Array
    years: Array
    failed: Array

    def exposure(self, low: float = 0, high: float = math.inf) -> float:
        """Return the satellite-years that were watched between two ages."""
        return float((np.clip(self.years, low, high) - np.clip(self.entry_years, low, high)).sum())


class _Weibull(NamedTuple):
    shape: float
    scale_years: float
    log_likelihood: float


def fit(
    roster: str | os.PathLike[str],
    *,
    where: Pairs = None,
    as_of: str | date | None = None,
    dates: str | None = None,
    columns: Pairs = None,
    sheet: str | None = None,
    skip_bad_rows: bool = False,
) -> Json:
    """Return a roster's failures and satellite-years, its rates by age, its Weibull law, and which it supports.

    A satellite that still works, or was retired, counts for the years in which it did not fail.

    where: keep the rows whose column matches, as {"Program": "OneWeb"} or "Name=Starlink*"; or those
        whose column does not, as "Name!=Test*".
    as_of: the day on which the roster was true. By default the one that the file states, or today.
    dates: "day-first", "month-first" or "year-first", where the file leaves that open.
    columns: the file's own headers, as {"ended": "DECAY"} or "launched=Lift-off". An empty one ignores that column.
    sheet: the workbook's sheet, if several hold a roster.
    skip_bad_rows: leave out the rows that cannot be used, and count them, in place of refusing the file.
    """
    found = read_roster(roster, where, as_of, dates, columns=columns, sheet=sheet, skip_bad_rows=skip_bad_rows)
    years, failed = np.maximum(found.years, found.entry_years + _SHORTEST_YEARS), found.has_ended & ~found.is_retired
    records = _Records(found.entry_years, years, failed)
    failures, exposure = int(failed.sum()), records.exposure()
    ages, (weibull, no_weibull) = _by_age(records), _weibull(records)
    law, verdict = _verdict(failures, exposure, ages, weibull)
    notes = [*found.notes, *found.reason_notes, *_on_late_entries(records, ages)]
    if failures < _ENOUGH_FAILURES:
        notes.append(verdict)
    if law != "constant":
        notes += _on_the_last_rate(years, ages[-1])
    if no_weibull and failures >= _ENOUGH_FAILURES:
        notes.append(no_weibull)
    return {
        "format": RESULT_FORMAT,
        "name": Path(roster).name,
        "as_of": found.as_of.isoformat(),
        "satellites": len(years),
        "observed_failures": failures,
        "observed_satellite_years": exposure,
        "retirements": int(found.is_retired.sum()),
        "retirement_age_years": float(np.median(years[found.is_retired])) if found.is_retired.any() else None,
        "failures_by_age": [age["rate"] for age in ages],
        "ages": ages,
        "weibull_shape": weibull and weibull.shape,
        "weibull_scale_years": weibull and weibull.scale_years,
        "no_weibull": no_weibull,
        "skipped_rows": found.skipped_rows,
        "law": law,
        "verdict": verdict,
        "survival": _kaplan_meier(records),
        "warnings": notes,
    }


def _on_late_entries(records: _Records, ages: list[Json]) -> list[str]:
    notes = []
    if late := np.count_nonzero(records.entry_years):
        notes.append(f"{late:,} of the records start after the launch, and count only from their entry.")
    if unseen := [str(age["age"]) for age in ages if not age["satellite_years"]]:
        notes.append(
            f"No record covers these years of age: {', '.join(unseen)}. The rates by age take the mean rate there, "
            "and every law is a guess."
        )
    return notes


def _on_the_last_rate(years: Array, last: Json) -> list[str]:
    """Say why the rate that goes on for ever is uncertain: few satellites are so old, or few of those have failed."""
    beyond = last["age"] + 1
    if years.max() >= 3 and last["failures"] >= _ENOUGH_FAILURES:
        return []
    if years.max() < 3 or (years >= beyond).mean() < _FEW:
        oldest = beyond if (years >= beyond).mean() < _FEW else math.ceil(years.max())
        return [f"Few satellites have reached {oldest} years, so the rate from then on is a guess."]
    return [
        f"The rate from age {last['age']} on rests on {last['failures']} failures in {last['satellite_years']:,.0f} "
        f"satellite-years. It may lie anywhere from {last['low']:.2g} to {last['high']:.2g}."
    ]


def _by_age(records: _Records) -> list[Json]:
    """Return each year of age with its rate and Jeffreys' 95% interval. The last has all the later ages.

    The ages after the last failure are a row of their own only where so many years without one say something.
    """
    ends = records.years[records.failed]
    last = min(int(ends.max(initial=0)), 99)
    rate = (ends >= last).sum() / max(records.exposure(last, last + 1), _SHORTEST_YEARS)
    last += int(rate * records.exposure(last + 1) >= _MISSING_FAILURES)
    counts = np.bincount(np.minimum(ends, last).astype(int), minlength=last + 1)
    found = []
    for age, count in enumerate(counts.tolist()):
        watched = records.exposure(age, age + 1 if age < last else math.inf)
        exposure = max(watched, _SHORTEST_YEARS)
        low, high = (rate_not_exceeded(count, exposure, chance) for chance in (0.025, 0.975))
        # A last rate of 0 would promise satellites that last for ever.
        rate = (count or 0.5 * (age == last)) / exposure
        if not (watched or count):  # nor does an age that nobody watched have a rate of 0
            exposure, rate = 0.0, len(ends) / records.exposure()
        interval = {"low": low if count else 0.0, "high": high}
        found.append({"age": age, "failures": count, "satellite_years": exposure, "rate": rate} | interval)
    return found


def _weibull(records: _Records) -> tuple[_Weibull | None, str | None]:
    """Return the most likely Weibull law; or None, and why there is none that an instance takes.

    A record exists only because its satellite lived to its entry, so its likelihood is divided by the chance of that.
    """
    entry_years, years, failed = records
    if len(np.unique(years[failed])) < 2:
        return None, "A Weibull law needs failures at two different ages at least."

    def log_chance_of_entry(shape: float, scale: float) -> float:
        return -float(((entry_years[entry_years > 0] / scale) ** shape).sum())

    def on_logarithms(function: Any, start: Array, args: Any = (), disp: int = 0) -> Array:
        """Where few have failed, the scale can be millions of years, and SciPy's own search stops short of it."""

        def misfit(logs: Array) -> float:
            if logs[1] < _LEAST_LOG_SCALE:
                return math.inf
            return float(function(np.exp(logs), *args)) + log_chance_of_entry(*np.exp(logs))

        return np.asarray(np.exp(optimize.fmin(misfit, np.log(start) + 0.1, xtol=1e-7, maxiter=2000, disp=disp)))

    lives = stats.CensoredData(years[failed], right=years[~failed])
    with np.errstate(all="ignore"):
        shape, _, scale = stats.weibull_min.fit(
            lives, 1, floc=0, scale=records.exposure() / failed.sum(), optimizer=on_logarithms
        )
        law = stats.weibull_min(shape, scale=scale)
        likelihood = law.logpdf(years[failed]).sum() + law.logsf(years[~failed]).sum()
        likelihood -= log_chance_of_entry(shape, scale)
    if _SHAPES[0] <= shape <= _SHAPES[1] and scale < _LONGEST_SCALE:
        return _Weibull(float(shape), float(scale), float(likelihood)), None
    return None, (
        f"No Weibull law is given. The most likely one has a shape of {shape:.3g} and a scale of {scale:.2g} years, "
        f"and an instance takes shapes of {_SHAPES[0]} to {_SHAPES[1]}, and scales of up to {_LONGEST_SCALE:g}."
    )


def _verdict(failures: int, exposure: float, ages: list[Json], weibull: _Weibull | None) -> tuple[str, str]:
    """Return the law with the lowest Bayesian information criterion, and why."""
    if failures < _ENOUGH_FAILURES:
        return "constant", (
            f"With {failures} of the {_ENOUGH_FAILURES} failures that it takes, there are too few to tell one law from "
            "another. The observed keys allow for how little is known of the rate."
        )
    by_age = sum(age["failures"] * (math.log(age["rate"]) - 1) for age in ages if age["failures"])
    rates = sum(age["satellite_years"] > 0 for age in ages)
    laws = {"constant": (failures * (math.log(failures / exposure) - 1), 1), "by_age": (by_age, rates)}
    laws |= {"weibull": (weibull.log_likelihood, 2)} if weibull else {}
    scores = {law: size * math.log(failures) - 2 * likelihood for law, (likelihood, size) in laws.items()}
    best = min(scores, key=lambda law: scores[law])
    trend = "rises" if weibull and weibull.shape > 1 else "falls"
    return best, {
        "constant": "The data support a constant rate: no law of age fits enough better to earn its further numbers.",
        "weibull": f"The data support the Weibull law: the rate {trend} with age.",
        "by_age": "The data support rates by age: "
        + (
            "neither a constant rate nor a Weibull law follows them."
            if weibull
            else "a constant rate does not follow them."
        ),
    }[best]


def _kaplan_meier(records: _Records) -> Json:
    """Return the share that has not failed at each age, of those that reach the first age on record."""
    ages, at = np.unique(records.years, return_inverse=True)
    watched = np.searchsorted(np.sort(records.entry_years), ages) - np.searchsorted(np.sort(records.years), ages)
    share = np.cumprod(1 - np.bincount(at, weights=records.failed) / watched)
    shown = np.unique(np.searchsorted(ages, np.linspace(0, ages[-1], _CURVE_POINTS)))
    drops = np.flatnonzero(np.diff(share, prepend=1))
    shown = np.union1d(shown, drops) if len(drops) <= _CURVE_POINTS else shown
    return {
        "from_years": float(records.entry_years.min()),
        "years": ages[shown].tolist(),
        "share": share[shown].tolist(),
    }
