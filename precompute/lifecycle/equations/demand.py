"""A plane's losses over a life.

A dead satellite cannot die again, so the rate of loss follows the net stock x. A plane has

    N + min(x, 0) + ρ max(x, 0)

satellites *at risk*, where a spare counts as the share ρ of a working one. Each of those takes the *hazard* θ(t).
The satellites that are dead on day one take no time. So the *clock* starts at −1, runs through those losses, and from
0 on counts years.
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
    """A mean that grows with time, on a grid of the clock."""

    clock: Array
    mean: Array

    def at(self, clock: Array) -> Array:
        """Return the mean."""
        return np.asarray(np.interp(clock, self.clock, self.mean))

    def times(self, factor: float) -> "Losses":
        """Return a multiple of it."""
        return Losses(self.clock, factor * self.mean)

    @property
    def total(self) -> float:
        """The mean at the end."""
        return float(self.mean[-1])


class Risk(NamedTuple):
    """How many of a plane's satellites can fail."""

    slots: int
    of_a_spare: float  # ρ

    def at(self, net: Array | float) -> Array:
        """Return the satellites at risk.

        >>> Risk(4, 0.5).at(np.array([2, 0, -1, -5])).tolist()
        [5.0, 4.0, 3.0, 0.0]
        """
        return np.asarray(np.maximum(self.slots + np.minimum(net, 0), 0) + self.of_a_spare * np.maximum(net, 0))


@lru_cache(maxsize=16)
def renewals(life: Life, years: int, ageing: float = 0.0) -> tuple[Array, Array]:
    """Return a grid of years, and on it M(t): the mean failures of one slot whose satellite is replaced at once.

    A replacement of time u has the age `ageing` · u, and fails by t with chance F_u(t). This solves
    M(t) = F₀(t) + ∫₀ᵗ F_u(t) dM(u) by Xie's midpoint rule. The grid is finer near 0, where F may be steep.
    """
    even = np.linspace(0, years, _STEPS + 1)
    grid = np.union1d(even, [*np.arange(years), *(even[4] * 0.7 ** np.arange(1, 20))])
    if len(life.rates) == 1:
        return grid, life.rates[0] * grid

    def failed(by: Array, since: Array | float = 0.0) -> Array:
        age = np.asarray(ageing * since)
        return np.asarray(-np.expm1(life.hazard_at(age) - life.hazard_at(age + np.maximum(by - since, 0))))

    first, later, steps = failed(even), failed(even[1:, None], even[1:] - even[1] / 2), np.zeros(_STEPS)
    for at in range(_STEPS):
        steps[at] = (first[at + 1] + later[at, :at] @ steps[:at] - steps[:at].sum()) / max(1 - later[at, at], 1e-9)
    return grid, failed(grid) + np.interp(grid, even, np.append(0, steps.cumsum()) - first)


def hazard(
    instance: Instance,
    plane_spares: int,
    usual_stock: float,
    arrivals: list[tuple[int, float]],
    *,
    is_launched_to: bool,
) -> tuple[Risk, Losses]:
    """Return ρ and θ, for a plane that keeps about so many spares once those of day one are used.

    arrivals: the satellites and the years of each launch that is on its way at time 0. Some of those arrive dead.
    is_launched_to: whether it gets new satellites, some of them dead. If not, all that it uses flew on day one.
    """
    life, slots = life_of(instance), instance.constellation.satellites_per_plane
    ageing = instance.satellite.spare_ageing
    grid, failures = renewals(life, instance.years, ageing)
    if is_launched_to:
        aged = min(max(plane_spares, 0) / max(slots * failures[-1], 1e-300), 1)
        failures = aged * failures + (1 - aged) * renewals(life, instance.years)[1]
    waiting = life.hazard_at(ageing * grid)
    risk = Risk(slots, float(waiting[-1] / failures[-1]) if failures[-1] else 0.0)
    # Where a spare's hazard is not in proportion to a slot's, θ keeps the rate right at the mean stock.
    stock = np.maximum(plane_spares - slots * failures[1:], usual_stock)
    steps = (slots * np.diff(failures) + stock * np.diff(waiting)) / risk.at(stock)
    dead = life.dead_on_arrival
    on_day_one = 0 if instance.is_from_today else -math.log1p(-dead) * (slots + plane_spares) / risk.at(plane_spares)
    later = np.append(0, steps.cumsum()) / (1 - dead * is_launched_to)
    later += sum(dead * count * (grid > years) for count, years in arrivals) / risk.at(max(plane_spares, usual_stock))
    return risk, Losses(np.append(-1, grid), np.append(0, on_day_one + later))


def after_hits(chances: Array) -> Array:
    """Return the law of the losses after each number of *hits*, indexed [hits, losses].

    Hits come as Poisson at the highest rate of loss. After j losses, a hit is a loss with `chances[j]`.

    >>> after_hits(np.array([1, 0.5, 0])).tolist()
    [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.5, 0.5]]
    """
    law = np.zeros((len(chances), len(chances)))
    law[0, 0] = 1
    for hits in range(1, len(chances)):
        lost = law[hits - 1] * chances
        law[hits] = law[hits - 1] - lost
        law[hits, 1:] += lost[:-1]
    return law


@lru_cache(maxsize=256)
def falling_from(net: int, risk: Risk, top: int, hits: int) -> Array:
    """Return `after_hits` for a plane that gets nothing, with hits at the rate of the net stock `top`."""
    return after_hits(risk.at(net - np.arange(hits)) / risk.at(top))


class PoissonTable:
    """P(D = k) on a grid of means, from which any function of Poisson losses is read by interpolation.

    The grid is even in the root of the mean, by `step`, and so finer near 0.
    """

    def __init__(self, highest_mean: float, step: float) -> None:
        self.counts, self._step = np.arange(reach(highest_mean)), step
        self.means = (step * np.arange(math.ceil(math.sqrt(highest_mean) / step) + 2)) ** 2
        self.mass = mass(self.counts, self.means)

    def place(self, mean: Array) -> tuple[Array, Array]:
        """Return the point of the grid below each mean, and how far the mean is on the way to the next."""
        below = (np.sqrt(np.maximum(mean, 0)) / self._step).astype(np.intp)
        return below, (mean / self._step**2 - below**2) / (2 * below + 1)

    def expected(self, values: Array, mean: Array) -> Array:
        """Return E values[D], for each mean. If `values` has several rows, each goes with one row of `mean`."""
        table, (below, share) = values @ self.mass, self.place(mean)
        if values.ndim > 1:
            below += np.arange(0, table.size, table.shape[1]).reshape(-1, *[1] * (mean.ndim - 1))
        low = table.take(below)
        return np.asarray(low + share * (table.take(below + 1) - low))

    def law(self, mean: Array) -> Array:
        """Return P(D = k), with k on a further axis. It is exact, so that losses add up however their time is cut."""
        return np.asarray(mass(self.counts, mean.ravel()).T.reshape(*mean.shape, -1))


def poisson_table(highest_mean: float, step: float | None = None) -> PoissonTable:
    """Return a table that reaches a mean. Similar means share one. With a `step`, all tables give the same values."""
    top = 2 ** (math.ceil(2 * math.log2(max(highest_mean, 1e-6))) / 2)
    return _table(top, step or math.sqrt(top) / _TABLE_POINTS)


_table = lru_cache(maxsize=32)(PoissonTable)
