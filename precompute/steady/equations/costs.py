"""The costs, and the launches and spares behind them, as one ledger for each echelon.

Every entry has the form (a + b · p2) / (Q1 + Q2 · p2), and so is monotone in p2. The bounds rest on that.
"""

import numpy as np

from orbitspares.instances.derived import has_lives, retirements_per_year
from orbitspares.instances.schema import Instance, Launcher, life_of
from orbitspares.instances.steady import COST_PARTS, COSTS
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.prices import delivered_price, launch_price
from orbitspares.precompute.steady.equations.parking import parking_stock

SUMS = (*COSTS, "spares_in_orbit", "primary_launches_per_year", "auxiliary_launches_per_year")  # of both ledgers
ENTRIES = (*SUMS, "stock_plane", "stock_parking_batches")


def plane_ledger(
    instance: Instance, policy: Columns, p2: Array, stock: Array, transit: Array, propellant_kg: Array
) -> Columns:
    """Return what the planes cost a year: new satellites, auxiliary launches, transfers and their own spares.

    `stock` and `transit` are one plane's mean spares, and those on their way to it from parking.
    """
    orders, auxiliary = instance.failures_per_year / (policy["q1"] + policy["q2"] * p2), instance.auxiliary
    launches, spares = orders * p2 / auxiliary.success_rate, instance.constellation.planes * stock
    held = spares + instance.constellation.planes * transit if instance.costs.hold_in_transit else spares
    costs = {
        "manufacturing_musd": np.asarray(instance.costs.satellite_musd * instance.failures_per_year),
        "launch_musd": launch_price(auxiliary, policy["q2"]) * launches,
        "maneuvering_musd": instance.costs.fuel_musd_per_kg * propellant_kg * policy["q1"] * orders,
        "holding_musd": instance.costs.holding_musd_per_year * held,
    }
    counts = {"spares_in_orbit": spares, "auxiliary_launches_per_year": launches, "stock_plane": stock}
    if has_lives(instance):
        is_parked, retirements = policy["q1"] > 0, retirements_per_year(instance)
        # Planned replacements, and those that make up for ageing spares, go on the strategy's main launcher.
        price = np.where(is_parked, *(delivered_price(instance, each) for each in (instance.primary, auxiliary)))
        lost = _lost(instance.primary) * policy["q1"] * orders + _lost(auxiliary) * policy["q2"] * orders * p2
        costs["manufacturing_musd"] = costs["manufacturing_musd"] + instance.costs.satellite_musd * lost
        costs["holding_musd"] = costs["holding_musd"] + price * worn_out(instance) * instance.constellation.planes * (
            stock + transit
        )
        costs["replacement_musd"] = retirements * (price + instance.costs.fuel_musd_per_kg * propellant_kg)
        counts["primary_launches_per_year"] = is_parked * _flights(instance.primary, retirements) + 0 * launches
        counts["auxiliary_launches_per_year"] = launches + ~is_parked * _flights(auxiliary, retirements)
    return _summed(costs) | counts


def parking_ledger(instance: Instance, n_parking: int | Array, policy: Columns, p2: Array) -> Columns:
    """Return what the parking orbits cost a year: primary launches and their own spares."""
    primary, orders = instance.primary, instance.failures_per_year / (policy["q1"] + policy["q2"] * p2)
    launches, stock = orders / (policy["k_q"] * primary.success_rate), parking_stock(instance, n_parking, policy, p2)
    spares = n_parking * policy["q1"] * stock
    holding = instance.costs.holding_musd_per_year + worn_out(instance) * delivered_price(instance, primary)
    costs = {
        "launch_musd": launch_price(primary, policy["q1"] * policy["k_q"]) * launches,
        "holding_musd": holding * spares,
    }
    return _summed(costs) | {
        "spares_in_orbit": spares,
        "primary_launches_per_year": launches,
        "stock_parking_batches": stock,
    }


def worn_out(instance: Instance) -> float:
    """Return the share of a satellite's life that one spare uses up in a year, to first order."""
    return instance.satellite.spare_ageing and instance.satellite.spare_ageing / life_of(instance).mean_stay


def _lost(launcher: Launcher) -> float:
    """Return the satellites lost for each one that arrives."""
    return 1 / launcher.success_rate - 1


def _flights(launcher: Launcher, satellites: float) -> float:
    return satellites / launcher.capacity / launcher.success_rate


def _summed(costs: Columns) -> Columns:
    return costs | {"tessac_musd": np.asarray(sum(costs[part] for part in COST_PARTS if part in costs))}


def totals(instance: Instance, rows: Columns) -> Columns:
    """Return the costs, launches and spares of evaluated designs at the instance's prices. No inventory is redone."""
    p2, transit, is_parked = rows["p2"], rows["spares_in_transit"] / instance.constellation.planes, rows["q1"] > 0
    if not is_parked.all():  # the direct strategy is a cycle of nothing but its auxiliary order
        p2, rows = np.where(is_parked, p2, 1), rows | {name: np.maximum(rows[name], 1) for name in ("n_parking", "k_q")}
    planes = plane_ledger(instance, rows, p2, rows["stock_plane"], transit, rows["propellant_kg"])
    parking = parking_ledger(instance, rows["n_parking"], rows, p2)
    rates = {"failures_per_year": instance.failures_per_year, "retirements_per_year": retirements_per_year(instance)}
    sums = {name: planes.get(name, 0.0) + is_parked * parking.get(name, 0.0) for name in SUMS}
    return sums | {name: np.full(len(p2), rate) for name, rate in rates.items()}
