"""A table's column names, and one row as dictionaries. Neither needs pandas."""

from collections.abc import Iterable
from typing import Any

from orbitspares.instances.design import Row, strategy_of
from orbitspares.instances.names import AT_ZERO_PRICE, DESIGN, METRICS, PRICE, UNUSED
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Columns


def table_columns(instance: Instance) -> tuple[str, ...]:
    """Return the names of a table's numeric columns. Under the strategy "any", `strategy` follows them."""
    return (*DESIGN, *METRICS, *((PRICE, *AT_ZERO_PRICE.values()) if instance.is_valuation else ()))


def record(rows: Columns, at: int = 0) -> Row:
    """Return one row as dictionaries."""
    strategy = strategy_of({name: rows[name][at] for name in ("q1", "q2")})

    def values(names: Iterable[str]) -> dict[str, Any]:
        return {name: None if name in UNUSED[strategy] else rows[name][at].item() for name in names}

    row = Row(strategy=strategy, design=values(DESIGN), metrics=values(METRICS))
    if PRICE in rows:
        row["c_auxiliary_musd"] = rows[PRICE][at].item()
    return row
