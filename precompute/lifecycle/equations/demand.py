"""A plane's losses over a life: Poisson, with mean

    Λ(t) = d (N + s) + [N M(t) + ∫₀ᵗ s̄(u) dH(α u)] / (1 − d)

The first term takes no time. So the *clock* starts at −1, runs through those losses, and from 0 on counts years.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orbitspares.instances.lives import Life
from orbitspares.instances.schema import Instance, life_of
from orbitspares.precompute.columns import Array
from orbitspares.precompute.poisson import mass, reach

_STEPS = 360
_TABLE_POINTS = 400


class Losses(NamedTuple):
    """Λ, on a grid of the clock."""

    clock: Array
    mean: Array

    def at(self, clock: Array) -> Array:
        """Return Λ."""
        return np.asarray(np.interp(clock, self.clock, self.mean))

    @property
    def total(self) -> float:
        """Λ at the end."""
        return float(self.mean[-1])


@lru_cache(maxsize=16)
def renewals(life: Life, years: int) -> tuple[Array, Array]:
    """Return a grid of years, and on it M(t): the mean failures of one slot whose satellite is replaced at once.

    It solves M(t) = F(t) + ∫₀ᵗ F(t − u) dM(u) by Xie's midpoint rule. The grid is finer near 0, where F may be steep.
    """
    even = np.linspace(0, years, _STEPS + 1)
    grid = np.union1d(even, [*np.arange(years), *(even[4] * 0.7 ** np.arange(1, 20))])
    if len(life.rates) == 1:
        return grid, life.rates[0] * grid

    def failed(age: Array) -> Array:
        return np.asarray(-np.expm1(-life.hazard_at(age)))

    first, between, steps = failed(even), failed(even[1:] - even[1] / 2), np.zeros(_STEPS)
    for at in range(_STEPS):
        earlier = between[at:0:-1] @ steps[:at]
        steps[at] = (first[at + 1] + earlier - steps[:at].sum()) / (1 - between[0])
    return grid, failed(grid) + np.interp(grid, even, np.append(0, steps.cumsum()) - first)


def losses(instance: Instance, plane_spares: int, usual_stock: float = 0.0) -> Losses:
    """Return Λ. The mean stock s̄ is E max(s − D₀, `usual_stock`), where D₀ leaves the spares' deaths out."""
    life, slots = life_of(instance), instance.constellation.satellites_per_plane
    grid, failures = renewals(life, instance.years)
    dead, ageing = life.dead_on_arrival, instance.satellite.spare_ageing
    mean = dead * (slots + plane_spares) + slots * failures / (1 - dead)
    if ageing:
        counts = np.arange(plane_spares)
        stock = usual_stock + np.maximum(plane_spares - counts - usual_stock, 0) @ mass(counts, mean)
        deaths = (stock[1:] + stock[:-1]) / 2 * np.diff(life.hazard_at(ageing * grid))
        mean = mean + np.append(0, deaths.cumsum()) / (1 - dead)
    return Losses(np.append(-1, grid), np.append(0, mean))


class PoissonTable:
    """P(D = k) on a grid of means, from which any function of Poisson losses is read by interpolation."""

    def __init__(self, highest_mean: float) -> None:
        self.counts = np.arange(reach(highest_mean))
        self._step = math.sqrt(highest_mean) / _TABLE_POINTS  # even in the root, and so finer near 0
        self._mass = mass(self.counts, (self._step * np.arange(_TABLE_POINTS + 2)) ** 2)

    def expected(self, values: Array, mean: Array) -> Array:
        """Return E values[D]. `values` has `counts` on its last axis, and the result has `mean` there."""
        table = values @ self._mass
        below = (np.sqrt(np.maximum(mean, 0)) / self._step).astype(np.intp)
        share = (mean / self._step**2 - below**2) / (2 * below + 1)
        return np.asarray(table.take(below, axis=-1) + share * np.diff(table).take(below, axis=-1))


def poisson_table(highest_mean: float) -> PoissonTable:
    """Return a table that reaches a mean. Similar means share one."""
    return _table(math.ceil(2 * math.log2(max(highest_mean, 1e-6))))


@lru_cache(maxsize=8)
def _table(half_doublings: int) -> PoissonTable:
    return PoissonTable(2 ** (half_doublings / 2))
