"""What a simulation reports. This loads no compiler."""

from collections.abc import Mapping
from typing import TypedDict

from orbitspares.instances.vocabulary import Metrics


class Estimate(TypedDict):
    """A simulated mean, and its confidence interval."""

    mean: float
    low: float
    high: float


Estimates = dict[str, Estimate | None]  # None for what a design lacks, or the runs never saw


class Summary(TypedDict):
    """The runs of one design."""

    runs: int
    years: int
    simulated: Estimates
    outages: Estimates
    yearly_cost_musd: dict[str, float]  # its 5th and 95th percentile


def means(simulated: Mapping[str, Estimate | None]) -> Metrics:
    """Return the metrics of a simulation."""
    return {name: estimate and estimate["mean"] for name, estimate in simulated.items()}
