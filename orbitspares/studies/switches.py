"""The prices at which the optimal design changes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from orbitspares.instances.offers import same_pair
from orbitspares.instances.schema import Fleet, Instance, vocabulary_of
from orbitspares.planning.results import Result
from orbitspares.precompute.horizon import repriced
from orbitspares.precompute.prices import RESOLUTION

_TIE = 1e-11  # relative: costs this close are equal, to the model's rounding
_BISECTION = 1e-10


@dataclass(frozen=True)
class Point:
    """The optimum at one price."""

    price: float
    result: Result


@dataclass(frozen=True)
class Switch:
    """A price, and the optimum just below and just above it."""

    price: float
    below: Result
    above: Result


def cost_at(plan: Result, prices: Instance | Fleet) -> float:
    """Return what a result's design costs at another instance's prices."""
    if isinstance(prices, Fleet):
        return sum(map(cost_at, plan.shells, prices.shells))
    return costs_at(plan, prices)[vocabulary_of(prices).cost]


def _prices_of(result: Result) -> Instance | Fleet:
    return result.listed or result.instance


def costs_at(plan: Result, prices: Instance) -> dict[str, float]:
    """Return each cost of one shell's design at another instance's prices."""
    prices = same_pair(prices, plan.shell)
    values = (plan.design or {}) | (plan.metrics or {})
    found = repriced(prices, {name: np.array([value or 0]) for name, value in values.items()})
    return {name: float(found[name][0]) for name, metric in vocabulary_of(prices).metrics.items() if metric.is_cost}


def identity(result: Result) -> object:
    """Return what makes two results the same plan. A refined variable, which any price moves, does not count."""
    if isinstance(result.instance, Fleet):
        return list(map(identity, result.shells))
    refined = [name for name, axis in result.instance.search if axis and axis.continuous]
    return result.design and result.design | dict.fromkeys(refined) | (result.launchers or {})


def linear_switches(solve_at: Callable[[float], Result], low: Point, high: Point) -> list[Switch]:
    """Return every switch between two prices, when each design's cost is linear between them.

    The least cost is then concave. The lines of the two ends' designs cross at one price. If nothing is cheaper
    there, it is the only switch. If something is, both halves are searched (Eisner and Severance's method).
    """
    if not (low.result.metrics and high.result.metrics):
        return []
    plans, spans = [low.result], [(low, high)]
    while spans:
        left, right = spans.pop()
        if identity(left.result) == identity(right.result):
            continue
        price = _crossing(left.result, right.result, left, right)
        middle = right.result if price is None else solve_at(price)
        crossing = min(cost_at(end.result, _prices_of(middle)) for end in (left, right))
        if price is None or cost_at(middle, _prices_of(middle)) >= crossing - _TIE * abs(crossing):
            plans.append(right.result)
        else:
            spans += [(Point(price, middle), right), (left, Point(price, middle))]
    # Of two neighbours whose lines cannot be told apart, the later stands for both.
    kept: list[Result] = []
    for plan in plans:
        while kept and _crossing(kept[-1], plan, low, high) is None:
            kept.pop()
        kept.append(plan)
    return [Switch(_crossing(below, above, low, high) or low.price, below, above) for below, above in pairwise(kept)]


def _crossing(below: Result, above: Result, left: Point, right: Point) -> float | None:
    """Return the price at which two plans cost the same, or None if rounding would leave it fewer than six digits."""
    gain, loss = (
        max(cost_at(dearer, _prices_of(end.result)) - cost_at(cheaper, _prices_of(end.result)), 0)
        for cheaper, dearer, end in ((below, above, left), (above, below, right))
    )
    width = right.price - left.price
    price = left.price + width * (gain / (gain + loss) if gain else 0)
    # The two lines differ at a price of zero by their difference in slope times the price at which they cross.
    apart = (gain + loss) / width * (price or width)
    return price if apart > RESOLUTION * abs(cost_at(below, _prices_of(left.result))) else None


def bisected_switches(solve_at: Callable[[float], Result], low: Point, high: Point) -> list[Switch]:
    """Return the switches between two prices by bisection. This misses a design that comes and goes between probes."""
    return [switch for switch in _bisected(solve_at, low, high) if not _is_rounding(switch, low, high)]


def _bisected(solve_at: Callable[[float], Result], low: Point, high: Point) -> list[Switch]:
    if identity(low.result) == identity(high.result):
        return []
    price = (low.price + high.price) / 2
    if high.price - low.price <= _BISECTION * max(1, price):
        return [Switch(price, low.result, high.result)]
    middle = Point(price, solve_at(price))
    return _bisected(solve_at, low, middle) + _bisected(solve_at, middle, high)


def _is_rounding(switch: Switch, *ends: Point) -> bool:
    """Return whether the plans on both sides cost all but the same throughout, so that rounding chose between them."""
    return bool(switch.below.metrics and switch.above.metrics) and all(
        math.isclose(
            *(cost_at(plan, _prices_of(end.result)) for plan in (switch.below, switch.above)), rel_tol=RESOLUTION
        )
        for end in ends
    )
