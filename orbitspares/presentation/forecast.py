"""A forecast, in words."""

import math
from collections.abc import Mapping
from typing import Any

from orbitspares.presentation.outline import Section, timeline
from orbitspares.presentation.wording import counted, is_one_value, number, percentile_range, service_seen, told_apart

# The required services that get a column. The slots have one anyway.
_HEADINGS = {
    "fill_rate_plane": "Plane fill rate",
    "plane_availability": "Planes full",
    "constellation_availability": "At least {} work",
}


def _decimals(cost: float) -> int:
    return int(cost < 100)


def _money(cost: float) -> str:
    return f"{cost:,.{_decimals(cost)}f}"


def day_one_line(day_one: Mapping[str, Any]) -> str:
    """Say what it takes to deploy a shell with its spares. Today's fleet has no deployment."""
    if not day_one["satellites"]:
        stock = f"{counted(day_one['ground_spares'], 'ground spare')}, for {_money(day_one['cost_musd'])} M$"
        rest = "What the plan's rules order today counts in year 1."
        return f"At the start: {stock}. {rest}" if day_one["ground_spares"] else rest
    launches = counted(round(day_one["launches"] - day_one["lost_launches"]), "launch")
    if day_one["lost_launches"]:
        launches += f" and {number('', day_one['lost_launches'])} more that are lost on average"
    stored = f" and store {day_one['ground_spares']:,} more," if day_one.get("ground_spares") else ""
    when = f"Over the first {day_one['years']:g} years" if "years" in day_one else "Day one"
    return (
        f"{when}: build and launch {counted(day_one['satellites'], 'satellite')}, {day_one['spares']:,} of them "
        f"spares, on {launches},{stored} for {_money(day_one['cost_musd'])} M$."
    )


def total_line(facts: Mapping[Any, Any]) -> str:
    """Say what a forecast costs in all."""
    total, span = facts["total"]["cost_musd"], counted(len(facts["years"]), "year")
    whole = f"Day one and {span} together" if facts["day_one"]["satellites"] else f"Over {span} from today"
    whole = "In all" if "years" in facts["day_one"] else whole
    usual = percentile_range(total["low"], total["high"], _decimals(total["mean"]))
    line = f"{whole}: {_money(total['mean'])} M$, and {usual} in nine runs of ten."
    if present := facts["total"].get("present_value_musd"):
        usual = percentile_range(present["low"], present["high"], _decimals(present["mean"]))
        line += f" At present value: {_money(present['mean'])} M$, and {usual}."
    beyond = facts["cash_flow"][len(facts["years"]) + 1 :]
    if (late := sum(value for year in beyond for kind, value in year.items() if kind.endswith("_musd"))) >= 0.5:
        line += f" Of the total, {late:,.0f} M$ is paid after {span}, since the satellites that fly last serve later."
    return line


def _spread(found: Mapping[str, float]) -> str:
    """Format a mean with its percentiles, or with the one value that both have."""
    low, high = told_apart(found["low"], found["high"], 0, ".{}f")
    digits = max(int(0 < found["mean"] < 10), len(low.partition(".")[2]))
    return f"{found['mean']:.{digits}f} ({low if is_one_value(found['low'], found['high']) else f'{low}-{high}'})"


def _percent(share: float) -> str:
    """Format a share, which is rounded up to 100 only if it is whole."""
    return f"{100 * (share if share >= 1 else min(share, 0.9999)):.2f}"


def _chance(share: float, runs: int) -> str:
    """Format the share of the runs in which something held. If it did in all, give the lower end of its interval."""
    if share < 1:
        return f"{min(share, 0.99):.0%}"
    return f">{math.floor(100 * 0.05 ** (1 / runs))}%"


def forecast_sections(facts: Mapping[Any, Any]) -> list[Section]:
    """Return day one, the years and the total."""
    at_least = facts["at_least"]
    services = [name for name in facts["years"][0]["service"] if name in _HEADINGS]
    rows = [
        [
            f"{row['year']}{'!' if row['misses'] else ''}",
            *(_spread(row[name]) for name in ("failures", "retirements", "launches", "cost_musd")),
            f"{_percent(row['slot_availability']['mean'])} ({_percent(row['slot_availability']['low'])})",
            *([_chance(row["at_least"], facts["runs"])] if at_least else []),
            *(service_seen(name, row["simulated"][name]) for name in services),
        ]
        for row in facts["years"]
    ]
    headings = ["Year", "Failures", "Retirements", "Launches", "M$", "Slots (%)"]
    if at_least:
        headings.append(f">= {at_least}")
    least = facts["instance"].get("service", {}).get("min_working")
    headings += [_HEADINGS[name].format(least) for name in services]
    if not any(row["retirements"]["high"] for row in facts["years"]):
        at = headings.index("Retirements")
        headings, *rows = ([*cells[:at], *cells[at + 1 :]] for cells in (headings, *rows))
    budget = [day_one_line(facts["day_one"]), total_line(facts)]
    if "generations" in facts:
        budget.append("Each later generation counts as paid when it is launched, and not when it is ordered.")
    key = [f"Each is the mean of {facts['runs']:,} runs, with the 5th and 95th percentile; for slots filled, the 5th."]
    if any(row["slot_availability"]["low"] > row["slot_availability"]["mean"] + 1e-4 for row in facts["years"]):
        key.append("A rare outage can pull the mean below that.")
    if any(cell.startswith(">") for cells in rows for cell in cells):
        key.append("Where no run missed, a > gives the least value, with 95% confidence.")
    if "years" in facts["day_one"]:
        key.append("Failures and service count each launch's share of the shell from its own launch.")
    if at_least:
        key.append(f"The column >= {at_least} is the chance that at least {at_least:,} satellites work all year.")
    if any(row["misses"] for row in facts["years"]):
        key.append("A ! marks a year in which a requirement is missed.")
    return [
        Section("Budget", budget),
        Section("Warnings", facts["warnings"]),
        *([timeline(facts["timeline"])] if facts.get("timeline") else []),
        Section("Year by year", key, (headings, rows)),
    ]
