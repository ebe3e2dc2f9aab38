"""Many lives of one generation in one call, since a single one may have only a few events."""

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.simulation import state as t
from orbitspares.precompute.simulation.ageing import age_at, hazard_at
from orbitspares.precompute.simulation.compiled import allocating, entry
from orbitspares.precompute.simulation.engine import run_until
from orbitspares.precompute.simulation.start import start
from orbitspares.precompute.simulation.state import InitialState, Setup, State, has_room, schedule, with_more_room


@entry
def run_lives(
    s: Setup,
    initial: InitialState,
    slots: int,
    lives: Array,
    drawn_rates: Array,
    day_one: np.random.Generator,
    failing: np.random.Generator,
    launching: np.random.Generator,
) -> Array:
    """Return tallies indexed [row, year, tally], each row the sum of so many `lives`.

    slots: those of a plane.
    drawn_rates: a failure rate for each life, or nothing to keep the law's.
    day_one: it draws the ends of the day-one satellites alone, so that every plan meets the same ones.
    """
    years, done = round(s.generation.end / s.year), 0
    tallies, levels = np.zeros((len(lives), years, t.GENERATION_TALLIES)), np.zeros((2, 1))
    for row in range(len(lives)):
        for _ in range(lives[row]):
            if len(drawn_rates):
                initial.rates[0], done = drawn_rates[done], done + 1
            state = _with_day_one_ends(
                s, start(s, initial, levels, 0, failing, launching), slots, initial.defect, day_one
            )
            shell = state.shell[0]
            for year in range(years):
                shell.tally[t.MOST_SHORT] = shell.backorders
                while not run_until(s, state, (year + 1) * s.year):
                    state = with_more_room(s, state)
                shell.tally[t.LIVES], shell.tally[t.RAN_OUT] = 1, shell.stored == 0
                for column in range(t.GENERATION_TALLIES):
                    tallies[row, year, column] += shell.tally[column]
                    shell.tally[column] = 0
    return tallies


@allocating
def _with_day_one_ends(s: Setup, state: State, slots: int, defect: float, rng: np.random.Generator) -> State:
    """Schedule the failures that come before the end. The survivors between two of them are skipped in one draw."""
    dead = s.ageing.dead_on_arrival + defect * (1 - s.ageing.dead_on_arrival)
    hazard = hazard_at(s.ageing, state.rates, s.generation.end) - np.log1p(-dead)
    slot = np.floor(rng.standard_exponential() / max(hazard, 1e-300))
    while slot < s.planes * slots:
        share = -np.expm1(-hazard) * rng.random()
        age = 0.0 if share < dead else age_at(s.ageing, state.rates, np.log1p(-dead) - np.log1p(-share))
        while not has_room(s, state):
            state = with_more_room(s, state)
        schedule(state, age, t.FAILURE, int(slot) // slots, 0.0)
        slot += 1 + np.floor(rng.standard_exponential() / hazard)
    return state
