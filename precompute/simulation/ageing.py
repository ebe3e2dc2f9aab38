"""The simulator's steps for satellites that age."""

from orbitspares.precompute.columns import Array
from orbitspares.precompute.simulation import state as t
from orbitspares.precompute.simulation.compiled import step
from orbitspares.precompute.simulation.state import Ageing, Setup, State, schedule

JUST_BEFORE = 1 - 1e-12  # a retirement on the last instant of a year belongs to that year


@step
def enter_service(s: Setup, state: State, plane: int, launched: float) -> None:
    """Put a satellite in a slot, and schedule its end. One that is dead, or has used up its life, fails at once."""
    shell, law = state.shell[0], s.ageing
    shell.tally[t.ENTERED] += 1
    shell.serving += 1
    age, life = (
        law.of_spares * (shell.now - launched),
        _drawn_life(law, state.rates, state.failing.standard_exponential()),
    )
    if min(life, law.design_life) <= age or (law.dead_on_arrival and state.failing.random() < law.dead_on_arrival):
        shell.tally[t.DEAD] += 1
        schedule(state, shell.now, t.FAILURE, plane, shell.now)
    elif life < law.design_life:
        schedule(state, shell.now + (life - age), t.FAILURE, plane, shell.now)
    else:
        schedule(state, shell.now + (law.design_life - age) * JUST_BEFORE, t.RETIREMENT, plane, shell.now)


@step
def _drawn_life(law: Ageing, rates: Array, hazard: float) -> float:
    """Return the age at which the cumulative hazard reaches a value."""
    if law.shape:
        return float(law.scale * hazard ** (1 / law.shape))
    age = 0
    while age < len(rates) - 1 and hazard >= rates[age]:
        hazard -= rates[age]
        age += 1
    return float((age + hazard / rates[age]) * law.step)


@step
def use_oldest_spare(s: Setup, state: State, plane: int) -> None:
    """Take a failed satellite out of service, and put the plane's oldest spare in its place if there is one."""
    own = state.planes[plane]
    state.shell[0].serving -= 1
    if own.net > 0:
        enter_service(s, state, plane, state.in_plane[plane, (own.received - own.net) % state.in_plane.shape[1]])


@step
def unload(s: Setup, state: State, plane: int, satellites: int, launched: float) -> None:
    """Fill a plane's empty slots from a delivery, and note when the rest were launched."""
    own = state.planes[plane]
    for at in range(satellites):
        if own.net + at < 0:
            enter_service(s, state, plane, launched)
        else:
            state.in_plane[plane, own.received % state.in_plane.shape[1]] = launched
            own.received += 1


@step
def on_retirement(s: Setup, state: State, plane: int) -> None:
    """A satellite reaches its design life, and its replacement is there. Each full load of those is a launch."""
    shell = state.shell[0]
    shell.tally[t.RETIREMENTS] += 1
    shell.serving -= 1
    enter_service(s, state, plane, shell.now)
    shell.seats = (shell.seats + 1) % (s.primary if s.orbits else s.auxiliary).capacity
    if not shell.seats:
        schedule(state, shell.now, t.PLANNED, 0, shell.now)
