"""The state of a run at time 0."""

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.simulation import state as t
from orbitspares.precompute.simulation.ageing import age_at, hazard_at, new_life
from orbitspares.precompute.simulation.agenda import EVENT
from orbitspares.precompute.simulation.compiled import allocating, step
from orbitspares.precompute.simulation.spares import join, new_spare, write_off
from orbitspares.precompute.simulation.state import NONE, InitialState, Setup, State, free_rows, schedule
from orbitspares.precompute.simulation.stocks import change_parked_stock, change_plane_stock, restock


@allocating
def start(
    s: Setup,
    initial: InitialState,
    levels: Array,
    top: int,
    failing: np.random.Generator,
    launching: np.random.Generator,
) -> State:
    """Return the state at time 0. With each stock at a random point of its cycle, a warm-up only fills pipelines."""
    stocks, slots = np.zeros(s.planes + s.orbits, np.int64), initial.ends.shape[1]
    reorder_point, batch = (s.r1, s.q1) if s.orbits else (s.r2, s.q2)
    for at in range(s.planes):
        stocks[at] = initial.net[at] if len(initial.net) else reorder_point + 1 + int(failing.random() * batch)
        stocks[at] = max(stocks[at], -slots) if s.ageing.is_on else stocks[at]
    for at in range(s.orbits):
        drawn = 0 if len(initial.stock) else s.k_r + 1 + int(launching.random() * s.k_q)
        stocks[s.planes + at] = initial.stock[at] if len(initial.stock) else drawn * s.q1
    followed = 0
    for at in range(len(stocks) if s.ageing.is_on else 0):
        followed += max(int(stocks[at]), 0)

    shell, planes, orbits = np.zeros(1, t.SHELL), np.zeros(s.planes, t.PLANE), np.zeros(s.orbits, t.ORBIT)
    queues, orders, spares = np.zeros(len(stocks), t.QUEUE), np.zeros(64, t.ORDER), np.zeros(followed + 8, t.SPARE)
    agenda: Array = np.zeros(64 + initial.ends.size + followed + s.orbits * (s.k_r + 2), EVENT)
    state = State(shell, planes, orbits, queues, orders, agenda, spares, initial.rates, levels, failing, launching)
    _fill(s, state, initial, stocks, top)
    return state


@step
def _fill(s: Setup, state: State, initial: InitialState, stocks: Array, top: int) -> None:
    shell = state.shell[0]
    shell.top, shell.due, shell.free, state.agenda[0].time = top, NONE, NONE, np.inf
    shell.stored, shell.discount = s.generation.ground_spares, 1.0
    free_rows(shell, state.spares, 0)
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
