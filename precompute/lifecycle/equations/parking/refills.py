"""A pool whose orbits the primary launcher fills again."""

from functools import cached_property

import numpy as np

from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.auxiliary import Launched
from orbitspares.precompute.lifecycle.equations.ground import Loads
from orbitspares.precompute.lifecycle.equations.parking.orbits import NetStock, Orbits
from orbitspares.precompute.lifecycle.equations.parking.pool import Parked, Pool
from orbitspares.precompute.lifecycle.equations.parking.requests import Requests
from orbitspares.precompute.lifecycle.equations.parking.skipping import (
    chance_above_zero,
    chances_of_stock,
    skipped,
)
from orbitspares.precompute.lifecycle.equations.stock import Supply
from orbitspares.precompute.lifecycle.money import Purchases, years_after, years_if_never_taken, years_left, years_ready
from orbitspares.precompute.lifecycle.requirements import LONGER_WAITS
from orbitspares.precompute.poisson import reach, to_the_power
from orbitspares.precompute.prices import share_of_price

_PLANS_AT_ONCE = 30
_ROUNDING = 1e-9  # of a load


class RefilledPool(Pool):
    """Orders end at the nearest edge. With no rebuilding, they end once as many are placed as fly on average."""

    def __init__(self, requests: Requests, orbits: int, parked_spares: int, k_r: int, k_q: int) -> None:
        super().__init__(requests, orbits, parked_spares)
        own = {"parked_spares": np.array([parked_spares]), "k_r": np.array([k_r]), "k_q": np.array([k_q])}
        self._orbit, self.transfers = Orbits(requests, orbits, own), requests.rate
        self._parked, self._k_r, self._k_q, self._draws = int(self._orbit.parked[0]), k_r, k_q, self._orbit.draws[0]
        self._loads = self._orbit.ordered[0] / self._instance.primary.success_rate  # with those that are lost
        self._law: NetStock | None = None

    def fates(self, plans: Columns) -> tuple[Array, Supply]:
        """A later last order or a larger ground stock never makes them worse."""
        ground, stocks = self._instance.ground, plans["ground_spares"] + self._instance.today.ground
        placed, stored = self._shares(plans, self._in_loads(stocks))
        building = self._being_built(plans, stored)
        parts = [slice(at, at + _PLANS_AT_ONCE) for at in range(0, len(placed), _PLANS_AT_ONCE)]
        found = (self._skips(placed[at], stored[at], building[at]) for at in parts)
        skips, empty = map(np.concatenate, zip(*found, strict=True))
        if not ground.can_rebuild:  # however the refills fall, the pool is empty once the whole ground stock is gone
            supply = self.requests.worth_in_the_pool(stocks * self._instance.primary.success_rate)
            # The two causes overlap, so their chance lies between the larger one and the sum.
            more = np.minimum(np.hypot(self.requests.chance_empty(self.size + supply)[..., None], empty), 1) - empty
            skips, empty = skips - more[..., :1] / self.orbits, empty + more
        return np.concatenate([skips, -np.diff(empty, append=0)], axis=-1), ()

    def _in_loads(self, stocks: Array) -> Array:
        return np.asarray(np.floor(stocks / self._k_q) if self._instance.ground.can_rebuild else stocks / self._k_q)

    def _being_built(self, plans: Columns, stored: Array) -> Array:
        """Return the part of the ground's shares that today's stock does not fill. An endless stock is all ready."""
        if not self._instance.build_weeks:
            return np.zeros_like(stored)
        ready = np.where(np.isinf(plans["ground_spares"]), np.inf, self._instance.today.ground)
        return np.asarray(np.maximum(stored - self._shares(plans, self._in_loads(ready))[1], 0))

    def _skips(self, placed: Array, stored: Array, building: Array) -> tuple[Array, Array]:
        """Return the chance of each skip, and that the pool is empty: now, with its stored refills in, and with all."""
        arrivals, chances = self._times.arrivals, self.requests.paths.chances
        rebuilt = (placed - stored)[:, None] * arrivals.if_lacking
        if building.any():
            rebuilt, stored = rebuilt + building[:, None] * arrivals.if_building, stored - building
        arrived = stored[:, None] * arrivals.if_stored + rebuilt
        law = self._law_for(arrived)

        def chance_empty(if_arrived: Array) -> Array:
            whole = to_the_power(law.transform(if_arrived), self.orbits)
            return np.asarray(1 - chances @ chance_above_zero(whole, law.omega))

        p = chances_of_stock(law.transform(arrived), law.omega, self.orbits)
        with_all = with_stored = chance_empty(placed[:, None] * arrivals.if_prompt)
        if building.any() or (self._instance.ground.rebuild_weeks and (placed > stored).any()):
            with_stored = chance_empty(stored[:, None] * arrivals.if_prompt + rebuilt)
        return np.stack([*chances @ skipped(p)], -1), np.stack([1 - chances @ p[-1], with_stored, with_all], -1)

    def _law_for(self, arrived: Array) -> NetStock:
        """Return a law whose transform reaches the pool's highest stock, and its deepest deficit with these refills."""
        unmet = (self._times.arrivals.if_prompt - arrived) @ np.diff(self._draws).T
        bound = max(self.orbits * max(self._parked, self._k_r + self._k_q), reach(self.orbits * max(unmet.max(), 0)))
        if not self._law or self._law.bound < bound:
            self._law = NetStock(self._orbit, bound)
        return self._law

    def _shares(self, plans: Columns, stored_loads: Array) -> tuple[Array, Array]:
        """Return which cells' refills are ordered, and the share of them that the ground fills, by [plan, cell]."""
        last_edge = self._times.last_edge(plans["last_order_year"])
        is_open = (np.arange(len(self._loads) - 1) < last_edge[:, None]).astype(float)
        stored = is_open * np.isinf(stored_loads)[:, None]
        if len(some := np.flatnonzero(np.isfinite(stored_loads) & (stored_loads > 0))):
            stocks, at = np.unique(stored_loads[some], return_inverse=True)
            taken, loads = np.diff(self._ground.from_stock(stocks))[at], np.diff(self._loads)
            if self._instance.ground.can_rebuild:
                share = np.minimum.accumulate((taken + _ROUNDING) / (loads + _ROUNDING), axis=1)
            else:
                left = (taken * is_open[some]).sum(axis=1, keepdims=True) + _ROUNDING - self._loads[:-1]
                share = left / np.maximum(loads, 1e-12)
            stored[some] = np.minimum(share.clip(0, 1), is_open[some])
        return (is_open, stored) if self._instance.ground.can_rebuild else (np.floor(stored), np.floor(stored))

    @cached_property
    def _ground(self) -> Loads:
        law = np.tensordot(self.requests.paths.chances, self._orbit.table.law(self._draws), 1)
        orders = np.add.reduceat(law, np.flatnonzero(np.diff(self._orbit.orders[0], prepend=-1)), axis=1)
        orders = np.pad(orders, ((0, 0), (self._orbit.orders[0, 0], 0)))
        orders[0] = np.eye(orders.shape[1])[0]  # before the orders of time 0
        return Loads([(orders, self.orbits)], self._instance.primary.success_rate)

    def _launched(self, plans: Columns) -> tuple[Launched, Parked]:
        instance, times, load = self._instance, self._times, self._k_q
        launcher, middles, stored = (
            instance.primary,
            times.line.middles,
            (plans["ground_spares"] + instance.today.ground) / load,
        )
        placed, taken = (share * np.diff(self._loads) for share in self._shares(plans, stored))
        flown = self._shares(plans, np.ceil(stored))[0] * np.diff(self._loads)  # a part of a load takes a launch too
        lacking, delivered = placed - taken, load * launcher.success_rate
        weeks = launcher.mean_lead, launcher.mean_lead + instance.ground.rebuild_weeks
        arrived = taken @ years_after(instance, middles, weeks[0]) + lacking @ years_after(instance, middles, weeks[1])
        building = self._being_built(plans, self._shares(plans, stored)[1]) * np.diff(self._loads)
        built = np.maximum(middles, instance.build_weeks / instance.problem.weeks_per_year)
        arrived -= building @ (years_after(instance, middles, weeks[0]) - years_after(instance, built, weeks[0]))
        in_pool = np.maximum(self._orbit.years_without_refills[0] + delivered * arrived, self._least_years)
        not_stored = (taken - building) @ times.years_left + building @ years_ready(instance, middles)
        on_the_ground = years_if_never_taken(instance, plans["ground_spares"]) - load * not_stored
        discounted = Purchases(
            primary_launches=flown @ times.discount * share_of_price(launcher, load),
            rebuilt=load * lacking @ times.discount,
            years_in_orbit=in_pool,
            years_on_the_ground=np.maximum(on_the_ground, 0),
        )
        counts = {"satellites_rebuilt": load * lacking.sum(axis=1), "primary_launches": flown.sum(axis=1)}
        # The years that are left after each cell, and after the arrival of its stored and its rebuilt refills.
        year = instance.problem.weeks_per_year
        left, if_stored, if_lacking = (np.maximum(instance.years - middles - each / year, 0) for each in (0, *weeks))
        years = self.size * instance.years - np.diff(self._orbit.drawn[0]) @ left
        years = years + delivered * (taken @ if_stored + lacking @ if_lacking)
        satellites = self.size + delivered * (taken @ (if_stored > 0) + lacking @ (if_lacking > 0))
        return Launched(discounted, counts), Parked(np.maximum(years, 0), in_pool, satellites)

    @cached_property
    def _least_years(self) -> float:
        """The discounted years of today's pool if no refill came, so that ordering next to none is no saving."""
        times = self._times
        alive, spans = times.alive(times.line.middles), -np.diff(years_left(self._instance, times.line.edges.clip(0)))
        taken = self.transfers / alive
        return max(float(alive * (sum(self._instance.today.parked) - taken.cumsum() + taken / 2) @ spans), 0)

    @cached_property
    def longest_wait(self) -> float:
        """The wait if the pool always orders. The oldest spare goes first, so a refill's wait ends with its turn."""
        instance, line, table = self._instance, self._times.line, self._orbit.table
        waits, drawn = np.maximum(line.edges, 0), self._orbit.drawn[0] / self.orbits
        asked = line.middles + instance.primary.mean_lead / instance.problem.weeks_per_year + waits[:, None]
        since = np.interp(asked, line.edges, drawn) - (drawn[1:] + drawn[:-1]) / 2
        left = table.expected((self._k_r + self._k_q - table.counts).clip(0, self._k_q), np.maximum(since, 0))
        refills = np.diff(self._orbit.ordered[0]) / self.orbits * (asked < instance.years)
        waiting = table.expected(np.maximum(self._parked - table.counts, 0), drawn) + (left * refills).sum(axis=1)
        return float(np.interp(-LONGER_WAITS, -waiting / max(self._parked + self._k_q * refills[0].sum(), 1e-9), waits))
