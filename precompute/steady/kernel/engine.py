"""The event loop, with one function for each kind of event."""

from typing import Any

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.compiled.agenda import drop_first
from orbitspares.precompute.compiled.compiler import as_record, entry, step
from orbitspares.precompute.steady.kernel import state as t
from orbitspares.precompute.steady.kernel.ageing import new_life, on_retirement
from orbitspares.precompute.steady.kernel.launches import flies
from orbitspares.precompute.steady.kernel.ordering import review, serve_waiting
from orbitspares.precompute.steady.kernel.spares import join, leave, look_ahead, new_spare, put_to_work, write_off
from orbitspares.precompute.steady.kernel.start import empty_state, fill
from orbitspares.precompute.steady.kernel.state import (
    NONE,
    PLAIN_START,
    InitialState,
    Setup,
    State,
    first_order,
    has_room,
    with_more_room,
)
from orbitspares.precompute.steady.kernel.stocks import change_parked_stock, change_plane_stock, level, restock

# Batches that wait for one alignment arrive together, but rounding spreads their times by about 1e-15 of the clock.
_AN_INSTANT = 1 + 1e-13


def run(s: Setup, run_years: int, rng: np.random.Generator, initial: InitialState = PLAIN_START) -> Array:
    """Return the tallies of one run, indexed [year, tally]. Row 0 is the warm-up."""
    return run_with_levels(s, initial, run_years, 0, 1, rng, rng)[0]


def run_with_levels(
    s: Setup,
    initial: InitialState,
    run_years: int,
    top: int,
    depth: int,
    failing: np.random.Generator,
    launching: np.random.Generator,
) -> tuple[Array, Array]:
    """Return the tallies, and each year's `State.levels`: `depth` of them from `top` down."""
    state, stocks = empty_state(s, initial, np.zeros((2, depth)), top, failing, launching)
    tallies, levels = np.zeros((run_years + 1, t.TALLIES)), np.zeros((run_years + 1, 2, depth))
    # Numba is slow to find the type of a tuple that holds a generator, so those two go by themselves.
    while not _run_on(as_record(s), state[:-2], failing, launching, initial, stocks, tallies, levels):
        state = with_more_room(s, state)
    return tallies, levels


@entry
def _run_on(
    s: Setup,
    arrays: Any,
    failing: np.random.Generator,
    launching: np.random.Generator,
    initial: InitialState,
    stocks: Array,
    tallies: Array,
    levels: Array,
) -> bool:
    """Start a run, or go on with it. Return False if the state needs more room."""
    state = State(*arrays, failing, launching)  # type: ignore[call-arg]
    shell = state.shell[0]
    if shell.row == NONE:
        fill(s, state, initial, stocks)
        shell.row = 0
    while shell.row < len(tallies):
        if not _run_until(s, state, s.warm_up + shell.row * s.year):
            return False
        shell.tally[t.NET_AT_END], shell.tally[t.SERVING_AT_END] = shell.on_hand - shell.backorders, shell.serving
        shell.tally[t.PARKED_AT_END] = shell.batches
        shell.tally[t.PARKED] /= max(s.q1, 1)  # from satellites to batches
        for column in range(t.TALLIES):
            tallies[shell.row, column], shell.tally[column] = shell.tally[column], 0
        for kind in range(2):
            for at in range(levels.shape[2]):
                levels[shell.row, kind, at], state.levels[kind, at] = state.levels[kind, at], 0
        shell.tally[t.MOST_SHORT] = shell.backorders
        shell.row += 1
    return True


@step
def _run_until(s: Setup, state: State, end: float) -> bool:
    """Take the events in turn, and review the planes after each instant. Return False if the state needs more room."""
    shell = state.shell[0]
    while has_room(s, state):
        if shell.due != NONE and min(shell.next_failure, state.agenda[0].time) > shell.now * _AN_INSTANT:
            plane = state.planes[shell.due]
            if review(s, state, shell.due):
                plane.is_due, shell.due = False, plane.next_due
            if shell.due != NONE:
                continue
        _pass_time(shell, min(shell.next_failure, state.agenda[0].time, end))
        if shell.now == end:
            return True
        shell.tally[t.EVENTS] += 1
        if shell.now == shell.next_failure:
            struck = _next_to_fail(s, state)
            if not _strikes_an_empty_slot(s, state, struck):
                _on_failure(s, state, struck)
        else:
            _on_agenda(s, state)
    return False


@step
def _on_agenda(s: Setup, state: State) -> None:
    """Take the first event off the agenda."""
    shell, event = state.shell[0], state.agenda[0]
    kind, who, since, load = int(event.kind), event.who, event.since, int(event.load)
    drop_first(state.agenda, shell.events)
    shell.events -= 1
    if kind == t.FIRST:
        _on_transfer(s, state, who)
    elif kind == t.FAILURE:
        _use_oldest_spare(s, state, who)
        _on_failure(s, state, who)
    elif kind == t.RETIREMENT:
        on_retirement(s, state, who)
    elif kind == t.SPARE_END:
        _on_spare_end(s, state, who)
    elif kind == t.LOOK_AHEAD:
        look_ahead(s, state)
    elif flies(s, state, kind, who, since, load):
        if kind == t.SECOND:
            _deliver(s, state, who, load, since, NONE)
        elif kind == t.LAUNCH:
            _on_primary_launch(s, state, who, load)


@step
def _pass_time(shell: Any, until: float) -> None:
    elapsed, shell.now = until - shell.now, until
    shell.tally[t.ON_HAND] += elapsed * shell.on_hand
    shell.tally[t.BACKORDERS] += elapsed * shell.backorders
    shell.tally[t.ON_ORDER] += elapsed * shell.on_order
    shell.tally[t.PARKED] += elapsed * shell.parked
    shell.tally[t.IN_TRANSIT] += elapsed * shell.in_transit
    shell.tally[t.SHORT] += elapsed * shell.short
    shell.tally[t.ANY_SHORT] += elapsed * (shell.short > 0)


@step
def _next_to_fail(s: Setup, state: State) -> int:
    """Return the plane of a failure at the constant rate, and draw the time of the one after."""
    state.shell[0].next_failure += 1 / (s.planes * s.plane_rate) * state.failing.standard_exponential()
    return int(state.failing.random() * s.planes)


@step
def _strikes_an_empty_slot(s: Setup, state: State, plane: int) -> bool:
    """Thin a plane's failures to those of its working satellites, if the setup gives its slots."""
    empty = -state.planes[plane].net
    return bool(s.slots > 0 and empty > 0 and state.failing.random() * s.slots < empty)


@step
def _on_failure(s: Setup, state: State, plane: int) -> None:
    """A satellite in a slot fails."""
    shell = state.shell[0]
    shell.tally[t.FAILURES] += 1
    shell.tally[t.FILLED] += state.planes[plane].net > 0
    state.levels[0, level(state, plane)] += 1
    change_plane_stock(s, state, plane, -1)


@step
def _use_oldest_spare(s: Setup, state: State, plane: int) -> None:
    state.shell[0].serving -= 1
    oldest = state.queues[plane].oldest
    if oldest != NONE:
        leave(state, oldest)
        put_to_work(s, state, oldest, plane)


@step
def _on_spare_end(s: Setup, state: State, number: int) -> None:
    """A spare fails or reaches its design life, unless it was used first. One in a transfer is found out on arrival."""
    place = state.spares[number].place
    if state.spares[number].ends != state.shell[0].now or place == NONE:
        return
    leave(state, number)
    write_off(s, state, number)
    if place < s.planes:
        change_plane_stock(s, state, place, -1)
    else:
        change_parked_stock(s, state, place - s.planes, -1)
        _replace_parked(s, state, place - s.planes)


@step
def _replace_parked(s: Setup, state: State, orbit: int) -> None:
    state.shell[0].tally[t.PARKED_LOSSES] += 1
    state.orbits[orbit].position -= 1
    restock(s, state, orbit)


@step
def _on_transfer(s: Setup, state: State, number: int) -> None:
    """A batch from parking reaches its plane."""
    shell, order = state.shell[0], first_order(state, number)
    plane = state.planes[order.plane]
    order.is_open = False
    shell.in_transit -= 1
    while plane.oldest != NONE and not first_order(state, plane.oldest).is_open:
        plane.oldest, plane.triggered = first_order(state, plane.oldest).next, False
    while shell.closed < shell.placed and not first_order(state, shell.closed).is_open:
        shell.closed += 1
    _deliver(s, state, order.plane, s.q1, order.placed, order.cargo)


@step
def _on_primary_launch(s: Setup, state: State, orbit: int, load: int) -> None:
    """A launch reaches its parking orbit, and serves the orders that wait."""
    alive = load
    for _ in range(load if s.ageing.is_on else 0):
        number = new_spare(s, state, 0.0, new_life(s, state))
        if state.spares[number].ends > state.shell[0].now:
            join(state, number, s.planes + orbit)
        else:
            alive -= 1
            write_off(s, state, number)
            _replace_parked(s, state, orbit)
    change_parked_stock(s, state, orbit, alive)
    state.shell[0].tally[t.LANDED] += load // s.q1
    serve_waiting(s, state)


@step
def _deliver(s: Setup, state: State, plane: int, satellites: int, placed: float, cargo: int) -> None:
    """Satellites reach a plane: a cargo from parking, or new ones."""
    shell = state.shell[0]
    state.planes[plane].on_order -= satellites
    shell.on_order -= satellites
    shell.tally[t.DELIVERED] += satellites
    shell.tally[t.DELIVERY_WEEKS] += satellites * (shell.now - placed)
    change_plane_stock(s, state, plane, _unload(s, state, plane, satellites, cargo) if s.ageing.is_on else satellites)


@step
def _unload(s: Setup, state: State, plane: int, satellites: int, cargo: int) -> int:
    """Fill a plane's empty slots from a delivery, and keep the rest as spares. Return how many arrived alive."""
    alive, is_new = 0, cargo == NONE
    for _ in range(satellites):
        number = new_spare(s, state, 0.0, new_life(s, state)) if is_new else cargo
        cargo = state.spares[number].younger
        if state.spares[number].ends <= state.shell[0].now:
            write_off(s, state, number)
            continue
        if state.planes[plane].net + alive < 0:
            put_to_work(s, state, number, plane)
        else:
            join(state, number, plane)
        alive += 1
    return alive
