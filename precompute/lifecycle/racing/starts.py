"""The plans from which a search starts: the equations' best, and guesses at plans with parking orbits."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from orbitspares.instances.derived import with_problem
from orbitspares.instances.errors import InputError
from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import distinct, length
from orbitspares.precompute.lifecycle.search.defaults import losses
from orbitspares.precompute.lifecycle.equations.plane import FAMILY
from orbitspares.precompute.lifecycle.racing.moves import full_launches
from orbitspares.precompute.lifecycle.racing.plans import AllPlans, Plan
from orbitspares.precompute.lifecycle.search.enumeration import search
from orbitspares.precompute.lifecycle.search.space import search_space
from orbitspares.precompute.orbits import route
from orbitspares.precompute.poisson import mass, quantile
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.search.objectives import Objective
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.simulation.simulator import Question
from orbitspares.precompute.tables.rows import row_at
from orbitspares.precompute.workers import Workers

_FAMILIES = 6
_ORBITS = (1, 2, 4, 7, 12, 20)


def starts(question: Question, space: AllPlans, workers: Workers) -> list[Plan]:
    """Return plans of every kind, within the ranges."""
    instance = question.instance
    direct = _best_by_the_equations(instance, question.required, workers)
    guess = Plan(1, last_order_year=instance.years, r2=0, q2=1)
    most = space.values("plane_spares")[-1]
    found = [*direct, guess, *(Plan(int(most) - fewer) for fewer in range(4))]
    if not direct:  # nothing may hold, and then the closest plan is one with as much as the ranges allow
        found.append(guess.changed(plane_spares=most, ground_spares=math.inf, r2=most - 1))
    if set(space.rules) != {"direct"}:
        ordering = next((plan for plan in direct if plan.q2), guess)
        altitudes = space.values("h_parking_km")
        shares = (0, 0.2, 0.4, 0.6) if instance.satellite.drag_area_m2 else (0, 1 / 3)
        for altitude in sorted({altitudes[int(share * len(altitudes))] for share in shares}):
            for orbits in sorted({space.stepped("n_parking", count, 0) for count in _ORBITS}):
                guesses = list(filter(None, map(space.nearest, _parked(question, int(orbits), altitude, ordering))))
                found += [*guesses, *(next(full_launches(instance, plan, (0,))) for plan in guesses)]
    return list(dict.fromkeys(filter(None, map(space.nearest, found))))


def _best_by_the_equations(instance: Instance, required: tuple[Requirement, ...], workers: Workers) -> list[Plan]:
    """Return the cheapest plan of each of the best few families."""
    direct = with_problem(instance, strategy="direct")
    same_family = {(name, way) for name in FAMILY for way in ("<=", ">=")}
    by_family = frozenset({(LIFECYCLE.cost, "<="), *same_family})
    objective = Objective(direct, required, Reduction(by_family, _FAMILIES), prune=True)
    try:
        found = search(objective, search_space(direct), replace(workers, progress=None))
    except InputError:  # the ranges leave the equations no plan
        return []
    rows = distinct(objective.best(found.incumbents.rows), FAMILY)
    return [Plan.of(row_at(direct, rows, at)["design"]) for at in range(length(rows))]


def _parked(question: Question, orbits: int, altitude: float, ordering: Plan) -> Iterator[Plan]:
    """Yield plans whose planes cover the trip from parking, and whose pool covers what they then take."""
    instance = question.instance
    planes, year, demand = instance.constellation.planes, instance.problem.weeks_per_year, losses(instance, 1.0)
    last_year = demand.total - float(demand.at(np.array(instance.years - 1.0)))
    on_the_trip = last_year * route(instance, altitude).trip_weeks(orbits) / year
    enough = quantile(min(on_the_trip, demand.total), _allowed_for_a_plane(question)) - 1
    counts = np.arange(quantile(demand.total, 1e-6) + 1)
    for spares, r1 in ((enough + 2, enough), (enough, enough - 1), (enough + 1, enough)):
        taken = planes * float(np.maximum(counts - (spares - r1 - 1), 0) @ mass(counts, np.array([demand.total]))[:, 0])
        pool = Plan(spares, n_parking=orbits, h_parking_km=altitude, r1=r1)
        yield pool.changed(parked_spares=math.ceil((1.1 * taken + math.sqrt(taken)) / orbits))

        lead = (instance.primary.mean_lead + instance.primary.mean_wait) / year
        reserve, load = planes * last_year * lead / orbits, min(instance.primary.capacity, taken / orbits / 2 + 1)
        until = max(instance.years - lead - orbits * load / planes / max(last_year, 1e-9) / 2, instance.years / 2)
        stored = 0 if instance.ground.can_rebuild and not instance.ground.rebuild_weeks else taken
        refills = {"k_r": reserve, "k_q": load, "last_order_year": until, "ground_spares": stored}
        yield pool.changed(parked_spares=reserve + load / 2, **refills)
        yield pool.changed(parked_spares=reserve + load, **refills | {"ground_spares": stored / 3})

    small = {"q2": ordering.q2, "r2": min(ordering.r2, r1), "last_order_year": ordering.last_order_year}
    yield pool.changed(parked_spares=0.8 * taken / orbits, ground_spares=ordering.ground_spares / 2, **small)
    seats = -(instance.slots + planes * ordering.plane_spares) % instance.primary.capacity
    yield ordering.changed(
        n_parking=orbits, h_parking_km=altitude, parked_spares=max(seats // orbits, 1), r1=ordering.r2 + 1
    )


def _allowed_for_a_plane(question: Question) -> float:
    """Return about how much of the time the requirements let one plane be short."""
    shell = question.instance.constellation
    scale = {"slot_availability": shell.satellites_per_plane, "constellation_availability": 1 / shell.planes}
    scale["fill_rate_plane"] = 0.2
    shares = ((1 - need.bound) * scale.get(need.column, 1) for need in question.required if need.is_service)
    return min(max(min(shares, default=1), 1e-9), 0.3)
