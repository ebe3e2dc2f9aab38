"""What the report shows around one plan of a life cycle."""

from functools import partial

from orbitspares.instances.derived import for_the_operator
from orbitspares.planning.results import Json, Result
from orbitspares.precompute.prices import with_auxiliary_price
from orbitspares.precompute.workers import Workers
from orbitspares.presentation import charts
from orbitspares.presentation.drawing import inline_svg
from orbitspares.presentation.forecast import forecast_sections
from orbitspares.studies.forecast import forecast

_LIVES = 2000


def around(result: Result, prefix: str, workers: Workers) -> Json:
    """Return what report.html shows of the plan. `prefix` keeps its charts' ids apart from those of others."""
    instance = result.shell
    if result.c_auxiliary_musd is not None:
        instance = for_the_operator(with_auxiliary_price(instance, result.c_auxiliary_musd))
    budget = forecast(instance, result.design, runs=_LIVES, workers=workers)
    budget.attrs["warnings"] = [note for note in budget.attrs.pop("warnings") if note not in result.warnings]
    del budget.attrs["name"]
    drawn = {
        "service": partial(charts.service_by_year, result),
        "costs": partial(charts.cost_split, result.metrics or {}),
        "forecast": partial(charts.forecast, budget),
    }
    return {
        "result": result,
        "budget": forecast_sections(budget.attrs),
        "charts": {name: inline_svg(draw, f"{prefix}-{name}") for name, draw in drawn.items()},
    }
