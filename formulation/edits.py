"""Refuse edits of a model that its table cannot answer truly.

The table lacks the rows that break a requirement, and the dominated rows. So a requirement may be tightened
but not loosened, and a new constraint must favour the same rows as the reduction did.
"""

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import replace_expressions
from pyomo.repn import generate_standard_repn

from orbitspares.formulation.models import Formulation
from orbitspares.formulation.selection import Selection, unprotected
from orbitspares.instances.errors import InputError

FRAME = ("choose_one", "price_split", "price_link")  # the constraints that make a model a selection
Term = tuple[Selection, str] | None  # a selected column, or a variable that is named outright


class Baseline:
    """A model as it was built, to compare edits with."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation = formulation
        model = formulation.model
        self.built = [(part, part.expr) for part in model.component_data_objects((pyo.Constraint, pyo.Objective))]
        self.variables = [
            (variable, variable.domain, variable.bounds) for variable in model.component_data_objects(pyo.Var)
        ]
        self.sense = next(model.component_data_objects(pyo.Objective)).sense

    def check(self) -> bool:
        """Raise InputError on an edit that could give a wrong answer. Return whether there is any edit."""
        model = self.formulation.model
        variables = list(model.component_data_objects(pyo.Var))
        if len(variables) != len(self.variables) or any(
            variable.fixed or variable.domain is not domain or variable.bounds != bounds
            for variable, domain, bounds in self.variables
        ):
            raise InputError(
                "A variable was added, fixed or given new bounds. Write a constraint on `selected` instead."
            )
        active = {id(part): part for part in model.component_data_objects((pyo.Constraint, pyo.Objective), active=True)}
        edited = []
        for part, expression in self.built:
            is_active = active.pop(id(part), None) is not None
            if not is_active or part.expr is not expression:
                self._check_tightened(part, expression, is_active=is_active)
                edited.append(part)
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or objectives[0].sense != self.sense:
            raise InputError("The objective was changed, and the table was built for the original one. Restore it.")
        for constraint in (*edited, *active.values()):
            self._check_direction(constraint)
        return bool(edited or active)

    def _check_tightened(self, part: Any, built: Any, *, is_active: bool) -> None:
        if is_active and part.ctype is pyo.Constraint and part.parent_component().local_name not in FRAME:
            original = pyo.Constraint(expr=built)
            original.construct()
            (terms, low, high), (old_terms, old_low, old_high) = self._form(part), self._form(original)
            if terms == old_terms and low >= old_low and high <= old_high:
                return
        raise InputError(
            f"{part.name} was removed, loosened or rewritten, but the table holds only rows that meet it. "
            "Change the instance and build again."
        )

    def _check_direction(self, constraint: Any) -> None:
        terms, low, high = self._form(constraint)
        for term, coefficient in terms.items():
            if term is None:
                if any(selection.criteria for selection in self.formulation.selections):
                    raise InputError(
                        f"{constraint.name} names rows of a reduced table, so it could give a worse design than the "
                        "true optimum. Write it with `selected(column)`, or build with reduce=False."
                    )
                continue
            selection, column = term
            for limit, is_upper in ((low, False), (high, True)):
                sense = "<=" if is_upper == (coefficient > 0) else ">="
                if math.isfinite(limit) and selection.criteria and (column, sense) not in selection.criteria:
                    raise InputError(f"{constraint.name}: {unprotected(column, sense)}")

    def _form(self, constraint: Any) -> tuple[dict[Term, float], float, float]:
        """Return a constraint's coefficients on selected columns, and its bounds."""
        columns = [(part, column) for part in self.formulation.selections for column in part.block.selected]
        marks = pyo.Var(range(len(columns)))
        marks.construct()
        swaps = {id(part.block.selected[column]): marks[i] for i, (part, column) in enumerate(columns)}
        linear = generate_standard_repn(replace_expressions(constraint.body, swaps), quadratic=False)
        if not linear.is_linear():
            raise InputError(f"{constraint.name} is not linear. Write it as a sum of `selected` columns times numbers.")
        price = getattr(self.formulation.model, "c_auxiliary", None)  # a winning row wins at every price
        terms: dict[Term, float] = {
            columns[variable.index()] if variable.parent_component() is marks else None: coefficient
            for variable, coefficient in zip(linear.linear_vars, linear.linear_coefs, strict=True)
            if variable is not price
        }
        return terms, *sides(constraint, linear.constant)


def sides(constraint: Any, constant: float) -> tuple[float, float]:
    """Return the lower and upper bound on a constraint's body less its constant."""
    low, high = constraint.lb, constraint.ub
    return -math.inf if low is None else low - constant, math.inf if high is None else high - constant
