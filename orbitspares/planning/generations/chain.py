"""One model over the rows of every generation, and its solution as a result."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

import pandas as pd
import pyomo.environ as pyo

from orbitspares.advice.adviser import with_alternatives
from orbitspares.advice.diagnosis import Unmet, unmet
from orbitspares.advice.lifecycle.coverage import cheapest_left_out
from orbitspares.advice.lifecycle.months import BETWEEN_MONTHS
from orbitspares.advice.notices import Notice
from orbitspares.formulation.models import generations_model
from orbitspares.instances.generations import generation_count
from orbitspares.instances.schema import Instance
from orbitspares.planning.generations.shares import limits_on_totals
from orbitspares.planning.generations.stages import COST, Stage, Stages
from orbitspares.planning.generations.together import summed_proof, together
from orbitspares.planning.mip import Mip
from orbitspares.planning.results import Generation, Proof, Result, row_of
from orbitspares.planning.shell import proof, unproven_note
from orbitspares.precompute.requirements import limits
from orbitspares.precompute.search.reduction import Criteria, non_dominated
from orbitspares.precompute.workers import Workers
from orbitspares.solvers.proving import Solution, prove
from orbitspares.solvers.settings import Solver


class ChainMip(Mip):
    """Every generation must have a stage with rows. With `is_cut`, the model ends where its rows may be incomplete."""

    def __init__(self, instance: Instance, stages: Stages, criteria: Criteria, *, is_cut: bool) -> None:
        self._programme, self._stages, self._cutoff = instance, stages, stages.cutoff()
        self._places: list[list[tuple[Stage, int]]] = []  # for each row of each generation: where it is in its stage
        tables = []
        for number in range(1, generation_count(instance) + 1):
            own = [
                (stage, _reduced(stage.table(), criteria)) for stage in stages.usable() if stage.span.number == number
            ]
            self._places.append([(stage, row) for stage, table in own for row in table.index])
            tables.append((own[0][0].instance, pd.concat([table for _, table in own], ignore_index=True)))
        cutoff = self._cutoff if is_cut and self._cutoff < math.inf else None
        super().__init__(instance, generations_model(instance, tables, criteria, cutoff))

    def about(self) -> list[str]:
        lengths = ["; ".join(dict.fromkeys(_span_of(stage) for stage, _ in own)) for own in self._places]
        return [f"generation{number} may serve {text}." for number, text in enumerate(lengths, 1)]

    def is_complete_for(self, solution: Solution) -> bool:
        """Return whether no chain that the tables lack could be better than a solution."""
        budget = self._programme.ceilings.get(COST, math.inf)
        return self._cutoff >= (budget if solution.objective is None else solution.objective)

    def picked(self, solution: Solution) -> list[tuple[Stage, int]]:
        """Return each generation's stage, and the row of it."""
        return [own[row] for own, row in zip(self._places, solution.picks or (), strict=True)]

    def read(self, solution: Solution, solver: Solver) -> Result:
        if solution.status != "unproven" and not self.is_complete_for(solution):
            reason = "the limits or the time limit leave too many plans of each generation to search them all"
            solution = replace(solution, status="unproven", reason=reason, bound=self._cutoff)
        notes, facts = unproven_note(solution), self._proof(solution)
        if solution.picks is None:
            unmet = self._unmet() if solution.status == "infeasible" and not solution.edits else []
            return Result(self._programme, solution.status, proof=facts, warnings=notes, unmet=unmet)
        chain = [self._generation(stage, row, solution) for stage, row in self.picked(solution)]
        result = together(self._programme, solution.status, chain)
        return replace(result, proof=facts, warnings=[*notes, *result.warnings, *self._on_other_lengths(solution)])

    def _generation(self, stage: Stage, row: int, solution: Solution) -> Generation:
        cost = float(stage.mip.formulation.selections[0].table[COST][row])
        alone = stage.mip.read(Solution("optimal", solution.solver, (row,), cost, cost), Solver())
        notes = with_alternatives(alone.shell, row_of(alone), alone.warnings, Workers())
        if limits_on_totals(
            self._programme
        ):  # a sooner last order was tried on the cheapest plans, and not on this one
            notes = [notice for notice in notes if notice.subject != BETWEEN_MONTHS]
        number, start, years = stage.span
        sooner, later = (self._extra_cost(solution, number, start + step) for step in (-1, 1))
        return Generation(start, years, replace(alone, status=solution.status, warnings=notes), sooner, later)

    def _extra_cost(self, solution: Solution, number: int, start_year: int) -> float | None:
        """Return what the best chain costs more, in which one generation starts in another year."""
        selection, model = self.formulation.selections[number - 1], self.formulation.model
        if solution.edits or solution.objective is None or start_year not in set(selection.table.start_year):
            return None
        model.other_start = pyo.Constraint(expr=selection.selected("start_year") == start_year)
        cutoffs = [model.cost_cutoff] if self.formulation.is_cut else []
        try:
            for cutoff in cutoffs:
                cutoff.deactivate()
            other = prove(self.formulation, Solver())
        finally:
            model.del_component("other_start")
            for cutoff in cutoffs:
                cutoff.activate()
        return None if other.objective is None else other.objective - solution.objective

    def _proof(self, solution: Solution) -> Proof:
        facts: dict[str, Any] = dict(summed_proof([proof(found, solution) for found in self._stages.found]))
        rows = sum(map(len, self._places))
        return cast("Proof", facts | {"rows_in_model": rows, "has_cutoff": self._cutoff < math.inf})

    def _on_other_lengths(self, solution: Solution) -> Iterator[Notice]:
        """Warn if a length that was not picked might win, with refills that its search gave up on."""
        picked, around = {stage.span for stage, _ in self.picked(solution)}, self._stages.around()
        floors = [
            around[span] + stage.discount * floor
            for span, stage in self._stages.each.items()
            for _, found in stage.parts
            if span not in picked and (floor := cheapest_left_out(found.space)) is not None
        ]
        if floors and solution.objective and min(floors) < solution.objective:
            yield Notice(
                "parking_may_pay",
                "With other lengths of the generations, only some of the pools with refills were searched. The others "
                f"could save up to {solution.objective - min(floors):,.1f} M$, and most likely far less.",
                "lengths",
            )

    def _unmet(self) -> list[Unmet]:
        """Return the least total that each limit could have, with the other limits dropped."""
        model, found = self.formulation.model, []
        each = limits(limits_on_totals(self._programme))
        parts = [model.component(name) for name in (*(limit.name for limit in each), "present_value")]
        for part in parts:
            part.deactivate()
        scope = "over all generations, with no other limit on a total"
        scope += "" if self._cutoff == math.inf else " but the budget"
        for limit in each:
            model.least = pyo.Objective(expr=sum(part.selected(limit.column) for part in self.formulation.selections))
            if (least := prove(self.formulation, Solver()).objective) is not None:
                found.append(unmet(limit, least, scope))
            model.del_component("least")
        for part in parts:
            part.activate()
        return [item for item in found if (item["closest"] or 0) > (item["required"] or 0)] or found


def _reduced(table: pd.DataFrame, criteria: Criteria) -> pd.DataFrame:
    """Return the rows that no other dominates. Of equal ones, the first stands for all."""
    columns = sorted({column for column, _ in criteria})
    table = table.drop_duplicates(columns)
    return table[non_dominated({name: table[name].fillna(0).to_numpy() for name in columns}, criteria)]


def _span_of(stage: Stage) -> str:
    return f"from year {stage.span.start_year} to {stage.span.start_year + stage.span.years}"
