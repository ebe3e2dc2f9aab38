"""What a search looks for: which rows it keeps, and how what it has found narrows what is left."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from orbitspares.instances.names import AT_ZERO_PRICE, PRICE, SHARES
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns, length, stack, take
from orbitspares.precompute.costs import RESOLUTION, at_price, highest_price, is_lost_in_rounding, with_auxiliary_price
from orbitspares.precompute.equations.ledgers import ENTRIES
from orbitspares.precompute.equations.poisson import HIGHEST_FILL
from orbitspares.precompute.requirements import Requirement, feasible
from orbitspares.precompute.search.reduction import NO_CAP, Criteria, Reduction, non_dominated, ranking
from orbitspares.precompute.search.thresholds import SLACK, Thresholds

BEST_ROWS = 200
_FRONT_ROWS = 24
_PERFECT = 1 - 1e-9  # fill rates above this differ by rounding alone
_COST_AND_FILL_RATE = Reduction(frozenset({("tessac_musd", "<="), ("fill_rate_plane", ">=")}))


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
class Objective:
    """Look for the best designs of P_OR or P_VA."""

    instance: Instance
    required: tuple[Requirement, ...]
    reduction: Reduction = field(default_factory=Reduction)
    prune: bool = False  # skip designs that a bound puts above the cut-off; `feasible` then counts only the rest

    def thresholds(self) -> Thresholds:
        """Return the thresholds before anything is found. A valuation's designs are evaluated at a price of zero."""
        return Thresholds(
            with_auxiliary_price(self.instance, 0) if self.instance.is_valuation else self.instance, self.required
        )

    def admit(self, rows: Columns) -> Columns:
        """Keep the feasible rows. A valuation's come at a price of zero, and get the highest price that they bear."""
        holds = feasible(self.instance, self.required, rows)
        if not self.instance.is_valuation:
            return take(rows, holds)
        holds &= ~self.unpriced(rows)
        rows = rows | {base: rows[metric] for metric, base in AT_ZERO_PRICE.items()}
        price = np.full(length(rows), self.instance.valuation.max_price_musd)
        for limit in self.required:
            if limit.column in AT_ZERO_PRICE:
                price = np.minimum(
                    price, highest_price(rows[limit.column], rows["auxiliary_launches_per_year"], limit.bound)
                )
        holds &= price > 0
        return at_price(take(rows, holds), price[holds])

    def unpriced(self, rows: Columns) -> Array:
        """Return the rows that `admit` leaves out of a valuation only because their price would be rounding noise."""
        lost, cap = np.zeros(length(rows), dtype=bool), self.instance.valuation.max_price_musd
        if not self.instance.is_valuation:
            return lost
        lenient = []
        for need in self.required:
            if need.column in AT_ZERO_PRICE:
                lost |= is_lost_in_rounding(rows[need.column], rows["auxiliary_launches_per_year"], need.bound, cap)
            lenient.append(replace(need, bound=need.bound * (1 + RESOLUTION * (need.column in AT_ZERO_PRICE))))
        return lost & feasible(self.instance, lenient, rows)

    def collect(self, rows: Columns) -> Incumbents:
        """Return the incumbents among some evaluated designs."""
        return replace(self.incumbents_of(self.admit(rows), length(rows)), unpriced=int(self.unpriced(rows).sum()))

    def score(self, rows: Columns) -> Array:
        """Return the objective, lower being better. At a valuation's cap, the budget left over counts as well."""
        if not self.instance.is_valuation:
            return rows["tessac_musd"]
        terms = self.instance.valuation
        left_over = np.where(rows[PRICE] >= terms.max_price_musd, (terms.budget_musd or 0) - rows["tessac_musd"], 0)
        return np.asarray(-rows[PRICE] - left_over)

    def terms(self, score: float) -> tuple[float | None, float]:
        """Return a score as an auxiliary price and a cost: a design scores that well if it costs that little then."""
        if not self.instance.is_valuation:
            return None, score
        terms = self.instance.valuation
        price = min(-score, terms.max_price_musd)
        return price, (terms.budget_musd or 0) - (-score - price)

    def tightened(self, thresholds: Thresholds, incumbents: Incumbents) -> Thresholds:
        """Return the thresholds that a design must meet to join the incumbents."""
        if self.prune and length(incumbents.rows) and bounds_can_dominate(self.reduction.criteria):
            rows = stack(
                [thresholds.front or {}, {name: incumbents.rows[name] for name, _ in sorted(self.reduction.criteria)}]
            )
            thresholds = replace(thresholds, front=_spread(take(rows, non_dominated(rows, self.reduction.criteria))))
        if not self.prune or incumbents.cutoff == math.inf:
            return thresholds
        price, cost = self.terms(incumbents.cutoff)
        priced = self.instance if price is None else with_auxiliary_price(self.instance, price)
        return Thresholds(priced, (*self.required, Requirement("cost_cutoff", "tessac_musd", "<=", cost)))

    def incumbents_of(self, rows: Columns, evaluated: int) -> Incumbents:
        """Return the incumbents of some admitted rows."""
        return self.merged([Incumbents(rows, rows, evaluated=evaluated, feasible=length(rows))])

    def merged(self, parts: list[Incumbents]) -> Incumbents:
        """Return the incumbents of several parts of a search."""
        rows, best_rows = stack([part.rows for part in parts]), stack([part.best_rows for part in parts])
        cutoff = min(part.cutoff for part in parts)
        if length(rows) and cutoff < math.inf:
            rows = take(rows, self.score(rows) <= cutoff)
        if length(rows) and self.reduction.criteria:
            rows = take(rows, non_dominated(rows, self.reduction.criteria))
        if length(rows) > self.reduction.max_rows:
            rows = self.best(rows, self.reduction.max_rows)
            cutoff = float(self.score(rows)[-1])
        counts = (sum(getattr(part, name) for part in parts) for name in ("evaluated", "feasible", "unpriced"))
        return Incumbents(rows, self.best(best_rows, BEST_ROWS), cutoff, *counts)

    def best(self, rows: Columns, max_rows: int = NO_CAP) -> Columns:
        """Return the best rows, in order."""
        return take(rows, ranking(rows, self.score(rows), max_rows)) if length(rows) else {}


def bounds_can_dominate(criteria: Criteria) -> bool:
    """Return whether the sieves have a floor on every criterion, and so can tell that a design will be dominated."""
    return ("tessac_musd", "<=") in criteria and all(name in ENTRIES and sense == "<=" for name, sense in criteria)


def _spread(rows: Columns) -> Columns:
    """Return a few rows that lie far apart, from the cheapest on. Each costs the sieves a comparison."""
    points = np.column_stack([column / (np.ptp(column) or 1) for column in rows.values()])
    chosen, distance = [int(rows["tessac_musd"].argmin())], np.full(len(points), np.inf)
    while len(chosen) < _FRONT_ROWS:
        distance = np.minimum(distance, np.abs(points - points[chosen[-1]]).sum(axis=1))
        if not distance.max():
            break
        chosen.append(int(distance.argmax()))
    return take(rows, np.array(chosen))


@dataclass(frozen=True, kw_only=True)
class LeastViolation(Objective):
    """Look for the design that comes closest to a requirement that is not among `required`."""

    wanted: Requirement

    def score(self, rows: Columns) -> Array:
        """Return the wanted metric, lower being better."""
        return rows[self.wanted.column] * (1 if self.wanted.sense == "<=" else -1)

    def tightened(self, thresholds: Thresholds, incumbents: Incumbents) -> Thresholds:
        """Require what the best design so far reaches, or nothing possible once a share is as high as it gets."""
        if incumbents.cutoff == math.inf:
            return thresholds
        # Millions of designs can tie, so ask for more than the thresholds' slack gives away.
        if self.wanted.sense == "<=":
            reached = incumbents.cutoff - 3 * SLACK * (1 + abs(incumbents.cutoff))
        else:
            enough = _PERFECT if self.instance.is_extended else HIGHEST_FILL
            reached = -incumbents.cutoff + (self.wanted.column in SHARES and -incumbents.cutoff >= enough)
        return Thresholds(self.instance, (*self.required, replace(self.wanted, bound=reached)))


@dataclass(frozen=True)
class Frontier(Objective):
    """Look for the least cost at every plane fill rate."""

    reduction: Reduction = _COST_AND_FILL_RATE

    def tightened(self, thresholds: Thresholds, incumbents: Incumbents) -> Thresholds:
        """Require a lower cost than the known designs with at least that fill rate."""
        if not length(incumbents.rows):
            return thresholds
        found = self.steps(incumbents.rows)
        fill = np.where(found["fill_rate_plane"] >= _PERFECT, 1.0, found["fill_rate_plane"])
        known = stack([thresholds.staircase or {}, {"tessac_musd": found["tessac_musd"], "fill_rate_plane": fill}])
        return replace(thresholds, staircase=self.steps(known))

    @staticmethod
    def steps(rows: Columns) -> Columns:
        """Return the rows that raise the fill rate, by rising cost, up to the first that is as good as perfect."""
        rows = take(rows, np.lexsort([-rows["fill_rate_plane"], rows["tessac_musd"]]))
        reached = np.maximum.accumulate(np.minimum(rows["fill_rate_plane"], _PERFECT))
        return take(rows, np.diff(reached, prepend=-1) > 0)
