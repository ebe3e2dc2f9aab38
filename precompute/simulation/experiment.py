"""A design → runs of a simulator → estimates with confidence intervals."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, stdtrit

from orbitspares.instances.horizons import is_share
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.orbits import Route
from orbitspares.precompute.simulation.estimates import Estimate, Summary
from orbitspares.precompute.workers import Session

USUAL_RUNS = 100
_MAX_YEARS = 10_000


@dataclass(frozen=True)
class Experiment(ABC):
    """One design of one instance, under one ordering rule. A retirement counts as a failure's worth of work."""

    instance: Instance
    design: Design
    rule: str
    way: Route

    @abstractmethod
    def failures(self, run_years: float) -> float:
        """Return the failures that a run is expected to take, with its warm-up."""

    @abstractmethod
    def years_for(self, failures: float) -> float:
        """Return the years in which a run takes so many failures, after its warm-up."""

    @abstractmethod
    def runs(self, count: int, run_years: int, seed: tuple[int, ...], session: Session | None = None) -> Array:
        """Return tallies indexed [row, year, tally], which do not depend on the workers. A row is a run, or several."""

    @abstractmethod
    def metrics(self, yearly: Array) -> Columns:
        """Turn what `by_run` gives, or its mean over the rows, into metrics. A ratio of nothing to nothing is NaN."""

    @abstractmethod
    def summary(self, tallies: Array) -> Summary:
        """Return the estimates of the metrics that the equations give, and of those that they cannot."""

    @abstractmethod
    def bad_spell(self, run_years: float) -> dict[str, float]:
        """Return by how much one spell of shortage lowers each service, in runs of so many years in all."""

    @abstractmethod
    def most_short(self, tallies: Array) -> Array:
        """Return the most slots that were empty at one time, indexed [run, year]."""

    def least_failures(self) -> float:
        """Return the failures of the shortest run."""
        return self.failures(1)

    def size_for(self, failures: float, least_runs: int = USUAL_RUNS) -> tuple[int, int]:
        """Return the runs, and the years of each, that take about so many failures."""
        return least_runs, min(math.ceil(self.years_for(failures / least_runs)), _MAX_YEARS)

    def runs_in(self, tallies: Array) -> int:
        """Return the runs that some tallies hold."""
        return len(tallies)

    def by_run(self, tallies: Array) -> Array:
        """Return what `metrics` takes, for each row of tallies."""
        return np.asarray(tallies.mean(axis=1))

    def in_year(self, tallies: Array, year: int, tail: float) -> dict[str, Estimate | None]:
        """Return the estimates of one year alone, from 1."""
        return self.estimates(tallies[:, year - 1 : year], tail)

    def instability(self, tallies: Array) -> str | None:
        """Say why the design cannot keep up with the failures, if it cannot."""
        return None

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
        for name, spell in self.bad_spell(self.runs_in(tallies) * tallies.shape[1]).items():
            gains = without_one[name] - whole[name]
            clump = max(spell, gains.max())
            misses, variance = 1 - whole[name] + clump, (count - 1) * gains.var() + clump**2
            with np.errstate(invalid="ignore"):  # it is NaN for a service that the design does not have
                found[name] = float(1 - gammaincinv(misses**2 / variance, 1 - tail) * variance / misses)
        return found

    def _jackknife(self, tallies: Array) -> tuple[Columns, Columns]:
        """Return the metrics of all runs together, and those with each run left out."""
        by_run = self.by_run(tallies)
        return self.metrics(by_run.mean(axis=0)), self.metrics((by_run.sum(axis=0) - by_run) / (len(tallies) - 1))


def stream(seed: tuple[int, ...]) -> np.random.Generator:
    """Return the random numbers of the user's seed and a purpose. Those of two purposes are independent."""
    return np.random.default_rng(np.random.SeedSequence(seed[0], spawn_key=seed[1:]))
