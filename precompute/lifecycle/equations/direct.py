"""Plans without parking orbits → their metrics."""

from functools import cached_property

import numpy as np

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.auxiliary import AuxiliaryLaunches, ground_running_out, least_price
from orbitspares.precompute.lifecycle.equations.ground import Loads
from orbitspares.precompute.lifecycle.equations.plane import Family, Plane, Stock, on_hand
from orbitspares.precompute.lifecycle.equations.rows import plans_of, priced
from orbitspares.precompute.lifecycle.equations.service import Services
from orbitspares.precompute.lifecycle.equations.timeline import Timeline
from orbitspares.precompute.lifecycle.money import Purchases, present_values
from orbitspares.precompute.lifecycle.requirements import check_size


class DirectEquations:
    """What all such plans of one instance share."""

    def __init__(self, instance: Instance) -> None:
        check_size(instance)
        self.instance, self.timeline = instance, Timeline.of(instance)
        self._unaided: dict[int, tuple[float, float]] = {}

    @cached_property
    def last_year(self) -> Timeline:
        """The timeline of the last year alone."""
        return Timeline.of(self.instance, self.instance.years)

    def unaided(self, plane_spares: int) -> tuple[float, float]:
        """Return the discounted years that all planes hold spares if they never order, and that plan's cost."""
        if plane_spares not in self._unaided:
            plane, planes = Plane(self.instance, Family(plane_spares)), self.instance.constellation.planes
            held = planes * plane.position(on_hand, plane.hazard.at(self.timeline.nodes)) @ self.timeline.discounted
            plan = plans_of(plane.family._asdict(), np.zeros(1), np.zeros(1))
            cost = present_values(self.instance, plan, Purchases(years_in_orbit=held))[LIFECYCLE.cost]
            self._unaided[plane_spares] = float(held), float(cost[0])
        return self._unaided[plane_spares]


class DirectFamily:
    """The metrics of the plans that differ only in their ground stock and their last order."""

    def __init__(self, shared: DirectEquations, family: Family) -> None:
        self._instance, self._line = shared.instance, shared.timeline
        self.plane = Plane(shared.instance, family)
        self._least_years_in_orbit, self._unaided_cost = shared.unaided(family.plane_spares)

    @cached_property
    def _loads(self) -> Loads:
        planes, success = self._instance.constellation.planes, self._instance.auxiliary.success_rate
        return Loads(self.plane.orders(self._line.edges), planes, success)

    @cached_property
    def _launches(self) -> AuxiliaryLaunches:
        return AuxiliaryLaunches(self._instance, self._line, self.plane.family.q2, self._loads)

    def floors(self, last_orders: Array) -> Columns:
        """Return for each last order a cost and launches that no plan with it is below, whatever its ground stock."""
        loads = self._line.open_cells(last_orders) * np.diff(self._loads.mean) * self._instance.ground.can_rebuild
        prices = least_price(self._instance, self._line, self.plane.family.q2)
        found = {name: loads @ price for name, price in prices.items()}
        return found | {LIFECYCLE.cost: self._unaided_cost + found[LIFECYCLE.cost]}

    def least_costs(self, plans: Columns) -> Columns:
        """Return the plans with their launches and costs. They hold only the spares that a plane has unaided."""
        return self._priced(plans, self._least_years_in_orbit)

    def evaluate(self, plans: Columns) -> Columns:
        """Return the plans with all their metrics."""
        stock, supply = Stock(self.plane, self._line), (self._launches.supply(plans),)
        held = stock.kernel(on_hand).weighted(self._line.discounted[None]).of(supply)[:, 0]
        # Z counts the deaths of spares that are ordered. Where few are, that must not make ordering look like a saving.
        held = np.maximum(self._instance.constellation.planes * held, self._least_years_in_orbit)
        service = Services(self._instance, stock).columns(supply, lambda: [ground_running_out(self._line, supply)])
        return self._priced(plans, held) | service

    def _priced(self, plans: Columns, years_in_orbit: Array | float) -> Columns:
        discounted, counts = self._launches.launched(plans)
        return priced(self._instance, plans, discounted._replace(years_in_orbit=years_in_orbit), counts)
