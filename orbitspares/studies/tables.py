"""A study's results as a DataFrame."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from orbitspares.advice.lifecycle.coverage import BY_THE_EQUATIONS
from orbitspares.instances.design import spelt
from orbitspares.instances.generations import has_generations
from orbitspares.instances.horizons import METRICS, VARIABLES
from orbitspares.instances.schema import Fleet, vocabulary_of
from orbitspares.instances.vocabulary import LAUNCHERS, PRICE
from orbitspares.planning.results import Json, Result


def as_a_point(result: Result) -> Result:
    """Return a result for a study. If it is an infeasible life cycle, it says that only the equations found so."""
    if result.status == "infeasible" and result.instance.shells[0].is_life_cycle:
        return replace(result, warnings=[BY_THE_EQUATIONS, *result.warnings])
    return result


def flat(result: Result) -> Json:
    """Return a result's design and metrics as one row. A fleet's designs are text, one column for each shell."""
    metrics, names = result.metrics or {}, vocabulary_of(result.instance)
    if isinstance(result.instance, Fleet):
        designs: list[str | None] = [spelt(shell.design) for shell in result.shells if shell.design]
        designs = designs or [None] * len(result.instance.shells)
        totals = {name: metrics.get(name) for name, metric in names.metrics.items() if metric.is_total}
        return {f"shell{i}": text for i, text in enumerate(designs, 1)} | totals
    price = {PRICE: result.c_auxiliary_musd} if result.instance.is_valuation else {}
    chosen = {"strategy": result.strategy} if result.instance.strategy == "any" else {}
    if result.listed or result.instance.pairs:
        chosen |= result.launchers or dict.fromkeys(LAUNCHERS)
    if has_generations(result.instance):
        chosen["lengths"] = "+".join(str(each.years) for each in result.chain) if result.design else None
    return (
        (result.design or dict.fromkeys(names.variables)) | price | (metrics or dict.fromkeys(names.metrics)) | chosen
    )


def study(kind: str, rows: Iterable[Json], **attributes: object) -> pd.DataFrame:
    """Return rows as a DataFrame. What does not fit in rows goes in its `attrs`, as JSON values."""
    table = pd.DataFrame(list(rows))
    kinds = {name: "Int64" if variable.is_whole else "float" for name, variable in VARIABLES.items()}
    kinds |= dict.fromkeys((*METRICS, PRICE), "float")
    table = table.astype({name: kind for name, kind in kinds.items() if name in table})
    table.attrs = {"study": kind, **attributes}
    return table
