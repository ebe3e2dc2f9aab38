"""A design flown from day one. One that holds in the long run can still miss in single years, as a new shell ages."""

import math

from orbitspares.advice.notices import Notice
from orbitspares.instances.derived import retirements_per_year
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design
from orbitspares.planning.estimated_rate import plausible
from orbitspares.precompute.simulating import deployment_of
from orbitspares.precompute.workers import Workers
from orbitspares.verification.misses import TAIL, judged, on_missed_years

FROM_DAY_ONE = 6  # the purpose in the seed. `forecast` has the same, and so shows the same years.
FIRST_YEARS = "first years"  # the subject of the note that they were not flown
MOST_FAILURES_A_RUN = 500_000
_FAILURES = 1_500_000  # so that a year which misses stands out of the noise
_FEWEST_RUNS = 10


def work_of_a_run(instance: Instance, run_years: int) -> float:
    """Return the failures and the retirements in so many years."""
    return run_years * (instance.failures_per_year + retirements_per_year(instance))


def usual_size(instance: Instance) -> tuple[int, int]:
    """Return the runs and their years, which span two design lives. There are no runs if one would take long."""
    run_years = min(max(10, math.ceil(2 * (instance.satellite.design_life_years or 0)) + 1), 30)
    work = work_of_a_run(instance, run_years)
    return (0 if work > MOST_FAILURES_A_RUN else min(max(round(_FAILURES / work), 100), 2000)), run_years


def on_first_years(
    instance: Instance, design: Design, rule: str, seed: int, effort: float, workers: Workers
) -> tuple[list[Notice], int]:
    """Return the warnings on the years in which a steady state's design misses, and the failures that it took."""
    if instance.is_life_cycle:  # each of its years has been judged already
        return [], 0
    runs, run_years = usual_size(instance)
    work = work_of_a_run(plausible(instance).get("mean", instance), run_years)  # an estimated rate is drawn afresh
    runs = min(runs, int(effort / work))
    if runs < _FEWEST_RUNS:
        text = "Too few runs were left to fly the design from day one. `forecast` shows whether single years miss."
        return [Notice("left_out", text, FIRST_YEARS)], 0
    experiment = deployment_of(instance, design, rule, [], 0.0).experiment
    with workers.session("Flying the first years", runs) as session:
        tallies = experiment.runs(runs, run_years, (seed, FROM_DAY_ONE), session)
    return list(on_missed_years(instance, judged(instance, design), experiment.each_year(tallies, TAIL))), int(
        runs * work
    )
