"""One plane under one rule (r, q): its losses, its orders, and what it does to the plane that an order is late."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.equations.ageing import aged_losses
from orbitspares.precompute.lifecycle.equations.demand import (
    Losses,
    Risk,
    after_hits,
    falling_from,
    hazard,
    poisson_table,
)
from orbitspares.precompute.lifecycle.equations.groups import Group
from orbitspares.precompute.lifecycle.equations.timeline import Timeline
from orbitspares.precompute.poisson import mass

FAMILY = ("plane_spares", "r2", "q2")
Measure = Callable[[Array], Array]  # a function φ of the net stock


class Family(NamedTuple):
    """The plans that differ only in what they build, and in their last order. With q2 = 0, they order nothing."""

    plane_spares: int
    r2: int = 0
    q2: int = 0

    @property
    def usual_stock(self) -> float:
        """A plane's mean position, once it orders."""
        return self.r2 + (self.q2 + 1) / 2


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
    """Each of a group's planes, if its satellites are as good as new at time 0.

    Its losses are a chain: *hits* come as Poisson, and each is a loss with a chance that follows from those before it.

    at_once: the positions at which it orders at time 0. Its other methods leave those orders out.
    hits: their mean by each time of the clock.
    """

    def __init__(self, instance: Instance, family: Family, group: Group, *, is_launched_to: bool) -> None:
        (spares, r, q), self._instance, self.family, self.group = family, instance, family, group
        self.at_once = range(spares + group.position, r + 1, q) if q else range(0)
        self._start = spares + group.position + q * len(self.at_once)
        self._risk, self._hazard, self.hits = self._demand(is_launched_to=is_launched_to)
        self._table = poisson_table(self.hits.total)
        losses = self._table.counts
        self._orders = np.maximum((losses - (self._start - r)) // q + 1, 0) if q else np.zeros_like(losses)
        self._position = self._start - losses + q * self._orders
        self._chances = self._chance_of_a_loss(is_launched_to=is_launched_to)
        self._losses = after_hits(self._chances)

    def _demand(self, *, is_launched_to: bool) -> tuple[Risk, Losses, Losses]:
        """Return ρ, θ and the hits."""
        instance, (spares, _, q), year = self._instance, self.family, self._instance.problem.weeks_per_year
        usual_stock = max(self.family.usual_stock, 0) if q else 0.0
        coming = [*self.group.booked, *[(q, instance.auxiliary.processing)] * len(self.at_once) * is_launched_to]
        arrivals = [(count, (weeks + instance.auxiliary.mean_wait) / year) for count, weeks in coming]
        risk, theta = hazard(instance, spares + self.group.net, usual_stock, arrivals, is_launched_to=is_launched_to)
        return risk, theta, theta.times(float(risk.at(self._top)))

    @property
    def _top(self) -> int:
        return max(self._start, self.family.r2 + self.family.q2, 0)

    def _chance_of_a_loss(self, *, is_launched_to: bool) -> Array:
        """θ counts the satellites that arrive dead. From today, a plane has none of those before its first order."""
        dead = self._instance.satellite.dead_on_arrival * is_launched_to * self._instance.is_from_today
        return np.asarray(self._risk.at(self._position) / self._risk.at(self._top) * (1 - dead * (self._orders == 0)))

    def orders(self, clock: Array) -> Array:
        """Return the chance that j orders are due by each time, indexed [time, j]."""
        by_hits = np.add.reduceat(self._losses, np.flatnonzero(np.diff(self._orders, prepend=-1)), axis=1)
        return np.asarray(mass(self._table.counts, self.hits.at(clock)).T @ by_hits)

    def shortage_on_day_one(self) -> float:
        """Return the mean slots that the satellites which are dead on reaching orbit leave empty."""
        return float(self._expected(np.maximum(self._table.counts - self._start, 0), self.hits.at(np.zeros(1)))[0])

    def failing(self, line: Timeline) -> Array:
        """Return the failures of one slot that each node stands for, indexed [year, node]."""
        return line.failing

    def position(self, measure: Measure, clock: Array) -> Array:
        """Return E φ(Z)."""
        return self._expected(measure(self._position), self.hits.at(clock))

    def order_rate(self, hits: Array, power: int = 0) -> Array:
        """Return f, for each hit. An order counts as a `power` of the number of orders before it."""
        return self._expected(self._chance_of_an_order * self._orders**power, hits)

    @property
    def _chance_of_an_order(self) -> Array:
        return np.asarray(np.diff(self._orders, append=self._orders[-1]) * self._chances)

    def due(self, line: Timeline) -> tuple[Array, Array]:
        """Return the orders that are due in each piece, and the hazard from then to its node."""
        starts, ends = self.hits.at(line.starts), self.hits.at(line.ends)
        since = self._hazard.at(line.nodes)[line.node] - (self._hazard.at(line.starts) + self._hazard.at(line.ends)) / 2
        return self.order_rate((starts + ends) / 2) * (ends - starts), since

    def since_time_0(self, clock: Array) -> Array:
        """Return the hazard that has passed."""
        return self._hazard.at(clock)

    def for_want_of_an_order(self, measure: Measure, position: int, since: Array) -> Array:
        """Return V(x) − V(x + q), for an order that was placed at the position x."""
        q, top = self.family.q2, max(self.family.r2 + self.family.q2, 0)
        table = poisson_table(max(self.hits.total, float(self._risk.at(top)) * self._hazard.total))
        without, with_it = (
            falling_from(x, self._risk, top, len(table.counts)) @ measure(x - table.counts)
            for x in (position, position + q)
        )
        return table.expected(without - with_it, self._risk.at(top) * since)

    def _expected(self, by_losses: Array, hits: Array) -> Array:
        return self._table.expected(self._losses @ by_losses, hits)


class AgedPlane(Plane):
    """A plane whose satellites have aged. Its chain has the mean and the variance of `aged_losses`."""

    def __init__(self, instance: Instance, family: Family, group: Group, *, is_launched_to: bool) -> None:
        usual_stock = round(family.usual_stock) if family.q2 else None
        dead = instance.satellite.dead_on_arrival * (is_launched_to or not family.q2)
        is_served_from_parking = family.q2 and not is_launched_to
        parked = sum(instance.today.parked) / instance.constellation.planes if is_served_from_parking else 0.0
        self._aged = aged_losses(instance, group, usual_stock, dead, parked)
        super().__init__(instance, family, group, is_launched_to=is_launched_to)
        mean_losses = self._losses @ self._table.counts @ self._table.mass
        self.hits = self.hits._replace(mean=np.interp(self._aged.losses.mean, mean_losses[:-1], self._table.means[:-1]))

    def _demand(self, *, is_launched_to: bool) -> tuple[Risk, Losses, Losses]:
        """The hits are a first guess, which sizes the table."""
        slots, (clock, mean) = self._instance.constellation.satellites_per_plane, self._aged.losses
        at_risk = max(slots + min(self.family.usual_stock, 0), 1)
        hits = np.append(0, (np.diff(mean) / self._aged.pace(mean[1:])).cumsum())
        return Risk(slots, 0.0), self._aged.losses.times(1 / at_risk), Losses(clock, 1.1 * hits)

    def _chance_of_a_loss(self, *, is_launched_to: bool) -> Array:
        has_satellites = self._position > -self._risk.slots
        return np.asarray(self._aged.pace(self._table.counts) * has_satellites)

    def failing(self, line: Timeline) -> Array:
        return np.asarray((line.in_year > 0) * np.diff(self._aged.losses.at(line.spans)) / self._risk.slots)

    def due(self, line: Timeline) -> tuple[Array, Array]:
        """A plane that orders has lost more than the mean one, and so goes on at a lower rate."""
        (orders, since), hits = super().due(line), self.hits.at((line.starts + line.ends) / 2)
        afterwards = self._expected(self._chance_of_an_order * np.append(self._chances[1:], 0), hits)
        at_the_mean = self.order_rate(hits) * self._expected(self._chances, hits)
        return orders, since * (afterwards / np.maximum(at_the_mean, 1e-300)).clip(0, 1)
