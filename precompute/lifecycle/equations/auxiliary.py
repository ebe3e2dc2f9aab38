"""The auxiliary launches of some plans: which orders are placed and filled, and what they cost."""

from typing import NamedTuple, Protocol

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.service import RunningOut
from orbitspares.precompute.lifecycle.equations.stock import Supply
from orbitspares.precompute.lifecycle.equations.timeline import Timeline
from orbitspares.precompute.lifecycle.money import (
    Purchases,
    force_of_interest,
    least_satellite_price,
    years_after,
    years_if_never_taken,
    years_left,
    years_ready,
)
from orbitspares.precompute.prices import share_of_price

_NO_LOAD = 1e-11  # so few are rounding noise


class AnyLoads(Protocol):
    """The loads L that all planes have asked for by each edge of the cells, if they may always order."""

    mean: Array

    def from_stock(self, stored: Array) -> Array:
        """Return E min(L, G), indexed [G, edge]."""


class Launched(NamedTuple):
    """What the later launches of some plans take."""

    discounted: Purchases  # its `years_in_orbit` are those from each satellite's arrival to the end
    counts: Columns  # the metrics that count launches and satellites


def ways_late(placed: Array, stored: Array) -> Array:
    """Return this channel's supply, from the share of each cell's orders that are placed, and filled from stock."""
    return np.concatenate([1 - placed, placed - stored, stored], axis=-1)


def ground_running_out(line: Timeline, supply: Supply) -> RunningOut:
    """Return what the ground stock does to a supply whose last channel is this one."""
    never, rebuilt, stored, *later = np.split(supply[-1], supply[-1].shape[-1] // len(line.middles), axis=-1)
    being_built, lacking = later[:1], rebuilt + sum(later[1:])
    chance = np.maximum.accumulate(lacking, axis=-1)[..., np.searchsorted(line.edges, line.nodes) - 1]
    if_it_lasts = np.concatenate([never, np.zeros_like(lacking), lacking + stored, *being_built], axis=-1)
    return RunningOut((*supply[:-1], if_it_lasts), chance)


def least_price(instance: Instance, line: Timeline, load: int) -> Columns:
    """Return for each cell the least cost of a load that is ordered in it, and the launches that it counts as."""
    launches = line.paid_if_lacking * np.exp(-force_of_interest(instance) * line.middles)
    launches *= share_of_price(instance.auxiliary, load)
    satellites = line.paid_if_lacking * load * least_satellite_price(instance, line.middles)
    return {
        "lifecycle_musd": satellites + instance.auxiliary.launch_musd * launches,
        "discounted_auxiliary_launches": launches,
        "auxiliary_launches": line.paid_if_lacking,
    }


class AuxiliaryLaunches:
    """Launches of `load` satellites each, for plans that differ in their ground stock and their last order."""

    def __init__(self, instance: Instance, line: Timeline, load: int, loads: AnyLoads) -> None:
        self._instance, self._line, self._load, self._loads = instance, line, load, loads

    def supply(self, plans: Columns, *, at_best: bool = False) -> Array:
        """Return the ways in which their orders are late.

        at_best: take the ground spares as ready now. More of them then never make a load later.
        """
        placed = self._line.open_cells(plans["last_order_year"])
        stored, building = self._from_the_first_stock(plans["ground_spares"])
        if at_best or not self._instance.build_weeks:
            return ways_late(placed, placed * (stored + building))
        return np.hstack([1 - placed, placed * (1 - stored - building), placed * stored, placed * building])

    def _from_the_first_stock(self, ground_spares: Array) -> tuple[Array, Array]:
        """Return the shares of each cell's loads that are in stock, and that are among those being built now."""
        (stocks, at), loads = self._stored_loads(ground_spares), np.diff(self._loads.mean)
        # A load that the stock fills in part waits for the rest to be built. If none can be, it counts by that part.
        stocks = np.floor(stocks) if self._instance.ground.can_rebuild else stocks
        stocks = np.append(stocks, np.floor(self._stored_loads(np.zeros(1))[0]))
        served = np.diff(self._loads.from_stock(stocks))
        share = np.where(loads > _NO_LOAD, served / np.maximum(loads, _NO_LOAD), stocks[:, None] > 0).clip(0, 1)
        filled, from_todays = share[at], share[-1]
        building = np.maximum(filled - from_todays, 0) * (self._instance.build_weeks * ground_spares[:, None] > 0)
        return filled - building, building

    def launched(self, plans: Columns, *, with_holding: bool = True) -> Launched:
        """Return what they take. Without holding, none of that falls with a later last order."""
        instance, line, loads, q = self._instance, self._line, self._loads, self._load
        launcher, (stored, stock_at) = instance.auxiliary, self._stored_loads(plans["ground_spares"])
        last_orders, last_at = np.unique(plans["last_order_year"], return_inverse=True)
        is_open, discount = line.open_cells(last_orders), np.exp(-force_of_interest(instance) * line.middles)

        def until_the_last_order(by_cell: Array) -> Array:
            return np.asarray((by_cell @ is_open.T)[stock_at, last_at])

        taken = np.diff(loads.from_stock(stored))
        if instance.ground.can_rebuild:
            lacking = np.maximum(np.diff(loads.mean) - taken, 0) * line.paid_if_lacking
            flown = taken * line.paid_if_stored + lacking
            paid = flown * share_of_price(launcher, q)
        else:
            full = np.diff(loads.from_stock(np.floor(stored))) * line.paid_if_stored
            flown = np.diff(loads.from_stock(np.ceil(stored))) * line.paid_if_stored
            rest = share_of_price(launcher, q * (stored % 1))[:, None]
            lacking, paid = np.zeros_like(taken), full * share_of_price(launcher, q) + (flown - full) * rest
        discounted = Purchases(
            auxiliary_launches=until_the_last_order(paid * discount),
            rebuilt=q * until_the_last_order(lacking * discount),
        )
        if with_holding:
            from_todays = np.diff(loads.from_stock(self._stored_loads(np.zeros(1))[0]))
            gone = from_todays * years_left(instance, line.middles) + (taken - from_todays) * years_ready(
                instance, line.middles
            )
            stored_years = years_if_never_taken(instance, plans["ground_spares"]) - q * until_the_last_order(gone)
            in_orbit = taken * years_after(instance, line.middles, launcher.mean_lead)
            in_orbit += lacking * years_after(
                instance, line.middles, launcher.mean_lead + instance.ground.rebuild_weeks
            )
            discounted = discounted._replace(
                years_in_orbit=q * launcher.success_rate * until_the_last_order(in_orbit),
                years_on_the_ground=np.maximum(stored_years, 0),
            )
        counts = {
            "satellites_rebuilt": q * until_the_last_order(lacking),
            "auxiliary_launches": until_the_last_order(flown),
            "discounted_auxiliary_launches": np.asarray(discounted.auxiliary_launches),
        }
        return Launched(discounted, counts)

    def _stored_loads(self, ground_spares: Array) -> tuple[Array, Array]:
        """Return the distinct ground stocks, in loads, and which of them each plan has."""
        spares, at = np.unique(ground_spares + self._instance.today.ground, return_inverse=True)
        return (spares / self._load if self._load else np.zeros(len(spares))), at
