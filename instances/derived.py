"""What follows from an instance's keys, and copies of it with a few of them changed."""

import math
from datetime import date, timedelta

from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.sections import Launcher
from orbitspares.instances.synonyms import LAWS
from orbitspares.instances.unchecked import is_polar
from orbitspares.instances.vocabulary import STRATEGIES


def retirements_per_year(instance: Instance) -> float:
    """Return the retirements of the whole shell, in the steady state."""
    if instance.satellite.design_life_years is None:
        return 0.0
    return instance.slots * life_of(instance).retirements


def has_lives(instance: Instance) -> bool:
    """Return whether the file goes beyond one known failure rate and launches that never fail."""
    satellite = instance.satellite
    is_plain = satellite.failures_per_year and not (
        satellite.design_life_years or satellite.dead_on_arrival or satellite.spare_ageing
    )
    return not is_plain or min(instance.primary.success_rate, instance.auxiliary.success_rate) < 1


def with_hazard(instance: Instance, factor: float) -> Instance:
    """Return a copy whose satellites fail so many times as often at every age."""
    life, laws = life_of(instance), dict.fromkeys(key for law in LAWS for key in law)
    if len(life.rates) == 1:
        laws["failures_per_year"] = life.rates[0] * factor
    elif life.rates:
        laws["failures_by_age"] = tuple(rate * factor for rate in life.rates)
    else:
        laws |= {"weibull_shape": life.shape, "weibull_scale_years": life.scale * factor ** (-1 / life.shape)}
    return instance.model_copy(update={"satellite": instance.satellite.model_copy(update=laws)})


def strategies(instance: Instance) -> tuple[str, ...]:
    """Return the strategies to search. For "any", those that have their launchers, and a drift if they need one."""
    if instance.strategy != "any":
        return (instance.strategy,)
    can_fly = "auxiliary" in instance.model_fields_set
    is_possible = {"direct": can_fly, "indirect": can_park(instance), "dual": can_fly and can_park(instance)}
    return tuple(strategy for strategy in STRATEGIES if is_possible[strategy])


def with_problem(instance: Instance, **keys: str) -> Instance:
    """Return a copy with other keys in [problem], which the caller knows to be valid."""
    return instance.model_copy(update={"problem": instance.problem.model_copy(update=keys)})


def for_the_operator(instance: Instance) -> Instance:
    """Return the instance as P_OR. A valuation is taken at its listed auxiliary price."""
    return with_problem(instance, kind="replenishment", strategy=instance.strategy)


def deploys_on_primary(instance: Instance) -> bool:
    """Return whether the shell is deployed, and its retired satellites replaced, on the primary launcher."""
    return "primary" in instance.model_fields_set


def main_launcher(instance: Instance) -> Launcher:
    """Return the launcher that deploys the shell and replaces its retired satellites, whatever the strategy."""
    return instance.primary if deploys_on_primary(instance) else instance.auxiliary


def years_to_order(instance: Instance) -> float:
    """Return how long before its first launch a generation must be ordered: to build it, and then to get a launch."""
    return (instance.ground.rebuild_weeks + main_launcher(instance).mean_lead) / instance.problem.weeks_per_year


def can_build_ahead(instance: Instance) -> bool:
    """Return whether satellites can be built later, and take long enough for building ahead to gain anything."""
    return instance.ground.can_rebuild and instance.ground.rebuild_weeks > 0


def date_after(instance: Instance, years: float) -> date | None:
    """Return the date so many years into a life cycle, if it has a start date."""
    if not (start := instance.lifecycle.start_date):
        return None
    anniversary = date(start.year + math.floor(years), start.month, 1) + timedelta(start.day - 1)
    return anniversary + timedelta(round(years % 1 * 365))


def can_park(instance: Instance) -> bool:
    """Return whether parking orbits have spares or a launcher to fill them, and those can get to the planes."""
    has_spares = "primary" in instance.model_fields_set or bool(instance.today.parked)
    return has_spares and instance.satellite.has_thruster and not is_polar(instance.constellation.inclination_deg)
