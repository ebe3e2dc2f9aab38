"""Call a solver, and say what it claims in neutral terms."""

import io
import logging
import math
import os
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tee import TeeStream, capture_output
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from orbitspares.formulation.linear import objective_of
from orbitspares.instances.errors import InputError, plain, suggest
from orbitspares.precompute.exclusive import EXCLUSIVE
from orbitspares.solvers.catalogue import CATALOGUE, describe
from orbitspares.solvers.highs import call_highs, configured, release_threads
from orbitspares.solvers.settings import Claim, Solver


def call(model: pyo.ConcreteModel, solver: Solver) -> Claim:
    """Solve a model at zero gap."""
    description = describe(solver.name)
    options = {**description.tuning, **description.zero_gap}
    if solver.time_limit is not None and description.time_option:
        whole = description.whole_seconds
        options[description.time_option] = math.ceil(solver.time_limit) if whole else float(solver.time_limit)
    options |= solver.options
    for variable in model.component_data_objects(pyo.Var):
        variable.set_value(None)
    if solver.name == "highs":
        return call_highs(model, options, log=solver.log)
    if "highs" not in solver.name:
        return _through_pyomo(model, solver, options)
    configured(solver.options)
    try:
        return _through_pyomo(model, solver, options)
    finally:
        release_threads()


def _through_pyomo(model: pyo.ConcreteModel, solver: Solver, options: Mapping[str, Any]) -> Claim:
    description = describe(solver.name)
    arguments: dict[str, Any] = {"load_solutions": False, "tee": solver.log}
    if solver.time_limit is not None and not description.time_option:
        arguments["timelimit"] = solver.time_limit
    with _quietly(show=solver.log), _without_suffixes(model):
        try:
            engine = pyo.SolverFactory(description.factory)
            engine.options.update(options)
            if isinstance(engine, PersistentSolver):
                engine.set_instance(model)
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
    log = getattr(engine, "_log", None) or ""  # Pyomo keeps a program's output nowhere else
    if ignored := [line for line in log.splitlines() if line.startswith("No match for")]:
        raise InputError(f"--solver-option: {solver.name} says: {ignored[0]}. Check the option's name.")

    # Some solvers' two bounds come back swapped in a maximisation. The one that counts is the more hopeful.
    objective, problem = objective_of(model), results.problem
    bounds = [float(each) for each in (problem.lower_bound, problem.upper_bound) if isinstance(each, int | float)]
    bound: Any = (max if objective.sense == pyo.maximize else min)(bounds) if len(bounds) == 2 else math.nan
    if not (description.gives_bound and abs(bound) < 1e19):
        # With no bound of its own, a solver's "optimal" stands for one only at a gap that is known to be zero.
        is_exact = description.zero_gap and not any(solver.options.get(option) for option in description.zero_gap)
        bound = pyo.value(objective, exception=False) if ending == "optimal" and is_exact else None
    return Claim("infeasible" if "infeasible" in ending else ending, has_point, bound)


@contextmanager
def _quietly(*, show: bool) -> Iterator[None]:
    """Take turns with other threads, and keep what a solver prints, licence banners too, off standard output.

    That swaps the whole process's output, so only the main thread does it.
    """
    sink, printed = io.StringIO(), io.StringIO()
    is_main = threading.current_thread() is threading.main_thread()
    with EXCLUSIVE, LoggingIntercept(sink, "pyomo", logging.WARNING), ExitStack() as stack:
        if is_main and all(stream and not stream.closed for stream in (sys.stdout, sys.stderr)):
            # Pyomo would write past a notebook's stream, to the file behind it. So that one gets the log at the end.
            is_live = show and sys.stderr is sys.__stderr__
            if show and not is_live:
                stack.callback(lambda: sys.stderr.write(printed.getvalue()))
            log = stack.enter_context(_LiveLog()) if is_live else printed
            stack.enter_context(capture_output(TeeStream(log), capture_fd=True))
        yield


class _LiveLog(io.TextIOBase):
    """A copy of standard error that drops what it cannot write. On its own copy, Pyomo would fail the solve."""

    def __init__(self) -> None:
        self._descriptor = os.dup(sys.stderr.fileno())

    def write(self, text: str) -> int:
        with suppress(OSError):
            os.write(self._descriptor, text.encode(errors="replace"))
        return len(text)

    def close(self) -> None:
        if not self.closed:
            os.close(self._descriptor)
        super().close()


@contextmanager
def _without_suffixes(model: pyo.ConcreteModel) -> Iterator[None]:
    """Ask for no duals or reduced costs. A MIP has none, and some solvers fail when they are asked."""
    directions = [(suffix, suffix.direction) for suffix in model.component_objects(pyo.Suffix)]
    for suffix, _ in directions:
        suffix.direction = pyo.Suffix.EXPORT if suffix.export_enabled() else pyo.Suffix.LOCAL
    try:
        yield
    finally:
        for suffix, direction in directions:
            suffix.direction = direction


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
    if factory == "highs":
        return True
    with _quietly(show=False):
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
        state = {"solver": name, "works": fault is None, "variable_limit": limit}
        found.append(state | {"install": description.install, "fault": fault})
    return found
