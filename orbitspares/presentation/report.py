"""`write_report`: one HTML page that works offline."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from orbitspares.advice.notices import Notice, Weight
from orbitspares.instances.design import AS_DESIGN
from orbitspares.instances.errors import InputError
from orbitspares.instances.files import REPORT_SUFFIXES, check_output, write_text
from orbitspares.instances.reader import load
from orbitspares.instances.schema import Fleet, Instance, vocabulary_of
from orbitspares.planning.results import RESULT_FORMAT, Result
from orbitspares.precompute.lifecycle.generations import as_legs
from orbitspares.precompute.workers import Workers
from orbitspares.presentation import narrator, outline, verdict, wording
from orbitspares.presentation.forecast import total_line
from orbitspares.presentation.lifecycle import report as life_report
from orbitspares.presentation.pages import template
from orbitspares.presentation.review import review
from orbitspares.presentation.steady import report as steady_report
from orbitspares.presentation.workbook import write_workbook
from orbitspares.studies.forecast import legs_of
from orbitspares.verification.first_years import FIRST_YEARS

_OF_A_FORECAST = ("missed_year", "violation", "unstable", "no_retirement", "new_fleet")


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
    instance, parts = result.instance, result.shells or [verdict.to_fly(result.later or result)]
    if instance.shells[0].is_life_cycle:
        page, around = "lifecycle/report.html", life_report.around
    else:
        page, around = "steady/report.html", steady_report.around
    shells = [around(shell, f"s{at}", workers) for at, shell in enumerate(parts) if shell.design]
    result = _with_forecasts(result, [shell["review"] and shell["review"]["warnings"] for shell in shells])
    return _page(page, instance, result=result, shells=shells, cautions=verdict.cautions(result))


def _with_forecasts(result: Result, by_shell: list[list[Notice] | None]) -> Result:
    """Return the result with the warnings of the page's forecasts, so that the headline answers for those too."""
    if result.shells and by_shell:
        shells = [_with_forecasts(shell, [own]) for shell, own in zip(result.shells, by_shell, strict=True)]
        return replace(result, shells=shells)
    if result.later:
        return replace(result, later=_with_forecasts(result.later, by_shell))
    if result.fallback:
        return replace(result, fallback=_with_forecasts(result.fallback, by_shell))
    if not by_shell or by_shell[0] is None:
        return result
    added = [notice for notice in by_shell[0] if notice.code in _OF_A_FORECAST]
    # The forecast has had all the runs that it needs, which the effort may not have left to the result.
    kept = [notice for notice in result.warnings if notice.code != "missed_year" and notice.subject != FIRST_YEARS]
    return replace(result, warnings=[*added, *kept])


def _forecast_page(instance: Instance, budget: pd.DataFrame, workers: Workers) -> str:
    facts = budget.attrs
    faults = [notice for notice in facts["warnings"] if notice.weight == Weight.SEVERE]
    verdict = " ".join(faults) or "It misses no requirement beyond the noise of the runs."
    generations = legs_of(facts)
    policy = outline.policy(instance, facts["design"], generations)
    legs = as_legs(instance, facts["design"], generations)
    return _page(
        "forecast.html",
        instance,
        headline=f"{total_line(facts)} {verdict}",
        is_missed=bool(faults),
        policy=policy._replace(lines=[line for line in policy.lines if not line.startswith(AS_DESIGN)]),
        spelling=outline.Section("In keys and flags", wording.design_lines(facts)),
        life=life_report.flown(instance, legs, facts["timeline"], "s0") if "timeline" in facts else None,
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
    unused |= set() if instance.is_from_today else {"today"}
    unused |= {"format", "name", "search", *(() if instance.is_valuation else ("valuation",))}
    idle = {"same_parking"}  # by now it has been carried out
    idle |= {"model", "stock_formula", "min_auxiliary_per_primary"} if instance.is_life_cycle else set()
    idle |= set() if instance.is_life_cycle else {"from_year"}
    idle |= set() if instance.satellite.drag_area_m2 else {"drag_coefficient", "solar_activity"}
    sections = instance.model_dump(mode="json", exclude=unused, exclude_none=True)
    sections |= {f"next.{section}": values for section, values in sections.pop("next").items()}
    return {
        f"{section}.{key}": value
        for section, values in sections.items()
        for key, value in values.items()
        if key not in idle and value not in ("", [])
    }
