"""What a design must meet to be worth evaluating."""

import math
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.instances.steady import SHARES
from orbitspares.precompute.columns import Array, Columns, length, stack, take
from orbitspares.precompute.prices import with_auxiliary_price
from orbitspares.precompute.requirements import HIGHEST_SERVICE, Requirement
from orbitspares.precompute.search.objectives import Incumbents, LeastViolation, Objective
from orbitspares.precompute.search.reduction import Criteria, non_dominated
from orbitspares.precompute.steady.equations.costs import ENTRIES
from orbitspares.precompute.steady.search.frontier import PERFECT, Frontier, steps

SLACK = 1e-9  # every comparison gives this much away, far more than the model's rounding error
_FRONT_ROWS = 24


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
        return 2.0 if column in SHARES and column != "p2" and least > HIGHEST_SERVICE else least - SLACK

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


def first_thresholds(objective: Objective) -> Thresholds:
    """Return the thresholds before anything is found."""
    return Thresholds(objective.evaluated_at, objective.required)


def tightened(objective: Objective, thresholds: Thresholds, incumbents: Incumbents) -> Thresholds:
    """Return the thresholds that a design must meet to join the incumbents."""
    rows, criteria = incumbents.rows, objective.reduction.criteria
    if isinstance(objective, Frontier):
        return _under_the_staircase(thresholds, rows) if length(rows) else thresholds
    if objective.prune and incumbents.cutoff < math.inf:
        return _within_the_cutoff(objective, incumbents.cutoff)
    if objective.prune and length(rows) and bounds_can_dominate(criteria):
        known = stack([thresholds.front or {}, {name: rows[name] for name, _ in sorted(criteria)}])
        return replace(thresholds, front=_spread(take(known, non_dominated(known, criteria))))
    return thresholds


def _under_the_staircase(thresholds: Thresholds, rows: Columns) -> Thresholds:
    """Require a lower cost than the known designs with at least that fill rate."""
    found = steps(rows)
    fill = np.where(found["fill_rate_plane"] >= PERFECT, 1.0, found["fill_rate_plane"])
    known = stack([thresholds.staircase or {}, {"tessac_musd": found["tessac_musd"], "fill_rate_plane": fill}])
    return replace(thresholds, staircase=steps(known))


def _within_the_cutoff(objective: Objective, cutoff: float) -> Thresholds:
    instance = objective.instance
    if not isinstance(objective, LeastViolation):
        price, cost = objective.terms(cutoff)
        priced = instance if price is None else with_auxiliary_price(instance, price)
        return Thresholds(priced, (*objective.required, Requirement("cost_cutoff", "tessac_musd", "<=", cost)))
    # Millions of designs can tie, so ask for more than the slack gives away. After a perfect share, ask too much.
    wanted = objective.wanted
    if wanted.sense == "<=":
        reached = cutoff - 3 * SLACK * (1 + abs(cutoff))
    else:
        is_perfect = wanted.column in SHARES and -cutoff >= (PERFECT if instance.is_extended else HIGHEST_SERVICE)
        reached = 2.0 if is_perfect else -cutoff
    return Thresholds(instance, (*objective.required, replace(wanted, bound=reached)))


def bounds_can_dominate(criteria: Criteria) -> bool:
    """Return whether the sieves have a floor on every criterion, and so can tell that a design will be dominated."""
    return ("tessac_musd", "<=") in criteria and all(name in ENTRIES and sense == "<=" for name, sense in criteria)


def _spread(rows: Columns) -> Columns:
    """Return a few rows that lie far apart, from the cheapest on. Each costs the sieves a comparison."""
    points = np.column_stack([column / (np.ptp(column) or 1) for column in rows.values()])
    chosen, distance = [int(rows["tessac_musd"].argmin())], np.full(len(points), np.inf)
    while len(chosen) < _FRONT_ROWS:
        distance = np.minimum(distance, np.abs(points - points[chosen[-1]]).sum(axis=1))
        if not distance.max():
            break
        chosen.append(int(distance.argmax()))
    return take(rows, np.array(chosen))
