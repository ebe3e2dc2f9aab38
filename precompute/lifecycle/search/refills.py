"""The branches of the pools with refills, for one (s, r₁).

After the last order the whole pool has some position X, and a request is never met once the draws since then reach it.
That bounds the service, more tightly and at more cost in each of three steps: by the supply that any pool needs, by
the mean of X, and by its law.
"""

from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.precompute.columns import Array, Columns, take
from orbitspares.precompute.lifecycle.equations.demand import PoissonTable, poisson_table
from orbitspares.precompute.lifecycle.equations.parking.orbits import Orbits, least_refill_price
from orbitspares.precompute.lifecycle.equations.parking.refills import RefilledPool
from orbitspares.precompute.lifecycle.equations.parking.scope import refills_in_turn
from orbitspares.precompute.lifecycle.equations.service import Services
from orbitspares.precompute.lifecycle.search.at_best import AtBest
from orbitspares.precompute.lifecycle.search.branching import (
    Bounds,
    Branch,
    Opened,
    cheapest_first,
    every_combination,
    in_turn,
    least_passing,
)
from orbitspares.precompute.lifecycle.search.pool_space import PoolPlans

_SUPPLIES_AT_ONCE, _POOLS_AT_ONCE, _PLANS_AT_ONCE = 100, 100, 40


@lru_cache(maxsize=4)
def _tails(table: PoissonTable) -> tuple[Array, Array]:
    """Return P(D ≥ x) by [mean, x], and the highest convex function of x below it."""
    tails = table.mass[::-1].cumsum(axis=0)[::-1].T.clip(0, 1)
    tails[:, -1] = 0
    slopes = (1 - tails[:, 1:]) / table.counts[1:]
    before_the_tangent = table.counts <= slopes.argmax(axis=1)[:, None]
    return tails, np.where(before_the_tangent, 1 - slopes.max(axis=1)[:, None] * table.counts, tails)


class RefillSearch:
    """A pool is one (n, k₀, k_R, k_Q), with every altitude, last order and ground stock."""

    def __init__(self, bounds: Bounds, space: PoolPlans, at_best: AtBest) -> None:
        self._bounds, self._space, self._at_best, self._requests = bounds, space, at_best, at_best.requests
        self._times, paths = self._requests.times, self._requests.paths.means
        self._edges = np.arange(self._times.last_edge(space.last_orders).max() + 1)  # at which orders may end
        # The fewest draws from each of those to each moment, rounded down to a table's grid.
        since = (paths[:, None, self._times.moments] - paths[:, self._edges, None]).min(axis=0)
        table = poisson_table(float(since.max()))
        self._since, (self._tails, self._convex) = table.place(since)[0], _tails(table)
        self._plans_each = len(space.last_orders) * len(space.values("ground_spares")) * len(space.values("h_parking_km"))

    def branches(self) -> Iterator[Branch]:
        """Yield one for each number of orbits."""
        for orbits in self._at_best.altitudes:
            services = self._at_best.services(orbits)
            yield from self._supplies(orbits, services, self._least_mean_position(services))

    def _may_serve(self, services: Services, never: Array) -> Array:
        return self._bounds.may_serve(services, (1 - never, never))

    def _least_mean_position(self, services: Services) -> Array:
        """Return for each edge what the mean of X must exceed, by Jensen's inequality."""

        def may_hold(edge: Array, position: Array) -> Array:
            return self._may_serve(services, self._convex[self._since[edge], position[:, None]])

        highest = 0 * self._edges + self._convex.shape[1] - 1
        least = least_passing(0 * self._edges, highest, may_hold)
        return np.where(least > highest, np.inf, least - 1)

    def _supplies(self, orbits: int, services: Services, least_mean: Array) -> Iterator[Branch]:
        """For each (k₀, k_Q): refills must bring what day one lacks of the least mean position and the requests."""
        requests, space = self._requests, self._space
        parked, loads = space.values("parked_spares"), space.values("k_q")
        needed = least_mean + (requests.paths.chances @ requests.paths.means)[self._edges]
        if not np.isfinite(needed).any():
            return
        lacking = np.maximum(needed - orbits * parked[:, None, None], 0)[..., np.isfinite(needed)]
        price = least_refill_price(self._times, loads[:, None])[:, np.maximum(self._edges - 1, 0)] / loads[:, None]
        floors = requests.day_one_cost(orbits * parked)[:, None] + (lacking * price[:, np.isfinite(needed)]).min(axis=2)

        def pools(at: Array) -> Opened:
            pair, k_r = np.nonzero(refills_in_turn(parked[at // len(loads), None], space.values("k_r")))
            own = {"parked_spares": parked[at // len(loads)][pair], "k_q": loads[at % len(loads)][pair]}
            if len(pair):
                yield from self._by_the_mean(orbits, services, least_mean, own | {"k_r": space.values("k_r")[k_r]})

        yield from in_turn(floors.ravel(), self._plans_each * len(space.values("k_r")), _SUPPLIES_AT_ONCE, pools)

    def _floors(self, pools: Orbits) -> Columns:
        """Return floors on the metrics of each pool's plans, by the edge at which their orders end."""
        requests, instance, size = self._requests, self._requests.instance, pools.count * pools.pools["parked_spares"]
        launches = pools.ordered[:, self._edges] / instance.primary.success_rate
        stored = launches * pools.pools["k_q"][:, None] * (not instance.ground.can_rebuild)
        return {
            LIFECYCLE.cost: pools.cost_floors(self._at_best.least_by_altitude(requests.rate, pools.count))[:, self._edges],
            "day_one_musd": requests.day_one_cost(size)[:, None] + instance.costs.satellite_musd * stored,
            "satellites_built": requests.launched(size)[:, None] + stored,
            "primary_launches": launches,
        }

    def _by_the_mean(self, orbits: int, services: Services, least_mean: Array, own: Columns) -> Opened:
        pools = Orbits(self._requests, orbits, own)
        mean = orbits * own["parked_spares"][:, None] + own["k_q"][:, None] * pools.ordered - pools.drawn
        floors = self._floors(pools)
        may_pay = (mean[:, self._edges] > least_mean - 1e-6) & self._bounds.allow(floors)
        kept = np.flatnonzero(may_pay.any(axis=1))
        own, first, floors = take(own, kept), may_pay[kept].argmax(axis=1), take(floors, kept)

        def some(at: Array) -> Opened:
            return self._by_the_law(orbits, services, take(own, at), first[at], take(floors, at))

        yield from in_turn(floors[LIFECYCLE.cost][np.arange(len(kept)), first], self._plans_each, _POOLS_AT_ONCE, some)

    def _by_the_law(self, orbits: int, services: Services, own: Columns, first: Array, floors: Columns) -> Opened:
        pools, last = Orbits(self._requests, orbits, own), self._bounds.allow(floors).sum(axis=1) - 1

        def may_hold(at: Array, edge: Array) -> Array:
            law = pools.total_position(at, edge)[:, : self._tails.shape[1]]
            return self._may_serve(services, (self._tails[self._since[edge], : law.shape[1]] @ law[..., None])[..., 0])

        first = least_passing(first, last, may_hold)
        for at in np.flatnonzero(first <= last):
            rule = {name: int(values[at]) for name, values in own.items()}
            opened = partial(self._plans, orbits, rule, first[at], {name: each[at] for name, each in floors.items()})
            yield Branch(floors[LIFECYCLE.cost][at, first[at]], self._plans_each, opened)

    def _plans(self, orbits: int, rule: dict[str, int], first: int, floors: Columns) -> Opened:
        """Keep for each ground stock the last orders that hold at some altitude. A later one never serves worse."""
        bounds, requests, instance = self._bounds, self._requests, self._requests.instance
        pool, last = RefilledPool(requests, orbits, **rule), bounds.allow(floors).sum() - 1
        if last < first or not len(altitudes := self._at_best.within_limits(pool)):
            return

        def may_hold(stocks: Array, last_orders: Array) -> Array:
            supply = pool.supply({"ground_spares": stocks, "last_order_year": last_orders}, altitudes)
            return np.asarray(bounds.may_serve(requests.services, supply).any(axis=0))

        stocks, edges = self._space.ground_stocks(rule["k_q"]), self._times.last_edge(self._space.last_orders)
        latest = max(self._times.line.edges[last], 1e-9)
        if not may_hold(np.array([np.inf if stocks.any() else 0]), np.array([latest]))[0]:
            return
        # Without rebuilding, orders end when the ground stock does, whatever the plan's last order.
        last_orders = self._space.last_orders[(edges >= first) & ((edges <= last) | (not instance.ground.can_rebuild))]
        if not len(last_orders):
            return
        family = {"plane_spares": requests.plane_spares, "r1": requests.r1, "n_parking": orbits, **rule}
        plans = every_combination(family, ground_spares=stocks, last_order_year=last_orders, h_parking_km=altitudes)
        rows = pool.least_costs(plans)
        is_allowed = bounds.allow(rows).reshape(len(stocks), len(last_orders), -1).any(axis=2)
        highest = np.where(is_allowed, np.arange(len(last_orders)), -1).max(axis=1)
        least = least_passing(0 * highest, highest, lambda at, which: may_hold(stocks[at], last_orders[which]))
        may_pay = np.repeat(is_allowed & (np.arange(len(last_orders)) >= least[:, None]), len(altitudes))
        yield from cheapest_first(bounds, take(rows, may_pay), _PLANS_AT_ONCE, pool.evaluate)
