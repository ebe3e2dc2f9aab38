"""A simulation, a verification and a recommendation, in words."""

from orbitspares.advice.tanks import is_on_propellant
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import Design, Metrics, Vocabulary
from orbitspares.planning.outcomes import Life, Outcome, Recommendation, Runs, Tried, Verification
from orbitspares.planning.results import Result
from orbitspares.precompute.horizon import stated_requirements
from orbitspares.precompute.simulation.estimates import Estimate, Estimates, means
from orbitspares.presentation.lifecycle.narrator import KINDS
from orbitspares.presentation.wording import (
    OBJECTIVES,
    Table,
    between,
    counted,
    demanded,
    is_worth_showing,
    labels,
    number,
    objective,
    percentile_range,
)

_ALWAYS = (*OBJECTIVES, "fill_rate_plane", "plane_availability")
OBSERVED = {
    "plane_outage_share": "Time a plane is below strength",
    "plane_outage_weeks": "Mean length of that (weeks)",
    "any_outage_share": "Time any plane is below strength",
    "any_outage_weeks": "Mean length of that (weeks)",
}


def simulation_table(names: Vocabulary, runs: Runs, model: Metrics | None) -> Table:
    """Return the simulation, beside the model's metrics if it gave any."""
    rows = [
        [label, number(name, (model or {}).get(name)), number(_rough(name), found["mean"]), interval(name, found)]
        for name, label in (labels(names) | OBSERVED).items()
        if (found := runs.simulated[name] if name in names.metrics else runs.outages[name])
        and is_worth_showing(names, name, found["mean"])
    ]
    label = "Present value" if runs.life else "A year's cost"
    spread = runs.life.present_value_musd if runs.life else runs.yearly_cost_musd
    rows.append([f"{label}, 5th to 95th percentile", "-", "-", _nine_of_ten(spread).removeprefix("from ")])
    table = [["Metric", "Model", "Simulated", "95% interval"], *rows]
    headings, *rows = table if model else [[row[0], *row[2:]] for row in table]
    return headings, rows


def interval(metric: str, estimate: Estimate | None) -> str:
    """Format a confidence interval, which a metric lacks if the runs never saw it."""
    if estimate is None:
        return "too rare to measure"
    return between(_rough(metric), estimate["low"], estimate["high"])


def _nine_of_ten(cost: dict[str, float]) -> str:
    return percentile_range(cost["p5"], cost["p95"], 1)


def _rough(metric: str) -> str:
    """Return the metric whose format suits a simulated value. A simulated cost has no more digits than any other."""
    return "" if metric in OBJECTIVES else metric


def required_table(instance: Instance, simulated: Estimates) -> Table:
    """Return the cost, the plane's service and all that is required, each with its interval."""
    needs = stated_requirements(instance)
    rows = [
        [metric.label, number(_rough(name), found["mean"]), interval(name, found), demanded(needs, name)]
        for name, metric in vocabulary_of(instance).metrics.items()
        if (found := simulated[name]) and (name in _ALWAYS or demanded(needs, name))
    ]
    return ["Metric", "Simulated", "95% interval", "Required"], rows


def closest_table(instance: Instance, metrics: Metrics) -> Table:
    """Return what the closest design reaches, beside what is required."""
    needs, names = stated_requirements(instance), vocabulary_of(instance)
    rows = [
        [metric.label, number(_rough(name), metrics[name]), demanded(needs, name)]
        for name, metric in names.metrics.items()
        if name == names.cost or demanded(needs, name)
    ]
    return ["Metric", "Simulated", "Required"], rows


def misses(instance: Instance, tried: Tried) -> str:
    """Say what a design was not shown to meet."""
    found = []
    for need in (need for need in stated_requirements(instance) if need.name in tried.misses):
        seen = tried.runs.simulated[need.column]
        text = f"{need.name} is {interval(need.column, seen)}, against {number(need.column, need.bound)}"
        if is_on_propellant(need):
            text = f"a parked spare needs {interval(need.column, seen)} kg, and the limit is {need.bound:,g}"
        looks_met = seen and need.is_service and need.met(seen["low"])
        found.append(text + (", which one more bad spell could break" if looks_met else ""))
    if "stability" in tried.misses:
        found.append("it is not stable in the long run")
    return "; ".join(found)


def under(outcome: Outcome) -> str:
    """Say how a verification ran. The usual rule is the one that the policy states."""
    return "in simulation" if outcome.rule == "position" else f"under the {outcome.rule} rule"


def risk_lines(life: Life, design: Design) -> list[str]:
    """Say how far one run may lie from the mean."""
    line = f"In nine runs of ten, it costs {_nine_of_ten(life.present_value_musd)} M$."
    # A plan that builds ahead lets its stock run down on purpose.
    if (chance := life.ground_runs_out) is not None and not design.get("last_build_year"):
        line += f" The chance that the ground stock runs out is {chance:.0%}."
    return [line]


def kind_lines(result: Result) -> list[str]:
    """Say what the best plan of each other kind would cost."""
    return [
        f"{KINDS[entry['kind']]}: {abs(entry['extra_cost_musd']):,.1f} M$ "
        + ("more." if entry["extra_cost_musd"] >= 0 else "less, which is too little or too unsure to act on.")
        for entry in result.kinds
    ]


def verification_lines(result: Result, check: Verification) -> list[str]:
    """Say whether the optimum holds in simulation, and how the design that does compares."""
    if not check.optimum:
        return [f"Nothing was simulated: {check.reason}. Raise --effort."]
    names, rule = vocabulary_of(result.instance), under(check)
    cost = f"{means(check.optimum.runs.simulated)[names.cost]:,.1f} {names.cost_unit}"
    if check.optimum_holds:
        is_uneven = any(notice.code == "missed_year" for notice in result.warnings)
        verified = "Verified for the long run" if is_uneven and not result.shell.is_life_cycle else "Verified"
        return [f"{verified}: it meets every requirement {rule}, with 95% confidence, and simulates at {cost}."]
    missed = (
        f"The optimum of the equations ({objective(result)}) is not confirmed {rule}: "
        f"{misses(result.shell, check.optimum)}. It simulates at {cost}."
    )
    if not check.held:
        return [missed, f"No other design was confirmed: {check.reason}. Try `recommend`, or a higher --effort."]
    extra = check.extra_cost_musd(names.cost)
    way = "above" if extra > 0 else "below"
    return [missed, f"The verified design simulates {abs(extra):,.1f} {names.cost_unit} {way} the optimum's promise."]


def saving_lines(result: Result, found: Recommendation) -> list[str]:
    """Say what a recommendation saves against the proven optimum of the equations."""
    names, optimum = vocabulary_of(result.instance), found.optimum
    if not optimum or (saving := found.saving_musd(names.cost)) is None:
        return []
    parts = [each.result for each in result.chain] or [result]
    if all(part.optimum and part.optimum["design"] == part.design for part in parts):
        return ["It is also the proven optimum of the equations."]
    cost = means(optimum.runs.simulated)[names.cost]
    lines = [
        f"It {'saves' if saving >= 0 else 'costs'} {abs(saving):,.1f} {names.cost_unit} "
        f"({abs(saving) / (cost or 1):.1%}) {'against' if saving >= 0 else 'more than'} the proven optimum of the "
        f"equations, which promises {optimum.row['metrics'][names.cost]:,.1f} and simulates at {cost:,.1f}."
    ]
    if optimum.misses:
        lines.append(f"That optimum is not confirmed: {misses(result.shell, optimum)}.")
    return lines


def coverage_lines(result: Result) -> list[str]:
    """Say what a search by simulation looked at."""
    proof = result.proof
    ranges = "; ".join(f"{name} {values}" for name, values in proof["space"].items())
    rules = "" if result.shell.is_life_cycle else ", with no side rules"
    lines = [
        f"Of {proof['designs']:,} designs, a bound ruled out {proof['ruled_out']:,}, runs ruled out "
        f"{proof['ruled_out_by_runs']:,}, and {proof['not_looked_at']:,} were never looked at.",
        f"That took {proof['runs']:,} runs and {proof['failures_simulated']:,} simulated failures.",
        f"The ranges were {ranges or 'those of each generation'}{rules}. Strategies: {', '.join(proof['rules'])}.",
    ]
    if result.design:
        lines.append(
            f"{proof['solver']} picked it from {counted(proof['rows_in_model'], 'row')} on confidence limits, and "
            "fresh random numbers confirmed it. A cheaper design that holds may exist."
        )
    return lines
