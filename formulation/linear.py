"""Pyomo's linear expressions, as arrays."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from orbitspares.precompute.columns import Array


class Linear(NamedTuple):
    """A constant, plus coefficients on the variables at some positions."""

    where: Array
    coefficients: Array
    constant: float

    def dense(self, size: int) -> Array:
        """Return the coefficient at every position."""
        result = np.zeros(size)
        result[self.where] = self.coefficients
        return result


def linear(expression: Any, position: Mapping[int, int]) -> Linear:
    """Read an expression. `position` maps the id of each variable. Raises ValueError on any other kind."""
    form = generate_standard_repn(expression, quadratic=False)
    if not form.is_linear():
        raise ValueError("is not linear. Write it as a sum of `selected` columns times numbers.")
    try:
        where = [position[id(variable)] for variable in form.linear_vars]
    except KeyError:
        raise ValueError(
            "uses the variables of another model. Write it again with this problem's `selected`."
        ) from None
    return Linear(np.array(where, dtype=np.int32), np.array(form.linear_coefs, dtype=float), float(form.constant))


def objective_of(model: pyo.ConcreteModel) -> Any:
    """Return a model's active objective."""
    return next(model.component_data_objects(pyo.Objective, active=True))


def sides(constraint: Any, constant: float) -> tuple[float, float]:
    """Return the lower and upper bound on a constraint's body less its constant."""
    low, high = constraint.lb, constraint.ub
    return -math.inf if low is None else low - constant, math.inf if high is None else high - constant
