"""Call a solver through Pyomo, and say what it claims in neutral terms."""

import io
import logging
import math
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tee import capture_output

from orbitspares.instances.errors import InputError, plain, suggest
from orbitspares.solvers.catalogue import CATALOGUE, describe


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


@dataclass(frozen=True)
class Claim:
    """What a solver says. A point that it found is loaded into the model."""

    ending: str  # "optimal", "infeasible", or Pyomo's word for why it stopped
    has_point: bool
    bound: float | None


def call(model: pyo.ConcreteModel, solver: Solver) -> Claim:
    """Solve a model at zero gap."""
    description = describe(solver.name)
    options = {**description.tuning, **description.zero_gap}
    arguments: dict[str, Any] = {"load_solutions": False, "tee": True}
    if solver.time_limit is not None and description.time_option:
        options[description.time_option] = (
            math.ceil(solver.time_limit) if description.whole_seconds else solver.time_limit
        )
    elif solver.time_limit is not None:
        arguments["timelimit"] = solver.time_limit
    if "highs" in solver.name:
        _prepare_highs(solver.options)
    for variable in model.component_data_objects(pyo.Var):
        variable.set_value(None)

    with _transcript(show=solver.log) as transcript:
        try:
            engine = pyo.SolverFactory(description.factory)
            engine.options.update(options | dict(solver.options))
            results = engine.solve(model, **arguments)
            ending = str(results.solver.termination_condition)
            if has_point := len(results.solution) > 0 and "infeasible" not in ending:
                results.solver.status = pyo.SolverStatus.ok  # Pyomo will not load the point of an aborted run
                model.solutions.load_from(results)
        except Exception as error:  # each solver's library raises its own kinds
            advice = "Check --solver-option." if solver.options else "--solver-log shows more; or try --solver highs."
            raise InputError(
                f"--solver {solver.name} failed: {plain(str(error))[:300].rstrip('. ')}. {advice}"
            ) from error
    if ignored := [line for line in transcript.getvalue().splitlines() if line.startswith("No match for")]:
        raise InputError(f"--solver-option: {solver.name} says: {ignored[0]}. Check the option's name.")

    # Some solvers' two bounds come back swapped in a maximisation. The one that counts is the more hopeful.
    bounds = [
        float(b) for b in (results.problem.lower_bound, results.problem.upper_bound) if isinstance(b, int | float)
    ]
    maximising = next(model.component_data_objects(pyo.Objective, active=True)).sense == pyo.maximize
    bound = (max if maximising else min)(bounds) if len(bounds) == 2 else math.nan
    is_exact = ending == "optimal" and not any(solver.options.get(option) for option in description.zero_gap)
    is_usable = abs(bound) < 1e19 and (description.gives_bound or is_exact)
    return Claim("infeasible" if "infeasible" in ending else ending, has_point, bound if is_usable else None)


def _prepare_highs(options: Mapping[str, Any]) -> None:
    """HiGHS ignores a wrong option, and cannot change its number of threads without a reset."""
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for key, value in options.items():
        if highs.getOptionType(key)[0] != highspy.HighsStatus.kOk:
            known = [name for name in dir(highspy.HighsOptions) if not name.startswith("_")]
            raise InputError(f"--solver-option {plain(key)}: HiGHS has no such option. {suggest(key, known)}")
        if highs.setOptionValue(key, value) != highspy.HighsStatus.kOk:
            raise InputError(f"--solver-option {key}: HiGHS does not take {value!r}. See its manual for the values.")
    if "threads" in options:
        highspy.Highs.resetGlobalScheduler(True)


@contextmanager
def _transcript(*, show: bool) -> Iterator[io.StringIO]:
    """Catch all that a solver prints, licence banners too, so that standard output holds the result alone."""
    transcript = io.StringIO()
    streams = [transcript, sys.stderr] if show else [transcript]
    with LoggingIntercept(transcript, "pyomo", logging.WARNING), capture_output(streams, capture_fd=True):
        yield transcript


def variable_limit(solver: Solver) -> int | None:
    """Try a solver on small models. Return the variables that its licence takes, or None if it has no limit.

    Raises InputError if the solver is missing, does not work, or rejects the options.
    """
    description = describe(solver.name)
    if description.factory not in pyo.SolverFactory and not _is_available(description.factory):
        raise InputError(
            f"--solver {plain(solver.name)}: Pyomo knows no such solver. {suggest(solver.name, CATALOGUE)}"
        )
    if not _is_available(description.factory):
        fix = f"Install it: {description.install}" if description.install else "Install it, or use --solver highs"
        raise InputError(f"--solver {solver.name}: it is not installed, or has no licence. {fix}.")
    call(_trial(3), Solver(solver.name, options=solver.options))
    if description.free_variables is None:
        return None
    try:
        works = call(_trial(description.free_variables + 1), Solver(solver.name)).ending == "optimal"
    except InputError:
        works = False
    return None if works else description.free_variables


def _is_available(factory: str) -> bool:
    with _transcript(show=False):
        try:
            return bool(pyo.SolverFactory(factory).available(exception_flag=False))
        except Exception:  # a broken installation can raise anything
            return False


def _trial(size: int) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.pick = pyo.Var(range(size), domain=pyo.Binary)
    model.choose_one = pyo.Constraint(expr=sum(model.pick.values()) == 1)
    model.cost = pyo.Objective(expr=sum((1 + row) * pick for row, pick in model.pick.items()))
    return model


def survey() -> list[dict[str, Any]]:
    """Return, for each known solver, whether it solves a model on this machine."""
    found = []
    for name, description in CATALOGUE.items():
        try:
            limit, fault = variable_limit(Solver(name)), None
        except InputError as error:
            limit, fault = None, str(error)
        found.append(
            {
                "solver": name,
                "works": fault is None,
                "variable_limit": limit,
                "install": description.install,
                "fault": fault,
            }
        )
    return found
