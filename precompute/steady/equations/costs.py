"""The costs, and the launches and spares behind them, as one ledger for each echelon.

Every entry has the form (a + b · p2) / (Q1 + Q2 · p2), and so is monotone in p2. The bounds rest on that.
"""

import numpy as np

from orbitspares.instances.derived import deploys_on_primary, has_lives, main_launcher, retirements_per_year
from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.sections import Launcher
from orbitspares.instances.steady import COST_PARTS, COSTS
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.orbits import keeping_kg
from orbitspares.precompute.prices import delivered_price, launch_price
from orbitspares.precompute.steady.equations.losses import Losses, losses
from orbitspares.precompute.steady.equations.parking import parking_stock

SUMS = (*COSTS, "spares_in_orbit", "primary_launches_per_year", "auxiliary_launches_per_year")  # of both ledgers
ENTRIES = (*SUMS, "stock_plane", "stock_parking_batches")
_WEAR = "wear_musd"  # in the total of the two ledgers, it is a floor on what ageing spares add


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
        lost = _lost(instance.primary) * policy["q1"] * orders + _lost(auxiliary) * policy["q2"] * orders * p2
        costs["manufacturing_musd"] = costs["manufacturing_musd"] + instance.costs.satellite_musd * lost
        costs["replacement_musd"], flights = _planned(instance, retirements_per_year(instance), propellant_kg)
        costs[_WEAR] = _least_wear(instance) * instance.constellation.planes * (stock + transit)
        counts |= {name: counts.get(name, 0 * launches) + planned for name, planned in flights.items()}
    return _summed(costs) | counts


def parking_ledger(
    instance: Instance, n_parking: int | Array, policy: Columns, p2: Array, drag_m_s: Array | None = None
) -> Columns:
    """Return what the parking orbits cost a year: primary launches and their own spares.

    With the drag in a year, it has a floor on what that costs. `totals` adds the whole of it.
    """
    primary, orders = instance.primary, instance.failures_per_year / (policy["q1"] + policy["q2"] * p2)
    launches, stock = orders / (policy["k_q"] * primary.success_rate), parking_stock(instance, n_parking, policy, p2)
    spares = n_parking * policy["q1"] * stock
    costs = {
        "launch_musd": launch_price(primary, policy["q1"] * policy["k_q"]) * launches,
        "holding_musd": instance.costs.holding_musd_per_year * spares,
    }
    if drag_m_s is not None:
        costs["maneuvering_musd"] = instance.costs.fuel_musd_per_kg * keeping_kg(instance, drag_m_s) * spares
    if instance.satellite.spare_ageing:
        costs[_WEAR] = _least_wear(instance) * spares
    counts = {"spares_in_orbit": spares, "primary_launches_per_year": launches, "stock_parking_batches": stock}
    return _summed(costs) | counts


def _planned(instance: Instance, retirements: float | Array, propellant_kg: Array) -> tuple[Array, Columns]:
    """Return what the replacement of so many retired satellites costs, and its flights."""
    launcher, name = main_launcher(instance), "primary" if deploys_on_primary(instance) else "auxiliary"
    cost = retirements * (delivered_price(instance, launcher) + instance.costs.fuel_musd_per_kg * propellant_kg)
    return cost, {f"{name}_launches_per_year": np.asarray(retirements / launcher.capacity / launcher.success_rate)}


def _least_wear(instance: Instance) -> float:
    """Return the least that a spare's ageing costs a year: the life that it uses up, replaced on full launches."""
    if not instance.satellite.spare_ageing:
        return 0.0
    return instance.satellite.spare_ageing / life_of(instance).mean_stay * delivered_price(instance, instance.primary)


def _ageing_ledger(instance: Instance, rows: Columns, lost: Losses) -> Columns:
    """Return what ageing spares add. Those that are lost come again through the parking orbits, if there are any."""
    is_parked, found = rows["q1"] > 0, {}
    found["replacement_musd"], flights = _planned(instance, lost.retirements, rows["propellant_kg"])
    found["maneuvering_musd"] = instance.costs.fuel_musd_per_kg * rows["propellant_kg"] * lost.demand
    found["manufacturing_musd"] = found["launch_musd"] = np.zeros(len(is_parked))
    for name, launcher, load in (
        ("primary_launches_per_year", instance.primary, np.where(is_parked, rows["q1"] * rows["k_q"], np.inf)),
        ("auxiliary_launches_per_year", instance.auxiliary, np.where(is_parked, np.inf, rows["q2"])),
    ):
        launches = lost.demand / load / launcher.success_rate
        load = np.where(load < np.inf, load, 0)
        found["manufacturing_musd"] = found["manufacturing_musd"] + instance.costs.satellite_musd * load * launches
        found["launch_musd"] = found["launch_musd"] + launch_price(launcher, load) * launches
        found[name] = launches + flights.get(name, 0.0)
    return _summed(found)


def _lost(launcher: Launcher) -> float:
    """Return the satellites lost for each one that arrives."""
    return 1 / launcher.success_rate - 1


def _summed(costs: Columns) -> Columns:
    return costs | {"tessac_musd": np.asarray(sum(costs[part] for part in (*COST_PARTS, _WEAR) if part in costs))}


def totals(instance: Instance, rows: Columns) -> Columns:
    """Return the costs, launches and spares of evaluated designs at the instance's prices. No inventory is redone."""
    p2, transit, is_parked = rows["p2"], rows["spares_in_transit"] / instance.constellation.planes, rows["q1"] > 0
    if not is_parked.all():  # the direct strategy is a cycle of nothing but its auxiliary order
        p2, rows = np.where(is_parked, p2, 1), rows | {name: np.maximum(rows[name], 1) for name in ("n_parking", "k_q")}
    satellite = instance.satellite
    if (
        satellite.drag_area_m2 and satellite.has_thruster
    ):  # rows that were evaluated before have the wait's propellant too
        climb = satellite.dry_mass_kg * np.expm1(rows["delta_v_m_s"] / 1000 / satellite.exhaust_km_s)
        rows = rows | {"propellant_kg": climb}
    planes = plane_ledger(instance, rows, p2, rows["stock_plane"], transit, rows["propellant_kg"])
    parking = parking_ledger(instance, rows["n_parking"], rows, p2)
    lost = losses(
        instance, planes["spares_in_orbit"] + is_parked * parking["spares_in_orbit"] + rows["spares_in_transit"]
    )
    sums = {name: planes.get(name, 0.0) + is_parked * parking.get(name, 0.0) for name in SUMS}
    if instance.satellite.spare_ageing:
        added = _ageing_ledger(instance, rows, lost)
        sums = _summed({name: sums[name] + added.get(name, 0.0) for name in SUMS})
    if satellite.drag_area_m2:
        sent = instance.failures_per_year * rows["q1"] / (rows["q1"] + rows["q2"] * p2) + lost.demand
        climbing = sent * rows["transfer_weeks"] / instance.problem.weeks_per_year
        waiting = np.maximum(parking["spares_in_orbit"], 0) + np.maximum(rows["spares_in_transit"] - climbing, 0)
        burnt = keeping_kg(instance, rows["station_keeping_m_s"]) * waiting
        for name in ("maneuvering_musd", "tessac_musd"):
            sums[name] = sums[name] + instance.costs.fuel_musd_per_kg * burnt
        sums["propellant_kg"] = rows["propellant_kg"] + burnt / np.maximum(sent, 1e-300)
    return sums | {
        "failures_per_year": instance.failures_per_year + lost.failures,
        "retirements_per_year": retirements_per_year(instance) + lost.retirements,
        "expired_spares_per_year": lost.expired,
    }
