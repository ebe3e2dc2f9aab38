"""The constraints of P_OR and P_VA, under the names that the docs, the model and the LP file share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns, length


@dataclass(frozen=True)
class Requirement:
    """A bound on one metric."""

    name: str
    column: str
    sense: str  # ">=" or "<="
    bound: float
    key: str = ""  # where the instance file sets it

    def met(self, value: Array | float) -> Array:
        """Return where the requirement holds, without tolerance."""
        return np.asarray(value >= self.bound if self.sense == ">=" else value <= self.bound)


def limits(ceilings: dict[str, float]) -> list[Requirement]:
    """Return the requirements of a [limits] section."""
    return [Requirement(f"limit_{name}", name, "<=", bound, f"limits.{name}") for name, bound in ceilings.items()]


def requirements(instance: Instance) -> tuple[Requirement, ...]:
    """Return the instance's bounds on metrics."""
    found = [
        Requirement(f"{echelon}_fill_rate", f"fill_rate_{echelon}", ">=", bound, f"service.{echelon}_fill_rate")
        for echelon in (("plane", "system") if instance.strategy == "direct" else ("plane", "parking", "system"))
        if (bound := getattr(instance.service, f"{echelon}_fill_rate")) is not None
    ]
    if instance.is_valuation:
        share, budget = instance.valuation.min_auxiliary_per_primary, instance.valuation.budget_musd
        key = "valuation.min_auxiliary_per_primary"
        found.append(Requirement("auxiliary_share", "auxiliary_per_primary", ">=", share, key))
        if budget is not None:
            found.append(Requirement("budget", "tessac_musd", "<=", budget, "valuation.budget_musd"))
    return (*found, *limits(instance.ceilings))


def structure(instance: Instance, rows: Columns) -> dict[str, tuple[Array, Array]]:
    """Return the constraints on a policy's shape, each as the two sides of left ≤ right."""
    sides = {}
    if instance.strategy != "direct":
        sides["primary_capacity"] = rows["q1"] * rows["k_q"], np.asarray(instance.primary.capacity)
        # p2 is below 1, however it rounds.
        sides["plane_cycle"] = rows["r1"], rows["q1"] + rows["q2"] * np.minimum(rows["p2"], 1 - 1e-9)
        sides["parking_cycle"] = rows["k_r"], rows["k_q"]
    if instance.strategy != "indirect":
        sides["auxiliary_capacity"] = rows["q2"], np.asarray(instance.auxiliary.capacity)
    return sides


def feasible(instance: Instance, required: Sequence[Requirement], rows: Columns) -> Array:
    """Return which rows meet every constraint."""
    holds = np.ones(length(rows), dtype=bool)
    for left, right in structure(instance, rows).values():
        holds &= left <= right
    for requirement in required:
        holds &= requirement.met(rows[requirement.column])
    return holds
