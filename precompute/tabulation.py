"""The rows that a selection model gets, with the record of how they were found."""

import math
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.instances.names import DESIGN
from orbitspares.instances.ranges import DECIMALS
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Columns, length, stack, take
from orbitspares.precompute.goals import LEADERS, Goal, Pool
from orbitspares.precompute.reduction import Senses, at_any_price
from orbitspares.precompute.requirements import requirements
from orbitspares.precompute.search import search
from orbitspares.precompute.space import Space
from orbitspares.precompute.workers import Workers

_SEEDS = 8  # designs around which α_w is refined
_ZOOMS = 5  # each ten times finer than the last


@dataclass(frozen=True)
class Tabulation:
    """Feasible designs, best first. Any that is missing is beaten on `senses`, or, if `cut`, scores below them all."""

    space: Space
    rows: Columns
    leaders: Columns
    senses: Senses | None  # None: no row was dropped for being beaten
    cut: bool
    evaluated: int
    feasible: int | None  # among those evaluated
    refined: int = 0  # rows added between the grid's values of α_w
    unsearched: int = 0  # designs left when time ran out
    floor: float = math.inf  # none of those scores better than this


def model_senses(instance: Instance) -> Senses:
    """Return the columns that the instance's own model uses."""
    return frozenset({("tessac_musd", "<="), *((need.column, need.sense) for need in requirements(instance))})


def model_goal(instance: Instance, senses: Senses | None, most: int | None) -> Goal:
    """Return the goal that keeps what a model on these columns needs."""
    if senses is not None and instance.is_valuation:
        senses = at_any_price(senses)
    return Goal(instance, requirements(instance), senses, most)


def tabulate(
    instance: Instance,
    space: Space,
    senses: Senses | None,
    most: int | None,
    workers: Workers,
    time_limit: float | None = None,
) -> Tabulation:
    """Search the space for the rows of a model that uses `senses` and takes `most` rows."""
    goal = model_goal(instance, senses, most)
    # A large space needs a cut-off early, and the `most` best rows give one sooner than the `most` best unbeaten ones.
    pruning = replace(goal, senses=None if most else goal.senses, prune=True)
    found = search(pruning if space.is_large else goal, space, workers, time_limit)
    added = refined(goal, space, found.pool.leaders)
    result = gathered(goal, space, senses, [found.pool, goal.pooled(added, length(added))])
    return replace(result, refined=length(added), unsearched=space.size - found.covered, floor=found.floor)


def gathered(goal: Goal, space: Space, senses: Senses | None, pools: list[Pool]) -> Tabulation:
    """Return the tabulation of some pools."""
    pool = goal.merged(pools)
    return Tabulation(
        space, goal.best(pool.rows), pool.leaders, senses, pool.cutoff < math.inf, pool.evaluated, pool.feasible
    )


def distinct(rows: Columns, names: tuple[str, ...] = DESIGN) -> Columns:
    """Return the first row of each combination of some variables, in their order."""
    if not length(rows):
        return rows
    return take(rows, np.sort(np.unique(np.array([rows[name] for name in names]), axis=1, return_index=True)[1]))


def refined(goal: Goal, space: Space, leaders: Columns) -> Columns:
    """Return feasible designs between the grid's values of α_w, when its range is continuous.

    Around each leading design's α_w, all policies of its parking orbits are searched on ever finer grids. So a policy
    that is feasible only between two grid values can be found too.
    """
    if "alpha_w" not in space.ranges or not space.ranges["alpha_w"].continuous or not length(leaders):
        return {}
    grid = space.values("alpha_w")
    local = replace(goal, senses=None, most=LEADERS, prune=True)
    seeds = take(distinct(leaders, DESIGN[:-1]), slice(_SEEDS))
    sites = {*zip(*(seeds[name].tolist() for name in ("n_parking", "h_parking_km", "alpha_w")), strict=True)}
    parts = []
    for zoom in range(1, _ZOOMS + 1):
        around, sites = sorted(sites), set()
        for n_parking, altitude, alpha in around:
            near = np.clip(alpha + np.arange(-9, 10) * (grid[1] - grid[0]) / 10**zoom, grid[0], grid[-1])
            alphas = tuple({*near.round(DECIMALS).tolist()})
            narrow = space.narrowed(n_parking=(n_parking,), h_parking_km=(altitude,), alpha_w=alphas)
            if length(best := search(local, narrow, Workers(1)).pool.leaders):
                parts.append(take(distinct(best, DESIGN[:-1]), slice(_SEEDS)))
                sites.add((n_parking, altitude, best["alpha_w"][0].item()))
    rows = distinct(stack(parts))
    return take(rows, ~np.isin(rows["alpha_w"], grid)) if length(rows) else {}
