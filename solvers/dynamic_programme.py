"""The best choice of a row from each of several tables, by dynamic programming, to check a solver's choice.

The tables are added one at a time. A partial choice is dropped if another is as good on the score and on every
constraint, or if a bound shows that no way to finish it beats the incumbent.
"""

import moocore
import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.solvers.lagrangian import excess, room_under
from orbitspares.solvers.scan import Picks, Scan

_MAX_PAIRS = 20_000_000  # of a partial choice and a row, in one step
_MAX_PARTIALS = 200_000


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
    mixes, room = room_under(tables, np.array([each.ceiling for each in scan.inequalities]), incumbent)

    totals, picks, used = np.zeros((1, len(mixes))), np.zeros((1, 0), dtype=int), np.zeros((1, len(room)))
    for table in tables:
        above = excess(table, mixes)
        rows = np.flatnonzero((above <= room).all(axis=1))
        rows = rows[_undominated(table[rows])]
        if len(totals) * len(rows) > _MAX_PAIRS or len(totals) > _MAX_PARTIALS:
            raise TooManyChoices
        fits = np.ones((len(totals), len(rows)), dtype=bool)
        for mix, spare in enumerate(room):
            fits &= above[rows, mix] <= spare - used[:, mix, None]
        partial, row = np.nonzero(fits)
        kept = _undominated(totals[partial] + table[rows[row]])
        partial, row = partial[kept], rows[row[kept]]
        totals, used = totals[partial] + table[row], used[partial] + above[row]
        picks = np.column_stack([picks[partial], row])
    found = next(filter(scan.holds, map(tuple, picks[np.argsort(totals[:, 0], kind="stable")].tolist())), None)
    return min(filter(None, (incumbent, found and scan.improved(found))), key=scan.score, default=None)


def _undominated(points: Array) -> Array:
    if len(points) < 2 or not 1 < points.shape[1] <= 8:  # on many columns, few points are dominated
        return np.arange(len(points))
    return np.flatnonzero(moocore.is_nondominated(points))
