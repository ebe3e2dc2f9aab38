"""A life at time 0: the starting fleet, and the plan's own spares."""

import math
from typing import Any

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.compiled.agenda import drop_first
from orbitspares.precompute.compiled.compiler import step
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.kernel.accounts import change_empty_slots
from orbitspares.precompute.lifecycle.kernel.records import NEVER, NONE, Life, Room, Start
from orbitspares.precompute.lifecycle.kernel.stocks import (
    age_at,
    new_spare,
    receive,
    schedule,
)

_AFTER_DAY_ONE = 1e-12  # the first orders wait until all that is dead on day one is known


@step
def draw_first_failures(rules: Any, start: Start, room: Room, random: np.random.Generator) -> None:
    """List the failures of the satellites that work at time 0, in order."""
    failures, planes, pace, count = room.first_failures, start.planes_of_working, room.shell.pace, 0
    for at in range(len(start.working)):
        cohort = start.working[at]
        hazard = -cohort.dead  # that each of those left has taken since time 0
        for left in range(cohort.satellites, 0, -1):
            hazard += random.standard_exponential() / left
            if hazard >= pace * cohort.risk:
                break
            age = age_at(rules, cohort.hazard + hazard / pace) if hazard > 0 else cohort.age
            chosen, last = cohort.place + int(random.random() * left), cohort.place + left - 1
            failures[count].time, failures[count].plane = max(age - cohort.age, 0.0), planes[chosen]
            planes[chosen], planes[last], count = planes[last], planes[chosen], count + 1
    failures[count].time = math.inf
    if len(start.working) > 1:
        _sort(failures, count, room.shell, room.agenda)


@step
def _sort(failures: Array, count: int, shell: Any, agenda: Array) -> None:
    """Sort so many failures by time, on the agenda's heap."""
    shell.events = 0
    for at in range(count):
        schedule(shell, agenda, failures[at].time, t.FAILURE, failures[at].plane, 0, 0.0)
    for at in range(count):
        failures[at].time, failures[at].plane = agenda[0].time, agenda[0].who
        drop_first(agenda, count - at)


@step
def deploy(life: Life, start: Start) -> None:
    """Forget the last life. Put the spares in their places, and what is on its way on the agenda."""
    rules, plan, shell = life.rules, life.plan, life.shell
    shell.events = shell.spares = shell.served = shell.queued = shell.failed = 0
    shell.empty_slots = shell.short = shell.most_empty = shell.first_ahead = shell.stop_ahead = 0
    shell.counted_until = shell.grounded_until[t.PRIMARY_LAUNCHER] = shell.grounded_until[t.AUXILIARY_LAUNCHER] = 0.0
    life.agenda[0].time, shell.building, shell.luck = math.inf, plan.ground_spares, life.random.standard_exponential()

    plane_trigger = max(plan.r1 if plan.n_parking else NEVER, plan.r2 if plan.q2 else NEVER)
    for place in range(rules.planes + plan.n_parking):
        own, is_plane = life.places[place], place < rules.planes
        own.net, own.position, own.oldest, own.youngest = 0, 0, NONE, NONE
        own.trigger = plane_trigger if is_plane else plan.k_r
        if is_plane and start.empty_slots[place]:
            own.position = -start.empty_slots[place]
            change_empty_slots(life, own, start.empty_slots[place])
    for at in range(len(start.waiting) + rules.planes + plan.n_parking):  # the fleet's spares, and then the plan's
        if at < len(start.waiting):
            cohort = start.waiting[at]
            place, count = cohort.place, cohort.satellites
        else:
            cohort, place = start.deployed, at - len(start.waiting)
            count = plan.plane_spares if place < rules.planes else plan.parked_spares
        life.places[place].position += count
        for _ in range(count):
            receive(life, place, new_spare(life, cohort))

    for at in range(len(start.booked)):
        booking = start.booked[at]
        life.places[booking.place].position += booking.satellites
        due = booking.due + rules.mean_wait[t.AUXILIARY_LAUNCHER] * life.random.standard_exponential()
        schedule(shell, life.agenda, due, t.LAUNCH, booking.place, booking.satellites, 0.0)
    if plan.ground_spares:
        schedule(shell, life.agenda, rules.build, t.BUILT, 0, NONE, 0.0)
    schedule(shell, life.agenda, _AFTER_DAY_ONE, t.FIRST_ORDERS, 0, 0, 0.0)
