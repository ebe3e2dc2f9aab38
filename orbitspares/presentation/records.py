"""A fit and a forecast, in words."""

from collections.abc import Mapping
from typing import Any

from orbitspares.planning.results import Record
from orbitspares.presentation.outline import Section
from orbitspares.presentation.wording import counted


def fit_sections(found: Record) -> list[Section]:
    """Return which law a roster supports, and its rates by age."""
    last = len(found["ages"]) - 1
    rows = [
        [
            f"{age['age']} and up" if age["age"] == last else f"{age['age']} to {age['age'] + 1}",
            f"{age['failures']:,}",
            f"{age['satellite_years']:,.1f}",
            f"{age['rate']:.3g}",
            f"{age['low']:.3g} to {age['high']:.3g}",
        ]
        for age in found["ages"]
    ]
    return [
        Section("Warnings", [note for note in found["warnings"] if note != found["verdict"]]),
        Section(
            "Failures a year, by age", table=(["Age", "Failures", "Satellite-years", "Rate", "95% interval"], rows)
        ),
    ]


def fit_headline(found: Record) -> str:
    """Return what a roster holds."""
    retired = f" and {counted(found['retirements'], 'retirement')}" * bool(found["retirements"])
    return (
        f"{counted(found['satellites'], 'satellite')} had {counted(found['observed_failures'], 'failure')}{retired} in "
        f"{found['observed_satellite_years']:,.0f} satellite-years, up to {found['as_of']}."
    )


def keys_to_paste(found: Record) -> list[str]:
    """Return the lines of [satellite]: the law that the data support, and the others as comments."""
    rates = ", ".join(f"{min(rate, 10):.3g}" for rate in found["failures_by_age"])
    exposure = max(found["observed_satellite_years"], 0.01)
    laws = {
        "constant": [f"observed_failures = {found['observed_failures']}", f"observed_satellite_years = {exposure:.6g}"],
        "by_age": [f"failures_by_age = [{rates}]"],
        "weibull": [f"{key} = {found[key]:.4g}" for key in ("weibull_shape", "weibull_scale_years") if found[key]],
    }
    lines = ["[satellite]  # in place of failures_per_year", *laws.pop(found["law"])]
    lines += [f"# {line}" for others in laws.values() for line in others]
    age = found["retirement_age_years"]
    return lines + ([f"design_life_years = {age:.3g}  # the median age at retirement"] if age else [])


def day_one_line(day_one: Record) -> str:
    """Say what it takes to deploy a shell with its spares."""
    return (
        f"Day one: build and launch {counted(day_one['satellites'], 'satellite')}, {day_one['spares']:,} of them "
        f"spares, on {counted(day_one['launches'], 'launch')}, for {day_one['cost_musd']:,.0f} M$."
    )


def forecast_sections(facts: Mapping[Any, Any], *, with_day_one: bool = True) -> list[Section]:
    """Return day one, the years and the total."""
    total, at_least = facts["total"]["cost_musd"], facts["at_least"]

    def spread(found: Mapping[str, float]) -> str:
        digits = int(0 < found["mean"] < 10)
        return "{mean:.{digits}f} ({low:.0f}-{high:.0f})".format(**found, digits=digits)

    rows = [
        [
            f"{row['year']}{'!' * bool(row['misses'])}",
            *(spread(row[name]) for name in ("failures", "retirements", "launches", "cost_musd")),
            f"{100 * row['slot_availability']['mean']:.2f} ({100 * row['slot_availability']['low']:.2f})",
            *([f"{row['at_least']:.0%}"] if at_least else []),
        ]
        for row in facts["years"]
    ]
    headings = [
        "Year",
        "Failures",
        "Retirements",
        "Launches",
        "M$",
        "Slots (%)",
        *([f">= {at_least}"] if at_least else []),
    ]
    if not any(row["retirements"]["high"] for row in facts["years"]):
        headings, *rows = ([*cells[:2], *cells[3:]] for cells in (headings, *rows))
    budget = [
        *[day_one_line(facts["day_one"])] * with_day_one,
        f"Day one and {counted(len(rows), 'year')} together: {total['mean']:,.0f} M$, and from {total['low']:,.0f} to "
        f"{total['high']:,.0f} in nine runs of ten.",
    ]
    key = [f"Each is the mean of {facts['runs']} runs, with the 5th and 95th percentile; for slots filled, the 5th."]
    key += ["A rare outage can pull the mean below that."] * any(
        row["slot_availability"]["low"] > row["slot_availability"]["mean"] + 1e-4 for row in facts["years"]
    )
    key += [f"The last column is the chance that at least {at_least:,} satellites work all year."] if at_least else []
    key += ["A ! marks a year in which a requirement is missed."] * any(row["misses"] for row in facts["years"])
    return [
        Section("Budget", budget),
        Section("Warnings", facts["warnings"]),
        Section("Year by year", key, (headings, rows)),
    ]
