"""The clock, and the tallies of money and shortage."""

from typing import Any

from orbitspares.precompute.columns import Array
from orbitspares.precompute.compiled.compiler import step
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.kernel.records import Life


@step
def set_clock(rules: Any, shell: Any, now: float, year_end: float, discount_at_end: float) -> None:
    """Move to a time within a year."""
    shell.now, shell.year_left = now, year_end - now
    # The series of (eˣ − 1) / x is quicker than the exponential, and right to a millionth at the highest rate allowed.
    x = rules.force_of_interest * shell.year_left
    growth = 1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720)))))
    shell.present_year_left = discount_at_end * shell.year_left * growth
    shell.discount = discount_at_end * (1 + x * growth)


@step
def pay(shell: Any, tally: Array, what: int, amount: float) -> None:
    """Count a purchase."""
    tally[what] += amount
    tally[what + t.PRESENT] += amount * shell.discount


@step
def hold(shell: Any, tally: Array, stock: int, change: float) -> None:
    """Change a stock, and count the change as held for the rest of the year."""
    shell.held[stock] += change
    tally[stock] += change * shell.year_left
    tally[stock + t.PRESENT] += change * shell.present_year_left


@step
def count_shortage(rules: Any, shell: Any, tally: Array) -> None:
    """Count the shortage up to now."""
    years, shell.counted_until = shell.now - shell.counted_until, shell.now
    if shell.short:
        tally[t.SHORT] += years * shell.short
        tally[t.EMPTY_SLOTS] += years * shell.empty_slots
        tally[t.ANY_SHORT] += years
        tally[t.TOO_FEW] += years * (shell.empty_slots > rules.allowed_empty)


@step
def change_empty_slots(life: Life, own: Any, change: int) -> None:
    """Empty some of a plane's slots, or fill some. The plane has no spare."""
    shell, tally = life.shell, life.tally
    count_shortage(life.rules, shell, tally)
    if own.net == 0:
        tally[t.OUTAGES] += 1
        tally[t.ANY_OUTAGES] += shell.short == 0
        shell.short += 1
    own.net -= change
    shell.short -= own.net == 0
    shell.empty_slots += change
    shell.most_empty = max(shell.most_empty, shell.empty_slots)
