"""`write_report`: one HTML page that works offline."""

import math
import os
from functools import partial
from pathlib import Path

import pandas as pd

from orbitspares.instances.derived import for_the_operator, retirements_per_year, with_problem
from orbitspares.instances.design import Design
from orbitspares.instances.files import REPORT_SUFFIXES, check_output, write_text
from orbitspares.instances.names import UNUSED
from orbitspares.instances.schema import Instance
from orbitspares.planning.results import RESULT_FORMAT, Record, Result
from orbitspares.precompute.costs import with_auxiliary_price
from orbitspares.precompute.orbits import route
from orbitspares.precompute.requirements import requirements
from orbitspares.precompute.search.space import EmptySpace
from orbitspares.precompute.workers import Workers
from orbitspares.presentation import charts, outline, wording
from orbitspares.presentation.drawing import inline_svg
from orbitspares.presentation.legend import legend
from orbitspares.presentation.pages import template
from orbitspares.presentation.records import day_one_line, forecast_sections
from orbitspares.studies.choices import compare
from orbitspares.studies.forecasting import forecast
from orbitspares.studies.surroundings import Landscape, landscape, sensitivity, simulated_sensitivity

_MOST_FAILURES_A_RUN = 500_000


def write_report(result: Result, path: str | os.PathLike[str], *, workers: Workers | None = None) -> None:
    """Write a result, with the picture around it, as a page for a design review."""
    check_output(Path(path), result.instance.origin.files, REPORT_SUFFIXES)
    shells = [
        _shell(shell, f"s{i}", workers or Workers())
        for i, shell in enumerate(result.shells or [outline.to_fly(result)])
        if shell.design
    ]
    inputs = [(instance.title, _inputs(instance)) for instance in result.instance.shells]
    page = template("report.html").render(
        result=result, shells=shells, inputs=inputs, legend=legend(), format=RESULT_FORMAT
    )
    write_text(Path(path), page)


def _shell(result: Result, prefix: str, workers: Workers) -> Record:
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
        "sensitivity": partial(charts.sensitivity, moved, required),
    }
    around = _landscape(instance, design, workers)
    if is_one_channel := not around and result.strategy == "dual":
        alone = design | dict.fromkeys(UNUSED["indirect"])
        around = _landscape(with_problem(instance, strategy="indirect"), alone, workers)
    if around and len(around.frontier) > 1:
        drawn["frontier"] = partial(charts.frontier, around.frontier, chosen=metrics)
    if around and is_parked and around.by_parking.notna().to_numpy().sum() > 1:
        drawn["parking"] = partial(charts.parking_map, around.by_parking, design)
    budget = _budget(instance, result, rule, workers)
    if budget is not None:
        drawn["forecast"] = partial(charts.forecast, budget)
    return {
        "budget": [] if budget is None else forecast_sections(budget.attrs, with_day_one=False),
        "day_one": None if budget is None else day_one_line(budget.attrs["day_one"]),
        "result": result,
        "instance": instance,
        "route": route(instance, design["h_parking_km"]) if is_parked else None,
        "held": around.held if around else (),
        "is_one_channel": is_one_channel,
        "strategies": strategies,
        "charts": {name: inline_svg(draw, f"{prefix}-{name}") for name, draw in drawn.items()},
    }


def _landscape(instance: Instance, design: Design, workers: Workers) -> Landscape | None:
    """Return the designs around one, unless a side rule leaves the equations none. A verified design obeys none."""
    try:
        around = landscape(instance, design, workers)
    except EmptySpace:
        return None
    return None if around.frontier.empty else around


def _strategies(instance: Instance, workers: Workers) -> wording.Table | None:
    """Return each strategy's optimum by the equations, if there are several to compare."""
    results = compare(with_problem(instance, strategy="any"), workers=workers).attrs["results"]
    shown = (
        "tessac_musd",
        "fill_rate_plane",
        "primary_launches_per_year",
        "auxiliary_launches_per_year",
        "spares_in_orbit",
    )
    columns = [
        [
            wording.number(name, found["metrics"][name]) if found["metrics"] else "-" if at else found["status"]
            for at, name in enumerate(shown)
        ]
        for found in results.values()
    ]
    rows = [[wording.LABELS[name], *cells] for name, *cells in zip(shown, *columns, strict=True)]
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


def _inputs(instance: Instance) -> wording.Table:
    """Return every value in use. The proof lists the search ranges."""
    unused = {name for name in ("primary", "auxiliary") if name not in instance.model_fields_set}
    unused |= {"direct": {"primary"}, "indirect": {"auxiliary"}}.get(instance.strategy, set())
    unused |= {"format", "name", "search", *(() if instance.is_valuation else ("valuation",))}
    rows = [
        [f"{section}.{key}", f"{value:.10g}" if isinstance(value, float) else str(value)]
        for section, values in instance.model_dump(exclude=unused, exclude_none=True).items()
        for key, value in values.items()
        if key != "same_parking"  # by now it has been carried out
    ]
    return ["Key", "Value"], rows
