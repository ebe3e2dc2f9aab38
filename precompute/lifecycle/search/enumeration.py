"""Open the branches in the order of a floor on their cost, and evaluate the plans that no bound rules out.

Every bound is exact under the equations. docs/lifecycle-search.md has their proofs.
"""

import heapq
import math
import time
from collections.abc import Iterator
from dataclasses import replace

from orbitspares.precompute.columns import length, take
from orbitspares.precompute.lifecycle.requirements import structure
from orbitspares.precompute.lifecycle.search.branching import Bounds, Branch
from orbitspares.precompute.lifecycle.search.direct import DirectSearch
from orbitspares.precompute.lifecycle.search.pool_space import PoolPlans
from orbitspares.precompute.lifecycle.search.pools import pool_branches
from orbitspares.precompute.lifecycle.search.space import Plans
from orbitspares.precompute.search.objectives import Coverage, Incumbents, Objective
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.workers import Workers

TABLED_POOLS = Reduction(max_rows=2000)  # where they are too many, a table has those among this many best plans
_STEPS = 100  # of the progress bar


class _Tree:
    """The branches that are still to be opened."""

    def __init__(self, objective: Objective, space: Plans) -> None:
        self._objective, self.bounds = objective, Bounds(objective)
        direct = DirectSearch(self.bounds, space.direct).branches()
        self.left = sorted([*direct, *pool_branches(self.bounds, space.pools)])

    def evaluated(self, workers: Workers, stage: str) -> Iterator[Incumbents | None]:
        """Yield the incumbents of each part that is evaluated, and None after each branch.

        The search is short, so it runs here whatever the workers.
        """
        first, shown = self.left[0].floor if self.left else 0, 0
        with replace(workers, jobs=1, executor=None).session(stage, _STEPS) as session:
            while self.left and (floor := self.left[0].floor) <= self.bounds.ceiling:
                done = max(int(_STEPS * (floor - first) / (self.bounds.ceiling - first + 1e-9)), shown)
                session.advance(done - shown)
                shown = done
                for found in heapq.heappop(self.left).open():
                    if isinstance(found, Branch):
                        heapq.heappush(self.left, found)
                    else:
                        yield self._objective.collect(found, structure(self.bounds.instance, found))
                yield None
            session.advance(_STEPS - shown)


def search(objective: Objective, space: Plans, workers: Workers, time_limit: float | None = None) -> Coverage:
    """Return the incumbents, as far as the time allows."""
    deadline = time.monotonic() + (time_limit if time_limit and space.is_large else math.inf)
    tree, found = _Tree(objective, space), Incumbents()
    for part in tree.evaluated(workers, "Searching"):
        if part:
            found = objective.merged([found, part])
            tree.bounds.cutoff = found.cutoff
        elif time.monotonic() > deadline and length(found.rows):
            if left := [branch for branch in tree.left if branch.floor <= tree.bounds.ceiling]:
                unsearched = min(sum(branch.plans for branch in left), space.size - found.evaluated)
                floor = -objective.instance.valuation.max_price_musd if objective.instance.is_valuation else None
                return Coverage(found, space.size - unsearched, floor or min(left).floor)
    return Coverage(found, space.size)


def feasible_rows(objective: Objective, space: Plans, workers: Workers) -> Iterator[Incumbents]:
    """Yield every feasible plan, a part at a time. Of too many with parking orbits, yield only `TABLED_POOLS`."""
    whole = replace(space, pools=PoolPlans({})) if space.has_too_many_pools else space
    yield from filter(None, _Tree(objective, whole).evaluated(workers, "Tabulating"))
    if space.has_too_many_pools:
        best = replace(objective, reduction=TABLED_POOLS, prune=True)
        rows = search(best, space, workers).incumbents.rows
        if length(rows):
            yield objective.incumbents_of(take(rows, rows["n_parking"] > 0), 0)
