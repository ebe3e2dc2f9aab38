"""The four costs, and the launches and spares behind them, as one ledger for each echelon.

Every entry has the form (a + b · p2) / (Q1 + Q2 · p2), and so is monotone in p2. The bounds rest on that.
"""

import numpy as np

from orbitspares.instances.names import COST_PARTS, TOTALS
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.costs import launch_price
from orbitspares.precompute.equations.parking import parking_stock


def plane_ledger(instance: Instance, policy: Columns, p2: Array, stock: Array, fuel_kg: Array) -> Columns:
    """Return what the planes cost a year: new satellites, auxiliary launches, transfers and their own spares."""
    orders = instance.failures_per_year / (policy["q1"] + policy["q2"] * p2)
    launches, spares = orders * p2, instance.constellation.planes * stock
    costs = {
        "manufacturing_musd": np.asarray(instance.costs.satellite_musd * instance.failures_per_year),
        "launch_musd": launch_price(instance.auxiliary, policy["q2"]) * launches,
        "maneuvering_musd": instance.costs.fuel_musd_per_kg * fuel_kg * policy["q1"] * orders,
        "holding_musd": instance.costs.holding_musd_per_year * spares,
    }
    return _summed(costs) | {"spares_in_orbit": spares, "auxiliary_launches_per_year": launches}


def parking_ledger(instance: Instance, n_parking: int | Array, policy: Columns, p2: Array) -> Columns:
    """Return what the parking orbits cost a year: primary launches and their own spares."""
    launches = instance.failures_per_year / (policy["q1"] + policy["q2"] * p2) / policy["k_q"]
    spares = n_parking * policy["q1"] * parking_stock(instance, n_parking, policy, p2)
    costs = {
        "launch_musd": launch_price(instance.primary, policy["q1"] * policy["k_q"]) * launches,
        "holding_musd": instance.costs.holding_musd_per_year * spares,
    }
    return _summed(costs) | {"spares_in_orbit": spares, "primary_launches_per_year": launches}


def _summed(costs: Columns) -> Columns:
    return costs | {"tessac_musd": np.asarray(sum(costs[part] for part in COST_PARTS if part in costs))}


def totals(instance: Instance, rows: Columns) -> Columns:
    """Return the costs, launches and spares of evaluated designs at the instance's prices. No inventory is redone."""
    ledgers = [plane_ledger(instance, rows, rows["p2"], rows["stock_plane"], rows["fuel_kg"])]
    if instance.strategy != "direct":
        ledgers.append(parking_ledger(instance, rows["n_parking"], rows, rows["p2"]))
    zero = np.zeros(len(rows["p2"]))
    return {name: sum((ledger[name] for ledger in ledgers if name in ledger), zero) for name in TOTALS}
