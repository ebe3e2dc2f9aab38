"""The cheapest design that holds: a table by simulation, the selection MIP on confidence limits, and a confirmation."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from orbitspares.formulation.models import Formulation, replenishment_model
from orbitspares.instances.schema import vocabulary_of
from orbitspares.instances.vocabulary import Design, Row
from orbitspares.precompute.columns import Array, Columns, length, stack, take
from orbitspares.precompute.requirements import Requirement, for_each_year, meets
from orbitspares.precompute.search.reduction import non_dominated
from orbitspares.precompute.simulating import race_for
from orbitspares.precompute.simulation.simulator import Question, SimulatedSearch, limit_column
from orbitspares.precompute.tables.frames import simulated_frame, with_launchers
from orbitspares.precompute.tables.rows import row_at
from orbitspares.precompute.workers import Workers
from orbitspares.solvers.proving import prove
from orbitspares.solvers.settings import Solver
from orbitspares.verification.confirmation import Trial, confirm, enough_failures, overhead

_RACING = 0.8  # of the effort. The rest confirms.
_HEATS, _FINALISTS = 0.4, 2  # among many pairs of launchers: the share of the racing for all, and how many go on
_MODEL_ROWS = 500
_CAUTION = (0.0, 0.5, 1.5, 3.0)  # standard errors added to every limit, at each attempt in turn
ATTEMPTS = len(_CAUTION)


@dataclass
class Entry:
    """The search of one instance, which may be one of several pairs of launchers."""

    question: Question
    search: SimulatedSearch
    known: list[Design] = field(default_factory=list)  # to start from

    @classmethod
    def of(cls, question: Question) -> "Entry":
        """Set a search up, or refuse its ranges."""
        return cls(question, race_for(question))

    def best(self) -> Row | None:
        """Return the cheapest design found whose confidence limits meet the requirements."""
        rows = self.search.table()
        if not length(rows) or not (holds := meets(rows, _on_limits(self.question))).any():
            return None
        return row_at(self.question.instance, rows, int(holds.argmax()))


@dataclass(frozen=True)
class Choice:
    """A search by simulation, and the trial of the design that it confirmed, if any."""

    entry: Entry  # the one that has that design, or else the first
    model: Formulation | None
    trial: Trial | None
    failures: int
    runs: int
    reason: str = ""  # why nothing was confirmed


def choose(entries: list[Entry], effort: float, solver: Solver, workers: Workers, attempts_made: int = 0) -> Choice:
    """Search within so many simulated failures, and confirm the best design that is found."""
    spent, runs = _search(entries, _RACING * effort, workers)
    rejected: list[tuple[int, Design]] = []
    choice = Choice(entries[0], None, None, spent, runs, "no design that was simulated clearly meets the requirements")
    wanted = 0.0
    for attempt, caution in enumerate(_CAUTION, 1):
        if not (picked := _pick(entries, _stacked(entries, caution), rejected, solver)):
            break
        model, row = picked
        at = int(row["pair"][0])
        question, left = entries[at].question, effort - spent
        design = row_at(question.instance, row)["design"]
        # Twice the runs that chose it, so that a design which held there most likely holds here. A later try faces a
        # stricter test, and so gets no fewer.
        wanted = max(2 * int(row["simulated_failures"][0]), enough_failures(question, design), wanted)
        warm_ups = overhead(question.instance, design, question.rule)
        if (failures := min(wanted, (left if attempt == ATTEMPTS else 0.45 * left) - warm_ups)) <= 0:
            return replace(choice, reason=f"the bound of {effort:,.0f} simulated failures was reached")
        trial = confirm(question, design, attempts_made + attempt, failures, workers, "Confirming")
        spent, rejected = spent + trial.failures, [*rejected, (at, design)]
        if not trial.misses:
            return Choice(entries[at], model, trial, spent, runs)
        choice = Choice(entries[0], model, None, spent, runs, "the designs that looked best failed their confirmation")
    return choice


def _search(entries: list[Entry], effort: float, workers: Workers) -> tuple[int, int]:
    """Run the searches, and return their failures and runs. Of many, the best after a short search get a long one."""
    finalists, failures, runs = entries, 0, 0
    if len(entries) > _FINALISTS:
        cost, leaders = vocabulary_of(entries[0].question.instance).cost, []
        for entry in entries:
            entry.search.run(entry.known, _HEATS * effort / len(entries), workers)
            failures, runs, best = failures + entry.search.failures, runs + entry.search.runs, entry.best()
            entry.known += [best["design"]] if best else []
            leaders.append(best["metrics"][cost] if best else np.inf)
        finalists = [entries[at] for at in np.argsort(leaders, kind="stable")[:_FINALISTS]]
        for entry in finalists:
            entry.search = Entry.of(entry.question).search
    each = (effort - failures) / len(finalists)
    for entry in finalists:
        entry.search.run(entry.known, each, workers)
        failures, runs = failures + entry.search.failures, runs + entry.search.runs
    return failures, runs


def _stacked(entries: Sequence[Entry], caution: float = 0.0) -> Columns:
    """Return the rows of every search, cheapest first, each with its entry's position as `pair`."""
    tables = [entry.search.table(caution) for entry in entries]
    rows = stack([table | {"pair": np.full(length(table), at)} for at, table in enumerate(tables)])
    cost = vocabulary_of(entries[0].question.instance).cost
    return take(rows, np.argsort(rows[cost], kind="stable")) if rows else rows


def simulated_table(entries: Sequence[Entry], rows: Columns | None = None) -> pd.DataFrame:
    """Return some of the searches' rows, or all. If there are several pairs, each row has its launchers."""
    rows = dict(_stacked(entries) if rows is None else rows)
    pair: Array = rows.pop("pair", np.zeros(0))
    table = simulated_frame(vocabulary_of(entries[0].question.instance), rows)
    if len(entries) == 1:
        return table
    parts = [with_launchers(entry.question.instance, table[pair == at]) for at, entry in enumerate(entries)]
    return pd.concat(parts).sort_index()


def _on_limits(question: Question) -> list[Requirement]:
    instance = question.instance
    required = question.required
    if instance.is_life_cycle:
        required = tuple(for_each_year(required, instance.required_years))
    return [replace(need, column=limit_column(need)) for need in required]


def _pick(
    entries: Sequence[Entry], rows: Columns, rejected: list[tuple[int, Design]], solver: Solver
) -> tuple[Formulation, Columns] | None:
    """Return the selection MIP over the rows, and the row that it picks."""
    if not length(rows):
        return None
    names, required = vocabulary_of(entries[0].question.instance), _on_limits(entries[0].question)
    for at, design in rejected:
        differs = [rows[name] != (value or 0) for name, value in (design | {"pair": at}).items()]
        rows = take(rows, np.any(differs, axis=0))
    if not length(rows := take(rows, meets(rows, required))):
        return None
    rows = take(rows, entries[0].search.worth_picking(rows))
    criteria = frozenset({(names.cost, "<="), *((need.column, need.sense) for need in required)})
    rows = take(rows, non_dominated(rows, criteria))
    is_cut, rows = length(rows) > _MODEL_ROWS, take(rows, slice(_MODEL_ROWS))
    model = replenishment_model(names, required, simulated_table(entries, rows), criteria, cut=is_cut)
    solution = prove(model, solver)
    return (model, take(rows, np.array(solution.picks))) if solution.picks else None
