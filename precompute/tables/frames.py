"""Rows as users see them: DataFrames, with null for what a strategy does not use."""

import numpy as np
import pandas as pd

from orbitspares.instances.names import DESIGN, METRICS, UNUSED, WHOLE
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Columns, length, strategy_names
from orbitspares.precompute.tables.records import table_columns


def frame(instance: Instance, rows: Columns) -> pd.DataFrame:
    """Return rows as a DataFrame."""
    columns = {
        name: np.full(length(rows), np.nan)
        if name in UNUSED[instance.strategy]
        else np.asarray(rows.get(name, ()), dtype=np.int64 if name in WHOLE else float)
        for name in table_columns(instance)
    }
    return _with_strategies(columns) if instance.strategy == "any" else pd.DataFrame(columns)


def simulated_frame(rows: Columns) -> pd.DataFrame:
    """Return simulated rows as a DataFrame, with the columns beyond the metrics that they have."""
    return _with_strategies({name: np.asarray(rows.get(name, ())) for name in (*DESIGN, *METRICS, *rows)})


def _with_strategies(columns: Columns) -> pd.DataFrame:
    columns = columns | {"strategy": strategy_names(columns)}
    for strategy in ("direct", "indirect"):
        uses = columns["strategy"] != strategy
        columns |= {name: np.where(uses, columns[name], np.nan) for name in UNUSED[strategy]}
    return pd.DataFrame(columns)
