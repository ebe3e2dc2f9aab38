"""A plain reading of a model, as arrays over its tables' rows, to check a solver without any tolerance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from orbitspares.formulation.edits import FRAME, sides
from orbitspares.formulation.models import Formulation
from orbitspares.instances.names import AT_ZERO_PRICE, PRICE
from orbitspares.precompute.columns import Array
from orbitspares.precompute.costs import highest_price

Picks = tuple[int, ...]  # a row of each table


@dataclass(frozen=True)
class Inequality:
    """The sum of the picked rows' `terms`, plus the price times the picked row's `slope`, is at most `ceiling`."""

    terms: list[Array]
    slope: Array
    ceiling: float

    def total(self, picks: Picks) -> float:
        """Return the sum of the picked rows' terms."""
        return math.fsum(terms[row] for terms, row in zip(self.terms, picks, strict=True))


class Scan:
    """Every constraint of a model but those that make it a selection."""

    def __init__(self, formulation: Formulation) -> None:
        self.tables = [selection.table for selection in formulation.selections]
        model, is_priced = formulation.model, formulation.selections[0].is_priced
        variables = [pick for selection in formulation.selections for pick in selection.block.pick.values()]
        variables += [*model.price.values(), model.c_auxiliary] if is_priced else []
        self._position = {id(variable): at for at, variable in enumerate(variables)}

        self.costs = self._arrays(next(model.component_data_objects(pyo.Objective, active=True)).expr)[0]
        self.inequalities = []
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            if constraint.parent_component().local_name not in FRAME:
                terms, slope, constant = self._arrays(constraint.body)
                low, high = sides(constraint, constant)
                both = Inequality(terms, slope, high), Inequality([-column for column in terms], -slope, -low)
                self.inequalities += [side for side in both if math.isfinite(side.ceiling)]
        self.price = self._prices() if is_priced else None

    def _arrays(self, expression: Any) -> tuple[list[Array], Array, float]:
        """Return a linear expression's coefficients on each table's picks, on the price by row, and its constant."""
        linear = generate_standard_repn(expression, quadratic=False)
        sizes = list(map(len, self.tables))
        dense = np.zeros(sum(sizes) + sizes[0] + 1)
        dense[[self._position[id(variable)] for variable in linear.linear_vars]] = linear.linear_coefs
        *terms, prices = np.split(dense, np.cumsum(sizes))
        return terms, prices[:-1] + prices[-1], linear.constant

    def _prices(self) -> Array:
        """Return the highest price that each row bears under all the constraints."""
        price: Array = self.tables[0][PRICE].to_numpy()
        for each in self.inequalities:
            too_high = (each.slope > 0) & (each.terms[0] + each.slope * price > each.ceiling)
            price = np.where(too_high, np.maximum(highest_price(each.terms[0], each.slope, each.ceiling), 0), price)
        return price

    def score(self, picks: Picks) -> float:
        """Return the objective, lower being better."""
        if self.price is not None:
            return -float(self.price[picks[0]])
        return math.fsum(costs[row] for costs, row in zip(self.costs, picks, strict=True))

    def floor(self) -> float:
        """Return a score that nothing beats: the best of each table, whatever the constraints."""
        return -float(self.price.max()) if self.price is not None else math.fsum(map(np.min, self.costs))

    def allowed(self, picks: Picks, table: int) -> Array:
        """Return which rows of one table meet every constraint, with the other tables' picks held."""
        holds = np.ones(len(self.tables[table]), dtype=bool) if self.price is None else self.price > 0
        for each in self.inequalities:
            others = math.fsum(each.terms[other][row] for other, row in enumerate(picks) if other != table)
            holds &= others + each.terms[table] + (0 if self.price is None else each.slope * self.price) <= each.ceiling
        return holds

    def broken(self, picks: Picks) -> list[Inequality]:
        """Return the constraints that the picks break."""
        price = 0.0 if self.price is None else self.price[picks[0]]
        return [each for each in self.inequalities if each.total(picks) + each.slope[picks[0]] * price > each.ceiling]

    def holds(self, picks: Picks) -> bool:
        """Return whether the picks are feasible."""
        return not self.broken(picks) and (self.price is None or bool(self.price[picks[0]] > 0))

    def improved(self, picks: Picks) -> Picks | None:
        """Put the best allowed row in place of each pick in turn. Return None if that gives nothing feasible.

        With one table this is the optimum. Ties go to the lower cost, then to the earlier row.
        """
        for table, rows in enumerate(self.tables):
            keys: Sequence[Array] = [self.costs[table]]
            if self.price is not None:
                paid = rows.auxiliary_launches_per_year.to_numpy() * self.price
                keys = [rows[AT_ZERO_PRICE["tessac_musd"]].to_numpy() + paid, -self.price]
            best = int(np.lexsort([*keys, ~self.allowed(picks, table)])[0])
            if self.holds(trial := (*picks[:table], best, *picks[table + 1 :])):
                picks = trial
        return self._twins_in_order(picks) if self.holds(picks) else None

    def _twins_in_order(self, picks: Picks) -> Picks:
        """Shells with one table can swap designs at no cost. The earlier shell gets the earlier row."""
        ordered = list(picks)
        for first, second in combinations(range(len(picks)), 2):
            if ordered[first] > ordered[second] and self.tables[first].equals(self.tables[second]):
                ordered[first], ordered[second] = ordered[second], ordered[first]
        return tuple(ordered) if self.holds(tuple(ordered)) else picks
