"""The simulator's steps for spares that are followed one by one. Each place keeps its own in a queue, oldest first."""

import numpy as np

from orbitspares.precompute.compiled.compiler import step
from orbitspares.precompute.steady.kernel import state as t
from orbitspares.precompute.steady.kernel.ageing import JUST_BEFORE, enter_service
from orbitspares.precompute.steady.kernel.state import NONE, Setup, State, schedule


@step
def new_spare(s: Setup, state: State, age: float, life: float) -> int:
    """Start to follow a spare, which has no place yet. Return its number."""
    shell, law = state.shell[0], s.ageing
    number, spare = shell.free, state.spares[shell.free]
    shell.free, shell.spares = spare.younger, shell.spares + 1
    spare.base, spare.life, spare.place = age - law.of_spares * shell.now, life, NONE
    left = max(min(life, law.design_life * JUST_BEFORE) - age, 0.0)
    spare.ends = shell.now + left / law.of_spares if left else shell.now
    if left and spare.ends < shell.looked_until:
        schedule(state, spare.ends, t.SPARE_END, number, shell.now)
    return int(number)


@step
def look_ahead(s: Setup, state: State) -> None:
    """Put the ends of spares that come soon on the agenda."""
    shell = state.shell[0]
    seen, shell.looked_until = shell.looked_until, shell.looked_until + s.ageing.look_ahead
    for number in range(len(state.spares)):
        if seen <= state.spares[number].ends < shell.looked_until:
            schedule(state, state.spares[number].ends, t.SPARE_END, number, shell.now)
    schedule(state, shell.looked_until, t.LOOK_AHEAD, NONE, shell.now)


@step
def join(state: State, number: int, place: int) -> None:
    """Put a spare in a place's queue, behind all that are at least as old."""
    spare, queue = state.spares[number], state.queues[place]
    older, younger = queue.youngest, NONE
    while older != NONE and state.spares[older].base < spare.base:
        older, younger = state.spares[older].older, older
    spare.place = place
    _link(state, place, older, number)
    _link(state, place, number, younger)


@step
def leave(state: State, number: int) -> None:
    """Take a spare out of its queue."""
    spare = state.spares[number]
    _link(state, spare.place, spare.older, spare.younger)
    spare.place = NONE


@step
def _link(state: State, place: int, older: int, younger: int) -> None:
    if older == NONE:
        state.queues[place].oldest = younger
    else:
        state.spares[older].younger = younger
    if younger == NONE:
        state.queues[place].youngest = older
    else:
        state.spares[younger].older = older


@step
def put_to_work(s: Setup, state: State, number: int, plane: int) -> None:
    """Move a spare that is in no queue into a slot."""
    spare = state.spares[number]
    enter_service(s, state, plane, spare.base + s.ageing.of_spares * state.shell[0].now, spare.life)
    _forget(state, number)


@step
def write_off(s: Setup, state: State, number: int) -> None:
    """Count a spare that is in no queue as lost."""
    has_failed = state.spares[number].life < s.ageing.design_life
    state.shell[0].tally[t.FAILED_SPARES if has_failed else t.EXPIRED_SPARES] += 1
    _forget(state, number)


@step
def _forget(state: State, number: int) -> None:
    shell, spare = state.shell[0], state.spares[number]
    spare.ends, spare.younger = np.inf, shell.free
    shell.free, shell.spares = number, shell.spares - 1
