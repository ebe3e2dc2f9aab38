"""The mean of any function φ of a plane's net stock, for one (s, r, q) at every ground stock and last order.

If every order came at once, the net stock would be the position Z. Orders do not overtake each other, so each one
that has not come adds V(r) − V(r + q). V(x) is the mean of φ at t, in a plane that had x at u and gets nothing more:

    E φ(t) = E φ(Z(t)) + ∫₀ᵗ f(u) · P(the order of u has not come by t) · [V(r) − V(r + q)] du
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.equations.demand import after_hits, falling_from, hazard, poisson_table
from orbitspares.precompute.lifecycle.equations.timeline import Timeline
from orbitspares.precompute.poisson import mass

FAMILY = ("plane_spares", "r2", "q2")
Measure = Callable[[Array], Array]  # a φ
# For each channel, the share of the orders that are late in each way. The ways are on the last axis, behind the plans.
Supply = tuple[Array, ...]


class Family(NamedTuple):
    """The plans that differ only in their ground stock and their last order. With q2 = 0, they order nothing."""

    plane_spares: int
    r2: int = 0
    q2: int = 0


@dataclass(frozen=True)
class ShortBy:
    """The φ that is 1 while at least so many slots are empty. With 0, that is while a plane has no spare."""

    slots: int

    def __call__(self, net: Array) -> Array:
        return np.asarray(net <= -self.slots)


def on_hand(net: Array) -> Array:
    """The φ that counts the spares."""
    return np.asarray(np.maximum(net, 0))


def empty_slots(net: Array) -> Array:
    """The φ that counts the empty slots."""
    return np.asarray(np.maximum(-net, 0))


class Plane:
    """One plane under a family's rule. Its methods take a time as the `hazard` that has passed."""

    def __init__(self, instance: Instance, family: Family, *, is_served_from_parking: bool = False) -> None:
        spares, r, q = self.family = family
        usual_stock = max(r + (q + 1) / 2, 0) if q else 0.0
        is_launched_to = bool(q) and not is_served_from_parking
        self._risk, self.hazard = hazard(instance, spares, usual_stock, is_launched_to=is_launched_to)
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

    def position(self, measure: Measure, hazard: Array) -> Array:
        """Return E φ(Z)."""
        return self._expected(measure(self._position), hazard)

    def for_want_of_an_order(self, measure: Measure, since: Array) -> Array:
        """Return V(r) − V(r + q)."""
        (_, r, q), losses = self.family, self._table.counts
        top = max(r + q, 0)
        without, with_it = (falling_from(x, self._risk, top, len(losses)) @ measure(x - losses) for x in (r, r + q))
        return self._table.expected(without - with_it, self._risk.at(top) * since)

    def order_rate(self, hazard: Array, power: int = 0) -> Array:
        """Return f, for each unit of hazard. An order counts as a `power` of the number of orders before it."""
        is_next = np.diff(self._orders, append=self._orders[-1])
        return self._expected(is_next * self._risk.at(self._position) * self._orders**power, hazard)

    def _expected(self, by_losses: Array, hazard: Array) -> Array:
        return self._table.expected(self._losses @ by_losses, self._hit_rate * hazard)


class Kernel(NamedTuple):
    """The mean of one φ at some points, which is linear in a plan's supply."""

    if_prompt: Array  # [point]
    harms: tuple[Array, ...]  # for each channel, [point, way]: what it adds if all orders are late in that way

    def weighted(self, weights: Array) -> "Kernel":
        """Return the kernel of some weighted sums over the points."""
        return Kernel(weights @ self.if_prompt, tuple(weights @ harm for harm in self.harms))

    def of(self, supply: Supply) -> Array:
        """Return the means, indexed [plan, point]. A supply may leave out the last channels."""
        return np.asarray(self.if_prompt + sum(late @ harm.T for late, harm in zip(supply, self.harms, strict=False)))


class Stock:
    """A plane's net stock at a timeline's nodes, when auxiliary launches supply it."""

    def __init__(self, plane: Plane, timeline: Timeline) -> None:
        self.plane, self.timeline = plane, timeline
        self._at_nodes = plane.hazard.at(timeline.nodes)

    def kernel(self, measure: Measure) -> Kernel:
        """Return the kernel of φ. An order of each cell never comes, or is rebuilt, or is taken from the ground."""
        line, cells = self.timeline, len(self.timeline.edges) - 1
        harm, place = self._harm(measure), line.node * cells + line.cell
        ways = [
            np.bincount(place, harm * late, len(line.nodes) * cells).reshape(-1, cells)
            for late in (1, line.late_if_lacking, line.late_if_stored)
        ]
        return Kernel(self.plane.position(measure, self._at_nodes), (np.hstack(ways),))

    def _harm(self, measure: Measure) -> Array:
        """Return what the orders of each piece add to φ at its node, if they have not come."""
        if not self.plane.family.q2:
            return np.zeros(len(self.timeline.node))
        orders, since = self._pieces
        return np.asarray(orders * self.plane.for_want_of_an_order(measure, since))

    @cached_property
    def _pieces(self) -> tuple[Array, Array]:
        """The orders that are due in each piece, and the hazard from then to its node."""
        starts, ends = map(self.plane.hazard.at, (self.timeline.starts, self.timeline.ends))
        middles = (starts + ends) / 2
        return self.plane.order_rate(middles) * (ends - starts), self._at_nodes[self.timeline.node] - middles
