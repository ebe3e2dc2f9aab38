"""The state of a run at time 0."""

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.compiled.agenda import EVENT
from orbitspares.precompute.compiled.compiler import step
from orbitspares.precompute.steady.kernel import state as t
from orbitspares.precompute.steady.kernel.ageing import age_at, hazard_at, new_life
from orbitspares.precompute.steady.kernel.spares import join, new_spare, write_off
from orbitspares.precompute.steady.kernel.state import NONE, InitialState, Setup, State, schedule, with_free_rows
from orbitspares.precompute.steady.kernel.stocks import change_parked_stock, change_plane_stock, restock


def empty_state(
    s: Setup,
    initial: InitialState,
    levels: Array,
    top: int,
    failing: np.random.Generator,
    launching: np.random.Generator,
) -> tuple[State, Array]:
    """Return a state with nothing in it yet, and the stock that each plane and then each orbit starts with.

    With each stock at a random point of its cycle, a warm-up only fills pipelines.
    """
    reorder_point, batch = (s.r1, s.q1) if s.orbits else (s.r2, s.q2)
    net, parked = initial.net, initial.stock
    if not len(net):
        net = reorder_point + 1 + (failing.random(s.planes) * batch).astype(np.int64)
    if not len(parked):
        parked = s.q1 * (s.k_r + 1 + (launching.random(s.orbits) * s.k_q).astype(np.int64))
    stocks = np.concatenate([np.maximum(net, -initial.ends.shape[1]) if s.ageing.is_on else net, parked])
    followed = int(np.maximum(stocks, 0).sum()) if s.ageing.is_on else 0

    shell, planes, orbits = np.zeros(1, t.SHELL), np.zeros(s.planes, t.PLANE), np.zeros(s.orbits, t.ORBIT)
    shell["top"], shell["due"], shell["free"], shell["row"] = top, NONE, NONE, NONE
    queues, orders = np.zeros(len(stocks), t.QUEUE), np.zeros(64, t.ORDER)
    spares = with_free_rows(shell, np.zeros(0, t.SPARE), followed + 8)
    agenda = np.zeros(64 + initial.ends.size + followed + s.orbits * (s.k_r + 2), EVENT)
    agenda["time"][0] = np.inf
    return State(
        shell, planes, orbits, queues, orders, agenda, spares, initial.rates, levels, failing, launching
    ), stocks


@step
def fill(s: Setup, state: State, initial: InitialState, stocks: Array) -> None:
    """Put the satellites of time 0 in their places."""
    shell = state.shell[0]
    if s.ageing.of_spares:
        schedule(state, 0.0, t.LOOK_AHEAD, NONE, 0.0)
    for place in range(len(stocks)):
        state.queues[place].oldest = state.queues[place].youngest = NONE
        stock = stocks[place]
        for at in range(stock if s.ageing.is_on else 0):
            stock -= not _add_spare(s, state, initial, place, at)
        if place < s.planes:
            state.planes[place].oldest = NONE
            change_plane_stock(s, state, place, stock)
            for slot in range(initial.ends.shape[1] + min(stock, 0)):
                end = initial.ends[place, slot]
                schedule(state, abs(end), t.RETIREMENT if end < 0 else t.FAILURE, place, 0.0)
                shell.serving += 1
        else:
            change_parked_stock(s, state, place - s.planes, stock)
            state.orbits[place - s.planes].position = stock
            while restock(s, state, place - s.planes):
                pass
    shell.phase = state.launching.random()
    shell.next_failure = np.inf
    if not s.ageing.is_on:
        shell.next_failure = 1 / (s.planes * s.plane_rate) * state.failing.standard_exponential()


@step
def _add_spare(s: Setup, state: State, initial: InitialState, place: int, at: int) -> bool:
    """Put a spare in its place, unless it is dead or past its design life. Return whether it is there."""
    law, ages = s.ageing, initial.spare_ages
    age = ages[place, at] if place < len(ages) and at < ages.shape[1] else np.nan
    if np.isnan(age):
        is_defective = initial.defect > 0 and state.failing.random() < initial.defect
        age, life = 0.0, 0.0 if is_defective else new_life(s, state)
    else:
        life = age_at(law, state.rates, hazard_at(law, state.rates, age) + state.failing.standard_exponential())
    number = new_spare(s, state, age, life)
    if state.spares[number].ends <= 0:
        write_off(s, state, number)
        return False
    join(state, number, place)
    return True
