"""Put a Lagrange multiplier on each limit that several tables share, so that each table can be judged by itself.

A table here has a row of numbers for each design: its score, then its term in each limit.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.solvers.scan import Picks

_ROUNDING = 1e-12  # relative: the sums here are rounded, so their comparisons give this much away
_STEPS = 200


def room_under(tables: list[Array], limits: Array, incumbent: Picks | None) -> tuple[Array, Array]:
    """Return some mixes of the columns, and how far above its least value each can be in a choice that wins or ties.

    Such a choice keeps every mix of its totals under the same mix of the ceilings. Each total is one such mix.
    """
    ceilings = _ceilings(tables, limits, incumbent) + _ROUNDING * sum(np.abs(table).max(axis=0) for table in tables)
    mixes = np.column_stack([np.eye(len(ceilings)), _multipliers(tables, ceilings)])
    return mixes, ceilings @ mixes - sum((table @ mixes).min(axis=0) for table in tables)


def excess(table: Array, mixes: Array) -> Array:
    """Return how far each row is above the table's least value of each mix."""
    above: Array = table @ mixes - (table @ mixes).min(axis=0)
    return above


def contenders(tables: list[Array], limits: Array, known: Picks) -> list[Array]:
    """Return which rows can be in the best choice under all the limits, or under all but one. `known` meets them."""
    kept = [np.arange(len(table)) == row for table, row in zip(tables, known, strict=True)]
    for held in (range(len(limits)), *combinations(range(len(limits)), len(limits) - 1)):
        own, own_limits = [table[:, [0, *(1 + at for at in held)]] for table in tables], limits[list(held)]
        mixes, room = room_under(own, own_limits, _polished(own, own_limits, [known]))
        kept = [mask | (excess(table, mixes) <= room).all(axis=1) for mask, table in zip(kept, own, strict=True)]
    return kept


def good_choice(tables: list[Array], limits: Array, known: Picks | None) -> Picks | None:
    """Return picks that meet the limits at a low score, if some are found. They are no worse than `known`."""
    starts = [*filter(None, [known]), *_under_rising_multipliers(tables, limits)]
    return _best(tables, limits, starts) or _polished(tables, limits, starts)


def _polished(tables: list[Array], limits: Array, starts: list[Picks]) -> Picks | None:
    """Return the best that swaps make of some picks, and of those that are the cheapest under the best multipliers."""
    best = _best(tables, limits, [_swapped(tables, limits, start) for start in starts])
    penalised = _cheapest(tables, _multipliers(tables, _ceilings(tables, limits, best)))
    return _best(tables, limits, [best, _swapped(tables, limits, penalised)])


def _totals(tables: list[Array], picks: Picks) -> Array:
    rows = [table[row] for table, row in zip(tables, picks, strict=True)]
    return np.array([math.fsum(column) for column in zip(*rows, strict=True)])


def _ceilings(tables: list[Array], limits: Array, incumbent: Picks | None) -> Array:
    return np.append(_totals(tables, incumbent or tuple(int(table[:, 0].argmax()) for table in tables))[0], limits)


def _cheapest(tables: list[Array], multipliers: Array) -> Picks:
    return tuple(int(np.argmin(table @ multipliers)) for table in tables)


def _best(tables: list[Array], limits: Array, choices: Sequence[Picks | None]) -> Picks | None:
    """Return the first of the lowest choices that meet the limits."""
    totals = {picks: _totals(tables, picks) for picks in filter(None, choices)}
    holding = (picks for picks, total in totals.items() if (total[1:] <= limits).all())
    return min(holding, key=lambda picks: totals[picks][0], default=None)


def _under_rising_multipliers(tables: list[Array], limits: Array) -> Iterator[Picks]:
    """Raise the multiplier on each limit that is exceeded. Yield the picks that exceed them the least on the way."""
    multipliers, seen = np.eye(len(limits) + 1)[0], {}
    for _ in range(2 * _STEPS):
        picks = _cheapest(tables, multipliers)
        over = _totals(tables, picks)[1:] - limits
        seen[picks] = (over / (np.abs(limits) + 1e-9)).max(initial=0)
        if not (over > 0).any():
            break
        multipliers[1:] = np.where(over > 0, np.maximum(1.1 * multipliers[1:], 1e-3), multipliers[1:])
    yield from sorted(seen, key=lambda picks: seen[picks])[:8]


def _swapped(tables: list[Array], limits: Array, picks: Picks) -> Picks | None:
    """Make the best change of one pick that leaves the limits met, until none gains. Return None if none meets them."""
    best = None
    while True:
        left, options = limits - _totals(tables, picks)[1:], [picks]
        for at, table in enumerate(tables):
            fits = (table[:, 1:] <= table[picks[at], 1:] + left).all(axis=1)
            options.append((*picks[:at], int(np.where(fits, table[:, 0], np.inf).argmin()), *picks[at + 1 :]))
        found = _best(tables, limits, [best, *options])
        if found is None or found == best:
            return best
        picks = best = found


def _multipliers(tables: list[Array], ceilings: Array) -> Array:
    """Return 1 for the score, and a Lagrange multiplier for each constraint. Any are valid; good ones prune more."""
    scale = sum(np.ptp(table, axis=0) for table in tables) + 1e-9
    multipliers = best = np.eye(len(ceilings))[0]
    least_room = math.inf
    for turn in range(_STEPS):
        over = sum(table[np.argmin(table @ multipliers)] for table in tables) - ceilings
        if (room := -over @ multipliers) < least_room:
            best, least_room = multipliers, room
        direction = np.where((multipliers > 0) | (over > 0), over / scale, 0)[1:]
        if room < 0 or np.abs(direction).max(initial=0) < 1e-9:
            break
        # Polyak's step, on constraints scaled alike, and damped since the incumbent is above the best bound.
        step = 0.97**turn * room / (direction @ direction) * direction / scale[1:]
        multipliers = np.append(1.0, np.maximum(multipliers[1:] + step, 0))
    return np.asarray(best)
