"""The equations and the exact search of either horizon. A function here has a branch for each, or builds on those."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from orbitspares.instances.generations import has_generations, spans
from orbitspares.instances.offers import both_names, pairs_of
from orbitspares.instances.reader import generation_of
from orbitspares.instances.schema import Fleet, Instance, vocabulary_of
from orbitspares.instances.vocabulary import Design, strategy_of
from orbitspares.precompute.columns import Columns, length
from orbitspares.precompute.lifecycle import requirements as life_requirements
from orbitspares.precompute.lifecycle.equations import evaluation as life_equations
from orbitspares.precompute.lifecycle.search import enumeration as life_search
from orbitspares.precompute.lifecycle.search import space as life_space
from orbitspares.precompute.requirements import Requirement, Rule, for_each_year
from orbitspares.precompute.search.objectives import Coverage, Incumbents, Objective
from orbitspares.precompute.search.reduction import NO_CAP, Criteria, Reduction, at_any_price
from orbitspares.precompute.search.space import EmptySpace
from orbitspares.precompute.search.tabulation import Tabulation, gathered
from orbitspares.precompute.steady import requirements as steady_requirements
from orbitspares.precompute.steady.equations import evaluation as steady_equations
from orbitspares.precompute.steady.equations.costs import totals
from orbitspares.precompute.steady.search import enumeration as steady_search
from orbitspares.precompute.steady.search import refinement
from orbitspares.precompute.steady.search import space as steady_space
from orbitspares.precompute.workers import Workers

SearchSpace = life_space.Plans | steady_space.SteadySpace
Tabulator = Callable[[Instance, SearchSpace, Reduction], Tabulation]
Made = TypeVar("Made")


def stated_requirements(instance: Instance) -> tuple[Requirement, ...]:
    """Return the bounds on metrics that the file gives."""
    if instance.is_life_cycle:
        return life_requirements.requirements(instance)
    return steady_requirements.stated_requirements(instance)


def required_services(instance: Instance) -> list[Requirement]:
    """Return those of them that are on service."""
    return [need for need in stated_requirements(instance) if need.is_service]


def requirements(instance: Instance) -> tuple[Requirement, ...]:
    """Return the bounds on metrics that the equations apply."""
    if instance.is_life_cycle:
        return life_requirements.requirements(instance)
    return steady_requirements.requirements(instance)


def model_requirements(instance: Instance) -> list[Requirement]:
    """Return those as a model states them, with a constraint for each year of a life cycle."""
    required = requirements(instance)
    return for_each_year(required, instance.required_years) if instance.is_life_cycle else list(required)


def structure(instance: Instance, rows: Columns) -> Mapping[str, Rule]:
    """Return the constraints on the shape of some evaluated designs."""
    if instance.is_life_cycle:
        return life_requirements.structure(instance, rows)
    return steady_requirements.structure(instance, rows)


def search_space(instance: Instance) -> SearchSpace:
    """Return the instance's space, or refuse one that is empty or past the limits."""
    return life_space.search_space(instance) if instance.is_life_cycle else steady_space.search_space(instance)


def search_spaces(instance: Instance | Fleet) -> list[SearchSpace]:
    """Return the space of each shell, of each pair of launchers, or of each length of a generation."""
    if isinstance(instance, Instance) and has_generations(instance):
        kinds = {(span.number > 1, span.years): span for span in spans(instance)}
        found: list[SearchSpace] = []
        for span in kinds.values():
            with suppress(EmptySpace):  # the file's ranges may suit only some lengths
                found += search_spaces(generation_of(instance, span))
        return found or search_spaces(generation_of(instance, span))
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


def evaluate_designs(instance: Instance, designs: Columns, strategy: str) -> Columns:
    """Return the metrics of some designs of one strategy."""
    if instance.is_life_cycle:
        return life_equations.evaluate_designs(instance, designs)
    return steady_equations.evaluate_designs(instance, designs, strategy)


def evaluate_design(instance: Instance, design: Design) -> Columns:
    """Evaluate one checked design."""
    used = {name: np.array([value]) for name, value in design.items() if value is not None}
    return evaluate_designs(instance, used, strategy_of(design))


def repriced(instance: Instance, rows: Columns) -> Columns:
    """Return the costs of evaluated rows at this instance's prices."""
    return life_equations.repriced(instance, rows) if instance.is_life_cycle else totals(instance, rows)


def model_criteria(instance: Instance) -> Criteria:
    """Return the columns that the instance's own model uses."""
    bounded = ((need.column, need.sense) for need in (*requirements(instance), *model_requirements(instance)))
    return frozenset({(vocabulary_of(instance).cost, "<="), *bounded})


def model_objective(instance: Instance, reduction: Reduction) -> Objective:
    """Return the objective that keeps what a model under this reduction needs."""
    if instance.is_valuation:
        reduction = replace(reduction, criteria=at_any_price(vocabulary_of(instance), reduction.criteria))
    return Objective(instance, requirements(instance), reduction)


def search(objective: Objective, space: SearchSpace, workers: Workers, time_limit: float | None = None) -> Coverage:
    """Return an objective's incumbents, as far as the time allows."""
    if isinstance(space, life_space.Plans):
        return life_search.search(objective, space, workers, time_limit)
    return steady_search.search(objective, space, workers, time_limit)


def feasible_rows(objective: Objective, space: SearchSpace, workers: Workers) -> Iterator[Incumbents]:
    """Yield every feasible design, a part at a time."""
    if isinstance(space, life_space.Plans):
        return life_search.feasible_rows(objective, space, workers)
    return steady_search.feasible_rows(objective, space, workers)


def refined(objective: Objective, space: SearchSpace, best_rows: Columns) -> Columns:
    """Return further rows near the best ones, between the values of a continuous variable. A life cycle has none."""
    return {} if isinstance(space, life_space.Plans) else refinement.refined(objective, space, best_rows)


def tabulate(
    instance: Instance, space: SearchSpace, reduction: Reduction, workers: Workers, time_limit: float | None = None
) -> Tabulation:
    """Search the space for the rows of a model."""
    objective = model_objective(instance, reduction)
    space = space.to_list() if reduction.max_rows == NO_CAP and not reduction.criteria else space
    # A large space needs a cut-off early, and the best rows give one sooner than the best non-dominated ones.
    capped = Reduction(max_rows=reduction.max_rows, reach=reduction.reach)
    early = objective.reduction if reduction.max_rows == NO_CAP else capped
    pruning = replace(objective, reduction=early, prune=True)
    found = search(pruning if space.is_large else objective, space, workers, time_limit)
    added = refined(objective, space, found.incumbents.best_rows)
    parts = [found.incumbents, objective.incumbents_of(added, length(added))]
    result = gathered(objective, found.space or space, reduction.criteria, parts)
    return replace(result, refined=length(added), unsearched=space.size - found.covered, floor=found.floor)
