"""The plans near a plan. One more spare can cost a whole launch, so many moves change several variables at once."""

import itertools
from collections.abc import Iterator

from orbitspares.instances.derived import main_launcher
from orbitspares.instances.schema import Instance
from orbitspares.precompute.lifecycle.racing.plans import AllPlans, Plan

_WIDE = ("ground_spares", "parked_spares", "k_r", "k_q")  # these also move by a share


def neighbours(instance: Instance, space: AllPlans, plan: Plan) -> list[Plan]:
    """Return the other plans within the ranges that one move reaches."""
    moves = [*_steps(space, plan), *_trades(instance, space, plan), *_other_kinds(instance, plan)]
    if plan.n_parking:
        moves += [*_other_pools(space, plan), *full_launches(instance, plan), *_bought_later(instance, plan)]
    return [each for each in dict.fromkeys(map(space.nearest, moves)) if each and each != plan]


def _stepped(space: AllPlans, plan: Plan, **counts: int) -> Plan:
    design = plan.design
    moved = {name: space.stepped(name, design[name], count) for name, count in counts.items() if name in plan.used}
    return plan.changed(**moved)


def _steps(space: AllPlans, plan: Plan) -> Iterator[Plan]:
    for way in (-1, 1):
        for name in plan.used:
            yield _stepped(space, plan, **{name: way})
            if name in _WIDE:
                yield from (plan.changed(**{name: max(plan.design[name] * by**way, 1)}) for by in (1.15, 1.6))
        yield from (
            _stepped(space, plan, h_parking_km=far * way, n_parking=more * way) for far in (2, 4) for more in (0, 1)
        )
        yield _stepped(space, plan, last_order_year=2 * way)
        yield _stepped(space, plan, r1=way, r2=way)


def _trades(instance: Instance, space: AllPlans, plan: Plan) -> Iterator[Plan]:
    """Yield plans that have more of one thing and less of another."""
    planes = instance.constellation.planes
    for way in (-1, 1):
        for name in ("ground_spares", "parked_spares", "k_r", "k_q"):
            yield from (_stepped(space, plan, **{name: way, "last_order_year": -way * far}) for far in (1, 2))
        yield _stepped(space, plan, ground_spares=way, parked_spares=-way)
        yield _stepped(space, plan, k_r=way, parked_spares=-way)
        yield _stepped(space, plan, k_r=way, k_q=-2 * way)
        for follows in (0, way):
            other = _stepped(space, plan, plane_spares=way, r1=follows, r2=follows)
            for share in (0.5, 1):
                yield other.changed(ground_spares=plan.ground_spares - way * share * planes)
                if plan.n_parking:
                    yield other.changed(parked_spares=plan.parked_spares - way * share * planes / plan.n_parking)
            yield _stepped(space, other, last_order_year=-2 * way)


def _other_kinds(instance: Instance, plan: Plan) -> Iterator[Plan]:
    """Yield the plan with a channel more or less."""
    yield from (plan.changed(**dict.fromkeys(names, 0)) for names in (("q2",), ("k_q",), ("n_parking", "k_q")))
    if plan.q2 and plan.k_q:
        yield from (plan.changed(q2=0, **{name: plan.design[name] + 1}) for name in ("k_r", "last_order_year"))
    if plan.n_parking:
        until = plan.last_order_year or instance.years - 1
        yield from (plan.changed(q2=plan.q2 or 1, r2=plan.r1 - gap, last_order_year=until) for gap in (0, 1))
        yield plan.changed(k_q=instance.primary.capacity, last_order_year=until)


def _other_pools(space: AllPlans, plan: Plan) -> Iterator[Plan]:
    """Yield the same pool in more or fewer orbits."""
    count = plan.n_parking
    for wanted in (count - 1, count + 1, count * 2 / 3, count * 3 / 2):
        orbits = space.stepped("n_parking", wanted, 0)
        each = plan.parked_spares * count / orbits
        for parked in (each // 1, each // 1 + 1):
            yield plan.changed(n_parking=orbits, parked_spares=parked, k_r=plan.k_r * count / orbits)
    for factor, way in ((2, -1), (1.5, -1), (0.5, 1)):  # more orbits come by sooner, so a plane can order later
        pool = {"n_parking": count * factor, "parked_spares": plan.parked_spares / factor, "k_r": plan.k_r / factor}
        yield _stepped(space, plan, r1=way, r2=way).changed(**pool)


def full_launches(instance: Instance, plan: Plan, further: tuple[int, ...] = (-1, 0, 1)) -> Iterator[Plan]:
    """Yield pools that fill day one's last launch as well as they can, with so many further launches."""
    capacity = main_launcher(instance).capacity
    in_planes = instance.slots + instance.constellation.planes * plan.plane_spares
    launches = -(-(in_planes + plan.n_parking * plan.parked_spares) // capacity)
    counts = range(max(plan.n_parking - 3, 1), plan.n_parking + 4)
    for seats in ((launches + more) * capacity - in_planes for more in further):
        fitting = sorted(counts, key=lambda orbits: (seats % orbits, abs(orbits - plan.n_parking)))
        for orbits in (plan.n_parking, *fitting[:2]) if seats >= 0 else ():
            yield plan.changed(n_parking=orbits, parked_spares=seats // orbits)


def _bought_later(instance: Instance, plan: Plan) -> Iterator[Plan]:
    """Yield plans with a launch less on day one, and a channel more to make up for it."""
    until = plan.last_order_year or 0.8 * instance.years
    in_two_orbits = plan.changed(n_parking=2, parked_spares=plan.parked_spares * plan.n_parking // 2)
    for pool in (plan, in_two_orbits):
        for smaller in itertools.islice(full_launches(instance, pool, (-1,)), 2):
            yield smaller.changed(last_order_year=until, k_q=plan.k_q or instance.primary.capacity / 2)
            if not plan.q2:
                yield smaller.changed(last_order_year=until, q2=1, r2=plan.r1)
