"""Search the families in the order of a floor on their cost, and evaluate the plans that no bound rules out.

Both bounds are exact under the equations. docs/lifecycle-model.md has their proofs.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.precompute.columns import Array, Columns, length, take
from orbitspares.precompute.lifecycle.equations.evaluation import Equations, FamilyEquations, plans_of
from orbitspares.precompute.lifecycle.equations.plane import Family, Stock, Supply
from orbitspares.precompute.lifecycle.equations.service import service
from orbitspares.precompute.lifecycle.requirements import structure
from orbitspares.precompute.lifecycle.search.space import Plans
from orbitspares.precompute.search.objectives import Coverage, Incumbents, LeastViolation, Objective
from orbitspares.precompute.workers import Workers

_SLACK = 1e-9  # so that rounding never lets a bound rule out a plan that is exactly on it
_PLANS_AT_ONCE = 4000


class Candidate(NamedTuple):
    """A family, the last orders at which it may meet the service, and a floor on the cost at each."""

    family: Family
    last_orders: Array
    floors: Array

    @property
    def floor(self) -> float:
        """The least of them."""
        return float(self.floors[0])


def search(objective: Objective, space: Plans, workers: Workers, time_limit: float | None = None) -> Coverage:
    """Return the incumbents. The search is short, so it runs here whatever the workers."""
    shared, found = Equations(objective.evaluated_at), Incumbents()
    deadline = time.monotonic() + (time_limit if time_limit and space.is_large else math.inf)
    with replace(workers, jobs=1, executor=None).session("Searching", 2 * len(space.families)) as session:
        candidates = []
        for family in space.families:
            candidates += _candidate(objective, space, shared, family)
            session.advance(1)
        candidates.sort(key=lambda each: (each.floor, each.family))
        for at, candidate in enumerate(candidates):
            if candidate.floor > (ceiling := _ceiling(objective, found)):
                break
            if time.monotonic() > deadline and length(found.rows):
                left = sum(len(space.ground_stocks(each.family)) * len(each.last_orders) for each in candidates[at:])
                floor = -objective.instance.valuation.max_price_musd if objective.instance.is_valuation else None
                return Coverage(found, space.size - left, floor or candidate.floor)
            found = objective.merged([found, *_evaluated(objective, space, shared, candidate, ceiling)])
            session.advance(1)
        session.advance(2 * len(space.families))
    return Coverage(found, space.size)


def feasible_rows(objective: Objective, space: Plans, workers: Workers) -> Iterator[Incumbents]:
    """Yield every feasible plan, a part at a time."""
    shared = Equations(objective.evaluated_at)
    with replace(workers, jobs=1, executor=None).session("Tabulating", len(space.families)) as session:
        for family in space.families:
            for candidate in _candidate(objective, space, shared, family):
                yield from _evaluated(objective, space, shared, candidate, _ceiling(objective, Incumbents()))
            session.advance(1)


def _ceiling(objective: Objective, found: Incumbents) -> float:
    """Return the cost above which a plan is of no interest. A valuation's plans are at a price of zero here."""
    limits = [need.bound for need in objective.required if need.column == LIFECYCLE.cost]
    scores_cost = not (objective.instance.is_valuation or isinstance(objective, LeastViolation))
    return min([*limits, found.cutoff if objective.prune and scores_cost else math.inf]) * (1 + _SLACK)


def _candidate(objective: Objective, space: Plans, shared: Equations, family: Family) -> list[Candidate]:
    """Keep the last orders at which the last year would hold if the ground stock never ran out."""
    instance, own, last_orders = shared.instance, FamilyEquations(shared, family), space.last_orders(family)
    stock, placed = Stock(own.plane, shared.last_year), shared.last_year.open_cells(last_orders)
    may_hold = np.ones(len(last_orders), dtype=bool)
    for need in objective.required:
        if need.is_service:
            may_hold &= need.met(service(instance, need.column, stock, Supply(placed, placed))[:, 0] + _SLACK)
    if not may_hold.any():
        return []
    return [Candidate(family, last_orders[may_hold], own.cost_floor(last_orders[may_hold]))]


def _evaluated(
    objective: Objective, space: Plans, shared: Equations, candidate: Candidate, ceiling: float
) -> Iterator[Incumbents]:
    own, last_orders = FamilyEquations(shared, candidate.family), candidate.last_orders[candidate.floors <= ceiling]
    if not len(last_orders):
        return
    ground, last_order = np.meshgrid(space.ground_stocks(candidate.family), last_orders)
    plans: Columns = plans_of(candidate.family, ground.ravel(), last_order.ravel())
    if ceiling < math.inf:
        plans = take(plans, own.least_costs(plans)[LIFECYCLE.cost] <= ceiling)
    for start in range(0, length(plans), _PLANS_AT_ONCE):
        rows = own.evaluate(take(plans, slice(start, start + _PLANS_AT_ONCE)))
        yield objective.collect(rows, structure(shared.instance, rows))
