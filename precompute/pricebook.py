"""Tabulate once, then answer at any prices without redoing the inventory mathematics."""

from dataclasses import replace

from orbitspares.instances.derived import for_the_operator, has_lives
from orbitspares.instances.schema import Instance
from orbitspares.instances.steady import COSTS
from orbitspares.precompute.columns import length, stack
from orbitspares.precompute.horizon import SearchSpace, model_objective, tabulate
from orbitspares.precompute.prices import COST_KEYS, costs_are_linear
from orbitspares.precompute.search.objectives import BEST_ROWS, Incumbents, Objective
from orbitspares.precompute.search.reduction import Criteria, Reduction
from orbitspares.precompute.search.tabulation import Tabulation, gathered
from orbitspares.precompute.steady.equations.costs import totals
from orbitspares.precompute.steady.requirements import requirements
from orbitspares.precompute.steady.search.enumeration import search
from orbitspares.precompute.steady.search.refinement import refined
from orbitspares.precompute.steady.search.space import SteadySpace
from orbitspares.precompute.workers import Workers

# Every cost is a sum of these with factors that are not negative. The last two are at unit prices here.
_QUANTITIES = ("primary_launches_per_year", "auxiliary_launches_per_year", "maneuvering_musd", "holding_musd")
_PAGES = 256


class PriceBook:
    """Remembers, for each instance without its prices, the designs that are best at some prices."""

    def __init__(self, workers: Workers) -> None:
        self.workers = workers
        self._pages: dict[str, Incumbents] = {}

    def __call__(self, instance: Instance, space: SearchSpace, reduction: Reduction) -> Tabulation:
        """Return rows among which the instance's optimum is. They serve for solving, not for editing the model."""
        # A life cycle, retirements, ageing and lost launches add terms to the cost that the kept designs do not stand
        # for. And in a large space, a cut-off at each price is the faster.
        if not isinstance(space, SteadySpace) or has_lives(instance) or space.is_large:
            return tabulate(instance, space, reduction, self.workers)
        neutral = _without_prices(instance)
        required = tuple(need for need in requirements(instance) if need.column not in COSTS)
        key = neutral.model_dump_json(exclude={"name", "valuation", "limits"}) + repr(required)
        if key not in self._pages:
            self._pages = dict(list(self._pages.items())[-_PAGES:])
            front = Objective(neutral, required, Reduction(_price_free_criteria(neutral)))
            self._pages[key] = search(front, space, self.workers).incumbents
        page, objective = self._pages[key], model_objective(instance, reduction)
        rows, unpriced = page.rows, 0
        if length(rows):
            rows = rows | totals(objective.evaluated_at, rows)
            rows, unpriced = objective.admit(rows), int(objective.unpriced(rows).sum())
        added = refined(objective, space, objective.best(rows, BEST_ROWS))
        found = gathered(objective, space, reduction.criteria, [Incumbents(stack([rows, added]), unpriced=unpriced)])
        counted = page.feasible if costs_are_linear(instance) else None
        return replace(found, evaluated=page.evaluated, feasible=counted, refined=length(added))


def _without_prices(instance: Instance) -> Instance:
    """Return the instance as P_OR at unit prices."""
    launchers = {
        name: launcher.model_copy(
            update={"launch_musd": 1.0, "per_satellite_musd": None if launcher.per_satellite_musd is None else 1.0}
        )
        for name, launcher in (("primary", instance.primary), ("auxiliary", instance.auxiliary))
        if name in instance.model_fields_set
    }
    costs = instance.costs.model_copy(update=dict.fromkeys(COST_KEYS, 1.0))
    return for_the_operator(instance).model_copy(update={"costs": costs, **launchers})


def _price_free_criteria(neutral: Instance) -> Criteria:
    columns = list(_QUANTITIES)
    if neutral.primary.per_satellite_musd is not None:
        columns += ["q1", "k_q"]
    if neutral.auxiliary.per_satellite_musd is not None:
        columns += ["q2"]
    return frozenset((column, "<=") for column in columns)
