"""The plans worth simulating: the best by the equations, under requirements that are a little looser and stricter."""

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
from orbitspares.precompute.lifecycle.requirements import failures_in_a_life
from orbitspares.precompute.lifecycle.search.defaults import building_ranges, is_building_searched
from orbitspares.precompute.lifecycle.search.direct_space import DirectPlans
from orbitspares.precompute.lifecycle.search.enumeration import search
from orbitspares.precompute.lifecycle.search.pool_space import PoolPlans
from orbitspares.precompute.lifecycle.search.space import Plans, search_space
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.search.objectives import Objective
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.workers import Workers

# The misses that the equations promise, over those that are allowed. Simulated misses are seldom outside 0.74 to 1.13
# times the promised ones, so the cheapest plan that holds is near the best at one of these levels.
_LEVELS = (0.88, 0.94, 1.0, 1.06, 1.12, 1.19, 1.26, 1.35)
_SEARCHED = (1.0, 1.15, 1.35)  # the levels that get a search of their own
_LOOSER_LIMITS = 1.02  # at a level above 1, the limits on other metrics than service are so many times as high
_DEARER = 0.03  # the list reaches this share of the spares' cost above the equations' optimum
_ROWS, _FAMILIES = 30, 4  # of each search, and at each level
_FAMILIES_AHEAD = 2
_EFFORT_FOR_REFILLS = 10_000_000  # for each failure in the life, to search refills again at a looser level
_FAMILY = [name for name in DESIGN if name not in ("last_order_year", "h_parking_km")]


def shortlist(
    instance: Instance, required: tuple[Requirement, ...], known: Sequence[Plan], effort: float, workers: Workers
) -> list[Plan]:
    """Return the plans worth simulating, with the best ones without parking orbits even if those cost far more.

    known: the equations' optimum and its runners-up, if they have been searched for.
    """
    try:
        space, quiet = search_space(instance), replace(workers, progress=None)
    except InputError:  # the equations cover none of the plans in the ranges
        return []
    found = [_evaluated(instance, [plan for plan in known if not not_covered(instance, plan.design)])]
    is_solved = bool(length(found[0]))
    # Refills take most of a search's time. With many failures, the best of them are about the same at every level.
    with_refills = not is_solved or failures_in_a_life(instance) * _EFFORT_FOR_REFILLS <= effort

    def search_in(part: Plans, levels: Sequence[float]) -> None:
        for level in levels:
            looser = tuple(_at_level(need, level) for need in required)
            # The best pool alone is wanted at any cost, since it shows what later launches are worth.
            is_to_compare = part.pools.may_stand_alone and level == 1
            objective = Objective(instance, looser, Reduction(max_rows=1 if is_to_compare else _ROWS), prune=True)
            is_cut = (part.pools.size and not is_to_compare) or not part.direct.may_wait
            rows = search(objective, part, quiet, cutoff=_cutoff(stack(found), required) if is_cut else np.inf)
            found.append(take(distinct(rows.incumbents.rows, _FAMILY), slice(_FAMILIES)))

    for part, levels in _parts(space, is_solved=is_solved, with_refills=with_refills):
        search_in(part, levels)
    for part in _building_ahead(instance, space, stack(found)):
        search_in(part, _SEARCHED)
    if not length(rows := stack(found)):
        return []
    rows = stack([rows, _evaluated(instance, [*_other_last_orders(space, distinct(rows, _FAMILY))])])
    return Plan.all_in(_listed(take(rows, np.argsort(rows[LIFECYCLE.cost], kind="stable")), required))


def _parts(space: Plans, *, is_solved: bool, with_refills: bool) -> Iterator[tuple[Plans, Sequence[float]]]:
    """Yield the space of day one alone, of direct launches and of parking, each with the levels to search."""
    for orders in (False, True):
        years = tuple(year for year in space.direct.values("last_order_year").tolist() if (year > 0) == orders)
        direct = replace(space.direct, given=space.direct.given | {"last_order_year": Range(years)})
        if direct.size:
            yield replace(space, direct=direct, pools=PoolPlans({})), _SEARCHED
    if not space.pools.size:
        return
    parked, unfilled = replace(space, direct=DirectPlans({})), space.pools.without_refills()
    yield replace(parked, pools=replace(unfilled, dual_points=())), _SEARCHED[::2]
    later = replace(space.pools if with_refills else unfilled, may_stand_alone=False)
    if later.size:
        yield replace(parked, pools=later), _SEARCHED[-1:] if is_solved else _SEARCHED[::2]


def _building_ahead(instance: Instance, space: Plans, found: Columns) -> Iterator[Plans]:
    """Yield the plans that build ahead for the best families of direct launches, if the space has none."""
    if not (can_build_ahead(instance) and length(found)) or is_building_searched(instance):
        return
    rules = building_ranges(instance)
    rules["last_build_year"] = Range(rules["last_build_year"].values[1:])
    direct = take(found, (found["q2"] > 0) & (found["n_parking"] == 0))
    direct = take(direct, np.argsort(direct[LIFECYCLE.cost], kind="stable"))
    for plan in Plan.all_in(distinct(direct, FAMILY))[:_FAMILIES_AHEAD]:
        family = {name: Range((getattr(plan, name),)) for name in FAMILY}
        yield replace(space, direct=DirectPlans(space.direct.given | family | rules), pools=PoolPlans({}))


def _at_level(need: Requirement, level: float) -> Requirement:
    if need.is_service:
        return replace(need, bound=1 - level * (1 - need.bound))
    return replace(need, bound=need.bound * _LOOSER_LIMITS) if level > 1 else need


def _level(rows: Columns, required: tuple[Requirement, ...]) -> Array:
    """Return the least level at which each row is listed."""
    used = [(1 - rows[need.column]) / need.allowance for need in required if need.is_service]
    over = [np.where(need.met(rows[need.column]), 0, _LEVELS[-1]) for need in required if not need.is_service]
    return np.asarray(np.max([*used, *over], axis=0))


def _cutoff(rows: Columns, required: tuple[Requirement, ...]) -> float:
    if not length(rows):
        return np.inf
    costs = rows[LIFECYCLE.cost] + _DEARER * rows["spares_musd"]
    return float(costs[_level(rows, required) <= 1].min(initial=np.inf))


def _other_last_orders(space: Plans, rows: Columns) -> Iterator[Plan]:
    """Yield the plans with a last order from half a year sooner to two years later."""
    years = space.ranges["last_order_year"].values
    for plan in (plan for plan in Plan.all_in(rows) if plan.last_order_year):
        near = (year for year in years if year and -0.5 <= year - plan.last_order_year <= 2)
        yield from (plan.changed(last_order_year=year) for year in near)


def _listed(rows: Columns, required: tuple[Requirement, ...]) -> Columns:
    """Return the first few families at each level, and the first plan of each kind."""
    level, is_near = _level(rows, required), rows[LIFECYCLE.cost] <= _cutoff(rows, required)
    keys = {name: rows[name] for name in _FAMILY} | {"at": np.arange(length(rows))}
    keys["kind"] = np.array([plan.kind for plan in Plan.all_in(rows)])
    kept = [distinct(take(keys, level <= most), ["kind"])["at"] for most in _LEVELS[::2]]
    kept += [distinct(take(keys, is_near & (level <= most)), _FAMILY)["at"][:_FAMILIES] for most in _LEVELS]
    return take(rows, np.unique(np.concatenate(kept)))


def _evaluated(instance: Instance, plans: list[Plan]) -> Columns:
    return evaluate_designs(instance, dict(zip(DESIGN, np.array(plans).T, strict=True))) if plans else {}
