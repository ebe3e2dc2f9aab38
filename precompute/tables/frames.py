"""Rows as users see them: DataFrames, with null for what a design does not use."""

import numpy as np
import pandas as pd

from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import Vocabulary, strategy_names
from orbitspares.precompute.columns import Columns
from orbitspares.precompute.tables.rows import table_columns


def frame(instance: Instance, rows: Columns) -> pd.DataFrame:
    """Return rows as a DataFrame."""
    names = vocabulary_of(instance)
    columns = {
        name: np.asarray(rows.get(name, ()), dtype=np.int64 if names.is_whole(name) else float)
        for name in table_columns(instance)
    }
    return _with_nulls(names, columns, instance.strategy)


def simulated_frame(names: Vocabulary, rows: Columns) -> pd.DataFrame:
    """Return simulated rows as a DataFrame, with the columns beyond the metrics that they have."""
    return _with_nulls(names, {name: np.asarray(rows.get(name, ())) for name in (*names.columns, *rows)}, "any")


def _with_nulls(names: Vocabulary, columns: Columns, strategy: str) -> pd.DataFrame:
    table, absent = dict(columns), names.unused_by(strategy)
    for name, column in names.columns.items():
        used = names.uses(columns, name)
        if column.needs and (strategy == "any" or name in absent or not used.all()):
            table[name] = np.where(used, columns[name], np.nan)
    return pd.DataFrame(table | {"strategy": strategy_names(columns)} if strategy == "any" else table)
