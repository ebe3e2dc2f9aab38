"""How long a satellite lasts, and the failures and retirements of one slot that follow in the steady state.

A satellite is dead on reaching orbit with chance d. Otherwise it survives to age a with chance S(a), and is retired
at the design life T. One slot then has

    mean stay m = (1 − d) ∫₀ᵀ S(a) da      retirements = (1 − d) S(T) / m      failures = 1 / m − retirements
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Life:
    """A law of failure, in years: rates for each year of age, of which the last goes on, or else a Weibull law."""

    rates: tuple[float, ...] = ()
    shape: float = 1.0
    scale: float = math.inf
    design_life: float = math.inf
    dead_on_arrival: float = 0.0

    @cached_property
    def mean_stay(self) -> float:
        """The mean years in a slot of one satellite that enters service.

        >>> round(Life((0.2,), design_life=5).mean_stay, 4)  # (1 − e⁻¹) / 0.2
        3.1606
        """
        return (1 - self.dead_on_arrival) * self._survival[0]

    @property
    def retirements(self) -> float:
        """Those of one slot in a year."""
        return (1 - self.dead_on_arrival) * math.exp(-self._survival[1]) / self.mean_stay

    @property
    def failures(self) -> float:
        """Those of one slot in a year, with the satellites that are dead on reaching orbit."""
        if len(self.rates) == 1 and not self.dead_on_arrival:
            return self.rates[0]
        return (self.dead_on_arrival - (1 - self.dead_on_arrival) * math.expm1(-self._survival[1])) / self.mean_stay

    def hazard_at(self, ages: NDArray[Any]) -> NDArray[Any]:
        """Return the cumulative hazard −ln S(a)."""
        if not self.rates:
            return np.asarray((ages / self.scale) ** self.shape)
        rates = np.array(self.rates)
        year = np.minimum(ages, len(rates) - 1).astype(int)
        return np.asarray((rates.cumsum() - rates)[year] + rates[year] * (ages - year))

    def age_at(self, hazard: NDArray[Any]) -> NDArray[Any]:
        """Return the age at which the cumulative hazard passes each value."""
        if not self.rates:
            return np.asarray(self.scale * hazard ** (1 / self.shape))
        rates = np.array(self.rates)
        before = rates.cumsum() - rates
        year = np.searchsorted(before, hazard, side="right") - 1
        with np.errstate(divide="ignore"):
            return np.asarray(year + (hazard - before[year]) / rates[year])

    @cached_property
    def _survival(self) -> tuple[float, float]:
        """Return ∫₀ᵀ S, and the cumulative hazard −ln S(T)."""
        if not self.rates:
            if self.design_life == math.inf:
                return self.scale * math.gamma(1 + 1 / self.shape), math.inf
            from scipy.special import gammainc

            hazard = (self.design_life / self.scale) ** self.shape
            # Where the hazard is too small for a float, nothing fails before the design life.
            years = self.scale * math.gamma(1 + 1 / self.shape) * float(gammainc(1 / self.shape, hazard))
            return years if hazard > 1e-15 else self.design_life, hazard
        years = hazard = 0.0
        for age, rate in enumerate(self.rates):
            span = max((self.design_life if age == len(self.rates) - 1 else min(self.design_life, age + 1)) - age, 0)
            years += math.exp(-hazard) * (-math.expm1(-rate * span) / rate if rate else span)
            hazard += rate * span if rate else 0
        return years, hazard


def rate_not_exceeded(failures: float, satellite_years: float, chance: float) -> float:
    """Return a quantile of the failure rate, which is Gamma(n + ½, X) by Jeffreys' prior.

    >>> round(rate_not_exceeded(0, 576, 0.9), 5)
    0.00235
    """
    from scipy.special import gammaincinv

    return float(gammaincinv(failures + 0.5, chance)) / satellite_years
