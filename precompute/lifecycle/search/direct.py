"""The branches of the plans without parking orbits: by spares in a plane, and then by family."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.auxiliary import ways_late
from orbitspares.precompute.lifecycle.equations.direct import DirectEquations, DirectFamily
from orbitspares.precompute.lifecycle.equations.plane import Family, Stock
from orbitspares.precompute.lifecycle.equations.service import Services
from orbitspares.precompute.lifecycle.search.branching import Bounds, Branch, Opened, cheapest_first, every_combination
from orbitspares.precompute.lifecycle.search.direct_space import DirectPlans

_PLANS_AT_ONCE = 500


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
            placed, services = line.open_cells(last_orders), Services(self._bounds.instance, Stock(own.plane, line))
            if len(last_orders := last_orders[self._bounds.may_serve(services, (ways_late(placed, placed),))]):
                floors = own.floors(last_orders)
                plans = len(last_orders) * len(self._space.ground_stocks(family))
                yield Branch(floors[LIFECYCLE.cost][0], plans, partial(self._plans, family, last_orders, floors))

    def _plans(self, family: Family, last_orders: Array, floors: Columns) -> Opened:
        if len(last_orders := last_orders[self._bounds.allow(floors)]):
            own, stocks = DirectFamily(self._shared, family), self._space.ground_stocks(family)
            plans = every_combination(family._asdict(), last_order_year=last_orders, ground_spares=stocks)
            yield from cheapest_first(self._bounds, own.least_costs(plans), _PLANS_AT_ONCE, own.evaluate)
