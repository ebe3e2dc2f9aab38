"""`write_report`: one HTML page that works offline."""

import os
from pathlib import Path

from orbitspares.instances.files import REPORT_SUFFIXES, check_output, write_text
from orbitspares.instances.schema import Fleet, Instance, vocabulary_of
from orbitspares.planning.results import RESULT_FORMAT, Result
from orbitspares.precompute.horizon import own
from orbitspares.precompute.workers import Workers
from orbitspares.presentation import outline, wording
from orbitspares.presentation.narrator import narrator_of
from orbitspares.presentation.pages import template


def write_report(result: Result, path: str | os.PathLike[str], *, workers: Workers | None = None) -> None:
    """Write a result, with the picture around it, as a page for a design review."""
    instance, workers = result.instance, workers or Workers()
    check_output(Path(path), instance.origin.files, REPORT_SUFFIXES)
    around, parts = own(instance, "presentation", "report").around, result.shells or [outline.to_fly(result)]
    page = template(f"{vocabulary_of(instance).name}/report.html").render(
        result=result,
        shells=[around(shell, f"s{at}", workers) for at, shell in enumerate(parts) if shell.design],
        inputs=[(shell.title, _inputs(shell)) for shell in instance.shells],
        legend=_legend(instance),
        format=RESULT_FORMAT,
    )
    write_text(Path(path), page)


def _legend(instance: Instance | Fleet) -> wording.Table:
    """Return what each symbol and heading means."""
    rows = [
        [f"{name} ({variable.heading})" if variable.heading else name, variable.meaning]
        for name, variable in vocabulary_of(instance).variables.items()
    ]
    return ["Symbol", "Meaning"], [*rows, *map(list, narrator_of(instance).terms.items())]


def _inputs(instance: Instance) -> wording.Table:
    """Return every value in use. The proof lists the search ranges."""
    unused = {name for name in ("primary", "auxiliary") if name not in instance.model_fields_set}
    unused |= {"auxiliary"} if instance.strategy == "indirect" else set()
    unused |= set() if instance.years else {"lifecycle", "ground"}
    unused |= {"format", "name", "search", *(() if instance.is_valuation else ("valuation",))}
    rows = [
        [f"{section}.{key}", f"{value:.10g}" if isinstance(value, float) else str(value)]
        for section, values in instance.model_dump(exclude=unused, exclude_none=True).items()
        for key, value in values.items()
        if value != "" and key != "same_parking"  # by now it has been carried out
        if not (instance.years and key in ("model", "stock_formula", "min_auxiliary_per_primary"))
    ]
    return ["Key", "Value"], rows
