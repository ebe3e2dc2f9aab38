"""The satellites in service when a run starts: their ages, and when they will end."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from orbitspares.instances.lives import Life
from orbitspares.instances.schema import Instance, life_of
from orbitspares.precompute.columns import Array
from orbitspares.precompute.steady.kernel.ageing import JUST_BEFORE
from orbitspares.precompute.steady.kernel.state import PLAIN_START, InitialState


def steady_ages(life: Life, size: tuple[int, int], rng: np.random.Generator) -> Array:
    """Draw ages from the steady state, in which their density is S(a) / ∫₀ᵀ S."""
    return np.asarray(np.interp(rng.random(size), *_distribution(life)))


@lru_cache(maxsize=8)
def _distribution(life: Life) -> tuple[Array, Array]:
    ages = np.unique(np.minimum([0, *life.age_at(np.geomspace(1e-9, 80, 5000))], life.design_life))
    ages = np.union1d(ages, np.arange(min(len(life.rates), ages[-1])))
    survival = np.exp(-life.hazard_at(ages))
    below = np.append(0, (np.diff(ages) * (survival[1:] + survival[:-1])).cumsum())
    return below / below[-1], ages


def drawn_life(instance: Instance, rng: np.random.Generator) -> Life:
    """Return the law of one run. A rate that is only estimated is drawn from its Gamma(n + ½, X)."""
    life, satellite = life_of(instance), instance.satellite
    if satellite.observed_satellite_years is None:
        return life
    rate = rng.gamma((satellite.observed_failures or 0) + 0.5) / satellite.observed_satellite_years
    return replace(life, rates=(max(rate, 1e-12),))


def initial_state(instance: Instance, life: Life, ages: Array, rng: np.random.Generator) -> InitialState:
    """Return a start with satellites of these ages in years, by [plane, slot]. A new one is NaN, and may be dead."""
    is_new, ages, year = np.isnan(ages), np.nan_to_num(ages), instance.problem.weeks_per_year
    fails_at = life.age_at(life.hazard_at(ages) + rng.standard_exponential(ages.shape))
    # One that is overdue goes at once, so that its replacement's life ends within a whole number of years.
    retires = np.maximum(life.design_life - ages, 1e-300) * JUST_BEFORE if life.design_life < math.inf else np.inf
    ends = np.where(fails_at < life.design_life, np.maximum(fails_at - ages, 0), -retires) * year
    ends[is_new & (rng.random(ages.shape) < life.dead_on_arrival)] = 0
    return PLAIN_START._replace(ends=ends, rates=np.array(life.rates, dtype=float))
