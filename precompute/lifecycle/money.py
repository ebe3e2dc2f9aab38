"""What a plan costs, given what it takes. The equations and the simulation share this."""

import math
from typing import NamedTuple

import numpy as np

from orbitspares.instances.lifecycle import METRICS
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.deployment import Cargo, DayOne, day_one, deployment_cost


class Purchases(NamedTuple):
    """What a plan takes after day one, each discounted or not. A launch counts by its share of the whole price."""

    primary_launches: Array | float = 0.0
    auxiliary_launches: Array | float = 0.0
    rebuilt: Array | float = 0.0
    propellant_kg: Array | float = 0.0
    years_in_orbit: Array | float = 0.0
    years_on_the_ground: Array | float = 0.0


def force_of_interest(instance: Instance) -> float:
    """Return δ, such that a payment after t years counts exp(−δ t)."""
    return math.log1p(instance.lifecycle.discount_rate)


def years_left(instance: Instance, since: Array | float) -> Array:
    """Return the discounted years from a time to the end."""
    force = force_of_interest(instance)
    left = instance.years - np.asarray(since)
    return np.asarray(np.exp(-force * since) * -np.expm1(-force * left) / force if force else left)


def years_after(instance: Instance, ordered: Array, weeks: Array | float) -> Array:
    """Return the discounted years that are left when something has come, so many weeks after its order."""
    return years_left(instance, np.minimum(ordered + weeks / instance.problem.weeks_per_year, instance.years))


def years_ready(instance: Instance, needed: Array | float = 0.0) -> Array:
    """Return the discounted years that are left once a plan's ground spare is both ready and needed."""
    ready = min(instance.build_weeks / instance.problem.weeks_per_year, instance.years)
    return years_left(instance, np.maximum(needed, ready))


def years_if_never_taken(instance: Instance, ground_spares: Array) -> Array:
    """Return the discounted years for which the whole ground stock would be held."""
    return np.asarray(instance.today.ground * years_left(instance, 0.0) + ground_spares * years_ready(instance))


def paid_already(instance: Instance) -> float:
    """Return the price of today's ground stock. A floor that counts `least_satellite_price` must take it off."""
    return instance.today.ground * instance.costs.satellite_musd


def least_satellite_price(instance: Instance, needed: Array) -> Array:
    """Return the present cost of a satellite that is needed at each time: stored until then, or else rebuilt."""
    waiting = years_ready(instance) - years_ready(instance, needed)
    stored = instance.costs.satellite_musd + instance.ground.holding_musd_per_year * waiting
    rebuilt = instance.rebuild_musd * np.exp(-force_of_interest(instance) * needed)
    return np.asarray(np.minimum(stored, rebuilt) if instance.ground.can_rebuild else stored)


def launched_on_day_one(instance: Instance, plans: Columns) -> Array:
    """Return the satellites that the deployment puts in orbit. Today's fleet needs none."""
    in_planes = instance.slots + instance.constellation.planes * plans["plane_spares"]
    return np.asarray((in_planes + plans["n_parking"] * plans["parked_spares"]) * (not instance.is_from_today))


def cargo_of(instance: Instance, plans: Columns) -> Cargo:
    """Return the satellites of day one that may share launches: all of them, or else those of each plane or orbit."""
    if instance.shares_launches or instance.is_from_today:
        return [(1, launched_on_day_one(instance, plans))]
    shell = instance.constellation
    in_a_plane = shell.satellites_per_plane + plans["plane_spares"]
    return [(shell.planes, in_a_plane), (plans["n_parking"], plans["parked_spares"])]


def bare_shell_cost(instance: Instance) -> float:
    """Return what the deployment costs with no spare."""
    no_spares = dict.fromkeys(("plane_spares", "n_parking", "parked_spares"), np.array(0))
    return float(deployment_cost(instance, cargo_of(instance, no_spares)))


def day_one_cost(instance: Instance, plans: Columns) -> Array:
    """Return what it costs to build every satellite of day one, and to launch all but those that are stored."""
    stored = instance.costs.satellite_musd * plans["ground_spares"]
    return np.asarray(deployment_cost(instance, cargo_of(instance, plans)) + stored)


def first_day(instance: Instance, plan: Columns) -> DayOne:
    """Return one plan's day one, as a forecast gives it."""
    spares, stored = max(int(launched_on_day_one(instance, plan)) - instance.slots, 0), int(plan["ground_spares"])
    first = day_one(instance, cargo_of(instance, plan), spares, stored * instance.costs.satellite_musd)
    first["ground_spares"] = stored
    if instance.deployment:
        first["years"] = instance.deployment
    return first


def spread_factor(instance: Instance) -> float:
    """Return (1 − e^−δD) / (δD): what a payment counts for, if it is delayed evenly over a deployment of D years."""
    exponent = force_of_interest(instance) * instance.deployment
    return -math.expm1(-exponent) / exponent if exponent else 1.0


def spread_out(instance: Instance, rows: Columns) -> Columns:
    """Allow for a deployment that takes time. Every other function here counts as if it took none."""
    if (factor := spread_factor(instance)) == 1:
        return rows
    return rows | {name: factor * rows[name] for name in rows if name in METRICS and METRICS[name].is_discounted}


def later_costs(instance: Instance, taken: Purchases) -> Columns:
    """Return each kind of cost after day one."""
    primary, auxiliary, costs = instance.primary, instance.auxiliary, instance.costs
    found = {
        "launch_musd": primary.launch_musd * taken.primary_launches + auxiliary.launch_musd * taken.auxiliary_launches,
        "manufacturing_musd": instance.rebuild_musd * taken.rebuilt,
        "maneuvering_musd": costs.fuel_musd_per_kg * taken.propellant_kg,
        "holding_musd": costs.holding_musd_per_year * taken.years_in_orbit
        + instance.ground.holding_musd_per_year * taken.years_on_the_ground,
    }
    return dict(zip(found, np.broadcast_arrays(*found.values()), strict=True))


def present_values(instance: Instance, plans: Columns, discounted: Purchases) -> Columns:
    """Return every cost of some plans."""
    later, first = later_costs(instance, discounted), day_one_cost(instance, plans)
    total = first + sum(later.values())
    bare = bare_shell_cost(instance)
    found = {"lifecycle_musd": total, "spares_musd": total - bare, "day_one_musd": first, **later}
    return {name: np.broadcast_to(values, np.shape(total)) for name, values in found.items()}
