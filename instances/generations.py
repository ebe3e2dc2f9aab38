"""A life cycle that outlasts its satellites is a chain of generations, each an ordinary life cycle of whole years."""

import math
import shlex
from collections.abc import Iterator
from typing import Any, NamedTuple

from orbitspares.instances.derived import date_after
from orbitspares.instances.lifecycle import METRICS
from orbitspares.instances.schema import Instance
from orbitspares.instances.synonyms import displaced
from orbitspares.instances.vocabulary import MAX_YEARS


class Span(NamedTuple):
    """The years that one generation may have. The first generation starts in year 0."""

    number: int  # from 1
    start_year: int
    years: int


def generation_count(instance: Instance) -> int:
    """Return how many generations there are: those that the file asks for, or else the fewest."""
    return (instance.lifecycle.generations or _fewest(instance)) if instance.is_life_cycle else 1


def has_generations(instance: Instance) -> bool:
    """Return whether there are several."""
    return generation_count(instance) > 1


def design_life(instance: Instance, number: int) -> float | None:
    """Return the design life of a generation's satellites."""
    own = instance.satellite.design_life_years
    return own if number == 1 else instance.next.satellite.design_life_years or own


def overlap(instance: Instance, number: int) -> int:
    """Return the years that a generation serves beyond its own. Today's fleet waits for the next one's last launch."""
    return math.ceil(instance.lifecycle.deployment_years) if number == 1 and instance.is_from_today else 0


def _lasts(instance: Instance, number: int) -> int:
    """Return the whole years until a generation's oldest satellite reaches its design life."""
    if (life := design_life(instance, number)) is None:
        return MAX_YEARS
    return min(math.floor(life - (instance.flying.oldest if number == 1 else 0) + 1e-9), MAX_YEARS)


def longest(instance: Instance, number: int) -> int:
    """Return the most years that a generation of a chain may have."""
    return _lasts(instance, number) - overlap(instance, number)


def _fewest(instance: Instance) -> int:
    if _lasts(instance, 1) >= instance.years:
        return 1
    return 1 + max(math.ceil((instance.years - longest(instance, 1)) / max(longest(instance, 2), 1)), 1)


def spans(instance: Instance) -> list[Span]:
    """Return every start and length that each generation has in some chain which fills the horizon."""
    count, horizon, starts = generation_count(instance), instance.years, {0}
    found: list[Span] = []
    for number in range(1, count + 1):
        others, shortest = count - number, instance.service.from_year if number == 1 else 1
        own = [
            Span(number, start, years)
            for start in sorted(starts)
            for years in range(shortest, longest(instance, number) + 1)
            if others <= horizon - start - years <= others * longest(instance, 2)
        ]
        found, starts = found + own, {span.start_year + span.years for span in own}
    return found


def changes_for(instance: Instance, span: Span) -> dict[str, Any]:
    """Return the changes that make one generation an instance of its own.

    A limit on money is on the whole horizon's present value, and is dropped. Any other holds for each generation too.
    """
    changes: dict[str, Any] = {"lifecycle.years": span.years + overlap(instance, span.number)}
    dropped = [f"limits.{name}" for name in instance.ceilings if METRICS[name].is_discounted]
    dropped += ["lifecycle.generations"] if instance.lifecycle.generations else []
    dropped += ["next"] if "next" in instance.model_fields_set else []
    if span.number > 1:
        dropped += ["today"] if instance.is_from_today else []
        dropped += ["service.from_year"] if instance.service.from_year > 1 else []
        changes |= {"lifecycle.start_date": day} if (day := date_after(instance, span.start_year)) else {}
        changes |= _of_the_next(instance)
    return changes | dict.fromkeys(dropped)


def _of_the_next(instance: Instance) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for section, keys in instance.next.model_dump(exclude_none=True).items():
        written = getattr(instance, section).model_fields_set
        changes |= {f"{section}.{key}": None for key in displaced(keys) if key in written}
        changes |= {f"{section}.{key}": value for key, value in keys.items()}
    has_no_estimate = changes.get("satellite.observed_failures", 0) is None
    return changes | ({"service.confidence": None} if has_no_estimate else {})


def search_key(instance: Instance) -> str:
    """Return a text that two generations share if they have the same plans. Their dates play no part in those."""
    return instance.model_dump_json(exclude={"lifecycle": {"start_date"}})


def as_flags(changes: dict[str, Any]) -> str:
    """Return changes as the command line takes them.

    >>> as_flags({"today": None, "ground.can_rebuild": False, "satellite.failures_by_age": (0.1, 0.2)})
    "--set today= --set ground.can_rebuild=false --set 'satellite.failures_by_age=[0.1, 0.2]'"
    """

    def spelt(value: Any) -> str:
        return "" if value is None else str(list(value) if isinstance(value, tuple) else value).lower()

    return " ".join(f"--set {shlex.quote(f'{key}={spelt(value)}')}" for key, value in changes.items())


def faults(instance: Instance) -> Iterator[str]:
    """Yield what keeps a life cycle's generations from filling its horizon."""
    life, oldest, count = design_life(instance, 1) or math.inf, instance.flying.oldest, generation_count(instance)
    if oldest > life:
        yield (
            f"satellite.design_life_years: is {life:g}, and a satellite that works today is {oldest:.1f} years old. "
            "If such satellites fly on, remove this key, and let their law of failure end them."
        )
    elif count > 1 or _fewest(instance) > 1:
        yield from _on_a_chain(instance, count)


def _on_a_chain(instance: Instance, count: int) -> Iterator[str]:
    first = longest(instance, 1)
    if instance.is_from_today and first < 1:
        left, needed = (design_life(instance, 1) or 0) - instance.flying.oldest, 1 + overlap(instance, 1)
        yield (
            f"satellite.design_life_years: today's oldest satellite reaches it in {left:.1f} years, and the next "
            f"generation cannot be in place for {needed}. So it is overdue by at least {needed - left:.1f} years. "
            "Plan it as a new shell, with no [today]. Or raise this key, if the satellites will fly on."
        )
    elif first < 1 or longest(instance, 2) < 1:
        key = "satellite.design_life_years" if first < 1 else "next.satellite.design_life_years"
        yield f"{key}: a generation serves whole years, so give 1 or more. For less, plan a steady state."
    elif not _fewest(instance) <= count <= instance.years:
        yield (
            f"lifecycle.generations: {count} cannot fill {instance.years} years, each within its design life. Give "
            f"{_fewest(instance)} to {instance.years}, or leave it out."
        )
    elif not spans(instance):
        most = min(first, instance.years - count + 1)
        yield f"service.from_year: must lie in the first generation. Give at most {most}."
    elif instance.is_valuation:
        one = as_flags(changes_for(instance, spans(instance)[0]))
        yield f"problem.kind: a valuation takes one generation, and this file has {count}. Add {one}."
