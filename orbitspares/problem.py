"""A built model, between building and solving: the place to add a constraint or write an LP file."""

import os
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from orbitspares.formulation.edits import Baseline
from orbitspares.formulation.export import check_paths, write_model
from orbitspares.formulation.models import Formulation
from orbitspares.instances.errors import InputError
from orbitspares.instances.schema import Fleet, Instance
from orbitspares.results import Result, optimal
from orbitspares.solvers.calling import Solver, variable_limit
from orbitspares.solvers.proving import Solution, prove
from orbitspares.solvers.scan import Picks


class Problem(ABC):
    """A Pyomo model over a table of designs. Make one with `build`.

    instance: what it was built from.
    model: the Pyomo model. Add constraints to it, or tighten those that it has.
    """

    def __init__(self, instance: Instance | Fleet, formulation: Formulation, fallback: Picks | None = None) -> None:
        self.instance = instance
        self.model: pyo.ConcreteModel = formulation.model
        self._formulation, self._fallback = formulation, fallback
        self._baseline = Baseline(formulation)
        self._is_edited = False

    @property
    def table(self) -> pd.DataFrame:
        """A copy of the rows in the model: row i is `model.pick[i]`. A fleet's is indexed by shell and row."""
        tables = [selection.table for selection in self._formulation.selections]
        if isinstance(self.instance, Fleet):
            return pd.concat(tables, keys=range(1, len(tables) + 1), names=["shell", "row"])
        return tables[0].copy()

    def selected(self, column: str, shell: int | None = None) -> Any:
        """Return a column's value on the picked row, as a Pyomo expression. In a fleet: the total, or one shell's."""
        selections = self._formulation.selections
        if shell is not None and not 1 <= shell <= len(selections):
            raise InputError(f"There is no shell {shell}. Give a number from 1 to {len(selections)}.")
        return sum(part.selected(column) for part in (selections if shell is None else selections[shell - 1 : shell]))

    def solve(self, solver: Solver | str = "highs") -> Solution:
        """Solve the model as it now stands, and check the answer outside the solver."""
        solver = as_solver(solver)
        return self._solve(solver, variable_limit(solver))

    def result(self, solution: Solution) -> Result:
        """Read a solution back as designs and metrics. Raises NotOptimal unless it is optimal."""
        return optimal(self._read(solution))

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the model as .lp or .mps, and beside it a CSV that maps its variables to table rows."""
        path = Path(path)
        check_paths(path, self.instance.origin.files)
        self._baseline.check()
        write_model(self._formulation, path, [f"Instance: {self.instance.title}", *self._about()])

    def _solve(self, solver: Solver, limit: int | None) -> Solution:
        self._is_edited = self._baseline.check()
        rows = sum(len(selection.table) for selection in self._formulation.selections)
        if limit is not None and rows > (room := rows_within(limit, self.instance)):
            raise InputError(
                f"--solver {solver.name}: its licence takes {limit:,} variables, or {room:,} rows of this model, which "
                f"has {rows:,}. Use another solver or a full licence; or keep the reduction on; or, from Python, "
                f"build with max_rows={room}."
            )
        solution = prove(self._formulation, solver, self._fallback)
        if solution.status == "infeasible" and self._formulation.is_cut:
            reason = "no row within the cut-off meets the edits. Put them in [limits], or build with a larger max_rows"
            return Solution("unproven", solver.name, reason=reason)
        return solution

    @abstractmethod
    def _read(self, solution: Solution) -> Result:
        """Return the result, whatever its status."""

    @abstractmethod
    def _about(self) -> list[str]:
        """Return what an exported file's header says of the search."""


def as_solver(solver: Solver | str) -> Solver:
    """Return a solver's settings, given them or its name."""
    return Solver(solver) if isinstance(solver, str) else solver


def rows_within(variables: int, instance: Instance | Fleet) -> int:
    """Return the rows that fit a licence. P_VA has two variables and a constraint a row, and Xpress counts both."""
    if isinstance(instance, Fleet):
        return variables - 20 * (len(instance.shells) + 1)
    return (variables - 40) // (3 if instance.is_valuation else 1)
