"""What the report shows around one design of the steady state."""

from functools import partial

from orbitspares.instances.derived import with_problem
from orbitspares.instances.schema import Instance
from orbitspares.instances.steady import METRICS, STEADY, UNUSED
from orbitspares.instances.vocabulary import Design
from orbitspares.planning.outcomes import Outcome, Recommendation, outcome_of
from orbitspares.planning.results import Json, Result
from orbitspares.precompute.horizon import required_services
from orbitspares.precompute.orbits import route
from orbitspares.precompute.search.space import EmptySpace
from orbitspares.precompute.workers import Workers
from orbitspares.presentation import charts, wording
from orbitspares.presentation.drawing import inline_svg
from orbitspares.presentation.review import as_flown, review
from orbitspares.presentation.steady import charts as own_charts
from orbitspares.studies.compare import compare
from orbitspares.studies.forecast import forecast
from orbitspares.studies.steady.landscape import Landscape, landscape, sensitivity, simulated_sensitivity
from orbitspares.verification.first_years import usual_size


def around(result: Result, prefix: str, workers: Workers) -> Json:
    """Return what report.html shows of one shell. `prefix` keeps its charts' ids apart from those of others."""
    instance, design, metrics = as_flown(result), result.design or {}, result.metrics or {}
    strategies = _strategies(instance, workers)
    if result.simulated:  # it is bound by no side rule, and the paper's equations say little about such a design
        instance = with_problem(instance, model="extended", strategy=result.strategy or instance.strategy)
    is_parked = result.strategy != "direct"
    required = [need for need in required_services(instance) if STEADY.uses(design, need.column)]
    wanted = next((need.column for need in required if need.column != "fill_rate_parking"), "fill_rate_plane")
    outcome = outcome_of(result)
    rule = outcome.rule if isinstance(outcome, Recommendation) else "position"
    moved = (
        simulated_sensitivity(instance, design, rule, workers) if result.simulated else sensitivity(instance, design)
    )
    drawn = {
        "costs": partial(charts.cost_split, STEADY, metrics),
        "sensitivity": partial(own_charts.sensitivity, moved, required),
    }
    near = _landscape(instance, design, wanted, workers)
    if is_one_channel := not near and result.strategy == "dual":
        alone = design | dict.fromkeys(UNUSED["indirect"])
        near = _landscape(with_problem(instance, strategy="indirect"), alone, wanted, workers)
    if near and len(near.frontier) > 1:
        drawn["frontier"] = partial(charts.frontier, near.frontier, chosen=metrics, service=wanted)
    if near and is_parked and near.by_parking.notna().to_numpy().sum() > 1:
        drawn["parking"] = partial(own_charts.parking_map, near.by_parking, design)
    return {
        "review": _review(instance, design, outcome, prefix, workers),
        "result": result,
        "instance": instance,
        "route": route(instance, design["h_parking_km"]) if is_parked else None,
        "held": near.held if near else (),
        "is_one_channel": is_one_channel,
        "strategies": strategies,
        "charts": {name: inline_svg(draw, f"{prefix}-{name}") for name, draw in drawn.items()},
    }


def _landscape(instance: Instance, design: Design, service: str, workers: Workers) -> Landscape | None:
    """Return the designs around one, unless a side rule leaves the equations none. A verified design obeys none."""
    try:
        near = landscape(instance, design, workers, service)
    except EmptySpace:
        return None
    return None if near.frontier.empty else near


def _strategies(instance: Instance, workers: Workers) -> wording.Table | None:
    """Return each strategy's optimum by the equations, if there are several to compare."""
    results = compare(with_problem(instance, strategy="any"), workers=workers).attrs["results"]
    launches = "primary_launches_per_year", "auxiliary_launches_per_year"
    shown = "tessac_musd", "fill_rate_plane", *launches, "spares_in_orbit"
    columns = [
        [
            wording.number(name, found["metrics"][name]) if found["metrics"] else "-" if at else found["status"]
            for at, name in enumerate(shown)
        ]
        for found in results.values()
    ]
    rows = [[METRICS[name].label, *cells] for name, *cells in zip(shown, *columns, strict=True)]
    return (["", *results], rows) if len(results) > 1 else None


def _review(instance: Instance, design: Design, outcome: Outcome | None, prefix: str, workers: Workers) -> Json | None:
    """Return a forecast over two design lives, with the risks, unless it would take long."""
    runs, run_years = usual_size(instance)
    if not runs or (design["k_r"] or 0) < 0:
        return None
    rule, seed = (outcome.rule, outcome.seed) if outcome else ("position", 0)
    budget = forecast(instance, design, years=run_years, runs=runs, seed=seed, rule=rule, workers=workers)
    return review(instance, budget, prefix, workers)
