"""One plan, unchanged, when its inputs prove wrong: under stress, and with each input a little off."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from orbitspares.instances.derived import with_hazard
from orbitspares.instances.errors import InputError
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import LAUNCHERS, Design
from orbitspares.precompute.columns import Array
from orbitspares.precompute.horizon import required_services
from orbitspares.precompute.lifecycle.generations import Leg
from orbitspares.precompute.prices import PRICE_KEYS
from orbitspares.precompute.simulating import deployment_of, experiment_of
from orbitspares.precompute.simulation.experiment import Experiment
from orbitspares.precompute.workers import Workers

STEP = 0.2  # by which each input is raised
_DEFECT = 0.1
_FAILURES = 200_000  # in each case: enough for a table
_FEWEST_RUNS, _MOST_RUNS = 10, 2000
_SEED = (0, 8)  # every case meets the same random numbers
Change = Callable[[Instance], Instance]


class Stressed(NamedTuple):
    """A plan in one case, flown from day one."""

    case: str
    cost_musd: float  # of day one and all the years, at present value
    worst_year: dict[str, float]  # of each required service


def stressed(
    instance: Instance, design: Design, rule: str, run_years: int, workers: Workers, legs: Sequence[Leg] = ()
) -> list[Stressed]:
    """Return the plan as it is, and in four bad cases."""
    first = "today's satellites" if instance.is_from_today else "the day-one satellites"
    # An estimated rate is taken as it was planned for, so that the cases differ in one thing alone.
    planned = partial(with_hazard, factor=1)
    cases: list[tuple[str, Change, float]] = [
        ("As planned", planned, 0.0),
        *((f"{times} times the failure rate", partial(with_hazard, factor=times), 0.0) for times in (2, 3)),
        ("Doubled lead times", lambda own: planned(_slower(own, 2)), 0.0),
        (f"A defect takes a tenth of {first}", planned, _DEFECT),
    ]
    needs, found = required_services(instance), []
    for case, change, defect in cases:
        try:
            deployment = deployment_of(change(instance), design, rule, [], defect, _each_changed(legs, change))
        except InputError:  # so many failures are past the limit
            continue
        experiment = deployment.experiment
        runs = min(max(round(_FAILURES / experiment.failures(run_years)), _FEWEST_RUNS), _MOST_RUNS)
        with workers.session("Stressing the plan", runs) as session:
            tallies = experiment.runs(runs, run_years, _SEED, session)
        by_year = experiment.each_year(tallies)[instance.service.from_year - 1 :]
        seen = {need.column: [each["mean"] for year in by_year if (each := year[need.column])] for need in needs}
        cost = sum(deployment.day_one_costs.values()) + float(deployment.present(tallies).sum(axis=1).mean())
        found.append(Stressed(case, cost, {column: min(means) for column, means in seen.items() if means}))
    return found


def cost_drivers(
    instance: Instance, design: Design, rule: str, workers: Workers, legs: Sequence[Leg] = ()
) -> dict[str, float]:
    """Return what the plan costs more with each input `STEP` higher, the largest change first."""
    cost, base = vocabulary_of(instance).cost, experiment_of(instance, design, rule, legs)
    runs, run_years = base.size_for(2 * _FAILURES, _FEWEST_RUNS)

    def tallies_of(experiment: Experiment) -> Array:
        with workers.session("Ranking the inputs", runs) as session:
            tallies: Array = experiment.by_run(experiment.runs(runs, run_years, _SEED, session)).mean(axis=0)
        return tallies

    tallies, prices, changes = tallies_of(base), dict(_dearer(instance)), {}
    others: dict[str, Change] = {"the failure rate": partial(with_hazard, factor=1 + STEP)}
    others["the lead times"] = partial(_slower, factor=1 + STEP)
    if instance.is_life_cycle and instance.lifecycle.discount_rate:
        others["lifecycle.discount_rate"] = lambda own: _scaled(own, "lifecycle", 1 + STEP, "discount_rate")
    for name, change in (prices | others).items():
        try:
            experiment = experiment_of(change(instance), design, rule, _each_changed(legs, change))
        except InputError:
            continue
        own = tallies if name in prices else tallies_of(experiment)
        changes[name] = float(experiment.metrics(own)[cost] - base.metrics(tallies)[cost])
    return dict(sorted(changes.items(), key=lambda item: -abs(item[1])))


def _each_changed(legs: Sequence[Leg], change: Change) -> list[Leg]:
    return [leg._replace(instance=change(leg.instance)) for leg in legs]


def _dearer(instance: Instance) -> Iterator[tuple[str, Change]]:
    """Yield a way to raise each price. A launcher's two prices go together."""

    def raised(section: str, *names: str) -> Change:
        return lambda own: _scaled(own, section, 1 + STEP, *names)

    for key in PRICE_KEYS:
        section, _, name = key.partition(".")
        if name != "per_satellite_musd" and getattr(getattr(instance, section), name):
            yield key, raised(section, name, *(["per_satellite_musd"] if section in LAUNCHERS else []))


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
