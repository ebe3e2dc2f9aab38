"""Hand a Pyomo model to HiGHS.

Pyomo's own interface swaps the process's standard output during every solve, which loses what other threads print
and can deadlock them. This one changes nothing outside the call.
"""

import math
import sys
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo

from orbitspares.formulation.linear import linear, objective_of, sides
from orbitspares.instances.errors import InputError, plain, suggest
from orbitspares.solvers.settings import Claim

_ENDINGS = {"kOptimal": "optimal", "kInfeasible": "infeasible", "kUnboundedOrInfeasible": "infeasible"}


def call_highs(model: pyo.ConcreteModel, options: Mapping[str, Any], *, log: bool) -> Claim:
    """Solve a linear model, and load the point if there is one."""
    highs = configured(options)
    if log:
        highs.setOptionValue("output_flag", True)
        # Before 1.14 the callback takes the console's place, and is called only if that is on.
        highs.setOptionValue("log_to_console", (highs.versionMajor(), highs.versionMinor()) < (1, 14))
        highs.cbLogging.subscribe(lambda event: print(event.message, end="", file=sys.stderr))
    highs.cbMipInterrupt.subscribe(lambda _: None)  # Python acts on Ctrl-C only while it runs
    variables = list(model.component_data_objects(pyo.Var))
    _load(highs, model, variables)
    try:
        highs.run()
    finally:
        release_threads()
    solution, status, bound = highs.getSolution(), highs.getModelStatus(), highs.getInfo().mip_dual_bound
    ending = _ENDINGS.get(status.name) or highs.modelStatusToString(status).lower()
    if has_point := solution.value_valid and ending != "infeasible":
        for variable, value in zip(variables, solution.col_value, strict=True):
            variable.set_value(value, skip_validation=True)
    return Claim(ending, has_point, bound if math.isfinite(bound) else None)


def configured(options: Mapping[str, Any]) -> Any:
    """Return a silent HiGHS with these options. It would ignore a wrong one, so that is refused."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for key, value in options.items():
        if highs.getOptionType(key)[0] != highspy.HighsStatus.kOk:
            known = [name for name in dir(highspy.HighsOptions) if not name.startswith("_")]
            raise InputError(f"--solver-option {plain(key)}: HiGHS has no such option. {suggest(key, known)}")
        if highs.setOptionValue(key, value) != highspy.HighsStatus.kOk:
            raise InputError(f"--solver-option {key}: HiGHS does not take {value!r}. See its manual for the values.")
    release_threads()
    return highs


def release_threads() -> None:
    """End HiGHS's threads. While they live, their number cannot change, and a forked child waits for them for ever."""
    highspy.Highs.resetGlobalScheduler(True)


def _load(highs: Any, model: pyo.ConcreteModel, variables: list[Any]) -> None:
    position = {id(variable): at for at, variable in enumerate(variables)}
    everyone = np.arange(len(variables), dtype=np.int32)
    low, high = np.array([variable.bounds for variable in variables], dtype=float).T  # None becomes NaN
    highs.addVars(len(variables), np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high))
    highs.changeColsIntegrality(len(variables), everyone, np.array([v.is_integer() for v in variables], dtype=np.uint8))

    objective = objective_of(model)
    form = linear(objective.expr, position)
    highs.changeColsCost(len(form.where), form.where, form.coefficients)
    highs.changeObjectiveOffset(form.constant)
    if objective.sense == pyo.maximize:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        form = linear(constraint.body, position)
        added = highs.addRow(*sides(constraint, form.constant), len(form.where), form.where, form.coefficients)
        if added == highspy.HighsStatus.kError:
            raise InputError(f"{constraint.name}: HiGHS refuses its numbers. Scale them to lie below 1e12.")
