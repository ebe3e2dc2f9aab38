"""The simulator's steps for launches: their load from the ground, and those that are late, lost or grounded."""

from orbitspares.precompute.simulation import state as t
from orbitspares.precompute.simulation.compiled import step
from orbitspares.precompute.simulation.state import Setup, State, mark_for_review, schedule_launch


@step
def may_launch(s: Setup, state: State) -> bool:
    """Return whether a launch may still be ordered, and would have something to carry."""
    shell = state.shell[0]
    return bool(shell.now < s.generation.last_order and (s.generation.can_rebuild or shell.stored > 0))


@step
def order_launch(s: Setup, state: State, kind: int, who: int, since: float, wanted: int) -> int:
    """Put a launch on the agenda, and return its load. That is less than is wanted if the ground lacks the rest."""
    shell, launcher = state.shell[0], s.auxiliary if _is_small(s, kind) else s.primary
    load, delay = wanted, 0.0
    if s.generation.is_on:
        load, delay = _from_the_ground(s, state, wanted)
        if not load:
            return 0
        paid = min(load / launcher.whole_price_load, 1.0)
        shell.tally[t.PAID_AUXILIARY if kind == t.SECOND else t.PAID_PRIMARY] += paid
        shell.tally[t.PRESENT_AUXILIARY if kind == t.SECOND else t.PRESENT_PRIMARY] += paid * shell.discount
    lead = launcher.processing + launcher.wait * state.launching.standard_exponential()
    schedule_launch(state, shell.now + delay + lead, kind, who, since, load)
    return load


@step
def _from_the_ground(s: Setup, state: State, wanted: int) -> tuple[int, float]:
    """Take a load from the ground stock, and build what is lacking. Return the load, and the wait for it."""
    shell = state.shell[0]
    taken = min(wanted, shell.stored)
    shell.stored -= taken
    if taken == wanted:
        return wanted, 0.0
    if not s.generation.can_rebuild:
        return taken, 0.0
    shell.tally[t.REBUILT] += wanted - taken
    shell.tally[t.PRESENT_REBUILT] += (wanted - taken) * shell.discount
    return wanted, s.generation.rebuild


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
    again = order_launch(s, state, kind, who, since, load)
    if again or kind == t.PLANNED:
        shell.tally[t.LOST_PLANNED if kind == t.PLANNED else t.LOST_AUXILIARY if is_small else t.LOST_PRIMARY] += 1
    if again < load:
        _never_comes(state, kind, who, load - again)
    return False


@step
def _never_comes(state: State, kind: int, who: int, satellites: int) -> None:
    if kind == t.SECOND:
        state.planes[who].on_order -= satellites
        state.shell[0].on_order -= satellites
        mark_for_review(state, who)
    else:
        state.orbits[who].position -= satellites


@step
def _is_small(s: Setup, kind: int) -> bool:
    return kind == t.SECOND or (kind == t.PLANNED and not s.plans_on_primary)
