"""Rows as users see them: DataFrames and dictionaries, with null for what a strategy does not use."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from orbitspares.instances.design import Row, strategy_of
from orbitspares.instances.names import AT_ZERO_PRICE, DESIGN, METRICS, PRICE, UNUSED, WHOLE
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Columns, length, strategy_names


def table_columns(instance: Instance) -> tuple[str, ...]:
    """Return the names of a table's numeric columns. Under the strategy "any", `strategy` follows them."""
    return (*DESIGN, *METRICS, *((PRICE, *AT_ZERO_PRICE.values()) if instance.is_valuation else ()))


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


def record(rows: Columns, at: int = 0) -> Row:
    """Return one row as dictionaries."""
    strategy = strategy_of({name: rows[name][at] for name in ("q1", "q2")})

    def values(names: Iterable[str]) -> dict[str, Any]:
        return {name: None if name in UNUSED[strategy] else rows[name][at].item() for name in names}

    row = Row(strategy=strategy, design=values(DESIGN), metrics=values(METRICS))
    if PRICE in rows:
        row["c_auxiliary_musd"] = rows[PRICE][at].item()
    return row
