"""The simulator's steps for the life of one satellite."""

from orbitspares.precompute.columns import Array
from orbitspares.precompute.compiled.compiler import step
from orbitspares.precompute.steady.kernel import state as t
from orbitspares.precompute.steady.kernel.state import Ageing, Setup, State, schedule

JUST_BEFORE = 1 - 1e-12  # a retirement on the last instant of a year belongs to that year


@step
def new_life(s: Setup, state: State) -> float:
    """Return the age at which a satellite that reaches orbit will fail: 0 if it is dead already."""
    if s.ageing.dead_on_arrival and state.failing.random() < s.ageing.dead_on_arrival:
        return 0.0
    return age_at(s.ageing, state.rates, state.failing.standard_exponential())


@step
def age_at(law: Ageing, rates: Array, hazard: float) -> float:
    """Return the age at which the cumulative hazard reaches a value."""
    if law.shape:
        return float(law.scale * hazard ** (1 / law.shape))
    age = 0
    while age < len(rates) - 1 and hazard >= rates[age]:
        hazard -= rates[age]
        age += 1
    return float((age + hazard / rates[age]) * law.step)


@step
def hazard_at(law: Ageing, rates: Array, age: float) -> float:
    """Return the cumulative hazard at an age."""
    if law.shape:
        return float((age / law.scale) ** law.shape)
    hazard, last = 0.0, int(min(age / law.step, len(rates) - 1))
    for year in range(last):
        hazard += rates[year]
    return float(hazard + rates[last] * (age / law.step - last))


@step
def enter_service(s: Setup, state: State, plane: int, age: float, life: float) -> None:
    """Put a satellite in a slot, and schedule its end."""
    shell, design_life = state.shell[0], s.ageing.design_life
    shell.tally[t.ENTERED] += 1
    shell.serving += 1
    fails = life < design_life
    left = max(life - age if fails else (design_life - age) * JUST_BEFORE, 0.0)
    schedule(state, shell.now + left, t.FAILURE if fails else t.RETIREMENT, plane, shell.now)


@step
def on_retirement(s: Setup, state: State, plane: int) -> None:
    """A satellite reaches its design life, and its replacement is there. Each full load of those is a launch."""
    shell = state.shell[0]
    shell.tally[t.RETIREMENTS] += 1
    shell.serving -= 1
    enter_service(s, state, plane, 0.0, new_life(s, state))
    shell.seats = (shell.seats + 1) % (s.primary if s.plans_on_primary else s.auxiliary).capacity
    if not shell.seats:
        schedule(state, shell.now, t.PLANNED, 0, shell.now)
