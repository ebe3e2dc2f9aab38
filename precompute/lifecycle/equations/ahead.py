"""Direct launches from a ground stock that is built ahead.

With S = `ground_reorder` + 1, a satellite is begun when the one that is S places before it is taken. So the load of time
u is not ready by w if the first stock is gone, and S more were taken since the last build that is ready by w began.
Those two events go together, and the lesser of their chances stands for both.
"""

import numpy as np

from orbitspares.instances.lifecycle import AHEAD
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.auxiliary import AuxiliaryLaunches, Launched
from orbitspares.precompute.lifecycle.equations.demand import poisson_table
from orbitspares.precompute.lifecycle.equations.timeline import BUILD_STEPS
from orbitspares.precompute.lifecycle.money import force_of_interest, years_after, years_if_never_taken, years_ready

_STEP = 0.02  # of the Poisson table. It is fixed, so that a plan's figures do not depend on the plans beside it.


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

    def launched(self, plans: Columns) -> Launched:
        instance, line, q = self._instance, self._line, self._load
        rules, at = _distinct(plans, ("ground_spares", *AHEAD))
        last_orders, last_at = np.unique(plans["last_order_year"], return_inverse=True)
        is_open, discount = line.open_cells(last_orders), np.exp(-force_of_interest(instance) * line.middles)

        def until_the_last_order(by_cell: Array) -> Array:
            return np.asarray((by_cell @ is_open.T)[at, last_at])

        (stored, building, by_delay), weeks = self._shares(rules), instance.ground.rebuild_weeks
        taken = stored * years_after(instance, line.middles, 0) + building * years_ready(instance, line.middles)
        delays = weeks * np.arange(BUILD_STEPS + 1)[:, None] / BUILD_STEPS
        taken += np.einsum("pdc,dc->pc", by_delay, years_after(instance, line.middles, delays))
        built, first = q * self._built(rules), self._built_at_once(plans)
        held = built * years_after(instance, line.middles, weeks) - q * np.diff(self._loads.mean) * taken
        on_the_ground = years_if_never_taken(instance, plans["ground_spares"]) + until_the_last_order(held)
        discounted, counts = super().launched(plans)
        discounted = discounted._replace(
            rebuilt=first + until_the_last_order(built * discount),
            years_on_the_ground=np.maximum(on_the_ground + first * years_after(instance, np.zeros(1), weeks), 0),
        )
        return Launched(discounted, counts | {"satellites_rebuilt": first + until_the_last_order(built)})

    def _built_at_once(self, plans: Columns) -> Array:
        return np.asarray(np.maximum(plans["ground_reorder"] + 1 - self._first_stock(plans), 0))

    def _first_stock(self, plans: Columns) -> Array:
        return np.asarray(plans["ground_spares"] + self._instance.today.ground)

    def _built(self, rules: Columns) -> Array:
        """Return the loads that are begun in each cell: ahead until the last build, and then for a launch that waits."""
        loads, first, ahead = np.diff(self._loads.mean), self._first_stock(rules), rules["ground_reorder"] + 1

        def beyond(satellites: Array) -> Array:
            stocks, at = np.unique(satellites, return_inverse=True)
            return np.asarray(np.maximum(loads - np.diff(self._loads.from_stock(stocks / self._load)), 0)[at])

        whole, part = np.divmod(ahead / self._load, 1)
        since = np.full((1, len(loads)), np.inf)
        low, high = (self._chance_of(whole + more, rules["last_build_year"], since)[:, 0] for more in (0, 1))
        waiting = np.minimum(beyond(first), loads * (low + part[:, None] * (high - low))) * self._line.paid_if_lacking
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
        too_many = self._chance_of((rules["ground_reorder"] + 1) // self._load, rules["last_build_year"], began)
        return stored, building, -np.diff(np.minimum(lacking, too_many), axis=1, prepend=lacking, append=0)

    def _chance_of(self, loads: Array, last_build_year: Array, began: Array) -> Array:
        """Return the chance that at least so many loads were taken before one of each cell, by [rule, row, cell].

        They count from each row's time, or from the last build if that is sooner. Nothing is built before time 0.
        """
        (pairs, at), line = np.unique(loads + 1j * last_build_year, return_inverse=True), self._line
        before = np.interp(np.minimum(began, pairs.imag[:, None, None]), line.edges, self._loads.mean)
        since = np.maximum((self._loads.mean[1:] + self._loads.mean[:-1]) / 2 - before, 0)
        table = poisson_table(float(self._loads.mean[-1]), _STEP)
        return np.asarray(np.where(began < 0, 1, table.expected(table.counts >= pairs.real[:, None], since))[at])


def _distinct(plans: Columns, names: tuple[str, ...]) -> tuple[Columns, Array]:
    """Return the distinct combinations of some variables, and which of them each plan has."""
    key = np.zeros(len(plans[names[0]]), np.int64)
    for name in names:
        values, at = np.unique(plans[name], return_inverse=True)
        key = key * len(values) + at
    _, first, at = np.unique(key, return_index=True, return_inverse=True)
    return {name: plans[name][first] for name in names}, at
