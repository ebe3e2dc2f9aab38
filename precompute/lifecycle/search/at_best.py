"""The service of a pool at best: a request that it meets comes as soon as from the nearest orbit."""

from functools import cache, cached_property

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.equations.parking.pool import Pool, not_held
from orbitspares.precompute.lifecycle.equations.parking.requests import PoolStock, Requests
from orbitspares.precompute.lifecycle.equations.plane import Kernel, Measure
from orbitspares.precompute.lifecycle.equations.service import Services
from orbitspares.precompute.lifecycle.search.branching import Bounds
from orbitspares.precompute.lifecycle.search.pool_space import PoolPlans
from orbitspares.precompute.orbits import TRANSFER


class _Nearest:
    """A plane's stock if the pool meets a request from the nearest orbit, or never.

    Its supply has three channels: each moment's requests that are met, those that never are, and auxiliary launches.
    """

    def __init__(self, stock: PoolStock, late: Array) -> None:
        self._stock, self._late, self.plane, self.timeline = stock, late, stock.plane, stock.timeline

    def kernel(self, measure: Measure) -> Kernel:
        if_prompt, (from_parking, by_launch) = self._stock.kernel(measure)
        by_lag = from_parking.reshape(len(if_prompt), -1, len(self._late))
        return Kernel(if_prompt, (by_lag @ self._late, by_lag.sum(axis=2), by_launch))


class AtBest:
    """The bounds of one (s, r₁) that follow from the drift and the transfer."""

    def __init__(self, bounds: Bounds, space: PoolPlans, requests: Requests) -> None:
        self._bounds, self._space, self.requests, self._times = bounds, space, requests, requests.times
        self.services = cache(self._services)

    @cached_property
    def altitudes(self) -> dict[int, Array]:
        """For each number of orbits that may hold, the altitudes that may."""
        times, every = self._times, self._space.values("h_parking_km").astype(float)
        ways = {name: np.array([getattr(times.route(h), name) for h in every.tolist()]) for name in TRANSFER}
        is_within = self._bounds.keep_limits(ways | {"propellant_99_kg": ways.pop("propellant_kg")})
        every, found = every[np.broadcast_to(is_within, every.shape)], {}
        if not len(every):
            return {}
        for orbits in self._space.values("n_parking").tolist():
            late = np.array([times.lateness(orbits, h)[0] for h in every.tolist()])
            if self.requests.r1 in self._space.dual_points:  # the auxiliary launcher may be the quicker channel
                late = np.minimum(late, times.soonest_launch)
            may_hold = self._bounds.may_serve(self.requests.services, (np.tile(late, len(times.clock)),))
            if may_hold.any():
                found[orbits] = every[may_hold]
        return found

    def _services(self, *orbits: int) -> Services:
        """Return the services at best, with any of these numbers of orbits."""
        late = [self._times.lateness(count, h)[0] for count in orbits for h in self.altitudes[count].tolist()]
        return Services(self.requests.instance, _Nearest(self.requests.stock, np.min(late, axis=0)))

    def within_limits(self, pool: Pool) -> Array:
        """Return the altitudes at which a pool may hold, and its spares keep the limit on propellant."""
        every = self.altitudes[pool.orbits]
        return np.asarray(every[np.broadcast_to(self._bounds.keep_limits(pool.routes(every)), every.shape)])

    def least_by_altitude(self, transfers: Array, *orbits: int) -> float:
        """Return the least that the transfers of each cell add to the cost: fuel, less the holding that they save."""
        return float(min((self._by_altitude[count] @ transfers).min() for count in orbits or self.altitudes))

    @cached_property
    def _by_altitude(self) -> dict[int, Array]:
        costs, found = self.requests.instance.costs, {}
        for orbits, every in self.altitudes.items():
            fuel = np.outer([self._times.route(h).propellant_kg for h in every.tolist()], self._times.discount)
            years_saved = not_held(self.requests, orbits, every)
            found[orbits] = costs.fuel_musd_per_kg * fuel - costs.holding_musd_per_year * years_saved
        return found
