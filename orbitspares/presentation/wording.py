"""A result in words, for the terminal and the report."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from orbitspares.instances.design import Design, spelt, strategy_of
from orbitspares.instances.names import COSTS, METRICS, SHARES
from orbitspares.instances.schema import Fleet, Instance
from orbitspares.planning.advice import scope_lines
from orbitspares.planning.results import Record, Result
from orbitspares.precompute.orbits import route
from orbitspares.precompute.requirements import Requirement, limits, requirements

Table = tuple[list[str], list[list[str]]]  # headings, and rows of text
LABELS = {name: METRICS[name] for name in (*COSTS, *METRICS)}  # the costs first
# Column headings that keep a table within 80 characters.
SHORT = {
    "n_parking": "orbits",
    "h_parking_km": "km",
    "alpha_w": "alpha",
    "c_auxiliary_musd": "price",
    "tessac_musd": "M$/yr",
    "fill_rate_plane": "plane",
    "fill_rate_parking": "parking",
    "plane_availability": "full",
    "primary_launches_per_year": "primary/yr",
    "auxiliary_launches_per_year": "aux/yr",
    "spares_in_orbit": "spares",
    "price_from_musd": "from",
    "price_to_musd": "to",
    "revenue_musd": "revenue",
    "profit_musd": "profit",
}


def number(metric: str, value: float | None) -> str:
    """Format a metric.

    >>> number("fill_rate_plane", 0.984407), number("fill_rate_plane", 0.9999990567), number("p2", None)
    ('98.44%', '>99.9999%', '-')
    >>> number("tessac_musd", 1935.6193), number("spares_in_orbit", 340.505), number("stock_plane", 4.1403)
    ('1,935.619', '340.5', '4.14')
    """
    if value is None or value != value:
        return "-"
    if metric in SHARES or metric.endswith("_share"):
        return (
            "100%"
            if value >= 1
            else ">99.9999%"
            if value > 0.999999
            else f"{value:.{2 if value < 0.999 else 3 if value < 0.9999 else 4}%}"
        )
    if metric == "tessac_musd":  # a proof tells designs apart by less than the inputs are known
        return f"{value:,.3f}"
    return f"{value:,.1f}" if abs(value) >= 10 else f"{value:.2f}" if abs(value) >= 0.1 or not value else f"{value:.2g}"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 batch" or "2 batches"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("ch") else "s")


def policy(instance: Instance, design: Design) -> list[str]:
    """Return the rules that an operator follows."""

    def level(spares: int) -> str:
        return f"{spares} ({counted(-spares, 'satellite')} short)" if spares < 0 else str(spares)

    trigger = "When a plane's spares, counting those on the way, fall to"
    if strategy_of(design) == "direct":
        return [f"{trigger} {level(design['r2'])}, launch {design['q2']} straight to it on the auxiliary launcher."]
    q1, k_r, k_q = design["q1"], design["k_r"], design["k_q"]

    def batches(count: int) -> str:
        return f"{count * q1} ({counted(count, 'batch')})" if q1 > 1 else str(count)

    rules = [
        f"Keep {counted(design['n_parking'], 'parking orbit')} at {design['h_parking_km']:g} km.",
        f"{trigger} {level(design['r1'])}, send {q1} from parking.",
        f"When a parking orbit's spares, counting those on order, fall to {batches(k_r)}, "
        f"launch {batches(k_q)} to it on the primary launcher.",
    ]
    if strategy_of(design) == "dual":
        window = route(instance, design["h_parking_km"]).window_weeks(design["n_parking"], design["alpha_w"])
        rules.insert(
            2,
            f"If the spares in that plane fall to {level(design['r2'])} within {window:.1f} weeks of that order and "
            f"before it arrives, also launch {design['q2']} straight to it on the auxiliary launcher.",
        )
    return rules


def objective(result: Result) -> str:
    """Return the value of a proof's objective, in words."""
    value = f"{(result.metrics or {})['tessac_musd']:,.3f} M$ a year"
    if result.c_auxiliary_musd is not None:
        budget = result.shell.valuation.budget_musd
        value = (
            f"an auxiliary launch is worth {result.c_auxiliary_musd:,.6f} M$, on a budget of {budget:,.3f} M$ a year"
        )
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
        check = "a check outside it agrees" if isinstance(result.instance, Fleet) else "a scan of them agrees"
        rows = counted(proof["rows_in_model"], "row") + " within a cut-off" * proof["has_cutoff"]
        lines.append(f"The model had {rows}. {proof['solver']} closed the gap at zero tolerance, and {check}.")
    for part in result.shells or [result]:
        ranges = "; ".join(f"{name} {values}" for name, values in part.proof["space"].items())
        lines += [f"{part.instance.title + ' covers' if result.shells else 'This covers'} {ranges}."] if ranges else []
        lines += scope_lines(part.proof)
    if proof["refined_rows"]:
        lines.append(f"It also covers {proof['refined_rows']:,} designs with alpha_w refined near the best ones.")
    if any({"h_parking_km", "alpha_w"} & set(part.proof["space"]) for part in result.shells or [result]):
        lines.append("Altitudes and windows other than these are not covered.")
    if result.reference and result.reference.design and result.reference.metrics:
        cost = result.reference.metrics["tessac_musd"]
        lines.append(f"The reference is the indirect optimum, {cost:,.3f} M$ a year: {spelt(result.reference.design)}.")
    return lines


def metrics_table(instance: Instance | Fleet, metrics: Record) -> Table:
    """Return the metrics that apply, each beside its requirement."""
    needs = requirements(instance) if isinstance(instance, Instance) else limits(instance.ceilings)
    rows = [
        [label, number(name, metrics[name]), demanded(needs, name)]
        for name, label in LABELS.items()
        if metrics[name] is not None and (demanded(needs, name) or is_worth_showing(name, metrics[name]))
    ]
    return ["Metric", "Value", "Required"], rows


def demanded(needs: Iterable[Requirement], metric: str) -> str:
    """Return what is required of a metric."""
    own = [need for need in needs if need.column == metric and not need.key.endswith("stand_down_weeks")]
    return ", ".join(f"{'at least' if need.sense == '>=' else 'at most'} {number(metric, need.bound)}" for need in own)


def is_worth_showing(metric: str, value: float) -> bool:
    """Return whether a metric that nothing requires tells a reader anything. The JSON has them all.

    The system fill rate is a product over all planes and orbits, so it is low for any large shell, and only alarms.
    """
    return metric != "fill_rate_system" and bool(value or metric == "tessac_musd")


def designs_table(entries: Sequence[Mapping[str, Any]], labels: list[str] | None = None) -> Table:
    """Return designs, with their price if they have one, their cost and their fill rates."""
    names = [name for name in entries[0]["design"] if any(entry["design"][name] is not None for entry in entries)]
    shown = ("tessac_musd", "fill_rate_plane", "fill_rate_parking")
    priced = ["c_auxiliary_musd"] * ("c_auxiliary_musd" in entries[0])
    rows = [
        ["-" if entry["design"][name] is None else f"{entry['design'][name]:g}" for name in names]
        + [f"{entry[name]:.4f}" for name in priced]
        + [number(name, entry["metrics"][name]) for name in shown]
        for entry in entries
    ]
    headings = [SHORT.get(name, name) for name in (*names, *priced, *shown)]
    if labels:
        return ["", *headings], [[label, *row] for label, row in zip(labels, rows, strict=True)]
    return headings, rows


def turned(table: Table) -> Table:
    """Return a table with its rows as columns."""
    headings, *rows = map(list, zip(table[0], *table[1], strict=True))
    return headings, rows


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
    extra = result.metrics["tessac_musd"] - result.alone_tessac_musd
    return [
        *lines,
        f"Planned alone, the shells cost {result.alone_tessac_musd:,.3f} M$ a year. The limits add {extra:,.3f}.",
    ]


def outcome_lines(metrics: Record) -> list[str]:
    """Say what a policy gives and what it takes, in words that need no legend."""
    launches = " and ".join(
        f"{number('', flights)} {name}"
        for name in ("primary", "auxiliary")
        if (flights := metrics[f"{name}_launches_per_year"])
    )
    retired = f" and {number('', metrics['retirements_per_year'])} retirements" * bool(metrics["retirements_per_year"])
    return [
        f"{number('fill_rate_plane', metrics['fill_rate_plane'])} of failures find a spare in their plane, and a "
        "plane is at "
        f"full strength {number('plane_availability', metrics['plane_availability'])} of the time.",
        f"A year brings {number('', metrics['failures_per_year'])} failures{retired}, and takes {launches or 'no'} "
        "launches. "
        f"{metrics['spares_in_orbit']:,.0f} spares wait in orbit.",
    ]


def gap_lines(evaluation: Record) -> list[str]:
    """Say how far an evaluated design is from the optimum, if that was asked."""
    if not (best := evaluation.get("optimum")):
        return []
    if not best["design"]:
        return [f"The instance is {best['status']}; `solve` says why."]
    gap, way = best["gap_musd"], "more" if best["gap_musd"] >= 0 else "less"
    excuse = " It breaks a constraint." if evaluation["violations"] else " It is outside the ranges searched."
    return [
        f"It costs {abs(gap):,.3f} M$ a year ({abs(best['gap_share']):.2%}) {way} than the optimum."
        + excuse * (gap < -1e-6),
        f"The optimum costs {best['metrics']['tessac_musd']:,.3f}: {spelt(best['design'])}",
    ]
