"""The branches of the pools with refills, for one (s, r₁).

Four bounds sieve them, each dearer than the last: by the supply, by the mean of the pool's position at the last order,
by the law of that position, and with the orbits that are skipped.
"""

from collections.abc import Iterator
from enum import Enum, auto
from functools import partial

import numpy as np

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.precompute.columns import Array, Columns, take
from orbitspares.precompute.lifecycle.equations.parking.orbits import Orbits, least_refill_price
from orbitspares.precompute.lifecycle.equations.parking.refills import RefilledPool
from orbitspares.precompute.lifecycle.money import least_satellite_price, paid_already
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
from orbitspares.precompute.lifecycle.search.refill_sieve import RULE, RefillSieve

_SUPPLIES_AT_ONCE, _PLANS_AT_ONCE = 100, 40
_EDGES_AT_ONCE = 12  # so that the dearer steps see few pools before the ceiling has come down
_SLACK = 1e-6  # satellites, so that rounding never rules out a pool that is exactly on a bound


class _Step(Enum):
    """What comes next for a pool that has passed the bound by the mean."""

    BY_THE_LAW = auto()
    BY_THE_SKIPS = auto()
    ITS_PLANS = auto()


_POOLS_AT_ONCE = {_Step.BY_THE_LAW: 200, _Step.BY_THE_SKIPS: 16, _Step.ITS_PLANS: 1}


class RefillSearch:
    """A pool is one (n, k₀, k_R, k_Q), with every altitude, last order and ground stock."""

    def __init__(self, bounds: Bounds, space: PoolPlans, at_best: AtBest) -> None:
        self._bounds, self._space, self._at_best, self._requests = bounds, space, at_best, at_best.requests
        self._times, self._sieve = self._requests.times, RefillSieve(bounds, at_best, space.last_orders)
        self._edges, self._today = self._sieve.edges, self._requests.instance.today
        stocks, altitudes = space.values("ground_spares"), space.values("h_parking_km")
        self._plans_each = len(space.last_orders) * len(stocks) * len(altitudes)

    def branches(self) -> Opened:
        """Yield one for each number of orbits. No pool costs less than one orbit would, at the best service."""
        every = list(self._at_best.altitudes)
        sizes = np.unique(np.outer(every, self._space.values("parked_spares"))) + sum(self._today.parked)
        floor = self._by_the_supply(1, sizes, self._sieve.least_mean_position(*every), every).min(initial=np.inf)
        if floor < np.inf:
            plans = self._space.plans_with(self._requests.r1)["indirect"]
            for orbits in every:
                yield Branch(floor, plans, partial(self._of_orbits, orbits))

    def _of_orbits(self, orbits: int) -> Opened:
        """Take the pairs of k₀ and k_Q in the order of their floors, each with every k_R that the equations cover."""
        parked, loads, points = (self._space.values(name) for name in ("parked_spares", "k_q", "k_r"))
        least_mean = self._sieve.least_mean_position(orbits)

        def pools(at: Array) -> Opened:
            parked_at, load_at = np.divmod(at, len(loads))
            pair, point_at = np.nonzero(self._space.may_refill(parked[parked_at, None], points))
            if len(pair):
                own = {"parked_spares": parked[parked_at[pair]], "k_q": loads[load_at[pair]], "k_r": points[point_at]}
                yield from self._by_the_mean(orbits, least_mean, own)

        floors = self._by_the_supply(orbits, orbits * parked + sum(self._today.parked), least_mean, [orbits])
        yield from in_turn(floors.ravel(), self._plans_each * len(points), _SUPPLIES_AT_ONCE, pools)

    def _by_the_supply(self, least_position: int, sizes: Array, least_mean: Array, orbits: list[int]) -> Array:
        """Return floors on the cost by [size on day one, k_Q].

        Refills keep each orbit's position above 0, and by the last order they have brought the least mean position.
        None is cheaper than if it were ordered just in time for that.
        """
        requests, loads, edges = self._requests, self._space.values("k_q")[:, None], self._edges
        first = requests.day_one_cost(sizes) + requests.instance.costs.holding_musd_per_year * requests.years_in_planes
        first += self._at_best.least_by_altitude(requests.rate, *orbits) - paid_already(requests.instance)
        asked, is_possible = (requests.paths.chances @ requests.paths.means)[edges], np.isfinite(least_mean)
        least_mean = np.where(is_possible, least_mean, 0)
        beyond = asked - sizes[sizes < asked[-1] + max(least_mean.max(), least_position), None, None]
        in_time = np.maximum(beyond + least_position, 0) * (edges > 0)
        falling = np.minimum.accumulate(least_refill_price(self._times, loads) / loads, axis=1)
        price, at_the_end = falling[:, np.maximum(edges - 1, 0)], np.maximum(beyond - in_time + least_mean, 0)
        paid = (np.diff(in_time, prepend=0) * price).cumsum(axis=2) + at_the_end * price
        least = np.full((len(sizes), len(loads)), 0.0 if is_possible.any() else np.inf)  # a larger pool needs no refill
        least[: len(paid)] = paid.min(axis=2, where=is_possible, initial=np.inf)
        return np.asarray(first[:, None] + least)

    def _floors(self, pools: Orbits) -> Columns:
        """Return floors on the metrics of each pool's plans, by the edge at which their orders end."""
        requests, instance, size = self._requests, self._requests.instance, pools.count * pools.pools["parked_spares"]
        size = size + sum(self._today.parked)
        launches = pools.ordered[:, self._edges] / instance.primary.success_rate
        cost = pools.cost_floors(self._at_best.least_by_altitude(requests.rate, pools.count))[:, self._edges]
        load, stored = pools.pools["k_q"][:, None], np.zeros_like(launches)
        if not instance.ground.can_rebuild:  # what stays on the ground is paid for too
            sizes, at = np.unique(size, return_inverse=True)
            stored = np.maximum(launches * load - _SLACK, self._sieve.least_ground_stock(pools.count, sizes)[at, None])
            stored = (
                np.ceil(stored / load) * load if self._space.stores_whole_loads and not self._today.ground else stored
            )
            price_at_the_end = least_satellite_price(instance, np.array(float(instance.years)))
            cost = cost + (stored - launches * load) * price_at_the_end
        stored = np.maximum(stored - self._today.ground, 0)
        return {
            LIFECYCLE.cost: cost,
            "day_one_musd": requests.day_one_cost(size)[:, None] + instance.costs.satellite_musd * stored,
            "satellites_built": requests.launched(size)[:, None] + stored,
            "primary_launches": launches,
        }

    def _by_the_mean(self, orbits: int, least_mean: Array, own: Columns) -> Opened:
        """Pass on the pools whose mean position is high enough at some edge at which they may still pay."""
        pools = Orbits(self._requests, orbits, own)
        mean = orbits * pools.parked[:, None] + own["k_q"][:, None] * pools.ordered - pools.drawn
        floors = self._floors(pools)
        may_pay = (mean[:, self._edges] > least_mean - _SLACK) & self._bounds.allow(floors)
        cost = np.where(self._bounds.keep_limits(floors), floors[LIFECYCLE.cost], np.inf)
        own = own | {LIFECYCLE.cost: cost, "first": may_pay.argmax(axis=1)}
        yield from self._to_sieve(_Step.BY_THE_LAW, orbits, take(own, may_pay.any(axis=1)))

    def _to_sieve(self, step: _Step, orbits: int, pools: Columns) -> Iterator[Branch]:
        """Yield a branch for some pools, each with its floors and the `first` edge at which its orders may end."""
        floors = pools[LIFECYCLE.cost].min(axis=1, where=self._edges >= pools["first"][:, None], initial=np.inf)
        at_once = _POOLS_AT_ONCE[step]
        return in_turn(floors, self._plans_each, at_once, lambda at: self._sieved(step, orbits, take(pools, at)))

    def _sieved(self, step: _Step, orbits: int, pools: Columns) -> Opened:
        """Pass on the pools that may hold within a few edges. The others come back later, if they may still pay."""
        is_allowed = np.isfinite(pools[LIFECYCLE.cost]) & self._bounds.allow(pools)
        first, last = pools["first"], np.where(is_allowed, self._edges, -1).max(axis=1)
        if step is _Step.ITS_PLANS:
            yield from self._plans(orbits, {name: int(pools[name][0]) for name in RULE}, first[0], last[0])
            return
        if len(at := np.flatnonzero(first <= last)):
            pools, tried, last = take(pools, at), np.minimum(first + _EDGES_AT_ONCE, last)[at], last[at]
            if step is _Step.BY_THE_LAW:
                may_hold, next_step = self._sieve.may_last, _Step.BY_THE_SKIPS
            else:
                may_hold, next_step = self._sieve.may_come_soon, _Step.ITS_PLANS
            passes = may_hold(Orbits(self._requests, orbits, pools), tried)
            yield from self._to_sieve(next_step, orbits, take(pools, passes))
            yield from self._to_sieve(step, orbits, take(pools | {"first": tried + 1}, ~passes & (tried < last)))

    def _plans(self, orbits: int, rule: dict[str, int], first: int, last: int) -> Opened:
        """Keep for each ground stock the last orders that hold at some altitude. A later one never serves worse."""
        bounds, requests, instance = self._bounds, self._requests, self._requests.instance
        pool = RefilledPool(requests, orbits, **rule)
        if last < first or not len(altitudes := self._at_best.within_limits(pool)):
            return

        def may_hold(stocks: Array, last_orders: Array) -> Array:
            supply = pool.supply({"ground_spares": stocks, "last_order_year": last_orders}, altitudes)
            return np.asarray(bounds.may_serve(requests.services, supply).any(axis=0))

        stocks, edges = self._space.ground_stocks(rule["k_q"]), self._times.last_edge(self._space.last_orders)
        latest = max(self._times.line.edges[last], 1e-9)  # a last order of 0 would mean that none is placed
        if not may_hold(np.array([np.inf if stocks.any() or self._today.ground else 0]), np.array([latest]))[0]:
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
        least = least_passing(highest, lambda at, which: may_hold(stocks[at], last_orders[which]))
        may_pay = np.repeat(is_allowed & (np.arange(len(last_orders)) >= least[:, None]), len(altitudes))
        yield from cheapest_first(bounds, take(rows, may_pay), _PLANS_AT_ONCE, pool.evaluate)
