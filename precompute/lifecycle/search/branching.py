"""What the branches of the search share: how one is opened, and what rules its plans out."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.precompute.columns import Array, Columns, take
from orbitspares.precompute.lifecycle.equations.rows import plans_of
from orbitspares.precompute.lifecycle.equations.service import Services
from orbitspares.precompute.lifecycle.equations.stock import Supply
from orbitspares.precompute.lifecycle.money import bare_shell_cost, spread_factor
from orbitspares.precompute.search.objectives import LeastViolation, Objective

_SLACK = 1e-9  # so that rounding never lets a bound rule out a plan that is exactly on it
_SERVICE_SLACK = 1e-7  # a pool's law leaves out smaller chances, such as that of a refill which comes early
_MOST_AT_ONCE = 4000  # plans in one evaluation, to bound its memory


class Branch(NamedTuple):
    """At most so many plans, none of which costs less than `floor`. It opens into branches and evaluated plans."""

    floor: float
    plans: int
    open: Callable[[], Iterable["Branch | Columns"]]
    has_refills: bool = False  # if so, the branches that it opens into count as having them too


Opened = Iterator[Branch | Columns]


class Bounds:
    """The requirements, and the score that a plan must reach to be of interest.

    A valuation's price is zero here. Money counts as if the deployment took no time: `spread` times it is its worth.
    """

    def __init__(self, objective: Objective) -> None:
        self._objective, self.instance = objective, objective.evaluated_at
        self.cutoff, self.spread = math.inf, spread_factor(self.instance)
        self._service = [need for need in objective.required if need.is_service]
        self._limits: dict[str, float] = {}
        for need in objective.required:
            if not need.is_service:
                bound = need.bound / (self.spread if LIFECYCLE.metrics[need.column].is_discounted else 1)
                self._limits[need.column] = min(self._limits.get(need.column, math.inf), bound)
        bare = bare_shell_cost(self.instance)
        self._budget = min(self._limits.get(LIFECYCLE.cost, math.inf), self._limits.get("spares_musd", math.inf) + bare)

    @property
    def _terms(self) -> tuple[float | None, float]:
        """The auxiliary price, if the objective sets one, and what a plan may cost at that price."""
        if self.cutoff == math.inf or not self._objective.prune or isinstance(self._objective, LeastViolation):
            return None, math.inf
        price, cost = self._objective.terms(self.cutoff)
        return price, cost / self.spread

    @property
    def ceiling(self) -> float:
        """The cost above which a plan is of no interest."""
        return min(self._budget, self._terms[1]) * (1 + _SLACK)

    def allow(self, floors: Columns) -> Array:
        """Return which plans may be of interest, given floors on their cost and on any other metrics."""
        cost, price = floors[LIFECYCLE.cost], self._terms[0]
        is_allowed = cost <= self.ceiling
        if price and LIFECYCLE.launches_sold in floors:
            is_allowed &= cost + price * floors[LIFECYCLE.launches_sold] <= self._terms[1] * (1 + _SLACK)
        return np.asarray(is_allowed & self.keep_limits(floors))

    def keep_limits(self, floors: Columns) -> Array:
        """Return where some floors are within the limits on their metrics."""
        is_within = np.asarray(True)
        for name in self._limits.keys() & floors.keys():
            is_within = is_within & (floors[name] <= self._limits[name] * (1 + _SLACK))
        return is_within

    def may_serve(self, services: Services, supply: Supply) -> Array:
        """Return where a supply meets every requirement on service."""
        holds = np.ones(np.broadcast_shapes(*(late.shape[:-1] for late in supply)), dtype=bool)
        for need in self._service:
            holds &= need.met(services.worst(services.by_year(need.column, supply)) + _SERVICE_SLACK)
        return holds


def in_turn(floors: Array, plans_each: int, at_once: int, opened: Callable[[Array], Opened]) -> Iterator[Branch]:
    """Yield one branch for some items. It opens a few at a time by their positions, those of the lowest floor first."""
    order = np.argsort(floors, kind="stable")[: np.isfinite(floors).sum()]

    def rest(start: int) -> Iterator[Branch]:
        if start < len(order):
            yield Branch(float(floors[order[start]]), plans_each * (len(order) - start), partial(first_few, start))

    def first_few(start: int) -> Opened:
        yield from opened(order[start : start + at_once])
        yield from rest(start + at_once)

    return rest(0)


def cheapest_first(bounds: Bounds, floors: Columns, at_once: int, evaluate: Callable[[Columns], Columns]) -> Opened:
    """Yield some plans evaluated, a few at a time, as long as their floors leave them of interest."""
    left = np.argsort(floors[LIFECYCLE.cost], kind="stable")
    while len(left := left[bounds.allow(floors)[left]]):
        yield evaluate(take(floors, left[:at_once]))
        left, at_once = left[at_once:], min(2 * at_once, _MOST_AT_ONCE)


def least_passing(highs: Array, passes: Callable[[Array, Array], Array]) -> Array:
    """Return each item's least value from 0 to its high that passes a test, or its high plus 1 if none does.

    passes: it takes some items' positions and a value for each. A higher value never fails where a lower one passes.

    >>> least_passing(np.array([9, 3]), lambda at, values: values >= 5).tolist()
    [5, 4]
    """
    fails, holds = np.full_like(highs, -1), highs + 1
    tried = highs.copy()  # most items fail even there
    while len(at := np.flatnonzero(holds - fails > 1)):
        passed = passes(at, tried[at])
        holds[at[passed]], fails[at[~passed]] = tried[at[passed]], tried[at[~passed]]
        tried = (holds + fails) // 2
    return np.asarray(holds)


def every_combination(family: Mapping[str, float], **axes: Array) -> Columns:
    """Return a family's plans at every combination of some variables' values."""
    grid = dict(zip(axes, (each.ravel() for each in np.meshgrid(*axes.values(), indexing="ij")), strict=True))
    return plans_of(family, grid["ground_spares"], grid["last_order_year"]) | grid
