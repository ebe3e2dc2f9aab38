"""A plain reading of a model, as arrays over its tables' rows, to check a solver without any tolerance."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pyomo.environ as pyo

from orbitspares.formulation.linear import linear, objective_of, sides
from orbitspares.formulation.models import Formulation
from orbitspares.instances.vocabulary import PRICE
from orbitspares.precompute.columns import Array
from orbitspares.precompute.prices import highest_price

Picks = tuple[int, ...]  # a row of each table


@dataclass(frozen=True)
class Inequality:
    """The sum of the picked rows' `terms` is at most `ceiling`."""

    terms: list[Array]
    ceiling: float

    def total(self, picks: Picks) -> float:
        """Return the sum of the picked rows' terms."""
        return math.fsum(terms[row] for terms, row in zip(self.terms, picks, strict=True))


class Scan:
    """A model's objective, and every constraint but those that make it a selection.

    sign: 1 or −1, such that the objective times it, the score, is to be minimised.
    scores: each table's share of the score, by row.
    price: in a valuation, each row's best price. Its scores and terms are then at that price.
    """

    def __init__(self, formulation: Formulation) -> None:
        self.tables = [selection.table for selection in formulation.selections]
        self._position, self._names = formulation.positions(), formulation.selections[0].names
        objective = objective_of(formulation.model)
        self.sign = -1 if objective.sense == pyo.maximize else 1
        self.scores, gain, constant = self._arrays(self.sign * objective.expr)
        self.inequalities, slopes = [], []
        for constraint in formulation.requirements():
            terms, slope, offset = self._arrays(constraint.body)
            for way, limit in zip((-1, 1), sides(constraint, offset), strict=True):
                if math.isfinite(limit):
                    self.inequalities.append(Inequality([way * column for column in terms], way * limit))
                    slopes.append(way * slope)
        self.price: Array | None = None
        if formulation.selections[0].is_priced:
            self.price = self._best_prices(slopes, gain)
            for each, slope in zip(self.inequalities, slopes, strict=True):
                each.terms[0] += slope * self.price
            self.inequalities.append(Inequality([(self.price <= 0) & (gain <= 0)], 0))
            self.scores[0] += gain * self.price
        self.scores[0] += constant

    def _arrays(self, expression: Any) -> tuple[list[Array], Array, float]:
        """Return a linear expression's coefficients on each table's picks, on the price by row, and its constant."""
        form, sizes = linear(expression, self._position), list(map(len, self.tables))
        *terms, prices = np.split(form.dense(sum(sizes) + sizes[0] + 1), np.cumsum(sizes))
        return terms, prices[:-1] + prices[-1], form.constant

    def _best_prices(self, slopes: list[Array], gain: Array) -> Array:
        """Return the highest price that each row bears, or the lowest where the score rises with it."""
        high: Array = self.tables[0][PRICE].to_numpy()
        low = np.zeros(len(high))
        for each, slope in zip(self.inequalities, slopes, strict=True):
            base, most = each.terms[0], highest_price(each.terms[0], np.abs(slope), each.ceiling)
            high = np.where((slope > 0) & (base + slope * high > each.ceiling), np.maximum(most, 0), high)
            low = np.where(slope < 0, np.maximum(low, -most), low)
        return np.where(gain > 0, np.minimum(low, high), high)

    def score(self, picks: Picks) -> float:
        """Return the objective, lower being better."""
        return math.fsum(scores[row] for scores, row in zip(self.scores, picks, strict=True))

    def floor(self) -> float:
        """Return a score that nothing beats: the best of each table, whatever the constraints."""
        return math.fsum(map(np.min, self.scores))

    def allowed(self, picks: Picks, table: int) -> Array:
        """Return which rows of one table meet every constraint, with the other tables' picks held."""
        holds = np.ones(len(self.tables[table]), dtype=bool)
        for each in self.inequalities:
            others = math.fsum(each.terms[other][row] for other, row in enumerate(picks) if other != table)
            holds &= others + each.terms[table] <= each.ceiling
        return holds

    def broken(self, picks: Picks) -> list[Inequality]:
        """Return the constraints that the picks break."""
        return [each for each in self.inequalities if each.total(picks) > each.ceiling]

    def holds(self, picks: Picks) -> bool:
        """Return whether the picks are feasible."""
        return not self.broken(picks)

    def improved(self, picks: Picks) -> Picks | None:
        """Put the best allowed row in place of each pick in turn. Return None if that gives nothing feasible.

        With one table this is the optimum. Ties go to the lower cost, then to the earlier row.
        """
        for table, rows in enumerate(self.tables):
            keys = [self.scores[table], ~self.allowed(picks, table)]
            if self.price is not None:
                paid = rows[self._names.launches_sold].to_numpy() * self.price
                keys.insert(0, rows[self._names.at_zero_price[self._names.cost]].to_numpy() + paid)
            if self.holds(trial := (*picks[:table], int(np.lexsort(keys)[0]), *picks[table + 1 :])):
                picks = trial
        return self._twins_in_order(picks) if self.holds(picks) else None

    def _twins_in_order(self, picks: Picks) -> Picks:
        """Shells with one table can swap designs at no cost. The earlier shell gets the earlier row."""
        ordered = list(picks)
        for first, second in combinations(range(len(picks)), 2):
            if ordered[first] > ordered[second] and self.tables[first].equals(self.tables[second]):
                ordered[first], ordered[second] = ordered[second], ordered[first]
        return (
            tuple(ordered) if self.holds(tuple(ordered)) and self.score(tuple(ordered)) <= self.score(picks) else picks
        )
