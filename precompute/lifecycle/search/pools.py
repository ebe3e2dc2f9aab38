"""The branches of the plans with parking orbits: by (s, r₁), and then by kind. Those of refills are in `refills.py`."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.precompute.columns import Array, Columns, length, take
from orbitspares.precompute.lifecycle.equations.auxiliary import least_price, ways_late
from orbitspares.precompute.lifecycle.equations.parking.day_one import (
    DayOnePool,
    beyond_the_ground,
    by_launch,
    loads_for_a_request,
)
from orbitspares.precompute.lifecycle.equations.parking.requests import Requests
from orbitspares.precompute.lifecycle.equations.parking.times import PoolTimes
from orbitspares.precompute.lifecycle.equations.rows import plans_of
from orbitspares.precompute.lifecycle.money import day_one_cost
from orbitspares.precompute.lifecycle.search.at_best import AtBest
from orbitspares.precompute.lifecycle.search.branching import (
    Bounds,
    Branch,
    Opened,
    cheapest_first,
    in_turn,
    least_passing,
)
from orbitspares.precompute.lifecycle.search.pool_space import PoolPlans
from orbitspares.precompute.lifecycle.search.refills import RefillSearch

_SIZES_AT_ONCE, _PLANS_AT_ONCE = 64, 200


def pool_branches(bounds: Bounds, space: PoolPlans) -> Iterator[Branch]:
    """Yield one for each (s, r₁). A plan pays at least for a day one with one parked spare."""
    instance, times = bounds.instance, cache(partial(PoolTimes, bounds.instance))

    def kinds(spares: int, r1: int) -> Opened:
        at_best = AtBest(bounds, space, Requests(times(), spares, r1))
        if at_best.altitudes:
            yield from DayOneSearch(bounds, space, at_best).branches()
            if "k_q" in space.given:
                refills = partial(RefillSearch, bounds, space, at_best)
                floor, plans = float(at_best.requests.day_one_cost(np.array(1))), space.plans_with(r1)["indirect"]
                yield Branch(floor, plans, lambda: refills().branches(), has_refills=True)

    for spares, r1 in space.reorder_rules:
        least = {"plane_spares": spares, "n_parking": 1, "parked_spares": 1}
        floor = day_one_cost(instance, plans_of(least, np.zeros(1), np.zeros(1)))[0]
        yield Branch(float(floor), sum(space.plans_with(r1).values()), partial(kinds, spares, r1))


class DayOneSearch:
    """Pools with no refills. The chance that one is empty, and nearly all of its cost, follow from its size alone."""

    def __init__(self, bounds: Bounds, space: PoolPlans, at_best: AtBest) -> None:
        self._bounds, self._space, self._at_best, self._requests = bounds, space, at_best, at_best.requests
        self._services = at_best.services(*at_best.altitudes)
        self._sizes = np.unique(np.outer(list(at_best.altitudes), space.values("parked_spares")))
        self._parked_today = sum(self._requests.instance.today.parked)
        self._sizes += self._parked_today
        is_dual = self._requests.r1 in space.dual_points
        no_order = [0.0] if space.may_stand_alone else []
        self._last_orders = np.array([*no_order, *(space.last_orders if is_dual else ())])
        placings = sum(map(len, at_best.altitudes.values()))  # the pairs of a number of orbits and an altitude
        self._plans_each = len(self._last_orders) * len(space.values("ground_spares")) * placings
        self._prices = least_price(self._requests.instance, self._requests.times.line, load=1)

    def branches(self) -> Iterator[Branch]:
        """Yield one for all sizes."""
        if len(self._last_orders):
            floors = self._requests.day_one_cost(self._sizes)
            yield from in_turn(floors, self._plans_each, _SIZES_AT_ONCE, self._of_sizes)

    def _of_sizes(self, at: Array) -> Opened:
        """Keep the last orders that may hold with the largest stock, and the stocks that may with the latest order."""
        requests, sizes, last_orders = self._requests, self._sizes[at], self._last_orders
        stocks, placed = self._space.values("ground_spares"), requests.times.line.open_cells(last_orders)
        empty = requests.chance_empty(sizes[:, None])
        by_cell = empty @ requests.times.to_cells

        def may_hold(which: Array, last: Array, stock: Array) -> Array:
            lacking = beyond_the_ground(requests, sizes[which, None], stocks[stock] + requests.instance.today.ground)
            stored = placed[last] * (1 - lacking / np.maximum(by_cell[which], 1e-300)).clip(0, 1)
            launches = by_launch(by_cell[which], ways_late(placed[last], stored))
            return self._bounds.may_serve(self._services, (1 - empty[which], np.zeros_like(empty[which]), launches))

        latest, most = np.full(len(sizes), len(last_orders) - 1), np.full(len(sizes), len(stocks) - 1)
        first = least_passing(latest, lambda which, last: may_hold(which, last, most[which]))
        least = least_passing(most, lambda which, stock: may_hold(which, latest[which], stock))
        kept = np.flatnonzero((first <= latest) & (least <= most))
        floors = self._floors(sizes[kept], last_orders[first[kept]], stocks[least[kept]])[LIFECYCLE.cost]
        for which, floor in zip(kept, floors.tolist(), strict=True):
            own = int(sizes[which]), last_orders[first[which] :], stocks[least[which] :]
            yield Branch(floor, self._plans_each, partial(self._of_a_size, *own))

    def _floors(self, sizes: Array, last_orders: Array, stocks: Array) -> Columns:
        """Return floors on the metrics of some plans, whose arguments broadcast. They leave holding out.

        None falls with a later last order or a larger ground stock.
        """
        requests, instance, line = self._requests, self._requests.instance, self._requests.times.line
        asked = beyond_the_ground(requests, sizes[..., None], np.array(0))
        if not instance.ground.can_rebuild:
            asked = asked - beyond_the_ground(requests, sizes[..., None], stocks + instance.today.ground)
        loads = asked * requests.rate * loads_for_a_request(requests)
        placed = line.open_cells(last_orders.ravel()).reshape(*last_orders.shape, len(line.middles))
        floors = {name: np.einsum("...c,...c", placed, loads * each) for name, each in self._prices.items()}
        first_day = requests.day_one_cost(sizes)
        with_the_ground = first_day + instance.costs.satellite_musd * stocks
        launches = instance.auxiliary.launch_musd * floors[LIFECYCLE.launches_sold]
        # From today, the equations may fill a little more loads than the ground stock has, so this is no floor.
        at_the_least_price = 0.0 if instance.is_from_today else first_day + floors[LIFECYCLE.cost]
        return floors | {
            LIFECYCLE.cost: np.maximum(at_the_least_price, with_the_ground + launches),
            "day_one_musd": with_the_ground,
            "satellites_built": requests.launched(sizes) + stocks,
        }

    def _of_a_size(self, size: int, last_orders: Array, stocks: Array) -> Opened:
        """Keep the pairs of a last order and a ground stock that would hold at best, and may cost little enough."""
        has_a_plan = (last_orders[:, None] > 0) | (stocks == self._space.values("ground_spares")[0])
        may_pay = self._bounds.allow(self._floors(np.array(size), last_orders[:, None], stocks))
        last, stock = np.nonzero(has_a_plan & may_pay)
        if not len(last):
            return
        later = {"ground_spares": stocks[stock], "last_order_year": last_orders[last]}
        added = size - self._parked_today
        whole = DayOnePool(self._requests, 1, added)
        floors = whole.floors(later, self._at_best.least_by_altitude(whole.transfers))
        floors = take(floors, self._bounds.allow(floors))
        if not length(floors):
            return
        supply = 1 - whole.empty, np.zeros_like(whole.empty), *whole.by_launch(floors)
        floors = take(floors, self._bounds.may_serve(self._services, supply))
        if length(floors):
            parked = set(self._space.values("parked_spares").tolist())
            for orbits in self._at_best.altitudes:
                if added / orbits in parked:
                    opened = partial(self._plans, orbits, added // orbits, floors)
                    yield Branch(floors[LIFECYCLE.cost].min(), self._plans_each, opened)

    def _plans(self, orbits: int, parked: int, floors: Columns) -> Opened:
        """Evaluate one pool's plans that may hold with its own orbits, and may still cost little enough."""
        later, requests = take(floors, self._bounds.allow(floors)), self._requests
        pool = DayOnePool(requests, orbits, parked)
        if not length(later) or not len(altitudes := self._at_best.within_limits(pool)):
            return
        altitude_at, at = np.nonzero(self._bounds.may_serve(requests.services, pool.supply(later, altitudes)))
        if not len(at):
            return
        family = {"plane_spares": requests.plane_spares, "r1": requests.r1, "n_parking": orbits}
        family["parked_spares"] = parked
        plans = plans_of(family, later["ground_spares"][at], later["last_order_year"][at])
        is_dual = plans["last_order_year"] > 0
        plans["h_parking_km"] = altitudes[altitude_at]
        plans["r2"], plans["q2"] = np.where(is_dual, requests.r1, 0), np.where(is_dual, 1, 0)
        yield from cheapest_first(self._bounds, pool.least_costs(plans), _PLANS_AT_ONCE, pool.evaluate)
