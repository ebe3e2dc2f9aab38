"""Bounds on the service of pools with refills, whatever their ground stock.

When orders end, the whole pool has some position X. A request is never met once the draws since then reach it. Each
bound leaves the parked spares' later deaths out, which only makes it milder.
"""

from functools import lru_cache

import numpy as np

from orbitspares.precompute.columns import Array, take
from orbitspares.precompute.lifecycle.equations.demand import PoissonTable, poisson_table
from orbitspares.precompute.lifecycle.equations.parking.orbits import Orbits
from orbitspares.precompute.lifecycle.equations.parking.refills import RefilledPool
from orbitspares.precompute.lifecycle.equations.parking.skipping import (
    chances_of_stock,
    frequencies,
    skipped,
)
from orbitspares.precompute.lifecycle.equations.parking.times import FATES_IF_EMPTY
from orbitspares.precompute.lifecycle.search.at_best import AtBest
from orbitspares.precompute.lifecycle.search.branching import Bounds, least_passing
from orbitspares.precompute.poisson import reach, to_the_power

_LAST_MOMENTS = 10  # most pools fail by these alone, which take a third of the time
RULE = ("parked_spares", "k_r", "k_q")  # what tells two pools with as many orbits apart


@lru_cache(maxsize=4)
def _tails(table: PoissonTable) -> tuple[Array, Array]:
    """Return P(D ≥ x) by [mean, x], and the highest convex function of x below it."""
    tails = table.mass[::-1].cumsum(axis=0)[::-1].T.clip(0, 1)
    tails[:, -1] = 0
    slopes = (1 - tails[:, 1:]) / table.counts[1:]
    before_the_tangent = table.counts <= slopes.argmax(axis=1)[:, None]
    return tails, np.where(before_the_tangent, 1 - slopes.max(axis=1)[:, None] * table.counts, tails)


class RefillSieve:
    """The bounds of one (s, r₁). `edges` are those at which orders may end."""

    def __init__(self, bounds: Bounds, at_best: AtBest, last_orders: Array) -> None:
        self._bounds, self._at_best, self._requests = bounds, at_best, at_best.requests
        self._times, paths = self._requests.times, self._requests.paths.means
        self.edges = np.arange(self._times.last_edge(last_orders).max() + 1)
        # The fewest requests from each edge to each moment, rounded down to a table's grid.
        since = (paths[:, None, self._times.moments] - paths[:, self.edges, None]).min(axis=0)
        table = poisson_table(float(since.max()))
        self._since, (self._tails, self._convex) = table.place(since)[0], _tails(table)

    def least_mean_position(self, *orbits: int) -> Array:
        """Return for each edge what the mean of X must exceed, by Jensen's inequality."""

        def may_hold(edge: Array, position: Array) -> Array:
            never = self._convex[self._since[edge], position[:, None]]
            return self._bounds.may_serve(self._at_best.services(*orbits), (1 - never, never))

        highest = np.full_like(self.edges, self._convex.shape[1] - 1)
        least = least_passing(highest, may_hold)
        return np.where(least > highest, np.inf, least - 1)

    def least_ground_stock(self, orbits: int, sizes: Array) -> Array:
        """Return what a pool of each size needs on the ground if nothing is rebuilt. It is empty once that is gone."""
        requests = self._requests

        def may_hold(at: Array, stored: Array) -> Array:
            supply = requests.worth_in_the_pool(stored * requests.instance.primary.success_rate)
            never = requests.chance_empty(sizes[at, None] + supply)
            return self._bounds.may_serve(self._at_best.services(orbits), (1 - never, never))

        return least_passing(np.full_like(sizes, 2 * requests.most_draws), may_hold)

    def may_last(self, pools: Orbits, edge: Array) -> Array:
        """Return which pools may hold by the law of X, if every request that is met comes from the nearest orbit."""
        of_one = pools.position_at(edge[:, None])[:, :, 0]
        size = 16 * (pools.count * of_one.shape[-1] // 16 + 1)
        transform = self._requests.paths.chances @ to_the_power(np.fft.rfft(of_one, size), pools.count)
        law = np.fft.irfft(transform, size)[:, : self._tails.shape[1]]
        never = np.empty((len(edge), len(self._times.moments)))
        for each in np.unique(edge):
            never[edge == each] = law[edge == each] @ self._tails[self._since[each], : law.shape[1]].T
        return self._bounds.may_serve(self._at_best.services(pools.count), (1 - never, never))

    def may_come_soon(self, pools: Orbits, edge: Array) -> Array:
        """Return which pools may hold with the orbits that are skipped, if every refill has the shortest lead time."""
        altitudes = self._at_best.altitudes[pools.count]
        may_hold = self._serves_from(-_LAST_MOMENTS, pools, edge)
        if "propellant_kg" in self._times.instance.ceilings:  # the lowest orbits serve best, and run dry first
            for at in np.flatnonzero(may_hold.any(axis=0)):
                pool = RefilledPool(self._requests, pools.count, *(int(pools.pools[name][at]) for name in RULE))
                may_hold[:, at] &= np.isin(altitudes, self._at_best.within_limits(pool))
        if len(kept := np.flatnonzero(may_hold.any(axis=0))):
            left = Orbits(self._requests, pools.count, take(pools.pools, kept))
            may_hold[:, kept] &= self._serves_from(0, left, edge[kept])
        return np.asarray(may_hold.any(axis=0))

    def _serves_from(self, start: int, pools: Orbits, edge: Array) -> Array:
        """Return that by [altitude, pool], if before one of the moments the nearest orbit always has stock."""
        times, paths, orbits = self._times, self._requests.paths, pools.count
        moments, latest = times.moments[start:], times.latest_refill[start:]
        ends, end_at = np.unique(edge, return_inverse=True)
        cuts = np.minimum(ends[:, None], latest)
        since = np.moveaxis(paths.means[:, None, moments] - paths.means[:, cuts], 0, 1)[..., None]
        position = pools.position_at(cuts[end_at])
        omega = frequencies(max(orbits * position.shape[-1], reach(float(since.max()))))
        turns = np.exp(1j * np.outer(np.arange(position.shape[-1]), omega))
        draws = np.exp(since / orbits * (np.exp(-1j * omega) - 1))
        p = chances_of_stock((position @ turns.view(float)).view(complex) * draws[end_at], omega, orbits)
        skips, empty = np.stack([*paths.chances @ skipped(p)], axis=-1), 1 - paths.chances @ p[-1]
        never = empty * (latest >= edge[:, None])
        fates = np.tile(np.eye(orbits + FATES_IF_EMPTY)[0], (len(edge), len(times.moments), 1))
        fates[:, start:] = np.dstack([skips, empty - never, np.zeros_like(never), never])
        late = times.late_by_altitude(fates, self._at_best.altitudes[orbits])
        return self._bounds.may_serve(self._requests.services, (late,))
