"""What a search looks for, and which rows it keeps."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import PRICE, Vocabulary
from orbitspares.precompute.columns import Array, Columns, length, stack, take
from orbitspares.precompute.prices import RESOLUTION, at_price, highest_price, is_lost_in_rounding, with_auxiliary_price
from orbitspares.precompute.requirements import Requirement, Rule, meets
from orbitspares.precompute.search.reduction import NO_CAP, Reduction, non_dominated, ranking
from orbitspares.precompute.search.space import Space

BEST_ROWS = 200


@dataclass(frozen=True)
class Incumbents:
    """What a search has found. Each feasible design within the cut-off is in `rows`, or dominated by one."""

    rows: Columns = field(default_factory=dict)
    best_rows: Columns = field(default_factory=dict)  # the best few, dominated or not
    cutoff: float = math.inf
    evaluated: int = 0
    feasible: int = 0
    unpriced: int = 0


@dataclass(frozen=True)
class Coverage:
    """What a search found, and how much of the space it covered."""

    incumbents: Incumbents
    covered: int  # designs evaluated or ruled out; fewer than the space holds if time ran out
    floor: float = math.inf  # no design that was not covered scores below this
    space: Space | None = None  # the part that the search has covered, if it gave up on the rest


@dataclass(frozen=True)
class Objective:
    """Look for the best designs of P_OR or P_VA."""

    instance: Instance
    required: tuple[Requirement, ...]
    reduction: Reduction = field(default_factory=Reduction)
    prune: bool = False  # skip designs that a bound puts above the cut-off; `feasible` then counts only the rest

    @property
    def names(self) -> Vocabulary:
        """Those of the instance's horizon."""
        return vocabulary_of(self.instance)

    @property
    def evaluated_at(self) -> Instance:
        """The instance on which to evaluate designs. A valuation's is at a price of zero."""
        return with_auxiliary_price(self.instance, 0) if self.instance.is_valuation else self.instance

    def collect(self, rows: Columns, rules: Mapping[str, Rule] | None) -> Incumbents:
        """Return the incumbents among some evaluated designs, of which those that break a rule are left out."""
        found = self.incumbents_of(self.admit(rows, rules), length(rows))
        return replace(found, unpriced=int(self.unpriced(rows, rules).sum()))

    def admit(self, rows: Columns, rules: Mapping[str, Rule] | None = None) -> Columns:
        """Keep the feasible rows. A valuation's come at a price of zero, and get the highest price that they bear."""
        holds, names = meets(rows, self.required, rules), self.names
        if not self.instance.is_valuation:
            return take(rows, holds)
        rows = rows | {base: rows[metric] for metric, base in names.at_zero_price.items()}
        price = np.full(length(rows), self.instance.valuation.max_price_musd)
        for limit in self.required:
            if limit.column in names.at_zero_price:
                price = np.minimum(price, highest_price(rows[limit.column], rows[names.launches_sold], limit.bound))
        holds &= (price > 0) & ~self.unpriced(rows, rules)
        return at_price(names, take(rows, holds), price[holds])

    def unpriced(self, rows: Columns, rules: Mapping[str, Rule] | None = None) -> Array:
        """Return the rows that `admit` leaves out of a valuation only because their price would be rounding noise."""
        lost, cap = np.zeros(length(rows), dtype=bool), self.instance.valuation.max_price_musd
        if not self.instance.is_valuation:
            return lost
        lenient = list(self.required)
        for at, need in enumerate(self.required):
            if need.column in self.names.at_zero_price:
                lost |= is_lost_in_rounding(rows[need.column], rows[self.names.launches_sold], need.bound, cap)
                lenient[at] = replace(need, bound=need.bound * (1 + RESOLUTION))
        return lost & meets(rows, lenient, rules)

    def score(self, rows: Columns) -> Array:
        """Return the objective, lower being better. At a valuation's cap, the budget left over counts as well."""
        if not self.instance.is_valuation:
            return rows[self.names.cost]
        terms = self.instance.valuation
        left_over = np.where(rows[PRICE] >= terms.max_price_musd, (terms.budget_musd or 0) - rows[self.names.cost], 0)
        return np.asarray(-rows[PRICE] - left_over)

    def terms(self, score: float) -> tuple[float | None, float]:
        """Return a score as an auxiliary price and a cost: a design scores that well if it costs that little then."""
        if not self.instance.is_valuation:
            return None, score
        terms = self.instance.valuation
        price = min(-score, terms.max_price_musd)
        return price, (terms.budget_musd or 0) - (-score - price)

    def incumbents_of(self, rows: Columns, evaluated: int) -> Incumbents:
        """Return the incumbents of some admitted rows."""
        return self.merged([Incumbents(rows, rows, evaluated=evaluated, feasible=length(rows))])

    def merged(self, parts: list[Incumbents]) -> Incumbents:
        """Return the incumbents of several parts of a search."""
        rows, best_rows = stack([part.rows for part in parts]), stack([part.best_rows for part in parts])
        cutoff = min(part.cutoff for part in parts)
        if length(rows) and self.reduction.reach < math.inf and not self.instance.is_valuation:
            least = float(self.score(rows).min())
            cutoff = min(cutoff, least + (self.reduction.reach - 1) * abs(least))
        if length(rows) and cutoff < math.inf:
            rows = take(rows, self.score(rows) <= cutoff)
        if length(rows) and self.reduction.criteria:
            is_kept = non_dominated(rows, self.reduction.criteria)
            if self.names.better_higher:  # the preferred one of equal cost may serve a little worse
                is_kept[ranking(self.names, rows, self.score(rows), 1)] = True
            rows = take(rows, is_kept)
        if length(rows) > self.reduction.max_rows:
            rows = self.best(rows, self.reduction.max_rows)
            cutoff = float(self.score(rows)[-1])
        counts = (sum(getattr(part, name) for part in parts) for name in ("evaluated", "feasible", "unpriced"))
        return Incumbents(rows, self.best(best_rows, BEST_ROWS), cutoff, *counts)

    def best(self, rows: Columns, max_rows: int = NO_CAP) -> Columns:
        """Return the best rows, in order."""
        return take(rows, ranking(self.names, rows, self.score(rows), max_rows)) if length(rows) else {}


@dataclass(frozen=True, kw_only=True)
class LeastViolation(Objective):
    """Look for the design that comes closest to a requirement that is not among `required`."""

    wanted: Requirement

    def score(self, rows: Columns) -> Array:
        """Return the wanted metric, lower being better."""
        return rows[self.wanted.column] * (1 if self.wanted.sense == "<=" else -1)
