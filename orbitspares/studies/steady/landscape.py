"""What the report shows around one design: other parking orbits, other fill rates, other failure rates."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from orbitspares.instances.derived import with_hazard
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design, strategy_of
from orbitspares.precompute.columns import Columns, length, stack, take
from orbitspares.precompute.horizon import evaluate_design
from orbitspares.precompute.search.objectives import Objective
from orbitspares.precompute.steady.requirements import requirements
from orbitspares.precompute.steady.search.enumeration import feasible_rows
from orbitspares.precompute.steady.search.frontier import steps
from orbitspares.precompute.steady.search.space import search_space
from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment
from orbitspares.precompute.tables.frames import frame
from orbitspares.precompute.workers import Workers

_MOST_DESIGNS = 50_000_000
_RUNS, _FAILURES_A_RUN, _MOST_YEARS = 4, 100_000, 5_000  # at each failure rate: enough for a chart


@dataclass(frozen=True)
class Landscape:
    """The least cost by parking orbits, and by one service."""

    by_parking: pd.DataFrame
    frontier: pd.DataFrame
    held: tuple[str, ...]  # what a large space was narrowed to the design's own values of


def landscape(instance: Instance, design: Design, workers: Workers, service: str = "fill_rate_plane") -> Landscape:
    """Return both from one pass over the feasible designs of P_OR."""
    space = search_space(instance)
    held: list[str] = []
    designs = _MOST_DESIGNS // 10 if space.is_dense else _MOST_DESIGNS
    for names in (("q2", "alpha_w"), ("q1", "k_q")):
        if space.size > designs and (space.is_dense or not held):
            own = {name: (design[name],) for name in names if design[name] is not None}
            space, held = space.narrowed(strategy_of(design), **own), [*held, *own]
    held = ["the strategy", *held] if held and instance.strategy == "any" else held
    space = space.thinned(designs)
    altitudes, counts = space.values("h_parking_km"), space.values("n_parking")
    least = np.full((len(altitudes), len(counts)), np.nan)
    frontier: Columns = {}
    for incumbents in feasible_rows(Objective(instance, requirements(instance)), space, workers):
        if length(rows := incumbents.rows):
            rows, frontier = take(rows, rows["q1"] > 0), steps(stack([frontier, rows]), service)
            cell = np.searchsorted(altitudes, rows["h_parking_km"]), np.searchsorted(counts, rows["n_parking"])
            np.fmin.at(least, cell, rows["tessac_musd"])
    return Landscape(pd.DataFrame(least, altitudes, counts), frame(instance, frontier), tuple(held))


def sensitivity(instance: Instance, design: Design) -> pd.DataFrame:
    """Return the design's metrics with the failure rate up to 50% off, indexed by that change in percent."""
    percents = range(-50, 51, 5)
    rows = [evaluate_design(with_hazard(instance, 1 + percent / 100), design) for percent in percents]
    return frame(instance, stack(rows)).set_axis(percents)


def simulated_sensitivity(instance: Instance, design: Design, rule: str, workers: Workers) -> pd.DataFrame:
    """Return `sensitivity` from short runs, for a design that the equations may not cover."""
    percents, rows = range(-50, 51, 10), []
    with workers.session("Simulating other rates", _RUNS * len(percents)) as session:
        for percent in percents:
            experiment = SteadyExperiment.of(with_hazard(instance, 1 + percent / 100), design, rule)
            run_years = min(math.ceil(experiment.years_for(_FAILURES_A_RUN)), _MOST_YEARS)
            rows.append(experiment.metrics(experiment.runs(_RUNS, run_years, (0,), session).mean(axis=(0, 1))))
    return pd.DataFrame(rows, percents, dtype=float)
