"""What the report shows around one plan of a life cycle."""

from functools import partial

from orbitspares.instances.schema import vocabulary_of
from orbitspares.planning.results import Json, Result
from orbitspares.precompute.workers import Workers
from orbitspares.presentation import charts
from orbitspares.presentation.drawing import inline_svg
from orbitspares.presentation.review import as_flown, review
from orbitspares.studies.forecast import forecast


def around(result: Result, prefix: str, workers: Workers) -> Json:
    """Return what report.html shows of the plan. `prefix` keeps its charts' ids apart from those of others."""
    instance = as_flown(result)
    drawn = {
        "service": partial(charts.service_by_year, result),
        "costs": partial(charts.cost_split, vocabulary_of(instance), result.metrics or {}),
    }
    return {
        "result": result,
        "instance": instance,
        "review": review(instance, forecast(instance, result.design, workers=workers), prefix, workers),
        "charts": {name: inline_svg(draw, f"{prefix}-{name}") for name, draw in drawn.items()},
    }
