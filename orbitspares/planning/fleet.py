"""A fleet: each shell's rows, one model over them all, and what the shared limits cost.

Three steps keep the model small.

1. Each shell's rows are reduced on cost and the limited metrics. `export` and `build` also keep the fill rates, except
   for a large shell under the extended equations.
2. Once some choice meets the limits, a row is cut if it would cost more even with every other shell at its cheapest. A
   model for editing gets 2% more room, and keeps every row that the optimum may need, even past `--max-rows`.
3. If over 2,000 rows are left, `solve` cuts those that a Lagrangian bound rules out, with or without any one limit.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from orbitspares.advice.diagnosis import Unmet, unmet
from orbitspares.advice.notices import notices
from orbitspares.formulation.linear import objective_of
from orbitspares.formulation.models import fleet_model
from orbitspares.instances.schema import Fleet, Instance, vocabulary_of
from orbitspares.planning.mip import Mip
from orbitspares.planning.results import FleetLimit, NotOptimal, Proof, Result, summed_counts
from orbitspares.planning.scope import Scope
from orbitspares.planning.shell import coverage, proof, unproven_note, with_design, without_design
from orbitspares.precompute.columns import Array, length, take
from orbitspares.precompute.horizon import Tabulator, model_criteria, search_space
from orbitspares.precompute.requirements import Requirement, limits
from orbitspares.precompute.search.reduction import NO_CAP, Reduction
from orbitspares.precompute.search.tabulation import Tabulation
from orbitspares.precompute.tables.frames import frame
from orbitspares.solvers.lagrangian import contenders, good_choice
from orbitspares.solvers.proving import Solution, prove
from orbitspares.solvers.scan import Picks
from orbitspares.solvers.settings import Solver

_ROOM_FOR_EDITS = 0.02  # an edited model's cut-off is this share above the cost of a choice that meets the limits
_MANY_ROWS = 2_000  # a model that is only solved then keeps those alone that a Lagrangian bound leaves


def fleet_mip(fleet: Fleet, tabulator: Tabulator, scope: Scope) -> "FleetMip":
    """Build the fleet model, with rows reduced on cost and the limited totals.

    An editable model keeps the service in its reduction too, and has a cut-off only if it would have more than
    `scope.max_rows`. Any other is as small as can be.

    A row is cut if, with every other shell at its cheapest, the total would exceed that of a known feasible choice.
    """
    searches = [_ShellSearch(fleet, shell, tabulator, scope) for shell in fleet.shells]
    found = [search.first_rows() for search in searches]
    _require_rows(fleet, found)
    cost = vocabulary_of(fleet).cost
    cheapest = [float(part.rows[cost][0]) for part in found]
    least, has_large = math.fsum(cheapest), any(search.needs_ceiling for search in searches)
    is_editable = scope.is_editable or not fleet.ceilings

    # A large space is searched only up to some allowance above its cheapest design, which grows until it is enough.
    allowance = (0.05 * abs(least) + 1e-6) if has_large else math.inf
    known = None
    while True:
        for at, search in enumerate(searches):
            if search.needs_ceiling:
                found[at] = search.rows_up_to(cheapest[at] + allowance)
        known = good_choice(*_numbers(fleet, found), known)  # more rows come after those that it had
        total = math.inf if known is None else _total(found, known, cost)
        needed = total - least + (abs(total) + 1) * (_ROOM_FOR_EDITS if is_editable else 1e-6)
        if needed <= allowance:
            break
        allowance = needed if known or allowance > abs(least) else 5 * allowance

    fits = scope.is_editable and not has_large and sum(length(part.rows) for part in found) <= scope.max_rows
    if known is None or fits or (not scope.reduce and scope.max_rows == NO_CAP):
        return FleetMip(fleet, found, None if allowance == math.inf else least + allowance, known)
    kept = [part.rows[cost] <= low + needed for part, low in zip(found, cheapest, strict=True)]
    if not is_editable and scope.reduce and sum(map(np.sum, kept)) > _MANY_ROWS:
        kept, known = _within_the_lagrangian_bound(fleet, found, known)
    found = [replace(part, rows=take(part.rows, mask), cut=True) for part, mask in zip(found, kept, strict=True)]
    return FleetMip(fleet, found, least + needed, known)


class _ShellSearch:
    """The search for one shell's rows."""

    def __init__(self, fleet: Fleet, shell: Instance, tabulator: Tabulator, scope: Scope) -> None:
        self._shell, self._space, self._tabulator = shell, search_space(shell), tabulator
        criteria = scope.criteria | {(column, "<=") for column in (vocabulary_of(fleet).cost, *fleet.ceilings)}
        # A large and dense space has millions of designs that buy more service, so those are not kept.
        if (scope.is_editable or not fleet.ceilings) and not (self._space.is_large and self._space.is_dense):
            criteria |= model_criteria(shell)
        self._criteria = criteria if scope.reduce else frozenset()
        self.needs_ceiling = self._space.is_large and not self._space.has_small_front(self._criteria)

    def first_rows(self) -> Tabulation:
        """Return all of its rows, or its cheapest alone if it needs a ceiling on cost."""
        return self._tabulator(self._shell, self._space, Reduction(self._criteria, 1 if self.needs_ceiling else NO_CAP))

    def rows_up_to(self, ceiling: float) -> Tabulation:
        """Return its rows that cost at most so much."""
        shell, cost = self._shell, vocabulary_of(self._shell).cost
        if ceiling < shell.ceilings.get(cost, math.inf):
            shell = shell.model_copy(update={"limits": shell.limits.model_copy(update={cost: ceiling})})
        return self._tabulator(shell, self._space, Reduction(self._criteria))


def _within_the_lagrangian_bound(fleet: Fleet, found: list[Tabulation], known: Picks) -> tuple[list[Array], Picks]:
    """Return which rows to keep, and where the known choice is among them."""
    # Each shell's cheapest row stays too, since the result says what the limits add to those.
    kept = [mask | (np.arange(len(mask)) == 0) for mask in contenders(*_numbers(fleet, found), known)]
    return kept, tuple(int(mask[:row].sum()) for mask, row in zip(kept, known, strict=True))


def _require_rows(fleet: Fleet, found: Sequence[Tabulation]) -> None:
    failed = [
        without_design(shell, part, Solution("infeasible", "none"), None)
        for shell, part in zip(fleet.shells, found, strict=True)
        if not length(part.rows)
    ]
    if failed:
        notes = notices(
            "unproven", (f"The shell {result.instance.title} is infeasible by itself." for result in failed)
        )
        raise NotOptimal(Result(fleet, "infeasible", proof=_summed_proof(found, None), warnings=notes, shells=failed))


def _total(found: Sequence[Tabulation], picks: Picks, column: str) -> float:
    return math.fsum(part.rows[column][row] for part, row in zip(found, picks, strict=True))


def _numbers(fleet: Fleet, found: Sequence[Tabulation]) -> tuple[list[Array], Array]:
    """Return the tables and the limits as `lagrangian` takes them."""
    columns = (vocabulary_of(fleet).cost, *fleet.ceilings)
    tables = [np.column_stack([part.rows[column] for column in columns]) for part in found]
    return tables, np.array(list(fleet.ceilings.values()))


def _summed_proof(found: Sequence[Tabulation], solution: Solution | None) -> Proof:
    proofs = [proof(part, solution or Solution("infeasible", "none")) for part in found]
    return proofs[0] | summed_counts(proofs) | Proof(has_cutoff=any(part.cut for part in found), space={}, rules={})


class FleetMip(Mip):
    """The fleet model over each shell's tabulation."""

    def __init__(self, fleet: Fleet, found: list[Tabulation], cutoff: float | None, known: Picks | None) -> None:
        tables = [(frame(shell, part.rows), part.criteria) for shell, part in zip(fleet.shells, found, strict=True)]
        super().__init__(fleet, fleet_model(fleet, tables, cutoff), known)
        self._fleet, self._found = fleet, found

    def about(self) -> list[str]:
        parts = enumerate(zip(self._fleet.shells, self._found, strict=True), 1)
        return [f"shell{number} is {shell.title}. {coverage(shell, part)}" for number, (shell, part) in parts]

    def read(self, solution: Solution, solver: Solver) -> Result:
        solver = replace(solver, log=False)
        fleet, found, picks = self._fleet, self._found, solution.picks
        notes = [*unproven_note(solution), *notices("input", fleet.origin.notes)]
        result = Result(fleet, solution.status, proof=_summed_proof(found, solution), warnings=notes)
        if picks is None:
            return replace(
                result, unmet=self._unedited(solution).unmet(solver) if solution.status == "infeasible" else []
            )
        names = vocabulary_of(fleet)
        shells = [self._shell_result(*part, solution) for part in zip(fleet.shells, found, picks, strict=True)]
        notes += [note.at(shell.instance.title) for shell in shells for note in shell.warnings]
        metrics = {name: _total(found, picks, name) if each.is_total else None for name, each in names.metrics.items()}
        alone = _total(found, (0,) * len(found), names.cost)
        return replace(
            result,
            metrics=metrics,
            warnings=notes,
            shells=shells,
            limits=self._limits(solution, picks, solver),
            alone_tessac_musd=alone,
        )

    def _shell_result(self, shell: Instance, found: Tabulation, row: int, solution: Solution) -> Result:
        own = Solution("optimal", solution.solver, objective=float(found.rows[vocabulary_of(shell).cost][row]))
        return replace(with_design(shell, found, own, take(found.rows, np.array([row]))), status=solution.status)

    def _limits(self, solution: Solution, picks: Picks, solver: Solver) -> list[FleetLimit]:
        """Describe each limit. It binds if lifting it would save money."""
        found: list[FleetLimit] = []
        for limit in limits(self._fleet.ceilings):
            alone = _total(self._found, (0,) * len(picks), limit.column)
            saving = None
            if solution.status == "optimal" and solution.objective is not None and not solution.edits.objective:
                with self._lifted(limit):
                    lifted = prove(self.formulation, solver, picks)
                if lifted.status == "optimal" and lifted.objective is not None:
                    saving = max(solution.objective - lifted.objective, 0.0)
            total = _total(self._found, picks, limit.column)
            found.append(
                FleetLimit(
                    metric=limit.column,
                    limit=limit.bound,
                    total=total,
                    alone=alone,
                    cost_musd=saving,
                    binds=bool(saving),
                )
            )
        # Two limits can each hide the other. Then those bind that the shells alone would break.
        if any(entry["binds"] for entry in found):
            return found
        return [{**entry, "binds": entry["alone"] > entry["limit"]} for entry in found]

    def _unedited(self, solution: Solution) -> "FleetMip":
        return FleetMip(self._fleet, self._found, None, self.known) if solution.edits else self

    def unmet(self, solver: Solver) -> list[Unmet]:
        """Return the least value of each limit that would do with the others held; or else of each by itself."""
        if prove(self.formulation, solver, self.known).picks:
            return []
        found = []
        for limit in limits(self._fleet.ceilings):
            with self._lifted(limit, minimise=True):
                least = prove(self.formulation, solver)
            if least.objective is not None and (least.status == "optimal" or least.objective == least.bound):
                found.append(unmet(limit, least.objective, "with every other requirement met"))
        if found:
            return found
        lowest = {c: math.fsum(part.rows[c].min() for part in self._found) for c in self._fleet.ceilings}
        condition = "several limits must give; with the other limits dropped"
        each = limits(self._fleet.ceilings)
        failing = [limit for limit in each if lowest[limit.column] > limit.bound] or each
        return [unmet(limit, lowest[limit.column], condition) for limit in failing]

    @contextmanager
    def _lifted(self, limit: Requirement, *, minimise: bool = False) -> Iterator[None]:
        """Switch a limit off for a while, and perhaps make its total the objective."""
        model = self.formulation.model
        parts = [model.component(limit.name), *([objective_of(model)] if minimise else [])]
        for part in parts:
            part.deactivate()
        if minimise:
            model.least_total = pyo.Objective(
                expr=sum(part.selected(limit.column) for part in self.formulation.selections)
            )
        try:
            yield
        finally:
            if minimise:
                model.del_component("least_total")
            for part in parts:
                part.activate()
