"""The rows that a selection model gets, with the record of how they were found."""

import math
from dataclasses import dataclass

from orbitspares.precompute.columns import Columns
from orbitspares.precompute.search.objectives import Incumbents, Objective
from orbitspares.precompute.search.reduction import Criteria
from orbitspares.precompute.search.space import Space


@dataclass(frozen=True)
class Tabulation:
    """Feasible designs, best first. A missing one is dominated on `criteria` or, if `cut`, worse than all."""

    space: Space
    rows: Columns
    best_rows: Columns
    criteria: Criteria
    cut: bool
    evaluated: int
    feasible: int | None  # among those evaluated
    unpriced: int = 0  # designs of a valuation whose price would be rounding noise
    refined: int = 0  # rows added between the values of a continuous variable's grid
    unsearched: int = 0  # designs left when time ran out
    floor: float = math.inf  # none of those scores better than this


def gathered(objective: Objective, space: Space, criteria: Criteria, parts: list[Incumbents]) -> Tabulation:
    """Return the tabulation of a search's parts."""
    incumbents = objective.merged(parts)
    return Tabulation(
        space,
        objective.best(incumbents.rows),
        incumbents.best_rows,
        criteria,
        incumbents.cutoff < math.inf,
        incumbents.evaluated,
        incumbents.feasible,
        incumbents.unpriced,
    )
