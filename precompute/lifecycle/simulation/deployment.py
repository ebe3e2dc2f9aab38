"""A plan as a forecast takes it: every life by itself, and each at its own failure rate if that is only estimated."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.deployment import DayOne, by_kind, day_one
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.money import launched_on_day_one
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

    def yearly(self, tallies: Array) -> Columns:
        """Return the figures of a forecast."""
        by_year = np.moveaxis(tallies, -1, 0)
        return {
            "failures": by_year[t.FAILURES] + by_year[t.FAILED_SPARES],
            "retirements": np.zeros_like(by_year[t.FAILURES]),
            "launches": by_year[t.PRIMARY] + by_year[t.AUXILIARY],
            "cost_musd": np.sum(list(self.cash(tallies).values()), axis=0),
            "slot_availability": self.service(by_year)["slot_availability"],
        }


def deployment(instance: Instance, design: Design, rule: str, flying: Sequence[Array], defect: float) -> Deployment:
    """Return a plan from time 0. A life cycle's instance says itself what is flying."""
    each = _EachLife.of(instance, design, rule, defect)
    launched, stored = int(launched_on_day_one(instance, each.plan)), design["ground_spares"]
    spares = max(launched - instance.slots, 0)
    first: DayOne = day_one(instance, launched, spares, stored * instance.costs.satellite_musd)
    first["ground_spares"] = stored
    return Deployment(each, first, by_kind(instance, first), each.cash, each.present, each.yearly)
