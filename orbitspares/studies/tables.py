"""A study's results as a DataFrame."""

import re
from collections.abc import Iterable, Mapping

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


def said_once(by_place: Mapping[str, Iterable[str]]) -> list[str]:
    """Return each warning of several results once, with where it applies. Those that differ only in figures are one."""
    kinds: dict[str, dict[str, str]] = {}
    for place, notes in by_place.items():
        for note in notes:
            kinds.setdefault(re.sub(r"(?<![a-z_])-?\d[\d,.]*", "", note), {}).setdefault(place, note)
    lines = []
    for found in kinds.values():
        (first, note), *others = found.items()
        if others and len(found) == len(by_place) and len(set(found.values())) == 1:
            lines.append(note)
        else:
            more = ", ".join(place for place, _ in others) if len(others) <= 2 else f"{len(others)} more"
            lines.append(f"{first} (and likewise {more}): {note}" if others else f"{first}: {note}")
    return lines
