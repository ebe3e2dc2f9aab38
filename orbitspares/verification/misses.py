"""The requirements that a design's runs miss beyond their noise, and the warnings on them."""

from collections.abc import Iterator, Sequence

from orbitspares.advice.notices import Notice
from orbitspares.advice.tanks import is_on_propellant, too_little_propellant
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import MAX_YEARS, Design
from orbitspares.precompute.horizon import stated_requirements
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.simulation.estimates import Estimates, means

TAIL = 0.01  # the risk that a requirement which holds is said to be missed


def judged(instance: Instance, design: Design) -> list[Requirement]:
    """Return the requirements that the runs of a design can miss."""
    names, stated = vocabulary_of(instance), stated_requirements(instance)
    return [need for need in stated if names.uses(design, need.column) and not need.key.startswith("valuation")]


def in_force(instance: Instance, needs: Sequence[Requirement], year: int) -> list[Requirement]:
    """Return the requirements that hold in a year, from 1."""
    return [need for need in needs if year >= instance.service.from_year or not need.is_service]


def clear_misses(needs: Sequence[Requirement], seen: Estimates) -> list[str]:
    """Return the requirements that a mean breaks, beyond the noise of the runs."""
    return [
        need.name
        for need in needs
        if (found := seen[need.column]) and not need.met(found["high"] if need.sense == ">=" else found["low"])
    ]


def on_violations(needs: Sequence[Requirement], seen: Estimates) -> Iterator[Notice]:
    """Yield a warning for each requirement that the runs miss as a whole."""
    for need in (need for need in needs if need.name in clear_misses(needs, seen)):
        text = f"{need.column} is {means(seen)[need.column]:,.6g} in simulation, and {need.key} is {need.bound:g}."
        if is_on_propellant(need):
            text = too_little_propellant(need, means(seen)[need.column])
        yield Notice("violation", text, need.name)


def on_missed_years(instance: Instance, needs: Sequence[Requirement], by_year: Sequence[Estimates]) -> Iterator[Notice]:
    """Yield a warning for each requirement that some years miss. `by_year` has the estimates of each, from year 1."""
    needs_advice = not instance.is_life_cycle
    for need in needs:
        when = {
            str(year): means(seen)[need.column]
            for year, seen in enumerate(by_year, 1)
            if clear_misses(in_force(instance, [need], year), seen)
        }
        if when and is_on_propellant(need):
            yield Notice("violation", too_little_propellant(need, max(when.values())), need.name)
        elif when:
            text = f"{need.name} is missed in {'years' if len(when) > 1 else 'year'} {', '.join(when)}."
            if need.is_service and needs_advice and len(when) < len(by_year):  # if all miss, waves are not the cause
                text, needs_advice = f"{text} {_to_a_life_cycle(instance)}", False
            yield Notice("missed_year", text, need.name)


def _to_a_life_cycle(instance: Instance) -> str:
    life = instance.satellite.design_life_years or 0
    length = f"years = {min(int(life), MAX_YEARS)}" if life >= 1 else "its years"
    return f"To hold the service in each year from day one, plan a life cycle: add [lifecycle] with {length}."
