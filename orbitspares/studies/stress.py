"""One plan, unchanged, when its inputs prove wrong: under stress, and with each input a little off."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from orbitspares.instances.derived import with_hazard
from orbitspares.instances.errors import InputError
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import LAUNCHERS, Design
from orbitspares.precompute.columns import Array
from orbitspares.precompute.horizon import required_services
from orbitspares.precompute.prices import PRICE_KEYS
from orbitspares.precompute.simulating import deployment_of, experiment_of
from orbitspares.precompute.simulation.experiment import Experiment
from orbitspares.precompute.workers import Workers

STEP = 0.2  # by which each input is raised
_DEFECT = 0.1
_FAILURES = 200_000  # in each case: enough for a table
_FEWEST_RUNS, _MOST_RUNS = 10, 2000
_SEED = (0, 8)  # every case meets the same random numbers


class Stressed(NamedTuple):
    """A plan in one case, flown from day one."""

    case: str
    cost_musd: float  # of day one and all the years, at present value
    worst_year: dict[str, float]  # of each required service


def stressed(instance: Instance, design: Design, rule: str, run_years: int, workers: Workers) -> list[Stressed]:
    """Return the plan as it is, and in four bad cases."""
    first = "today's satellites" if instance.is_from_today else "the day-one satellites"
    cases = [
        ("As planned", instance, 0.0),
        *((f"{times} times the failure rate", with_hazard(instance, times), 0.0) for times in (2, 3)),
        ("Doubled lead times", _slower(instance, 2), 0.0),
        (f"A defect takes a tenth of {first}", instance, _DEFECT),
    ]
    needs, found = required_services(instance), []
    for case, variant, defect in cases:
        try:
            # An estimated rate is taken as it was planned for, so that the cases differ in one thing alone.
            deployment = deployment_of(with_hazard(variant, 1), design, rule, [], defect)
        except InputError:  # so many failures are past the limit
            continue
        experiment = deployment.experiment
        runs = min(max(round(_FAILURES / experiment.failures(run_years)), _FEWEST_RUNS), _MOST_RUNS)
        with workers.session("Stressing the plan", runs) as session:
            tallies = experiment.runs(runs, run_years, _SEED, session)
        by_year = experiment.each_year(tallies)[instance.service.from_year - 1 :]
        seen = {need.column: [each["mean"] for year in by_year if (each := year[need.column])] for need in needs}
        cost = deployment.day_one["cost_musd"] + float(deployment.present(tallies).sum(axis=1).mean())
        found.append(Stressed(case, cost, {column: min(means) for column, means in seen.items() if means}))
    return found


def cost_drivers(instance: Instance, design: Design, rule: str, workers: Workers) -> dict[str, float]:
    """Return what the plan costs more with each input `STEP` higher, the largest change first."""
    cost = vocabulary_of(instance).cost
    base = experiment_of(instance, design, rule)
    runs, run_years = base.size_for(2 * _FAILURES, _FEWEST_RUNS)

    def tallies_of(experiment: Experiment) -> Array:
        with workers.session("Ranking the inputs", runs) as session:
            tallies: Array = experiment.by_run(experiment.runs(runs, run_years, _SEED, session)).mean(axis=0)
        return tallies

    tallies = tallies_of(base)
    costs = {key: replace(base, instance=dearer).metrics(tallies)[cost] for key, dearer in _dearer(instance)}
    others = {"the failure rate": with_hazard(instance, 1 + STEP), "the lead times": _slower(instance, 1 + STEP)}
    if instance.is_life_cycle and instance.lifecycle.discount_rate:
        others["lifecycle.discount_rate"] = _scaled(instance, "lifecycle", 1 + STEP, "discount_rate")
    for name, variant in others.items():
        try:
            experiment = experiment_of(variant, design, rule)
        except InputError:
            continue
        costs[name] = experiment.metrics(tallies_of(experiment))[cost]
    changes = {name: float(each - base.metrics(tallies)[cost]) for name, each in costs.items()}
    return dict(sorted(changes.items(), key=lambda item: -abs(item[1])))


def _dearer(instance: Instance) -> Iterator[tuple[str, Instance]]:
    """Yield the instance with each price raised. A launcher's two prices go together."""
    for key in PRICE_KEYS:
        section, _, name = key.partition(".")
        if name != "per_satellite_musd" and getattr(getattr(instance, section), name):
            names = (name, "per_satellite_musd") if section in LAUNCHERS else (name,)
            yield key, _scaled(instance, section, 1 + STEP, *names)


def _slower(instance: Instance, factor: float) -> Instance:
    times = [f"{part}_{unit}" for part in ("processing", "mean_wait") for unit in ("weeks", "days")]
    for role in instance.model_fields_set.intersection(LAUNCHERS):
        instance = _scaled(instance, role, factor, *times)
    if instance.is_from_today:
        instance = _scaled(instance, "today", factor, "build_weeks")
    return _scaled(instance, "ground", factor, "rebuild_weeks") if instance.is_life_cycle else instance


def _scaled(instance: Instance, section: str, factor: float, *names: str) -> Instance:
    keys: Any = getattr(instance, section)
    scaled = {name: factor * getattr(keys, name) for name in names if getattr(keys, name) is not None}
    return instance.model_copy(update={section: keys.model_copy(update=scaled)})
