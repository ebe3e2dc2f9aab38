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
from orbitspares.precompute.simulation.estimates import Estimate, Estimates, Summary
from orbitspares.precompute.workers import Session

USUAL_RUNS = 100
_MAX_YEARS = 10_000
_MANY_CLUMPS = 30  # with so many clumps of misses, the usual interval is right as it is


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

    def usual_spell(self, run_years: float) -> dict[str, float]:
        """Return the same as `bad_spell`, for a spell of the usual size."""
        return self.bad_spell(run_years)

    def each_year(self, tallies: Array, tail: float = 0.025) -> list[Estimates]:
        """Return the estimates of each year alone."""
        return [self.estimates(tallies[:, year : year + 1], tail) for year in range(tallies.shape[1])]

    def instability(self, tallies: Array) -> str | None:
        """Say why the design cannot keep up with the failures, if it cannot."""
        return None

    def estimates(self, tallies: Array, tail: float = 0.025) -> Estimates:
        """Return each metric's mean, low and high, or None if the runs never saw it. `tail` is the risk on each side.

        Ratios are taken of sums over all runs, which spares them the bias of short runs. Their standard errors come
        from the jackknife over runs. Those say too little about misses that are rare, so a service's interval is
        widened to allow for spells of shortage that the runs did not meet.
        """
        (whole, without_one), count = self._jackknife(tallies), len(tallies)
        found: Estimates = dict.fromkeys(whole)
        for name, mean in whole.items():
            if np.isfinite(mean) and np.isfinite(without_one[name]).all():
                half = stdtrit(count - 1, 1 - tail) * np.sqrt(count - 1) * (without_one[name] - mean).std()
                top = max(1.0, mean) if is_share(name) else np.inf
                found[name] = {
                    "mean": float(mean),
                    "low": float(max(mean - half, 0)),
                    "high": float(min(mean + half, top)),
                }
        for name, spell in self.usual_spell(self.runs_in(tallies) * tallies.shape[1]).items():
            if service := found[name]:
                _allow_for_unseen(service, without_one[name] - whole[name], spell, tail)
        if full := found["plane_availability"]:
            self._allow_for_outages(found, 1 - full["low"])
        return found

    def least_service(self, tallies: Array, tail: float) -> dict[str, float]:
        """Return the lower confidence limit on which each service is judged. It allows for one more bad spell."""
        whole, without_one = self._jackknife(tallies)
        return {
            name: 1 - _most_misses(1 - whole[name], without_one[name] - whole[name], spell, tail)
            for name, spell in self.bad_spell(self.runs_in(tallies) * tallies.shape[1]).items()
        }

    def _allow_for_outages(self, found: Estimates, most_short: float) -> None:
        """Give an outage that no run saw the upper limit that follows from a plane's time below strength."""
        for name, planes in (("plane_outage_share", 1), ("any_outage_share", self.instance.constellation.planes)):
            if (outage := found[name]) and not outage["high"]:
                outage["high"] = min(planes * most_short, 1.0)

    def _jackknife(self, tallies: Array) -> tuple[Columns, Columns]:
        """Return the metrics of all runs together, and those with each run left out."""
        by_run = self.by_run(tallies)
        return self.metrics(by_run.mean(axis=0)), self.metrics((by_run.sum(axis=0) - by_run) / (len(tallies) - 1))


def _most_misses(seen: float | Array, gains: Array, spell: float, tail: float) -> float:
    """Return an upper confidence limit on a share of misses, which holds when they are rare and come in clumps too.

    The misses are a sum of clumps, whose number is Poisson. So this takes Fay and Feuer's gamma limit: it adds one more
    clump, as large as the worst run's excess or as a spell. With many misses it tends to the normal limit.

    gains: by how much the share falls with each run left out.
    """
    clump = max(spell, gains.max())
    misses, variance = seen + clump, (len(gains) - 1) * gains.var() + clump**2
    with np.errstate(invalid="ignore"):  # it is NaN for a service that the design does not have
        return float(gammaincinv(misses**2 / variance, 1 - tail) * variance / misses)


def _allow_for_unseen(service: Estimate, gains: Array, spell: float, tail: float) -> None:
    """Widen a service's interval. If no run missed, only one end can err, and so it takes the risk of both."""
    if 0 < service["mean"] < 1 - _MANY_CLUMPS * max(spell, gains.max()):
        return
    unseen = -math.log(2 * tail) * spell  # at 95%, the rule of three
    most = unseen if service["mean"] >= 1 else _most_misses(1 - service["mean"], gains, spell, tail)
    service["low"] = max(min(service["low"], 1 - most), 0.0)
    if service["mean"] <= 0:  # likewise, if no run gave any service
        service["high"] = min(unseen, 1.0)


def stream(seed: tuple[int, ...]) -> np.random.Generator:
    """Return the random numbers of the user's seed and a purpose. Those of two purposes are independent."""
    return np.random.default_rng(np.random.SeedSequence(seed[0], spawn_key=seed[1:]))
