"""Rows as users see them: DataFrames and dictionaries, with null for what a strategy does not use."""

from typing import Any

import numpy as np
import pandas as pd

from orbitspares.instances.names import AT_ZERO_PRICE, DESIGN, METRICS, PRICE, UNUSED, WHOLE
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Columns, length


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


def record(instance: Instance, rows: Columns, at: int = 0) -> dict[str, Any]:
    """Return one row's `design` and `metrics`, and its price in a valuation."""
    unused = UNUSED[instance.strategy]
    groups = {"design": DESIGN, "metrics": tuple(METRICS)}
    return {
        group: {name: None if name in unused else rows[name][at].item() for name in names}
        for group, names in groups.items()
    } | ({PRICE: rows[PRICE][at].item()} if PRICE in rows else {})
