"""A built selection MIP, with what it takes to solve it and to read its solution back."""

from abc import ABC, abstractmethod

from orbitspares.formulation.models import Formulation
from orbitspares.instances.errors import InputError
from orbitspares.instances.schema import Fleet, Instance
from orbitspares.planning.results import Result
from orbitspares.planning.scope import rows_within
from orbitspares.solvers.proving import Solution, prove
from orbitspares.solvers.scan import Picks
from orbitspares.solvers.settings import Solver


class Mip(ABC):
    """A selection model. `known` is a feasible choice, if one was found on the way."""

    def __init__(self, instance: Instance | Fleet, formulation: Formulation, known: Picks | None = None) -> None:
        self.instance, self.formulation, self.known = instance, formulation, known

    def solve(self, solver: Solver, licence_limit: int | None = None) -> Solution:
        """Return the checked solution. `licence_limit` is the number of variables that the solver takes."""
        rows = sum(len(selection.table) for selection in self.formulation.selections)
        if licence_limit is not None and rows > (room := rows_within(licence_limit, self.instance)):
            raise InputError(
                f"--solver {solver.name}: its licence takes {licence_limit:,} variables, or {room:,} rows of this "
                f"model, which has {rows:,}. Use another solver or a full licence; or keep the reduction on; or, from "
                f"Python, build with max_rows={room}."
            )
        solution = prove(self.formulation, solver, self.known)
        if solution.status == "infeasible" and self.formulation.is_cut:
            reason = "no row within the cut-off meets the edits. Put them in [limits], or build with a larger max_rows"
            return Solution("unproven", solver.name, reason=reason)
        return solution

    def answer(self, solver: Solver, licence_limit: int | None = None) -> Result:
        """Solve the model as it was built, and return the result whatever its status."""
        return self.read(self.solve(solver, licence_limit), solver)

    @abstractmethod
    def read(self, solution: Solution, solver: Solver) -> Result:
        """Return the result, whatever its status. The solver answers any side questions."""

    @abstractmethod
    def about(self) -> list[str]:
        """Return what an exported file's header says of the search."""
