"""One plan, unchanged, when its inputs prove badly wrong."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from orbitspares.instances.derived import with_hazard
from orbitspares.instances.errors import InputError
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import LAUNCHERS, Design
from orbitspares.precompute.horizon import required_services
from orbitspares.precompute.lifecycle.generations import Leg
from orbitspares.precompute.simulating import deployment_of
from orbitspares.precompute.workers import Workers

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
        ("Doubled lead times", lambda own: planned(_twice_as_slow(own)), 0.0),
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


def _each_changed(legs: Sequence[Leg], change: Change) -> list[Leg]:
    return [leg._replace(instance=change(leg.instance)) for leg in legs]


def _twice_as_slow(instance: Instance) -> Instance:
    instance = with_slower_launches(instance, 2)
    if instance.is_from_today:
        instance = scaled(instance, "today", 2, "build_weeks")
    return scaled(instance, "ground", 2, "rebuild_weeks") if instance.is_life_cycle else instance


def with_slower_launches(instance: Instance, factor: float) -> Instance:
    """Return a copy whose launchers take so many times as long."""
    times = [f"{part}_{unit}" for part in ("processing", "mean_wait") for unit in ("weeks", "days")]
    for role in instance.model_fields_set.intersection(LAUNCHERS):
        instance = scaled(instance, role, factor, *times)
    return instance


def scaled(instance: Instance, section: str, factor: float, *names: str) -> Instance:
    """Return a copy with some keys of a section so many times as high."""
    keys: Any = getattr(instance, section)
    values = {name: factor * getattr(keys, name) for name in names if getattr(keys, name) is not None}
    return with_keys(instance, section, **values)


def with_keys(instance: Instance, section: str, **keys: Any) -> Instance:
    """Return a copy with other values for some keys of a section. Unlike `changed`, it checks nothing."""
    return instance.model_copy(update={section: getattr(instance, section).model_copy(update=keys)})
