"""The event loop, with one function for each kind of event."""

import math
from typing import Any

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.compiled.agenda import drop_first
from orbitspares.precompute.compiled.compiler import entry, step
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.kernel.accounts import change_empty_slots, count_shortage, hold, set_clock
from orbitspares.precompute.lifecycle.kernel.orders import build_ahead, order_launch, place_orders
from orbitspares.precompute.lifecycle.kernel.records import NONE, Life, Room, Start
from orbitspares.precompute.lifecycle.kernel.start import deploy, draw_first_failures
from orbitspares.precompute.lifecycle.kernel.stocks import life_left, new_spare, receive, schedule, take_oldest


@entry
def fly(
    rules: Any,
    start: Start,
    plans: Array,
    rows: Array,
    paces: Array,
    tallies: Array,
    room: Room,
    shared_random: np.random.Generator,
    random: np.random.Generator,
) -> None:
    """Fly every plan through some lives, and add to the `tallies`, which are indexed [plan, row, year, tally].

    With more entries than years, each "year" of the tallies is an equal part of one.

    rows, paces: for each life, its row of the tallies, and what multiplies its hazards.
    shared_random: it draws the failures of the starting fleet alone, so that every plan meets the same ones.
    """
    shell, parts = room.shell, tallies.shape[2] / rules.end
    a_years_discount = math.exp(-rules.force_of_interest / parts)
    for at in range(len(rows)):
        shell.pace, shell.phase = paces[at], shared_random.random()
        draw_first_failures(rules, start, room, shared_random)
        for which in range(len(plans)):
            shell.held[t.IN_PLANES] = shell.held[t.PARKED] = shell.held[t.IN_TRANSIT] = 0
            shell.held[t.STORED], discount_at_end = rules.ground, 1.0
            for year in range(tallies.shape[2]):
                tally, discount_at_end = tallies[which, rows[at], year], discount_at_end * a_years_discount
                life = Life(
                    rules,
                    plans[which],
                    shell,
                    room.places,
                    room.spares,
                    room.agenda,
                    room.queue,
                    room.ahead,
                    tally,
                    random,
                )
                end = (year + 1) / parts
                _open_year(life, year / parts, end, discount_at_end)
                if year == 0:
                    deploy(life, start)
                _take_events(life, room.first_failures, start.launched_later, end, discount_at_end)
                _close_year(life, end)
            for number in range(shell.spares if plans[which].n_parking else 0):
                spare = room.spares[number]
                if spare.parked < rules.end:
                    year, part = divmod(int((spare.left - spare.parked - 1e-9) * t.PARTS_OF_A_YEAR), t.PARTS_OF_A_YEAR)
                    tallies[which, rows[at], year, t.WAITED + part] += 1


@step
def _open_year(life: Life, start: float, end: float, discount_at_end: float) -> None:
    shell = life.shell
    set_clock(life.rules, shell, start, end, discount_at_end)
    for stock in range(t.IN_PLANES, t.STORED + 1):
        life.tally[stock] += shell.held[stock] * shell.year_left
        life.tally[stock + t.PRESENT] += shell.held[stock] * shell.present_year_left
    shell.most_empty = shell.empty_slots


@step
def _close_year(life: Life, end: float) -> None:
    shell = life.shell
    shell.now = end
    count_shortage(life.rules, shell, life.tally)
    life.tally[t.LIVES] += 1
    life.tally[t.MOST_EMPTY] += shell.most_empty
    life.tally[t.RAN_OUT] += shell.held[t.STORED] + shell.building + shell.stop_ahead == shell.first_ahead


@step
def _take_events(life: Life, first_failures: Array, launched: Any, end: float, discount_at_end: float) -> None:
    """Take a year's events in turn, and after each the orders that it calls for."""
    rules, shell = life.rules, life.shell
    while True:
        failure, event = first_failures[shell.failed], life.agenda[0]
        now = min(failure.time, event.time)
        if now >= end:
            return
        if failure.time == now:
            kind, place, load, since = t.FAILURE, failure.plane, 0, 0.0
            shell.failed += 1
        else:
            kind, place, load, since = int(event.kind), event.who, int(event.load), event.since
            drop_first(life.agenda, shell.events)
            shell.events -= 1
        set_clock(rules, shell, now, end, discount_at_end)

        first, stop = place, place + 1  # the places to review
        if kind == t.FAILURE:
            _on_failure(life, place)
        elif kind == t.LAUNCH:
            _on_launch(life, place, load, since, launched)
            if place >= rules.planes and life.plan.q2:  # planes that found the pool empty have not queued
                first = 0
        elif kind == t.TRANSFER:
            hold(shell, life.tally, t.IN_TRANSIT, -1.0)
            receive(life, place, load)
        elif kind == t.SPARE_DEATH:
            _on_spare_death(life, place, load)
        elif kind == t.BUILT:
            _on_built(life, load)
        else:
            first, stop = 0, rules.planes + life.plan.n_parking
        may_order = life.places[place].position <= life.places[place].trigger
        if now > 0 and (may_order or place >= rules.planes or kind == t.FIRST_ORDERS):
            place_orders(life, first, stop)
        if 0 < now < life.plan.last_build_year:
            build_ahead(life)


@step
def _on_failure(life: Life, plane: int) -> None:
    """A satellite in a slot fails, and the plane's oldest spare takes its place."""
    rules, shell, own = life.rules, life.shell, life.places[plane]
    life.tally[t.FAILURES] += 1
    own.position -= 1
    if own.net > 0:
        hold(shell, life.tally, t.IN_PLANES, -1.0)
        left = life_left(rules, shell, life.spares[take_oldest(life.spares, own)])
        if shell.now + left < rules.end:
            schedule(shell, life.agenda, shell.now + max(left, 0.0), t.FAILURE, plane, 0, 0.0)
    else:
        life.tally[t.UNFILLED] += 1
        change_empty_slots(life, own, 1)


@step
def _on_spare_death(life: Life, place: int, number: int) -> None:
    """A spare dies, unless it has left the place. One in a transfer is found out on arrival."""
    own, spare = life.places[place], life.spares[number]
    if spare.place == place:
        spare.place, own.net, own.position = NONE, own.net - 1, own.position - 1
        spare.left = min(spare.left, life.shell.now)
        life.tally[t.FAILED_SPARES] += 1
        hold(life.shell, life.tally, t.IN_PLANES if place < life.rules.planes else t.PARKED, -1.0)


@step
def _on_built(life: Life, number: int) -> None:
    """The plan's ground spares are ready, or else one that was built ahead. Those that no launch took are stored."""
    shell, ready = life.shell, 0
    if number == NONE:
        ready, shell.building = shell.building, 0
    elif number >= shell.first_ahead:  # those before it are ready too
        ready, shell.first_ahead = number + 1 - shell.first_ahead, number + 1
    hold(shell, life.tally, t.STORED, float(ready))


@step
def _on_launch(life: Life, place: int, load: int, since: float, launched: Any) -> None:
    """A launch is due. It waits for a stand-down, or is lost and ordered again, or reaches its place."""
    rules, shell = life.rules, life.shell
    launcher = t.AUXILIARY_LAUNCHER if place < rules.planes else t.PRIMARY_LAUNCHER
    if shell.now < shell.grounded_until[launcher]:
        # The launches that wait for one stand-down go in the order in which they were ordered.
        resumes = shell.grounded_until[launcher] + 1e-9 * (1 + since)
        schedule(shell, life.agenda, resumes, t.LAUNCH, place, load, since)
        return
    life.tally[t.LAUNCHED] += load
    if rules.success[launcher] < 1 and life.random.random() >= rules.success[launcher]:
        shell.grounded_until[launcher] = shell.now + rules.stand_down[launcher]
        life.places[place].position -= load - order_launch(life, place, load, since)
    else:
        life.tally[t.REFILLED] += load * (place >= rules.planes)
        for _ in range(load):
            receive(life, place, new_spare(life, launched))
