"""The part that every model shares: pick one row of a table."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from orbitspares.instances.errors import InputError, suggest
from orbitspares.instances.vocabulary import PRICE, Vocabulary
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.search.reduction import Criteria

LARGEST_COEFFICIENT = 1e12  # from 1e15, HiGHS says "optimal" with no row picked


class Selection:
    """One table's part of a model.

    Variables: `pick[row]`, binary.
    Constraints: `choose_one`.
    Expressions: `selected[column]`, the column's value on the picked row.
    """

    def __init__(self, block: pyo.Block, names: Vocabulary, table: pd.DataFrame, criteria: Criteria) -> None:
        """`criteria` are the columns on which dominated rows were dropped, if any were."""
        self.block, self.names, self.table, self.criteria = block, names, table, criteria
        block.pick = pyo.Var(range(len(table)), domain=pyo.Binary)
        block.choose_one = pyo.Constraint(expr=weighted(np.ones(len(table)), block.pick) == 1)
        block.selected = pyo.Expression(pyo.Any)

    @property
    def is_priced(self) -> bool:
        """Whether the auxiliary price is a variable."""
        return PRICE in self.table

    def selected(self, column: str) -> Any:
        """Return the column's value on the picked row, as a linear expression."""
        if column not in self.table:
            raise InputError(f"{column!r} is not a column of the table. {suggest(column, self.table.columns)}")
        if column == PRICE:
            return self.block.c_auxiliary
        if self.criteria and column not in dict(self.criteria):
            raise InputError(unprotected(column))
        if column not in self.block.selected:
            self.block.selected[column] = self.column(column)
        return self.block.selected[column]

    def column(self, column: str) -> Any:
        """Return the sum that `selected[column]` stands for."""
        if self.is_priced and column in self.names.at_zero_price:
            paid = weighted(self._values(self.names.launches_sold), self.block.price)
            return weighted(self._values(self.names.at_zero_price[column]), self.block.pick) + paid
        return weighted(self._values(column), self.block.pick)

    def _values(self, column: str) -> np.ndarray:
        values: np.ndarray = self.table[column].to_numpy(dtype=float)
        if "strategy" in self.table:
            values = np.where(self.names.uses(self.table, column), values, self.names.if_unused(column))
        if not (np.abs(values) < LARGEST_COEFFICIENT).all():
            raise InputError(
                f"{column} is null, or {LARGEST_COEFFICIENT:g} or more, on some rows, and no solver can be trusted "
                "with that. Check the instance's units, and that its strategy uses this column."
            )
        return values


def unprotected(column: str, sense: str = "") -> str:
    """Say why a column may not be bounded, in one direction or in any, and what to do."""
    return (
        f"The reduction dropped rows without regard to a {sense + ' ' if sense else ''}bound on {column}, so that "
        f'could give a worse design than the true optimum. Build with columns={{"{column}": "{sense or "<="}"}}, '
        'naming the direction that you need ("<=", ">=" or "=="), or with reduce=False.'
    )


def weighted(coefficients: np.ndarray, variables: pyo.Var) -> LinearExpression:
    """Return Σ coefficient · variable."""
    return LinearExpression(
        list(map(MonomialTermExpression, zip(coefficients.tolist(), variables.values(), strict=True)))
    )


def bound(block: pyo.Block, requirement: Requirement, value: Any) -> None:
    """Add a requirement on an expression, under its own name."""
    holds = value >= requirement.bound if requirement.sense == ">=" else value <= requirement.bound
    block.add_component(requirement.name, pyo.Constraint(expr=holds))


def require(selection: Selection, required: Iterable[Requirement]) -> None:
    """Add the fill rates, the budget, the auxiliary share and the limits."""
    for requirement in required:
        bound(selection.block, requirement, selection.selected(requirement.column))
