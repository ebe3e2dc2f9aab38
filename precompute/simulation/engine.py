"""The compiled event loop, with one function for each kind of event. docs/validation.md states its rules."""

from typing import Any

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.simulation import state as t
from orbitspares.precompute.simulation.ageing import on_retirement, unload, use_oldest_spare
from orbitspares.precompute.simulation.agenda import drop_first
from orbitspares.precompute.simulation.compiled import entry, step
from orbitspares.precompute.simulation.launches import flies, lead_time
from orbitspares.precompute.simulation.state import (
    PLAIN_START,
    InitialState,
    Setup,
    State,
    first_order,
    has_room,
    schedule,
    start,
    with_more_room,
)


def run(s: Setup, years: int, rng: np.random.Generator, initial: InitialState = PLAIN_START) -> Array:
    """Return the tallies of one run, indexed [year, tally]. Row 0 is the warm-up."""
    return run_with_levels(s, initial, years, 0, 1, rng, rng)[0]


@entry
def run_with_levels(
    s: Setup,
    initial: InitialState,
    years: int,
    top: int,
    depth: int,
    failing: np.random.Generator,
    launching: np.random.Generator,
) -> tuple[Array, Array]:
    """Return the tallies, and each year's `State.levels`: `depth` of them from `top` down."""
    state = start(s, initial, np.zeros((2, depth)), top, failing, launching)
    tallies, levels = np.zeros((years + 1, t.TALLIES)), np.zeros((years + 1, 2, depth))
    for year in range(years + 1):
        shell = state.shell[0]
        shell.tally[t.MOST_SHORT] = shell.backorders
        while not _run_until(s, state, s.warm_up + year * s.year):
            state = with_more_room(state)
        shell.tally[t.NET_AT_END], shell.tally[t.PARKED_AT_END] = shell.on_hand - shell.backorders, shell.parked
        shell.tally[t.SERVING_AT_END] = shell.serving
        for column in range(t.TALLIES):
            tallies[year, column], shell.tally[column] = shell.tally[column], 0
        for kind, level in np.ndindex(2, depth):
            levels[year, kind, level], state.levels[kind, level] = state.levels[kind, level], 0
    return tallies, levels


@step
def _run_until(s: Setup, state: State, end: float) -> bool:
    """Take the events in turn. Return False if the state needs more room first."""
    shell = state.shell[0]
    while has_room(s, state):
        _pass_time(shell, min(shell.next_failure, state.agenda[0].time, end))
        if shell.now == end:
            return True
        shell.tally[t.EVENTS] += 1
        plane = (
            _on_failure(s, state, _next_to_fail(s, state)) if shell.now == shell.next_failure else _on_agenda(s, state)
        )
        if plane != t.NONE:
            _review(s, state, plane)
    return False


@step
def _on_agenda(s: Setup, state: State) -> int:
    """Take the first event off the agenda. Return the plane whose stock it changed, if any."""
    shell, event = state.shell[0], state.agenda[0]
    kind, who, since = event.kind, event.who, event.since
    drop_first(state.agenda, shell.events)
    shell.events -= 1
    if kind == t.FIRST:
        return _on_transfer(s, state, who)
    if kind == t.FAILURE:
        use_oldest_spare(s, state, who)
        return _on_failure(s, state, who)
    if kind == t.RETIREMENT:
        on_retirement(s, state, who)
    elif flies(s, state, kind, who, since):
        if kind == t.SECOND:
            return _deliver(s, state, who, s.q2, since, shell.now)
        if kind == t.LAUNCH:
            _on_primary_launch(s, state, who)
    return t.NONE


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
def _on_failure(s: Setup, state: State, plane: int) -> int:
    """A satellite fails. Return its plane."""
    shell = state.shell[0]
    shell.tally[t.FAILURES] += 1
    shell.tally[t.FILLED] += state.planes[plane].net > 0
    state.levels[0, _level(state, plane)] += 1
    _change_stock(s, state, plane, -1)
    return plane


@step
def _on_transfer(s: Setup, state: State, number: int) -> int:
    """A batch from parking reaches its plane. Return the plane."""
    shell, order = state.shell[0], first_order(state, number)
    plane = state.planes[order.plane]
    order.is_open = False
    shell.in_transit -= 1
    while plane.oldest != t.NONE and not first_order(state, plane.oldest).is_open:
        plane.oldest, plane.triggered = first_order(state, plane.oldest).next, False
    while shell.closed < shell.placed and not first_order(state, shell.closed).is_open:
        shell.closed += 1
    return _deliver(s, state, order.plane, s.q1, order.placed, order.launched)


@step
def _on_primary_launch(s: Setup, state: State, orbit: int) -> None:
    """A launch reaches its parking orbit, and serves the orders that wait."""
    shell = state.shell[0]
    own = state.orbits[orbit]
    for batch in range(own.received, own.received + s.k_q if s.ageing.of_spares else 0):
        state.in_orbit[orbit, batch % state.in_orbit.shape[1]] = shell.now
    own.stock += s.k_q
    own.received += s.k_q
    shell.parked += s.k_q
    shell.tally[t.LANDED] += s.k_q
    while shell.parked and shell.served < shell.placed:
        orbit, wait = _nearest(s, shell, first_order(state, shell.served).plane)
        _serve_next(s, state, orbit, wait)


@step
def _deliver(s: Setup, state: State, plane: int, satellites: int, placed: float, launched: float) -> int:
    shell = state.shell[0]
    if s.ageing.is_on:
        unload(s, state, plane, satellites, launched)
    state.planes[plane].on_order -= satellites
    shell.on_order -= satellites
    shell.tally[t.DELIVERED] += satellites
    shell.tally[t.DELIVERY_WEEKS] += satellites * (shell.now - placed)
    _change_stock(s, state, plane, satellites)
    return plane


@step
def _level(state: State, plane: int) -> int:
    return int(min(max(state.shell[0].top - state.planes[plane].net, 0), state.levels.shape[1] - 1))


@step
def _change_stock(s: Setup, state: State, number: int, change: int) -> None:
    shell, plane = state.shell[0], state.planes[number]
    if s.ageing.is_on:
        state.levels[1, _level(state, number)] += shell.now - plane.changed
        plane.changed = shell.now
    before, after = plane.net, plane.net + change
    plane.net = after
    shell.on_hand += max(after, 0) - max(before, 0)
    shell.backorders += max(-after, 0) - max(-before, 0)
    if after < 0:
        shell.tally[t.MOST_SHORT] = max(shell.tally[t.MOST_SHORT], shell.backorders)
    if after < 0 <= before:
        shell.tally[t.OUTAGES] += 1
        shell.tally[t.ANY_OUTAGES] += shell.short == 0
    shell.short += int(after < 0) - int(before < 0)


@step
def _review(s: Setup, state: State, plane: int) -> None:
    """Place the orders that a plane's stock calls for. One event never calls for two of a kind."""
    own = state.planes[plane]
    if s.orbits and own.net + own.on_order <= s.r1 and not (s.one_at_a_time and own.on_order):
        _order_first(s, state, plane)
    if own.net > s.r2:
        return
    if not s.orbits:
        if own.net + own.on_order <= s.r2:
            _order_second(s, state, plane)
    elif not own.triggered and own.oldest != t.NONE:
        own.triggered = state.shell[0].now - first_order(state, own.oldest).placed <= s.window
        if own.triggered:
            _order_second(s, state, plane)


@step
def _order_first(s: Setup, state: State, plane: int) -> None:
    shell, own = state.shell[0], state.planes[plane]
    order = first_order(state, shell.placed)
    order.placed, order.plane, order.next, order.is_open = shell.now, plane, t.NONE, True
    if own.oldest == t.NONE:
        own.oldest = shell.placed
    else:
        first_order(state, own.newest).next = shell.placed
    own.newest = shell.placed
    own.on_order += s.q1
    shell.placed += 1
    shell.on_order += s.q1
    orbit, wait = _nearest(s, shell, plane)
    shell.tally[t.ORDERS] += 1
    shell.tally[t.NEAREST] += state.orbits[orbit].stock > 0
    if shell.parked:
        _serve_next(s, state, orbit, wait)


@step
def _order_second(s: Setup, state: State, plane: int) -> None:
    state.planes[plane].on_order += s.q2
    state.shell[0].on_order += s.q2
    state.shell[0].tally[t.AUXILIARY] += 1
    schedule(state, state.shell[0].now + lead_time(state, s.auxiliary), t.SECOND, plane, state.shell[0].now)


@step
def _nearest(s: Setup, shell: Any, plane: int) -> tuple[int, float]:
    """Return the orbit that lines up with a plane next, and the wait in spacings between orbits."""
    turns = plane * s.spread / s.planes - shell.phase - shell.now / s.revolution
    lag = (turns - np.floor(turns)) * s.orbits
    return int(lag) if lag < s.orbits else 0, lag - int(lag)


@step
def _serve_next(s: Setup, state: State, orbit: int, wait: float) -> None:
    """Serve the oldest waiting order from the nearest orbit, or from the next to line up that has stock."""
    shell = state.shell[0]
    while state.orbits[orbit].stock == 0:
        orbit, wait = (orbit or s.orbits) - 1, wait + 1
    source = state.orbits[orbit]
    if s.ageing.of_spares:
        oldest = (source.received - source.stock) % state.in_orbit.shape[1]
        first_order(state, shell.served).launched = state.in_orbit[orbit, oldest]
    schedule(state, shell.now + wait * s.revolution / s.orbits + s.transfer, t.FIRST, shell.served, shell.now)
    shell.served += 1
    shell.parked -= 1
    shell.in_transit += 1
    shell.tally[t.TRANSFERS] += 1
    source.stock -= 1
    source.position -= 1
    if source.position <= s.k_r:
        source.position += s.k_q
        shell.tally[t.PRIMARY] += 1
        schedule(state, shell.now + lead_time(state, s.primary), t.LAUNCH, orbit, shell.now)
