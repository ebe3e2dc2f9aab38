"""The orbits of several pools with refills: what is drawn from each, and what it orders."""

import math
from functools import cached_property

import numpy as np

from orbitspares.instances.schema import life_of
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.demand import poisson_table
from orbitspares.precompute.lifecycle.equations.parking.requests import Requests
from orbitspares.precompute.lifecycle.equations.parking.skipping import frequencies
from orbitspares.precompute.lifecycle.equations.parking.times import PoolTimes, parked_hazard
from orbitspares.precompute.lifecycle.money import least_satellite_price, paid_already, years_after, years_left
from orbitspares.precompute.prices import share_of_price

_STEP = 0.05  # of the Poisson tables. It is fixed, so that a pool's figures do not depend on the pools beside it.
_DRAWS_A_BLOCK = 100  # exp(2 × this), and its inverse, are well within a float's range


def least_refill_price(times: PoolTimes, load: Array) -> Array:
    """Return the least that it costs to order a refill in each cell, whatever the ground stock."""
    instance, launcher = times.instance, times.instance.primary
    launch = launcher.launch_musd * share_of_price(launcher, load) * times.discount
    return np.asarray((launch + load * least_satellite_price(instance, times.line.middles)) / launcher.success_rate)


class Orbits:
    """Each orbit is a stock with the rule (k_R, k_Q), and has Poisson draws of mean Γ / n.

    Γ counts the planes' requests and the parked spares that die. Those deaths are taken at the mean stock of a pool
    that always orders, so that Γ is the same for every last order and ground stock.

    Today's orbits count as equally stocked. Their mean is rounded up, and draws at time 0 take the difference.

    parked: an orbit's first stock, for each pool.
    draws: Γ / n, indexed [pool, path, edge].
    orders, position: those of an orbit after each number of draws, indexed [pool, draws].
    """

    def __init__(self, requests: Requests, count: int, pools: Columns) -> None:
        self.requests, self.count, self.pools = requests, count, pools
        instance, edges = requests.instance, requests.times.line.edges
        today = sum(instance.today.parked) / count
        self.parked: Array = pools["parked_spares"] + math.ceil(today)
        parked, k_r, k_q = self.parked[:, None], pools["k_r"][:, None], pools["k_q"][:, None]
        asked, usual, by_time_0 = (
            np.append(0, requests.rate.cumsum()) / count,
            k_r + (k_q + 1) / 2,
            (1 + edges).clip(0, 1),
        )
        hazard = life_of(instance).hazard_at(instance.satellite.spare_ageing * np.maximum(edges, 0))
        first = np.maximum(parked - asked, 0)
        deaths = first * np.diff(parked_hazard(instance, edges), prepend=0)
        deaths += np.maximum(usual - first, 0) * np.diff(hazard, prepend=0)
        launched = (np.maximum(parked, asked + usual) - parked * instance.is_from_today) * by_time_0
        dead = deaths.cumsum(axis=1) + instance.satellite.dead_on_arrival * launched + (-today % 1) * by_time_0
        self.draws: Array = dead[:, None] + requests.paths.means / count
        self.table = poisson_table(float(self.draws.max()), _STEP)
        self.orders = np.maximum((self.table.counts - (parked - k_r)) // k_q + 1, 0)
        self.position = parked - self.table.counts + k_q * self.orders

    @cached_property
    def drawn(self) -> Array:
        """The mean draws on the whole pool, indexed [pool, edge]."""
        return np.asarray(self.count * (self.requests.paths.chances @ self.draws))

    @cached_property
    def ordered(self) -> Array:
        """The mean refills that the whole pool has ordered, if it may always order, indexed [pool, edge]."""
        ordered = self.count * (self.requests.paths.chances @ self.table.expected(self.orders, self.draws))
        ordered[:, 0] = 0  # those of time 0 fall in the first cell
        return np.asarray(ordered)

    @cached_property
    def years_without_refills(self) -> Array:
        """The discounted years of each pool's net stock, if no refill came."""
        first = self.count * self.parked * years_left(self.requests.instance, 0.0)
        return np.asarray(first - np.diff(self.drawn) @ self.requests.times.years_left)

    def cost_floors(self, least_by_altitude: float) -> Array:
        """Return a floor on the cost of the plans whose orders end at each edge, indexed [pool, edge]."""
        requests, instance, loads = self.requests, self.requests.instance, self.pools["k_q"][:, None]
        weeks = instance.primary.mean_lead + max(instance.ground.rebuild_weeks, instance.build_weeks)
        holding = instance.costs.holding_musd_per_year
        a_refill = least_refill_price(requests.times, loads)
        a_refill = a_refill + holding * loads * years_after(instance, requests.times.line.middles, weeks)
        first = requests.day_one_cost(self.count * self.parked) + least_by_altitude - paid_already(instance)
        first = first + holding * (requests.years_in_planes + self.years_without_refills)
        return np.column_stack([first, np.diff(self.ordered) * a_refill]).cumsum(axis=1)

    def position_at(self, edges: Array) -> Array:
        """Return the law of an orbit's position, by [pool, path, edge, position], at some edges of each pool's own."""
        law = self.table.law(np.take_along_axis(self.draws, edges[:, None], axis=2))
        position, top = self.position[:, None, None], int(self.position.max()) + 1
        rows = top * np.arange(law[..., 0].size).reshape(*law.shape[:3], 1)
        return np.bincount((rows + position).ravel(), law.ravel(), rows.size * top).reshape(*law.shape[:3], top)


class NetStock:
    """The law of the net stock Y of one pool's orbit, at the frequencies for sums of a size below `bound`.

    Refills do not overtake each other. So at a moment t, they have come up to some time c, and Y is the position at c
    less the draws since. The law of c is linear in the chance that each cell's refill has come.
    """

    def __init__(self, orbit: Orbits, bound: int) -> None:
        self.bound, self.omega = bound, frequencies(bound)
        requests, draws, a_draw = orbit.requests, orbit.draws[0], np.exp(-1j * self.omega) - 1
        moments, turns = requests.times.moments, np.exp(1j * np.outer(np.arange(orbit.position.max() + 1), self.omega))
        position = (orbit.table.law(draws) @ turns[orbit.position[0]].view(float)).view(complex)
        position[:, 0] = turns[orbit.parked[0]]  # before the orders of time 0
        # For each block of moments: the transform of Y at its last one for every c, and the factor back to each moment.
        block, self._blocks = draws[-1, moments] // _DRAWS_A_BLOCK, []
        for each in np.unique(block):
            at = np.flatnonzero(block == each)
            since = np.exp(np.maximum(draws[:, moments[at[-1]], None] - draws, 0)[..., None] * a_draw)
            self._blocks.append((at, (position * since).view(float), 1 / since[:, moments[at]]))

    def transform(self, arrived: Array) -> Array:
        """Return E exp(iωY) by [plan, path, moment, ω], from the chances of arrival by [plan, moment, cell]."""
        cuts = -np.diff(arrived, prepend=1, append=0)[:, None]
        return np.concatenate([(cuts[:, :, at] @ cut).view(complex) * back for at, cut, back in self._blocks], axis=2)
