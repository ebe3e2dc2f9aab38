"""When nothing is verified: the design that came nearest, and what is likely in the way."""

import numpy as np

from orbitspares.advice.adviser import why_short
from orbitspares.advice.notices import Notice
from orbitspares.instances.schema import vocabulary_of
from orbitspares.instances.vocabulary import Row
from orbitspares.precompute.columns import Array, length
from orbitspares.precompute.requirements import Requirement, meets
from orbitspares.precompute.simulation.simulator import Question, SimulatedSearch
from orbitspares.precompute.tables.rows import row_at


def closest(question: Question, search: SimulatedSearch) -> tuple[Row | None, list[Notice]]:
    """Return the simulated design whose worst miss is the smallest, if any was simulated, and the likely cause."""
    if not length(rows := search.table()):
        return None, []
    instance, cost = question.instance, rows[vocabulary_of(question.instance).cost]
    worst = np.max([_times_over(need, rows[need.column]) for need in question.required], axis=0)
    # Among those that hold with room to spare, the cheapest is the most telling.
    at = int(np.lexsort([cost, np.maximum(worst, 0.5)])[0])
    row, missed = row_at(instance, rows, at), [need for need in question.required if not meets(rows, [need])[at]]
    if not missed:
        cause = "it meets every requirement on average, but the runs were too short to be sure. Raise --effort"
    elif limits := [need.key for need in missed if not need.is_service]:
        cause = f"no design gives the service within {' and '.join(limits)}. Relax that, or the service"
    else:
        cause = why_short(search.instance, search.space, row)
    return row, [Notice("not_verified", f"The likely cause: {cause}.", "cause")]


def _times_over(need: Requirement, value: Array) -> Array:
    """Return how many times its allowance a design takes: of misses, or of a limit."""
    if need.is_service:
        return np.asarray((1 - value) / need.allowance)
    return np.asarray(value / need.allowance if need.sense == "<=" else need.bound / np.maximum(value, 1e-12))
