"""A plan as a forecast takes it: every life by itself, and each at its own failure rate if that is only estimated."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.deployment import DayOne, by_kind, day_one
from orbitspares.precompute.lifecycle.money import launched_on_day_one
from orbitspares.precompute.lifecycle.simulation.experiment import Lives
from orbitspares.precompute.simulation import state as t
from orbitspares.precompute.simulation.initial_ages import drawn_life
from orbitspares.precompute.simulation.simulator import Deployment


@dataclass(frozen=True)
class _EachLife(Lives):
    def rows_for(self, count: int) -> Array:
        return np.ones(count, np.int64)

    def drawn_rates(self, count: int, rng: np.random.Generator) -> Array:
        is_estimated = self.instance.satellite.observed_satellite_years is not None
        return np.array([drawn_life(self.instance, rng).rates[0] for _ in range(count if is_estimated else 0)], float)

    def yearly(self, tallies: Array) -> Columns:
        """Return the figures of a forecast."""
        by_year = np.moveaxis(tallies, -1, 0)
        return {
            "failures": by_year[t.FAILURES] + by_year[t.FAILED_SPARES],
            "retirements": by_year[t.RETIREMENTS],
            "launches": by_year[[t.PRIMARY, t.AUXILIARY, t.LOST_PRIMARY, t.LOST_AUXILIARY]].sum(axis=0),
            "cost_musd": np.sum(list(self.cash(tallies).values()), axis=0),
            "slot_availability": self.service(by_year)["slot_availability"],
        }


def deployment(instance: Instance, design: Design, rule: str, flying: Sequence[Array], defect: float) -> Deployment:
    """Return a plan from its day one. A life cycle starts with no satellite flying."""
    lives = Lives.of(instance, design, rule)
    each = _EachLife(instance, design, rule, lives.setup, lives.way, defect)
    launched, stored = int(launched_on_day_one(instance, lives.plan)), design["ground_spares"]
    first: DayOne = day_one(instance, launched, launched - instance.slots, stored * instance.costs.satellite_musd)
    first["ground_spares"] = stored
    return Deployment(each, first, by_kind(instance, first), each.cash, each.present, each.yearly)
