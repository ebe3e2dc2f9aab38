"""Find the edits of a model, and refuse those that its table cannot answer truly.

The table lacks the rows that break a requirement, and the dominated rows. So a requirement may be tightened but not
loosened, and a new constraint must favour the same rows as the reduction did. Parts are compared by name and by
their numbers, so it makes no difference how an edit was made, or whether the model was cloned.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import replace_expressions

from orbitspares.formulation.linear import Linear, linear, objective_of, sides
from orbitspares.formulation.models import Formulation
from orbitspares.formulation.selection import LARGEST_COEFFICIENT, unprotected
from orbitspares.instances.errors import InputError

_HARMLESS = (pyo.Block, pyo.Expression, pyo.Param, pyo.RangeSet, pyo.Set, pyo.SetOf, pyo.Suffix)
_AGAIN = "Change the instance and build again."


@dataclass(frozen=True)
class Edits:
    """What a user changed in a model."""

    constraints: tuple[str, ...] = ()  # added or tightened
    objective: str | None = None  # its name, if it is not the one that was built
    suffixes: tuple[str, ...] = ()  # those that ask the solver for values

    def __bool__(self) -> bool:
        return bool(self.constraints or self.objective)


class _Part(NamedTuple):
    """A constraint, in numbers."""

    terms: bytes
    low: float
    high: float


class Baseline:
    """A model as it was built, to compare edits with."""

    def __init__(self, formulation: Formulation) -> None:
        self.variables = _variables(formulation.model)
        self.constraints, self.objective = _constraints(formulation), _objective(formulation)
        self.objective_name = objective_of(formulation.model).name
        self.frame = {part.name for part in formulation.frame()}

    def check(self, formulation: Formulation) -> Edits:
        """Return the edits. Raise InputError on one that could give a wrong answer."""
        model = formulation.model
        for kind in model.collect_ctypes() - {pyo.Var, pyo.Constraint, pyo.Objective, *_HARMLESS}:
            raise InputError(f"A {kind.__name__} cannot be checked outside the solver. Write linear constraints.")
        if _variables(model) != self.variables:
            raise InputError(
                "A variable was added, fixed or given new bounds. Write a constraint on `selected` instead."
            )
        constraints = _constraints(formulation)
        for name, built in self.constraints.items():
            now = constraints.get(name)
            is_tightened = now and now.terms == built.terms and now.low >= built.low and now.high <= built.high
            if now != built and (name in self.frame or not is_tightened):
                raise InputError(
                    f"{name} was removed, loosened or rewritten, but the table holds only rows that meet it. {_AGAIN}"
                )
        edited = [name for name, part in constraints.items() if part != self.constraints.get(name)]
        if formulation.is_reduced:
            _check_columns(formulation)
            for constraint in model.component_data_objects(pyo.Constraint, active=True):
                if constraint.name in edited:
                    _check_direction(formulation, constraint)
        asked = tuple(suffix.name for suffix in model.component_objects(pyo.Suffix) if suffix.import_enabled())
        return Edits(tuple(edited), self._own_objective(formulation), asked)

    def _own_objective(self, formulation: Formulation) -> str | None:
        if len(list(formulation.model.component_data_objects(pyo.Objective, active=True))) != 1:
            raise InputError("The objective was changed, and a model needs exactly one. Deactivate any other.")
        if _objective(formulation) == self.objective:
            return None
        if formulation.is_reduced or formulation.is_cut:
            raise InputError(
                f"The objective was changed: {self.objective_name} was removed or rewritten, and rows were dropped "
                "that only it can do without. Restore it, or build with reduce=False and no max_rows."
            )
        return str(objective_of(formulation.model).name)


def _variables(model: pyo.ConcreteModel) -> list[tuple[Any, ...]]:
    return [
        (whole.name, [(part.fixed, part.is_integer(), part.is_continuous(), part.bounds) for part in whole.values()])
        for whole in model.component_objects(pyo.Var)
    ]


def _read(name: str, expression: Any, position: Mapping[int, int]) -> Linear:
    try:
        form = linear(expression, position)
    except ValueError as error:
        raise InputError(f"{name} {error}") from None
    if not (np.abs([*form.coefficients, form.constant]) < LARGEST_COEFFICIENT).all():
        raise InputError(f"{name} has a number that is NaN, or {LARGEST_COEFFICIENT:g} or more. Scale it down.")
    return form


def _terms(form: Linear) -> bytes:
    order = np.argsort(form.where)
    return bytes(form.where[order].tobytes() + form.coefficients[order].tobytes())


def _constraints(formulation: Formulation) -> dict[str, _Part]:
    position, found = formulation.positions(), {}
    for constraint in formulation.model.component_data_objects(pyo.Constraint, active=True):
        form = _read(constraint.name, constraint.body, position)
        found[constraint.name] = _Part(_terms(form), *sides(constraint, form.constant))
    return found


def _objective(formulation: Formulation) -> tuple[bytes, float, int]:
    objective = objective_of(formulation.model)
    form = _read(objective.name, objective.expr, formulation.positions())
    return _terms(form), form.constant, int(objective.sense)


def _check_columns(formulation: Formulation) -> None:
    position = formulation.positions()
    for selection in formulation.selections:
        for column, expression in selection.block.selected.items():
            now = _read(expression.name, expression, position)
            is_built = column in dict(selection.criteria) and not now.constant
            if not is_built or _terms(now) != _terms(linear(selection.column(column), position)):
                raise InputError(
                    f"{expression.name} was rewritten, but rows were dropped by the table's own values. Leave it as "
                    "it is. For another objective, build with reduce=False."
                )


def _check_direction(formulation: Formulation, constraint: Any) -> None:
    """Refuse a constraint unless it bounds selected columns, each the way that the reduction allowed for."""
    columns = [(part, column) for part in formulation.selections for column in part.block.selected]
    marks = pyo.Var(range(len(columns)))
    marks.construct()
    swaps = {id(part.block.selected[column]): marks[at] for at, (part, column) in enumerate(columns)}
    position = {id(mark): at for at, mark in marks.items()}
    if formulation.selections[0].is_priced:
        position[id(formulation.model.c_auxiliary)] = -1  # a row that dominates does so at every price
    try:
        form = linear(replace_expressions(constraint.body, swaps), position)
    except ValueError:
        raise InputError(
            f"{constraint.name} names rows of a reduced table, so it could give a worse design than the true "
            "optimum. Write it with `selected(column)`, or build with reduce=False."
        ) from None
    for at, coefficient in zip(form.where, form.coefficients, strict=True):
        for limit, is_upper in zip(sides(constraint, 0), (False, True), strict=True):
            sense = "<=" if is_upper == (coefficient > 0) else ">="
            if at >= 0 and math.isfinite(limit) and (columns[at][1], sense) not in columns[at][0].criteria:
                raise InputError(f"{constraint.name}: {unprotected(columns[at][1], sense)}")
