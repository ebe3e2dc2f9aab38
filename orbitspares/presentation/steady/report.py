"""What the report shows around one design of the steady state."""

import math
from functools import partial

import pandas as pd

from orbitspares.instances.derived import for_the_operator, retirements_per_year, with_problem
from orbitspares.instances.schema import Instance
from orbitspares.instances.steady import METRICS, UNUSED
from orbitspares.instances.vocabulary import Design
from orbitspares.planning.results import Json, Result
from orbitspares.precompute.orbits import route
from orbitspares.precompute.prices import with_auxiliary_price
from orbitspares.precompute.search.space import EmptySpace
from orbitspares.precompute.steady.requirements import requirements
from orbitspares.precompute.workers import Workers
from orbitspares.presentation import charts, wording
from orbitspares.presentation.drawing import inline_svg
from orbitspares.presentation.forecast import day_one_line, forecast_sections
from orbitspares.presentation.steady import charts as own_charts
from orbitspares.studies.compare import compare
from orbitspares.studies.forecast import forecast
from orbitspares.studies.steady.landscape import Landscape, landscape, sensitivity, simulated_sensitivity

_MOST_FAILURES_A_RUN = 500_000


def around(result: Result, prefix: str, workers: Workers) -> Json:
    """Return what report.html shows of one shell. `prefix` keeps its charts' ids apart from those of others."""
    instance, design, metrics = result.shell, result.design or {}, result.metrics or {}
    if result.c_auxiliary_musd is not None:
        instance = for_the_operator(with_auxiliary_price(instance, result.c_auxiliary_musd))
    strategies = _strategies(instance, workers)
    if result.simulated:  # it is bound by no side rule, and the paper's equations say little about such a design
        instance = with_problem(instance, model="extended", strategy=result.strategy or instance.strategy)
    is_parked = result.strategy != "direct"
    required = {n.column: n.bound for n in requirements(instance) if n.name in ("plane_fill_rate", "parking_fill_rate")}
    rule = (result.simulation or {}).get("rule", "position")
    moved = (
        simulated_sensitivity(instance, design, rule, workers) if result.simulated else sensitivity(instance, design)
    )
    drawn = {
        "costs": partial(charts.cost_split, metrics),
        "sensitivity": partial(own_charts.sensitivity, moved, required),
    }
    near = _landscape(instance, design, workers)
    if is_one_channel := not near and result.strategy == "dual":
        alone = design | dict.fromkeys(UNUSED["indirect"])
        near = _landscape(with_problem(instance, strategy="indirect"), alone, workers)
    if near and len(near.frontier) > 1:
        drawn["frontier"] = partial(own_charts.frontier, near.frontier, chosen=metrics)
    if near and is_parked and near.by_parking.notna().to_numpy().sum() > 1:
        drawn["parking"] = partial(own_charts.parking_map, near.by_parking, design)
    budget = _budget(instance, result, rule, workers)
    if budget is not None:
        drawn["forecast"] = partial(charts.forecast, budget)
    return {
        "budget": [] if budget is None else forecast_sections(budget.attrs, with_day_one=False),
        "day_one": None if budget is None else day_one_line(budget.attrs["day_one"]),
        "result": result,
        "instance": instance,
        "route": route(instance, design["h_parking_km"]) if is_parked else None,
        "held": near.held if near else (),
        "is_one_channel": is_one_channel,
        "strategies": strategies,
        "charts": {name: inline_svg(draw, f"{prefix}-{name}") for name, draw in drawn.items()},
    }


def _landscape(instance: Instance, design: Design, workers: Workers) -> Landscape | None:
    """Return the designs around one, unless a side rule leaves the equations none. A verified design obeys none."""
    try:
        near = landscape(instance, design, workers)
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


def _budget(instance: Instance, result: Result, rule: str, workers: Workers) -> pd.DataFrame | None:
    """Return a forecast over two design lives, unless it would take long. It leaves the page's own warnings out."""
    years = min(max(10, math.ceil(2 * (instance.satellite.design_life_years or 0)) + 1), 30)
    work = years * (instance.failures_per_year + retirements_per_year(instance))
    if work > _MOST_FAILURES_A_RUN or ((result.design or {})["k_r"] or 0) < 0:
        return None
    table = forecast(instance, result.design, years=years, runs=100, rule=rule, workers=workers)
    table.attrs["warnings"] = [note for note in table.attrs.pop("warnings") if note not in result.warnings]
    del table.attrs["name"]
    return table
