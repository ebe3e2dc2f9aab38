"""The simulator's steps for launches that are late, lost or grounded."""

from orbitspares.precompute.compiled.compiler import step
from orbitspares.precompute.steady.kernel import state as t
from orbitspares.precompute.steady.kernel.state import Setup, State, schedule_launch


@step
def order_launch(s: Setup, state: State, kind: int, who: int, since: float, load: int) -> None:
    """Put a launch on the agenda."""
    launcher = s.auxiliary if _is_small(s, kind) else s.primary
    lead = launcher.processing + launcher.wait * state.launching.standard_exponential()
    schedule_launch(state, state.shell[0].now + lead, kind, who, since, load)


@step
def flies(s: Setup, state: State, kind: int, who: int, since: float, load: int) -> bool:
    """Return whether a launch that is due reaches orbit. If not, it is on the agenda again."""
    is_small = _is_small(s, kind)
    shell, launcher = state.shell[0], s.auxiliary if is_small else s.primary
    if launcher.success == 1:
        return True
    if shell.now < shell.grounded[int(is_small)]:
        # The launches that wait for one stand-down go in the order in which they were ordered.
        resumes = shell.grounded[int(is_small)] + 1e-6 / (1 + shell.now - since)
        schedule_launch(state, resumes, kind, who, since, load)
        return False
    if state.launching.random() < launcher.success:
        return True
    shell.grounded[int(is_small)] = shell.now + launcher.stand_down
    order_launch(s, state, kind, who, since, load)
    shell.tally[t.LOST_PLANNED if kind == t.PLANNED else t.LOST_AUXILIARY if is_small else t.LOST_PRIMARY] += 1
    return False


@step
def _is_small(s: Setup, kind: int) -> bool:
    return kind == t.SECOND or (kind == t.PLANNED and not s.plans_on_primary)
