"""Several generations in words: when each is ordered and launched, its plan, and what another year would cost."""

from collections.abc import Sequence

from orbitspares.instances.derived import date_after
from orbitspares.instances.design import AS_DESIGN, spelt
from orbitspares.instances.generations import Span, as_flags, changes_for
from orbitspares.instances.offers import as_lists, as_settings
from orbitspares.instances.schema import Instance
from orbitspares.planning.generations.shares import limits_on_totals
from orbitspares.planning.results import Generation, cost_of
from orbitspares.precompute.lifecycle.generations import Leg, discount, overdue_weeks
from orbitspares.presentation.lifecycle import narrator
from orbitspares.presentation.lifecycle.orders import NOTHING_DUE
from orbitspares.presentation.lifecycle.times import by, on, until
from orbitspares.presentation.wording import Table


def paragraphs(instance: Instance, legs: Sequence[Leg]) -> list[str]:
    """Return each generation's dates and plan. Today's fleet comes first, with what to order now."""
    found = []
    for number, leg in enumerate(legs, 1):
        plan = list(map(" ".join, narrator.paragraphs(leg.instance, leg.design)))
        if leg.instance.is_from_today:
            plan[0] = _with_generations_due(instance, legs, plan[0])
            found += [*plan[:-1], f"{plan[-1]} Today's fleet serves {until(instance, leg.instance.years)}."]
        else:
            own_times = leg.start_year and not instance.lifecycle.start_date and "none after" in plan[0]
            clock = " Those times count from its first launch." if own_times else ""
            found.append(f"Generation {number} serves {_years(leg)}. {_schedule(instance, leg)} {plan[0]}{clock}")
    return found


def _with_generations_due(instance: Instance, legs: Sequence[Leg], decision: str) -> str:
    due = []
    for number, leg in enumerate(legs[1:], 2):
        if weeks := overdue_weeks(instance, leg):
            due.append(f"Order generation {number} now: it is overdue by {weeks:,.0f} weeks.")
        elif leg.order_year < 1:  # before next year's plan
            due.append(f"Order generation {number} {by(instance, leg.order_year)}.")
    return " ".join([*due, "Nothing else is due now." if due and decision == NOTHING_DUE else decision])


def _years(leg: Leg) -> str:
    first, last = leg.start_year + 1, leg.start_year + leg.years
    return f"year {first}" if first == last else f"years {first} to {last}"


def _schedule(instance: Instance, leg: Leg) -> str:
    launch = f"a first launch {on(instance, leg.start_year)}"
    if overdue_weeks(instance, leg):
        return f"It should have been ordered {by(instance, leg.order_year)}, for {launch}."
    return f"Order it {by(instance, leg.order_year)}, for {launch}."


def table(instance: Instance, chain: Sequence[Generation]) -> tuple[Table, list[str]]:
    """Return each generation's cost and what another start would add, with a key."""

    def extra(each: Generation, cost: float | None) -> str:
        return "-" if not each.start_year else "no plan" if cost is None else f"{cost:+,.1f}"

    rows = [
        [
            str(number),
            _years(each.leg).removeprefix("years ").removeprefix("year "),
            str(date_after(instance, each.start_year) or f"year {each.start_year}"),
            f"{cost_of(each.result):,.1f}",
            f"{discount(instance, each.start_year) * cost_of(each.result):,.1f}",
            extra(each, each.sooner_musd),
            extra(each, each.later_musd),
        ]
        for number, each in enumerate(chain, 1)
    ]
    headings = [
        "Generation",
        "Years",
        "Start",
        "M$ at its start",
        "M$ at present value",
        "A year sooner",
        "A year later",
    ]
    key = (
        "The last two columns are what the whole costs more if that generation starts in another year, by the "
        'equations. "No plan" means that a design life or a requirement rules that year out.'
    )
    if limits_on_totals(instance):
        key += " So may a limit. In a large space, the dearer plans that it needs may not all have been searched."
    if (served := chain[0].result.shell.years) > chain[0].years:
        key += f" Today's fleet also meets the service through year {served}, and the worst year may be one of those."
    return (headings, rows), [key]


def design_lines(instance: Instance, chain: Sequence[Generation]) -> list[str]:
    """Say how to give each generation to a command that takes one."""
    found = []
    for number, each in enumerate(chain, 1):
        result, flags = each.result, as_flags(changes_for(instance, Span(number, each.start_year, each.years)))
        pair = f" {as_settings(result.shell, as_lists(result.listed))}" if result.listed else ""
        found.append(f"Generation {number} alone: {flags}{pair}. {AS_DESIGN}{spelt(result.design or {})}")
    return found
