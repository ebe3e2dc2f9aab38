"""A built model, between building and solving: the place to add a constraint or write an LP file."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from orbitspares.advice.diagnosis import Unmet
from orbitspares.advice.notices import Notice
from orbitspares.formulation.edits import Baseline, Edits
from orbitspares.formulation.export import check_paths, write_model
from orbitspares.instances.errors import InputError
from orbitspares.instances.schema import Fleet, vocabulary_of
from orbitspares.planning.mip import Mip
from orbitspares.planning.results import Result, optimal
from orbitspares.precompute.exclusive import EXCLUSIVE
from orbitspares.solvers.calling import variable_limit
from orbitspares.solvers.proving import Solution
from orbitspares.solvers.settings import Solver, as_solver


class Problem:
    """A Pyomo model over a table of designs. Make one with `build`.

    instance: what it was built from.
    """

    def __init__(self, mip: Mip) -> None:
        self.instance = mip.instance
        self._mip, self._baseline, self._solver = mip, Baseline(mip.formulation), Solver()

    @property
    def model(self) -> pyo.ConcreteModel:
        """The Pyomo model. Add constraints to it, or tighten those that it has. A clone of it can take its place."""
        return self._mip.formulation.model

    @model.setter
    def model(self, model: pyo.ConcreteModel) -> None:
        if not isinstance(model, pyo.ConcreteModel):
            raise InputError("problem.model: takes only a clone of this problem's model. Use model.clone().")
        self._mip.formulation = self._mip.formulation.moved_to(model)

    @property
    def table(self) -> pd.DataFrame:
        """A copy of the rows in the model: row i is `model.pick[i]`. Several tables are indexed by number and row."""
        tables = [selection.table for selection in self._mip.formulation.selections]
        if isinstance(self.instance, Fleet) or len(tables) > 1:
            return pd.concat(tables, keys=range(1, len(tables) + 1), names=[self._mip.formulation.part, "row"])
        return tables[0].copy()

    def __repr__(self) -> str:
        return self._summary(as_html=False)

    def _repr_html_(self) -> str:
        return self._summary(as_html=True)

    def _summary(self, *, as_html: bool) -> str:
        return _summariser()(self.instance.title, self._mip.formulation, as_html=as_html)

    def selected(self, column: str, shell: int | None = None) -> Any:
        """Return a column's value on the picked row, as a Pyomo expression.

        With several shells or generations, that is the total. `shell` picks one of them by its number, from 1.
        """
        selections = self._mip.formulation.selections
        if shell is not None and not 1 <= shell <= len(selections):
            raise InputError(f"There is no shell {shell}. Give a number from 1 to {len(selections)}.")
        metric = vocabulary_of(self.instance).metrics.get(column)
        if shell is None and self._mip.formulation.part == "generation" and not (metric and metric.is_total):
            raise InputError(f"{column} has no total over generations. Name one, as in selected({column!r}, 1).")
        return sum(part.selected(column) for part in (selections if shell is None else selections[shell - 1 : shell]))

    def solve(self, solver: Solver | str = "highs") -> Solution:
        """Solve the model as it now stands, and check the answer outside the solver."""
        self._solver, edits = as_solver(solver), self._baseline.check(self._mip.formulation)
        return replace(self._mip.solve(self._solver, variable_limit(self._solver)), edits=edits)

    def result(self, solution: Solution) -> Result:
        """Read a solution back as designs and metrics. Raises NotOptimal unless it is optimal."""
        result, edits = self._mip.read(solution, self._solver), solution.edits
        notes = [
            Notice(
                "no_duals",
                f"The suffix {name} stays empty: a MIP has no duals. To see what a requirement costs, `sweep` it.",
            )
            for name in edits.suffixes
        ]
        if result.status == "infeasible" and not result.unmet:
            result = replace(result, unmet=[_blamed(edits)])
        named = {"constraints": list(edits.constraints), "objective": edits.objective} if edits else None
        return optimal(replace(result, warnings=[*result.warnings, *notes], edits=named))

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the model as .lp or .mps, and beside it a CSV that maps its variables to table rows."""
        path = Path(path)
        check_paths(path, self.instance.origin.files)
        edits = self._baseline.check(self._mip.formulation)
        write_model(self._mip.formulation, path, [f"Instance: {self.instance.title}", *self._mip.about()], edits)


@cache
def _summariser() -> Callable[..., str]:
    """Import the pages on first use, as a `Result` does."""
    with EXCLUSIVE:
        from orbitspares.presentation.pages import problem_summary
    return problem_summary


def _blamed(edits: Edits) -> Unmet:
    names = ", ".join(edits.constraints)
    message = f"Your edits of the model ({names}) cannot be met: without them it is feasible. Loosen or remove them."
    return Unmet(requirement=names, key=None, required=None, closest=None, message=message)
