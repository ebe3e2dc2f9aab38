"""Look for the least cost at every plane fill rate."""

from dataclasses import dataclass

import numpy as np

from orbitspares.precompute.columns import Columns, take
from orbitspares.precompute.search.objectives import Objective
from orbitspares.precompute.search.reduction import Reduction

PERFECT = 1 - 1e-9  # fill rates above this differ by rounding alone
_COST_AND_FILL_RATE = Reduction(frozenset({("tessac_musd", "<="), ("fill_rate_plane", ">=")}))


@dataclass(frozen=True)
class Frontier(Objective):
    """Keep the designs that no other beats on both cost and plane fill rate."""

    reduction: Reduction = _COST_AND_FILL_RATE


def steps(rows: Columns, service: str = "fill_rate_plane") -> Columns:
    """Return the rows that raise a service, by rising cost, up to the first that is as good as perfect."""
    rows = take(rows, np.lexsort([-rows[service], rows["tessac_musd"]]))
    reached = np.maximum.accumulate(np.minimum(rows[service], PERFECT))
    return take(rows, np.diff(reached, prepend=-1) > 0)
