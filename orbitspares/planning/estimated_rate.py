"""A failure rate that is only estimated: a design at other plausible rates, and what planning for a high one costs."""

from collections.abc import Callable
from typing import TypedDict

from orbitspares.instances.derived import with_hazard
from orbitspares.instances.lives import rate_not_exceeded
from orbitspares.instances.schema import Fleet, Instance, life_of
from orbitspares.instances.vocabulary import Design, Metrics
from orbitspares.precompute.horizon import evaluate_design
from orbitspares.precompute.tables.rows import row_at


class RateCase(TypedDict):
    """A design at one plausible failure rate."""

    case: str
    rate: float
    metrics: Metrics


class EstimatedRate(TypedDict):
    """The rate that was planned for, and the design at the others."""

    confidence: float
    rate: float
    cases: list[RateCase]


def plausible(instance: Instance) -> dict[str, Instance]:
    """Return the instance at the rate's 5th percentile, its mean and its 95th percentile; or nothing if it is known."""
    failures, years = instance.satellite.observed_failures or 0, instance.satellite.observed_satellite_years
    if years is None:
        return {}
    low, high = (rate_not_exceeded(failures, years, chance) for chance in (0.05, 0.95))
    rates = {"5th percentile": low, "mean": (failures + 0.5) / years, "95th percentile": high}
    return {name: with_hazard(instance, rate / life_of(instance).rates[0]) for name, rate in rates.items()}


def estimated_rate(instance: Instance, metrics_at: Callable[[Instance], Metrics]) -> EstimatedRate | None:
    """Return the rate that was planned for, and one design's metrics at the others."""
    cases = [
        RateCase(case=name, rate=life_of(variant).rates[0], metrics=metrics_at(variant))
        for name, variant in plausible(instance).items()
    ]
    if not cases:
        return None
    return EstimatedRate(confidence=instance.service.confidence, rate=life_of(instance).rates[0], cases=cases)


def by_the_equations(instance: Instance, design: Design) -> EstimatedRate | None:
    """Return `estimated_rate` as the equations give it."""
    return estimated_rate(instance, lambda variant: row_at(variant, evaluate_design(variant, design))["metrics"])


def metrics_at_the_mean(estimate: EstimatedRate) -> Metrics:
    """Return a design's metrics if the mean is the true rate."""
    return next(case["metrics"] for case in estimate["cases"] if case["case"] == "mean")


def at_the_mean(instance: Instance | Fleet) -> Instance | Fleet:
    """Return the instance with every estimated rate at its mean."""
    shells = tuple(plausible(shell).get("mean", shell) for shell in instance.shells)
    return instance.model_copy(update={"shells": shells}) if isinstance(instance, Fleet) else shells[0]
