"""One run of a design, read at every reorder point.

Raising R1 and R2 together shifts each plane's stock and changes nothing else. So the run counts the failures by the
stock that they found, and since failures see time averages, that gives the service and the stock at any shift. With
lives they do not, so the run also counts the time at each stock. The shift is then close, but not exact.
"""

from dataclasses import dataclass

import numpy as np

from orbitspares.instances.derived import retirements_per_year
from orbitspares.instances.schema import life_of
from orbitspares.instances.steady import METRICS, STEADY, UNUSED
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.simulation import engine
from orbitspares.precompute.simulation import state as t
from orbitspares.precompute.simulation.experiment import stream
from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment

BATCHES = 10
_DEEPEST_SHORTAGE = 64


@dataclass(frozen=True)
class Profile:
    """Each metric's mean and its standard error, by reorder point."""

    mean: Columns
    error: Columns
    failures: int  # simulated, with the warm-up


def run_years(experiment: SteadyExperiment, failures: float) -> float:
    """Return the length of a run of about so many failures. Its batches must outlast the design's memory."""
    return max(experiment.years_for(failures), 4 * experiment.setup.warm_up / experiment.setup.year)


def profile(experiment: SteadyExperiment, reorder_points: Array, years: float, seed: tuple[int, ...]) -> Profile:
    """Run a design once, and return its metrics with R1, or a direct design's R2, at each of some rising values."""
    s = experiment.setup
    own, above = s.r1 if s.orbits else s.r2, s.q1 + 8 * s.q2  # no stock lies further above the reorder point
    depth = above + max(int(reorder_points[-1]), 0) + _DEEPEST_SHORTAGE
    batched = s.timed(warm_up=s.warm_up, year=years / BATCHES * s.year)
    failing, launching = stream((*seed, 0)), stream((*seed, 1))
    initial = experiment.steady_start(failing)
    tallies, levels = engine.run_with_levels(batched, initial, BATCHES, own + above, depth, failing, launching)

    yearly = np.repeat(tallies[1:, None] * BATCHES / years, len(reorder_points), axis=1)
    shares = levels[1:] / np.maximum(levels[1:].sum(axis=2, keepdims=True), 1)
    of_failures, of_time = shares[:, 0], shares[:, int(s.ageing.is_on)]
    net, plane_weeks = (above - np.arange(depth))[:, None] + reorder_points, s.planes * s.year
    yearly[..., t.ON_HAND] = of_time @ np.maximum(net, 0) * plane_weeks
    yearly[..., t.BACKORDERS] = of_time @ np.maximum(-net, 0) * plane_weeks
    yearly[..., t.SHORT] = of_time @ (net < 0) * plane_weeks
    _scale_to_mean_demand(experiment, np.moveaxis(yearly, -1, 0))
    yearly[..., t.FILLED] = of_failures @ (net > 0) * yearly[..., t.FAILURES]

    found, unused = experiment.metrics(yearly), UNUSED["dual" if s.orbits else "direct"]
    values = np.array([np.full(yearly.shape[:2], STEADY.if_unused(n)) if n in unused else found[n] for n in METRICS])
    values = np.nan_to_num(values, posinf=0)  # a batch too short to see an order
    mean, error = values.mean(axis=1), values.std(axis=1, ddof=1) / np.sqrt(BATCHES)
    return Profile(
        dict(zip(METRICS, mean, strict=True)), dict(zip(METRICS, error, strict=True)), round(experiment.failures(years))
    )


def _scale_to_mean_demand(experiment: SteadyExperiment, yearly: Array) -> None:
    """Scale the flows, on the first axis, to the mean demand, all of which is launched. That takes out most noise."""
    s, instance = experiment.setup, experiment.instance
    failures, retirements = np.asarray(instance.failures_per_year), np.asarray(retirements_per_year(instance))
    if s.ageing.of_spares:
        spares = (yearly[t.ON_HAND] + s.q1 * (yearly[t.PARKED] + yearly[t.IN_TRANSIT])) / s.year
        ends = failures + retirements + s.ageing.of_spares * spares / life_of(instance).mean_stay
        failures = ends * yearly[t.FAILURES] / np.maximum(yearly[t.FAILURES] + yearly[t.RETIREMENTS], 1e-100)
        retirements = ends - failures
    ordered = s.q1 * yearly[t.ORDERS] + s.q2 * yearly[t.AUXILIARY]
    yearly[[t.ORDERS, t.NEAREST, t.AUXILIARY]] *= failures / np.where(ordered > 0, ordered, np.inf)
    yearly[t.FAILURES], yearly[t.RETIREMENTS] = failures, retirements
    yearly[t.TRANSFERS], yearly[t.PRIMARY] = yearly[t.ORDERS], yearly[t.ORDERS] / max(s.k_q, 1)
    main = s.primary if s.orbits else s.auxiliary
    yearly[t.LOST_PRIMARY] = yearly[t.PRIMARY] * (1 / s.primary.success - 1)
    yearly[t.LOST_AUXILIARY] = yearly[t.AUXILIARY] * (1 / s.auxiliary.success - 1)
    yearly[t.LOST_PLANNED] = retirements / main.capacity * (1 / main.success - 1)
