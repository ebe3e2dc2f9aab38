"""The constraints of P_OR and P_VA, under the names that the docs, the model and the LP file share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import in_year
from orbitspares.precompute.columns import Array, Columns, length

HIGHEST_SERVICE = 1 - 1e-12  # only rounding could make a service reach 1


@dataclass(frozen=True)
class Requirement:
    """A bound on one metric."""

    name: str
    column: str
    sense: str  # ">=" or "<="
    bound: float
    key: str = ""  # where the instance file sets it

    @property
    def is_service(self) -> bool:
        """Whether it is a fill rate or an availability."""
        return self.key.startswith("service")

    @property
    def allowance(self) -> float:
        """The share of misses that it allows, or its limit. It is never 0, so that one can divide by it."""
        return max(1 - self.bound if self.is_service else self.bound, 1e-12)

    def met(self, value: Array | float) -> Array:
        """Return where the requirement holds, without tolerance."""
        return np.asarray(value >= self.bound if self.sense == ">=" else value <= self.bound)

    def worst(self, value: Array, error: Array) -> Array:
        """Return the end of an interval at which the requirement is the harder to meet."""
        end: Array = value - error if self.sense == ">=" else value + error
        return end


class Rule(NamedTuple):
    """A constraint on a design's shape, left ≤ right. It decides which rows exist, and so is in no model."""

    left: Array
    right: Array | float
    if_broken: str  # a sentence with a place for each side


def least_miss(required: Iterable[Requirement]) -> float:
    """Return the share of misses that the strictest requirement on service allows."""
    return min((1 - need.bound for need in required if need.is_service), default=1.0)


def limits(ceilings: dict[str, float]) -> list[Requirement]:
    """Return the requirements of a [limits] section."""
    return [Requirement(f"limit_{name}", name, "<=", bound, f"limits.{name}") for name, bound in ceilings.items()]


def written_requirements(instance: Instance, own: Iterable[Requirement] = ()) -> list[Requirement]:
    """Return those of [service], a horizon's own, a valuation's budget, and those of [limits]."""
    names = vocabulary_of(instance)
    found = [
        Requirement(name, column, ">=", bound, f"service.{name}")
        for name, column in names.service.items()
        if (bound := getattr(instance.service, name)) is not None
    ]
    found += own
    if instance.is_valuation and instance.valuation.budget_musd is not None:
        found.append(Requirement("budget", names.cost, "<=", instance.valuation.budget_musd, "valuation.budget_musd"))
    return found + [replace(need, column=names.limited_by(need.column)) for need in limits(instance.ceilings)]


def for_each_year(required: Iterable[Requirement], years: range) -> list[Requirement]:
    """Return the requirements with one for each year in place of each on service."""
    found = []
    for need in required:
        each = [replace(need, name=in_year(need.name, y), column=in_year(need.column, y)) for y in years]
        found += each if need.is_service else [need]
    return found


def meets(rows: Columns, required: Iterable[Requirement] = (), rules: Mapping[str, Rule] | None = None) -> Array:
    """Return which rows meet every requirement and keep every rule."""
    holds = np.ones(length(rows), dtype=bool)
    for rule in (rules or {}).values():
        holds &= rule.left <= rule.right
    for requirement in required:
        holds &= requirement.met(rows[requirement.column])
    return holds
