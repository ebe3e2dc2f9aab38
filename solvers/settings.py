"""What a solver is asked, and what it claims."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from orbitspares.instances.errors import InputError, brief


@dataclass(frozen=True)
class Solver:
    """Which solver to call, and how.

    name: highs, glpk, cbc, scip, gurobi, cplex, xpress, or any other Pyomo name.
    time_limit: in seconds, for the solver, and also for the search of a large space before it.
    options: passed on as they are.
    log: show the solver's log on standard error.
    """

    name: str = "highs"
    time_limit: float | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    log: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.name.strip().lower())
        if self.time_limit is not None and not 0 <= self.time_limit <= 1e9:
            raise InputError(f"--time-limit: {self.time_limit:g} is out of range. Give seconds, from 0 to 1e9.")


def as_solver(solver: Solver | str) -> Solver:
    """Return a solver's settings, given them or its name."""
    if not isinstance(solver, Solver | str):
        raise InputError(
            f"solver: {brief(solver)} is no name and no Solver. To change keys, use load(source, changes)."
        )
    return Solver(solver) if isinstance(solver, str) else solver


@dataclass(frozen=True)
class Claim:
    """What a solver says. A point that it found is loaded into the model."""

    ending: str  # "optimal", "infeasible", or the solver's word for why it stopped
    has_point: bool
    bound: float | None
