"""The plans near a plan, among them those that the equations leave out."""

import math
from collections.abc import Iterator

from orbitspares.instances.derived import can_build_ahead
from orbitspares.instances.schema import Instance
from orbitspares.precompute.lifecycle.racing.plans import AllPlans, Plan
from orbitspares.precompute.lifecycle.requirements import failures_in_a_life

_STOCKS = ("ground_spares", "parked_spares", "k_r", "k_q", "ground_reorder")


def neighbours(instance: Instance, space: AllPlans, plan: Plan) -> list[Plan]:
    """Return the other plans within the ranges that one move reaches."""
    moves = [*_steps(space, plan), *_other_channels(instance, plan), *_building_ahead(instance, space, plan)]
    return [each for each in dict.fromkeys(map(space.nearest, moves)) if each and each != plan]


def _stepped(space: AllPlans, plan: Plan, **counts: int) -> Plan:
    design = plan.design
    moved = {name: space.stepped(name, design[name], count) for name, count in counts.items() if name in plan.used}
    return plan.changed(**moved)


def _steps(space: AllPlans, plan: Plan) -> Iterator[Plan]:
    """Yield a step in each variable, longer ones in some, and more of one thing for less of another."""
    for way in (-1, 1):
        yield from (_stepped(space, plan, **{name: way}) for name in plan.used)
        yield from (_stepped(space, plan, **{name: 3 * way}) for name in ("last_order_year", "h_parking_km"))
        for name in (name for name in _STOCKS if name in plan.used):
            yield plan.changed(**{name: plan.design[name] * 1.25**way})
            yield from (_stepped(space, plan, **{name: way, "last_order_year": -way * far}) for far in (2, 6))
        yield _stepped(space, plan, r1=way, r2=way)
        yield _stepped(space, plan, plane_spares=way, r1=way, r2=way)


def _other_channels(instance: Instance, plan: Plan) -> Iterator[Plan]:
    """Yield the plan with a channel less, and a pool with the auxiliary launcher beside it."""
    yield from (plan.changed(**dict.fromkeys(names, 0)) for names in (("q2",), ("k_q",), ("n_parking", "k_q")))
    if plan.n_parking and not plan.q2:
        until = plan.last_order_year or instance.years - 1
        yield from (plan.changed(q2=1, r2=plan.r1 - gap, last_order_year=until) for gap in (0, 1))


def _building_ahead(instance: Instance, space: AllPlans, plan: Plan) -> Iterator[Plan]:
    """Yield trades between the first stock and building ahead. A plan that stores all it needs gets a first rule."""
    if plan.builds_ahead:
        yield plan.changed(last_build_year=0, ground_spares=plan.ground_spares + plan.ground_reorder + 1)
        for way in (-1, 1):
            yield _stepped(space, plan, ground_reorder=way, last_build_year=-3 * way)
            yield _stepped(space, plan, ground_spares=way, last_build_year=-way)
    elif plan.ground_spares and plan.last_order_year and can_build_ahead(instance):
        rebuild = instance.ground.rebuild_weeks / instance.problem.weeks_per_year
        load, usual = max(plan.q2, plan.k_q), plan.ground_spares * min(rebuild / plan.last_order_year, 1)
        for stock in (usual + spread * math.sqrt(usual * load) + load for spread in (0, 1, 2)):
            rule = {"ground_reorder": stock - 1, "last_build_year": max(plan.last_order_year - rebuild, 0.25)}
            yield from (
                plan.changed(ground_spares=first, **rule) for first in (stock, (stock + plan.ground_spares) / 2)
            )


def guesses(instance: Instance, space: AllPlans) -> list[Plan]:
    """Return plans of every kind, from modest to generous, for where the equations have none to offer."""
    found, failures, orbits = [], failures_in_a_life(instance), math.ceil(instance.constellation.planes / 4)
    for spares in {1, 2, 4, int(space.values("plane_spares")[-1])}:
        alone = Plan(spares)
        ordering = alone.changed(last_order_year=instance.years, ground_spares=failures)
        direct = ordering.changed(r2=spares - 1, q2=1)
        pool = {"n_parking": orbits, "r1": spares - 1, "parked_spares": 1 + 1.5 * failures / orbits}
        a_year = failures / instance.years / orbits
        refills = {"parked_spares": 2 + 2 * a_year, "k_r": a_year, "k_q": instance.primary.capacity}
        found += [alone, direct, alone.changed(**pool), ordering.changed(**pool | refills), direct.changed(**pool)]
    return [*filter(None, map(space.nearest, found))]
