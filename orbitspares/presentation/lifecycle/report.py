"""What the report shows around one plan of a life cycle."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.schema import Instance
from orbitspares.planning.results import Json, Result
from orbitspares.precompute.columns import Columns
from orbitspares.precompute.horizon import required_services
from orbitspares.precompute.lifecycle.generations import Leg, as_legs
from orbitspares.precompute.lifecycle.simulation import months
from orbitspares.precompute.lifecycle.simulation.experiment import Lives
from orbitspares.precompute.workers import Workers
from orbitspares.presentation import charts, outline
from orbitspares.presentation.drawing import inline_svg
from orbitspares.presentation.lifecycle.charts import money_split, service_by_month
from orbitspares.presentation.lifecycle.narrator import on_deployment
from orbitspares.presentation.review import as_flown, review
from orbitspares.presentation.wording import number
from orbitspares.presentation.years import service_label
from orbitspares.studies.forecast import forecast


def around(result: Result, prefix: str, workers: Workers) -> Json:
    """Return what report.html shows of the plan. `prefix` keeps its charts' ids apart from those of others."""
    instance = as_flown(result)
    legs = as_legs(instance, result.design or {}, result.legs)
    parts = money_split(legs, [each.metrics or {} for each in [own.result for own in result.chain] or [result]])
    budget = forecast(instance, result, workers=workers)
    found = flown(instance, legs, budget.attrs["timeline"], prefix)
    found["charts"]["costs"] = inline_svg(partial(charts.cost_bars, LIFECYCLE, parts), f"{prefix}-costs")
    return found | {"review": review(instance, budget, prefix, workers)}


def flown(instance: Instance, legs: Sequence[Leg], timeline: list[Json], prefix: str) -> Json:
    """Return the timeline and the service by month, which the page of any plan has."""
    each = [months.service_by_month(Lives.of(leg.instance, leg.design)) for leg in legs]
    by_month = {
        name: np.concatenate([own[name][: months.MONTHS * leg.years] for leg, own in zip(legs, each, strict=True)])
        for name in each[0]
    }
    return {
        "timeline": [outline.timeline(timeline)],
        "charts": {"service": inline_svg(partial(service_by_month, instance, by_month), f"{prefix}-service")},
        "worst_month": _worst_month(instance, by_month),
    }


def _worst_month(instance: Instance, by_month: Columns) -> str:
    skipped, sentences = months.MONTHS * (instance.service.from_year - 1), ["Simulated."]
    for need in required_services(instance):
        at = skipped + int(by_month[need.column][skipped:].argmin())
        year, month = divmod(at, months.MONTHS)
        sentences.append(
            f"{service_label(instance, need)}: {number(need.column, by_month[need.column][at])} in the worst month, "
            f"which is month {month + 1} of year {year + 1}."
        )
    return " ".join([*sentences, "The requirement is on each year's mean.", *on_deployment(instance)])
