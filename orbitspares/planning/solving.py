"""`build` and `solve`: an instance or a fleet → a model → a result."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from orbitspares.instances.errors import InputError, faults_in, suggest
from orbitspares.instances.names import UNUSED
from orbitspares.instances.reader import Source, load, load_shell
from orbitspares.instances.schema import Fleet, Instance
from orbitspares.planning.alternatives import blame_side_rules, with_one_channel
from orbitspares.planning.diagnosis import diagnose
from orbitspares.planning.fleet import fleet_answer, fleet_mip
from orbitspares.planning.mip import Mip, Scope, rows_within
from orbitspares.planning.problem import Problem, as_solver
from orbitspares.planning.results import NotOptimal, Result, optimal
from orbitspares.planning.shell import ShellMip, answer, with_reference, without_design
from orbitspares.planning.uncertainty import at_the_mean, caution
from orbitspares.precompute.columns import length
from orbitspares.precompute.search.objectives import Incumbents
from orbitspares.precompute.search.reduction import NO_CAP, Criteria, Reduction
from orbitspares.precompute.search.space import EXHAUSTIVE_DESIGNS, Space, search_space, search_spaces
from orbitspares.precompute.search.tabulation import Tabulation, gathered, model_criteria, model_objective, tabulate
from orbitspares.precompute.tables.frames import table_columns
from orbitspares.precompute.workers import Workers
from orbitspares.solvers.calling import variable_limit
from orbitspares.solvers.proving import Solution
from orbitspares.solvers.settings import Solver

FilePath = str | os.PathLike[str]
MODEL_ROWS = 20_000
_VALUATION_ROWS = 5_000  # each has a second variable, and a constraint of its own
_ANSWER_ROWS = 1_000  # where many designs are nearly as good, and nobody will edit the model
_SENSES = {"<=": ("<=",), ">=": (">=",), "==": ("<=", ">=")}


def build(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    reduce: bool = True,
    max_rows: int | None = None,
    table: FilePath | None = None,
    workers: Workers | None = None,
) -> Problem:
    """Tabulate an instance or a fleet, and return its model, ready to be edited, exported or solved.

    columns: the columns that you will constrain, each with "<=", ">=" or "==". The reduction stays exact for them.
    reduce: False gives the model every feasible design, so that it takes any linear constraint or objective.
    max_rows: keep this many of the best rows at most, under a cut-off constraint. A fleet keeps as many more
        as its optimum may need.
    table: a file that `write_table` saved, to take the designs from.

    Raises InputError, or NotOptimal if no design is feasible.
    """
    instance, workers = load(source), workers or Workers()
    if max_rows is not None and max_rows < 1:
        raise InputError(f"max_rows: {max_rows} is out of range. Give 1 or more.")
    criteria = _criteria(instance, columns or {}) if reduce else frozenset()
    scope = Scope(reduce, criteria, max_rows or (_default_rows(instance) if reduce else NO_CAP), is_editable=True)
    with _diagnosed(workers):
        return Problem(_mip(instance, scope, table, workers, Solver()))


def solve(
    source: Source,
    solver: Solver | str = "highs",
    *,
    reduce: bool = True,
    table: FilePath | None = None,
    workers: Workers | None = None,
) -> Result:
    """Return the proven optimum of an instance or a fleet. The arguments are those of `build`.

    Raises InputError, or NotOptimal if it is infeasible or the run ends without a proof.

    >>> round(solve("case2").metrics["tessac_musd"], 3)
    963.117
    """
    instance, solver, workers = load(source), as_solver(solver), workers or Workers()
    search_spaces(instance)  # bad ranges are refused before a solver is started
    limit = variable_limit(solver)
    is_plain = all(shell.strategy != "any" and not shell.is_extended for shell in instance.shells)
    max_rows = min(_default_rows(instance) if is_plain else _ANSWER_ROWS, rows_within(limit or NO_CAP, instance))
    scope = Scope(reduce, max_rows=max_rows if reduce else NO_CAP)
    try:
        with _diagnosed(workers):
            result = _mip(instance, scope, table, workers, solver).answer(solver, limit)
    except NotOptimal as failure:
        result = failure.result
    return optimal(with_caution(with_one_channel(result, workers), workers))


def with_caution(result: Result, workers: Workers) -> Result:
    """Add what planning for a high failure rate costs, where the rate is only estimated."""
    if result.c_auxiliary_musd is not None or not any(part.estimated_rate for part in result.shells or [result]):
        return result
    bolder, tabulator = at_the_mean(result.instance), partial(tabulate, workers=workers)
    at_mean = fleet_answer(bolder, tabulator) if isinstance(bolder, Fleet) else answer(bolder, tabulator)
    return replace(result, caution_musd=caution(result, at_mean))


def _mip(instance: Instance | Fleet, scope: Scope, table: FilePath | None, workers: Workers, solver: Solver) -> Mip:
    tabulator = partial(tabulate, workers=workers)
    if not scope.reduce and any(space.size > EXHAUSTIVE_DESIGNS for space in search_spaces(instance)):
        fault = f"--no-reduce takes at most {EXHAUSTIVE_DESIGNS:,} designs. Narrow [search], or keep the reduction."
        raise faults_in(instance.origin.label, [fault])
    if isinstance(instance, Fleet) and table is None:
        return fleet_mip(instance, tabulator, scope)

    written = load_shell(instance, "a saved table")
    shell, reference = with_reference(written, tabulator)
    space = search_space(shell)
    reduction = Reduction(model_criteria(shell) | scope.criteria if scope.reduce else frozenset(), scope.max_rows)
    if table is None:
        found = tabulate(shell, space, reduction, workers, solver.time_limit)
    else:
        found = _saved(Path(table), written, shell, space, reduction)
        shell = shell.model_copy(update={"origin": replace(shell.origin, files=(*shell.origin.files, Path(table)))})
    if not length(found.rows):
        raise NotOptimal(without_design(shell, found, Solution("infeasible", solver.name), reference))
    return ShellMip(shell, found, reference)


def _saved(path: Path, written: Instance, shell: Instance, space: Space, reduction: Reduction) -> Tabulation:
    from orbitspares.precompute.tables.storage import saved_rows

    objective, incumbents = model_objective(shell, reduction), Incumbents()
    for rows in saved_rows(path, written, shell, space):
        incumbents = objective.merged([incumbents, objective.incumbents_of(rows, length(rows))])
    return gathered(objective, space, reduction.criteria, [incumbents])


def _default_rows(instance: Instance | Fleet) -> int:
    return _VALUATION_ROWS if isinstance(instance, Instance) and instance.is_valuation else MODEL_ROWS


def _criteria(instance: Instance | Fleet, columns: Mapping[str, str]) -> Criteria:
    shell = instance.shells[0]
    known = [name for name in table_columns(shell) if name not in UNUSED[shell.strategy]]
    if not isinstance(columns, Mapping):
        raise InputError('columns: map each column to the way that it is bounded, as in {"spares_in_orbit": "<="}.')
    faults = [f"{name!r} is not a column. {suggest(name, known)}" for name in columns if name not in known]
    faults += [f"{way!r} is not a bound. {suggest(way, _SENSES)}" for way in columns.values() if way not in _SENSES]
    if faults:
        raise faults_in("columns", faults)
    return frozenset((name, sense) for name, way in columns.items() for sense in _SENSES[way])


@contextmanager
def _diagnosed(workers: Workers) -> Iterator[None]:
    """Add to an infeasible result what cannot be met."""
    try:
        yield
    except NotOptimal as failure:
        result = failure.result
        if result.status == "infeasible" and not result.unmet:
            reference = [result.reference] if result.reference and result.reference.status != "optimal" else []
            parts = result.shells or reference or ([] if isinstance(result.instance, Fleet) else [result])
            unmet = []
            for part in parts:
                unmet += blame_side_rules(part.shell, workers) + diagnose(part.shell, search_space(part.shell), workers)
            result = replace(result, unmet=unmet)
        raise NotOptimal(result) from None
