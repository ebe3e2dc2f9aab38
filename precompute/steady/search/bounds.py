"""Bounds that rule designs out before they are evaluated. docs/explanation/steady-state.md proves each.

A design is a supply (Q1, Q2, k_R, k_Q), a reorder pair (R1, R2) and a site. The three sieves here look at supplies,
then at plane policies on a site, then at whole designs. None drops a design that meets the thresholds.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbitspares.precompute.columns import Array, Columns, length, pieces, runs, take
from orbitspares.precompute.orbits import TRANSFER
from orbitspares.precompute.steady.equations.costs import parking_ledger, plane_ledger
from orbitspares.precompute.steady.equations.evaluation import SLICE
from orbitspares.precompute.steady.equations.parking import mixed, orbit_weights, parking_fill_rate
from orbitspares.precompute.steady.equations.plane import (
    PLANE_SERVICE,
    SLOTS,
    PlaneTables,
    look_up,
    service,
    unbiased_stock,
)
from orbitspares.precompute.steady.requirements import RARE_AUXILIARY
from orbitspares.precompute.steady.search.thresholds import SLACK, Thresholds

_P2_GRID = np.linspace(0, 1, 49) ** 2  # finest near 0, where the cheap designs of a dear launcher are


class BestCase(NamedTuple):
    """The least values over a block's sites and reorder pairs."""

    n_parking: int
    r2: int
    lead: Array  # λ E y from the nearest orbit
    propellant_kg: Array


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


def stock_floor(thresholds: Thresholds, pairs: Columns, lowest_r2: int, p2: Array, n_parking: int = 1) -> Array:
    """Return a floor on the plane stock of any site and reorder pair that meets the planes' requirements.

    Each requirement caps λ E y − R1: see facts 5 and 7. With none, nothing holds the lead time down.
    """
    instance, second = thresholds.instance, pairs["q2"] * p2
    overlaps, parking = instance.is_extended and not pairs["q2"].any(), thresholds.least_fill("parking", n_parking)
    lead = np.asarray(1e200)
    for metric in PLANE_SERVICE:
        if (least := thresholds.least_service(metric)) <= 0:
            continue
        shift = metric != "fill_rate_plane"
        miss = (1 - least) * (instance.constellation.satellites_per_plane if metric == SLOTS else 1)
        if not overlaps:
            lead = np.minimum(lead, shift + second + miss * (pairs["q1"] + second))
        elif metric == SLOTS:
            lead = np.minimum(lead, (pairs["q1"] + 1) / 2 + miss)
        elif parking * (1.5 - 2 * miss) >= 1:
            lead = np.minimum(lead, shift + pairs["q1"])
    return unbiased_stock(instance, pairs | {"r1": np.asarray(0), "r2": np.asarray(lowest_r2)}, p2, lead)


def sieve_supplies(thresholds: Thresholds, best: BestCase, supplies: Columns) -> Supplies:
    """Keep the supplies that, at some p2, could meet the parking fill rate and stay under every ceiling."""
    instance, ceilings, n_parking = thresholds.instance, thresholds.ceilings(), best.n_parking
    top = float(supplies["q2"].any())

    def floors(rows: Columns, grid: Array) -> tuple[Columns, Columns]:
        """Return floors on the parking ledger and on both ledgers, indexed [supply, cell of a grid over p2]."""
        upright = {name: column[:, None] for name, column in rows.items()}
        p2 = top * np.maximum(grid, upright["least_p2"])
        stock = stock_floor(thresholds, upright, best.r2, p2, n_parking)
        planes = plane_ledger(instance, upright, p2, stock, _transit(upright, p2, best.lead), best.propellant_kg)
        parking = parking_ledger(instance, n_parking, upright, p2)
        own = {column: parking.get(column, np.zeros_like(p2)) for column in ceilings}
        both = {column: _cell_minima(own[column] + planes.get(column, 0.0)) for column in ceilings}
        possible = (upright["least_p2"] <= grid[1:]) & thresholds.allows(both)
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
    parking: Columns = {}
    both: Columns = {}
    if ceilings and length(supplies):
        parking, both = floors(supplies, _P2_GRID if top else _P2_GRID[[0, -1]])
        is_left = np.flatnonzero((next(iter(both.values())) < np.inf).any(axis=1))
        supplies, parking, both = (take(rows, is_left) for rows in (supplies, parking, both))

    starts = (np.diff(supplies["q1"], prepend=-1) != 0) | (np.diff(supplies["q2"], prepend=-1) != 0)
    first = np.flatnonzero(starts)
    pairs = {name: supplies[name][first] for name in ("q1", "q2", "least_p2")} | {"first": first}
    if len(first):
        pairs |= {column: np.minimum.reduceat(floor.min(axis=1), first) for column, floor in both.items()}
        parking = {c: np.minimum.accumulate(np.minimum.reduceat(floor, first), axis=1) for c, floor in parking.items()}
    return Supplies(supplies | {"pair": np.cumsum(starts) - 1}, pairs, parking)


def _transit(policy: Columns, p2: Array, lead: Array) -> Array:
    transit: Array = lead * policy["q1"] / (policy["q1"] + policy["q2"] * p2)
    return transit


def _cell_minima(at_grid: Array) -> Array:
    return np.minimum(at_grid[:, :-1], at_grid[:, 1:])


def sieve_planes(thresholds: Thresholds, tables: PlaneTables, supplies: Supplies, policies: Columns) -> Columns:
    """Try plane policies (R1, R2, Q1, Q2) on every site, and keep those that could pass with some supply.

    A farther orbit means a longer lead time, a larger p2 and a larger shortage. So the nearest orbit alone gives
    floors, and the mix of orbits at the least parking fill rate gives ceilings.
    """
    instance = thresholds.instance
    worst = orbit_weights(np.asarray(max(thresholds.least_fill("parking", tables.n_parking), 0.0)), len(tables.p2))
    sites = np.flatnonzero(np.all([tables.sites[name] <= thresholds.ceiling(name) for name in TRANSFER], axis=0))
    longest, propellant_kg = mixed(worst, tables.lead), tables.sites["propellant_kg"]
    if thresholds.ceilings().keys() & supplies.parking_floors:
        # Many policies exceed a ceiling even with the best of all sites and any p2, and need no row of the grid.
        anywhere = {"low": supplies.pairs["least_p2"][policies["pair"]], "high": np.ones(length(policies))}
        _, floors = _plane_floors(thresholds, supplies, policies | anywhere, longest.max(), propellant_kg.min())
        policies = take(policies, thresholds.allows(floors))
    grid = {name: column[:, None] for name, column in policies.items()} | {"site": sites}
    cell = tables.gap_cell(grid)
    low, high = look_up(tables.p2[:1], cell)[0], mixed(worst, tables.p2).ravel()[cell] + SLACK
    high = np.minimum(high, np.minimum(thresholds.ceiling("p2"), thresholds.ceiling("auxiliary_per_primary")))
    if instance.is_extended:  # auxiliary_first
        high = np.where(grid["r1"] - grid["r2"] < grid["q1"], high, np.minimum(high, RARE_AUXILIARY + SLACK))
    q_plane = grid["q1"] + grid["q2"] * high
    possible = high >= np.maximum(low, supplies.pairs["least_p2"][grid["pair"]])
    if tables.is_dual or not instance.is_extended:  # plane_cycle
        possible &= grid["r1"] <= q_plane
    if (in_transit := thresholds.ceiling("spares_in_transit")) < np.inf:
        possible &= instance.constellation.planes * _transit(grid, high, tables.lead[0, sites]) <= in_transit
    asked = [metric for metric in PLANE_SERVICE if metric == "fill_rate_plane" or thresholds.least_service(metric) > 0]
    best = {metric: service(instance, metric, tables.shortage(grid, metric, orbits=1)[0], q_plane) for metric in asked}
    for metric in asked:
        possible &= best[metric] >= thresholds.least_service(metric)

    policy, site = np.nonzero(possible)
    rows = take(policies, policy) | {"site": sites[site], "best_fill": best["fill_rate_plane"][possible]}
    rows |= {"low": low[possible], "high": high[possible]}
    if not thresholds.ceilings():
        return rows
    own, floors = _plane_floors(thresholds, supplies, rows, longest[rows["site"]], propellant_kg[rows["site"]])
    rows |= own | {"floor": floors.get("tessac_musd", np.full(len(site), -np.inf))}
    keep = thresholds.allows(floors, rows["best_fill"]) & (rows["floor"] < np.inf)
    # Cheapest first: the cut-off then falls early, and rules out more of the rest.
    return take(rows, np.flatnonzero(keep)[np.argsort(rows["floor"][keep], kind="stable")])


def _plane_floors(
    thresholds: Thresholds, supplies: Supplies, rows: Columns, lead: Array, propellant_kg: Array
) -> tuple[Columns, Columns]:
    """Return floors on the plane ledger and on both ledgers, for policies with low ≤ p2 ≤ high and at most this lead.

    The longest lead gives the least stock. Where spares in transit are charged too, the lead drops out of the cost.
    """

    def ledger(p2: Array) -> Columns:
        stock = unbiased_stock(thresholds.instance, rows, p2, lead)
        return plane_ledger(thresholds.instance, rows, p2, stock, _transit(rows, p2, lead), propellant_kg)

    own, both = _least(thresholds, rows, ledger), {}
    for column in own.keys() & supplies.parking_floors:  # the ceilings may have changed since the supplies were sieved
        parking = supplies.parking_floors[column]
        cell = np.minimum(np.searchsorted(_P2_GRID, rows["high"], side="right"), parking.shape[1]) - 1
        both[column] = own[column] + parking[rows["pair"], cell]
    return own, both


def in_slices(supplies: Supplies, planes: Columns) -> Iterator[Columns]:
    """Yield plane policies, as many at a time as make one slice of designs.

    Each gets the run of supplies that have its (Q1, Q2), and whose least p2 it can reach.
    """
    first = supplies.pairs["first"][planes["pair"]]
    keys = 2 * supplies.rows["pair"] + supplies.rows["least_p2"]
    counts = np.searchsorted(keys, 2 * planes["pair"] + planes["high"], side="right") - first
    for part in pieces(counts, SLICE):
        yield take(planes | {"first": first, "count": counts}, part)


def joined(thresholds: Thresholds, supplies: Supplies, planes: Columns) -> Columns:
    """Return each plane policy with each of its supplies, but for those that tighter thresholds now rule out."""
    planes = take(planes, planes["best_fill"] >= thresholds.least_service("fill_rate_plane"))
    if (ceiling := thresholds.ceilings(planes["best_fill"]).get("tessac_musd")) is not None and "floor" in planes:
        planes = take(planes, planes["floor"] <= ceiling)
    plane, supply = runs(planes["first"], planes["count"])
    return take(planes, plane) | {name: supplies.rows[name][supply] for name in ("k_r", "k_q")}


def sieve_designs(thresholds: Thresholds, tables: PlaneTables, designs: Columns) -> Columns:
    """Keep the designs whose two ledgers, each at its better end of the p2 interval, stay under every ceiling."""
    if not (columns := [column for column in thresholds.ceilings() if column in designs]):
        return designs
    instance = thresholds.instance
    drag = tables.sites["station_keeping_m_s"][designs["site"]] if instance.satellite.drag_area_m2 else None
    parking = _least(thresholds, designs, lambda p2: parking_ledger(instance, tables.n_parking, designs, p2, drag))
    return take(designs, thresholds.allows({c: designs[c] + parking[c] for c in columns}, designs["best_fill"]))


def _least(thresholds: Thresholds, rows: Columns, ledger: Callable[[Array], Columns]) -> Columns:
    """Return the least of each limited total over low ≤ p2 ≤ high. It is monotone, so that is at one end."""
    low, high = ledger(rows["low"]), ledger(rows["high"])
    zero = np.zeros(length(rows))
    return {column: zero + np.minimum(low.get(column, 0.0), high.get(column, 0.0)) for column in thresholds.ceilings()}
