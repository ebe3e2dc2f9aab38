"""The simulator's steps for launches that are late, lost or grounded."""

from orbitspares.precompute.simulation import state as t
from orbitspares.precompute.simulation.compiled import step
from orbitspares.precompute.simulation.state import Setup, SimulatedLauncher, State, schedule


@step
def flies(s: Setup, state: State, kind: int, who: int, since: float) -> bool:
    """Return whether a launch that is due reaches orbit. If not, it is on the agenda again."""
    is_small = kind == t.SECOND or (kind == t.PLANNED and not s.plans_on_primary)
    shell, launcher = state.shell[0], s.auxiliary if is_small else s.primary
    if launcher.success == 1:
        return True
    if shell.now < shell.grounded[int(is_small)]:
        # The launches that wait for one stand-down go in the order in which they were ordered.
        schedule(state, shell.grounded[int(is_small)] + 1e-6 / (1 + shell.now - since), kind, who, since)
        return False
    if state.launching.random() < launcher.success:
        return True
    shell.tally[t.LOST_PLANNED if kind == t.PLANNED else t.LOST_AUXILIARY if is_small else t.LOST_PRIMARY] += 1
    shell.grounded[int(is_small)] = shell.now + launcher.stand_down
    schedule(state, shell.now + lead_time(state, launcher), kind, who, since)
    return False


@step
def lead_time(state: State, launcher: SimulatedLauncher) -> float:
    """Return the time from an order to its launch."""
    return float(launcher.processing + launcher.wait * state.launching.standard_exponential())
