"""The warnings of either horizon."""

from collections.abc import Container, Iterator, Mapping, Sequence

from orbitspares.advice.lifecycle import edges as life_edges
from orbitspares.advice.lifecycle import equations as life_equations
from orbitspares.advice.notices import Notice
from orbitspares.advice.steady import edges as steady_edges
from orbitspares.advice.steady import equations as steady_equations
from orbitspares.advice.steady.alternatives import with_one_channel
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Row
from orbitspares.precompute.search.space import Space
from orbitspares.precompute.steady.search.space import SteadySpace
from orbitspares.precompute.workers import Workers


def on_equations(instance: Instance, row: Row | None) -> list[Notice]:
    """Warn on an instance, and on its design if it has one, where the equations gave the figures."""
    if instance.is_life_cycle:
        return life_equations.on_equations(instance, row)
    return steady_equations.on_equations(instance, row)


def on_simulated(instance: Instance, row: Row) -> list[Notice]:
    """Warn on an instance and its design, where runs gave the figures."""
    if instance.is_life_cycle:
        return life_equations.on_simulated(instance, row)
    return steady_equations.on_simulated(instance, row)


def on_edges(instance: Instance, space: Space, row: Row) -> Iterator[Notice]:
    """Warn on a design that is at an end of a range."""
    if isinstance(space, SteadySpace):
        return steady_edges.on_edges(instance, space, row)
    return life_edges.on_edges(instance, space, row)


def why_short(instance: Instance, space: Space, row: Row) -> str:
    """Say why a simulated design misses its service, and what to do, as the end of a sentence."""
    if isinstance(space, SteadySpace):
        return steady_edges.why_short(space, row)
    return life_edges.why_short(instance, space, row)


def with_alternatives(instance: Instance, best: Row | None, found: list[Notice], workers: Workers) -> list[Notice]:
    """Add to the warnings of `solve` what its user did not ask it to search, but would want to know."""
    if instance.is_life_cycle:
        return life_equations.with_parking_in_mind(instance, [*found, *life_equations.on_building(instance, best)])
    return with_one_channel(instance, best, found, workers)


def scope_lines(
    instance: Instance, model: str, rules: Mapping[str, Sequence[str]], ranges: Container[str]
) -> list[str]:
    """Say what a proof covers, given its equations, each strategy's side rules, and the variables that it searched."""
    if instance.is_life_cycle:
        return life_equations.scope_lines(instance, rules, builds_ahead="ground_reorder" in ranges)
    return steady_equations.scope_lines(model, rules)
