"""What a design must meet to be worth evaluating."""

import math
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.equations.ledgers import ENTRIES
from orbitspares.precompute.requirements import Requirement

SLACK = 1e-9  # every comparison gives this much away, far more than the model's rounding error


@dataclass(frozen=True)
class Thresholds:
    """What a design must meet to be worth evaluating: the requirements, and a cut-off once there is one."""

    instance: Instance  # gives the prices at which the ceilings hold
    required: tuple[Requirement, ...]
    staircase: Columns | None = None  # fill_rate_plane and tessac_musd of known designs, both rising

    def floor(self, column: str) -> float:
        """Return the least value that a column may have."""
        return max((r.bound for r in self.required if r.column == column and r.sense == ">="), default=0.0) - SLACK

    def ceiling(self, column: str) -> Array:
        """Return the greatest value that a column may have."""
        return _lenient(
            min((r.bound for r in self.required if r.column == column and r.sense == "<="), default=math.inf)
        )

    def least_service(self, metric: str) -> float:
        """Return the least plane fill rate, or the least of an availability."""
        is_fill_rate = metric == "fill_rate_plane"
        return self.least_fill("plane", self.instance.constellation.planes) if is_fill_rate else self.floor(metric)

    def with_costs(self) -> "Thresholds":
        """Return the thresholds with a ceiling on cost that all meet, so that the sieves work out their floors."""
        return replace(self, required=(*self.required, Requirement("any_cost", "tessac_musd", "<=", math.inf)))

    def least_fill(self, echelon: str, count: int) -> float:
        """Return an echelon's least fill rate. The system's is a product of fill rates, none above 1."""
        return max(
            self.floor(f"fill_rate_{echelon}"), float(max(self.floor("fill_rate_system"), 0) ** (1 / count)) - SLACK
        )

    def ceilings(self, best_fill: Array | float = 1.0) -> dict[str, Array]:
        """Return the ceiling of each limited ledger entry, for designs with a plane fill rate up to `best_fill`."""
        found: dict[str, Array] = {}
        bounds = [(r.column, np.asarray(r.bound)) for r in self.required if r.column in ENTRIES and r.sense == "<="]
        if self.staircase:
            fill, cost = self.staircase["fill_rate_plane"], self.staircase["tessac_musd"]
            step = np.searchsorted(fill, np.minimum(best_fill + SLACK, 1.0))
            bounds.append(("tessac_musd", np.append(cost, np.inf)[step]))
        for column, bound in bounds:
            found[column] = np.minimum(found.get(column, np.inf), _lenient(bound))
        return found


def _lenient(ceiling: Array | float) -> Array:
    return np.asarray(ceiling + SLACK * (1 + np.abs(ceiling)))
