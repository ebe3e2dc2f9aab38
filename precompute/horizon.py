"""The seam: what a horizon gives to shared code, and what shared code makes of it.

A horizon's own modules stand beside the shared ones, in folders of its name. Shared code reaches them through `own`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np

from orbitspares.instances.offers import both_names, pairs_of
from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Fleet, Instance, vocabulary_of
from orbitspares.instances.vocabulary import Design, strategy_of
from orbitspares.precompute.columns import Columns, length
from orbitspares.precompute.exclusive import imported
from orbitspares.precompute.requirements import Requirement, Rule, for_each_year
from orbitspares.precompute.search.objectives import Coverage, Incumbents, Objective
from orbitspares.precompute.search.reduction import NO_CAP, Criteria, Reduction, at_any_price
from orbitspares.precompute.search.space import EmptySpace, Space
from orbitspares.precompute.search.tabulation import Tabulation, Tabulator, gathered
from orbitspares.precompute.workers import Workers

OwnSpace = TypeVar("OwnSpace", bound=Space)
Made = TypeVar("Made")


@dataclass(frozen=True)
class Horizon(Generic[OwnSpace]):
    """One horizon's equations, and its search over them."""

    # The bounds on metrics that the file gives; and those with any that the equations need.
    stated_requirements: Callable[[Instance], tuple[Requirement, ...]]
    requirements: Callable[[Instance], tuple[Requirement, ...]]
    # The constraints on the shape of some evaluated designs.
    structure: Callable[[Instance, Columns], Mapping[str, Rule]]
    # The metrics of some designs of one strategy; and the costs of evaluated rows at another instance's prices.
    evaluate: Callable[[Instance, Columns, str], Columns]
    repriced: Callable[[Instance, Columns], Columns]
    # A strategy's ranges where [search] has none; and the space, or an InputError if it is empty or too large.
    default_ranges: Callable[[Instance, str], Mapping[str, Range]]
    space: Callable[[Instance], OwnSpace]
    # An objective's incumbents within a time limit; and every feasible design, a part at a time.
    search: Callable[[Objective, OwnSpace, Workers, float | None], Coverage]
    feasible_rows: Callable[[Objective, OwnSpace, Workers], Iterator[Incumbents]]
    # Further rows near the best ones, between the values of a continuous variable's grid.
    refined: Callable[[Objective, OwnSpace, Columns], Columns]
    # What tabulates a series of instances that differ in prices alone.
    price_book: Callable[[Workers], Tabulator]
    # Why the equations do not cover a design that the simulator can fly.
    not_covered: Callable[[Design], str | None] = lambda _: None
    # The ranges of an earlier release, if a correction has since changed this instance's table.
    former_ranges: Callable[[Instance], Mapping[str, Range] | None] = lambda _: None


def own(instance: Instance | Fleet, folder: str, module: str) -> Any:
    """Return a module of the instance's horizon, such as precompute/steady/horizon.py."""
    return imported(f"{folder}.{vocabulary_of(instance).name}.{module}")


def horizon_of(instance: Instance) -> Horizon[Any]:
    """Return an instance's horizon."""
    horizon: Horizon[Any] = own(instance, "precompute", "horizon").HORIZON
    return horizon


def stated_requirements(instance: Instance) -> tuple[Requirement, ...]:
    """Return the bounds on metrics that the file gives."""
    return horizon_of(instance).stated_requirements(instance)


def required_services(instance: Instance) -> list[Requirement]:
    """Return those of them that are on service."""
    return [need for need in stated_requirements(instance) if need.is_service]


def requirements(instance: Instance) -> tuple[Requirement, ...]:
    """Return the bounds on metrics that the equations apply."""
    return horizon_of(instance).requirements(instance)


def model_requirements(instance: Instance) -> list[Requirement]:
    """Return those as a model states them, with a constraint for each year."""
    return for_each_year(requirements(instance), instance.years)


def search_space(instance: Instance) -> Space:
    """Return the instance's space, or refuse one that is empty or past the limits."""
    space: Space = horizon_of(instance).space(instance)
    return space


def search_spaces(instance: Instance | Fleet) -> list[Space]:
    """Return the space of each shell, or of each pair of launchers."""
    if isinstance(instance, Instance) and instance.pairs:
        return [space for _, space in for_each_pair(instance, search_space)[0]]
    return list(map(search_space, instance.shells))


def for_each_pair(
    instance: Instance, make: Callable[[Instance], Made]
) -> tuple[list[tuple[Instance, Made]], list[str]]:
    """Return each pair of launchers with what is made of it, and a note on each whose ranges leave no design."""
    made, errors = [], {}
    for pair in pairs_of(instance):
        try:
            made.append((pair, make(pair)))
        except EmptySpace as error:
            errors[both_names(pair)] = error
    if not made:
        raise next(iter(errors.values()))
    return made, [f"The pair {names} is left out: {' '.join(str(error).split())}" for names, error in errors.items()]


def evaluate_design(instance: Instance, design: Design) -> Columns:
    """Evaluate one checked design."""
    used = {name: np.array([value]) for name, value in design.items() if value is not None}
    return horizon_of(instance).evaluate(instance, used, strategy_of(design))


def model_criteria(instance: Instance) -> Criteria:
    """Return the columns that the instance's own model uses."""
    bounded = ((need.column, need.sense) for need in (*requirements(instance), *model_requirements(instance)))
    return frozenset({(vocabulary_of(instance).cost, "<="), *bounded})


def model_objective(instance: Instance, reduction: Reduction) -> Objective:
    """Return the objective that keeps what a model under this reduction needs."""
    if instance.is_valuation:
        reduction = replace(reduction, criteria=at_any_price(vocabulary_of(instance), reduction.criteria))
    return Objective(instance, requirements(instance), reduction)


def tabulate(
    instance: Instance, space: Space, reduction: Reduction, workers: Workers, time_limit: float | None = None
) -> Tabulation:
    """Search the space for the rows of a model."""
    horizon, objective = horizon_of(instance), model_objective(instance, reduction)
    # A large space needs a cut-off early, and the best rows give one sooner than the best non-dominated ones.
    capped = Reduction(max_rows=reduction.max_rows, reach=reduction.reach)
    early = objective.reduction if reduction.max_rows == NO_CAP else capped
    pruning = replace(objective, reduction=early, prune=True)
    found = horizon.search(pruning if space.is_large else objective, space, workers, time_limit)
    added = horizon.refined(objective, space, found.incumbents.best_rows)
    parts = [found.incumbents, objective.incumbents_of(added, length(added))]
    result = gathered(objective, space, reduction.criteria, parts)
    return replace(result, refined=length(added), unsearched=space.size - found.covered, floor=found.floor)
