"""In which of the horizon's years a generation's payments fall, when its launches are spread over a deployment."""

import math
from collections.abc import Sequence

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.generations import Leg, discount
from orbitspares.precompute.lifecycle.money import force_of_interest, spread_factor

_LAUNCH_TIMES = 600  # at which the even spread of a deployment is sampled


class Calendar:
    """Year 0, which is day one, and the years until the last launch's share of the last generation ends."""

    def __init__(self, legs: Sequence[Leg]) -> None:
        self.years = max(leg.start_year + leg.instance.years + math.ceil(leg.instance.deployment) for leg in legs)

    def paid(self, leg: Leg, first: Array | float, later: Array) -> Array:
        """Spread a generation's day one, and its own years indexed [row, year], over the calendar."""
        return self._spread(leg, first, later, 1.0, force=0.0)

    def at_present(self, leg: Leg, first: Array | float, later: Array) -> Array:
        """Do the same to present values at the generation's start, and discount them to time 0."""
        worth = discount(leg.instance, leg.start_year) * spread_factor(leg.instance)
        return self._spread(leg, first, later, worth, force_of_interest(leg.instance))

    def _spread(self, leg: Leg, first: Array | float, later: Array, worth: float, force: float) -> Array:
        samples = _LAUNCH_TIMES if leg.instance.deployment else 1
        delays = leg.instance.deployment * (np.arange(samples) + 0.5) / samples
        weights, (whole, part) = np.exp(-force * delays), np.divmod(delays, 1)
        weights *= worth / weights.sum()
        starts, found = 1 + leg.start_year + whole.astype(int), np.zeros((len(later), self.years + 2))
        # A year of payments that is delayed by a part of a year falls in two. Its end is worth the least.
        part = np.expm1(force * part) / np.expm1(force) if force else part
        by_start = np.bincount(np.append(starts, starts + 1), np.append(weights * (1 - part), weights * part))
        for start in np.flatnonzero(by_start):
            found[:, start : start + later.shape[1]] += by_start[start] * later
        by_year = np.bincount(starts * (not is_paid_at_once(leg)), weights, minlength=self.years + 2)
        return np.asarray(found + np.reshape(first, (-1, 1)) * by_year)[:, :-1]


def is_paid_at_once(leg: Leg) -> bool:
    """Return whether a generation's day one is at time 0, and so in none of the years."""
    return not (leg.start_year or leg.instance.deployment)
