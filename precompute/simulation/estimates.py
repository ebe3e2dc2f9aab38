"""What a simulation reports. This loads no compiler."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

import numpy as np

from orbitspares.instances.vocabulary import Metrics
from orbitspares.precompute.columns import Array


class Estimate(TypedDict):
    """A simulated mean, and its confidence interval."""

    mean: float
    low: float
    high: float


Estimates = dict[str, Estimate | None]  # None for what a design lacks, or the runs never saw


class Summary(TypedDict):
    """The runs of one design."""

    runs: int
    years: int  # the length of a run, under its JSON key
    simulated: Estimates
    outages: Estimates
    yearly_cost_musd: dict[str, float]  # its 5th and 95th percentile
    # Of a life cycle:
    by_year: NotRequired[list[dict[str, Any]]]  # each service's mean, and under `simulated` its interval
    present_value_musd: NotRequired[dict[str, float]]  # its 5th and 95th percentile
    ground_runs_out: NotRequired[float | None]  # the chance that the last satellite on the ground is taken


def means(simulated: Mapping[str, Estimate | None]) -> Metrics:
    """Return the metrics of a simulation."""
    return {name: estimate and estimate["mean"] for name, estimate in simulated.items()}


def percentiles(values: Array) -> dict[str, float]:
    """Return the 5th and the 95th."""
    return dict(zip(("p5", "p95"), np.percentile(values, [5, 95]).tolist(), strict=True))
