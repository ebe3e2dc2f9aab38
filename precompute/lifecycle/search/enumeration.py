"""Open the branches in the order of a floor on their cost, and evaluate the plans that no bound rules out.

Every bound is exact under the equations. docs/explanation/life-cycle.md lists them.
"""

import heapq
import itertools
import math
import time
from collections.abc import Iterator
from dataclasses import replace

from orbitspares.precompute.columns import length, take
from orbitspares.precompute.lifecycle.money import spread_out
from orbitspares.precompute.lifecycle.requirements import structure
from orbitspares.precompute.lifecycle.search.branching import Bounds, Branch
from orbitspares.precompute.lifecycle.search.direct import DirectSearch
from orbitspares.precompute.lifecycle.search.pools import pool_branches
from orbitspares.precompute.lifecycle.search.space import Plans, is_unlisted
from orbitspares.precompute.search.objectives import Coverage, Incumbents, LeastViolation, Objective
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.workers import Workers

_MOST_WITH_REFILLS = 2000  # branches. Their floors are loose where dear satellites are stored or slowly rebuilt.
_STEPS = 100  # of the progress bar


class _Tree:
    """The branches that are still to be opened."""

    def __init__(self, objective: Objective, space: Plans, most_with_refills: float = math.inf) -> None:
        self._objective, self.bounds, self._refills_left = objective, Bounds(objective), most_with_refills
        self.floor_of_dropped = math.inf  # of the branches with refills that were one too many
        self._heap: list[tuple[float, int, Branch]] = []
        self._count = itertools.count()
        for branch in (*DirectSearch(self.bounds, space.direct).branches(), *pool_branches(self.bounds, space.pools)):
            self._add(branch)

    def _add(self, branch: Branch) -> None:
        heapq.heappush(self._heap, (branch.floor, next(self._count), branch))

    def give_up_refills(self) -> None:
        """Open no more branches that have them."""
        self._refills_left = 0

    @property
    def left(self) -> list[Branch]:
        """Those that may still have a plan of interest."""
        return [branch for _, _, branch in self._heap if branch.floor <= self.bounds.ceiling]

    def evaluated(self, workers: Workers, stage: str) -> Iterator[Incumbents | None]:
        """Yield the incumbents of each part that is evaluated, and None after each branch.

        The search is short, so it runs here whatever the workers.
        """
        with replace(workers, jobs=1, executor=None).session(stage, _STEPS) as session:
            shown, lowest = 0, self._heap[0][0] if self._heap else 0.0
            while self._heap and (floor := self._heap[0][0]) <= self.bounds.ceiling:
                branch = heapq.heappop(self._heap)[2]
                self._refills_left -= branch.has_refills
                if branch.has_refills and self._refills_left < 0:
                    self.floor_of_dropped = min(self.floor_of_dropped, floor)
                    continue
                for found in branch.open():
                    if isinstance(found, Branch):
                        self._add(found._replace(has_refills=found.has_refills or branch.has_refills))
                    else:
                        rows = spread_out(self.bounds.instance, found)
                        yield self._objective.collect(rows, structure(self.bounds.instance, rows))
                yield None
                risen = int(_STEPS * (floor - lowest) / max(self.bounds.ceiling - lowest, 1e-9))
                done = min(max(risen, shown), _STEPS)
                session.advance(done - shown)
                shown = done
            session.advance(_STEPS - shown)


def search(
    objective: Objective, space: Plans, workers: Workers, time_limit: float | None = None, cutoff: float = math.inf
) -> Coverage:
    """Return the incumbents that score no worse than a cut-off, as far as the time allows.

    With no time limit, pools with refills get a fixed amount of work. If they need more, they are not covered.
    """
    deadline = time.monotonic() + (time_limit if time_limit and space.is_large else math.inf)
    tree = _Tree(objective, space, math.inf if time_limit else _MOST_WITH_REFILLS)
    tree.bounds.cutoff, found = cutoff, Incumbents(cutoff=cutoff)
    for part in tree.evaluated(workers, "Searching"):
        if part:
            found = objective.merged([found, part])
            tree.bounds.cutoff = found.cutoff
        elif time.monotonic() > deadline and not length(found.rows):
            tree.give_up_refills()  # the rest is short, and goes on until it has some plan
        elif time.monotonic() > deadline and (left := tree.left):
            unsearched = min(sum(branch.plans for branch in left), space.size - found.evaluated)
            floor = -objective.instance.valuation.max_price_musd if objective.instance.is_valuation else None
            return Coverage(
                found, space.size - unsearched, floor or tree.bounds.spread * min(each.floor for each in left)
            )
    floor = tree.bounds.spread * tree.floor_of_dropped
    if floor == math.inf or tree.floor_of_dropped > tree.bounds.ceiling:
        return Coverage(found, space.size)
    least = objective.score(found.rows).min() if length(found.rows) else math.inf
    if not isinstance(objective, LeastViolation) and least <= floor * (1 + 1e-12):  # only runners-up were dropped
        return Coverage(objective.merged([found, Incumbents(cutoff=max(floor, least))]), space.size)
    return Coverage(found, space.size, space=space.without_refills(floor))


def feasible_rows(objective: Objective, space: Plans, workers: Workers) -> Iterator[Incumbents]:
    """Yield every feasible plan, a part at a time. Of too many that park or build ahead, yield those among the best."""
    yield from filter(None, _Tree(objective, space.to_list()).evaluated(workers, "Tabulating"))
    if space.has_too_many_to_list:
        best = replace(objective, reduction=Reduction(max_rows=space.whole_in_a_table), prune=True)
        rows = search(best, space, workers, time_limit=math.inf).incumbents.rows
        if length(rows):
            yield objective.incumbents_of(take(rows, is_unlisted(rows)), 0)
