"""The cheapest design that holds: a table by simulation, the selection MIP on confidence limits, and a confirmation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.formulation.models import Formulation, replenishment_model
from orbitspares.instances.design import Design
from orbitspares.planning.confirming import RUNS, USUAL_FAILURES, Trial, confirm, overhead
from orbitspares.precompute.columns import Columns, length, strategy_names, take
from orbitspares.precompute.search.racing.families import Contest
from orbitspares.precompute.search.racing.guide import start_at, starts
from orbitspares.precompute.search.racing.heats import SECOND_CHANNEL
from orbitspares.precompute.search.racing.race import Race, limit_column
from orbitspares.precompute.search.reduction import non_dominated
from orbitspares.precompute.tables.frames import simulated_frame
from orbitspares.precompute.tables.records import record
from orbitspares.precompute.workers import Workers
from orbitspares.solvers.proving import prove
from orbitspares.solvers.settings import Solver

_RACING = 0.8  # of the effort. The rest confirms.
_MODEL_ROWS = 500
_CAUTION = (0.0, 0.5, 1.5, 3.0)  # standard errors added to every limit, at each attempt in turn
ATTEMPTS = len(_CAUTION)


@dataclass(frozen=True)
class Choice:
    """A search by simulation, and the trial of the design that it confirmed, if any."""

    race: Race
    rows: Columns
    model: Formulation | None
    trial: Trial | None
    failures: int
    reason: str = ""  # why nothing was confirmed


def choose(
    contest: Contest, known: Sequence[Design], effort: float, solver: Solver, workers: Workers, attempts_made: int = 0
) -> Choice:
    """Search within so many simulated failures, from the equations' favourites and some known designs."""
    first = [*map(start_at, known), *starts(contest, workers)] if effort > 0 else []
    with workers.session("Racing designs", _RACING * effort) as session:
        race = Race(contest, session, _RACING * effort)
        race.run(first)
        session.advance(effort)
    spent = race.failures
    rejected: list[Design] = []
    choice = Choice(
        race, race.table(), None, None, spent, "no design that was simulated clearly meets the requirements"
    )
    for attempt, caution in enumerate(_CAUTION, 1):
        rows = race.table(caution)
        if not (picked := _pick(contest, rows, rejected, solver)):
            break
        model, row = picked
        design, left = record(row)["design"], effort - spent
        # Twice the runs that chose it, so that a design which held there most likely holds here. Later tries need some.
        wanted = max(2 * int(row["simulated_failures"][0]), USUAL_FAILURES)
        warm_ups = overhead(contest.instance, design, contest.rule)
        if (failures := min(wanted, (left if attempt == ATTEMPTS else 0.45 * left) - warm_ups)) <= 0:
            return replace(choice, reason=f"the bound of {effort:,.0f} simulated failures was reached")
        with workers.session("Confirming", RUNS) as session:
            settings = contest.rule, contest.seed
            trial = confirm(
                contest.instance, design, contest.required, settings, attempts_made + attempt, failures, session
            )
        spent, rejected = spent + trial.failures, [*rejected, design]
        choice = Choice(race, rows, model, None, spent, "the designs that looked best failed their confirmation")
        if not trial.misses:
            return replace(choice, trial=trial, reason="")
    return choice


def _pick(
    contest: Contest, rows: Columns, rejected: list[Design], solver: Solver
) -> tuple[Formulation, Columns] | None:
    """Return the selection MIP over the rows, and the row that it picks."""
    if not length(rows):
        return None
    required = [replace(need, column=limit_column(need)) for need in contest.required]
    for design in rejected:
        rows = take(rows, np.any([rows[name] != (value or 0) for name, value in design.items()], axis=0))
    if not length(rows := take(rows, np.all([need.met(rows[need.column]) for need in required], axis=0))):
        return None
    is_dual, cost = strategy_names(rows) == "dual", rows["tessac_musd"]
    rows = take(rows, ~is_dual | (cost * SECOND_CHANNEL < cost[~is_dual].min(initial=np.inf)))
    criteria = frozenset({("tessac_musd", "<="), *((need.column, need.sense) for need in required)})
    rows = take(rows, non_dominated(rows, criteria))
    is_cut, rows = length(rows) > _MODEL_ROWS, take(rows, slice(_MODEL_ROWS))
    model = replenishment_model(required, simulated_frame(rows), criteria, cut=is_cut)
    solution = prove(model, solver)
    return (model, take(rows, np.array(solution.picks))) if solution.picks else None
