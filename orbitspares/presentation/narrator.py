"""A design of either horizon, in words."""

from collections.abc import Mapping, Sequence

from orbitspares.instances.schema import Fleet, Instance
from orbitspares.instances.vocabulary import Design, Metrics
from orbitspares.presentation.lifecycle import narrator as life
from orbitspares.presentation.steady import narrator as steady


def policy(instance: Instance, design: Design) -> list[str]:
    """Return the rules that an operator follows."""
    return life.policy(instance, design) if instance.is_life_cycle else steady.policy(instance, design)


def what_it_gives(instance: Instance, metrics: Metrics) -> list[str]:
    """Say what a policy gives and takes, in words that need no legend."""
    return life.what_it_gives(instance, metrics) if instance.is_life_cycle else steady.what_it_gives(metrics)


def claim(instance: Instance | Fleet, strategies: Mapping[str, Sequence[str]]) -> str:
    """Say what a proof shows, given each strategy's side rules."""
    return life.claim(strategies) if instance.shells[0].is_life_cycle else steady.claim(instance)


def terms(instance: Instance | Fleet) -> dict[str, str]:
    """Return the terms for the report's legend."""
    return life.TERMS if instance.shells[0].is_life_cycle else steady.TERMS
