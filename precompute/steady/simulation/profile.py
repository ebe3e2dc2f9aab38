"""One run of a design, read at every reorder point.

Raising R1 and R2 together shifts each plane's stock and changes nothing else. So the run counts the failures by the
stock that they found, and since failures see time averages, that gives the service and the stock at any shift. With
lives they do not, so the run also counts the time at each stock. The shift is then only a guide.
"""

from dataclasses import dataclass

import numpy as np

from orbitspares.instances.schema import life_of
from orbitspares.instances.steady import METRICS, STEADY, UNUSED
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.simulation.experiment import stream
from orbitspares.precompute.steady.kernel import engine
from orbitspares.precompute.steady.kernel import state as t
from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment

BATCHES = 10
_DEEPEST_SHORTAGE = 64


@dataclass(frozen=True)
class Profile:
    """Each metric's mean and its standard error, by reorder point."""

    mean: Columns
    error: Columns
    failures: int  # simulated, with the warm-up


def from_the_nearest(runs: dict[int, Profile]) -> Profile:
    """Return one profile from runs at several reorder points, given by position. Each point takes the nearest run."""
    own, profiles = np.array(list(runs)), list(runs.values())
    points = np.arange(len(profiles[0].mean["tessac_musd"]))
    nearest = np.abs(points[:, None] - own).argmin(axis=1)
    mean = {name: np.array([each.mean[name] for each in profiles])[nearest, points] for name in METRICS}
    error = {name: np.array([each.error[name] for each in profiles])[nearest, points] for name in METRICS}
    return Profile(mean, error, max(each.failures for each in profiles))


def length_of_run(experiment: SteadyExperiment, failures: float) -> float:
    """Return the length of a run of about so many failures. Its batches must outlast the design's memory."""
    return max(experiment.years_for(failures), 4 * experiment.setup.warm_up / experiment.setup.year)


def profile(experiment: SteadyExperiment, reorder_points: Array, run_years: float, seed: tuple[int, ...]) -> Profile:
    """Run a design once, and return its metrics with R1, or a direct design's R2, at each of some rising values."""
    s = experiment.setup
    own, above = s.r1 if s.orbits else s.r2, s.q1 + 8 * s.q2  # no stock lies further above the reorder point
    depth = above + max(int(reorder_points[-1]), 0) + _DEEPEST_SHORTAGE
    batched = s._replace(year=run_years / BATCHES * s.year)
    failing, launching = stream((*seed, 0)), stream((*seed, 1))
    initial = experiment.steady_start(failing)
    tallies, levels = engine.run_with_levels(batched, initial, BATCHES, own + above, depth, failing, launching)

    yearly = np.repeat(tallies[1:, None] * BATCHES / run_years, len(reorder_points), axis=1)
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
    errors = dict(zip(METRICS, error, strict=True))
    # A run that saw no miss does not show that there are none.
    for name, spell in experiment.bad_spell(run_years).items():
        errors[name] = np.maximum(errors[name], spell / 10)
    return Profile(dict(zip(METRICS, mean, strict=True)), errors, round(experiment.failures(run_years)))


def _scale_to_mean_demand(experiment: SteadyExperiment, yearly: Array) -> None:
    """Scale the flows, on the first axis, to the mean demand, all of which is launched. That takes out most noise."""
    s, instance = experiment.setup, experiment.instance
    life, slots = life_of(instance), s.planes * instance.constellation.satellites_per_plane
    failures, retirements = np.asarray(instance.failures_per_year), np.asarray(0.0)
    if s.ageing.is_on:  # ends come as fast as life is used up: in the slots that are filled, and by the spares
        spares = yearly[t.ON_HAND] + s.q1 * (yearly[t.PARKED] + yearly[t.IN_TRANSIT])
        exposure = slots + (s.ageing.of_spares * spares - yearly[t.BACKORDERS]) / s.year
        failures, retirements = exposure * life.failures, exposure * life.retirements - yearly[t.EXPIRED_SPARES]
    of_planes = np.maximum(failures + yearly[t.EXPIRED_SPARES] - yearly[t.PARKED_LOSSES], 0)
    ordered = s.q1 * yearly[t.ORDERS] + s.q2 * yearly[t.AUXILIARY]
    yearly[[t.ORDERS, t.NEAREST, t.AUXILIARY]] *= of_planes / np.where(ordered > 0, ordered, np.inf)
    yearly[t.FAILURES], yearly[t.FAILED_SPARES], yearly[t.RETIREMENTS] = failures, 0, retirements
    yearly[t.TRANSFERS] = yearly[t.ORDERS]
    yearly[t.PRIMARY] = (yearly[t.ORDERS] + yearly[t.PARKED_LOSSES] / max(s.q1, 1)) / max(s.k_q, 1)
    main = s.primary if s.plans_on_primary else s.auxiliary
    yearly[t.LOST_PRIMARY] = yearly[t.PRIMARY] * (1 / s.primary.success - 1)
    yearly[t.LOST_AUXILIARY] = yearly[t.AUXILIARY] * (1 / s.auxiliary.success - 1)
    yearly[t.LOST_PLANNED] = retirements / main.capacity * (1 / main.success - 1)
