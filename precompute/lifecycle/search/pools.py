"""The branches of the plans with parking orbits: by (s, r₁), and then by kind. Those of refills are in `refills.py`."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.precompute.columns import Array, Columns, take
from orbitspares.precompute.deployment import deployment_cost
from orbitspares.precompute.lifecycle.equations.auxiliary import least_price, ways_late
from orbitspares.precompute.lifecycle.equations.parking.day_one import DayOnePool, by_launch, loads_for_a_request
from orbitspares.precompute.lifecycle.equations.parking.requests import Requests
from orbitspares.precompute.lifecycle.equations.parking.times import PoolTimes
from orbitspares.precompute.lifecycle.equations.rows import plans_of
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
                yield Branch(floor, plans, lambda: refills().branches())

    for spares, r1 in space.reorder_rules:
        floor = deployment_cost(instance, np.array(instance.slots + instance.constellation.planes * spares + 1))
        yield Branch(float(floor), sum(space.plans_with(r1).values()), partial(kinds, spares, r1))


class DayOneSearch:
    """Pools with no refills. The chance that one is empty, and nearly all of its cost, follow from its size alone."""

    def __init__(self, bounds: Bounds, space: PoolPlans, at_best: AtBest) -> None:
        self._bounds, self._space, self._at_best, self._requests = bounds, space, at_best, at_best.requests
        self._services = at_best.services(*at_best.altitudes)
        self._sizes = np.unique(np.outer(list(at_best.altitudes), space.values("parked_spares")))
        is_dual = self._requests.r1 in space.dual_points
        self._last_orders = np.array([*[0.0] * space.may_stand_alone, *(space.last_orders if is_dual else ())])
        self._plans_each = len(self._last_orders) * len(space.values("ground_spares"))
        self._plans_each *= sum(map(len, at_best.altitudes.values()))

    def branches(self) -> Iterator[Branch]:
        """Yield one for all sizes."""
        if len(self._last_orders):
            yield from in_turn(
                self._requests.day_one_cost(self._sizes), self._plans_each, _SIZES_AT_ONCE, self._of_sizes
            )

    def _of_sizes(self, at: Array) -> Opened:
        """Keep the last orders that would hold at best, if the ground stock never ran out."""
        requests, sizes, last_orders = self._requests, self._sizes[at], self._last_orders
        empty, line = requests.chance_empty(sizes[:, None]), requests.times.line
        by_cell, placed = empty @ requests.times.to_cells, line.open_cells(last_orders)

        def may_hold(which: Array, last: Array) -> Array:
            launches = by_launch(by_cell[which], ways_late(placed[last], placed[last]))
            return self._bounds.may_serve(self._services, (1 - empty[which], 0 * empty[which], launches))

        first = least_passing(0 * sizes, 0 * sizes + len(last_orders) - 1, may_hold)
        loads, first_day = by_cell * requests.rate * loads_for_a_request(requests), requests.day_one_cost(sizes)
        prices = least_price(requests.instance, line, 1)
        for which in np.flatnonzero(first < len(last_orders)):
            floors = {name: placed[first[which] :] @ (loads[which] * price) for name, price in prices.items()}
            floors[LIFECYCLE.cost] += first_day[which]
            floors |= {"day_one_musd": first_day[which], "satellites_built": requests.launched(sizes[which])}
            opened = partial(self._of_a_size, int(sizes[which]), last_orders[first[which] :], floors)
            yield Branch(floors[LIFECYCLE.cost][0], self._plans_each, opened)

    def _of_a_size(self, size: int, last_orders: Array, floors: Columns) -> Opened:
        """Keep the pairs of a last order and a ground stock that would hold at best, and may cost little enough."""
        if not len(last_orders := last_orders[self._bounds.allow(floors)]):
            return
        later = every_combination({}, last_order_year=last_orders, ground_spares=self._space.values("ground_spares"))
        later = take(later, (later["last_order_year"] > 0) | (later["ground_spares"] == later["ground_spares"][0]))
        whole = DayOnePool(self._requests, 1, size)
        floors = whole.floors(later, self._at_best.least_by_altitude(whole.transfers))
        if not len((floors := take(floors, self._bounds.allow(floors)))["last_order_year"]):
            return
        supply = 1 - whole.empty, 0 * whole.empty, *whole.by_launch(floors)
        floors = take(floors, self._bounds.may_serve(self._services, supply))
        if len(floors["last_order_year"]):
            parked = set(self._space.values("parked_spares").tolist())
            for orbits in self._at_best.altitudes:
                if size / orbits in parked:
                    opened = partial(self._plans, orbits, size // orbits, floors)
                    yield Branch(floors[LIFECYCLE.cost].min(), self._plans_each, opened)

    def _plans(self, orbits: int, parked: int, floors: Columns) -> Opened:
        later, requests = take(floors, self._bounds.allow(floors)), self._requests
        pool = DayOnePool(requests, orbits, parked)
        if len(later["last_order_year"]) and len(altitudes := self._at_best.within_limits(pool)):
            family = {"plane_spares": requests.plane_spares, "r1": requests.r1, "n_parking": orbits}
            high, at = np.nonzero(self._bounds.may_serve(requests.services, pool.supply(later, altitudes)))
            if len(at):
                plans = plans_of(
                    family | {"parked_spares": parked}, later["ground_spares"][at], later["last_order_year"][at]
                )
                q2 = 1 * (plans["last_order_year"] > 0)
                plans |= {"h_parking_km": altitudes[high], "r2": q2 * requests.r1, "q2": q2}
                yield from cheapest_first(self._bounds, pool.least_costs(plans), _PLANS_AT_ONCE, pool.evaluate)
