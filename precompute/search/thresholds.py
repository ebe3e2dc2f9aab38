"""What a design must meet to be worth evaluating."""

import math
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.instances.names import SHARES
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns, length
from orbitspares.precompute.equations.ledgers import ENTRIES
from orbitspares.precompute.equations.poisson import HIGHEST_FILL
from orbitspares.precompute.requirements import Requirement

SLACK = 1e-9  # every comparison gives this much away, far more than the model's rounding error


@dataclass(frozen=True)
class Thresholds:
    """What a design must meet to be worth evaluating: the requirements, and a cut-off once there is one."""

    instance: Instance  # gives the prices at which the ceilings hold
    required: tuple[Requirement, ...]
    staircase: Columns | None = None  # fill_rate_plane and tessac_musd of known designs, both rising
    front: Columns | None = None  # some known designs, on the ledger entries by which they may dominate others

    def floor(self, column: str) -> float:
        """Return the least value that a column may have; 2 for a share that nothing reaches."""
        least = max((r.bound for r in self.required if r.column == column and r.sense == ">="), default=0.0)
        return 2.0 if column in SHARES and column != "p2" and least > HIGHEST_FILL else least - SLACK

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
        """Return the thresholds with a ceiling that every cost meets, so that the sieves work out floors."""
        return replace(self, required=(*self.required, Requirement("any_cost", "tessac_musd", "<=", math.inf)))

    def least_fill(self, echelon: str, count: int) -> float:
        """Return an echelon's least fill rate. The system's is a product of fill rates, none above 1."""
        return max(
            self.floor(f"fill_rate_{echelon}"), float(max(self.floor("fill_rate_system"), 0) ** (1 / count)) - SLACK
        )

    def ceilings(self, best_fill: Array | float = 1.0) -> dict[str, Array]:
        """Return the ceiling of each limited ledger entry, for designs with a plane fill rate up to `best_fill`."""
        found = {column: np.asarray(np.inf) for column in self.front or ()}
        bounds = [(r.column, np.asarray(r.bound)) for r in self.required if r.column in ENTRIES and r.sense == "<="]
        if self.staircase:
            fill, cost = self.staircase["fill_rate_plane"], self.staircase["tessac_musd"]
            step = np.searchsorted(fill, np.minimum(best_fill + SLACK, 1.0))
            bounds.append(("tessac_musd", np.append(cost, np.inf)[step]))
        for column, bound in bounds:
            found[column] = np.minimum(found.get(column, np.inf), _lenient(bound))
        return found

    def allows(self, floors: Columns, best_fill: Array | float = 1.0) -> Array:
        """Return where designs with these floors on the ledger entries could pass every ceiling undominated."""
        allowed = np.asarray(True)
        for column, ceiling in self.ceilings(best_fill).items():
            allowed = allowed & (floors[column] <= ceiling if column in floors else True)
        if self.front and self.front.keys() <= floors.keys():
            known = self.front | {"tessac_musd": _lenient(self.front["tessac_musd"])}
            for at in range(length(known)):
                allowed = allowed & np.any([floors[name] < column[at] for name, column in known.items()], axis=0)
        return allowed


def _lenient(ceiling: Array | float) -> Array:
    return np.asarray(ceiling + SLACK * (1 + np.abs(ceiling)))
