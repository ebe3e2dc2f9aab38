"""P_OR and P_VA for one shell: from a tabulation to a model, and from its solution to a result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from orbitspares.advice.adviser import on_edges, on_equations, scope_lines
from orbitspares.advice.lifecycle.coverage import on_a_worthless_launch, on_refills
from orbitspares.advice.lifecycle.months import on_months
from orbitspares.advice.notices import Notice, notices
from orbitspares.formulation.models import replenishment_model, valuation_model
from orbitspares.instances.offers import launchers_used
from orbitspares.instances.reader import changed
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import PRICE, Row
from orbitspares.planning.estimated_rate import by_the_equations
from orbitspares.planning.mip import Mip
from orbitspares.planning.results import NotOptimal, Proof, Result, cost_of
from orbitspares.precompute.columns import Columns, distinct, length, take
from orbitspares.precompute.horizon import Tabulator, model_criteria, model_requirements, search_space
from orbitspares.precompute.prices import at_price, with_auxiliary_price
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.search.tabulation import Tabulation
from orbitspares.precompute.tables.frames import frame
from orbitspares.precompute.tables.rows import row_at
from orbitspares.solvers.proving import Solution
from orbitspares.solvers.settings import Solver

_RUNNERS_UP = 5
_ROWS_FOR_A_STUDY = 100


class ShellMip(Mip):
    """P_OR or P_VA over a tabulation that has rows."""

    def __init__(self, instance: Instance, found: Tabulation, reference: Result | None = None) -> None:
        table = frame(instance, found.rows)
        if instance.is_valuation:
            model = valuation_model(instance, table, found.criteria, cut=found.cut)
        else:
            names = vocabulary_of(instance)
            model = replenishment_model(names, model_requirements(instance), table, found.criteria, cut=found.cut)
        super().__init__(instance, model)
        self._shell, self._found, self._reference = instance, found, reference

    def about(self) -> list[str]:
        return [coverage(self._shell, self._found)]

    def read(self, solution: Solution, solver: Solver) -> Result:
        instance, found = self._shell, self._found
        solution = as_far_as_searched(instance, solution, [found])
        if solution.picks is None:
            return without_design(instance, found, solution, self._reference)
        row = take(found.rows, np.array(solution.picks))
        if instance.is_valuation:
            row = at_price(vocabulary_of(instance), row, np.array([solution.price]))
        result = with_design(instance, found, solution, row)
        notes = list(_on_price(instance, row)) if instance.is_valuation else []
        runners_up = [] if solution.edits else runners_up_to(instance, found.best_rows, row)
        return replace(result, warnings=[*result.warnings, *notes], runners_up=runners_up, reference=self._reference)


def as_far_as_searched(instance: Instance, solution: Solution, found: Sequence[Tabulation]) -> Solution:
    """Return a solution without its proof if the time limit ended a search. Its bound then allows for the rest."""
    if not (left := sum(part.unsearched for part in found)):
        return solution
    sign, floor = -1 if instance.is_valuation else 1, min(part.floor for part in found)
    bound = None if solution.bound is None else sign * min(sign * solution.bound, floor)
    reason = f"the time limit ended the search with {left:,} designs left"
    return replace(solution, status="unproven", bound=bound, reason=reason)


def _on_price(instance: Instance, row: Columns) -> Iterator[Notice]:
    if row[PRICE][0] >= instance.valuation.max_price_musd:
        yield Notice(
            "price_cap",
            f"The price is at its cap of {instance.valuation.max_price_musd:g} M$, and this is the cheapest design "
            "at that price. Raise valuation.max_price_musd to see how high it could go.",
        )
    launches = row[vocabulary_of(instance).launches_sold][0]
    if instance.is_life_cycle and launches < 0.5:
        yield Notice(
            "seldom_launches",
            f"This plan buys {launches:.2g} auxiliary launches in a life on average, at present value. So its price is "
            "that of an insurance, and says little about a market. Lower search.plane_spares to see a plan with more.",
        )
    elif launches < 0.01:
        yield Notice(
            "seldom_launches",
            f"This design buys an auxiliary launch less than once a century ({launches:.2g} a year), so its price "
            "says little about a market. Require some use with valuation.min_auxiliary_per_primary, such as 0.5.",
        )


def shell_mip(instance: Instance, found: Tabulation, reference: Result | None, solver: Solver) -> ShellMip:
    """Return the model over a tabulation, or raise NotOptimal if it has no rows."""
    if not length(found.rows):
        raise NotOptimal(without_design(instance, found, Solution("infeasible", solver.name), reference))
    return ShellMip(instance, found, reference)


def with_design(instance: Instance, found: Tabulation, solution: Solution, row: Columns) -> Result:
    """Return the result that picks a row."""
    chosen = row_at(instance, row)
    priced = with_auxiliary_price(instance, chosen["c_auxiliary_musd"]) if PRICE in chosen else instance
    rates = by_the_equations(priced, chosen["design"])
    notes = [
        *_on_search(instance, found, solution),
        *on_equations(instance, chosen),
        *on_edges(instance, found.space, chosen),
        *(on_months(instance, found.best_rows) if instance.is_life_cycle and not solution.edits else ()),
    ]
    result = Result(instance, solution.status, proof=proof(found, solution), warnings=notes, **chosen)
    return replace(result, estimated_rate=rates, launchers=launchers_used(instance, chosen["design"]))


def without_design(instance: Instance, found: Tabulation, solution: Solution, reference: Result | None) -> Result:
    """Return the result that picks no row."""
    if found.unpriced and not length(found.rows):
        solution = replace(solution, status="unproven", reason="no design that can be priced is feasible")
    notes = [*_on_search(instance, found, solution), *on_refills(found.space, None), *on_equations(instance, None)]
    if instance.is_life_cycle and solution.status == "infeasible" and reference and reference.design:
        notes.insert(0, on_a_worthless_launch(reference.design, cost_of(reference)))
    return Result(instance, solution.status, proof=proof(found, solution), warnings=notes, reference=reference)


def _on_search(instance: Instance, found: Tabulation, solution: Solution) -> Iterator[Notice]:
    yield from unproven_note(solution)
    yield from notices("left_out", found.space.notes)
    if found.unpriced:
        yield Notice(
            "unpriced",
            f"Left out: {found.unpriced:,} of the designs, which launch too seldom to price. All that they could pay "
            "is under a hundred-millionth of the budget, and is lost in its rounding. They might bear a higher price. "
            f"Raise search.r2{'' if instance.is_life_cycle else ' or valuation.min_auxiliary_per_primary'} "
            "to do without them.",
        )


def unproven_note(solution: Solution) -> list[Notice]:
    """Return the warning that says why there is no proof, if there is none."""
    return [Notice("unproven", f"There is no proof: {solution.reason}.")] if solution.status == "unproven" else []


def proof(found: Tabulation, solution: Solution) -> Proof:
    """Return what was searched and what the solver showed."""
    return {
        "solver": solution.solver,
        "objective": solution.objective,
        "bound": solution.bound,
        "designs": found.space.size + found.refined,
        "evaluated": found.evaluated,
        "ruled_out": found.space.size + found.refined - found.unsearched - found.evaluated,
        "feasible": found.feasible,
        "rows_in_model": length(found.rows),
        "has_cutoff": found.cut,
        "refined_rows": found.refined,
        "space": {name: str(axis) for name, axis in found.space.covered().items()},
        "model": found.space.model,
        "rules": {strategy: list(rules) for strategy, rules in found.space.rules.items()},
    }


def coverage(instance: Instance, found: Tabulation) -> str:
    """Say which designs a model's rows stand for."""
    ranges = "; ".join(f"{name} {axis}" for name, axis in found.space.covered().items())
    kept = "feasible designs that no other beats" if found.criteria else "feasible designs"
    scope = " ".join(scope_lines(instance, found.space.model, found.space.rules, found.space.covered()))
    return f"Its {length(found.rows):,} rows are {kept}, of {found.space.size:,} searched: {ranges}. {scope}"


def runners_up_to(instance: Instance, best_rows: Columns, winner: Columns) -> list[Row]:
    """Return the next best designs that differ from the winner, and from each other, in a discrete variable."""
    if not length(best_rows):
        return []
    discrete = vocabulary_of(instance).discrete
    others = np.any([best_rows[name] != winner[name] for name in discrete], axis=0)
    rows = take(distinct(take(best_rows, others), discrete), slice(_RUNNERS_UP))
    return [row_at(instance, rows, at) for at in range(length(rows))]


def with_reference(instance: Instance, tabulator: Tabulator) -> tuple[Instance, Result | None]:
    """Fill in a valuation's budget and parking orbits from the optimum with no auxiliary launch, if it asks."""
    terms = instance.valuation
    if not instance.is_valuation or (terms.budget_musd is not None and not terms.same_parking):
        return instance, None
    title, changes_to_it = vocabulary_of(instance).reference
    if instance.is_life_cycle and instance.strategy == "dual":
        changes_to_it = {**changes_to_it, "problem.strategy": "any"}
    reference = answer(changed(instance, {"problem.kind": "replenishment", **changes_to_it}), tabulator)
    if reference.status != "optimal" or not reference.design or not reference.metrics:
        note = (
            f"The valuation's reference, {title}, is {reference.status}. Mend that, or give "
            f"valuation.budget_musd{'' if instance.is_life_cycle else ' and leave out valuation.same_parking'}."
        )
        raise NotOptimal(
            Result(
                instance,
                reference.status,
                proof=reference.proof,
                warnings=[Notice("unproven", note)],
                reference=reference,
            )
        )
    changes: dict[str, Any] = {"valuation.same_parking": None if instance.is_life_cycle else False}
    if terms.budget_musd is None:
        changes["valuation.budget_musd"] = cost_of(reference)
    if terms.same_parking:
        changes |= {f"search.{name}": reference.design[name] for name in ("n_parking", "h_parking_km")}
    return changed(instance, changes), reference


def best_few(instance: Instance, tabulator: Tabulator) -> Tabulation:
    """Return the rows of a small model that nobody will edit."""
    space = search_space(instance)
    rows = space.usual_rows(_ROWS_FOR_A_STUDY)
    return tabulator(instance, space, Reduction(model_criteria(instance), rows, space.reach))


def answer(instance: Instance, tabulator: Tabulator) -> Result:
    """Solve one shell over its best few rows, and return the result whatever its status."""
    solver = Solver()
    try:
        instance, reference = with_reference(instance, tabulator)
        return shell_mip(instance, best_few(instance, tabulator), reference, solver).answer(solver)
    except NotOptimal as failure:
        return failure.result
