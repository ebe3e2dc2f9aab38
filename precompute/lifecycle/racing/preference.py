"""Which of the plans that hold an operator would fly: a simple one, and of equal ones that with the highest orbit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from orbitspares.precompute.lifecycle.racing.plans import Plan

WORTH_A_PART = 0.01  # what parking orbits, refills and a second launcher must each save, of the spares' cost
WORTH_BUILDING_AHEAD = 0.002
EQUAL = 0.001  # plans that differ by less of that cost are equal


@dataclass(frozen=True)
class Priced:
    """A plan's simulated cost beyond the bare shell, and the failures that it was simulated for."""

    plan: Plan
    cost: float
    cost_error: float
    failures: int

    @property
    def charged(self) -> float:
        """Its cost, with a charge for each part that makes it less simple."""
        return self.cost / (1 - WORTH_A_PART) ** self.plan.parts / (1 - WORTH_BUILDING_AHEAD * self.plan.builds_ahead)

    def is_raised(self, other: "Priced") -> bool:
        """Return whether it parks higher than another of its kind, for an equal cost.

        Noise excuses a higher cost only if the plan has been run about as long as the other.
        """
        noise = 2 * math.hypot(self.cost_error, other.cost_error) if 2 * self.failures > other.failures else 0
        is_higher = self.plan.kind == other.plan.kind and self.plan.h_parking_km > other.plan.h_parking_km
        return is_higher and self.cost <= other.cost * (1 + EQUAL) + noise

    def may_beat(self, other: "Priced") -> bool:
        """Return whether it may be preferred to another, should it hold."""
        return self.is_raised(other) or self.charged - self.cost_error < other.charged * (1 - EQUAL)


AnyPriced = TypeVar("AnyPriced", bound=Priced)


def preferred(plans: Sequence[AnyPriced]) -> AnyPriced | None:
    """Return the cheapest after the charge for its parts, or an equal one that parks higher."""
    if not plans:
        return None
    best = min(plans, key=lambda each: each.charged)
    equal = [each for each in plans if each is best or each.is_raised(best)]
    return max(equal, key=lambda each: (each.plan.h_parking_km, -each.charged))
