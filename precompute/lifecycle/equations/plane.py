"""The mean of any function φ of a plane's net stock, for one (s, r, q) at every ground stock and last order.

If every order came at once, the net stock would be the position Z. Orders do not overtake each other, so each one
that has not come adds V(r) − V(r + q). V(x) is the mean of φ at t, in a plane that had x at u and gets nothing more:

    E φ(t) = E φ(Z(t)) + ∫₀ᵗ f(u) · P(the order of u has not come by t) · [V(r) − V(r + q)] du
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.equations.demand import after_hits, falling_from, hazard, poisson_table
from orbitspares.precompute.lifecycle.equations.timeline import Timeline
from orbitspares.precompute.poisson import mass

FAMILY = ("plane_spares", "r2", "q2")


class Family(NamedTuple):
    """The plans that differ only in their ground stock and their last order. With q2 = 0, they order nothing."""

    plane_spares: int
    r2: int = 0
    q2: int = 0


class Supply(NamedTuple):
    """For each plan and cell, the share of the orders due then that are placed, and that the ground stock fills."""

    placed: Array
    stored: Array


class Plane:
    """One plane under a family's rule. Its methods take a time as the `hazard` that has passed."""

    def __init__(self, instance: Instance, family: Family) -> None:
        spares, r, q = self.family = family
        usual_stock = max(r + (q + 1) / 2, 0) if q else 0.0
        self._risk, self.hazard = hazard(instance, spares, usual_stock, is_launched_to=bool(q))
        self._hit_rate = float(self._risk.at(max(spares, r + q)))
        self._table = poisson_table(self.most_losses)
        losses = self._table.counts
        self._orders = np.maximum((losses - (spares - r)) // q + 1, 0) if q else np.zeros_like(losses)
        self._position = spares - losses + q * self._orders
        self._losses = after_hits(self._risk.at(self._position) / self._hit_rate)

    @property
    def most_losses(self) -> float:
        """The mean losses in a life, if it always had its highest stock."""
        return self._hit_rate * self.hazard.total

    def orders(self, clock: Array) -> Array:
        """Return the chance that j orders are due by each time, indexed [time, j]."""
        by_hits = np.add.reduceat(self._losses, np.flatnonzero(np.diff(self._orders, prepend=-1)), axis=1)
        return np.asarray(mass(self._table.counts, self._hit_rate * self.hazard.at(clock)).T @ by_hits)

    def shortage_on_day_one(self) -> float:
        """Return the mean slots that the satellites which are dead on reaching orbit leave empty."""
        short = np.maximum(self._table.counts - self.family.plane_spares, 0)
        return float(self._expected(short, self.hazard.at(np.zeros(1)))[0])

    def position(self, measure: Callable[[Array], Array], hazard: Array) -> Array:
        """Return E φ(Z)."""
        return self._expected(measure(self._position), hazard)

    def for_want_of_an_order(self, measure: Callable[[Array], Array], since: Array) -> Array:
        """Return V(r) − V(r + q)."""
        (_, r, q), losses = self.family, self._table.counts
        without, with_it = (falling_from(x, self._risk, r + q, len(losses)) @ measure(x - losses) for x in (r, r + q))
        return self._table.expected(without - with_it, self._risk.at(r + q) * since)

    def order_rate(self, hazard: Array) -> Array:
        """Return f, for each unit of hazard."""
        is_next = np.diff(self._orders, append=self._orders[-1])
        return self._expected(is_next * self._risk.at(self._position), hazard)

    def _expected(self, by_losses: Array, hazard: Array) -> Array:
        return self._table.expected(self._losses @ by_losses, self._hit_rate * hazard)


class Kernel(NamedTuple):
    """The mean of one φ at some points, which is linear in a plan's supply."""

    unsupplied: Array  # [point]
    by_placing: Array  # [point, cell]: what placing the orders of a cell takes off, if the ground lacks their loads
    by_storing: Array  # what having their loads in stock takes off as well

    def weighted(self, weights: Array) -> "Kernel":
        """Return the kernel of some weighted sums over the points."""
        return Kernel(*(weights @ part for part in self))

    def of(self, supply: Supply) -> Array:
        """Return the means, indexed [plan, point]."""
        return np.asarray(self.unsupplied - supply.placed @ self.by_placing.T - supply.stored @ self.by_storing.T)


class Stock:
    """A plane's net stock at a timeline's nodes."""

    def __init__(self, plane: Plane, timeline: Timeline) -> None:
        self.plane, self.timeline = plane, timeline
        self._at_nodes = plane.hazard.at(timeline.nodes)

    def kernel(self, measure: Callable[[Array], Array]) -> Kernel:
        """Return the kernel of φ, with the nodes as its points."""
        line, base = self.timeline, self.plane.position(measure, self._at_nodes)
        shape = len(line.nodes), len(line.edges) - 1
        if not self.plane.family.q2:
            return Kernel(base, np.zeros(shape), np.zeros(shape))
        orders, since = self._pieces
        harm, place = orders * self.plane.for_want_of_an_order(measure, since), line.node * shape[1] + line.cell
        never, lacking, stored = (
            np.bincount(place, harm * late, shape[0] * shape[1]).reshape(shape)
            for late in (1, line.late_if_lacking, line.late_if_stored)
        )
        return Kernel(base + never.sum(axis=1), never - lacking, lacking - stored)

    @cached_property
    def _pieces(self) -> tuple[Array, Array]:
        """The orders that are due in each piece, and the hazard from then to its node."""
        starts, ends = map(self.plane.hazard.at, (self.timeline.starts, self.timeline.ends))
        middles = (starts + ends) / 2
        return self.plane.order_rate(middles) * (ends - starts), self._at_nodes[self.timeline.node] - middles
