"""The prices at which the optimal design changes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from orbitspares.instances.schema import Fleet, Instance
from orbitspares.planning.results import Result
from orbitspares.precompute.equations.ledgers import totals
from orbitspares.precompute.orbits import route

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


def cost_of(plan: Result, prices: Instance | Fleet) -> float:
    """Return what a result's design costs at another instance's prices."""
    if isinstance(prices, Fleet):
        return sum(map(cost_of, plan.shells, prices.shells))
    design, metrics, strategy = plan.design or {}, plan.metrics or {}, plan.shell.strategy
    values = {name: value or 0 for name, value in design.items()} | {
        "p2": 1.0 if strategy == "direct" else metrics["p2"],
        "stock_plane": metrics["stock_plane"],
        "fuel_kg": 0.0 if strategy == "direct" else route(prices, design["h_parking_km"]).fuel_kg,
    }
    priced = prices.model_copy(update={"problem": plan.shell.problem})
    return float(totals(priced, {name: np.array([value]) for name, value in values.items()})["tessac_musd"][0])


def identity(result: Result) -> object:
    """Return what makes two results the same plan. A refined α_w, which may move with any price, does not count."""
    if isinstance(result.instance, Fleet):
        return list(map(identity, result.shells))
    window = result.instance.search.alpha_w
    return result.design and result.design | ({"alpha_w": None} if window and window.continuous else {})


def linear_switches(solve_at: Callable[[float], Result], low: Point, high: Point) -> list[Switch]:
    """Return every switch between two prices, when each design's cost is linear between them.

    The least cost is then concave. The lines of the two ends' designs cross at one price. If nothing is cheaper
    there, it is the only switch. If something is, both halves are searched (Eisner and Severance's method).
    """
    found, spans = [], [(low, high)]
    while spans:
        left, right = spans.pop()
        if identity(left.result) == identity(right.result) or not (left.result.metrics and right.result.metrics):
            continue
        gain, loss = (
            max(cost_of(other.result, end.result.instance) - cost_of(end.result, end.result.instance), 0)
            for end, other in ((left, right), (right, left))
        )
        price = left.price + (right.price - left.price) * (gain / (gain + loss) if gain else 0)
        middle = solve_at(price)
        crossing = min(cost_of(end.result, middle.instance) for end in (left, right))
        if cost_of(middle, middle.instance) >= crossing - _TIE * abs(crossing):
            found.append(Switch(price, left.result, right.result))
        else:
            spans += [(Point(price, middle), right), (left, Point(price, middle))]
    return found


def bisected_switches(solve_at: Callable[[float], Result], low: Point, high: Point) -> list[Switch]:
    """Return the switches between two prices by bisection. This misses a design that comes and goes between probes."""
    if identity(low.result) == identity(high.result):
        return []
    price = (low.price + high.price) / 2
    if high.price - low.price <= _BISECTION * max(1, price):
        return [Switch(price, low.result, high.result)]
    middle = Point(price, solve_at(price))
    return bisected_switches(solve_at, low, middle) + bisected_switches(solve_at, middle, high)
