"""The four costs, and the launches and spares behind them, as one ledger for each echelon.

Every entry has the form (a + b · p2) / (Q1 + Q2 · p2), and so is monotone in p2. The bounds rest on that.
"""

import numpy as np

from orbitspares.instances.names import COST_PARTS, COSTS
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.costs import launch_price
from orbitspares.precompute.equations.parking import parking_stock

SUMS = (*COSTS, "spares_in_orbit", "primary_launches_per_year", "auxiliary_launches_per_year")  # of both ledgers
ENTRIES = (*SUMS, "stock_plane", "stock_parking_batches")


def plane_ledger(
    instance: Instance, policy: Columns, p2: Array, stock: Array, transit: Array, propellant_kg: Array
) -> Columns:
    """Return what the planes cost a year: new satellites, auxiliary launches, transfers and their own spares.

    `stock` and `transit` are one plane's mean spares, and those on their way to it from parking.
    """
    orders = instance.failures_per_year / (policy["q1"] + policy["q2"] * p2)
    launches, spares = orders * p2, instance.constellation.planes * stock
    held = spares + instance.constellation.planes * transit if instance.costs.hold_in_transit else spares
    costs = {
        "manufacturing_musd": np.asarray(instance.costs.satellite_musd * instance.failures_per_year),
        "launch_musd": launch_price(instance.auxiliary, policy["q2"]) * launches,
        "maneuvering_musd": instance.costs.fuel_musd_per_kg * propellant_kg * policy["q1"] * orders,
        "holding_musd": instance.costs.holding_musd_per_year * held,
    }
    return _summed(costs) | {"spares_in_orbit": spares, "auxiliary_launches_per_year": launches, "stock_plane": stock}


def parking_ledger(instance: Instance, n_parking: int | Array, policy: Columns, p2: Array) -> Columns:
    """Return what the parking orbits cost a year: primary launches and their own spares."""
    launches = instance.failures_per_year / (policy["q1"] + policy["q2"] * p2) / policy["k_q"]
    stock = parking_stock(instance, n_parking, policy, p2)
    spares = n_parking * policy["q1"] * stock
    costs = {
        "launch_musd": launch_price(instance.primary, policy["q1"] * policy["k_q"]) * launches,
        "holding_musd": instance.costs.holding_musd_per_year * spares,
    }
    return _summed(costs) | {
        "spares_in_orbit": spares,
        "primary_launches_per_year": launches,
        "stock_parking_batches": stock,
    }


def _summed(costs: Columns) -> Columns:
    return costs | {"tessac_musd": np.asarray(sum(costs[part] for part in COST_PARTS if part in costs))}


def totals(instance: Instance, rows: Columns) -> Columns:
    """Return the costs, launches and spares of evaluated designs at the instance's prices. No inventory is redone."""
    p2, transit, is_parked = rows["p2"], rows["spares_in_transit"] / instance.constellation.planes, rows["q1"] > 0
    if not is_parked.all():  # the direct strategy is a cycle of nothing but its auxiliary order
        p2, rows = np.where(is_parked, p2, 1), rows | {name: np.maximum(rows[name], 1) for name in ("n_parking", "k_q")}
    planes = plane_ledger(instance, rows, p2, rows["stock_plane"], transit, rows["propellant_kg"])
    parking = parking_ledger(instance, rows["n_parking"], rows, p2)
    return {name: planes.get(name, 0.0) + is_parked * parking.get(name, 0.0) for name in SUMS}
