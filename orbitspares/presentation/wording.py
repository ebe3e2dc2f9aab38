"""A result in words, for the terminal and the report."""

from collections.abc import Mapping, Sequence
from typing import Any

from orbitspares.instances.design import Design, spelt, strategy_of
from orbitspares.instances.names import METRICS, SHARES, TRANSFER
from orbitspares.instances.schema import Fleet, Instance
from orbitspares.planning.advice import scope_lines
from orbitspares.planning.results import Record, Result
from orbitspares.precompute.orbits import route
from orbitspares.precompute.requirements import limits, requirements

Table = tuple[list[str], list[list[str]]]  # headings, and rows of text
# Column headings that keep a table within 80 characters.
SHORT = {
    "n_parking": "orbits",
    "h_parking_km": "km",
    "alpha_w": "alpha",
    "c_auxiliary_musd": "price",
    "tessac_musd": "M$/yr",
    "fill_rate_plane": "plane",
    "fill_rate_parking": "parking",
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

    >>> number("fill_rate_plane", 0.984407), number("tessac_musd", 1935.6193), number("p2", None)
    ('98.44%', '1,935.619', '-')
    """
    if value is None or value != value:
        return "-"
    if metric in SHARES or metric.endswith("_share"):
        return f"{value:.{2 if value < 0.9999 else 4 if value < 0.999999 else 8}%}" if value < 1 else "100%"
    return f"{value:,.3f}"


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


def headline(result: Result) -> str:
    """Return the status and the objective in one sentence."""
    if not result.metrics:
        return (
            "Infeasible: no design meets the requirements." if result.status == "infeasible" else "Unproven: no design."
        )
    value = f"{result.metrics['tessac_musd']:,.3f} M$ a year"
    if result.c_auxiliary_musd is not None:
        budget = result.shell.valuation.budget_musd
        value = (
            f"an auxiliary launch is worth {result.c_auxiliary_musd:,.6f} M$, on a budget of {budget:,.3f} M$ a year"
        )
    edits = result.edits or {"constraints": [], "objective": None}
    if edits["objective"]:
        value = f"your objective {edits['objective']} is {result.proof['objective']:,.3f}, at {value}"
    if edits["constraints"]:
        value += f", under your edits ({', '.join(edits['constraints'])})"
    if result.status == "optimal":
        return f"Optimal: {value}."
    return f"Unproven, the best found: {value}. The bound is {result.proof['bound']:,.3f}."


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
    needs: dict[str, list[str]] = {name: [] for name in METRICS}
    for need in requirements(instance) if isinstance(instance, Instance) else limits(instance.ceilings):
        needs[need.column].append(
            f"{'at least' if need.sense == '>=' else 'at most'} {number(need.column, need.bound)}"
        )
    rows = [
        [label, number(name, metrics[name]), ", ".join(needs[name])]
        for name, label in METRICS.items()
        if metrics[name] is not None and (metrics[name] or name not in (*TRANSFER, "spares_in_transit"))
    ]
    return ["Metric", "Value", "Required"], rows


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


OBSERVED = {
    "plane_outage_share": "Time a plane is below strength",
    "plane_outage_weeks": "Mean length of that (weeks)",
    "any_outage_share": "Time any plane is below strength",
    "any_outage_weeks": "Mean length of that (weeks)",
}


def simulation_table(simulation: Record) -> Table:
    """Return the model and the simulation side by side."""
    rows = [
        [label, number(name, simulation["metrics"].get(name)), number(name, found["mean"]), interval(name, found)]
        for name, label in (METRICS | OBSERVED).items()
        if (found := simulation["simulated"][name] if name in METRICS else simulation["outages"][name])
    ]
    year = simulation["yearly_cost_musd"]
    rows.append(["A year's cost, 5th to 95th percentile", "-", "-", f"{year['p5']:,.1f} to {year['p95']:,.1f}"])
    return ["Metric", "Model", "Simulated", "95% interval"], rows


def interval(metric: str, estimate: Mapping[str, float] | None) -> str:
    """Format a confidence interval, which a metric lacks if the runs never saw it."""
    if estimate is None:
        return "too rare to measure"
    return f"{number(metric, estimate['low'])} to {number(metric, estimate['high'])}"


def verification_lines(result: Result) -> list[str]:
    """Say whether the optimum holds in simulation, and if not, what does."""
    check = result.verification or {}
    rule = f"under the {check['rule']} rule"
    if check["optimum_holds"]:
        return [f"Verified: the optimum meets every requirement {rule}, with 95% confidence."]
    optimum = check["optimum"]["simulated"]
    missed = "; ".join(
        f"{need.name} is {interval(need.column, optimum[need.column])}, against {number(need.column, need.bound)}"
        for need in requirements(result.shell)
        if need.name in check["optimum_misses"]
    )
    lines = [f"The optimum is not confirmed {rule}: {missed}."]
    if check["status"] != "verified":
        return [
            *lines,
            f"Not verified: none of {counted(check['designs_tried'], 'design')} tried was confirmed, and "
            f"{check['reason']}. Widen [search], or solve with higher fill rates and simulate that design.",
        ]
    change = f"costs {check['extra_cost_musd']:,.3f} M$ a year more"
    if result.c_auxiliary_musd is not None:
        change = f"bears a price of {check['c_auxiliary_musd']:,.6f} M$"
    rank = f"number {check['designs_tried']:,} in the model's order"
    return [*lines, f"Another design is verified with 95% confidence. It is {rank}, and {change}."]
