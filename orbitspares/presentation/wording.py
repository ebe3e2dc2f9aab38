"""A result in words, for the terminal and the report."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from orbitspares.advice.adviser import scope_lines
from orbitspares.instances.design import spelt
from orbitspares.instances.generations import has_generations
from orbitspares.instances.horizons import HORIZONS, is_share
from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.offers import as_lists, as_settings
from orbitspares.instances.schema import Fleet, Instance, vocabulary_of
from orbitspares.instances.vocabulary import PRICE, Metrics, Vocabulary
from orbitspares.planning.designs import Evaluation
from orbitspares.planning.results import Result, cost_of
from orbitspares.precompute.horizon import requirements, stated_requirements
from orbitspares.precompute.requirements import Requirement, limits
from orbitspares.precompute.simulation.estimates import Estimate

Table = tuple[list[str], list[list[str]]]  # headings, and rows of text
# Column headings that keep a table within 80 characters.
SHORT = {PRICE: "price", "extra_cost_musd": "more"} | {
    name: each.heading for names in HORIZONS for name, each in names.columns.items() if each.heading
}
OBJECTIVES = {horizon.cost for horizon in HORIZONS}


def names_of_totals(instance: Instance | Fleet) -> Vocabulary:
    """Return the names for an answer's metrics. Those from today do not fit a sum that has a new generation in it."""
    return LIFECYCLE if has_generations(instance.shells[0]) else vocabulary_of(instance)


def labels(names: Vocabulary) -> dict[str, str]:
    """Return each metric's label, the costs first."""
    return {name: each.label for name, each in sorted(names.metrics.items(), key=lambda item: not item[1].is_cost)}


def number(metric: str, value: float | None) -> str:
    """Format a metric.

    >>> number("fill_rate_plane", 0.984407), number("fill_rate_plane", 0.9999990567), number("p2", None)
    ('98.44%', '>99.9999%', '-')
    >>> number("tessac_musd", 1935.6193), number("spares_in_orbit", 340.505), number("stock_plane", 4.1403)
    ('1,935.619', '340.5', '4.14')
    """
    if value is None or value != value:
        return "-"
    if is_share(metric):
        if value > 0.999999:
            return "100%" if value >= 1 else ">99.9999%"
        return f"{value:.{2 if value < 0.999 else 3 if value < 0.9999 else 4}%}"
    if metric == "satellites_built":
        return f"{value:,.0f}"
    if metric in OBJECTIVES:  # a proof tells designs apart by less than the inputs are known
        return f"{value:,.3f}"
    if abs(value) >= 10:
        return f"{value:,.1f}"
    return f"{value:.2f}" if abs(value) >= 0.1 or not value else f"{value:.2g}"


def is_one_value(low: float, high: float) -> bool:
    """Return whether two ends differ by no more than the rounding of a sum."""
    return math.isclose(low, high, rel_tol=1e-11)


def told_apart(low: float, high: float, least_digits: int, style: str = ",.{}f") -> tuple[str, str]:
    """Format two ends with the fewest decimals, from so many, at which they differ.

    >>> told_apart(14.912, 14.934, 1), told_apart(0.99999991, 0.99999994, 2, ".{}%")
    (('14.91', '14.93'), ('99.999991%', '99.999994%'))
    """
    for digits in range(least_digits, least_digits + (1 if is_one_value(low, high) else 16)):
        ends = format(low, style.format(digits)), format(high, style.format(digits))
        if ends[0] != ends[1]:
            break
    return ends


def between(metric: str, low: float, high: float) -> str:
    """Format a range of a metric, with more digits where the usual ones would hide its width.

    >>> between("", 11.58, 11.62), between("fill_rate_plane", 0.9979, 1), between("", 6.0, 6.0)
    ('11.58 to 11.62', '99.79% to 100%', '6.00 in every run')
    """
    if is_one_value(low, high):
        return f"{number(metric, low)} in every run"
    ends = number(metric, low), number(metric, high)
    if float(ends[0].strip(">%").replace(",", "")) == float(ends[1].strip(">%").replace(",", "")):
        ends = told_apart(low, high, 2, ".{}%" if is_share(metric) else ",.{}f")
    return " to ".join(ends)


def percentile_range(low: float, high: float, least_digits: int) -> str:
    """Say where nine runs of ten lie.

    >>> percentile_range(47.2, 47.4, 0), percentile_range(47.2, 47.2, 0)
    ('from 47.2 to 47.4', '47')
    """
    ends = told_apart(low, high, least_digits)
    return ends[0] if is_one_value(low, high) else f"from {ends[0]} to {ends[1]}"


def service_seen(metric: str, estimate: Estimate | None) -> str:
    """Format a simulated service that has no room for its interval. If no run missed, give the interval's lower end.

    >>> service_seen("fill_rate_plane", {"mean": 1.0, "low": 0.9979, "high": 1.0})
    '>99.79%'
    """
    if estimate and estimate["mean"] >= 1:
        return ">" + number(metric, estimate["low"]).removeprefix(">")
    return number(metric, estimate["mean"] if estimate else None)


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 batch" or "2 batches"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("ch") else "s")


def infeasible(names: Vocabulary) -> str:
    """Return the words for a study's point with no design. A life cycle's may still have one in simulation."""
    return "infeasible by the equations" if names.cost == LIFECYCLE.cost else "infeasible"


def design_lines(found: Mapping[Any, Any]) -> list[str]:
    """Spell the design of a simulation or a forecast, or that of each of its generations."""
    lines = [
        f"Design from year {each['start_year'] + 1} to {each['start_year'] + each['years']}: {spelt(each['design'])}"
        for each in found.get("generations", ())
    ]
    return lines or [f"Design: {spelt(found['design'])}"]


def empty_slots(count: int) -> str:
    """Return a shortage in words."""
    return "an empty slot" if count == 1 else f"{count} empty slots"


def objective(result: Result) -> str:
    """Return the value of a proof's objective, in words."""
    unit = vocabulary_of(result.instance).cost_unit
    value = f"{cost_of(result):,.3f} {unit}"
    if result.c_auxiliary_musd is not None:
        budget = result.shell.valuation.budget_musd
        value = f"an auxiliary launch is worth {result.c_auxiliary_musd:,.6f} M$, on a budget of {budget:,.3f} {unit}"
    edits = result.edits or {"constraints": [], "objective": None}
    if edits["objective"]:
        value = f"your objective {edits['objective']} is {result.proof['objective']:,.3f}, at {value}"
    return value + (f", under your edits ({', '.join(edits['constraints'])})" if edits["constraints"] else "")


def proof_lines(result: Result) -> list[str]:
    """Say what was shown, and over which space."""
    proof = result.proof
    feasible = "" if proof["feasible"] is None else f", {proof['feasible']:,} of them feasible"
    lines = [
        f"Of {proof['designs']:,} designs, bounds ruled out {proof['ruled_out']:,}, "
        f"and {proof['evaluated']:,} were evaluated{feasible}."
    ]
    if result.status == "optimal":
        check = "a check outside it agrees" if result.shells or result.chain else "a scan of them agrees"
        rows = counted(proof["rows_in_model"], "row") + (" within a cut-off" if proof["has_cutoff"] else "")
        lines.append(f"The model had {rows}. {proof['solver']} closed the gap at zero tolerance, and {check}.")
    parts = [(f"{shell.instance.title} covers", shell) for shell in result.shells]
    parts += [(f"Generation {number} covers", each.result) for number, each in enumerate(result.chain, 1)]
    for covers, part in parts or [("This covers", result)]:
        ranges = "; ".join(f"{name} {values}" for name, values in part.proof["space"].items())
        lines += [f"{covers} {ranges}."] if ranges else []
        lines += scope_lines(part.instance.shells[0], part.proof["model"], part.proof["rules"], part.proof["space"])
    if result.chain:
        lines.append("The counts are over every length that a generation may have, and the ranges are those chosen.")
    if "pairs" in proof:
        lines.append(f"The counts are over {proof['pairs']} pairs of launchers, and the ranges are those of one.")
    if proof["refined_rows"]:
        lines.append(f"It also covers {proof['refined_rows']:,} designs with alpha_w refined near the best ones.")
    if any({"h_parking_km", "alpha_w"} & set(part.proof["space"]) for _, part in parts or [("", result)]):
        grids = "Altitudes" if result.instance.shells[0].is_life_cycle else "Altitudes and windows"
        lines.append(f"{grids} other than these are not covered.")
    if result.reference and result.reference.design:
        best = result.reference
        lines.append(f"The reference is the {best.strategy} optimum, {objective(best)}: {spelt(best.design or {})}.")
    return lines


def metrics_table(instance: Instance | Fleet, metrics: Metrics, *, only_required: bool = False) -> Table | None:
    """Return the metrics that apply, each beside its requirement. `only_required` keeps those that the file bounds."""
    needs = requirements(instance) if isinstance(instance, Instance) else limits(instance.ceilings)
    if only_required and isinstance(instance, Instance):
        needs = stated_requirements(instance)
    names = names_of_totals(instance)
    rows = [
        [label, number(name, metrics[name]), demanded(needs, name)]
        for name, label in labels(names).items()
        if metrics[name] is not None
        and (demanded(needs, name) or (is_worth_showing(names, name, metrics[name]) and not only_required))
    ]
    return (["Metric", "Value", "Required"], rows) if rows else None


def demanded(needs: Iterable[Requirement], metric: str) -> str:
    """Return what is required of a metric."""
    own = [need for need in needs if need.column == metric and not need.key.endswith("stand_down_weeks")]
    return ", ".join(f"{'at least' if need.sense == '>=' else 'at most'} {number(metric, need.bound)}" for need in own)


def is_worth_showing(names: Vocabulary, metric: str, value: float) -> bool:
    """Return whether a metric that nothing requires tells a reader anything. The JSON has them all."""
    return (metric not in names.metrics or names.metrics[metric].is_shown) and bool(value or metric in OBJECTIVES)


def designs_table(names: Vocabulary, entries: Sequence[Mapping[str, Any]], titles: list[str] | None = None) -> Table:
    """Return designs, with their price if they have one, their cost and their service."""
    used = [name for name in names.variables if any(entry["design"][name] is not None for entry in entries)]
    shown, priced = (names.cost, *names.headline), [PRICE] if PRICE in entries[0] else []
    rows = [
        ["-" if entry["design"][name] is None else f"{entry['design'][name]:g}" for name in used]
        + [f"{entry[name]:.4f}" for name in priced]
        + [number(name, entry["metrics"][name]) for name in shown]
        for entry in entries
    ]
    headings = [SHORT.get(name, name) for name in (*used, *priced, *shown)]
    if titles:
        return ["", *headings], [[title, *row] for title, row in zip(titles, rows, strict=True)]
    return headings, rows


def turned(table: Table) -> Table:
    """Return a table with its rows as columns."""
    headings, *rows = map(list, zip(table[0], *table[1], strict=True))
    return headings, rows


def launcher_lines(result: Result) -> list[str]:
    """Name the launchers that a design flies, and say what the best plan with each other offer would cost."""
    if not result.launchers:
        return []
    unit, flown = "M$" if result.shell.is_life_cycle else "M$ a year", result.launchers
    named = [
        f"{name} as the {role} launcher" if name != role else f"the {role} launcher"
        for role, name in flown.items()
        if name
    ]
    lines = [f"Fly {' and '.join(named)}."] if named else []
    for offer in result.offers:
        role, extra = offer["role"], offer["extra_cost_musd"]
        if extra is None:
            verdict = "no plan was found that meets the requirements"
        elif not offer["launchers"][role]:
            verdict = "the best plan does without it" + (
                f", and costs {extra:,.1f} {unit} more" if extra > 0.05 else ""
            )
        else:
            verdict = (
                f"the best plan costs {abs(extra):,.1f} {unit} {'more' if extra >= 0 else 'less, within the noise'}"
            )
        lines.append(f"With {offer['name']} as the {role} launcher, {verdict}.")
    if result.listed:
        lines.append(f"To give this plan to --design, add {as_settings(result.shell, as_lists(result.listed))}.")
    return lines


def limit_lines(result: Result) -> list[str]:
    """Say which of a fleet's limits bind, and what they cost."""
    if not result.metrics or result.alone_tessac_musd is None:
        return []
    lines = []
    for limit in result.limits:
        verdict = "binds" if limit["binds"] else "does not bind"
        saving = f" Lifting it would save {limit['cost_musd']:,.3f} M$ a year." if limit["cost_musd"] else ""
        lines.append(
            f"{limit['metric']} <= {limit['limit']:g} {verdict}: the fleet has {limit['total']:,.3f}, "
            f"and the shells planned alone {limit['alone']:,.3f}.{saving}"
        )
    extra = cost_of(result) - result.alone_tessac_musd
    return [
        *lines,
        f"Planned alone, the shells cost {result.alone_tessac_musd:,.3f} M$ a year. The limits add {extra:,.3f}.",
    ]


def gap_lines(evaluation: Evaluation) -> list[str]:
    """Say how far an evaluated design is from the optimum, if that was asked."""
    if not (best := evaluation.optimum):
        return []
    if not best.design:
        return [f"The instance is {best.status}; `solve` says why."]
    gap, unit = evaluation.gap(), vocabulary_of(best.instance).cost_unit
    way = "more" if gap["gap_musd"] >= 0 else "less"
    line = f"It costs {abs(gap['gap_musd']):,.3f} {unit} ({abs(gap['gap_share']):.2%}) {way} than the optimum."
    if gap["gap_musd"] < -1e-6:
        line += " It breaks a constraint." if evaluation.violations else " It is outside the ranges searched."
    return [line, f"The optimum costs {cost_of(best):,.3f}: {spelt(best.design)}"]
