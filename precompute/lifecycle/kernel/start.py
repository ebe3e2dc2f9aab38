"""A life at time 0: the starting fleet, and the plan's own spares."""

import math
from typing import Any

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.compiled.agenda import drop_first
from orbitspares.precompute.compiled.compiler import step
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.kernel.accounts import change_empty_slots
from orbitspares.precompute.lifecycle.kernel.records import NONE, Life, Room, Start
from orbitspares.precompute.lifecycle.kernel.stocks import (
    age_at,
    exponential,
    new_spare,
    receive,
    schedule,
)

_NEVER = -(2**62)  # a position that no plane falls to
_AFTER_DAY_ONE = 1e-12  # the first orders wait until all that is dead on day one is known


@step
def draw_first_failures(rules: Any, start: Start, room: Room, random: np.random.Generator) -> None:
    """List the failures of the satellites that work at time 0. The agenda holds the next one of each cohort."""
    shell, agenda, planes, count = room.shell, room.agenda, start.planes_of_working, 0
    shell.events, agenda[0].time = 0, math.inf
    for at in range(len(start.working)):
        cohort = start.working[at]
        _draw_next(rules, shell, agenda, cohort, at, cohort.satellites, -cohort.dead, random)
    while shell.events:
        at, left, hazard = agenda[0].who, agenda[0].load - 1, agenda[0].since
        cohort, failure = start.working[at], room.first_failures[count]
        chosen, last = cohort.place + int(random.random() * (left + 1)), cohort.place + left
        failure.time, failure.plane = agenda[0].time, planes[chosen]
        planes[chosen], planes[last] = planes[last], planes[chosen]
        drop_first(agenda, shell.events)
        shell.events, count = shell.events - 1, count + 1
        _draw_next(rules, shell, agenda, cohort, at, left, hazard, random)
    room.first_failures[count].time = math.inf


@step
def _draw_next(
    rules: Any, shell: Any, agenda: Array, cohort: Any, at: int, left: int, hazard: float, random: np.random.Generator
) -> None:
    """Schedule the first failure among those `left` of a cohort, who have each taken so much hazard since time 0."""
    hazard += exponential(random) / left if left else math.inf
    if hazard < shell.pace * cohort.risk:
        age = age_at(rules, cohort.hazard + hazard / shell.pace) if hazard > 0 else cohort.age
        schedule(shell, agenda, max(age - cohort.age, 0.0), t.FAILURE, at, left, hazard)


@step
def deploy(life: Life, start: Start) -> None:
    """Forget the last life. Put the spares in their places, and what is on its way on the agenda."""
    rules, plan, shell = life.rules, life.plan, life.shell
    shell.events = shell.spares = shell.served = shell.queued = shell.failed = 0
    shell.empty_slots = shell.short = shell.most_empty = 0
    shell.counted_until = shell.grounded_until[t.PRIMARY_LAUNCHER] = shell.grounded_until[t.AUXILIARY_LAUNCHER] = 0.0
    life.agenda[0].time, shell.building, shell.luck = math.inf, plan.ground_spares, exponential(life.random)

    plane_trigger = max(plan.r1 if plan.n_parking else _NEVER, plan.r2 if plan.q2 else _NEVER)
    for place in range(rules.planes + plan.n_parking):
        own, is_plane = life.places[place], place < rules.planes
        own.net, own.position, own.oldest, own.youngest = 0, 0, NONE, NONE
        own.trigger = plane_trigger if is_plane else plan.k_r
        if is_plane and start.empty_slots[place]:
            own.position = -start.empty_slots[place]
            change_empty_slots(life, own, start.empty_slots[place])
    for at in range(len(start.waiting)):
        _add(life, start.waiting[at].place, start.waiting[at].satellites, start.waiting[at])
    for place in range(rules.planes + plan.n_parking):
        _add(life, place, plan.plane_spares if place < rules.planes else plan.parked_spares, start.deployed)

    for at in range(len(start.booked)):
        booking = start.booked[at]
        life.places[booking.place].position += booking.satellites
        due = booking.due + rules.mean_wait[t.AUXILIARY_LAUNCHER] * exponential(life.random)
        schedule(shell, life.agenda, due, t.LAUNCH, booking.place, booking.satellites, 0.0)
    schedule(shell, life.agenda, rules.build, t.BUILT, 0, 0, 0.0)
    schedule(shell, life.agenda, _AFTER_DAY_ONE, t.FIRST_ORDERS, 0, 0, 0.0)


@step
def _add(life: Life, place: int, count: int, cohort: Any) -> None:
    life.places[place].position += count
    for _ in range(count):
        receive(life, place, new_spare(life, cohort))
