"""Warnings on a chain of generations."""

import math
from collections.abc import Iterator, Sequence

from orbitspares.advice.notices import Notice
from orbitspares.instances.derived import date_after, years_to_order
from orbitspares.instances.schema import Instance
from orbitspares.precompute.lifecycle.generations import Leg, overdue_weeks


def on_a_chain(instance: Instance, legs: Sequence[Leg]) -> Iterator[Notice]:
    """Warn of an order that is overdue, and of a last generation that is thrown away young."""
    for number, leg in enumerate(legs, 1):
        if weeks := overdue_weeks(instance, leg):
            lead = years_to_order(leg.instance)
            earliest = f"on {day}" if (day := date_after(instance, lead)) else f"in {lead:.1f} years"
            yield Notice(
                "overdue",
                f"The order for generation {number} is overdue by {weeks:,.0f} weeks, and every figure here assumes "
                f"that it was placed in time. If it is placed today, its first launch is {earliest}, and the "
                "satellites before it must fly on. "
                "To plan for that, raise satellite.design_life_years, and give the old value in [next.satellite].",
                str(number),
            )
    last = legs[-1]
    if (life := last.instance.satellite.design_life_years) and last.years < life / 2:
        fewer = ", with a generation fewer" if instance.lifecycle.generations else ""
        yield Notice(
            "short_generation",
            f"The last generation serves {last.years} of its {life:g} years, and has no value after the horizon. "
            f"lifecycle.years = {last.start_year}{fewer} does without it, and {last.start_year + math.ceil(life / 2)} "
            "uses half of its life.",
        )
