"""A table's column names, and one row as dictionaries. Neither needs pandas."""

import math
from collections.abc import Iterable
from typing import Any

from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import PRICE, Row, in_year, strategy_of
from orbitspares.precompute.columns import Columns


def table_columns(instance: Instance) -> tuple[str, ...]:
    """Return the names of a table's numeric columns. Under the strategy "any", `strategy` follows them."""
    names = vocabulary_of(instance)
    by_year = [in_year(name, year + 1) for name in names.service.values() for year in range(instance.years)]
    return (*names.columns, *by_year, *((PRICE, *names.at_zero_price.values()) if instance.is_valuation else ()))


def row_at(instance: Instance, rows: Columns, at: int = 0) -> Row:
    """Return one row as dictionaries."""
    names, found = vocabulary_of(instance), {name: column[at].item() for name, column in rows.items()}

    def known(name: str) -> Any:
        return None if math.isnan(found[name]) else found[name]

    def values(columns: Iterable[str]) -> dict[str, Any]:
        return {name: known(name) if names.uses(found, name) else None for name in columns}

    row = Row(strategy=strategy_of(found), design=values(names.variables), metrics=values(names.metrics))
    if PRICE in found:
        row["c_auxiliary_musd"] = found[PRICE]
    if instance.is_life_cycle:
        row["years"] = [
            {"year": year} | {name: known(in_year(name, year)) for name in names.service.values()}
            for year in range(1, instance.years + 1)
        ]
    return row
