"""The steady state's constraints: on its metrics, and on a policy's shape."""

import numpy as np

from orbitspares.instances.derived import strategies
from orbitspares.instances.schema import Instance
from orbitspares.instances.steady import STEADY
from orbitspares.precompute.columns import Columns
from orbitspares.precompute.requirements import Requirement, Rule, written_requirements
from orbitspares.precompute.steady.launches import MOST_GROUNDED, grounded_share

RARE_SHORTAGES = 0.9  # from this fill rate up
TRUSTED_PARKING_FILL = 0.95  # below this, orders that overflow from empty orbits make the equations far too hopeful
RARE_AUXILIARY = 0.05
# The rules that only keep some equations valid, and bind no operator.
SIDE_RULES = {
    "plane_cycle": "r1 at most a cycle's mean order, q1 + q2 * p2",
    "parking_cycle": "k_r at most k_q",
    "auxiliary_first": f"r1 - r2 below q1, or p2 at most {RARE_AUXILIARY}",
}


def counts_spares_on_hand(instance: Instance) -> bool:
    """Return whether a plane's stock leaves its shortages out. Where they may be common, they would earn a credit."""
    service, planes = instance.service, instance.constellation.planes
    required = max(service.plane_fill_rate or 0, (service.system_fill_rate or 0) ** (1 / planes))
    return instance.is_extended and required < RARE_SHORTAGES


def is_parking_assumed(instance: Instance) -> bool:
    """Return whether the file leaves the parking fill rate open, so that the equations must hold it themselves."""
    service = instance.service
    return (
        service.parking_fill_rate is None and service.system_fill_rate is None and strategies(instance) != ("direct",)
    )


def requirements(instance: Instance) -> tuple[Requirement, ...]:
    """Return the bounds on metrics that the equations apply."""
    found = list(stated_requirements(instance))
    if is_parking_assumed(instance):
        key = "service.parking_fill_rate"
        found.append(Requirement("parking_fill_rate", "fill_rate_parking", ">=", TRUSTED_PARKING_FILL, key))
    for name, launcher in (("primary", instance.primary), ("auxiliary", instance.auxiliary)):
        if (each := grounded_share(instance, launcher, 1)) > 0:
            column, key = f"{name}_launches_per_year", f"{name}.stand_down_weeks"
            found.append(Requirement(f"{name}_stand_down", column, "<=", MOST_GROUNDED / each, key))
    return tuple(found)


def stated_requirements(instance: Instance) -> tuple[Requirement, ...]:
    """Return the bounds on metrics that the file gives."""
    share, key = instance.valuation.min_auxiliary_per_primary, "valuation.min_auxiliary_per_primary"
    own = [Requirement("auxiliary_share", "auxiliary_per_primary", ">=", share, key)] if instance.is_valuation else []
    unused = STEADY.unused_by(instance.strategy)
    return tuple(need for need in written_requirements(instance, own) if need.column not in unused)


def side_rules(instance: Instance, strategy: str) -> tuple[str, ...]:
    """Return the side rules that a strategy's designs must keep under the instance's equations."""
    if instance.is_extended:
        return ("plane_cycle", "auxiliary_first") if strategy == "dual" else ()
    return () if strategy == "direct" else ("plane_cycle", "parking_cycle")


def structure(instance: Instance, rows: Columns) -> dict[str, Rule]:
    """Return the constraints on a policy's shape.

    The rows may be of any strategies. A variable that one does not use is 0, which meets them all.
    """
    cycle = rows["q1"] + rows["q2"] * np.minimum(rows["p2"], 1 - 1e-9)  # p2 is below 1, however it rounds
    r1 = np.where(rows["q2"] > 0, rows["r1"], 0) if instance.is_extended else rows["r1"]
    load, capacity = rows["q1"] * rows["k_q"], instance.primary.capacity
    rules = {
        "primary_capacity": Rule(load, capacity, "q1 · k_q is {:g}, above the primary launcher's capacity of {:g}"),
        "plane_cycle": Rule(r1, cycle, "r1 is {:g}, above the mean order of a cycle, {:.12g}"),
    }
    if instance.is_extended:
        p2 = np.where(rows["r1"] - rows["r2"] >= rows["q1"], rows["p2"], 0)
        rules["auxiliary_first"] = Rule(p2, RARE_AUXILIARY, "r1 − r2 is not below q1, and p2 is {:.6g}, above {:g}")
    else:
        rules["parking_cycle"] = Rule(rows["k_r"], rows["k_q"], "k_r is {:g}, above k_q, {:g}")
    too_many = "q2 is {:g}, above the auxiliary launcher's capacity of {:g}"
    return rules | {"auxiliary_capacity": Rule(rows["q2"], instance.auxiliary.capacity, too_many)}
