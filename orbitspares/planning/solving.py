"""`build` and `solve`: an instance or a fleet → a model → a result."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from orbitspares.advice.adviser import with_alternatives
from orbitspares.advice.diagnosis import Unmet, diagnose
from orbitspares.advice.lifecycle.generous import holds_in_simulation
from orbitspares.advice.notices import Notice
from orbitspares.advice.steady.alternatives import blame_side_rules
from orbitspares.instances.errors import plain
from orbitspares.instances.offers import both_names
from orbitspares.instances.reader import Source, load_for, load_shell
from orbitspares.instances.schema import Fleet, Instance, vocabulary_of
from orbitspares.planning.estimated_rate import at_the_mean, metrics_at_the_mean
from orbitspares.planning.fleet import fleet_mip
from orbitspares.planning.later import with_a_later_start
from orbitspares.planning.listing import check_without_reduction, without_reduction
from orbitspares.planning.mip import Mip
from orbitspares.planning.offers import OffersMip
from orbitspares.planning.problem import Problem
from orbitspares.planning.results import NotOptimal, Result, cost_of, optimal, row_of
from orbitspares.planning.scope import Scope, to_answer, to_edit
from orbitspares.planning.shell import answer, best_few, shell_mip, with_reference
from orbitspares.precompute.columns import length
from orbitspares.precompute.horizon import (
    SearchSpace,
    Tabulator,
    for_each_pair,
    model_criteria,
    model_objective,
    search_space,
    search_spaces,
    tabulate,
)
from orbitspares.precompute.search.objectives import Incumbents
from orbitspares.precompute.search.reduction import NO_CAP, Reduction
from orbitspares.precompute.search.space import Space
from orbitspares.precompute.search.tabulation import Tabulation, gathered
from orbitspares.precompute.tables.storage import SavedTable
from orbitspares.precompute.workers import Workers
from orbitspares.solvers.calling import variable_limit
from orbitspares.solvers.settings import Solver, as_solver

_ROWS_OF_A_PAIR = 10  # at least: its best, and its runners-up
FilePath = str | os.PathLike[str]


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
    instance, workers = load_for(source, "export"), workers or Workers()
    scope = to_edit(instance, columns or {}, max_rows, reduce=reduce)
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
    instance, solver, workers = load_for(source, "solve"), as_solver(solver), workers or Workers()
    search_spaces(instance)  # bad ranges are refused before a solver is started
    limit = _licence_limit(solver)
    scope = to_answer(instance, limit, reduce=reduce)
    try:
        with _diagnosed(workers):
            result = _mip(instance, scope, table, workers, solver).answer(solver, limit)
    except NotOptimal as failure:
        result = failure.result
    if result.status == "infeasible":
        result = with_a_later_start(result, partial(any_answer, tabulator=partial(tabulate, workers=workers)), workers)
    if isinstance(result.instance, Instance) and not result.instance.pairs and result.status != "unproven":
        notes = with_alternatives(result.instance, row_of(result), result.warnings, workers)
        result = replace(result, warnings=notes)
    return optimal(_with_caution(result, workers))


def any_answer(instance: Instance | Fleet, tabulator: Tabulator) -> Result:
    """Solve a shell, a list of launchers or a fleet with a small model, and return the result whatever its status."""
    try:
        if isinstance(instance, Fleet):
            return fleet_mip(instance, tabulator, Scope()).answer(Solver())
        if instance.pairs:
            found, notes = for_each_pair(instance, partial(best_few, tabulator=tabulator))
            return OffersMip(instance, found, notes).answer(Solver())
    except NotOptimal as failure:
        return failure.result
    return answer(instance, tabulator)


def _with_caution(result: Result, workers: Workers) -> Result:
    """Add what a plan costs beyond the optimum for the mean failure rate, if that is only estimated and proves true."""
    parts = result.shells or [result]
    if result.c_auxiliary_musd is not None or not any(part.estimated_rate for part in parts):
        return result
    bold = any_answer(at_the_mean(result.instance), partial(tabulate, workers=workers))
    if not (result.metrics and bold.metrics):
        return result
    cost = vocabulary_of(result.instance).cost
    costs = [metrics_at_the_mean(part.estimated_rate)[cost] if part.estimated_rate else cost_of(part) for part in parts]
    return replace(result, caution_musd=sum(costs) - cost_of(bold))


def _licence_limit(solver: Solver) -> int | None:
    """Try a solver before the search, unless it is HiGHS as it comes, which is always there and has no limit."""
    if solver.name == "highs" and not solver.options:
        return None
    return variable_limit(solver)


def _mip(instance: Instance | Fleet, scope: Scope, table: FilePath | None, workers: Workers, solver: Solver) -> Mip:
    if not scope.reduce:
        check_without_reduction(instance)
    tabulator = partial(tabulate, workers=workers)
    if isinstance(instance, Fleet) and table is None:
        return fleet_mip(instance, tabulator, scope)

    written = instance if isinstance(instance, Instance) and table is None else load_shell(instance, "a saved table")
    shell, reference = with_reference(written, tabulator)
    spaces, notes = for_each_pair(shell, search_space)
    if not scope.reduce and table is None:
        spaces = [(pair, without_reduction(space)) for pair, space in spaces]
    of_a_pair = scope
    if shell.pairs and scope.reduce and not scope.is_editable:  # the pairs share the rows of one model
        of_a_pair = replace(scope, max_rows=max(scope.max_rows // len(spaces), _ROWS_OF_A_PAIR))
    reductions = [_reduction(pair, space, of_a_pair) for pair, space in spaces]
    if table is None:
        limit = solver.time_limit and solver.time_limit / len(spaces)
        found = [tabulate(*each, reduction, workers, limit) for each, reduction in zip(spaces, reductions, strict=True)]
    else:
        found = _saved(Path(table), written, spaces, reductions, workers)
        shell = shell.model_copy(update={"origin": replace(shell.origin, files=(*shell.origin.files, Path(table)))})
    if shell.pairs:
        parts = [
            (pair.model_copy(update={"origin": shell.origin}), own)
            for (pair, _), own in zip(spaces, found, strict=True)
        ]
        return OffersMip(shell, parts, notes, scope.max_rows)
    return shell_mip(shell, found[0], reference, solver)


def _reduction(instance: Instance, space: Space, scope: Scope) -> Reduction:
    criteria = model_criteria(instance) | scope.criteria if scope.reduce else frozenset()
    if scope.reduce and not scope.has_own_size:
        return Reduction(criteria, space.usual_rows(scope.max_rows), space.reach)
    return Reduction(criteria, scope.max_rows)


def _saved(
    path: Path,
    written: Instance,
    spaces: list[tuple[Instance, SearchSpace]],
    reductions: list[Reduction],
    workers: Workers,
) -> list[Tabulation]:
    """Return each pair's tabulation from a saved table."""
    table, incumbents = SavedTable(path, written), [Incumbents()] * len(spaces)
    objectives = [
        model_objective(pair, _of_a_table(space, reduction))
        for (pair, space), reduction in zip(spaces, reductions, strict=True)
    ]
    for at, rows in table.rows(spaces):
        incumbents[at] = objectives[at].merged([incumbents[at], objectives[at].incumbents_of(rows, length(rows))])
    if not table.is_outdated:
        return [
            gathered(objectives[at], space, reductions[at].criteria, [incumbents[at]])
            for at, (_, space) in enumerate(spaces)
        ]
    note = (
        f"{plain(path.name)} was saved before a correction of the equations or of the default ranges. Its "
        f"{table.count:,} rows were evaluated afresh, and {table.feasible:,} of them are still feasible. The "
        "ranges were searched for any design that it lacks. Save it again with `orbitspares table`."
    )
    noted = replace(spaces[0][1], notes=(Notice("outdated_table", note), *spaces[0][1].notes))
    spaces = [(spaces[0][0], noted), *spaces[1:]]
    return [tabulate(*each, reduction, workers) for each, reduction in zip(spaces, reductions, strict=True)]


def _of_a_table(space: Space, reduction: Reduction) -> Reduction:
    """Return a reduction whose cut-off lies where a saved table still has every design."""
    if space.whole_in_a_table == NO_CAP:
        return reduction
    return Reduction(max_rows=min(reduction.max_rows, space.whole_in_a_table), reach=reduction.reach)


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
            unmet: list[Unmet] = []
            for part in parts:
                for pair, space in for_each_pair(part.shell, search_space)[0]:
                    own = [] if pair.is_life_cycle else blame_side_rules(pair, workers)
                    own += diagnose(pair, space, workers)
                    where = f"With {both_names(pair)}: " if part.shell.pairs else ""
                    if pair.is_life_cycle and (holds := holds_in_simulation(pair, own)):
                        notes = [holds.at(where.removesuffix(": ")) if where else holds, *result.warnings]
                        raise NotOptimal(replace(result, status="unproven", warnings=notes)) from None
                    unmet += [item | {"message": where + item["message"]} for item in own]
            result = replace(result, unmet=unmet)
        raise NotOptimal(result) from None
