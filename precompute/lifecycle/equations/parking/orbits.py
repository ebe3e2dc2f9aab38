"""The orbits of several pools with refills: what is drawn from each, and what it orders."""

from functools import cached_property

import numpy as np

from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.demand import poisson_table
from orbitspares.precompute.lifecycle.equations.parking.requests import Requests
from orbitspares.precompute.lifecycle.money import years_after, years_left
from orbitspares.precompute.prices import share_of_price
from orbitspares.precompute.lifecycle.equations.parking.times import PoolTimes
from orbitspares.instances.schema import life_of

_STEP = 0.05  # of the Poisson tables. It is fixed, so that a pool's figures do not depend on the pools beside it.


def least_refill_price(times: PoolTimes, load: Array) -> Array:
    """Return the least that it costs to order a refill in each cell, whatever the ground stock. That never rises."""
    instance, launcher = times.instance, times.instance.primary
    rebuilt = instance.rebuild_musd * times.discount if instance.ground.can_rebuild else np.inf
    launch = launcher.launch_musd * share_of_price(launcher, load) * times.discount
    return np.asarray((launch + load * np.minimum(instance.costs.satellite_musd, rebuilt)) / launcher.success_rate)


class Orbits:
    """Each orbit is a stock with the rule (k_R, k_Q), and has Poisson draws of mean Γ / n.

    Γ counts the planes' requests and the parked spares that die. Those deaths are taken at the mean stock of a pool
    that always orders, so that Γ is the same for every last order and ground stock.

    draws: Γ / n, indexed [pool, path, edge].
    orders, position: those of an orbit after each number of draws, indexed [pool, draws].
    """

    def __init__(self, requests: Requests, count: int, pools: Columns) -> None:
        self.requests, self.count, self.pools = requests, count, pools
        instance, edges = requests.instance, requests.times.line.edges
        parked, k_r, k_q = (pools[name][:, None] for name in ("parked_spares", "k_r", "k_q"))
        asked, usual = np.append(0, requests.rate.cumsum()) / count, k_r + (k_q + 1) / 2
        hazard = life_of(instance).hazard_at(instance.satellite.spare_ageing * np.maximum(edges, 0))
        deaths = (np.maximum(parked - asked, usual) * np.diff(hazard, prepend=0)).cumsum(axis=1)
        launched = np.maximum(parked, asked + usual) * (1 + edges).clip(0, 1)
        self.draws: Array = (deaths + instance.satellite.dead_on_arrival * launched)[:, None]
        self.draws = self.draws + requests.paths.means / count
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
        return np.asarray(self.count * (self.requests.paths.chances @ self.table.expected(self.orders, self.draws)))

    @cached_property
    def years_without_refills(self) -> Array:
        """The discounted years of each pool's net stock, if no refill came."""
        first = self.count * self.pools["parked_spares"] * years_left(self.requests.instance, 0.0)
        return np.asarray(first - np.diff(self.drawn) @ self.requests.times.years_left)

    def cost_floors(self, least_by_altitude: float) -> Array:
        """Return a cost that no plan is below whose orders end at each edge, indexed [pool, edge]."""
        requests, instance, loads = self.requests, self.requests.instance, self.pools["k_q"][:, None]
        weeks = instance.primary.mean_lead + instance.ground.rebuild_weeks
        holding = instance.costs.holding_musd_per_year
        a_refill = least_refill_price(requests.times, loads)
        a_refill = a_refill + holding * loads * years_after(instance, requests.times.line.middles, weeks)
        first = requests.day_one_cost(self.count * self.pools["parked_spares"]) + least_by_altitude
        first = first + holding * (requests.years_in_planes + self.years_without_refills)
        return np.column_stack([first, np.diff(self.ordered) * a_refill]).cumsum(axis=1)

    def total_position(self, pool: Array, edge: Array) -> Array:
        """Return the law of some whole pools' positions, each at an edge of its own, indexed [pool, position]."""
        law, position = self.table.law(self.draws[pool, :, edge]), self.position[pool]
        top = int(position.max()) + 1
        rows = top * np.arange(law.shape[0] * law.shape[1]).reshape(*law.shape[:2], 1)
        of_one = np.bincount((rows + position[:, None]).ravel(), law.ravel(), rows.size * top)
        size = 2 ** (self.count * top).bit_length()
        transform = np.fft.rfft(of_one.reshape(*law.shape[:2], top), size) ** self.count
        return np.asarray(np.fft.irfft(self.requests.paths.chances @ transform, size)[:, : self.count * top])
