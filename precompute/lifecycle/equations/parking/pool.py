"""What the kinds of pool share: from the fate of a request and what is launched, to a plan's metrics.

Holding follows from conservation: the spares in orbit are those that were launched, less those that were lost, plus
the empty slots. So a plan's cost is nearly known before its service. The few slots that are empty while a spare is on
its way from parking are left out, so that a higher orbit never costs more to hold.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from orbitspares.precompute.columns import Array, Columns, take
from orbitspares.precompute.lifecycle.equations.auxiliary import Launched, ground_running_out
from orbitspares.precompute.lifecycle.equations.parking.requests import Requests
from orbitspares.precompute.lifecycle.equations.rows import priced
from orbitspares.precompute.lifecycle.equations.service import RunningOut
from orbitspares.precompute.lifecycle.equations.stock import Supply
from orbitspares.precompute.lifecycle.money import Purchases, years_after
from orbitspares.precompute.orbits import TRANSFER, keeping_kg


class Parked(NamedTuple):
    """What the pool holds under some plans."""

    years: Array | float
    discounted_years: Array | float
    satellites: Array | float  # that are ever parked


class Pool(ABC):
    """The metrics of the plans that differ only in their altitude, their ground stock and their last order."""

    transfers: Array  # in each cell
    # The last spares wait this share of a revolution for their plane, or the time between two orbits if that is longer.
    _last_lining_up = 0.0

    def __init__(self, requests: Requests, orbits: int, parked_spares: int) -> None:
        self.requests, self.orbits, self.size = requests, orbits, orbits * parked_spares
        self.size += sum(requests.instance.today.parked)
        self._instance, self._times = requests.instance, requests.times

    @abstractmethod
    def fates(self, plans: Columns) -> tuple[Array, Supply]:
        """Return the chance of each fate by [plan, moment, fate], and the supply of the auxiliary launcher."""

    @abstractmethod
    def _launched(self, plans: Columns) -> tuple[Launched, Parked]:
        """Return what is launched later. Its `years_in_orbit` have those of the pool, less what is drawn from it."""

    @property
    @abstractmethod
    def longest_wait(self) -> float:
        """The years within which all but `LONGER_WAITS` of the parked spares have been asked for, or are dead."""

    def least_costs(self, plans: Columns, years_empty: Array | float = 0.0) -> Columns:
        """Return the plans with all their metrics but service. Unless it is told of them, no slot is empty."""
        instance, times = self._instance, self._times
        later, at = _later(plans)
        (discounted, counts), parked = self._launched(later)
        discounted, parked = Purchases(*_spread(discounted, at)), Parked(*_spread(parked, at))
        counts = take(counts, at)
        altitudes, at = np.unique(plans["h_parking_km"], return_inverse=True)
        way = {name: values[at] for name, values in self.routes(altitudes).items()}
        transfers, lining_up = self.transfers @ times.discount, way.pop("lining_up_years")
        drag = keeping_kg(instance, way["station_keeping_m_s"])
        in_orbit = self.requests.years_in_planes + discounted.years_in_orbit - way.pop("years_not_held") + years_empty
        discounted = discounted._replace(
            years_in_orbit=np.maximum(in_orbit, 0),
            propellant_kg=transfers * way["propellant_kg"] + drag * (parked.discounted_years + transfers * lining_up),
        )
        mean_wait = (parked.years + self.transfers.sum() * lining_up) / np.maximum(parked.satellites, 1e-9)
        way["propellant_kg"] = way["propellant_kg"] + drag * np.minimum(mean_wait, instance.years)
        return priced(instance, plans, discounted, counts | way)

    def routes(self, altitudes: Array) -> Columns:
        """Return what follows from each altitude. Its `propellant_kg` is that of the transfer alone."""
        instance, ways = self._instance, [self._times.route(each) for each in altitudes.tolist()]
        found = {name: np.array([getattr(way, name) for way in ways]) for name in TRANSFER}
        spacing = np.array([way.revolution_weeks for way in ways]) / self.orbits / instance.problem.weeks_per_year
        drag = keeping_kg(instance, found["station_keeping_m_s"])
        lining_up = spacing * max(1, self._last_lining_up * self.orbits)
        wait = np.minimum(self.longest_wait + lining_up, instance.years) if drag.any() else 0
        return found | {
            "propellant_99_kg": found["propellant_kg"] + drag * wait,
            "lining_up_years": spacing / 2,
            "years_not_held": not_held(self.requests, self.orbits, altitudes) @ self.transfers,
        }

    def supply(self, plans: Columns, altitudes: Array) -> Supply:
        """Return the supply of some plans at each altitude, which is on the first axis."""
        fates, by_launch = self.fates(plans)
        return self._times.late_by_altitude(fates, altitudes), *by_launch

    def evaluate(self, plans: Columns) -> Columns:
        """Return the plans with all their metrics. Those that differ only in their altitude share the pool's law."""
        altitudes, altitude_at = np.unique(plans["h_parking_km"], return_inverse=True)
        later, later_at = _later(plans)
        fates, by_launch = self.fates(later)
        supply = self._times.late_by_altitude(fates, altitudes), *by_launch
        service = self.requests.services.columns(supply, partial(self._running_out, supply, fates, altitudes))
        never = np.repeat(fates[..., -1], len(self._times.lags) - 1, axis=-1)
        years_empty = self.requests.years_empty.of((never, *by_launch))[later_at, 0]
        service = {name: each[altitude_at, later_at] for name, each in service.items()}
        return self.least_costs(plans, np.maximum(years_empty, 0)) | service

    def _running_out(self, supply: Supply, fates: Array, altitudes: Array) -> list[RunningOut]:
        """Return the pool, and the ground stock if direct launches draw on it."""
        times, is_a_skip = self._times, np.arange(fates.shape[-1]) < self.orbits
        skips = np.maximum(fates, 1e-12) * is_a_skip  # above 0, so that a pool that is surely empty still has a law
        has_stock = skips.sum(axis=-1)
        empty = np.maximum.accumulate(1 - has_stock, axis=1)[:, np.searchsorted(times.clock, times.line.nodes)]
        pool = RunningOut((times.late_by_altitude(skips / has_stock[..., None], altitudes),), empty)
        return [pool, ground_running_out(times.line, supply)] if len(supply) > 1 else [pool]


def _later(plans: Columns) -> tuple[Columns, Array]:
    """Return the distinct pairs of a ground stock and a last order, and which of them each plan has."""
    pairs, at = np.unique(plans["ground_spares"] + 1j * plans["last_order_year"], return_inverse=True)
    return {"ground_spares": pairs.real, "last_order_year": pairs.imag}, at


def _spread(values: Iterable[Array | float], at: Array) -> list[Array | float]:
    return [each[at] if isinstance(each, np.ndarray) else each for each in values]


def not_held(requests: Requests, orbits: int, altitudes: Array) -> Array:
    """Return the discounted years of a trip from the nearest orbit that pay no holding, indexed [altitude, cell]."""
    instance, times = requests.instance, requests.times
    weeks = np.array([[times.route(each).trip_weeks(orbits)] for each in altitudes.tolist()])
    on_the_way = times.years_left - years_after(instance, times.line.middles, weeks)
    return np.asarray(on_the_way * (not instance.costs.hold_in_transit))
