"""A fleet in flight that cannot meet its first years, whatever it orders: which they are, and the plan for the rest."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from orbitspares.advice.lifecycle.first_years import years_out_of_reach
from orbitspares.advice.notices import Notice
from orbitspares.instances.generations import has_generations, spans
from orbitspares.instances.reader import changed
from orbitspares.instances.schema import Instance
from orbitspares.planning.results import Result, cost_of
from orbitspares.precompute.workers import Workers

_MUCH_CHEAPER = 0.9


def with_a_later_start(failed: Result, answer: Callable[[Instance], Result], workers: Workers) -> Result:
    """Add the first years that are out of reach, and the answer from the first year that can be met, if any can."""
    instance = failed.listed or failed.instance
    if not (isinstance(instance, Instance) and instance.is_from_today):
        return failed

    is_chain = has_generations(instance)

    @cache
    def from_year(year: int) -> Result:
        return answer(changed(instance, {"service.from_year": year}))

    last = max(span.years for span in spans(instance) if span.number == 1) if is_chain else instance.years
    starts = range(instance.service.from_year + 1, last + 1)
    if is_chain:  # a later start also rules the shorter first generations out, so each is tried in turn
        first = next((year for year in starts if from_year(year).design), None)
    elif starts and from_year(last).design:  # a plan that holds from one year on holds from any later one
        first = starts[bisect_left(starts, True, key=lambda year: bool(from_year(year).design))]
    else:
        first = None
    if first is None:
        return failed
    if not (unmet := years_out_of_reach(instance, range(instance.service.from_year, first), workers)):
        return failed  # a limit is in the way, and not the time that orders take
    later = from_year(first)
    cheaper = cost_of(from_year(first + 1)) if first < last and from_year(first + 1).design else math.inf
    if cheaper < _MUCH_CHEAPER * cost_of(later):
        text = (
            f"Year {first} can only just be met, and that is dear. By the equations, the plan costs {cheaper:,.1f} M$ "
            f"with service.from_year = {first + 1}."
        )
        later = replace(later, warnings=[Notice("dear_start", text), *later.warnings])
    return replace(failed, unmet=unmet, later=later)
