"""The cheapest design that holds: a table by simulation, the selection MIP on confidence limits, and a confirmation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.formulation.models import Formulation, replenishment_model
from orbitspares.instances.schema import vocabulary_of
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Columns, length, take
from orbitspares.precompute.requirements import for_each_year, meets
from orbitspares.precompute.search.reduction import non_dominated
from orbitspares.precompute.simulation.simulator import Question, SimulatedSearch, limit_column
from orbitspares.precompute.tables.frames import simulated_frame
from orbitspares.precompute.tables.rows import row_at
from orbitspares.precompute.workers import Workers
from orbitspares.solvers.proving import prove
from orbitspares.solvers.settings import Solver
from orbitspares.verification.confirmation import Trial, confirm, enough_failures, overhead

_RACING = 0.8  # of the effort. The rest confirms.
_MODEL_ROWS = 500
_CAUTION = (0.0, 0.5, 1.5, 3.0)  # standard errors added to every limit, at each attempt in turn
ATTEMPTS = len(_CAUTION)


@dataclass(frozen=True)
class Choice:
    """A search by simulation, and the trial of the design that it confirmed, if any."""

    rows: Columns
    model: Formulation | None
    trial: Trial | None
    failures: int
    reason: str = ""  # why nothing was confirmed


def choose(
    question: Question,
    search: SimulatedSearch,
    known: Sequence[Design],
    effort: float,
    solver: Solver,
    workers: Workers,
    attempts_made: int = 0,
) -> Choice:
    """Search within so many simulated failures, and confirm the best design that is found."""
    search.run(known, _RACING * effort, workers)
    spent, instance = search.failures, question.instance
    rejected: list[Design] = []
    choice = Choice(search.table(), None, None, spent, "no design that was simulated clearly meets the requirements")
    for attempt, caution in enumerate(_CAUTION, 1):
        rows = search.table(caution)
        if not (picked := _pick(question, search, rows, rejected, solver)):
            break
        model, row = picked
        design, left = row_at(instance, row)["design"], effort - spent
        # Twice the runs that chose it, so that a design which held there most likely holds here. Later tries need some.
        wanted = max(2 * int(row["simulated_failures"][0]), enough_failures(question, design))
        warm_ups = overhead(instance, design, question.rule)
        if (failures := min(wanted, (left if attempt == ATTEMPTS else 0.45 * left) - warm_ups)) <= 0:
            return replace(choice, reason=f"the bound of {effort:,.0f} simulated failures was reached")
        trial = confirm(question, design, attempts_made + attempt, failures, workers, "Confirming")
        spent, rejected = spent + trial.failures, [*rejected, design]
        if not trial.misses:
            return Choice(rows, model, trial, spent)
        choice = Choice(rows, model, None, spent, "the designs that looked best failed their confirmation")
    return choice


def _pick(
    question: Question, search: SimulatedSearch, rows: Columns, rejected: list[Design], solver: Solver
) -> tuple[Formulation, Columns] | None:
    """Return the selection MIP over the rows, and the row that it picks."""
    if not length(rows):
        return None
    names = vocabulary_of(question.instance)
    required = [
        replace(need, column=limit_column(need)) for need in for_each_year(question.required, question.instance.years)
    ]
    for design in rejected:
        rows = take(rows, np.any([rows[name] != (value or 0) for name, value in design.items()], axis=0))
    if not length(rows := take(rows, meets(rows, required))):
        return None
    rows = take(rows, search.worth_picking(rows))
    criteria = frozenset({(names.cost, "<="), *((need.column, need.sense) for need in required)})
    rows = take(rows, non_dominated(rows, criteria))
    is_cut, rows = length(rows) > _MODEL_ROWS, take(rows, slice(_MODEL_ROWS))
    model = replenishment_model(names, required, simulated_frame(names, rows), criteria, cut=is_cut)
    solution = prove(model, solver)
    return (model, take(rows, np.array(solution.picks))) if solution.picks else None
