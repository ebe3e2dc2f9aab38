"""A built model, between building and solving: the place to add a constraint or write an LP file."""

import os
from pathlib import Path
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from orbitspares.formulation.edits import Baseline
from orbitspares.formulation.export import check_paths, write_model
from orbitspares.instances.errors import InputError
from orbitspares.instances.schema import Fleet
from orbitspares.planning.mip import Mip
from orbitspares.planning.results import Result, optimal
from orbitspares.solvers.calling import Solver, variable_limit
from orbitspares.solvers.proving import Solution


class Problem:
    """A Pyomo model over a table of designs. Make one with `build`.

    instance: what it was built from.
    model: the Pyomo model. Add constraints to it, or tighten those that it has.
    """

    def __init__(self, mip: Mip) -> None:
        self.instance = mip.instance
        self.model: pyo.ConcreteModel = mip.formulation.model
        self._mip, self._baseline = mip, Baseline(mip.formulation)
        self._solver, self._is_edited = Solver(), False

    @property
    def table(self) -> pd.DataFrame:
        """A copy of the rows in the model: row i is `model.pick[i]`. A fleet's is indexed by shell and row."""
        tables = [selection.table for selection in self._mip.formulation.selections]
        if isinstance(self.instance, Fleet):
            return pd.concat(tables, keys=range(1, len(tables) + 1), names=["shell", "row"])
        return tables[0].copy()

    def selected(self, column: str, shell: int | None = None) -> Any:
        """Return a column's value on the picked row, as a Pyomo expression. In a fleet: the total, or one shell's."""
        selections = self._mip.formulation.selections
        if shell is not None and not 1 <= shell <= len(selections):
            raise InputError(f"There is no shell {shell}. Give a number from 1 to {len(selections)}.")
        return sum(part.selected(column) for part in (selections if shell is None else selections[shell - 1 : shell]))

    def solve(self, solver: Solver | str = "highs") -> Solution:
        """Solve the model as it now stands, and check the answer outside the solver."""
        self._solver, self._is_edited = as_solver(solver), self._baseline.check()
        return self._mip.solve(self._solver, variable_limit(self._solver))

    def result(self, solution: Solution) -> Result:
        """Read a solution back as designs and metrics. Raises NotOptimal unless it is optimal."""
        return optimal(self._mip.read(solution, self._solver, is_edited=self._is_edited))

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the model as .lp or .mps, and beside it a CSV that maps its variables to table rows."""
        path = Path(path)
        check_paths(path, self.instance.origin.files)
        self._baseline.check()
        write_model(self._mip.formulation, path, [f"Instance: {self.instance.title}", *self._mip.about()])


def as_solver(solver: Solver | str) -> Solver:
    """Return a solver's settings, given them or its name."""
    return Solver(solver) if isinstance(solver, str) else solver
