"""What the planes ask of the pool, for one (s, r₁), and what it does to a plane that a request is late."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.deployment import deployment_cost
from orbitspares.precompute.lifecycle.equations.ground import moments
from orbitspares.precompute.lifecycle.equations.parking.skipping import frequencies
from orbitspares.precompute.lifecycle.equations.parking.times import Pieces, PoolTimes
from orbitspares.precompute.lifecycle.equations.plane import Family, empty_slots
from orbitspares.precompute.lifecycle.equations.service import Services
from orbitspares.precompute.lifecycle.equations.stock import Kernel, Planes, Stock
from orbitspares.precompute.lifecycle.money import cargo_of, launched_on_day_one


class Paths(NamedTuple):
    """Requests that are Poisson with one of some means, which are indexed [path, edge]."""

    means: Array
    chances: Array
    shortfall: Array  # [edge]: by how much their variance is below that law's

    @classmethod
    def of(cls, mean: Array, variance: Array) -> "Paths":
        """Return those with this mean and variance: the mean plus z √(variance − mean), for z = 0 and ±√3."""
        excess = np.sqrt(np.maximum(variance - mean, 0))
        z, chances = ([-1, 0, 1], [1 / 6, 2 / 3, 1 / 6]) if excess.max() > 1e-4 else ([0], [1.0])
        means = np.maximum(mean + np.sqrt(3) * np.outer(z, excess), 0)
        return cls(np.maximum.accumulate(means, axis=1), np.array(chances), np.maximum(mean - variance, 0))


class Requests:
    """A plane takes one satellite for each loss beyond its first s − r₁ − 1.

    rate: the mean requests of all planes in each cell.
    paths: the requests by each edge.
    """

    def __init__(self, times: PoolTimes, plane_spares: int, r1: int) -> None:
        self.times, self.instance, self.plane_spares, self.r1 = times, times.instance, plane_spares, r1
        self._planes = Planes(self.instance, Family(plane_spares, r1, 1), is_served_from_parking=True)
        self.stock, self.last_year = self._stock_at(times.every_year), self._stock_at(times.last_year)
        self.services = Services(self.instance, self.stock)
        self._orders = self._planes.orders(times.line)
        self._mean, self._variance = moments(self._orders)
        self.rate: Array = np.maximum(np.diff(self._mean), 0)
        self.paths = Paths.of(self._mean, self._variance)
        self._draws: dict[int, tuple[Array, Array]] = {}

    def _stock_at(self, pieces: Pieces) -> Stock:
        return Stock(self._planes, pieces.line, from_parking=pieces.by_moment_and_lag)

    def launched(self, pool: Array) -> Array:
        """Return the satellites that fly on day one, with a pool of so many."""
        return launched_on_day_one(self.instance, self._in_one_orbit(pool))

    def day_one_cost(self, pool: Array) -> Array:
        """Return what those cost at least. Where launches are not shared, a pool in several orbits may cost more."""
        return deployment_cost(self.instance, cargo_of(self.instance, self._in_one_orbit(pool)))

    def _in_one_orbit(self, pool: Array) -> Columns:
        return {"plane_spares": np.array(self.plane_spares), "n_parking": np.array(1), "parked_spares": pool}

    @cached_property
    def years_in_planes(self) -> float:
        """The discounted years of all planes' positions."""
        return float(self.stock.if_prompt(lambda net: net) @ self.times.line.discounted)

    @cached_property
    def years_empty(self) -> Kernel:
        """The kernel of the discounted years of all empty slots."""
        planes = self.instance.constellation.planes
        return self.stock.kernel(empty_slots).weighted(planes * self.times.line.discounted[None])

    @cached_property
    def before_one(self) -> Paths:
        """The requests before one that is made now. Its own plane has made more than a plane does on average."""
        edges, weights, more_mean, more_variance = self.times.line.edges, [], [], []
        for plane, (law, planes) in zip(self._planes.each, self._orders, strict=False):
            rate, first, second = (plane.order_rate(plane.hits.at(edges), power) for power in range(3))
            own, square = (each / np.maximum(rate, 1e-30) for each in (first, second))
            mean, variance = moments([(law, 1)])
            weights.append(planes * np.maximum(np.gradient(mean), 1e-30))
            more_mean.append(own - mean)
            more_variance.append(square - own**2 - variance)
        mean, variance = (np.average(each, axis=0, weights=weights) for each in (more_mean, more_variance))
        return Paths.of(self._mean + mean, self._variance + variance)

    def draws(self, omega: Array) -> tuple[Array, Array]:
        """Return ln E exp(−iωX) by [path, moment, ω], and E exp(−iωJ) by [moment, ω], for a pool with no refills.

        A parked spare is looked at only when it is asked for. So a request takes spares until it finds a living one.
        X is the spares that have been taken, and J the dead ones that the next request takes.
        """
        times, turn = self.times, np.exp(-1j * omega)

        def dead_ones(clock: Array) -> Array:
            alive = times.alive(clock)[:, None]
            return np.asarray(alive / (1 - (1 - alive) * turn))

        so_far = np.diff(self.before_one.means)[:, None] * times.arrivals.if_prompt
        return so_far @ (turn * dead_ones(times.line.middles) - 1), dead_ones(times.clock)

    def draws_from(self, size: int) -> tuple[Array, Array, Array]:
        """Return the ω that tell whether a pool of a size has a spare, and `draws` at those. Pools share them."""
        omega = frequencies(max(self.most_draws, size))
        if len(omega) not in self._draws:
            self._draws = {len(omega): self.draws(omega)}
        return omega, *self._draws[len(omega)]

    @cached_property
    def most_draws(self) -> int:
        """A number that X + J hardly ever reaches."""
        requests, alive = np.diff(self.before_one.means[-1]), self.times.alive(self.times.line.middles)
        variance = requests @ ((2 - alive) / alive**2)
        return int(requests @ (1 / alive) + 8 * np.sqrt(variance) + 12 + 30 * (1 - alive[-1]) / alive[-1])

    def chance_empty(self, pool: Array) -> Array:
        """Return the chance that a pool with no refills has no spare for a request, with the moments on a last axis.

        pool: its spares on day one, for each moment or for all. Between whole numbers, the chance is linear.
        """
        table = self._empty_by_size
        whole, share = np.divmod(np.minimum(pool, table.shape[1] - 2), 1)
        low, high = (table[np.arange(len(table)), whole.astype(int) + more] for more in (0, 1))
        return np.asarray(low + share * (high - low))

    def worth_in_the_pool(self, launched: Array) -> Array:
        """Return how many parked spares of day one some newly launched satellites are worth, at each moment.

        The new ones meet the last requests before the moment. Each of those would have taken 1 / S parked spares.
        """
        times, asked = self.times, np.append(0, self.rate.cumsum()) + 1e-9 * np.arange(len(self.rate) + 1)
        taken = np.append(0, (np.diff(asked) / times.alive(times.line.middles)).cumsum())
        so_far = asked[times.moments]
        last = np.minimum(launched[..., None], so_far)
        for_each = (taken[times.moments] - np.interp(so_far - last, asked, taken)) / np.maximum(last, 1e-300)
        return np.asarray(launched[..., None] * times.alive(np.zeros(1)) * np.maximum(for_each, 1))

    def _for_the_certain_ones(self, omega: Array) -> Array:
        """Return a term of ln E exp(−iωX), by [moment, ω], that makes some of the requests certain.

        They are as many as the variance falls short of Poisson's. Those of time 0 are certain, and those for old
        satellites nearly so. One of time 0 does not come before itself, though the edge after it counts it.
        """
        turn, moments = np.exp(-1j * omega), self.times.moments
        is_at_once = (self.rate > 0.5) & (self.times.line.edges[:-1] < 0)
        itself = np.append(0, is_at_once) * (1 - np.append(is_at_once, 0) / 2) * (self.times.line.edges < 0)
        certain = self.before_one.shortfall[moments, None]
        whole, part = np.divmod(np.maximum(certain - itself[moments, None], 0), 1)
        return np.asarray(np.log(1 + part * (turn - 1)) - 1j * omega * whole + certain * (1 - turn))

    @cached_property
    def _empty_by_size(self) -> Array:
        size = 16 * (self.most_draws // 16 + 1)
        omega = 2 * np.pi * np.arange(size // 2 + 1) / size
        logs, dead_ones = self.draws(omega)
        if self.instance.is_from_today:
            logs = logs + self._for_the_certain_ones(omega)
        law = np.fft.irfft(np.tensordot(self.before_one.chances, np.exp(logs), 1) * dead_ones, size)
        # Without its rounding noise, a launcher that is never needed adds exactly nothing to a plan.
        return np.asarray(np.where(law > 1e-12, law, 0)[:, ::-1].cumsum(axis=1)[:, ::-1].clip(0, 1))
