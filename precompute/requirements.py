"""The constraints of P_OR and P_VA, under the names that the docs, the model and the LP file share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.instances.derived import strategies
from orbitspares.instances.names import UNUSED
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns, length
from orbitspares.precompute.launches import MOST_GROUNDED, grounded_share

TRUSTED_PARKING_FILL = 0.95  # below this, orders that overflow from empty orbits make the equations far too hopeful
RARE_AUXILIARY = 0.05
_SERVICE = {
    "plane_fill_rate": "fill_rate_plane",
    "parking_fill_rate": "fill_rate_parking",
    "system_fill_rate": "fill_rate_system",
    "plane_availability": "plane_availability",
    "slot_availability": "slot_availability",
}
# The rules that only keep some equations valid, and bind no operator.
SIDE_RULES = {
    "plane_cycle": "r1 at most a cycle's mean order, q1 + q2 * p2",
    "parking_cycle": "k_r at most k_q",
    "auxiliary_first": f"r1 - r2 below q1, or p2 at most {RARE_AUXILIARY}",
}


@dataclass(frozen=True)
class Requirement:
    """A bound on one metric."""

    name: str
    column: str
    sense: str  # ">=" or "<="
    bound: float
    key: str = ""  # where the instance file sets it

    @property
    def is_service(self) -> bool:
        """Whether it is a fill rate or an availability."""
        return self.key.startswith("service")

    def met(self, value: Array | float) -> Array:
        """Return where the requirement holds, without tolerance."""
        return np.asarray(value >= self.bound if self.sense == ">=" else value <= self.bound)

    def worst(self, value: Array, error: Array) -> Array:
        """Return the end of an interval at which the requirement is the harder to meet."""
        end: Array = value - error if self.sense == ">=" else value + error
        return end


def least_miss(required: Iterable[Requirement]) -> float:
    """Return the share of misses that the strictest requirement on service allows."""
    return min((1 - need.bound for need in required if need.is_service), default=1.0)


def limits(ceilings: dict[str, float]) -> list[Requirement]:
    """Return the requirements of a [limits] section."""
    return [Requirement(f"limit_{name}", name, "<=", bound, f"limits.{name}") for name, bound in ceilings.items()]


def is_parking_assumed(instance: Instance) -> bool:
    """Return whether the file leaves the parking fill rate open, so that the equations must hold it themselves."""
    service = instance.service
    return (
        service.parking_fill_rate is None and service.system_fill_rate is None and strategies(instance) != ("direct",)
    )


def requirements(instance: Instance) -> tuple[Requirement, ...]:
    """Return the bounds on metrics that the equations apply."""
    key = "service.parking_fill_rate"
    assumed = [Requirement("parking_fill_rate", "fill_rate_parking", ">=", TRUSTED_PARKING_FILL, key)]
    found = [*stated_requirements(instance), *assumed * is_parking_assumed(instance)]
    for name, launcher in (("primary", instance.primary), ("auxiliary", instance.auxiliary)):
        if (each := grounded_share(instance, launcher, 1)) > 0:
            column, key = f"{name}_launches_per_year", f"{name}.stand_down_weeks"
            found.append(Requirement(f"{name}_stand_down", column, "<=", MOST_GROUNDED / each, key))
    return tuple(found)


def stated_requirements(instance: Instance) -> tuple[Requirement, ...]:
    """Return the bounds on metrics that the file gives."""
    found = [
        Requirement(name, column, ">=", bound, f"service.{name}")
        for name, column in _SERVICE.items()
        if (bound := getattr(instance.service, name)) is not None
    ]
    if instance.is_valuation:
        share, budget = instance.valuation.min_auxiliary_per_primary, instance.valuation.budget_musd
        key = "valuation.min_auxiliary_per_primary"
        found.append(Requirement("auxiliary_share", "auxiliary_per_primary", ">=", share, key))
        if budget is not None:
            found.append(Requirement("budget", "tessac_musd", "<=", budget, "valuation.budget_musd"))
    return tuple(need for need in (*found, *limits(instance.ceilings)) if need.column not in UNUSED[instance.strategy])


def side_rules(instance: Instance, strategy: str) -> tuple[str, ...]:
    """Return the side rules that a strategy's designs must keep under the instance's equations."""
    if instance.is_extended:
        return ("plane_cycle", "auxiliary_first") if strategy == "dual" else ()
    return () if strategy == "direct" else ("plane_cycle", "parking_cycle")


def structure(instance: Instance, rows: Columns) -> dict[str, tuple[Array, Array]]:
    """Return the constraints on a policy's shape, each as the two sides of left ≤ right.

    The rows may be of any strategies. A variable that one does not use is 0, which meets them all.
    """
    # p2 is below 1, however it rounds.
    cycle = rows["q1"] + rows["q2"] * np.minimum(rows["p2"], 1 - 1e-9)
    sides = {"primary_capacity": (rows["q1"] * rows["k_q"], np.asarray(instance.primary.capacity))}
    if instance.is_extended:
        sides["plane_cycle"] = rows["r1"] * (rows["q2"] > 0), cycle
        sides["auxiliary_first"] = rows["p2"] * (rows["r1"] - rows["r2"] >= rows["q1"]), np.asarray(RARE_AUXILIARY)
    else:
        sides["plane_cycle"] = rows["r1"], cycle
        sides["parking_cycle"] = rows["k_r"], rows["k_q"]
    return sides | {"auxiliary_capacity": (rows["q2"], np.asarray(instance.auxiliary.capacity))}


def feasible(instance: Instance, required: Sequence[Requirement], rows: Columns) -> Array:
    """Return which rows meet every constraint."""
    holds = np.ones(length(rows), dtype=bool)
    for left, right in structure(instance, rows).values():
        holds &= left <= right
    for requirement in required:
        holds &= requirement.met(rows[requirement.column])
    return holds
