"""A limit on the whole horizon, shared out among the generations."""

from collections.abc import Sequence

from orbitspares.instances.lifecycle import METRICS
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Metrics
from orbitspares.precompute.lifecycle.generations import weight


def limits_on_totals(instance: Instance) -> dict[str, float]:
    """Return the limits that the generations share. Each of them keeps any other limit by itself."""
    return {name: bound for name, bound in instance.ceilings.items() if METRICS[name].is_total}


def shares(instance: Instance, chain: Sequence[tuple[int, Metrics]]) -> list[dict[str, float]]:
    """Return limits for each generation that add up to the horizon's, in proportion to what it takes in some chain.

    chain: each generation's start, and its metrics at that start.
    """
    found: list[dict[str, float]] = [{} for _ in chain]
    for name, bound in limits_on_totals(instance).items():
        taken = [own[name] for _, own in chain] if any(own[name] for _, own in chain) else [1.0] * len(chain)
        total = sum(weight(instance, name, start) * value for (start, _), value in zip(chain, taken, strict=True))
        for limits, value in zip(found, taken, strict=True):
            limits[name] = value * bound / total
    return found
