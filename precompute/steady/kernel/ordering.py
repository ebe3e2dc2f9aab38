"""The simulator's steps that place orders, and that serve them from the parking orbits."""

from typing import Any

import numpy as np

from orbitspares.precompute.compiled.compiler import step
from orbitspares.precompute.steady.kernel import state as t
from orbitspares.precompute.steady.kernel.launches import order_launch
from orbitspares.precompute.steady.kernel.spares import leave
from orbitspares.precompute.steady.kernel.state import NONE, Setup, State, first_order, schedule
from orbitspares.precompute.steady.kernel.stocks import restock


@step
def review(s: Setup, state: State, plane: int) -> bool:
    """Place at most one order of each kind that a plane's stock calls for. Return whether it calls for no more."""
    own = state.planes[plane]
    if _wants_first(s, own):
        _order_first(s, state, plane)
        if _wants_first(s, own):
            return False
    if own.net > s.r2 or not _wants_second(s, state, own):
        return True
    own.triggered = True
    _order_second(s, state, plane)
    return not _wants_second(s, state, own)


@step
def _wants_first(s: Setup, own: Any) -> bool:
    return bool(s.orbits and own.net + own.on_order <= s.r1 and not (s.one_at_a_time and own.on_order))


@step
def _wants_second(s: Setup, state: State, own: Any) -> bool:
    if not s.orbits:
        return bool(s.q2 and own.net + own.on_order <= s.r2)
    if own.triggered or own.oldest == NONE:
        return False
    return bool(state.shell[0].now - first_order(state, own.oldest).placed <= s.window)


@step
def _order_first(s: Setup, state: State, plane: int) -> None:
    shell, own = state.shell[0], state.planes[plane]
    order = first_order(state, shell.placed)
    order.placed, order.plane, order.next, order.is_open = shell.now, plane, NONE, True
    if own.oldest == NONE:
        own.oldest = shell.placed
    else:
        first_order(state, own.newest).next = shell.placed
    own.newest = shell.placed
    own.on_order += s.q1
    shell.placed += 1
    shell.on_order += s.q1
    orbit, wait = _nearest(s, shell, plane)
    shell.tally[t.ORDERS] += 1
    shell.tally[t.NEAREST] += state.orbits[orbit].stock >= s.q1
    if shell.batches:
        _serve_next(s, state, orbit, wait)


@step
def _order_second(s: Setup, state: State, plane: int) -> None:
    shell = state.shell[0]
    order_launch(s, state, t.SECOND, plane, shell.now, s.q2)
    state.planes[plane].on_order += s.q2
    shell.on_order += s.q2
    shell.tally[t.AUXILIARY] += 1


@step
def _nearest(s: Setup, shell: Any, plane: int) -> tuple[int, float]:
    """Return the orbit that lines up with a plane next, and the wait in spacings between orbits."""
    turns = plane * s.spread / s.planes - shell.phase - shell.now / s.revolution
    lag = (turns - np.floor(turns)) * s.orbits
    return int(lag) if lag < s.orbits else 0, lag - int(lag)


@step
def serve_waiting(s: Setup, state: State) -> None:
    """Serve the orders that wait, while there is stock."""
    shell = state.shell[0]
    while shell.batches and shell.served < shell.placed:
        orbit, wait = _nearest(s, shell, first_order(state, shell.served).plane)
        _serve_next(s, state, orbit, wait)


@step
def _serve_next(s: Setup, state: State, orbit: int, wait: float) -> None:
    """Serve the oldest waiting order from the nearest orbit, or from the next to line up that has a batch."""
    shell = state.shell[0]
    while state.orbits[orbit].stock < s.q1:
        orbit, wait = (orbit or s.orbits) - 1, wait + 1
    if s.ageing.is_on:
        _load_oldest(s, state, first_order(state, shell.served), s.planes + orbit)
    schedule(state, shell.now + wait * s.revolution / s.orbits + s.transfer, t.FIRST, shell.served, shell.now)
    shell.served += 1
    shell.in_transit += 1
    shell.tally[t.TRANSFERS] += 1
    shell.batches, shell.parked = shell.batches - 1, shell.parked - s.q1
    state.orbits[orbit].stock -= s.q1
    state.orbits[orbit].position -= s.q1
    restock(s, state, orbit)


@step
def _load_oldest(s: Setup, state: State, order: Any, place: int) -> None:
    """Make a place's oldest spares an order's cargo. They stay chained, oldest first."""
    order.cargo = state.queues[place].oldest
    for _ in range(s.q1):
        leave(state, state.queues[place].oldest)
