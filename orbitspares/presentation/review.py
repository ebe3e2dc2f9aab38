"""What every report shows of one plan that is flown from day one: its budget, its stress cases and its cost drivers."""

from functools import partial

import pandas as pd

from orbitspares.instances.derived import for_the_operator
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.planning.results import Json, Result
from orbitspares.precompute.horizon import stated_requirements
from orbitspares.precompute.lifecycle.generations import as_legs
from orbitspares.precompute.prices import with_auxiliary_price
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.workers import Workers
from orbitspares.presentation import charts
from orbitspares.presentation.drawing import inline_svg
from orbitspares.presentation.forecast import forecast_sections
from orbitspares.presentation.outline import Section
from orbitspares.presentation.wording import counted, number
from orbitspares.presentation.years import service_label
from orbitspares.studies.drivers import FAILURES, STEP, ranking
from orbitspares.studies.forecast import legs_of
from orbitspares.studies.stress import Stressed, stressed
from orbitspares.verification.first_years import MOST_FAILURES_A_RUN, work_of_a_run

_NOISE = 1.15


def as_flown(result: Result) -> Instance:
    """Return a result's instance as P_OR. A valuation's is at the price that was found."""
    if result.c_auxiliary_musd is None:
        return result.shell
    return for_the_operator(with_auxiliary_price(result.shell, result.c_auxiliary_musd))


def review(instance: Instance, budget: pd.DataFrame, prefix: str, workers: Workers) -> Json:
    """Return what the templates show of a forecast. Its warnings go under "Beware", and not with the budget."""
    facts, table = budget.attrs, budget.copy()
    table.attrs.pop("name")
    takes_long = work_of_a_run(instance, 3 * len(budget)) > MOST_FAILURES_A_RUN
    return {
        "budget": forecast_sections(facts | {"warnings": [], "timeline": []}),
        "warnings": facts["warnings"],
        "start": "today" if instance.is_from_today else "day one",
        "chart": inline_svg(partial(charts.forecast, table), f"{prefix}-forecast"),
        "risks": [] if takes_long else _risks(instance, facts, len(budget), workers),
        "drivers": _drivers(instance, facts, workers),
    }


def _risks(instance: Instance, facts: Json, run_years: int, workers: Workers) -> list[Section]:
    design, rule, legs = facts["design"], facts["rule"], legs_of(facts)
    cases = stressed(instance, design, rule, run_years, workers, legs)
    needs = [need for need in stated_requirements(instance) if need.column in cases[0].worst_year]

    def service(case: Stressed, need: Requirement) -> str:
        value = case.worst_year.get(need.column)
        is_missed = value is not None and 1 - value > _NOISE * (1 - need.bound)
        if case is cases[0]:  # the forecast has judged the plan itself, on far more runs
            is_missed = is_missed and any(need.name in year["misses"] for year in facts["years"])
        return number(need.column, value) + (" ✗" if is_missed else "")

    rows = [[each.case, f"{each.cost_musd:,.0f}", *(service(each, need) for need in needs)] for each in cases]
    cost = "Present value (M$)" if instance.is_life_cycle else f"Day one and {counted(run_years, 'year')} (M$)"
    headings = ["Case", cost, *(f"{service_label(instance, need)}, worst year" for need in needs)]
    key = "The plan is unchanged, and flown in short runs. ✗ marks a clear miss of the requirement."
    return [Section("The plan under stress", [key], (headings, rows))]


def _drivers(instance: Instance, facts: Json, workers: Workers) -> list[Section]:
    if not (found := ranking(as_legs(instance, facts["design"], legs_of(facts)), workers)):
        return []
    rows = [
        [name, "no plan" if extra is None else f"{round(extra, 1) + 0:+,.1f}", "changes" if changes else "stays"]
        for name, extra, changes in found.drivers
    ]
    key = f"In {vocabulary_of(instance).cost_unit}, by the equations, with the cheapest plan chosen again each time."
    key += " The parking orbits stay near this plan's, or absent if it has none." if found.is_narrowed else ""
    key += " The generations keep their lengths." if "generations" in facts else ""
    if any(name == FAILURES and (extra or 0) < -0.05 for name, extra, _ in found.drivers):
        key += " The plan has room for more failures, which then save the holding of the spares that they use up."
    headings = [f"With {STEP:.0%} more of", "The requirement costs", "The plan"]
    return [Section("What moves its cost most", [key], (headings, rows))]
