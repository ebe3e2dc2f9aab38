"""Plans without parking orbits → their metrics."""

from functools import cached_property

import numpy as np

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.ahead import BuildingAhead
from orbitspares.precompute.lifecycle.equations.auxiliary import AuxiliaryLaunches, ground_running_out, least_price
from orbitspares.precompute.lifecycle.equations.ground import Loads
from orbitspares.precompute.lifecycle.equations.parking.times import parked_alive
from orbitspares.precompute.lifecycle.equations.plane import Family, on_hand
from orbitspares.precompute.lifecycle.equations.rows import plans_of, priced
from orbitspares.precompute.lifecycle.equations.service import Services
from orbitspares.precompute.lifecycle.equations.stock import Kernel, Planes, Stock
from orbitspares.precompute.lifecycle.equations.timeline import Timeline
from orbitspares.precompute.lifecycle.money import Purchases, paid_already, present_values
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

    @cached_property
    def building_ahead(self) -> Timeline:
        """The timeline of the plans that build ahead."""
        return Timeline.of(self.instance, builds_ahead=True)

    @cached_property
    def years_parked(self) -> float:
        """The discounted years of today's parked spares, which these plans leave where they are."""
        line = self.timeline
        return float(sum(self.instance.today.parked) * parked_alive(self.instance, line.nodes) @ line.discounted)

    def unaided(self, plane_spares: int) -> tuple[float, float]:
        """Return the discounted years of all spares in orbit if the planes never order, and a floor on the cost."""
        if plane_spares not in self._unaided:
            stock = Stock(Planes(self.instance, Family(plane_spares)), self.timeline)
            held = stock.if_prompt(on_hand) @ self.timeline.discounted + self.years_parked
            plan = plans_of({"plane_spares": plane_spares}, np.zeros(1), np.zeros(1))
            cost = present_values(self.instance, plan, Purchases(years_in_orbit=held))[LIFECYCLE.cost]
            self._unaided[plane_spares] = float(held), float(cost[0])
        return self._unaided[plane_spares]


class DirectFamily:
    """The metrics of one family's plans: of those that build ahead, or else of those that do not."""

    def __init__(self, shared: DirectEquations, family: Family, *, builds_ahead: bool = False) -> None:
        self._shared, self._instance, self._builds_ahead = shared, shared.instance, builds_ahead
        self._line = shared.building_ahead if builds_ahead else shared.timeline
        self.planes = Planes(shared.instance, family)
        self._least_years_in_orbit, self._unaided_cost = shared.unaided(family.plane_spares)

    @cached_property
    def _loads(self) -> Loads:
        return Loads(self.planes.orders(self._line), self._instance.auxiliary.success_rate)

    @cached_property
    def launches(self) -> AuxiliaryLaunches:
        """Their orders."""
        kind = BuildingAhead if self._builds_ahead else AuxiliaryLaunches
        return kind(self._instance, self._line, self.planes.family.q2, self._loads)

    @cached_property
    def _stock(self) -> Stock:
        return Stock(self.planes, self._line)

    @cached_property
    def services(self) -> Services:
        """What a supply gives."""
        return Services(self._instance, self._stock)

    @cached_property
    def _years_held(self) -> Kernel:
        return self._stock.kernel(on_hand).weighted(self._instance.constellation.planes * self._line.discounted[None])

    def floors(self, last_orders: Array) -> Columns:
        """Return for each last order a cost and launches that no plan with it is below, whatever its ground stock."""
        loads = self._line.open_cells(last_orders) * np.diff(self._loads.mean) * self._instance.ground.can_rebuild
        prices = least_price(self._instance, self._line, self.planes.family.q2)
        found = {name: loads @ price for name, price in prices.items()}
        return found | {LIFECYCLE.cost: self._unaided_cost + found[LIFECYCLE.cost] - paid_already(self._instance)}

    def floors_by_stock(self, stocks: Array, earliest: float) -> Columns:
        """Return for each ground stock a cost that no plan is below, whose last order is no earlier than a time."""
        launches = self.floors(np.array([earliest]))[LIFECYCLE.launches_sold] * self._instance.auxiliary.launch_musd
        return {LIFECYCLE.cost: self._unaided_cost + launches + self._instance.costs.satellite_musd * stocks}

    def floors_from_then_on(self, plans: Columns) -> Array:
        """Return a cost that each plan is not below with any later last order."""
        taken = self.launches.launched(plans, with_holding=False).discounted
        taken = taken._replace(years_in_orbit=self._least_years_in_orbit)
        return present_values(self._instance, plans, taken)[LIFECYCLE.cost]

    def least_costs(self, plans: Columns) -> Columns:
        """Return the plans with their launches and costs. They hold only the spares that a plane has unaided."""
        return self._priced(plans, self._least_years_in_orbit)

    def evaluate(self, plans: Columns) -> Columns:
        """Return the plans with all their metrics."""
        supply = (self.launches.supply(plans),)
        held = self._years_held.of(supply)[:, 0] + self._shared.years_parked
        # Z counts the deaths of spares that are ordered. Where few are, that must not make ordering look like a saving.
        held = np.maximum(held, self._least_years_in_orbit)
        return self._priced(plans, held) | self.services.columns(
            supply, lambda: [ground_running_out(self._line, supply)]
        )

    def _priced(self, plans: Columns, years_in_orbit: Array | float) -> Columns:
        discounted, counts = self.launches.launched(plans)
        return priced(self._instance, plans, discounted._replace(years_in_orbit=years_in_orbit), counts)
