"""A plan as a forecast takes it: every life by itself, and each at its own failure rate if that is only estimated."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from orbitspares.instances.derived import main_launcher
from orbitspares.instances.schema import Instance, life_of
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.generations import Leg
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.money import first_day
from orbitspares.precompute.lifecycle.simulation.calendar import Calendar, is_paid_at_once
from orbitspares.precompute.lifecycle.simulation.chain import Chain
from orbitspares.precompute.lifecycle.simulation.experiment import Lives
from orbitspares.precompute.simulation.experiment import stream
from orbitspares.precompute.simulation.simulator import Deployment


@dataclass(frozen=True)
class _EachLife(Lives):
    def rows_for(self, count: int) -> Array:
        return np.ones(count, np.int64)

    def paces(self, count: int, seed: tuple[int, ...]) -> Array:
        """A rate that is only estimated is drawn from its Gamma(n + ½, X)."""
        satellite = self.instance.satellite
        if satellite.observed_satellite_years is None:
            return super().paces(count, seed)
        failures = stream(seed).gamma((satellite.observed_failures or 0) + 0.5, size=count)
        return np.asarray(failures / satellite.observed_satellite_years / life_of(self.instance).rates[0])


def deployment(instance: Instance, legs: Sequence[Leg], defect: float) -> Deployment:
    """Return one generation or several from time 0."""
    chain = Chain.through(instance, legs, _EachLife, defect)
    first = first_day(legs[0].instance, chain.each[0].plan)
    at_once = chain.each[0].day_one_costs() if is_paid_at_once(legs[0]) else {}
    yearly, satellites = partial(_yearly, chain), partial(_satellites, chain)
    return Deployment(chain, first, at_once, chain.cash, chain.present, yearly, chain.surprises_by_year, satellites)


def _satellites(chain: Chain, tallies: Array) -> Columns:
    """A satellite counts as built when it is paid for. Those on a lost launch count as built and as launched."""
    calendar, built, launched = Calendar(chain.legs), [], []
    for leg, lives, own in chain.apart(tallies.mean(axis=0, keepdims=True)):
        first = first_day(leg.instance, lives.plan)
        flown = first["satellites"] / main_launcher(leg.instance).success_rate
        built.append(calendar.paid(leg, flown + first["ground_spares"], own[..., t.REBUILT])[0])
        launched.append(calendar.paid(leg, flown, own[..., t.LAUNCHED])[0])
    return {"satellites_built": np.sum(built, axis=0), "satellites_launched": np.sum(launched, axis=0)}


def _yearly(chain: Chain, tallies: Array) -> Columns:
    by_year, calendar = np.moveaxis(chain.in_the_horizon(tallies), -1, 0), Calendar(chain.legs)
    launches = [
        calendar.paid(leg, first_day(leg.instance, lives.plan)["launches"], own[..., t.PRIMARY] + own[..., t.AUXILIARY])
        for leg, lives, own in chain.apart(tallies)
    ]
    return {
        "failures": by_year[t.FAILURES] + by_year[t.FAILED_SPARES],
        "retirements": np.zeros_like(by_year[t.FAILURES]),
        "launches": np.sum(launches, axis=0)[:, 1:],
        "cost_musd": np.sum(list(chain.cash(tallies).values()), axis=0),
        "slot_availability": chain.service(by_year)["slot_availability"],
    }
