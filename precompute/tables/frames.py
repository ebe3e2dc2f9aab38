"""Rows as users see them: DataFrames and dictionaries, with null for what a strategy does not use."""

from collections.abc import Iterable
from typing import Any, NotRequired, TypedDict

import numpy as np
import pandas as pd

from orbitspares.instances.design import Design
from orbitspares.instances.names import AT_ZERO_PRICE, DESIGN, METRICS, PRICE, UNUSED, WHOLE
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Columns, length


class Row(TypedDict):
    """One design with its metrics, and its price in a valuation."""

    design: Design
    metrics: dict[str, Any]
    c_auxiliary_musd: NotRequired[float]


def table_columns(instance: Instance) -> tuple[str, ...]:
    """Return the names of a table's columns."""
    return (*DESIGN, *METRICS, *((PRICE, *AT_ZERO_PRICE.values()) if instance.is_valuation else ()))


def frame(instance: Instance, rows: Columns) -> pd.DataFrame:
    """Return rows as a DataFrame."""
    unused = UNUSED[instance.strategy]
    return pd.DataFrame(
        {
            name: np.full(length(rows), np.nan)
            if name in unused
            else np.asarray(rows.get(name, ()), dtype=np.int64 if name in WHOLE else float)
            for name in table_columns(instance)
        }
    )


def record(instance: Instance, rows: Columns, at: int = 0) -> Row:
    """Return one row as dictionaries."""

    def values(names: Iterable[str]) -> dict[str, Any]:
        return {name: None if name in UNUSED[instance.strategy] else rows[name][at].item() for name in names}

    row = Row(design=values(DESIGN), metrics=values(METRICS))
    if PRICE in rows:
        row["c_auxiliary_musd"] = rows[PRICE][at].item()
    return row
