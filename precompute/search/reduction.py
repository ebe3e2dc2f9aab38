"""The rows that a model can do without: those that another dominates, and those past a cut-off."""

import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass

import moocore
import numpy as np

from orbitspares.instances.vocabulary import Vocabulary
from orbitspares.precompute.columns import Array, Columns

# A column and the way it is bounded. With "<=" a lower value is better. A column may be in a set both ways.
Criteria = frozenset[tuple[str, str]]
NO_CAP = sys.maxsize


@dataclass(frozen=True)
class Reduction:
    """Which feasible rows to keep. By default, all of them."""

    criteria: Criteria = frozenset()  # drop the rows that are dominated on these
    max_rows: int = NO_CAP  # keep this many of the best rows at most
    reach: float = math.inf  # and none that costs over so many times the least


def non_dominated(rows: Columns, criteria: Criteria) -> Array:
    """Return which rows no other row dominates: at least as good on every column, and better on one.

    >>> rows = {"cost": np.array([1, 2, 3]), "fill": np.array([0.9, 0.8, 0.99])}
    >>> non_dominated(rows, frozenset({("cost", "<="), ("fill", ">=")})).tolist()
    [True, False, True]
    """
    points = np.column_stack([rows[column] if sense == "<=" else -rows[column] for column, sense in sorted(criteria)])
    if points.shape[1] == 1:
        return np.asarray(points[:, 0] == points.min())
    return np.asarray(moocore.is_nondominated(points.astype(float), keep_weakly=True))


def at_any_price(names: Vocabulary, criteria: Iterable[tuple[str, str]]) -> Criteria:
    """Restate a valuation's criteria so that a row which wins on them wins at every auxiliary price."""
    parts = {column: (base, names.launches_sold) for column, base in names.at_zero_price.items()}
    return frozenset((part, sense) for column, sense in criteria for part in parts.get(column, [column]))


def ranking(names: Vocabulary, rows: Columns, score: Array, max_rows: int = NO_CAP) -> Array:
    """Return the positions of the best rows, in order.

    Ties in the score go to the lower cost, then to what the horizon prefers, then to the higher service, and then to
    the lower design variables.
    """
    among = np.arange(len(score))
    if max_rows < len(score):
        among = np.flatnonzero(score <= np.partition(score, max_rows - 1)[max_rows - 1])
    order = among[np.argsort(score[among])]
    if (np.diff(score[order]) == 0).any():
        preferred = [rows[name] > 0 for name in names.better_without]
        preferred += [-rows[name] for name in (*names.better_higher, *names.headline)]
        keys = [score, rows[names.cost], *preferred, *map(rows.get, names.variables)]
        order = among[np.lexsort([np.asarray(key)[among] for key in reversed(keys)])]
    return order[:max_rows]
