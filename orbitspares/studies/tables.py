"""A study's results as a DataFrame."""

from collections.abc import Iterable

import pandas as pd

from orbitspares.instances.design import spelt
from orbitspares.instances.names import DESIGN, METRICS, PRICE, TOTALS, WHOLE
from orbitspares.instances.schema import Fleet
from orbitspares.planning.results import Record, Result


def flat(result: Result) -> Record:
    """Return a result's design and metrics as one row. A fleet's designs are text, one column for each shell."""
    metrics = result.metrics or {}
    if isinstance(result.instance, Fleet):
        designs: list[str | None] = [spelt(shell.design) for shell in result.shells if shell.design]
        designs = designs or [None] * len(result.instance.shells)
        return {f"shell{i}": text for i, text in enumerate(designs, 1)} | {name: metrics.get(name) for name in TOTALS}
    price = {PRICE: result.c_auxiliary_musd} if result.instance.is_valuation else {}
    chosen = {"strategy": result.strategy} if result.instance.strategy == "any" else {}
    return (result.design or dict.fromkeys(DESIGN)) | price | (metrics or dict.fromkeys(METRICS)) | chosen


def study(kind: str, rows: Iterable[Record], **attributes: object) -> pd.DataFrame:
    """Return rows as a DataFrame. What does not fit in rows goes in its `attrs`, as JSON values."""
    table = pd.DataFrame(list(rows))
    numeric = [name for name in (*DESIGN, *METRICS, PRICE) if name in table]
    table = table.astype({name: "Int64" if name in WHOLE else float for name in numeric})
    table.attrs = {"study": kind, **attributes}
    return table
