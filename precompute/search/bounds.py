"""Bounds that rule designs out before they are evaluated. docs/bounds.md proves each.

A design is a supply (Q1, Q2, k_R, k_Q), a reorder pair (R1, R2) and a site. The three sieves here look at supplies,
then at plane policies on a site, then at whole designs. None drops a design that meets the thresholds.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from orbitspares.instances.names import TOTALS
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns, length, pieces, runs, take
from orbitspares.precompute.equations.evaluation import SLICE
from orbitspares.precompute.equations.ledgers import parking_ledger, plane_ledger
from orbitspares.precompute.equations.parking import mixed, orbit_weights, parking_fill_rate
from orbitspares.precompute.equations.plane import PlaneTables, look_up, unbiased_stock
from orbitspares.precompute.requirements import Requirement

SLACK = 1e-9  # every comparison gives this much away, far more than the model's rounding error
_P2_GRID = np.linspace(0, 1, 49) ** 2  # finest near 0, where the cheap designs of a dear launcher are


@dataclass(frozen=True)
class Thresholds:
    """What a design must meet to be worth evaluating: the requirements, and a cut-off once there is one."""

    instance: Instance  # gives the prices at which the ceilings hold
    required: tuple[Requirement, ...]
    staircase: Columns | None = None  # fill_rate_plane and tessac_musd of known designs, both rising

    def floor(self, column: str) -> float:
        """Return the least value that a column may have."""
        return max((r.bound for r in self.required if r.column == column and r.sense == ">="), default=0.0) - SLACK

    def least_fill(self, echelon: str, count: int) -> float:
        """Return an echelon's least fill rate. The system's is a product of fill rates, none above 1."""
        return max(
            self.floor(f"fill_rate_{echelon}"), float(max(self.floor("fill_rate_system"), 0) ** (1 / count)) - SLACK
        )

    def ceilings(self, best_fill: Array | float = 1.0) -> dict[str, Array]:
        """Return the ceiling of each limited total, for designs whose plane fill rate is at most `best_fill`."""
        found: dict[str, Array] = {}
        bounds = [(r.column, np.asarray(r.bound)) for r in self.required if r.column in TOTALS and r.sense == "<="]
        if self.staircase:
            fill, cost = self.staircase["fill_rate_plane"], self.staircase["tessac_musd"]
            step = np.searchsorted(fill, np.minimum(best_fill + SLACK, 1.0))
            bounds.append(("tessac_musd", np.append(cost, np.inf)[step]))
        for column, bound in bounds:
            found[column] = np.minimum(found.get(column, np.inf), bound + SLACK * (1 + np.abs(bound)))
        return found


@dataclass(frozen=True)
class Supplies:
    """The supplies that may be useful, grouped by their (Q1, Q2)."""

    rows: Columns  # sorted by pair, then by least_p2
    pairs: Columns  # q1, q2, first, least_p2, and a floor on each total over all sites and reorder pairs
    parking_floors: Columns  # [pair, cell]: a floor on the parking ledger when p2 is in this cell of the grid or below


def least_p2(thresholds: Thresholds, n_parking: int, supplies: Columns) -> Array:
    """Return a p2 below which a supply misses the parking fill rate or the auxiliary share. It may exceed 1."""
    target = thresholds.least_fill("parking", n_parking)
    zero = np.zeros(length(supplies))
    can_meet = parking_fill_rate(thresholds.instance, n_parking, supplies, zero + 1) >= target
    undecided = can_meet & (parking_fill_rate(thresholds.instance, n_parking, supplies, zero) < target)
    rows = take(supplies, undecided)
    failing = np.zeros(length(rows))
    for halving in range(1, 11):
        trial = failing + 0.5**halving
        failing = np.where(parking_fill_rate(thresholds.instance, n_parking, rows, trial) < target, trial, failing)
    result = np.where(can_meet, 0.0, 2.0)
    result[undecided] = failing
    needed: Array = np.maximum(result, thresholds.floor("auxiliary_per_primary") / supplies["k_q"])
    return needed


def stock_floor(thresholds: Thresholds, pairs: Columns, lowest_r2: int, p2: Array) -> Array:
    """Return a floor on the plane stock of any site and reorder pair that meets the plane fill rate.

    ES ≥ λ E y − R1 − Q2 p2 and ES ≤ (1 − ρ) Q_plane, so λ E y − R1 ≤ Q2 p2 + (1 − ρ) Q_plane.
    """
    least_fill = thresholds.least_fill("plane", thresholds.instance.constellation.planes)
    second = pairs["q2"] * p2
    lead = second + (1 - least_fill) * (pairs["q1"] + second)
    lowest = pairs | {"r1": np.asarray(0), "r2": np.asarray(lowest_r2)}
    # With no fill rate to meet, nothing holds the lead time down.
    return unbiased_stock(thresholds.instance, lowest, p2, lead if least_fill > 0 else lead + 1e200)


def sieve_supplies(
    thresholds: Thresholds, n_parking: int, supplies: Columns, lowest_r2: int, fuel_kg: float
) -> Supplies:
    """Keep the supplies that, at some p2, could meet the parking fill rate and stay under every ceiling."""
    instance, ceilings = thresholds.instance, thresholds.ceilings()
    top = float(instance.strategy == "dual")

    def floors(rows: Columns, grid: Array) -> tuple[Columns, Columns]:
        """Return floors on the parking ledger and on both ledgers, indexed [supply, cell of a grid over p2]."""
        upright = {name: column[:, None] for name, column in rows.items()}
        p2 = top * np.maximum(grid, upright["least_p2"])
        planes = plane_ledger(
            instance, upright, p2, stock_floor(thresholds, upright, lowest_r2, p2), np.asarray(fuel_kg)
        )
        parking = parking_ledger(instance, n_parking, upright, p2)
        own = {column: parking.get(column, np.zeros_like(p2)) for column in ceilings}
        both = {column: _cell_minima(own[column] + planes.get(column, 0.0)) for column in ceilings}
        possible = np.all([upright["least_p2"] <= grid[1:], *(both[c] <= ceilings[c] for c in ceilings)], axis=0)
        return (
            {column: np.where(possible, _cell_minima(own[column]), np.inf) for column in ceilings},
            {column: np.where(possible, both[column], np.inf) for column in ceilings},
        )

    # One cell for all of p2 is as good as many to rule a supply out. It is tried before the dearer least_p2 too.
    supplies = supplies | {"least_p2": np.zeros(length(supplies))}
    for is_exact in (False, True):
        if is_exact:
            supplies = supplies | {"least_p2": least_p2(thresholds, n_parking, supplies)}
        whole = floors(supplies, np.array([0.0, 1.0]))[1].values()
        supplies = take(supplies, np.all([supplies["least_p2"] <= 1, *(each[:, 0] < np.inf for each in whole)], axis=0))
    supplies = take(supplies, np.lexsort([supplies[name] for name in ("least_p2", "q1", "q2")]))

    starts = (np.diff(supplies["q1"], prepend=-1) != 0) | (np.diff(supplies["q2"], prepend=-1) != 0)
    first = np.flatnonzero(starts)
    pairs = {name: supplies[name][first] for name in ("q1", "q2", "least_p2")} | {"first": first}
    parking: Columns = {}
    if ceilings and len(first):
        parking, both = floors(supplies, _P2_GRID)
        pairs |= {column: np.minimum.reduceat(floor.min(axis=1), first) for column, floor in both.items()}
        parking = {c: np.minimum.accumulate(np.minimum.reduceat(floor, first), axis=1) for c, floor in parking.items()}
    return Supplies(supplies | {"pair": np.cumsum(starts) - 1}, pairs, parking)


def _cell_minima(at_grid: Array) -> Array:
    return np.minimum(at_grid[:, :-1], at_grid[:, 1:])


def sieve_planes(thresholds: Thresholds, tables: PlaneTables, supplies: Supplies, policies: Columns) -> Columns:
    """Try plane policies (R1, R2, Q1, Q2) on every site, and keep those that could pass with some supply.

    A farther orbit means a longer lead time, a larger p2 and a larger shortage. So the nearest orbit alone gives
    floors, and the mix of orbits at the least parking fill rate gives ceilings.
    """
    instance = thresholds.instance
    worst = orbit_weights(np.asarray(max(thresholds.least_fill("parking", tables.n_parking), 0.0)), len(tables.p2))
    grid = {name: column[:, None] for name, column in policies.items()} | {"site": np.arange(len(tables.alpha_w))}
    cell = tables.gap_cell(grid)
    high = mixed(worst, tables.p2).ravel()[cell] + SLACK
    most = grid["q1"] + grid["q2"] * high
    best_fill = np.maximum(1 - tables.shortage(grid, orbits=1)[0] / most, 0)
    possible = (grid["r1"] <= most) & (high >= supplies.pairs["least_p2"][grid["pair"]])
    possible &= best_fill >= thresholds.least_fill("plane", instance.constellation.planes)

    policy, site = np.nonzero(possible)
    rows = take(policies, policy) | {"site": site, "high": high[possible], "best_fill": best_fill[possible]}
    rows["low"] = look_up(tables.p2[:1], cell[possible])[0]
    if not thresholds.ceilings():
        return rows
    lead, fuel_kg = mixed(worst, tables.lead)[site], tables.fuel_kg[site]
    rows |= _least(
        thresholds, rows, lambda p2: plane_ledger(instance, rows, p2, unbiased_stock(instance, rows, p2, lead), fuel_kg)
    )
    rows["floor"] = np.zeros(len(site))
    keep = np.ones(len(site), dtype=bool)
    for column, ceiling in thresholds.ceilings(rows["best_fill"]).items():
        if (floors := supplies.parking_floors.get(column)) is not None:
            grid_cell = np.minimum(np.searchsorted(_P2_GRID, rows["high"], side="right"), floors.shape[1]) - 1
            floor = rows[column] + floors[rows["pair"], grid_cell]
            keep &= floor <= ceiling
            rows["floor"] = floor if column == "tessac_musd" else rows["floor"]
    # Cheapest first: the cut-off then falls early, and rules out more of the rest.
    return take(rows, np.flatnonzero(keep)[np.argsort(rows["floor"][keep], kind="stable")])


def joined(supplies: Supplies, planes: Columns) -> Iterator[Columns]:
    """Yield, in slices, each plane policy with every supply of its (Q1, Q2) whose least p2 it can reach."""
    first = supplies.pairs["first"][planes["pair"]]
    keys = 2 * supplies.rows["pair"] + supplies.rows["least_p2"]
    counts = np.searchsorted(keys, 2 * planes["pair"] + planes["high"], side="right") - first
    for part in pieces(counts, SLICE):
        plane, supply = runs(first[part], counts[part])
        yield take(take(planes, part), plane) | {name: supplies.rows[name][supply] for name in ("k_r", "k_q")}


def sieve_designs(thresholds: Thresholds, n_parking: int, designs: Columns) -> Columns:
    """Keep the designs whose two ledgers, each at its better end of the p2 interval, stay under every ceiling."""
    ceilings = {
        column: bound for column, bound in thresholds.ceilings(designs["best_fill"]).items() if column in designs
    }
    if not ceilings:
        return designs
    parking = _least(thresholds, designs, lambda p2: parking_ledger(thresholds.instance, n_parking, designs, p2))
    return take(designs, np.all([designs[c] + parking[c] <= bound for c, bound in ceilings.items()], axis=0))


def _least(thresholds: Thresholds, rows: Columns, ledger: Callable[[Array], Columns]) -> Columns:
    """Return the least of each limited total over low ≤ p2 ≤ high. It is monotone, so that is at one end."""
    low, high = ledger(rows["low"]), ledger(rows["high"])
    zero = np.zeros(length(rows))
    return {column: zero + np.minimum(low.get(column, 0.0), high.get(column, 0.0)) for column in thresholds.ceilings()}
