"""The rows that a selection model gets, with the record of how they were found."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.instances.names import DESIGN
from orbitspares.instances.ranges import DECIMALS
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Columns, length, stack, strategy_names, take
from orbitspares.precompute.requirements import requirements
from orbitspares.precompute.search.enumeration import search
from orbitspares.precompute.search.objectives import BEST_ROWS, Incumbents, Objective
from orbitspares.precompute.search.reduction import NO_CAP, Criteria, Reduction, at_any_price
from orbitspares.precompute.search.space import Space
from orbitspares.precompute.workers import Workers

_SEEDS = 8  # designs around which α_w is refined
_ZOOMS = 5  # each ten times finer than the last


@dataclass(frozen=True)
class Tabulation:
    """Feasible designs, best first. A missing one is dominated on `criteria` or, if `cut`, worse than all."""

    space: Space
    rows: Columns
    best_rows: Columns
    criteria: Criteria
    cut: bool
    evaluated: int
    feasible: int | None  # among those evaluated
    unpriced: int = 0  # designs of a valuation whose price would be rounding noise
    refined: int = 0  # rows added between the grid's values of α_w
    unsearched: int = 0  # designs left when time ran out
    floor: float = math.inf  # none of those scores better than this


Tabulator = Callable[[Instance, Space, Reduction], Tabulation]


def model_criteria(instance: Instance) -> Criteria:
    """Return the columns that the instance's own model uses."""
    return frozenset({("tessac_musd", "<="), *((need.column, need.sense) for need in requirements(instance))})


def model_objective(instance: Instance, reduction: Reduction) -> Objective:
    """Return the objective that keeps what a model under this reduction needs."""
    if instance.is_valuation:
        reduction = replace(reduction, criteria=at_any_price(reduction.criteria))
    return Objective(instance, requirements(instance), reduction)


def tabulate(
    instance: Instance,
    space: Space,
    reduction: Reduction,
    workers: Workers,
    time_limit: float | None = None,
    meanwhile: Callable[[], None] | None = None,
) -> Tabulation:
    """Search the space for the rows of a model. `meanwhile` is as in `search`."""
    objective = model_objective(instance, reduction)
    # A large space needs a cut-off early, and the best rows give one sooner than the best non-dominated ones.
    early = objective.reduction if reduction.max_rows == NO_CAP else Reduction(max_rows=reduction.max_rows)
    pruning = replace(objective, reduction=early, prune=True)
    found = search(pruning if space.is_large else objective, space, workers, time_limit, meanwhile)
    added = refined(objective, space, found.incumbents.best_rows)
    result = gathered(
        objective, space, reduction.criteria, [found.incumbents, objective.incumbents_of(added, length(added))]
    )
    return replace(result, refined=length(added), unsearched=space.size - found.covered, floor=found.floor)


def gathered(objective: Objective, space: Space, criteria: Criteria, parts: list[Incumbents]) -> Tabulation:
    """Return the tabulation of a search's parts."""
    incumbents = objective.merged(parts)
    return Tabulation(
        space,
        objective.best(incumbents.rows),
        incumbents.best_rows,
        criteria,
        incumbents.cutoff < math.inf,
        incumbents.evaluated,
        incumbents.feasible,
        incumbents.unpriced,
    )


def distinct(rows: Columns, names: tuple[str, ...] = DESIGN) -> Columns:
    """Return the first row of each combination of some variables, in their order."""
    if not length(rows):
        return rows
    return take(rows, np.sort(np.unique(np.array([rows[name] for name in names]), axis=1, return_index=True)[1]))


def refined(objective: Objective, space: Space, best_rows: Columns) -> Columns:
    """Return feasible designs between the grid's values of α_w, when its range is continuous.

    Around each leading design's α_w, all policies of its parking orbits are searched on ever finer grids. So a policy
    that is feasible only between two grid values can be found too.
    """
    if "alpha_w" not in space.ranges or not space.ranges["alpha_w"].continuous or not length(best_rows):
        return {}
    grid, space, best_rows = (
        space.values("alpha_w"),
        space.narrowed("dual"),
        take(best_rows, strategy_names(best_rows) == "dual"),
    )
    if not length(best_rows):
        return {}
    local = replace(objective, reduction=Reduction(max_rows=BEST_ROWS), prune=True)
    seeds = take(distinct(best_rows, DESIGN[:-1]), slice(_SEEDS))
    sites = {*zip(*(seeds[name].tolist() for name in ("n_parking", "h_parking_km", "alpha_w")), strict=True)}
    parts = []
    for zoom in range(1, _ZOOMS + 1):
        around, sites = sorted(sites), set()
        for n_parking, altitude, alpha in around:
            near = np.clip(alpha + np.arange(-9, 10) * (grid[1] - grid[0]) / 10**zoom, grid[0], grid[-1])
            alphas = tuple({*near.round(DECIMALS).tolist()})
            narrow = space.narrowed(n_parking=(n_parking,), h_parking_km=(altitude,), alpha_w=alphas)
            if length(best := search(local, narrow, Workers(1)).incumbents.best_rows):
                parts.append(take(distinct(best, DESIGN[:-1]), slice(_SEEDS)))
                sites.add((n_parking, altitude, best["alpha_w"][0].item()))
    rows = distinct(stack(parts))
    return take(rows, ~np.isin(rows["alpha_w"], grid)) if length(rows) else {}
