"""The simulator's steps that change a stock. Each keeps the shell's sums in step."""

from orbitspares.precompute.compiled.compiler import step
from orbitspares.precompute.steady.kernel import state as t
from orbitspares.precompute.steady.kernel.launches import order_launch
from orbitspares.precompute.steady.kernel.state import Setup, State, mark_for_review


@step
def level(state: State, plane: int) -> int:
    """Return where a plane's net stock is in `state.levels`."""
    return int(min(max(state.shell[0].top - state.planes[plane].net, 0), state.levels.shape[1] - 1))


@step
def change_plane_stock(s: Setup, state: State, number: int, change: int) -> None:
    """Change a plane's net stock, and mark it for review."""
    shell, plane = state.shell[0], state.planes[number]
    if s.ageing.is_on:
        state.levels[1, level(state, number)] += shell.now - plane.changed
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
    mark_for_review(state, number)


@step
def change_parked_stock(s: Setup, state: State, number: int, change: int) -> None:
    """Change the satellites in a parking orbit."""
    shell, orbit = state.shell[0], state.orbits[number]
    shell.batches += (orbit.stock + change) // s.q1 - orbit.stock // s.q1
    shell.parked += change
    orbit.stock += change


@step
def restock(s: Setup, state: State, number: int) -> bool:
    """Order a launch if a parking orbit's position is at most k_R whole batches. Return whether one was ordered."""
    shell, orbit = state.shell[0], state.orbits[number]
    if orbit.position >= (s.k_r + 1) * s.q1:
        return False
    order_launch(s, state, t.LAUNCH, number, shell.now, s.k_q * s.q1)
    orbit.position += s.k_q * s.q1
    shell.tally[t.PRIMARY] += 1
    return True
