"""Launches that fail, as the equations take them: the delay by its mean.

A lost launch is flown again after a new lead time, and grounds its launcher for the stand-down D. So the launcher is a
queue, in which a flight takes D with chance 1 − p and no time otherwise. At ν flights a week it is grounded for a share
u = ν (1 − p) D of the time, and a flight waits u D / (2 (1 − u)), by Pollaczek and Khinchine's formula.
"""

import math
from functools import lru_cache

from orbitspares.instances.derived import main_launcher, retirements_per_year
from orbitspares.instances.schema import Instance
from orbitspares.instances.sections import Launcher

MOST_GROUNDED = 0.5  # the equations allow a design to ground a launcher for this share of the time


def grounded_share(instance: Instance, launcher: Launcher, flights_per_year: float) -> float:
    """Return u. From 1 on, the launcher cannot keep up."""
    return flights_per_year * (1 - launcher.success_rate) * launcher.stand_down_weeks / instance.problem.weeks_per_year


def delayed(instance: Instance, launcher: Launcher) -> Launcher:
    """Return a launcher whose mean wait includes the delay of lost launches.

    So that it is the same for every design, u is that of the shell's failures, and of any planned replacements that
    it flies, on full launches.
    """
    if launcher.success_rate == 1:
        return launcher
    planned = retirements_per_year(instance) if launcher is main_launcher(instance) else 0.0
    flights = (instance.failures_per_year + planned) / launcher.capacity / launcher.success_rate
    return _delayed(launcher, min(grounded_share(instance, launcher, flights), MOST_GROUNDED))


@lru_cache(maxsize=16)
def _delayed(launcher: Launcher, grounded: float) -> Launcher:
    down, wait = launcher.stand_down_weeks, launcher.mean_wait
    queue = grounded * down / (2 * (1 - grounded))
    slack = max(down - launcher.processing, 0)
    again = launcher.processing + slack + (wait * math.exp(-slack / wait) if wait else 0)  # E max(lead, D)
    extra = queue + (1 / launcher.success_rate - 1) * (again + queue)
    return launcher.model_copy(update={"mean_wait_weeks": wait + extra, "mean_wait_days": None})
