"""The branches of the plans without parking orbits: by spares in a plane, and then by family."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.precompute.columns import Array, Columns, length, take
from orbitspares.precompute.lifecycle.equations.auxiliary import ways_late
from orbitspares.precompute.lifecycle.equations.direct import DirectEquations, DirectFamily
from orbitspares.precompute.lifecycle.equations.plane import Family
from orbitspares.precompute.lifecycle.equations.service import Services
from orbitspares.precompute.lifecycle.equations.stock import Stock
from orbitspares.precompute.lifecycle.search.branching import (
    Bounds,
    Branch,
    Opened,
    cheapest_first,
    every_combination,
    in_turn,
    least_passing,
)
from orbitspares.precompute.lifecycle.search.direct_space import DirectPlans

_PLANS_AT_ONCE, _RULES_AT_ONCE = 500, 100


class DirectSearch:
    """A plan pays for its day one, and holds at least the spares of that day one alone."""

    def __init__(self, bounds: Bounds, space: DirectPlans) -> None:
        self._bounds, self._space, self._shared = bounds, space, DirectEquations(bounds.instance)

    def branches(self) -> Iterator[Branch]:
        """Yield one for each number of spares in a plane."""
        by_spares = defaultdict(list)
        for family in self._space.families:
            by_spares[family.plane_spares].append(family)
        for spares, families in by_spares.items():
            plans = len(families) * self._space.size // len(self._space.families) + 1
            yield Branch(self._shared.unaided(spares)[1], plans, partial(self._families, families))

    def _families(self, families: list[Family]) -> Opened:
        """Keep the last orders at which the last year would hold if the ground stock never ran out."""
        line = self._shared.last_year
        for family in families:
            own, last_orders = DirectFamily(self._shared, family), self._space.last_orders(family)
            placed, services = line.open_cells(last_orders), Services(self._bounds.instance, Stock(own.planes, line))
            if len(last_orders := last_orders[self._bounds.may_serve(services, (ways_late(placed, placed),))]):
                floors = own.floors(last_orders)
                plans = len(last_orders) * len(self._space.ground_stocks(family))
                floor, rules = floors[LIFECYCLE.cost][0], self._space.building_rules if family.q2 else 0
                if self._space.may_wait or not family.q2:
                    yield Branch(floor, plans, partial(self._plans, family, last_orders, floors))
                if rules:
                    yield Branch(floor, plans * rules, partial(self._building_ahead, family, last_orders, floors))

    def _plans(self, family: Family, last_orders: Array, floors: Columns) -> Opened:
        if len(last_orders := last_orders[self._bounds.allow(floors)]):
            own, stocks = DirectFamily(self._shared, family), self._space.ground_stocks(family)
            plans = every_combination(family._asdict(), last_order_year=last_orders[:1], ground_spares=stocks)
            yield from self._with_each(own, plans, last_orders)

    def _with_each(self, own: DirectFamily, plans: Columns, last_orders: Array) -> Opened:
        """Try each last order on the plans that hold with the latest. No earlier one serves better."""
        latest = plans | {"last_order_year": np.full(length(plans), last_orders[-1])}
        if len(at := np.flatnonzero(self._bounds.may_serve(own.services, (own.launches.supply(latest),)))):
            each = take(plans, np.repeat(at, len(last_orders))) | {"last_order_year": np.tile(last_orders, len(at))}
            yield from cheapest_first(self._bounds, own.least_costs(each), _PLANS_AT_ONCE, own.evaluate)

    def _building_ahead(self, family: Family, last_orders: Array, floors: Columns) -> Opened:
        """Keep for each rule the ground stocks that may hold with the latest order, and may pay with the earliest."""
        if not len(last_orders := last_orders[self._bounds.allow(floors)]):
            return
        own, stocks = DirectFamily(self._shared, family, builds_ahead=True), self._space.ground_stocks(family)
        stocks = stocks[self._bounds.allow(own.floors_by_stock(stocks, last_orders[0]))]
        axes = {"ground_reorder": self._space.values("ground_reorder"), "last_build_year": self._space.last_builds}
        latest = partial(every_combination, family._asdict(), last_order_year=last_orders[-1:])
        if len(stocks):  # a stock that misses under the most generous rule misses under all
            generous = latest(ground_spares=stocks, **{name: values[-1:] for name, values in axes.items()})
            stocks = stocks[self._bounds.may_serve(own.services, (own.launches.supply(generous),))]
        rules = latest(ground_spares=np.zeros(1), **axes)

        def may_hold(at: Array, stock: Array) -> Array:
            supply = own.launches.supply(take(rules, at) | {"ground_spares": stocks[stock]}, at_best=True)
            return self._bounds.may_serve(own.services, (supply,))

        least = least_passing(np.full(length(rules), len(stocks) - 1), may_hold)
        rule, stock = np.nonzero(np.arange(len(stocks)) >= least[:, None])
        if not len(rule):
            return
        kept = take(rules, rule) | {
            "ground_spares": stocks[stock],
            "last_order_year": np.full(len(rule), last_orders[0]),
        }

        def with_every_last_order(at: Array) -> Opened:
            return self._with_each(own, take(kept, at), last_orders)

        yield from in_turn(own.floors_from_then_on(kept), len(last_orders), _RULES_AT_ONCE, with_every_last_order)
