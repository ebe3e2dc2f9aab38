"""`plot`: the chart of a result, a study or a fit, in one call."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from orbitspares.instances.errors import InputError
from orbitspares.instances.files import CHART_SUFFIXES, check_output
from orbitspares.instances.schema import vocabulary_of
from orbitspares.planning.results import Json, Result
from orbitspares.presentation import charts
from orbitspares.presentation.drawing import drawn
from orbitspares.presentation.steady import charts as steady_charts
from orbitspares.presentation.verdict import to_fly

_STUDIES: dict[str, Callable[[pd.DataFrame, Figure], None]] = {
    "sweep": charts.sweep,
    "compare": charts.compare,
    "forecast": charts.forecast,
    "frontier": charts.frontier,
    "prices": steady_charts.prices,
}


def plot(found: Result | pd.DataFrame | Json, path: str | os.PathLike[str] | None = None) -> Figure:
    """Return a Matplotlib figure, which a notebook shows. With a path, also write it as .png or .svg.

    found: what `solve`, `recommend`, `sweep`, `compare`, `frontier`, `prices`, `forecast` or `fit` returned.
    """
    if isinstance(found, Result) and found.design and found.shell.is_life_cycle:
        draw = partial(charts.service_by_year, to_fly(found), title=found.instance.title)
    elif isinstance(found, Result) and found.metrics:
        draw = partial(
            charts.cost_split, vocabulary_of(found.instance), to_fly(found).metrics or {}, title=found.instance.title
        )
    elif isinstance(found, pd.DataFrame) and found.attrs.get("study") in _STUDIES:
        draw = partial(_STUDIES[found.attrs["study"]], found)
    elif isinstance(found, dict) and "survival" in found:
        draw = partial(charts.fit, found)
    else:
        raise InputError("plot: takes a result that has a design, a study's DataFrame, or what `fit` returned.")
    if path is not None:
        check_output(Path(path), suffixes=CHART_SUFFIXES)
    return drawn(draw, None if path is None else Path(path))
