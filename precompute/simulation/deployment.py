"""A shell from its first day: what must be launched then, and runs that start there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.costs import launch_price
from orbitspares.precompute.simulation import engine
from orbitspares.precompute.simulation.ages import opening
from orbitspares.precompute.simulation.experiment import Experiment, stream
from orbitspares.precompute.simulation.state import PLAIN_OPENING, Opening, Setup


@dataclass(frozen=True)
class Deployment:
    """Every slot filled, and every stock at the top of its cycle."""

    experiment: Experiment
    ages: Array  # [plane, slot], in years; NaN for a satellite that is launched on day one
    net: Array  # [plane]
    to_planes: int  # the satellites to launch to the planes, spares too

    @classmethod
    def of(cls, experiment: Experiment, flying: Sequence[Array] = ()) -> "Deployment":
        """Top up a fleet, given as each plane's ages. A plane's youngest satellites beyond its slots are spares."""
        s, slots = experiment.setup, experiment.instance.constellation.satellites_per_plane
        ages, have = np.full((s.planes, slots), np.nan), np.zeros(s.planes, dtype=np.int64)
        for plane, own in enumerate(flying):
            ages[plane, : len(own)], have[plane] = np.sort(own)[::-1][:slots], len(own)
        net = np.maximum(have - slots, max(s.r1 + s.q1 if s.orbits else s.r2 + s.q2, 0))
        return cls(experiment, ages, net, int((slots + net - have).sum()))

    def day_one(self) -> dict[str, float]:
        """Return the satellites to build, and what they and their launches cost. Lost launches count by their mean."""
        instance, s = self.experiment.instance, self.experiment.setup
        launcher = instance.primary if s.orbits else instance.auxiliary
        satellites = self.to_planes + s.orbits * s.q1 * (s.k_r + s.k_q)
        full, rest = divmod(satellites, launcher.capacity)
        flights = full * launch_price(launcher, np.array(launcher.capacity)) + bool(rest) * launch_price(
            launcher, np.array(rest)
        )
        fuel = self.to_planes * self.experiment.way.propellant_kg * instance.costs.fuel_musd_per_kg
        return {
            "satellites": satellites,
            "spares": satellites - int(np.isnan(self.ages).sum()),
            "launches": math.ceil(satellites / launcher.capacity),
            "cost_musd": float((satellites * instance.costs.satellite_musd + flights) / launcher.success_rate + fuel),
        }

    def some_runs(self, years: int, seed: tuple[int, ...], which: range) -> Array:
        """Return the tallies of the runs with these numbers, indexed [run, year, tally]."""
        s, runs = Setup(*self.experiment.setup[:-2], 0.0, self.experiment.setup.year), []
        for run in which:
            rng, start = stream((*seed, run)), PLAIN_OPENING
            if s.ageing.is_on:
                start = opening(self.experiment.instance, np.nan_to_num(self.ages), np.isnan(self.ages), rng)
            full = Opening(self.net, np.full(s.orbits, s.k_r + s.k_q, dtype=np.int64), start.ends, start.rates)
            runs.append(engine.run(s, years, rng, full)[1:])
        return np.stack(runs)
