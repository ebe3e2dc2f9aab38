"""A pool that is filled on day one only. Once it is empty, a request goes to the auxiliary launcher, if any."""

from functools import cached_property

import numpy as np

from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.auxiliary import AuxiliaryLaunches, Launched
from orbitspares.precompute.lifecycle.equations.parking.pool import Parked, Pool
from orbitspares.precompute.lifecycle.equations.parking.requests import Requests
from orbitspares.precompute.lifecycle.equations.parking.skipping import chances_of_stock, skipped
from orbitspares.precompute.lifecycle.equations.parking.times import FATES_IF_EMPTY
from orbitspares.precompute.lifecycle.equations.rows import plans_of, priced
from orbitspares.precompute.lifecycle.equations.stock import Supply
from orbitspares.precompute.lifecycle.money import years_left
from orbitspares.precompute.lifecycle.requirements import LONGER_WAITS


def loads_for_a_request(requests: Requests) -> float:
    """Return the mean launches that it takes to bring one living satellite to a plane."""
    return 1 / requests.instance.auxiliary.success_rate / (1 - requests.instance.satellite.dead_on_arrival)


def beyond_the_ground(requests: Requests, size: Array | int, stored: Array) -> Array:
    """Return the chance that a request of each cell finds the pool empty, and the ground stock gone too."""
    supply = size + requests.worth_in_the_pool(stored * requests.instance.auxiliary.success_rate)
    return np.asarray(requests.chance_empty(supply) @ requests.times.to_cells)


class Overflow:
    """The loads that the requests which find the pool empty ask for. The ground stock fills the first of them."""

    def __init__(self, requests: Requests, size: int) -> None:
        self._requests, self._size = requests, size
        self.mean = self._beyond(np.array(0))

    def from_stock(self, stored: Array) -> Array:
        """Return E min(L, G), indexed [G, edge]."""
        return np.asarray(self.mean - self._beyond(stored))

    def _beyond(self, stored: Array) -> Array:
        requests = self._requests
        loads = beyond_the_ground(requests, self._size, stored) * requests.rate * loads_for_a_request(requests)
        return np.asarray(np.insert(loads.cumsum(axis=-1), 0, 0, axis=-1))


def by_launch(empty: Array, ways_late: Array) -> Array:
    """Return the auxiliary launcher's supply, if it gets only the requests of each cell that find the pool empty."""
    return np.asarray(np.tile(empty, ways_late.shape[-1] // empty.shape[-1]) * ways_late)


class DayOnePool(Pool):
    """Its plans with a last order of 0 use no auxiliary launch."""

    _last_lining_up = 0.5  # the other orbits are empty by then

    def __init__(self, requests: Requests, orbits: int, parked_spares: int) -> None:
        super().__init__(requests, orbits, parked_spares)
        times = requests.times
        self.empty = requests.chance_empty(np.array([self.size]))
        self.transfers = requests.rate * (1 - self.empty @ times.to_cells)
        self._launches = AuxiliaryLaunches(self._instance, times.line, 1, Overflow(requests, self.size))
        # The mean stock at each edge. A transfer takes the place of 1 / S spares of day one.
        taken = np.append(0, (self.transfers / times.alive(times.line.middles)).cumsum())
        self._stock = times.alive(times.line.edges) * np.maximum(self.size - taken, 0)

    def fates(self, plans: Columns) -> tuple[Array, Supply]:
        return self._skipping[None], self.by_launch(plans)

    def floors(self, plans: Columns, least_by_altitude: float) -> Columns:
        """Return floors on some plans' metrics, for a pool of this size in any orbits."""
        (discounted, counts), _ = self._launched(plans)
        held = discounted._replace(years_in_orbit=self.requests.years_in_planes + discounted.years_in_orbit)
        in_one_orbit = {"plane_spares": self.requests.plane_spares, "n_parking": 1, "parked_spares": self.size}
        own = plans_of(in_one_orbit, plans["ground_spares"], plans["last_order_year"])
        rows = priced(self._instance, own, held, counts)
        rows["lifecycle_musd"] = rows["lifecycle_musd"] + least_by_altitude
        del rows["spares_musd"], rows["holding_musd"]  # they lack what the altitude adds
        return rows

    def by_launch(self, plans: Columns) -> Supply:
        """Return the supply of the auxiliary launcher."""
        return (by_launch(self.empty @ self._times.to_cells, self._launches.supply(plans)),)

    @cached_property
    def _skipping(self) -> Array:
        omega, logs, dead_ones = self.requests.draws_from(self.size)
        stocks = np.array(self._instance.today.parked or [self.size // self.orbits] * self.orbits)
        in_a_row = np.cumsum([np.roll(stocks, -k) for k in range(self.orbits)], axis=0)  # by [k, the first orbit]
        at_first = np.exp(1j * in_a_row[:, : 1 if np.ptp(stocks) == 0 else None, None] * omega).mean(axis=1)
        p = chances_of_stock(np.exp(logs / self.orbits), omega, self.orbits, dead_ones, at_first)
        skips = np.tensordot(np.maximum(skipped(p), 1e-30), self.requests.before_one.chances, (1, 0)).T
        # They sum to the chance of stock in the whole pool, but for rounding. The bounds need that exactly.
        return np.pad(skips * ((1 - self.empty) / skips.sum(axis=1))[:, None], ((0, 0), (0, FATES_IF_EMPTY)))

    def _launched(self, plans: Columns) -> tuple[Launched, Parked]:
        instance, times = self._instance, self._times
        (discounted, counts), edges = self._launches.launched(plans), np.maximum(times.line.edges, 0)
        stock = (self._stock[1:] + self._stock[:-1]) / 2
        parked = Parked(stock @ np.diff(edges), -stock @ np.diff(years_left(instance, edges)), self.size)
        owed = (self.requests.rate - self.transfers) @ times.years_left
        arrived = discounted.years_in_orbit * (1 - instance.satellite.dead_on_arrival)
        return Launched(discounted._replace(years_in_orbit=parked.discounted_years - owed + arrived), counts), parked

    @property
    def longest_wait(self) -> float:
        return float(np.interp(-LONGER_WAITS, -self._stock / self.size, np.maximum(self._times.line.edges, 0)))
