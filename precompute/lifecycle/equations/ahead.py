"""Direct launches from a ground stock that is built ahead.

With S = `ground_reorder` + 1, a satellite is begun when the one that is S places before it is taken. So the load of
time u is not ready by w if the first stock is gone, and S more were taken since the last build that is ready by w.
Given the number of loads before u, those since then are binomial, as they are in a Poisson process.
"""

from functools import cached_property, lru_cache

import numpy as np

from orbitspares.instances.lifecycle import AHEAD
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.auxiliary import AuxiliaryLaunches, Launched
from orbitspares.precompute.lifecycle.equations.timeline import BUILD_STEPS
from orbitspares.precompute.lifecycle.money import force_of_interest, years_after, years_if_never_taken, years_ready
from orbitspares.precompute.poisson import reach

_BINS = 64  # of the number of loads before one. They are single numbers, unless there are hundreds of loads.
_SHARES = np.linspace(0, 1, 65) ** 2  # the grid of the binomial law's chance


class BuildingAhead(AuxiliaryLaunches):
    """Its plans differ in their ground stock, their rule for building, and their last order."""

    def supply(self, plans: Columns, *, at_best: bool = False) -> Array:
        rules, at = _distinct(plans, ("ground_spares", *AHEAD))
        stored, building, by_delay = self._shares(rules)
        stored, building = (stored + building, 0 * building) if at_best else (stored, building)
        ways = np.concatenate([by_delay[:, -1:], (stored + by_delay[:, 0])[:, None], building[:, None]], axis=1)
        ways, placed = (
            np.concatenate([ways, by_delay[:, 1:-1]], axis=1),
            self._line.open_cells(plans["last_order_year"]),
        )
        return np.hstack([1 - placed, (placed[:, None] * ways[at]).reshape(len(at), -1)])

    def launched(self, plans: Columns, *, with_holding: bool = True) -> Launched:
        instance, line, weeks = self._instance, self._line, self._instance.ground.rebuild_weeks
        rules, at = _distinct(plans, ("ground_spares", *AHEAD))
        last_orders, last_at = np.unique(plans["last_order_year"], return_inverse=True)
        is_open, discount = line.open_cells(last_orders), np.exp(-force_of_interest(instance) * line.middles)

        def until_the_last_order(by_cell: Array) -> Array:
            return np.asarray((by_cell @ is_open.T)[at, last_at])

        built, first = self._load * self._built(rules), self._built_at_once(plans)
        discounted, counts = super().launched(plans, with_holding=False)
        discounted = discounted._replace(rebuilt=first + until_the_last_order(built * discount))
        if with_holding:
            held = years_if_never_taken(instance, plans["ground_spares"]) + first * years_after(
                instance, np.zeros(1), weeks
            )
            held += until_the_last_order(built * years_after(instance, line.middles, weeks) - self._years_gone(rules))
            discounted = discounted._replace(years_on_the_ground=np.maximum(held, 0))
        return Launched(discounted, counts | {"satellites_rebuilt": first + until_the_last_order(built)})

    def _years_gone(self, rules: Columns) -> Array:
        """Return the discounted years from when each cell's satellites are both ready and taken, to the end."""
        instance, middles, (stored, building, by_delay) = self._instance, self._line.middles, self._shares(rules)
        delays = instance.ground.rebuild_weeks * np.arange(BUILD_STEPS + 1)[:, None] / BUILD_STEPS
        years = stored * years_after(instance, middles, 0) + building * years_ready(instance, middles)
        years += np.einsum("pdc,dc->pc", by_delay, years_after(instance, middles, delays))
        return np.asarray(self._load * np.diff(self._loads.mean) * years)

    def _built_at_once(self, plans: Columns) -> Array:
        return np.asarray(np.maximum(plans["ground_reorder"] + 1 - self._first_stock(plans), 0))

    def _first_stock(self, plans: Columns) -> Array:
        return np.asarray(plans["ground_spares"] + self._instance.today.ground)

    def _built(self, rules: Columns) -> Array:
        """Return the loads begun in each cell: ahead until the last build, and then for a launch that waits."""
        loads, first, ahead = np.diff(self._loads.mean), self._first_stock(rules), rules["ground_reorder"] + 1

        def beyond(satellites: Array) -> Array:
            stocks, at = np.unique(satellites, return_inverse=True)
            return np.asarray(np.maximum(loads - np.diff(self._loads.from_stock(stocks / self._load)), 0)[at])

        (whole, part), never = np.divmod(ahead / self._load, 1), np.full((1, len(loads)), np.inf)
        waiting = self._waiting(first / self._load, whole, rules, never)[:, 0]
        if part.any():
            waiting += part[:, None] * (self._waiting(first / self._load, whole + 1, rules, never)[:, 0] - waiting)
        waiting *= loads * self._line.paid_if_lacking
        is_before = self._line.open_cells(rules["last_build_year"])
        return np.asarray(is_before * beyond(np.maximum(first - ahead, 0)) + (1 - is_before) * waiting)

    def _shares(self, rules: Columns) -> tuple[Array, Array, Array]:
        """Return the shares of each cell's loads that the first stock fills, at once or once it is built.

        Return the others too, by [rule, delay, cell], each at the nearest of the delays from 0 to a whole rebuild.
        """
        stored, building = self._from_the_first_stock(rules["ground_spares"])
        lacking = (1 - stored - building)[:, None]
        rebuild = self._instance.ground.rebuild_weeks / self._instance.problem.weeks_per_year
        began = self._line.middles - rebuild * (1 - (np.arange(BUILD_STEPS)[:, None] + 0.5) / BUILD_STEPS)
        first, ahead = self._first_stock(rules) // self._load, (rules["ground_reorder"] + 1) // self._load
        waiting = np.where(began < 0, lacking, np.minimum(self._waiting(first, ahead, rules, began), lacking))
        return stored, building, -np.diff(waiting, axis=1, prepend=lacking, append=0)

    def _waiting(self, first: Array, ahead: Array, rules: Columns, began: Array) -> Array:
        """Return the chance that a load has `first` loads before it, and `ahead` of them since a time.

        It is by [rule, row, cell]. That time is each row's of `began`, or the rule's last build if that is sooner.
        """
        pairs, pair_at = _distinct({"first": first, "ahead": ahead}, ("first", "ahead"))
        (numbers, at_least), tables = self._loads_before, np.empty((len(pairs["first"]), began.shape[1], len(_SHARES)))
        stocks, stock_at = np.unique(pairs["first"], return_inverse=True)
        in_each_bin = -np.diff(np.minimum(at_least, self._share_beyond(stocks)[..., None]), append=0)
        for count in np.unique(pairs["ahead"]).astype(int).tolist():
            own = pairs["ahead"] == count
            tables[own] = in_each_bin[stock_at[own]] @ _binomial_tail(count, numbers)
        last_builds, build_at = np.unique(rules["last_build_year"], return_inverse=True)
        below, part = np.divmod(self._share_since(np.minimum(began, last_builds[:, None, None])), 1)
        at = (below.astype(np.intp) + len(_SHARES) * np.arange(began.shape[1]))[build_at]
        at += tables[0].size * pair_at[:, None, None]
        low = tables.take(at)
        return np.asarray(low + part[build_at] * (tables.take(at + 1) - low))

    def _share_since(self, time: Array) -> Array:
        """Return the share of the uncertain loads before each cell that came after a time, as a place on its grid."""
        mean = self._loads.mean
        now, then = (mean[1:] + mean[:-1]) / 2, np.interp(np.maximum(time, 0), self._line.edges, mean)
        share = (now - then) / np.maximum(now - self._certain, 1e-12)
        return np.asarray(np.interp(share, _SHARES, np.arange(len(_SHARES))).clip(0, len(_SHARES) - 1 - 1e-9))

    def _share_beyond(self, loads: Array) -> Array:
        """Return the share of each cell's loads that have at least so many before them."""
        return np.asarray(
            1 - np.diff(self._loads.from_stock(loads)) / np.maximum(np.diff(self._loads.mean), 1e-11)
        ).clip(0, 1)

    @cached_property
    def _certain(self) -> int:
        """The loads that today's planes order at time 0."""
        ordered = np.interp(0, self._line.edges, self._loads.mean) * self._instance.auxiliary.success_rate
        return round(float(ordered)) * self._instance.is_from_today

    @cached_property
    def _loads_before(self) -> tuple[tuple[int, ...], Array]:
        """The uncertain loads before one in each bin, and the chance of that bin or a later one, by [cell, bin]."""
        most = reach(1.2 * max(self._loads.mean[-1] - self._certain, 0))
        starts = np.unique((np.linspace(0, np.sqrt(most), _BINS) ** 2).astype(int))
        at_least = np.minimum.accumulate(self._share_beyond(starts + self._certain).T, axis=1)
        return tuple(((starts + np.append(starts[1:] - 1, starts[-1])) // 2).tolist()), at_least


@lru_cache(maxsize=256)
def _binomial_tail(count: int, numbers: tuple[int, ...]) -> Array:
    """Return the chance of at least so many successes, by [number of trials, chance of one].

    >>> _binomial_tail(2, (1, 3))[:, 32].round(6).tolist()  # at a chance of a quarter
    [0.0, 0.15625]
    """
    trials = np.array(numbers)
    successes, chance = np.arange(count)[:, None, None], _SHARES.clip(1e-12, 1 - 1e-12)
    ratios = np.maximum(trials[:, None] - successes + 1, 1e-300) / np.maximum(successes, 1)
    ways = np.where(successes > 0, np.log(ratios), 0).cumsum(axis=0)
    logs = ways + successes * np.log(chance) + (trials[:, None] - successes) * np.log1p(-chance)
    return np.asarray(1 - np.exp(np.where(successes > trials[:, None], -np.inf, logs)).sum(axis=0)).clip(0, 1)


def _distinct(plans: Columns, names: tuple[str, ...]) -> tuple[Columns, Array]:
    """Return the distinct combinations of some variables, and which of them each plan has."""
    key = np.zeros(len(plans[names[0]]), np.int64)
    for name in names:
        values, at = np.unique(plans[name], return_inverse=True)
        key = key * len(values) + at
    _, first, at = np.unique(key, return_index=True, return_inverse=True)
    return {name: plans[name][first] for name in names}, at
