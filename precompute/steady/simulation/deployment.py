"""A shell from its first day: what must be launched then, and runs that start there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.prices import launch_price
from orbitspares.precompute.simulation import engine
from orbitspares.precompute.simulation.experiment import stream
from orbitspares.precompute.simulation.initial_ages import initial_state
from orbitspares.precompute.simulation.simulator import DayOne, Deployment
from orbitspares.precompute.simulation.state import PLAIN_START, InitialState
from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment


@dataclass(frozen=True)
class _FromDayOne(SteadyExperiment):
    """Runs that start with every slot filled, and every stock at the top of its cycle."""

    ages: Array  # [plane, slot], in years; NaN for a satellite that is launched on day one
    net: Array  # [plane]

    def some_runs(self, years: int, seed: tuple[int, ...], which: range) -> Array:
        s, runs = self.setup.timed(warm_up=0.0, year=self.setup.year), []
        for run in which:
            rng, start = stream((*seed, run)), PLAIN_START
            if s.ageing.is_on:
                start = initial_state(self.instance, np.nan_to_num(self.ages), np.isnan(self.ages), rng)
            full = InitialState(self.net, np.full(s.orbits, s.k_r + s.k_q, dtype=np.int64), start.ends, start.rates)
            runs.append(engine.run(s, years, rng, full)[1:])
        return np.stack(runs)

    def yearly(self, tallies: Array) -> Columns:
        """Return the figures of a forecast."""
        found = self.metrics(tallies)
        return {
            "failures": found["failures_per_year"],
            "retirements": found["retirements_per_year"],
            "launches": found["primary_launches_per_year"] + found["auxiliary_launches_per_year"],
            "cost_musd": found["tessac_musd"],
            "slot_availability": found["slot_availability"],
        }

    def day_one(self, to_planes: int) -> DayOne:
        """Return the satellites to build, and what they and their launches cost. Lost launches count by their mean."""
        instance, s = self.instance, self.setup
        launcher = instance.primary if s.orbits else instance.auxiliary
        satellites = to_planes + s.orbits * s.q1 * (s.k_r + s.k_q)
        full, rest = divmod(satellites, launcher.capacity)
        flights = full * launch_price(launcher, np.array(launcher.capacity))
        if rest:
            flights = flights + launch_price(launcher, np.array(rest))
        fuel = to_planes * self.way.propellant_kg * instance.costs.fuel_musd_per_kg
        return {
            "satellites": satellites,
            "spares": satellites - int(np.isnan(self.ages).sum()),
            "launches": math.ceil(satellites / launcher.capacity),
            "cost_musd": float((satellites * instance.costs.satellite_musd + flights) / launcher.success_rate + fuel),
        }


def deployment(instance: Instance, design: Design, rule: str, flying: Sequence[Array]) -> Deployment:
    """Top up a fleet, given as each plane's ages. A plane's youngest satellites beyond its slots are spares."""
    steady = SteadyExperiment.of(instance, design, rule)
    s, slots = steady.setup, instance.constellation.satellites_per_plane
    ages, have = np.full((s.planes, slots), np.nan), np.zeros(s.planes, dtype=np.int64)
    for plane, own in enumerate(flying):
        ages[plane, : len(own)], have[plane] = np.sort(own)[::-1][:slots], len(own)
    net = np.maximum(have - slots, max(s.r1 + s.q1 if s.orbits else s.r2 + s.q2, 0))
    experiment = _FromDayOne(instance, design, rule, s, steady.way, ages, net)
    return Deployment(experiment, experiment.day_one(int((slots + net - have).sum())), experiment.yearly)
