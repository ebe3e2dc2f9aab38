"""The last year's service of a pool at best: a request that it meets comes as soon as from the nearest orbit."""

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.equations.parking.pool import Pool, not_held
from orbitspares.precompute.lifecycle.equations.parking.requests import Requests
from orbitspares.precompute.lifecycle.equations.plane import Measure
from orbitspares.precompute.lifecycle.equations.service import Services
from orbitspares.precompute.lifecycle.equations.stock import Kernel
from orbitspares.precompute.lifecycle.search.branching import Bounds
from orbitspares.precompute.lifecycle.search.pool_space import PoolPlans
from orbitspares.precompute.orbits import TRANSFER


class AtBest:
    """The bounds of one (s, r₁) that follow from the drift and the transfer."""

    def __init__(self, bounds: Bounds, space: PoolPlans, requests: Requests) -> None:
        self._bounds, self._space, self.requests, self._times = bounds, space, requests, requests.times
        self.services, self._kernels = cache(self._services), cache(requests.last_year.kernels)

    @cached_property
    def altitudes(self) -> dict[int, Array]:
        """For each number of orbits that may hold, the altitudes that may."""
        times, every = self._times, self._space.values("h_parking_km").astype(float)
        ways = {name: np.array([getattr(times.route(h), name) for h in every.tolist()]) for name in TRANSFER}
        is_within = self._bounds.keep_limits(ways | {"propellant_99_kg": ways.pop("propellant_kg")})
        every = every[np.broadcast_to(is_within, every.shape)]
        counts = self._space.values("n_parking").tolist() if len(every) else []
        if not counts:
            return {}
        late = np.array([[times.lateness(orbits, h)[0] for h in every.tolist()] for orbits in counts])
        if self.requests.r1 in self._space.dual_points:  # the auxiliary launcher may be the quicker channel
            late = np.minimum(late, times.soonest_launch)

        def by_lag(kernel: Kernel) -> Kernel:
            if_prompt, (from_parking, _) = kernel
            return Kernel(if_prompt, (from_parking.reshape(len(if_prompt), len(times.clock), -1).sum(axis=1),))

        may_hold = self._bounds.may_serve(self._reshaped(by_lag), (late,))
        return {orbits: every[own] for orbits, own in zip(counts, may_hold, strict=True) if own.any()}

    def _services(self, *orbits: int) -> Services:
        """Return those at best, with any of these numbers of orbits.

        A supply has the share of each moment's requests that are met, that never are, and then the launcher's.
        """
        late = np.min([self._times.lateness(n, h)[0] for n in orbits for h in self.altitudes[n].tolist()], axis=0)

        def by_moment(kernel: Kernel) -> Kernel:
            if_prompt, (from_parking, by_launch) = kernel
            by_lag = from_parking.reshape(len(if_prompt), -1, len(late))
            return Kernel(if_prompt, (by_lag @ late, by_lag.sum(axis=2), by_launch))

        return self._reshaped(by_moment)

    def _reshaped(self, reshape: Callable[[Kernel], Kernel]) -> Services:
        def kernels(measure: Measure) -> list[Kernel]:
            return list(map(reshape, self._kernels(measure)))

        return Services(self.requests.instance, self.requests.last_year, kernels)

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
