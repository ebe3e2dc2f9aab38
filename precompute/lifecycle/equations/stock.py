"""The mean of any function φ of a plane's net stock, for one family at every ground stock and last order.

If every order came at once, the net stock would be the position Z. Orders do not overtake each other, so each one
that has not come adds V(r) − V(r + q). V(x) is the mean of φ at t, in a plane that had x at u and gets nothing more:

    E φ(t) = E φ(Z(t)) + ∫₀ᵗ f(u) · P(the order of u has not come by t) · [V(r) − V(r + q)] du
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.equations.bookings import still_to_come
from orbitspares.precompute.lifecycle.equations.groups import plane_groups
from orbitspares.precompute.lifecycle.equations.plane import AgedPlane, Family, Measure, Plane
from orbitspares.precompute.lifecycle.equations.timeline import Timeline

# For each channel, the share of the orders that are late in each way. The ways are on the last axis, behind the plans.
Supply = tuple[Array, ...]


class Kernel(NamedTuple):
    """The mean of one φ at some points, which is linear in a plan's supply."""

    if_prompt: Array  # [point]
    harms: tuple[Array, ...]  # for each channel, [point, way]: what it adds if all orders are late in that way

    @classmethod
    def total(cls, kernels: Sequence["Kernel"], factors: Sequence[Array | float]) -> "Kernel":
        """Return the sum of some kernels, each times a factor that may differ by point."""
        if len(kernels) == 1 and np.all(factors[0] == 1):
            return kernels[0]
        pairs = list(zip(kernels, map(np.atleast_1d, factors), strict=True))
        channels = range(len(kernels[0].harms))
        harms = tuple(np.asarray(sum(factor[:, None] * each.harms[at] for each, factor in pairs)) for at in channels)
        return cls(np.asarray(sum(factor * each.if_prompt for each, factor in pairs)), harms)

    def weighted(self, weights: Array) -> "Kernel":
        """Return the kernel of some weighted sums over the points."""
        return Kernel(weights @ self.if_prompt, tuple(weights @ harm for harm in self.harms))

    def of(self, supply: Supply) -> Array:
        """Return the means, indexed [plan, point]. A supply may leave out the last channels, and the last ways."""
        harms = (late @ harm[:, : late.shape[-1]].T for late, harm in zip(supply, self.harms, strict=False))
        return np.asarray(self.if_prompt + sum(harms))


class Planes:
    """All planes under one family's rule: `each` stands for a group, which has a `share` of them."""

    def __init__(self, instance: Instance, family: Family, *, is_served_from_parking: bool = False) -> None:
        self.instance, self.family, groups = instance, family, plane_groups(instance)
        is_launched_to = bool(family.q2) and not is_served_from_parking
        self.each = [
            (AgedPlane if group.ages else Plane)(instance, family, group, is_launched_to=is_launched_to)
            for group in groups
        ]
        self.shares = [group.planes / instance.constellation.planes for group in groups]

    def orders(self, line: Timeline) -> list[tuple[Array, int]]:
        """Return the law of the orders by each edge, indexed [edge, orders], with the number of planes that have it.

        The orders of time 0 are certain, and stand as those of one more plane.
        """
        laws = [(plane.orders(line.edges), plane.group.planes) for plane in self.each]
        at_once = self._placed_at_once(line)
        return [*laws, (np.eye(at_once[-1] + 1)[at_once], 1)] if at_once[-1] else laws

    def _placed_at_once(self, line: Timeline) -> Array:
        """Return how many orders of time 0 are placed by each edge. They take turns, while the clock runs up to 0."""
        count = sum(plane.group.planes * len(plane.at_once) for plane in self.each)
        return np.asarray(np.ceil(count * np.minimum(1 + line.edges, 1) - 1e-9).astype(int))

    def turns(self, line: Timeline) -> list[Array]:
        """Return for each group the chance that an order of time 0 falls in a cell, indexed [order, cell]."""
        placed, before = self._placed_at_once(line), 0
        found: list[list[Array]] = [[] for _ in self.each]
        for _, at in sorted((position, at) for at, plane in enumerate(self.each) for position in plane.at_once):
            planes = self.each[at].group.planes
            found[at].append(np.diff(placed.clip(before, before + planes)) / planes)
            before += planes
        return list(map(np.array, found))


class Stock:
    """The planes' net stock at a timeline's nodes."""

    def __init__(
        self, planes: Planes, timeline: Timeline, from_parking: Callable[[Array], Array] | None = None
    ) -> None:
        """`from_parking` sums a value of each piece into the ways of a pool, which is then the first channel."""
        self.planes, self.timeline = planes, timeline
        groups = zip(planes.each, planes.turns(timeline), strict=True)
        self._groups = [_GroupStock(planes.instance, plane, turns, timeline, from_parking) for plane, turns in groups]

    def if_prompt(self, measure: Measure) -> Array:
        """Return the sum of φ over all planes at each node, if every order came at once."""
        return np.asarray(sum(group.plane.group.planes * group.if_prompt(measure) for group in self._groups))

    def kernels(self, measure: Measure) -> list[Kernel]:
        """Return the kernel of φ in each group's planes."""
        return [group.kernel(measure) for group in self._groups]

    def kernel(self, measure: Measure) -> Kernel:
        """Return the kernel of the mean of φ over the planes."""
        return Kernel.total(self.kernels(measure), self.planes.shares)


class _GroupStock:
    """The net stock of one group's planes. A booked launch that has not come lowers it, whatever else is ordered."""

    def __init__(
        self, instance: Instance, plane: Plane, turns: Array, line: Timeline, binned: Callable[[Array], Array] | None
    ) -> None:
        self.plane, self._turns, self._line, self._binned = plane, turns, line, binned
        self._to_come = still_to_come(instance, plane.group, line.nodes)

    def if_prompt(self, measure: Measure) -> Array:
        parts = (self.plane.position(_less(measure, count), self._line.nodes) for count in self._to_come)
        return np.asarray(sum(chance * part for chance, part in zip(self._to_come.values(), parts, strict=True)))

    def kernel(self, measure: Measure) -> Kernel:
        parts = [self._if_all_booked_have_come(_less(measure, count)) for count in self._to_come]
        return Kernel.total(parts, list(self._to_come.values()))

    def _if_all_booked_have_come(self, measure: Measure) -> Kernel:
        line, plane, cells = self._line, self.plane, len(self._line.middles)
        harm, place = np.zeros(len(line.node)), line.node * cells + line.cell
        if plane.family.q2:
            orders, since = self._due
            harm = orders * plane.for_want_of_an_order(measure, plane.family.r2, since)
        ways = [np.bincount(place, harm * late, len(line.nodes) * cells).reshape(-1, cells) for late in line.late]
        for number, first_harm in enumerate(self._harms_at_once(measure)):
            at = np.flatnonzero(first_harm)
            for way, late in zip(ways, line.late, strict=True):
                way[line.node[at], line.cell[at]] += first_harm[at] * _at_most(number, len(plane.at_once), late[at])
            harm = harm + first_harm
        from_parking = (self._binned(harm),) if self._binned else ()
        return Kernel(plane.position(measure, line.nodes), (*from_parking, np.hstack(ways)))

    @cached_property
    def _due(self) -> tuple[Array, Array]:
        return self.plane.due(self._line)

    def _harms_at_once(self, measure: Measure) -> Iterator[Array]:
        """Yield for each order of time 0 what it adds to φ if it has not come, by piece."""
        line, plane = self._line, self.plane
        for position, turn in zip(plane.at_once, self._turns, strict=True):
            yield (
                plane.for_want_of_an_order(measure, position, plane.since_time_0(line.nodes))[line.node]
                * turn[line.cell]
            )


def _less(measure: Measure, satellites: int) -> Measure:
    return lambda net: measure(net - satellites)


def _at_most(arrived: int, launches: int, late: Array) -> Array:
    """Return the chance that at most so many of some launches have come. Those of one instant do overtake each other.

    >>> _at_most(0, 2, np.array([0.5])), _at_most(1, 2, np.array([0.5]))
    (array([0.25]), array([0.75]))
    """
    terms = (float(math.comb(launches, k)) * (1 - late) ** k * late ** (launches - k) for k in range(arrived + 1))
    return np.asarray(sum(terms))
