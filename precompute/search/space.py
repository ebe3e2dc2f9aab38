"""The search space: the values of each variable, and the designs among them that pass the integer constraints."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orbitspares.instances.errors import InputError, faults_in
from orbitspares.instances.names import variables
from orbitspares.instances.ranges import BOUNDS, Range, round_step, steps
from orbitspares.instances.schema import Fleet, Instance
from orbitspares.precompute.columns import Array, Columns, runs

EXHAUSTIVE_DESIGNS = 20_000_000
MAX_DESIGNS = 10**12
MAX_SITES = 2_000_000
MAX_REORDER_PAIRS = 20_000
MAX_TABLE_CELLS = 20_000_000
_UNUSED = Range((0,))


class EmptySpace(InputError):
    """The ranges leave no design to search."""


@dataclass(frozen=True)
class Space:
    """A product of ranges, cut down by the constraints that need no evaluation."""

    strategy: str
    ranges: dict[str, Range]  # of the strategy's variables
    primary_capacity: int
    notes: tuple[str, ...] = ()

    def values(self, name: str) -> Array:
        """Return a variable's values. One that the strategy does not use is 0."""
        return np.array(self.ranges.get(name, _UNUSED).values)

    def narrowed(self, **values: tuple[float, ...]) -> "Space":
        """Return the space with other values for some variables."""
        fixed = {name: Range(tuple(sorted(given))) for name, given in values.items() if name in self.ranges}
        return replace(self, ranges=self.ranges | fixed)

    def thinned(self, most: int) -> "Space":
        """Return the space with every other altitude, window or Q2 left out, until it has about `most` designs."""
        name = max(("h_parking_km", "alpha_w", "q2"), key=lambda axis: len(self.values(axis)))
        values = self.values(name).tolist()
        if self.size <= most or len(values) <= 2:
            return self
        return self.narrowed(**{name: (*values[:-1:2], values[-1])}).thinned(most)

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
        """Every (Q1, k_Q) that fits the primary launcher, with the number of k_R ≤ k_Q."""
        q1, k_q = self.values("q1"), self.values("k_q")
        first, second = runs(np.zeros_like(q1), np.searchsorted(k_q, self.primary_capacity // q1, side="right"))
        return {
            "q1": q1[first],
            "k_q": k_q[second],
            "k_r_count": np.searchsorted(self.values("k_r"), k_q[second], "right"),
        }

    def pair_count(self, q1: Array, q2: Array) -> Array:
        """Return how many reorder pairs can meet R1 ≤ Q_plane. Since p2 < 1, they have R1 < Q1 + Q2."""
        count: Array = np.searchsorted(self.reorder_pairs["r1"], q1 + np.maximum(q2 - 1, 0), side="right")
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

    @property
    def is_large(self) -> bool:
        """Whether it needs a cut-off on cost. In a smaller space, every feasible design is evaluated and counted."""
        return self.size > EXHAUSTIVE_DESIGNS


def search_space(instance: Instance) -> Space:
    """Return the instance's space, or refuse one that is empty or past the limits."""
    defaults = default_ranges(instance)
    ranges = {name: getattr(instance.search, name) or defaults[name] for name in variables(instance.strategy)}
    altitude, notes, faults = instance.constellation.altitude_km, [], []

    for name, top, wording in (
        ("h_parking_km", altitude - 1e-6, f"at or above the constellation's {altitude:g} km"),
        ("q2", instance.auxiliary.capacity, f"above auxiliary.capacity, {instance.auxiliary.capacity}"),
    ):
        if name in ranges and ranges[name].values[-1] > top:
            kept = tuple(value for value in ranges[name].values if value <= top)
            dropped = len(ranges[name].values) - len(kept)
            notes.append(f"search.{name}: dropped {dropped} of its values, which are {wording}. Lower its range.")
            faults += [] if kept else [f"search.{name}: every value is {wording}. Give a lower one."]
            ranges[name] = Range(kept)
    space = Space(instance.strategy, ranges, instance.primary.capacity, tuple(notes))
    if not faults and not space.size:
        faults.append(f"search: is empty, since no design has {_impossible(space)}. Widen those ranges.")
    if faults:
        raise EmptySpace(str(faults_in(instance.origin.label, faults)))
    if faults := _size_faults(space):
        raise faults_in(instance.origin.label, faults)
    return space


def search_spaces(instance: Instance | Fleet) -> list[Space]:
    """Return the space of each shell."""
    return list(map(search_space, instance.shells))


def _size_faults(space: Space) -> list[str]:
    sizes = (
        (space.sites, MAX_SITES, "combinations of n_parking, h_parking_km and alpha_w"),
        (len(space.reorder_pairs["r1"]), MAX_REORDER_PAIRS, "pairs of r1 and r2"),
        (space.table_cells, MAX_TABLE_CELLS, "cells in a table over n_parking, r1 − r2 and r2 + q1"),
        (space.size, MAX_DESIGNS, "designs"),
    )
    return [
        f"search: has {size:,} {what}, and the limit is {limit:,}. Narrow the ranges or use larger steps."
        for size, limit, what in sizes
        if size > limit
    ]


def _impossible(space: Space) -> str:
    if not len(space.reorder_pairs["r1"]):
        return "r2 below r1 (reorder_gap)"
    if not len(space.loads["q1"]):
        return "q1 · k_q within primary.capacity (primary_capacity)"
    if not space.loads["k_r_count"].any():
        return "k_r at most k_q (parking_cycle) within primary.capacity"
    return "r1 within the order quantities q1 and q2 (plane_cycle)"


def default_ranges(instance: Instance) -> dict[str, Range]:
    """Return ranges that scale with the shell's altitude, its failure rate and its launchers."""
    primary, auxiliary = instance.primary, instance.auxiliary
    # Enough to cover a very late auxiliary launch, and two years of a plane's failures.
    late = instance.plane_rate * (auxiliary.processing + 7 * auxiliary.mean_wait)
    r2 = max(10, math.ceil(late + 3 * math.sqrt(late)))
    r1 = max(20, math.ceil(2 * instance.plane_rate * instance.problem.weeks_per_year))
    if instance.strategy == "dual":
        r1, r2 = min(r1, 200), min(r2, 80)  # within the limit on reorder pairs

    def whole(name: str, low: int, high: int) -> Range:
        return Range(tuple(range(low, min(high, BOUNDS[name][1]) + 1)))

    return {
        "n_parking": whole("n_parking", 1, 20),
        "h_parking_km": _altitudes(instance.constellation.altitude_km),
        "r1": whole("r1", 0, r1),
        "r2": whole("r2", -2, r2),
        "q1": whole("q1", 1, primary.capacity),
        "q2": whole("q2", 1, auxiliary.capacity),
        "k_r": whole("k_r", 0, primary.capacity),
        "k_q": whole("k_q", 1, primary.capacity),
        "alpha_w": Range((1.0,)),
    }


def _altitudes(altitude_km: float) -> Range:
    """Start as high above the drag as leaves room to drift, and stop one round step below the shell."""
    floor = next((low for low in (400.0, 350.0, 300.0, 200.0) if altitude_km - low >= min(150, low / 4)), 100.0)
    if altitude_km < 700:
        floor = min(floor, 350.0)
    step = round_step(altitude_km - floor)
    return Range(steps(floor, altitude_km - step / 2, step))
