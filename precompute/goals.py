"""What a search looks for: which rows it keeps, and how what it has found narrows what is left."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from orbitspares.instances.names import AT_ZERO_PRICE, PRICE
from orbitspares.instances.schema import Instance
from orbitspares.precompute.bounds import Screen
from orbitspares.precompute.columns import Array, Columns, length, stack, take
from orbitspares.precompute.costs import at_price, highest_price, with_auxiliary_price
from orbitspares.precompute.reduction import Senses, ranking, unbeaten
from orbitspares.precompute.requirements import Requirement, feasible

LEADERS = 200
_PERFECT = 1 - 1e-9  # fill rates above this differ by rounding alone


@dataclass(frozen=True)
class Pool:
    """What a search has found. Every feasible design that scores below the cut-off is in `rows`, or beaten by one."""

    rows: Columns = field(default_factory=dict)
    leaders: Columns = field(default_factory=dict)  # the best few, beaten or not
    cutoff: float = math.inf
    evaluated: int = 0
    feasible: int = 0


@dataclass(frozen=True)
class Goal:
    """Look for the best designs of P_OR or P_VA."""

    instance: Instance
    required: tuple[Requirement, ...]
    senses: Senses | None = None  # drop rows that are beaten on these
    most: int | None = None  # keep this many rows at most
    prune: bool = False  # skip designs that a bound puts above the cut-off; `feasible` then counts only the rest

    def screen(self) -> Screen:
        """Return the screen before anything is found. A valuation's designs are evaluated at a price of zero."""
        return Screen(
            with_auxiliary_price(self.instance, 0) if self.instance.is_valuation else self.instance, self.required
        )

    def admit(self, rows: Columns) -> Columns:
        """Keep the feasible rows, evaluated at `screen`'s prices. A valuation's get the highest price they bear."""
        holds = feasible(self.instance, self.required, rows)
        if not self.instance.is_valuation:
            return take(rows, holds)
        rows = rows | {base: rows[metric] for metric, base in AT_ZERO_PRICE.items()}
        price = np.full(length(rows), self.instance.valuation.max_price_musd)
        for limit in self.required:
            if limit.column in AT_ZERO_PRICE:
                price = np.minimum(
                    price, highest_price(rows[limit.column], rows["auxiliary_launches_per_year"], limit.bound)
                )
        holds &= price > 0
        return at_price(take(rows, holds), price[holds])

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

    def tightened(self, screen: Screen, pool: Pool) -> Screen:
        """Return the screen that a design must pass to get into the pool."""
        if not self.prune or pool.cutoff == math.inf:
            return screen
        price, cost = self.terms(pool.cutoff)
        priced = self.instance if price is None else with_auxiliary_price(self.instance, price)
        return Screen(priced, (*self.required, Requirement("cost_cutoff", "tessac_musd", "<=", cost)))

    def pooled(self, rows: Columns, evaluated: int) -> Pool:
        """Return the pool of some admitted rows."""
        return self.merged([Pool(rows, rows, evaluated=evaluated, feasible=length(rows))])

    def merged(self, pools: list[Pool]) -> Pool:
        """Return one pool for several."""
        rows, leaders = stack([pool.rows for pool in pools]), stack([pool.leaders for pool in pools])
        cutoff = min(pool.cutoff for pool in pools)
        if length(rows) and cutoff < math.inf:
            rows = take(rows, self.score(rows) <= cutoff)
        if length(rows) and self.senses:
            rows = take(rows, unbeaten(rows, self.senses))
        if self.most is not None and length(rows) > self.most:
            rows = self.best(rows, self.most)
            cutoff = float(self.score(rows)[-1])
        evaluated, found = sum(pool.evaluated for pool in pools), sum(pool.feasible for pool in pools)
        return Pool(rows, self.best(leaders, LEADERS), cutoff, evaluated, found)

    def best(self, rows: Columns, most: int | None = None) -> Columns:
        """Return the best rows, in order."""
        return take(rows, ranking(rows, self.score(rows), most)) if length(rows) else {}


@dataclass(frozen=True, kw_only=True)
class Closest(Goal):
    """Look for the design that comes closest to a requirement that is not among `required`."""

    wanted: Requirement

    def score(self, rows: Columns) -> Array:
        """Return the wanted metric, lower being better."""
        return rows[self.wanted.column] * (1 if self.wanted.sense == "<=" else -1)

    def tightened(self, screen: Screen, pool: Pool) -> Screen:
        """Require what the best design so far reaches."""
        if pool.cutoff == math.inf:
            return screen
        reached = pool.cutoff * (1 if self.wanted.sense == "<=" else -1)
        return Screen(self.instance, (*self.required, replace(self.wanted, bound=reached)))


@dataclass(frozen=True)
class Frontier(Goal):
    """Look for the least cost at every plane fill rate."""

    senses: Senses | None = frozenset({("tessac_musd", "<="), ("fill_rate_plane", ">=")})

    def tightened(self, screen: Screen, pool: Pool) -> Screen:
        """Require a lower cost than the known designs with at least that fill rate."""
        if not length(pool.rows):
            return screen
        found = self.steps(pool.rows)
        fill = np.where(found["fill_rate_plane"] >= _PERFECT, 1.0, found["fill_rate_plane"])
        known = stack([screen.staircase or {}, {"tessac_musd": found["tessac_musd"], "fill_rate_plane": fill}])
        return replace(screen, staircase=self.steps(known))

    @staticmethod
    def steps(rows: Columns) -> Columns:
        """Return the rows that raise the fill rate, by rising cost, up to the first that is as good as perfect."""
        rows = take(rows, np.lexsort([-rows["fill_rate_plane"], rows["tessac_musd"]]))
        reached = np.maximum.accumulate(np.minimum(rows["fill_rate_plane"], _PERFECT))
        return take(rows, np.diff(reached, prepend=-1) > 0)
