"""`write_report`: one HTML page that works offline."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from orbitspares.instances.errors import InputError
from orbitspares.instances.files import REPORT_SUFFIXES, check_output, write_text
from orbitspares.instances.reader import load
from orbitspares.instances.schema import Fleet, Instance, vocabulary_of
from orbitspares.planning.results import RESULT_FORMAT, Result
from orbitspares.precompute.workers import Workers
from orbitspares.presentation import narrator, outline, wording
from orbitspares.presentation.forecast import total_line
from orbitspares.presentation.lifecycle import report as life_report
from orbitspares.presentation.pages import template
from orbitspares.presentation.review import review
from orbitspares.presentation.steady import report as steady_report
from orbitspares.presentation.workbook import write_workbook


def write_report(
    result: Result | pd.DataFrame, path: str | os.PathLike[str], *, workers: Workers | None = None
) -> None:
    """Write a page for a design review: of a result, or of any plan's forecast.

    path: an .html file. A forecast also takes an .xlsx file, for a workbook with its cash flow.
    """
    workers, path = workers or Workers(), Path(path)
    if isinstance(result, Result):
        check_output(path, result.instance.origin.files, REPORT_SUFFIXES)
        return write_text(path, _result_page(result, workers))
    if not (isinstance(result, pd.DataFrame) and result.attrs.get("study") == "forecast"):
        raise InputError("write_report: takes what `solve`, `recommend`, `verify` or `forecast` returned.")
    check_output(path, suffixes=(*REPORT_SUFFIXES, ".xlsx"))
    instance = load(result.attrs["instance"]).shells[0]
    if path.suffix.lower() == ".xlsx":
        return write_workbook(instance, result.attrs, _inputs(instance), path)
    return write_text(path, _forecast_page(instance, result, workers))


def _result_page(result: Result, workers: Workers) -> str:
    instance, parts = result.instance, result.shells or [outline.to_fly(result)]
    if instance.shells[0].is_life_cycle:
        page, around = "lifecycle/report.html", life_report.around
    else:
        page, around = "steady/report.html", steady_report.around
    shells = [around(shell, f"s{at}", workers) for at, shell in enumerate(parts) if shell.design]
    from_day_one = [
        (f"{shell['instance'].title}, from day one: " if result.shells else "From day one: ") + notice
        for shell in shells
        if shell["review"]
        for notice in shell["review"]["warnings"]
        if notice.code in ("missed_year", "unstable", "no_retirement", "new_fleet")
    ]
    cautions = [*from_day_one, *outline.cautions(result)]
    return _page(page, instance, result=result, shells=shells, cautions=cautions)


def _forecast_page(instance: Instance, budget: pd.DataFrame, workers: Workers) -> str:
    facts = budget.attrs
    faults = [notice for notice in facts["warnings"] if notice.code in ("violation", "missed_year")]
    verdict = " ".join(faults) or "It misses no requirement beyond the noise of the runs."
    return _page(
        "forecast.html",
        instance,
        headline=f"{total_line(facts)} {verdict}",
        is_missed=bool(faults),
        policy=outline.policy(instance, facts["design"]),
        cautions=facts["warnings"],
        review=review(instance, budget, "s0", workers),
    )


def _page(name: str, instance: Instance | Fleet, **parts: object) -> str:
    inputs = [(shell.title, _as_text(_inputs(shell))) for shell in instance.shells]
    shared = {"title": instance.title, "inputs": inputs, "legend": _legend(instance), "format": RESULT_FORMAT}
    return template(name).render(**shared, **parts)


def _as_text(values: dict[str, Any]) -> wording.Table:
    return ["Key", "Value"], [
        [key, f"{each:.10g}" if isinstance(each, float) else str(each)] for key, each in values.items()
    ]


def _legend(instance: Instance | Fleet) -> wording.Table:
    """Return what each symbol and heading means."""
    rows = [
        [f"{name} ({variable.heading})" if variable.heading else name, variable.meaning]
        for name, variable in vocabulary_of(instance).variables.items()
    ]
    return ["Symbol", "Meaning"], [*rows, *map(list, narrator.terms(instance).items())]


def _inputs(instance: Instance) -> dict[str, Any]:
    """Return every value in use. The proof lists the search ranges."""
    unused = {name for name in ("primary", "auxiliary") if name not in instance.model_fields_set}
    unused |= {"auxiliary"} if instance.strategy == "indirect" else set()
    unused |= set() if instance.is_life_cycle else {"lifecycle", "ground"}
    unused |= {"format", "name", "search", *(() if instance.is_valuation else ("valuation",))}
    idle = {"same_parking"}  # by now it has been carried out
    idle |= {"model", "stock_formula", "min_auxiliary_per_primary"} if instance.is_life_cycle else set()
    idle |= set() if instance.satellite.drag_area_m2 else {"drag_coefficient", "solar_activity"}
    return {
        f"{section}.{key}": value
        for section, values in instance.model_dump(exclude=unused, exclude_none=True).items()
        for key, value in values.items()
        if key not in idle and value != ""
    }
