"""The plans worth simulating: the best by the equations, under requirements that are a little looser and stricter.

A *level* is the misses that the equations promise, over those that are allowed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from orbitspares.instances.derived import can_build_ahead
from orbitspares.instances.errors import InputError
from orbitspares.instances.lifecycle import DESIGN, LIFECYCLE
from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns, distinct, length, stack, take
from orbitspares.precompute.lifecycle.equations.evaluation import evaluate_designs, not_covered
from orbitspares.precompute.lifecycle.equations.plane import FAMILY
from orbitspares.precompute.lifecycle.racing.plans import Plan
from orbitspares.precompute.lifecycle.racing.scores import Score
from orbitspares.precompute.lifecycle.requirements import failures_in_a_life
from orbitspares.precompute.lifecycle.search.defaults import building_ranges
from orbitspares.precompute.lifecycle.search.direct_space import DirectPlans
from orbitspares.precompute.lifecycle.search.enumeration import search
from orbitspares.precompute.lifecycle.search.pool_space import PoolPlans
from orbitspares.precompute.lifecycle.search.space import Plans, search_space
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.search.objectives import Objective
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.simulation.simulator import Question
from orbitspares.precompute.workers import Workers

# Simulated misses are seldom outside 0.74 to 1.13 times the promised ones, so the cheapest plan that holds is near the
# best at one of these levels. The runs of the optimum may call for one more.
_LEVELS = (0.88, 0.94, 1.0, 1.06, 1.12, 1.19, 1.26, 1.35)
_SEARCHED = (1.0, 1.15, 1.35)  # the levels that get a search of their own
_FURTHEST = 0.6, 2.5
_LOOSER_LIMITS = 1.02  # at a level above 1, the limits on other metrics than service are so many times as high
_DEARER = 0.03  # the list reaches this share of the spares' cost above the cheapest plan that should hold
_ROWS, _FAMILIES = 30, 4  # of each search, and at each level
_FAMILIES_AHEAD = 2
_EFFORT_FOR_REFILLS = 10_000_000  # for each failure in the life, to search refills again at another level
_FAMILY = [name for name in DESIGN if name not in ("last_order_year", "h_parking_km")]


def shortlist(
    question: Question, known: Sequence[Plan], optimum: Score | None, effort: float, workers: Workers
) -> list[Plan]:
    """Return the plans worth simulating, with the best ones without parking orbits even if those cost far more.

    known: the equations' optimum and its runners-up, if they have been searched for.
    optimum: the runs of the first of those.
    """
    try:
        listing = _Listing(question, known, optimum, replace(workers, progress=None))
    except InputError:  # the equations cover none of the plans in the ranges
        return []
    listing.search_without_parking()
    # Refills take most of a search's time. With many failures, the best of them are about the same at every level.
    listing.search_with_parking(again=failures_in_a_life(question.instance) * _EFFORT_FOR_REFILLS <= effort)
    return listing.plans()


class _Listing:
    """The rows that the searches have found so far."""

    def __init__(self, question: Question, known: Sequence[Plan], optimum: Score | None, workers: Workers) -> None:
        self._instance, self._required, self._workers = question.instance, question.required, workers
        self._space = search_space(self._instance)
        self._rows = _evaluated(
            self._instance, [plan for plan in known if not not_covered(self._instance, plan.design)]
        )
        self._is_solved = bool(length(self._rows))
        self._further = self._levels_called_for(optimum) if optimum and self._is_solved else ()
        self._is_parked = bool(optimum and optimum.plan.n_parking)

    def _levels_called_for(self, optimum: Score) -> tuple[float, ...]:
        """Return a stricter level if the optimum may not hold, or a far looser one if it has much room."""
        promised = float(self._level(self._rows)[0])
        if (at_worst := optimum.worst(2)) > 1:
            return (max(0.97 * promised / at_worst, _FURTHEST[0]),)
        return (min(promised / optimum.worst(), _FURTHEST[1]),) if promised > _LEVELS[-1] * optimum.worst() > 0 else ()

    def search_without_parking(self) -> None:
        """Search day one alone, direct launches, and building ahead for the best families of those."""
        direct, levels = self._space.direct.without_building_ahead(), (*_SEARCHED, *self._further)
        for orders in (False, True):
            years = tuple(year for year in direct.values("last_order_year").tolist() if (year > 0) == orders)
            self._search(replace(direct, given=direct.given | {"last_order_year": Range(years)}), levels)
        last_builds = self._instance.search.last_build_year
        if not (can_build_ahead(self._instance) and length(self._rows)) or (
            last_builds and not any(last_builds.values)
        ):
            return
        if self._is_solved and self._space.direct.building_rules:  # the guide goes on from the optimum's own level
            levels = (_SEARCHED[1], *self._further)
        rules = building_ranges(self._instance) | self._space.direct.given
        rules["last_build_year"] = Range(tuple(filter(None, rules["last_build_year"].values)))
        rows = take(self._rows, (self._rows["q2"] > 0) & (self._rows["n_parking"] == 0))
        rows = take(rows, np.lexsort([rows[LIFECYCLE.cost], rows["last_build_year"] == 0]))
        for plan in Plan.all_in(distinct(rows, FAMILY))[:_FAMILIES_AHEAD]:
            family = {name: Range((getattr(plan, name),)) for name in FAMILY}
            self._search(DirectPlans(rules | family, (), self._instance.is_from_today), levels, is_cut=True)

    def search_with_parking(self, *, again: bool) -> None:
        """Search the pools alone, and those with later launches. `again`: refills too, though they have been solved."""
        pools, further = self._space.pools, self._further * self._is_parked
        if not pools.size:
            return
        alone = replace(pools.without_refills(), dual_points=())
        self._search(alone, [1.0], rows=1)  # the best one is wanted at any cost: it shows what later launches are worth
        self._search(alone, (_SEARCHED[-1], *further), is_cut=True)
        later = replace(pools if again or not self._is_solved else pools.without_refills(), may_stand_alone=False)
        self._search(later, (_SEARCHED[-1], *further) if self._is_solved else _SEARCHED[::2], is_cut=True)

    def _search(
        self, part: DirectPlans | PoolPlans, levels: Sequence[float], rows: int = _ROWS, *, is_cut: bool = False
    ) -> None:
        direct, pools = (part, PoolPlans({})) if isinstance(part, DirectPlans) else (DirectPlans({}), part)
        space: Plans = replace(self._space, direct=direct, pools=pools)
        for level in levels if space.size else ():
            required = tuple(_at_level(need, level) for need in self._required)
            objective = Objective(self._instance, required, Reduction(max_rows=rows), prune=True)
            found = search(objective, space, self._workers, cutoff=self._cutoff(self._rows) if is_cut else np.inf)
            self._rows = stack([self._rows, take(distinct(found.incumbents.rows, _FAMILY), slice(_FAMILIES))])

    def plans(self) -> list[Plan]:
        """Return the first few families at each level, and the first plan of each kind."""
        if not length(self._rows):
            return []
        rows = stack([self._rows, _evaluated(self._instance, [*self._other_last_orders()])])
        rows = take(rows, np.argsort(rows[LIFECYCLE.cost], kind="stable"))
        level, is_near = self._level(rows), rows[LIFECYCLE.cost] <= self._cutoff(rows)
        keys = {name: rows[name] for name in _FAMILY} | {"at": np.arange(length(rows))}
        keys["kind"] = np.array([plan.kind for plan in Plan.all_in(rows)])
        kept = [distinct(take(keys, level <= most), ["kind"])["at"] for most in (*_LEVELS[::2], *self._further)]
        for most in (*_LEVELS, *self._further):
            kept.append(distinct(take(keys, is_near & (level <= most)), _FAMILY)["at"][:_FAMILIES])
        return Plan.all_in(take(rows, np.unique(np.concatenate(kept))))

    def _other_last_orders(self) -> Iterator[Plan]:
        """Yield each family's plan with a last order from half a year sooner to two years later."""
        years = self._space.ranges["last_order_year"].values
        for plan in (plan for plan in Plan.all_in(distinct(self._rows, _FAMILY)) if plan.last_order_year):
            near = (year for year in years if year and -0.5 <= year - plan.last_order_year <= 2)
            yield from (plan.changed(last_order_year=year) for year in near)

    def _level(self, rows: Columns) -> Array:
        """Return the least level at which each row is listed."""
        used = [(1 - rows[need.column]) / need.allowance for need in self._required if need.is_service]
        limits = [need for need in self._required if not need.is_service]
        return np.asarray(
            np.max([*used, *(np.where(need.met(rows[need.column]), 0, _LEVELS[-1]) for need in limits)], 0)
        )

    def _cutoff(self, rows: Columns) -> float:
        if not length(rows):
            return np.inf
        costs = rows[LIFECYCLE.cost] + _DEARER * rows["spares_musd"]
        return float(costs[self._level(rows) <= min((1, *self._further))].min(initial=np.inf))


def _at_level(need: Requirement, level: float) -> Requirement:
    if need.is_service:
        return replace(need, bound=1 - level * (1 - need.bound))
    return replace(need, bound=need.bound * _LOOSER_LIMITS) if level > 1 else need


def _evaluated(instance: Instance, plans: list[Plan]) -> Columns:
    return evaluate_designs(instance, dict(zip(DESIGN, np.array(plans).T, strict=True))) if plans else {}
