"""Search a continuous range of α_w between the values of its grid."""

from dataclasses import replace

import numpy as np

from orbitspares.instances.ranges import DECIMALS
from orbitspares.instances.steady import DESIGN, STEADY
from orbitspares.instances.vocabulary import strategy_names
from orbitspares.precompute.columns import Columns, distinct, length, stack, take
from orbitspares.precompute.search.objectives import BEST_ROWS, Objective
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.steady.search.enumeration import search
from orbitspares.precompute.steady.search.space import SteadySpace
from orbitspares.precompute.workers import Workers

_SEEDS = 8  # designs around which α_w is refined
_ZOOMS = 5  # each ten times finer than the last


def refined(objective: Objective, space: SteadySpace, best_rows: Columns) -> Columns:
    """Return feasible designs between the grid's values of α_w, when its range is continuous.

    Around each leading design's α_w, all policies of its parking orbits are searched on ever finer grids. So a policy
    that is feasible only between two grid values can be found too.
    """
    if "alpha_w" not in space.ranges or not space.ranges["alpha_w"].continuous or not length(best_rows):
        return {}
    grid, space = space.values("alpha_w"), space.narrowed("dual")
    best_rows = take(best_rows, strategy_names(best_rows) == "dual")
    if not length(best_rows):
        return {}
    local = replace(objective, reduction=Reduction(max_rows=BEST_ROWS), prune=True)
    seeds = take(distinct(best_rows, STEADY.discrete), slice(_SEEDS))
    sites = {*zip(*(seeds[name].tolist() for name in ("n_parking", "h_parking_km", "alpha_w")), strict=True)}
    parts = []
    for zoom in range(1, _ZOOMS + 1):
        around, sites = sorted(sites), set()
        for n_parking, altitude, alpha in around:
            near = np.clip(alpha + np.arange(-9, 10) * (grid[1] - grid[0]) / 10**zoom, grid[0], grid[-1])
            alphas = tuple({*near.round(DECIMALS).tolist()})
            narrow = space.narrowed(n_parking=(n_parking,), h_parking_km=(altitude,), alpha_w=alphas)
            if length(best := search(local, narrow, Workers(1)).incumbents.best_rows):
                parts.append(take(distinct(best, STEADY.discrete), slice(_SEEDS)))
                sites.add((n_parking, altitude, best["alpha_w"][0].item()))
    rows = distinct(stack(parts), DESIGN)
    return take(rows, ~np.isin(rows["alpha_w"], grid)) if length(rows) else {}
