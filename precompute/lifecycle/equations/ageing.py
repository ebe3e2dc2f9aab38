"""The losses of a plane whose satellites have aged already.

An old satellite fails only once, and a young one takes its place. So those losses vary less than Poisson's law says,
and each lowers the rate of the next.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orbitspares.instances.schema import Instance, life_of
from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.equations.demand import Losses
from orbitspares.precompute.lifecycle.equations.groups import Group
from orbitspares.precompute.lifecycle.fleet import parked_age
from orbitspares.precompute.poisson import mass, reach

_STEPS = 90
_MOST_ROUNDS, _SETTLED = 50, 1e-3  # each round adds the failures of one more generation of replacements
_SLOWEST = 0.15  # however many satellites a plane has lost, it keeps this share of its first rate


class AgedLosses(NamedTuple):
    """The mean losses by each time, and by how much their variance falls short of that mean."""

    losses: Losses
    shortfall: Array

    def pace(self, lost: Array) -> Array:
        """Return w(j): the rate of loss after j losses, as a share of that after none.

        A chain with those rates has the variance V at the mean M if d ln w = (dV − dM) / 2V. Beyond the last mean, w
        goes on in a straight line, as it does for the binomial law.
        """
        mean = self.losses.mean
        variance = np.maximum((mean - self.shortfall)[1:] + (mean - self.shortfall)[:-1], 1e-12) / 2
        known = np.exp(-np.append(0, (np.diff(self.shortfall) / variance / 2).cumsum()))
        span = min(mean[-1], 1.0)
        slope = (known[-1] - np.interp(mean[-1] - span, mean, known)) / max(span, 1e-12)
        return np.asarray(np.maximum(np.interp(lost, mean, known) + slope * np.maximum(lost - mean[-1], 0), _SLOWEST))


class _Chances(NamedTuple):
    """The chances to have failed by each time t of a grid. A step u is the time between two of its points."""

    grid: Array
    working: Array  # [satellite, t]
    waiting: Array  # [spare, t], if it never goes to work
    more_at_work: Array  # [spare, t, u]: what it adds to go to work in the step u
    new: Array  # [t, u], of a satellite that is new in the step u
    parked: Array  # [t, u], of one that is parked today, and comes alive in the step u


@lru_cache(maxsize=64)
def _chances(instance: Instance, ages: tuple[float, ...]) -> _Chances:
    life, slots, ageing = (
        life_of(instance),
        instance.constellation.satellites_per_plane,
        instance.satellite.spare_ageing,
    )
    grid = np.linspace(0, instance.years, _STEPS + 1)
    at_work = np.maximum(grid[:, None] - (grid[1:] + grid[:-1]) / 2, 0)

    def failed(age: Array, aged_by: Array) -> Array:
        return np.asarray(-np.expm1(life.hazard_at(age) - life.hazard_at(age + aged_by)))

    spares = np.array(ages[slots:])[:, None]
    waiting = failed(spares, ageing * grid)
    if_at_work = failed(spares[..., None], ageing * grid[:, None] + (1 - ageing) * at_work)
    working, new = failed(np.array(ages[:slots])[:, None], grid), failed(np.zeros(1), at_work)
    parked = failed(parked_age(instance) + ageing * (grid[1:] + grid[:-1]) / 2, at_work)
    return _Chances(grid, working, waiting, if_at_work - waiting[..., None], new, parked)


@lru_cache(maxsize=1024)
def aged_losses(
    instance: Instance, group: Group, usual_stock: int | None, dead_on_arrival: float, parked: float = 0.0
) -> AgedLosses:
    """Return the losses of a plane that keeps about this net stock once its spares are used, or else orders nothing.

    Spare k goes to work at the plane's loss number k. Those that come later are new, and age as spares while they wait.
    But the first `parked` of those are from today's parking orbits, and so have aged.
    """
    chances, ageing, year = (
        _chances(instance, group.ages),
        instance.satellite.spare_ageing,
        instance.problem.weeks_per_year,
    )
    grid, lead = chances.grid, instance.auxiliary.mean_lead / year
    own = np.vstack([chances.working, chances.waiting])
    booked = sum((count * (grid > weeks / year) for count, weeks in group.booked), np.zeros(len(grid)))
    mean = own.sum(axis=0)
    for _ in range(_MOST_ROUNDS):
        counts = np.arange(max(reach(mean[-1]), len(chances.waiting) + 1))
        law, ordered = mass(counts, mean), np.zeros(len(grid))
        if usual_stock is not None:
            ordered = np.maximum(counts - (group.position - usual_stock), 0) @ law
        arrived = booked + np.interp(grid - lead, grid, ordered, left=0)
        at_work = np.minimum(np.maximum(counts - group.net, 0) @ law, arrived)
        going_to_work = -np.diff(law.cumsum(axis=0)[: len(chances.waiting)], axis=1)
        of_spares = np.einsum("ktu,ku->kt", chances.more_at_work, going_to_work)
        ageing_ones = np.diff(ageing * arrived + (1 - ageing) * at_work)
        of_new_ones = chances.new @ ageing_ones + dead_on_arrival * arrived
        if parked:
            share = np.diff(np.minimum(arrived - booked, parked)) / np.maximum(np.diff(arrived), 1e-12)
            of_new_ones += (chances.parked - chances.new) @ (share * ageing_ones)
        before, mean = mean, own.sum(axis=0) + of_spares.sum(axis=0) + of_new_ones
        if math.isclose(mean[-1], before[-1], rel_tol=_SETTLED):
            break
    each = own + np.vstack([np.zeros_like(chances.working), of_spares])
    # Each satellite fails at most once. But a loss that follows from another adds twice its mean to the variance.
    shortfall = ((each**2).sum(axis=0) - 2 * (mean - own.sum(axis=0))).clip(0, (1 - _SLOWEST) * mean)
    mean, shortfall = (np.append(0, np.maximum.accumulate(values)) for values in (mean, shortfall))
    return AgedLosses(Losses(np.append(-1, grid), mean), shortfall)
