"""Tabulate once, then answer at any prices without redoing the inventory mathematics."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from orbitspares.instances.derived import has_lives
from orbitspares.instances.names import COSTS, DESIGN
from orbitspares.instances.schema import Fleet, Instance
from orbitspares.precompute.columns import length, stack, take
from orbitspares.precompute.equations.ledgers import totals
from orbitspares.precompute.requirements import requirements
from orbitspares.precompute.search.enumeration import search
from orbitspares.precompute.search.objectives import BEST_ROWS, Incumbents, Objective
from orbitspares.precompute.search.reduction import NO_CAP, Criteria, Reduction, non_dominated
from orbitspares.precompute.search.space import Space
from orbitspares.precompute.search.tabulation import Tabulation, distinct, gathered, model_objective, refined, tabulate
from orbitspares.precompute.workers import Workers

_COST_KEYS = ("satellite_musd", "holding_musd_per_year", "fuel_musd_per_kg")
PRICE_KEYS = (
    *(f"costs.{key}" for key in _COST_KEYS),
    *(f"{launcher}.{key}" for launcher in ("primary", "auxiliary") for key in ("launch_musd", "per_satellite_musd")),
)
# Every cost is a sum of these with factors that are not negative. The last two are at unit prices here.
_QUANTITIES = ("primary_launches_per_year", "auxiliary_launches_per_year", "maneuvering_musd", "holding_musd")
_KEPT_BY_A_LARGE_SEARCH = 10_000
_PAGES = 256


@dataclass
class _Page:
    """What is known of one instance, whatever its prices."""

    incumbents: Incumbents
    # In a large space only: at these prices, no design outside the incumbents costs less than this.
    searched: list[tuple[list[float], float]] = field(default_factory=list)


class PriceBook:
    """Remembers, for each instance without its prices, the designs that are best at some prices."""

    def __init__(self, workers: Workers) -> None:
        self.workers = workers
        self._pages: dict[str, _Page] = {}

    def tabulate(self, instance: Instance, space: Space, reduction: Reduction) -> Tabulation:
        """Return rows among which the instance's optimum is. They serve for solving, not for editing the model."""
        is_large = space.is_large
        # Retirements, ageing and lost launches add terms to the cost that the kept designs do not stand for.
        if has_lives(instance) or (
            is_large and (reduction.max_rows == NO_CAP or not costs_are_linear(instance) or _by_the_satellite(instance))
        ):
            return tabulate(instance, space, reduction, self.workers)
        neutral = _without_prices(instance)
        required = tuple(need for need in requirements(instance) if need.column not in COSTS)
        key = neutral.model_dump_json(exclude={"name", "valuation", "limits"}) + repr(required)
        if key not in self._pages:
            self._pages = dict(list(self._pages.items())[-_PAGES:])
            front = Objective(neutral, required, Reduction(_price_free_criteria(neutral)))
            self._pages[key] = _Page(Incumbents() if is_large else search(front, space, self.workers).incumbents)
        page = self._pages[key]
        if is_large and not _is_settled(instance, page):
            self._search_at(instance, neutral, space, page)

        objective = model_objective(instance, reduction)
        rows = page.incumbents.rows
        unpriced = 0
        if length(rows):
            rows = rows | totals(objective.thresholds().instance, rows)
            rows, unpriced = objective.admit(rows), int(objective.unpriced(rows).sum())
        added = refined(objective, space, objective.best(rows, BEST_ROWS))
        rows = stack([rows, added])
        found = gathered(objective, space, reduction.criteria, [Incumbents(rows, unpriced=unpriced)])
        counted = page.incumbents.feasible if costs_are_linear(instance) and not is_large else None
        return replace(
            found,
            cut=found.cut or is_large,
            evaluated=page.incumbents.evaluated,
            feasible=counted,
            refined=length(added),
        )

    def _search_at(self, instance: Instance, neutral: Instance, space: Space, page: _Page) -> None:
        objective = Objective(instance, requirements(instance), Reduction(max_rows=_KEPT_BY_A_LARGE_SEARCH), prune=True)
        incumbents = search(objective, space, self.workers).incumbents
        rows = distinct(stack([page.incumbents.rows, incumbents.rows]), DESIGN)
        if length(rows):
            rows = take(rows, non_dominated(rows | totals(neutral, rows), _price_free_criteria(neutral)))
        page.incumbents = replace(incumbents, rows=rows)
        page.searched.append((_prices(instance), incumbents.cutoff))


def costs_are_linear(instance: Instance | Fleet) -> bool:
    """Return whether prices change the objective alone, and not which designs are feasible."""
    limited = {metric for part in (instance, *instance.shells) for metric in part.ceilings}
    return not any(shell.is_valuation for shell in instance.shells) and limited.isdisjoint(COSTS)


def _by_the_satellite(instance: Instance) -> bool:
    return instance.primary.per_satellite_musd is not None or instance.auxiliary.per_satellite_musd is not None


def _without_prices(instance: Instance) -> Instance:
    """Return the instance as P_OR at unit prices."""
    launchers = {
        name: launcher.model_copy(
            update={"launch_musd": 1.0, "per_satellite_musd": None if launcher.per_satellite_musd is None else 1.0}
        )
        for name, launcher in (("primary", instance.primary), ("auxiliary", instance.auxiliary))
        if name in instance.model_fields_set
    }
    return instance.model_copy(
        update={
            "problem": instance.problem.model_copy(update={"kind": "replenishment", "strategy": instance.strategy}),
            "costs": instance.costs.model_copy(update=dict.fromkeys(_COST_KEYS, 1.0)),
            **launchers,
        }
    )


def _price_free_criteria(neutral: Instance) -> Criteria:
    columns = list(_QUANTITIES)
    if neutral.primary.per_satellite_musd is not None:
        columns += ["q1", "k_q"]
    if neutral.auxiliary.per_satellite_musd is not None:
        columns += ["q2"]
    return frozenset((column, "<=") for column in columns)


def _prices(instance: Instance) -> list[float]:
    return [
        *(getattr(instance.costs, key) for key in _COST_KEYS),
        instance.primary.launch_musd,
        instance.auxiliary.launch_musd,
    ]


def _is_settled(instance: Instance, page: _Page) -> bool:
    """Return whether earlier searches show that no design outside the incumbents is cheaper at these prices.

    A design's cost is linear in the prices. So where these are a mix of searched ones, any design that was not kept
    costs at least the same mix of their cut-offs.
    """
    from scipy.optimize import linprog

    if not page.searched:
        return False
    prices, cutoffs = (np.array(part) for part in zip(*page.searched, strict=True))
    if math.inf in cutoffs:
        return True
    mix = linprog(-cutoffs, A_eq=prices.T, b_eq=_prices(instance))
    return bool(mix.success and totals(instance, page.incumbents.rows)["tessac_musd"].min() < -mix.fun * (1 - 1e-6))
