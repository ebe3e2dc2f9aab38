"""A failure rate that is only estimated: a design at other plausible rates, and what planning for a high one costs."""

from collections.abc import Callable

from orbitspares.instances.derived import with_hazard
from orbitspares.instances.design import Design
from orbitspares.instances.lives import rate_not_exceeded
from orbitspares.instances.schema import Fleet, Instance, life_of
from orbitspares.planning.results import Record, Result
from orbitspares.precompute.equations.evaluation import evaluate_design
from orbitspares.precompute.tables.records import record


def plausible(instance: Instance) -> dict[str, Instance]:
    """Return the instance at the rate's 5th percentile, its mean and its 95th percentile; or nothing if it is known."""
    failures, years = instance.satellite.observed_failures or 0, instance.satellite.observed_satellite_years
    if years is None:
        return {}
    low, high = (rate_not_exceeded(failures, years, chance) for chance in (0.05, 0.95))
    rates = {"5th percentile": low, "mean": (failures + 0.5) / years, "95th percentile": high}
    return {name: with_hazard(instance, rate / life_of(instance).rates[0]) for name, rate in rates.items()}


def estimated_rate(instance: Instance, metrics_at: Callable[[Instance], Record]) -> Record | None:
    """Return the rate that was planned for, and one design's metrics at the others."""
    cases = [
        {"case": name, "rate": life_of(variant).rates[0], "metrics": metrics_at(variant)}
        for name, variant in plausible(instance).items()
    ]
    planned = {"confidence": instance.service.confidence, "rate": life_of(instance).rates[0]} if cases else {}
    return planned | {"cases": cases} if cases else None


def by_the_equations(instance: Instance, design: Design) -> Record | None:
    """Return `estimated_rate` as the equations give it."""
    return estimated_rate(instance, lambda variant: record(evaluate_design(variant, design))["metrics"])


def at_the_mean(instance: Instance | Fleet) -> Instance | Fleet:
    """Return the instance with every estimated rate at its mean."""
    shells = tuple(plausible(shell).get("mean", shell) for shell in instance.shells)
    return instance.model_copy(update={"shells": shells}) if isinstance(instance, Fleet) else shells[0]


def caution(planned: Result, at_mean: Result) -> float | None:
    """Return what a plan costs a year beyond the optimum for the mean rate, if the mean is the true rate."""
    if not (planned.metrics and at_mean.metrics):
        return None
    costs = [
        (part.estimated_rate["cases"][1]["metrics"] if part.estimated_rate else part.metrics or {})["tessac_musd"]
        for part in planned.shells or [planned]
    ]
    return float(sum(costs) - at_mean.metrics["tessac_musd"])
