"""The generations of a programme together: what each counts for, and the metrics of the whole horizon."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from orbitspares.instances.derived import years_to_order
from orbitspares.instances.lifecycle import METRICS
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design


class Leg(NamedTuple):
    """One generation as it is flown. Its own instance may run on beyond its `years`, while the next is deployed."""

    start_year: int
    years: int
    instance: Instance
    design: Design

    @property
    def order_year(self) -> float:
        """When it must be ordered, in years from time 0."""
        return self.start_year - years_to_order(self.instance)


def as_legs(instance: Instance, design: Design, legs: Sequence[Leg] = ()) -> Sequence[Leg]:
    """Return the generations, or else the one plan in their shape."""
    return legs or [Leg(0, instance.years, instance, design)]


def overdue_weeks(instance: Instance, leg: Leg) -> float:
    """Return how long ago a generation should have been ordered. Only a plan from today knows what is past."""
    late = -leg.order_year if instance.is_from_today and leg.start_year else 0.0
    return max(0.0, late) * instance.problem.weeks_per_year


def discount(instance: Instance, start_year: int) -> float:
    """Return what a generation's own present value counts for at time 0."""
    return float((1 + instance.lifecycle.discount_rate) ** -start_year)


def weight(instance: Instance, metric: str, start_year: int) -> float:
    """Return what a generation's value of a metric counts for in the horizon's total."""
    return discount(instance, start_year) if METRICS[metric].is_discounted else 1.0


def over_the_horizon(legs: Sequence[Leg], each: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Return the metrics of the whole: the sums of money and of counts, the worst service, and the largest transfer.

    The values may be numbers or arrays. One that no generation has is None.
    """
    found: dict[str, Any] = dict.fromkeys(METRICS)
    for name, metric in METRICS.items():
        own = [(leg, values[name]) for leg, values in zip(legs, each, strict=True) if values[name] is not None]
        if own and metric.is_total:
            found[name] = sum(weight(leg.instance, name, leg.start_year) * value for leg, value in own)
        elif own:
            extreme = (np.min if metric.is_share else np.max)([value for _, value in own], axis=0)
            found[name] = extreme if np.ndim(extreme) else float(extreme)
    return found


def year_by_year(legs: Sequence[Leg], each: Sequence[Sequence[dict[str, Any]]]) -> list[dict[str, Any]]:
    """Return the horizon's years, each from the generation that has it."""
    return [
        year | {"year": leg.start_year + year["year"]}
        for leg, own in zip(legs, each, strict=True)
        for year in own[: leg.years]
    ]
