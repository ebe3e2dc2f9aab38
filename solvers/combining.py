"""The best choice of a row from each of several tables, by dynamic programming, to check a solver on a fleet.

The tables are added one at a time. A partial choice is dropped if another is as good on the score and on every
constraint, or if a bound shows that no way to finish it beats the incumbent.
"""

import math

import moocore
import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.solvers.scan import Picks, Scan

_MAX_PAIRS = 20_000_000  # of a partial choice and a row, in one step
_MAX_PARTIALS = 200_000
_ROUNDING = 1e-12  # relative: the sums here are rounded, so their comparisons give this much away
_TOLL_STEPS = 200


class TooManyChoices(Exception):
    """The choices that no bound rules out would not fit in memory."""


def best_choice(scan: Scan, incumbent: Picks | None) -> Picks | None:
    """Return the optimum, or None if no choice is feasible. The incumbent wins a tie. Raises TooManyChoices."""
    if len(scan.tables) == 1:
        return scan.improved((0,))
    # One row of numbers for each design: its score, then its term in each constraint.
    tables = [
        np.column_stack([scores, *(each.terms[at] for each in scan.inequalities)])
        for at, scores in enumerate(scan.scores)
    ]
    worst = scan.score(incumbent) if incumbent else math.fsum(map(np.max, scan.scores))
    ceilings = np.array([worst, *(each.ceiling for each in scan.inequalities)])
    ceilings += _ROUNDING * sum(np.abs(table).max(axis=0) for table in tables)
    # A feasible choice keeps every mix of its totals under the same mix of the ceilings. Each total is one such mix.
    mixes = np.column_stack([np.eye(len(ceilings)), _tolls(tables, ceilings)])
    room = ceilings @ mixes - sum((table @ mixes).min(axis=0) for table in tables)

    totals, picks, used = np.zeros((1, len(ceilings))), np.zeros((1, 0), dtype=int), np.zeros((1, len(room)))
    for table in tables:
        excess = table @ mixes - (table @ mixes).min(axis=0)
        rows = np.flatnonzero((excess <= room).all(axis=1))
        rows = rows[_undominated(table[rows])]
        if len(totals) * len(rows) > _MAX_PAIRS or len(totals) > _MAX_PARTIALS:
            raise TooManyChoices
        fits = np.ones((len(totals), len(rows)), dtype=bool)
        for mix, spare in enumerate(room):
            fits &= excess[rows, mix] <= spare - used[:, mix, None]
        partial, row = np.nonzero(fits)
        kept = _undominated(totals[partial] + table[rows[row]])
        partial, row = partial[kept], rows[row[kept]]
        totals, used = totals[partial] + table[row], used[partial] + excess[row]
        picks = np.column_stack([picks[partial], row])
    found = next(filter(scan.holds, map(tuple, picks[np.argsort(totals[:, 0], kind="stable")].tolist())), None)
    return min(filter(None, (incumbent, found and scan.improved(found))), key=scan.score, default=None)


def _undominated(points: Array) -> Array:
    if len(points) < 2 or not 1 < points.shape[1] <= 8:  # on many columns, few points are dominated
        return np.arange(len(points))
    return np.flatnonzero(moocore.is_nondominated(points))


def _tolls(tables: list[Array], ceilings: Array) -> Array:
    """Return 1 for the score, and a Lagrange multiplier for each constraint. Any are valid; good ones prune more."""
    scale = sum(np.ptp(table, axis=0) for table in tables) + 1e-9
    tolls = best = np.eye(len(ceilings))[0]
    least_room = math.inf
    for turn in range(_TOLL_STEPS):
        over = sum(table[np.argmin(table @ tolls)] for table in tables) - ceilings
        if (room := -over @ tolls) < least_room:
            best, least_room = tolls, room
        direction = np.where((tolls > 0) | (over > 0), over / scale, 0)[1:]
        if room < 0 or np.abs(direction).max(initial=0) < 1e-9:
            break
        # Polyak's step, on constraints scaled alike, and damped since the incumbent is above the best bound.
        step = 0.97**turn * room / (direction @ direction) * direction / scale[1:]
        tolls = np.append(1.0, np.maximum(tolls[1:] + step, 0))
    return np.asarray(best)
