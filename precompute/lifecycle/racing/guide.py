"""The best plans of one family of direct launches, by equations that one plan's runs have corrected.

Within a family, each year's simulated misses are about the same multiple of the promised ones. So the equations can
rank thousands of stocks and dates near a plan, of which runs could try only a few.
"""

import itertools
from functools import lru_cache

import numpy as np

from orbitspares.instances.lifecycle import DESIGN, LIFECYCLE
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns, take
from orbitspares.precompute.lifecycle.equations.direct import DirectEquations, DirectFamily
from orbitspares.precompute.lifecycle.equations.evaluation import not_covered
from orbitspares.precompute.lifecycle.equations.plane import FAMILY, Family
from orbitspares.precompute.lifecycle.racing.plans import AllPlans, Plan
from orbitspares.precompute.lifecycle.racing.scores import Score
from orbitspares.precompute.requirements import for_each_year
from orbitspares.precompute.simulation.simulator import Question

# The steps to either side, in each variable that is the guide's to choose.
_STEPS = {
    "ground_spares": (0, 1, 2, 3, 5, 8),
    "last_order_year": (0, 1, 2, 3, 5),
    "ground_reorder": (0, 1, 2),
    "last_build_year": (0, 1, 2, 3, 5),
}
_MOST_PLANS = 800  # get their service worked out: those that are nearest in cost
_TARGETS = (0.91, 0.95, 0.98, 1.0, 1.02)  # of the allowance. The cheapest plan within each is worth a run.
_TELLING = 0.3  # a year that takes less of its allowance has too few misses to correct the equations by


def is_guided(question: Question, plan: Plan) -> bool:
    """Return whether the guide knows a plan's family."""
    return bool(plan.q2 and not plan.n_parking and not not_covered(question.instance, plan.design))


def in_one_family(first: Plan, second: Plan) -> bool:
    """Return whether two plans differ only in what the guide chooses."""
    chosen = dict.fromkeys(_STEPS, 0)
    return first.builds_ahead == second.builds_ahead and first.changed(**chosen) == second.changed(**chosen)


def best_near(question: Question, space: AllPlans, centre: Score) -> list[Plan]:
    """Return the plans near one that are the cheapest to hold, with a little room and with none."""
    design, names = centre.plan.design, [name for name in _STEPS if name in centre.plan.used]
    axes = [{space.stepped(name, design[name], way * far) for far in _STEPS[name] for way in (-1, 1)} for name in names]
    grid = np.array([[design[name] for name in names], *itertools.product(*map(sorted, axes))])
    plans = {name: np.full(len(grid), design[name]) for name in DESIGN} | dict(zip(names, grid.T, strict=True))
    plans = {name: values.astype(int) if LIFECYCLE.is_whole(name) else values for name, values in plans.items()}
    family = _family(question.instance, Family(*(int(design[name]) for name in FAMILY)), centre.plan.builds_ahead)
    floors = family.least_costs(plans)[LIFECYCLE.cost]
    rows = family.evaluate(take(plans, np.argsort(abs(floors - floors[0]), kind="stable")[:_MOST_PLANS]))
    promised = _used(question, rows)
    ratios = centre.used / np.maximum(promised[0], 1e-12)
    used = (promised * np.where(promised[0] > _TELLING, ratios, ratios[promised[0].argmax()])).max(axis=1)
    costs = [np.where(used <= target, rows[LIFECYCLE.cost], np.inf) for target in _TARGETS]
    best = [cost.argmin() for cost in costs if cost.min() < np.inf] or [used.argmin()]
    return [*filter(None, map(space.nearest, Plan.all_in(take(rows, np.unique(best)))))]


@lru_cache(maxsize=4)
def _family(instance: Instance, family: Family, builds_ahead: bool) -> DirectFamily:
    return DirectFamily(DirectEquations(instance), family, builds_ahead=builds_ahead)


def _used(question: Question, rows: Columns) -> Array:
    """Return how many times its allowance each plan takes, by [plan, requirement and year]."""
    needs = for_each_year(question.required, question.instance.required_years)
    taken = [1 - rows[need.column] if need.is_service else rows[need.column] for need in needs]
    return np.asarray(np.column_stack(taken) / [need.allowance for need in needs])
