"""The search space: the values of each variable, and the designs among them that pass the integer constraints."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orbitspares.instances.derived import strategies
from orbitspares.instances.errors import faults_in
from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Instance
from orbitspares.instances.steady import DESIGN, variables
from orbitspares.precompute.altitudes import burns_too_much
from orbitspares.precompute.columns import Array, Columns, runs
from orbitspares.precompute.orbits import trip_faults
from orbitspares.precompute.search.reduction import Criteria
from orbitspares.precompute.search.space import EmptySpace, Space
from orbitspares.precompute.steady.requirements import side_rules
from orbitspares.precompute.steady.search.defaults import default_ranges
from orbitspares.precompute.steady.search.thresholds import bounds_can_dominate

MAX_DESIGNS = 10**12
MAX_SITES = 2_000_000
MAX_REORDER_PAIRS = 20_000
MAX_TABLE_CELLS = 20_000_000
_REACH = 1.05  # the bounds do not see the spares that are lost, so with ageing they need a near cut-off
_UNUSED = Range((0,))
_BOTH_LAUNCHERS = {("primary_launches_per_year", "<="), ("auxiliary_launches_per_year", "<=")}


@dataclass(frozen=True)
class Grid:
    """One strategy's product of ranges, cut down by the constraints that need no evaluation."""

    strategy: str
    ranges: dict[str, Range]  # of the strategy's variables
    primary_capacity: int
    rules: tuple[str, ...]  # the side rules

    def values(self, name: str) -> Array:
        """Return a variable's values. One that the strategy does not use is 0."""
        return np.array(self.ranges.get(name, _UNUSED).values)

    def narrowed(self, **values: tuple[float, ...]) -> "Grid":
        """Return the grid with other values for some variables."""
        fixed = {name: Range(tuple(sorted(given))) for name, given in values.items() if name in self.ranges}
        return replace(self, ranges=self.ranges | fixed)

    @cached_property
    def reorder_pairs(self) -> Columns:
        """Every (R1, R2) with R1 − R2 ≥ 1, by rising R1."""
        r1, r2 = self.values("r1"), self.values("r2")
        if self.strategy != "dual":
            return {"r1": r1, "r2": r1 - 1}
        first, second = runs(np.zeros_like(r1), np.searchsorted(r2, r1))
        return {"r1": r1[first], "r2": r2[second]}

    @cached_property
    def loads(self) -> Columns:
        """Every (Q1, k_Q) that fits the primary launcher, with the number of values that k_R may take."""
        q1, k_q = self.values("q1"), self.values("k_q")
        first, second = runs(np.zeros_like(q1), np.searchsorted(k_q, self.primary_capacity // q1, side="right"))
        top = k_q[second] if "parking_cycle" in self.rules else np.full(len(first), np.inf)
        return {"q1": q1[first], "k_q": k_q[second], "k_r_count": np.searchsorted(self.values("k_r"), top, "right")}

    @cached_property
    def fullest(self) -> dict[int, int]:
        """The greatest k_Q that fits the primary launcher, for each Q1."""
        return dict(zip(self.loads["q1"].tolist(), self.loads["k_q"].tolist(), strict=True))

    @property
    def gaps(self) -> Array:
        """Every R1 − R2, rising."""
        return np.unique(self.reorder_pairs["r1"] - self.reorder_pairs["r2"])

    def pair_count(self, q1: Array, q2: Array) -> Array:
        """Return how many reorder pairs are allowed. Under R1 ≤ Q_plane they have R1 < Q1 + Q2, since p2 < 1."""
        top = q1 + np.maximum(q2 - 1, 0) + (0 if "plane_cycle" in self.rules else np.inf)
        count: Array = np.searchsorted(self.reorder_pairs["r1"], top, side="right")
        return count

    def policies_by_load(self, q2: Array) -> Array:
        """Return the number of policies on each load, over the given values of Q2."""
        q1, position = np.unique(self.loads["q1"], return_inverse=True)
        count: Array = self.pair_count(q1[:, None], q2).sum(axis=1)[position] * self.loads["k_r_count"]
        return count

    @property
    def sites(self) -> int:
        """The number of (N_parking, h_parking, α_w)."""
        return math.prod(len(self.values(name)) for name in ("n_parking", "h_parking_km", "alpha_w"))

    @cached_property
    def table_cells(self) -> int:
        """The most cells in one site's table over (orbit, Δ, level)."""
        r1, r2 = self.reorder_pairs["r1"], self.reorder_pairs["r2"]
        if self.strategy == "direct" or not len(r1):
            return 0
        batch = max(min(self.values("q1")[-1], self.primary_capacity), self.values("q2")[-1])
        levels = max(r1.max(), r2.max() + batch, 1) - min(r2.min(), 0) + 1
        return int(self.values("n_parking")[-1] * (np.ptp(r1 - r2) + 1) * levels)

    @cached_property
    def size(self) -> int:
        """The number of designs that pass the integer constraints."""
        if self.strategy == "direct":
            return len(self.values("r2")) * len(self.values("q2"))
        return self.sites * int(self.policies_by_load(self.values("q2")).sum())

    def covered(self) -> dict[str, Range]:
        """Return the ranges without the values that a side rule excludes from every design."""
        ranges = dict(self.ranges)
        tops = {}
        if "parking_cycle" in self.rules:
            tops["k_r"] = self.loads["k_q"].max()
        if "plane_cycle" in self.rules:
            top = self.loads["q1"].max() + max(self.values("q2")[-1] - 1, 0)
            tops |= {"r1": top, "r2": top - 1} if top < self.values("r1")[-1] else {}
        for name in ranges.keys() & tops.keys():
            ranges[name] = Range(tuple(value for value in ranges[name].values if value <= tops[name]))
        return ranges


@dataclass(frozen=True)
class SteadySpace(Space):
    """A grid for each strategy."""

    grids: dict[str, Grid]
    has_ageing_spares: bool
    if_no_design = (
        "plane_cycle",
        "search.r1",
        "plane_cycle cannot be met: no design has r1 within Q1 + Q2 · p2. Lower search.r1 or raise search.q1.",
    )

    @property
    def size(self) -> int:
        return sum(grid.size for grid in self.grids.values())

    @property
    def ranges(self) -> dict[str, Range]:
        return _merged([grid.ranges for grid in self.grids.values()])

    @property
    def rules(self) -> dict[str, tuple[str, ...]]:
        return {strategy: grid.rules for strategy, grid in self.grids.items()}

    @property
    def reach(self) -> float:
        return _REACH if self.has_ageing_spares and self.is_large else math.inf

    def checks(self, strategy: str, designs: Columns) -> Iterator[tuple[Array, str, str]]:
        for name, axis in self.grids[strategy].ranges.items():
            values = designs[name]
            is_between = (axis.values[0] <= values) & (values <= axis.values[-1])
            inside = is_between if axis.continuous else np.isin(values, axis.values)
            yield inside, name, "which is outside the search range"
        if strategy == "dual":
            yield designs["r2"] < designs["r1"], "r2", "which is not below r1"

    def covered(self) -> dict[str, Range]:
        return _merged([grid.covered() for grid in self.grids.values()])

    def has_small_front(self, criteria: Criteria) -> bool:
        # Every mix of the two launchers is undominated.
        return (
            self.is_dense
            and not self.has_ageing_spares
            and bounds_can_dominate(criteria)
            and not criteria >= _BOTH_LAUNCHERS
        )

    def values(self, name: str) -> Array:
        """Return a variable's values. One that no strategy uses is 0."""
        return np.array(self.ranges.get(name, _UNUSED).values)

    def narrowed(self, strategy: str | None = None, /, **values: tuple[float, ...]) -> "SteadySpace":
        """Return the space with other values for some variables, and perhaps with one strategy alone."""
        kept = {name: grid.narrowed(**values) for name, grid in self.grids.items() if strategy in (None, name)}
        return replace(self, grids=kept)

    def thinned(self, designs: int) -> "SteadySpace":
        """Return the space with every other altitude, window or Q2 left out, until it has about so many designs."""
        name = max(("h_parking_km", "alpha_w", "q2"), key=lambda axis: len(self.values(axis)))
        values = self.values(name).tolist()
        if self.size <= designs or len(values) <= 2:
            return self
        return self.narrowed(**{name: (*values[:-1:2], values[-1])}).thinned(designs)


def _merged(parts: list[dict[str, Range]]) -> dict[str, Range]:
    """Return each variable's values in any of some sets of ranges."""
    found = {name: [part[name] for part in parts if name in part] for name in DESIGN}
    return {
        name: replace(axes[0], values=tuple(sorted({value for axis in axes for value in axis.values})))
        for name, axes in found.items()
        if axes
    }


def search_space(instance: Instance, *, with_side_rules: bool = True) -> SteadySpace:
    """Return the instance's space, or refuse one that is empty or past the limits."""
    grids, notes, faults = {}, [], []
    left_out: dict[str, list[str]] = {}
    for strategy in strategies(instance):
        grid, dropped, empty = _grid(instance, strategy, side_rules(instance, strategy) if with_side_rules else ())
        if empty:
            left_out.setdefault(" ".join(empty), []).append(strategy)
            faults += empty
        else:
            grids[strategy] = grid
            notes += dropped
    for why, which in left_out.items():
        notes.append(
            f"The {' and '.join(which)} {'strategy is' if len(which) == 1 else 'strategies are'} left out: {why}"
        )
    if not grids:
        raise EmptySpace(str(faults_in(instance.origin.label, faults)))
    if faults := [fault for grid in grids.values() for fault in _size_faults(instance, grid)]:
        raise faults_in(instance.origin.label, faults)
    # Without the side rules, ten times as many of the designs are feasible.
    return SteadySpace(
        grids,
        bool(instance.satellite.spare_ageing),
        model=instance.problem.model,
        is_dense=instance.is_extended,
        notes=tuple(dict.fromkeys(notes)),
    )


def _grid(instance: Instance, strategy: str, rules: tuple[str, ...]) -> tuple[Grid, list[str], list[str]]:
    """Return a strategy's grid, a note on any values that were dropped, and the reasons why it is empty, if it is."""
    defaults = default_ranges(instance, strategy)
    ranges = {name: getattr(instance.search, name) or defaults[name] for name in variables(strategy)}
    shell, capacity, notes, faults = instance.constellation, instance.auxiliary.capacity, [], []
    empty_plane = -shell.satellites_per_plane if instance.is_extended else -math.inf
    for name, low, high, wording in (
        ("h_parking_km", 0, shell.altitude_km - 1e-6, f"at or above the constellation's {shell.altitude_km:g} km"),
        ("q2", 0, capacity, f"above auxiliary.capacity, {capacity}"),
        ("r2", empty_plane, math.inf, f"below an empty plane, {empty_plane}"),
    ):
        given = ranges[name].values if name in ranges else ()
        kept = tuple(value for value in given if low <= value <= high)
        if len(kept) < len(given):
            way, one = ("Raise", "higher") if name == "r2" else ("Lower", "lower")
            notes.append(
                f"search.{name}: dropped {len(given) - len(kept)} of its values, which are {wording}. {way} its range."
            )
            faults += [] if kept else [f"search.{name}: every value is {wording}. Give a {one} one."]
            ranges[name] = Range(kept)
    if (
        strategy != "direct"
        and not instance.search.h_parking_km
        and burns_too_much(instance, ranges["h_parking_km"].values[0])
    ):
        faults.append(
            "search.h_parking_km: the climb from any default altitude burns over half the dry mass. Check "
            "satellite.isp_s, or give altitudes."
        )
    if strategy != "direct" and not faults:
        faults += trip_faults(instance, ranges["n_parking"].values[-1], ranges["h_parking_km"].values)
    grid = Grid(strategy, ranges, instance.primary.capacity, rules)
    if not faults and not grid.size:
        faults.append(f"search: is empty, since no design has {_impossible(grid)}.")
    return grid, notes, faults


def _size_faults(instance: Instance, grid: Grid) -> list[str]:
    sizes = (
        (grid.sites, MAX_SITES, "combinations of n_parking, h_parking_km and alpha_w"),
        (len(grid.reorder_pairs["r1"]), MAX_REORDER_PAIRS, "pairs of r1 and r2"),
        (grid.table_cells, MAX_TABLE_CELLS, "cells in a table over n_parking, r1 − r2 and r2 + q1"),
        (grid.size, MAX_DESIGNS * (100 if instance.is_extended else 1), "designs"),
    )
    return [
        f"search: has {size:,} {what}, and the limit is {limit:,}. Narrow the ranges or use larger steps."
        for size, limit, what in sizes
        if size > limit
    ]


def _impossible(grid: Grid) -> str:
    if not len(grid.reorder_pairs["r1"]):
        return "r2 below r1 (reorder_gap). Widen those ranges"
    if not len(grid.loads["q1"]):
        return "q1 · k_q within primary.capacity (primary_capacity). Widen those ranges"
    lifted = 'Widen those ranges, or lift this side rule with problem.model = "extended"'
    if not grid.loads["k_r_count"].any():
        return f"k_r at most k_q (parking_cycle) within primary.capacity. {lifted}"
    one_channel = ' and problem.strategy = "any"' if grid.strategy == "dual" else ""
    return f"r1 within the order quantities q1 and q2 (plane_cycle). {lifted}{one_channel}"
