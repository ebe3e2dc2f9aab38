"""The names of one horizon's design variables and metrics, as tables, JSON and limits spell them.

A design switches a channel on by a variable above 0: `n_parking` for parking orbits, `q2` for auxiliary launches. What
it does not use is None in a design, NaN in a DataFrame, and 0 in the arrays of the numerical code.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

Design = dict[str, Any]
Metrics = dict[str, Any]  # None for one that the design does not have

MAX_YEARS = 50  # of a life cycle
PRICE = "c_auxiliary_musd"
LAUNCHERS = ("primary", "auxiliary")
STRATEGIES = ("direct", "indirect", "dual")
_SWITCHED_OFF = {"direct": "n_parking", "indirect": "q2"}


class Row(TypedDict):
    """One design with its metrics, and its price in a valuation."""

    strategy: str
    design: Design
    metrics: Metrics
    c_auxiliary_musd: NotRequired[float]
    years: NotRequired[list[dict[str, Any]]]  # a life cycle's service by year, under its JSON key


@dataclass(frozen=True)
class Variable:
    """A design variable, which is also a key of [search]."""

    low: float
    high: float
    in_lp: str  # what stands before its value in the name of a binary
    meaning: str
    needs: tuple[str, ...] = ()  # a design uses it only if these variables are above 0
    heading: str = ""  # in a narrow table, if not its name
    is_whole: bool = True
    is_continuous: bool = False  # a range with no step is refined near the best designs
    is_detail: bool = False  # two designs that differ only in this are one plan


_PARKED, _FLOWN = ("n_parking",), ("q2",)
# The variables of the two channels, which the horizons share.
CHANNELS = {
    "n_parking": Variable(1, 200, "n", "Parking orbits", _PARKED, "orbits"),
    "h_parking_km": Variable(100, 50_000, "h", "Their altitude", _PARKED, "km", is_whole=False),
    "r1": Variable(
        -100, 500, "r1_", "A plane orders from parking at this many spares, counting those on the way", _PARKED
    ),
    "r2": Variable(
        -100, 500, "r2_", "A plane orders an auxiliary launch at this many spares; below 0 it is short", _FLOWN
    ),
    "q1": Variable(1, 1000, "q1_", "Satellites in an order from parking: one batch", _PARKED),
    "q2": Variable(1, 1000, "q2_", "Satellites on an auxiliary launch", _FLOWN),
    "k_r": Variable(
        -100, 4999, "kr", "A parking orbit orders a launch at this many batches, with those on order", _PARKED
    ),
    "k_q": Variable(1, 1000, "kq", "Batches on that launch", _PARKED),
}


@dataclass(frozen=True)
class Metric:
    """A metric, which is also a key of [limits]."""

    label: str
    needs: tuple[str, ...] = ()
    heading: str = ""
    if_unused: float = 0.0  # what it counts as in a constraint
    is_share: bool = False
    is_cost: bool = False
    is_total: bool = False  # it adds up over the shells of a fleet, or over generations
    is_discounted: bool = False  # it is a present value
    is_shown: bool = True  # on the terminal and in the report, even if nothing is required of it
    limit: str = ""  # the key of [limits] that bounds it, if not its own name
    at_zero_price: str = ""  # for a cost that rises with a valuation's price: the column that holds it at zero


@dataclass(frozen=True)
class Vocabulary:
    """What the files, the tables and the models of one horizon hold."""

    title: str
    variables: Mapping[str, Variable]
    metrics: Mapping[str, Metric]
    cost: str  # the metric that P_OR minimises
    cost_parts: tuple[str, ...]  # which add up to it
    cost_unit: str
    service: Mapping[str, str]  # for each key of [service], the metric that it bounds
    headline: tuple[str, ...]  # the service that stands beside a design's cost, and that breaks ties in it
    launches_sold: str  # the column that a valuation's price multiplies
    reference: tuple[str, Mapping[str, Any]]  # what sets a valuation's default budget, and the changes that make it
    objective: str  # its name in the model
    added_later: tuple[str, ...]  # the columns that a table saved by an earlier release may lack
    lp_notes: Mapping[str, str]  # an LP file's header, by model and by topic
    own_keys: tuple[str, ...]  # sections and keys that the other horizon refuses, beside those of the names above
    optional: tuple[str, ...]  # the columns that a row may lack, whatever its strategy
    # Of equal costs, the design wins that does without the first of these variables, and then has more of the second.
    better_without: tuple[str, ...] = ()
    better_higher: tuple[str, ...] = ()
    absent: tuple[str, ...] = ()  # the variables that no design has

    @property
    def columns(self) -> dict[str, Variable | Metric]:
        """The variables, and then the metrics."""
        return {**self.variables, **self.metrics}

    @property
    def at_zero_price(self) -> dict[str, str]:
        """A valuation's costs that rise with the price, each beside the column that holds it at a price of zero."""
        return {name: metric.at_zero_price for name, metric in self.metrics.items() if metric.at_zero_price}

    @property
    def discrete(self) -> tuple[str, ...]:
        """The variables in which two designs must differ to count as two plans."""
        return tuple(
            name for name, variable in self.variables.items() if not (variable.is_continuous or variable.is_detail)
        )

    @property
    def keys(self) -> set[str]:
        """The keys and sections of a file that depend on the horizon, and that this one takes."""
        limits = [name for name, metric in self.metrics.items() if not metric.limit]
        parts = {"search": self.variables, "limits": limits, "service": self.service}
        return {*self.own_keys, *(f"{section}.{name}" for section, names in parts.items() for name in names)}

    def limited_by(self, key: str) -> str:
        """Return the metric that a key of [limits] bounds."""
        return next((name for name, metric in self.metrics.items() if metric.limit == key), key)

    def is_whole(self, name: str) -> bool:
        """Return whether a column holds whole numbers."""
        return name in self.variables and self.variables[name].is_whole

    def if_unused(self, name: str) -> float:
        """Return what a column counts as in a constraint, on a row that does not use it."""
        return self.metrics[name].if_unused if name in self.metrics else 0.0

    def unused_by(self, strategy: str) -> tuple[str, ...]:
        """Return the variables and metrics that no design of a strategy uses."""
        switch = _SWITCHED_OFF.get(strategy)
        return tuple(name for name, column in self.columns.items() if switch in column.needs or name in self.absent)

    def variables_of(self, strategy: str) -> tuple[str, ...]:
        """Return the variables that a strategy's designs may use."""
        return tuple(name for name in self.variables if name not in self.unused_by(strategy))

    def uses(self, rows: Any, name: str) -> NDArray[np.bool_]:
        """Return whether a design uses a column, or which rows of a table do."""
        column, used = self.variables.get(name) or self.metrics.get(name), np.asarray(name not in self.absent)
        for switch in column.needs if column else ():
            used = used & _is_on(rows, switch)
        return used


def in_year(name: str, year: int) -> str:
    """Return the name of a service's column, or of its constraint, in one year from 1."""
    return f"{name}_year_{year}"


def without_year(name: str) -> str:
    """Undo `in_year`.

    >>> without_year("plane_availability_year_12"), without_year("last_order_year")
    ('plane_availability', 'last_order_year')
    """
    return name.partition("_year_")[0]


def year_in(name: str) -> int:
    """Return the year of a name that `in_year` made."""
    return int(name.rpartition("_year_")[2])


def _is_on(rows: Any, switch: str) -> NDArray[np.bool_]:
    return np.asarray(rows.get(switch), dtype=float) > 0


def strategy_names(rows: Any) -> NDArray[np.str_]:
    """Return the strategy of each row of a table."""
    return np.where(_is_on(rows, "n_parking"), np.where(_is_on(rows, "q2"), "dual", "indirect"), "direct")


def strategy_of(design: Mapping[str, Any]) -> str:
    """Return the strategy of a design.

    >>> strategy_of({"n_parking": 4, "q2": None}), strategy_of({"q2": 2})
    ('indirect', 'direct')
    """
    return str(strategy_names(design))
