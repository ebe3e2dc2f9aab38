"""Plans without parking orbits → their metrics. One path serves one plan and a whole space."""

from functools import cached_property

import numpy as np

from orbitspares.instances.lifecycle import DESIGN, LIFECYCLE, SERVICES
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design, in_year
from orbitspares.precompute.columns import Array, Columns, length, stack, take
from orbitspares.precompute.lifecycle.equations.ground import Loads
from orbitspares.precompute.lifecycle.equations.plane import FAMILY, Family, Plane, Stock, Supply
from orbitspares.precompute.lifecycle.equations.service import service
from orbitspares.precompute.lifecycle.equations.timeline import Timeline
from orbitspares.precompute.lifecycle.money import (
    Purchases,
    force_of_interest,
    launched_on_day_one,
    present_values,
    years_left,
)
from orbitspares.precompute.lifecycle.requirements import check_size
from orbitspares.precompute.orbits import TRANSFER
from orbitspares.precompute.prices import whole_price_load


def not_covered(design: Design) -> str | None:
    """Say why the equations do not cover a plan, if they do not."""
    if design.get("n_parking"):
        return "n_parking: the life cycle's equations cover no parking orbits"
    if design.get("q2") and design["r2"] >= design["plane_spares"]:
        return "r2: the life cycle's equations cover only r2 below plane_spares, with no order on day one"
    return None


def plans_of(family: Family, ground_spares: Array, last_order_year: Array) -> Columns:
    """Return a family's plans, with 0 for what they do not use."""
    own = dict(zip(FAMILY, family, strict=True)) | {
        "ground_spares": ground_spares,
        "last_order_year": last_order_year.astype(float),
    }
    return {name: np.broadcast_to(own.get(name, 0), len(ground_spares)) for name in DESIGN}


class Equations:
    """What all plans of one instance share."""

    def __init__(self, instance: Instance) -> None:
        check_size(instance)
        self.instance, self.timeline = instance, Timeline.of(instance)
        self._unaided: dict[int, float] = {}

    @cached_property
    def last_year(self) -> Timeline:
        """The timeline of the last year alone."""
        return Timeline.of(self.instance, self.instance.years)

    def least_years_in_orbit(self, plane_spares: int) -> float:
        """Return the discounted years that all planes hold spares, if they never order."""
        if plane_spares not in self._unaided:
            plane = Plane(self.instance, Family(plane_spares))
            held = plane.position(_on_hand, plane.hazard.at(self.timeline.nodes)) @ self.timeline.discounted
            self._unaided[plane_spares] = self.instance.constellation.planes * float(held)
        return self._unaided[plane_spares]


def _on_hand(net: Array) -> Array:
    return np.asarray(np.maximum(net, 0))


class FamilyEquations:
    """The metrics of one family's plans."""

    def __init__(self, shared: Equations, family: Family) -> None:
        self._shared, self._instance, self._line = shared, shared.instance, shared.timeline
        self.plane = Plane(shared.instance, family)

    @cached_property
    def loads(self) -> Loads:
        """Those that the planes ask for, if they may always order."""
        planes, success = self._instance.constellation.planes, self._instance.auxiliary.success_rate
        return Loads(self.plane.orders(self._line.edges), planes, success)

    def cost_floor(self, last_orders: Array) -> Array:
        """Return for each last order a cost that no plan with it is below, whatever its ground stock."""
        instance, line, (spares, _, q) = self._instance, self._line, self.plane.family
        held = Purchases(years_in_orbit=self._shared.least_years_in_orbit(spares))
        unaided = present_values(instance, plans_of(Family(spares), 0 * last_orders, last_orders), held)
        if not (q and instance.ground.can_rebuild):
            return unaided[LIFECYCLE.cost]
        discount = np.exp(-force_of_interest(instance) * line.middles)
        loads = line.open_cells(last_orders) @ (np.diff(self.loads.mean) * line.paid_if_lacking * discount)
        satellites = q * min(instance.costs.satellite_musd, instance.rebuild_musd)
        launch = instance.auxiliary.launch_musd * self._share_of_price(q)
        return np.asarray(unaided[LIFECYCLE.cost] + loads * (satellites + launch))

    def least_costs(self, plans: Columns) -> Columns:
        """Return the plans with their launches and costs. They hold only the spares that a plane has unaided."""
        return self._costs(plans, self._shared.least_years_in_orbit(self.plane.family.plane_spares))

    def evaluate(self, plans: Columns) -> Columns:
        """Return the plans with all their metrics."""
        instance, stock, supply = self._instance, Stock(self.plane, self._line), self._supply(plans)
        held = stock.kernel(_on_hand).weighted(self._line.discounted[None]).of(supply)[:, 0]
        # Z counts the deaths of spares that are ordered. Where few are, that must not make ordering look like a saving.
        least = self._shared.least_years_in_orbit(self.plane.family.plane_spares)
        rows = self._costs(plans, np.maximum(instance.constellation.planes * held, least))
        for metric in SERVICES:
            by_year = service(instance, metric, stock, supply)
            rows |= {in_year(metric, year): values for year, values in enumerate(by_year.T, 1)}
            rows[metric] = by_year.min(axis=1)
        return rows

    def _supply(self, plans: Columns) -> Supply:
        placed = self._line.open_cells(plans["last_order_year"])
        stored, at = self._stored_loads(plans)
        # A load that the stock fills in part waits for the rest to be built. If none can be, it counts by that part.
        served = np.diff(self.loads.from_stock(np.floor(stored) if self._instance.ground.can_rebuild else stored))
        share = (served / np.maximum(np.diff(self.loads.mean), 1e-12)).clip(0, 1)
        return Supply(placed, placed * share[at])

    def _stored_loads(self, plans: Columns) -> tuple[Array, Array]:
        """Return the distinct ground stocks, in loads, and which of them each plan has."""
        spares, at = np.unique(plans["ground_spares"], return_inverse=True)
        q = self.plane.family.q2
        return (spares / q if q else 0.0 * spares), at

    def _costs(self, plans: Columns, years_in_orbit: Array | float) -> Columns:
        instance, line, q = self._instance, self._line, self.plane.family.q2
        stored, stock_at = self._stored_loads(plans)
        last_orders, last_at = np.unique(plans["last_order_year"], return_inverse=True)
        is_open, discount = line.open_cells(last_orders), np.exp(-force_of_interest(instance) * line.middles)

        def until_the_last_order(by_cell: Array, weight: Array | float = 1.0) -> Array:
            return np.asarray(((by_cell * weight) @ is_open.T)[stock_at, last_at])

        taken = np.diff(self.loads.from_stock(stored))
        if instance.ground.can_rebuild:
            lacking = np.maximum(np.diff(self.loads.mean) - taken, 0) * line.paid_if_lacking
            flown = taken * line.paid_if_stored + lacking
            rebuilt, paid = q * lacking, flown * self._share_of_price(q)
        else:
            full, flown = (
                np.diff(self.loads.from_stock(rounded(stored))) * line.paid_if_stored for rounded in (np.floor, np.ceil)
            )
            rest = self._share_of_price(q * (stored % 1))[:, None]
            rebuilt, paid = 0 * taken, full * self._share_of_price(q) + (flown - full) * rest
        not_stored = q * until_the_last_order(taken, years_left(instance, line.middles))
        discounted = Purchases(
            auxiliary_launches=until_the_last_order(paid, discount),
            rebuilt=until_the_last_order(rebuilt, discount),
            years_in_orbit=years_in_orbit,
            years_on_the_ground=np.maximum(plans["ground_spares"] * years_left(instance, 0.0) - not_stored, 0),
        )
        counts = {
            "satellites_built": 1.0 * (launched_on_day_one(instance, plans) + plans["ground_spares"]),
            "satellites_rebuilt": until_the_last_order(rebuilt),
            "auxiliary_launches": until_the_last_order(flown),
            "discounted_auxiliary_launches": np.asarray(discounted.auxiliary_launches),
        }
        unused = dict.fromkeys(("primary_launches", *TRANSFER), np.zeros(length(plans)))
        return plans | present_values(instance, plans, discounted) | counts | unused

    def _share_of_price(self, load: Array | float) -> Array:
        return np.asarray(np.minimum(load / whole_price_load(self._instance.auxiliary), 1))


def evaluate_designs(instance: Instance, designs: Columns, strategy: str = "direct") -> Columns:
    """Return any plans that the equations cover with their metrics, in their order."""
    shared, count = Equations(instance), length(designs)
    keys = np.column_stack([designs.get(name, np.zeros(count)) for name in FAMILY]).astype(int)
    families, member = np.unique(keys, axis=0, return_inverse=True)
    parts, order = [], np.argsort(member.ravel(), kind="stable")
    for key, own in zip(families.tolist(), np.split(order, np.bincount(member.ravel()).cumsum()[:-1]), strict=True):
        plans = plans_of(Family(*key), designs["ground_spares"][own], designs["last_order_year"][own])
        parts.append(FamilyEquations(shared, Family(*key)).evaluate(plans))
    return take(stack(parts), np.argsort(order))


def repriced(instance: Instance, rows: Columns) -> Columns:
    """Return the costs of evaluated plans at another instance's prices."""
    found = evaluate_designs(instance, rows)
    return {name: found[name] for name, metric in LIFECYCLE.metrics.items() if metric.is_cost}
