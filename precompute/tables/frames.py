"""Rows as users see them: DataFrames, with null for what a design does not use."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from orbitspares.instances.offers import flown, names_in
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import LAUNCHERS, Vocabulary, strategy_names
from orbitspares.precompute.columns import Array, Columns, length
from orbitspares.precompute.tables.rows import table_columns

_NOT_TEXT = ("true", "false", "na", "n/a", "nan", "null", "none", "inf", "infinity")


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
        if (column.needs or name in names.absent) and (strategy == "any" or name in absent or not used.all()):
            table[name] = np.where(used, columns[name], np.nan)
    return pd.DataFrame(table | {"strategy": strategy_names(columns)} if strategy == "any" else table)


def with_launchers(pair: Instance, table: pd.DataFrame) -> pd.DataFrame:
    """Return a pair's table with the names of the launchers that each row flies, and null for the other."""
    used = flown(pair, table["n_parking"].to_numpy(float) > 0, table["q2"].to_numpy(float) > 0)
    names = {
        role: pd.Series(name, table.index, object).where(used[role], None) for role, name in names_in(pair).items()
    }
    return table.assign(**names)


def own_rows(pair: Instance, earlier: Iterable[Instance], rows: Columns) -> Array:
    """Return which of a pair's rows no earlier pair has too. Two share the rows that fly only what they share."""
    is_own = np.ones(length(rows), dtype=bool)
    for other in earlier if length(rows) else ():
        used = flown(pair, rows["n_parking"] > 0, rows["q2"] > 0)
        differing = [used[role] for role in LAUNCHERS if names_in(other)[role] != names_in(pair)[role]]
        is_own &= np.any(differing, axis=0)
    return is_own


def as_text(name: str) -> str:
    """Return a name that a spreadsheet takes for text: an apostrophe goes before a formula, a number or a null.

    >>> [as_text(name) for name in ("Falcon 9", "=1+1", "1e5", "NA")]
    ['Falcon 9', "'=1+1", "'1e5", "'NA"]
    """
    return name if name[:1].isalpha() and name.lower() not in _NOT_TEXT else f"'{name}"


def to_csv(table: pd.DataFrame, *, index: bool = False) -> str:
    """Return a table as CSV text, in which the launchers' names stay text."""
    safe = {role: table[role].map(as_text, na_action="ignore") for role in LAUNCHERS if role in table}
    return str(table.assign(**safe).to_csv(index=index, lineterminator="\n"))
