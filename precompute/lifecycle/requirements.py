"""A life cycle's constraints: on its metrics, on a plan's shape, and on its own size."""

import numpy as np

from orbitspares.instances.errors import faults_in
from orbitspares.instances.lifecycle import TO_STEADY_STATE
from orbitspares.instances.schema import Instance, life_of
from orbitspares.precompute.columns import Columns
from orbitspares.precompute.requirements import Requirement, Rule, written_requirements

LONGER_WAITS = 0.01  # the share of the parked spares that may need more propellant than its limit
MAX_FAILURES = 50_000
MAX_FAILURES_A_PLANE = 300


def requirements(instance: Instance) -> tuple[Requirement, ...]:
    """Return the bounds on metrics. One on service bounds the worst year."""
    return tuple(written_requirements(instance))


def structure(instance: Instance, rows: Columns) -> dict[str, Rule]:
    """Return the constraints on a plan's shape. A variable that a plan does not use is 0, which meets them all."""
    too_many = "{} is {{:g}}, above the {} launcher's capacity of {{:g}}".format
    rules = {
        "primary_capacity": Rule(rows["k_q"], instance.primary.capacity, too_many("k_q", "primary")),
        "auxiliary_capacity": Rule(rows["q2"], instance.auxiliary.capacity, too_many("q2", "auxiliary")),
    }
    if not instance.ground.can_rebuild:
        nothing = "a launch needs {:g} satellite, but ground_spares is {:g} and none can be rebuilt"
        stored = rows["ground_spares"] + instance.today.ground
        rules["ground_stock"] = Rule(1 * (rows["last_order_year"] > 0), stored, nothing)
    return rules


def failures_in_a_life(instance: Instance) -> float:
    """Return about how many satellites fail in the shell's slots."""
    life = life_of(instance)
    ages = instance.flying.every_age if len(instance.flying.every_age) else np.zeros(1)
    hazard = life.hazard_at(ages + instance.years) - life.hazard_at(ages)
    # Under wear-out the hazard overstates a slot's failures, which one more than the long-run rate then bounds.
    in_a_slot = float(np.minimum(hazard, 1 + instance.years * life.failures).mean())
    return instance.slots * (life.dead_on_arrival + in_a_slot)


def check_size(instance: Instance) -> None:
    """Refuse a life with more failures than the equations and the simulator take."""
    failures, planes = failures_in_a_life(instance), instance.constellation.planes
    if failures > MAX_FAILURES or failures / planes > MAX_FAILURES_A_PLANE:
        fault = (
            f"lifecycle.years: this life has about {failures:,.0f} failures, {failures / planes:,.0f} in each plane. "
            f"A life cycle takes at most {MAX_FAILURES:,}, and {MAX_FAILURES_A_PLANE} in a plane. Check the failure "
            f"rate, in which 2% is 0.02. With so many, the steady state is the better model: {TO_STEADY_STATE}."
        )
        raise faults_in(instance.origin.label, [fault])
