"""Confirm a design on random numbers that played no part in choosing it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from orbitspares.instances.design import Design, strategy_of
from orbitspares.instances.names import IF_UNUSED, UNUSED
from orbitspares.instances.schema import Instance
from orbitspares.planning.results import Record
from orbitspares.planning.simulating import summary
from orbitspares.precompute.columns import Array
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.simulation.experiment import Experiment
from orbitspares.precompute.simulation.stability import instability
from orbitspares.precompute.simulation.state import FAILURES
from orbitspares.precompute.workers import Session

RUNS = 100
USUAL_FAILURES = 4_000_000
_PURPOSE = 4  # in the seed
_MAX_YEARS = 10_000
_FEWEST_MISSES = 20  # that a requirement must allow in the runs, for an interval to say anything of it


@dataclass(frozen=True)
class Trial:
    """A design's runs, and the requirements that they do not show it to meet."""

    experiment: Experiment
    design: Design
    tallies: Array
    misses: list[str]

    @property
    def failures(self) -> int:
        """The failures simulated, with the warm-ups."""
        return round(len(self.tallies) * self.experiment.failures(self.tallies.shape[1]))

    def summary(self) -> Record:
        """Return the estimates, as `simulate` does."""
        return summary(self.experiment, strategy_of(self.design), self.tallies)


def overhead(instance: Instance, design: Design, rule: str) -> float:
    """Return the most failures that `confirm` simulates beyond those asked for: warm-ups, and a year's rounding."""
    return RUNS * Experiment.of(instance, design, rule).failures(1)


def confirm(
    instance: Instance,
    design: Design,
    required: Sequence[Requirement],
    settings: tuple[str, int],
    attempt: int,
    failures: float,
    session: Session,
) -> Trial:
    """Simulate about so many failures under a rule and a seed.

    Attempt k, from 1, may err with chance 0.05 / (k (k + 1)). These add up to 0.05 however many are made.
    """
    rule, seed = settings
    experiment = Experiment.of(instance, design, rule)
    years = min(math.ceil(experiment.years_for(failures / RUNS)), _MAX_YEARS)
    tallies = experiment.runs(RUNS, years, (seed, _PURPOSE, attempt - 1), session)
    seen, counted = experiment.estimates(tallies, tail=0.05 / (attempt * (attempt + 1))), tallies[..., FAILURES].sum()

    def is_shown(need: Requirement) -> bool:
        if need.column in UNUSED[strategy_of(design)]:
            return bool(need.met(IF_UNUSED.get(need.column, 0.0)))
        slots = instance.constellation.satellites_per_plane if need.column == "slot_availability" else 1
        is_rare = need.is_service and (1 - need.bound) * slots * counted < _FEWEST_MISSES
        found = seen[need.column]
        return bool(found and not is_rare and need.met(found["low"] if need.sense == ">=" else found["high"]))

    misses = [need.name for need in required if not is_shown(need)]
    return Trial(
        experiment, design, tallies, misses + ["stability"] * bool(instability(instance, design, rule, tallies))
    )
