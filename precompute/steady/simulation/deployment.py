"""A shell from its first day: what must be launched then, and runs that start there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orbitspares.instances.derived import has_lives, with_hazard
from orbitspares.instances.reader import changed
from orbitspares.instances.schema import Instance
from orbitspares.instances.steady import COST_PARTS
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.deployment import LOST_LAUNCHES, by_kind, day_one, surprises
from orbitspares.precompute.simulation.experiment import stream
from orbitspares.precompute.simulation.simulator import Deployment
from orbitspares.precompute.steady.kernel import engine
from orbitspares.precompute.steady.kernel import state as t
from orbitspares.precompute.steady.kernel.state import PLAIN_START, InitialState, Setup
from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment
from orbitspares.precompute.steady.simulation.initial_ages import drawn_life, initial_state


@dataclass(frozen=True)
class _FromDayOne(SteadyExperiment):
    """Runs that start with every slot filled, and every stock at the top of its cycle."""

    ages: Array  # [plane, slot], in years; NaN for a satellite that is launched on day one
    net: Array  # [plane]
    spare_ages: Array  # [plane, spare], in weeks; likewise
    defect: float  # the share of the new satellites that a defect takes

    def some_runs(self, run_years: int, seed: tuple[int, ...], which: range) -> Array:
        s, runs = self.setup, []
        stock = np.full(s.orbits, s.q1 * (s.k_r + s.k_q), dtype=np.int64)
        for run in which:
            rng = stream((*seed, run))
            setup, start = self._drawn(rng)
            warm_up, *tallies = engine.run(
                setup, run_years, rng, start._replace(net=self.net, stock=stock, spare_ages=self.spare_ages)
            )
            runs.append([tallies[0] + np.where(t.COUNTS, warm_up, 0), *tallies[1:]])  # with those dead on day one
        return np.array(runs)

    def _drawn(self, rng: np.random.Generator) -> tuple[Setup, InitialState]:
        """Return one run's setup and start, at its own failure rate if that is only estimated."""
        s = self.setup._replace(warm_up=0.0)
        if not s.ageing.is_on:
            return s, PLAIN_START
        life = drawn_life(self.instance, rng)
        if self._is_memoryless:  # ages then tell nothing, and following each satellite would take twice as long
            return s.at_constant_rate(life.rates[0], self.instance.constellation.satellites_per_plane), PLAIN_START
        life = replace(life, dead_on_arrival=life.dead_on_arrival + self.defect * (1 - life.dead_on_arrival))
        return s, initial_state(self.instance, life, self.ages, rng)._replace(defect=self.defect)

    @cached_property
    def _is_memoryless(self) -> bool:
        """Whether nothing but an estimated rate sets the instance apart from the paper's."""
        is_estimated = self.instance.satellite.observed_satellite_years is not None
        return is_estimated and not self.defect and not has_lives(with_hazard(self.instance, 1))

    def yearly(self, tallies: Array) -> Columns:
        """Return the figures of a forecast."""
        found = self.metrics(tallies)
        return {
            "failures": found["failures_per_year"] + found["expired_spares_per_year"],
            "retirements": found["retirements_per_year"],
            "launches": found["primary_launches_per_year"] + found["auxiliary_launches_per_year"],
            "cost_musd": found["tessac_musd"],
            "slot_availability": found["slot_availability"],
        }

    def cash(self, tallies: Array) -> Columns:
        """Return each kind of cost, indexed [run, year]."""
        found = self.metrics(tallies)
        return {part: found[part] for part in COST_PARTS}

    def present(self, tallies: Array) -> Array:
        """Return their sum. The steady state discounts nothing."""
        return self.metrics(tallies)["tessac_musd"]


def deployment(instance: Instance, design: Design, rule: str, flying: Sequence[Array], defect: float) -> Deployment:
    """Top up a fleet, given as each plane's ages. A plane's youngest satellites beyond its slots are spares."""
    if defect and not has_lives(instance):  # a defect needs each satellite to be followed
        instance = changed(instance, {"satellite.dead_on_arrival": 1e-12})
    steady = SteadyExperiment.of(instance, design, rule)
    s, slots = steady.setup, instance.constellation.satellites_per_plane
    ages, have = np.full((s.planes, slots), np.nan), np.zeros(s.planes, dtype=np.int64)
    spare_ages = np.full((s.planes, max([slots, *map(len, flying)]) - slots), np.nan)
    for plane, own in enumerate(flying):
        working, spares = np.split(np.sort(own)[::-1], [slots])
        ages[plane, : len(working)], spare_ages[plane, : len(spares)], have[plane] = working, spares * s.year, len(own)
    net = np.maximum(have - slots, max(s.r1 + s.q1 if s.orbits else s.r2 + s.q2, 0))
    experiment = _FromDayOne(instance, design, rule, steady.way, s, ages, net, spare_ages, defect)
    to_planes = int((slots + net - have).sum())
    satellites = to_planes + s.orbits * s.q1 * (s.k_r + s.k_q)
    fuel = to_planes * steady.way.propellant_kg * instance.costs.fuel_musd_per_kg
    cargo = [(1, np.array(satellites))]
    first = day_one(instance, cargo, satellites - int(np.isnan(ages).sum()), fuel)
    costs = by_kind(instance, first, fuel)

    def on_day_one(runs: int, seed: int) -> Columns:
        launches, cost = surprises(instance, cargo, runs, stream((seed, LOST_LAUNCHES)))
        return {"launches": launches[:, None], "cost_musd": cost[:, None]}

    return Deployment(experiment, first, costs, experiment.cash, experiment.present, experiment.yearly, on_day_one)
