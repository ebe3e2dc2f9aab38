"""A design → runs of the engine → estimates with confidence intervals."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, stdtrit

from orbitspares.instances.errors import InputError
from orbitspares.instances.horizons import is_share
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.orbits import Route
from orbitspares.precompute.simulation.estimates import Estimate, Summary
from orbitspares.precompute.simulation.state import Setup
from orbitspares.precompute.workers import Session

MAX_FAILURES_A_RUN = 1e9
_FAILURES_A_TASK = 300_000


@dataclass(frozen=True)
class Experiment(ABC):
    """One design of one instance, under one ordering rule. A retirement counts as a failure's worth of work."""

    instance: Instance
    design: Design
    rule: str
    setup: Setup
    way: Route

    @abstractmethod
    def failures(self, years: float) -> float:
        """Return the failures that a run is expected to take, with its warm-up."""

    @abstractmethod
    def years_for(self, failures: float) -> float:
        """Return the years in which a run takes so many failures, after its warm-up."""

    @abstractmethod
    def some_runs(self, years: int, seed: tuple[int, ...], which: range) -> Array:
        """Return the tallies of the runs with these numbers. This is the unit of work that an executor gets."""

    @abstractmethod
    def metrics(self, yearly: Array) -> Columns:
        """Turn one year's tallies, on the last axis, into metrics. A ratio of nothing to nothing is NaN."""

    @abstractmethod
    def summary(self, tallies: Array) -> Summary:
        """Return the estimates of the metrics that the equations give, and of those that they cannot."""

    @abstractmethod
    def bad_spell(self, years: float) -> dict[str, float]:
        """Return by how much one spell of shortage lowers each service, in runs of so many years in all."""

    def instability(self, tallies: Array) -> str | None:
        """Say why the design cannot keep up with the failures, if it cannot."""
        return None

    def runs(self, count: int, years: int, seed: tuple[int, ...], session: Session | None = None) -> Array:
        """Return tallies indexed [run, year, tally]. Each run has its own stream, so threads do not matter."""
        if self.failures(years) > MAX_FAILURES_A_RUN:
            raise InputError(
                f"--years: one run, with its warm-up of {self.setup.warm_up / self.setup.year:,.0f} years, would take "
                f"more than {MAX_FAILURES_A_RUN:,.0f} failures. Simulate fewer years, or a design with a faster drift."
            )
        if session is None:
            return self.some_runs(years, seed, range(count))
        size = max(1, min(int(_FAILURES_A_TASK / self.failures(years)), count // 4))
        parts = []
        for part in session.map(
            self.some_runs, ((years, seed, range(count)[at : at + size]) for at in range(0, count, size))
        ):
            parts.append(part)
            session.advance(len(part))
        return np.concatenate(parts)

    def estimates(self, tallies: Array, tail: float = 0.025) -> dict[str, Estimate | None]:
        """Return each metric's mean, low and high, or None if the runs never saw it. `tail` is the risk on each side.

        Ratios are taken of sums over all runs, which spares them the bias of short runs. Their standard errors come
        from the jackknife over runs.
        """
        (whole, without_one), count = self._jackknife(tallies), len(tallies)
        found: dict[str, Estimate | None] = dict.fromkeys(whole)
        for name, mean in whole.items():
            if np.isfinite(mean) and np.isfinite(without_one[name]).all():
                half = stdtrit(count - 1, 1 - tail) * np.sqrt(count - 1) * (without_one[name] - mean).std()
                top = max(1.0, mean) if is_share(name) else np.inf
                found[name] = {
                    "mean": float(mean),
                    "low": float(max(mean - half, 0)),
                    "high": float(min(mean + half, top)),
                }
        return found

    def least_service(self, tallies: Array, tail: float) -> dict[str, float]:
        """Return a lower confidence limit on each service, which holds when misses are rare and come in clumps too.

        The misses are a sum of clumps, whose number is Poisson. So this takes Fay and Feuer's gamma limit: it adds one
        more clump, as large as the worst run's excess or as a bad spell. With many misses it tends to the normal limit.
        """
        (whole, without_one), count, found = self._jackknife(tallies), len(tallies), {}
        for name, spell in self.bad_spell(count * tallies.shape[1]).items():
            gains = without_one[name] - whole[name]
            clump = max(spell, gains.max())
            misses, variance = 1 - whole[name] + clump, (count - 1) * gains.var() + clump**2
            with np.errstate(invalid="ignore"):  # it is NaN for a service that the design does not have
                found[name] = float(1 - gammaincinv(misses**2 / variance, 1 - tail) * variance / misses)
        return found

    def _jackknife(self, tallies: Array) -> tuple[Columns, Columns]:
        """Return the metrics of all runs together, and those with each run left out."""
        by_run = tallies.mean(axis=1)
        return self.metrics(by_run.mean(axis=0)), self.metrics((by_run.sum(axis=0) - by_run) / (len(tallies) - 1))


def stream(seed: tuple[int, ...]) -> np.random.Generator:
    """Return the random numbers of the user's seed and a purpose. Those of two purposes are independent."""
    return np.random.default_rng(np.random.SeedSequence(seed[0], spawn_key=seed[1:]))
