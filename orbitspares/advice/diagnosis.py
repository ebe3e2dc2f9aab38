"""Why an instance is infeasible: which requirement, how close a design comes, and what to relax."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import NotRequired, TypedDict

from orbitspares.advice.tanks import is_on_propellant
from orbitspares.instances.derived import for_the_operator
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Columns, length
from orbitspares.precompute.horizon import SearchSpace, requirements, search
from orbitspares.precompute.prices import with_auxiliary_price
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.search.objectives import LeastViolation
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.tables.rows import row_at
from orbitspares.precompute.workers import Workers

_MOST_DESIGNS = 200_000_000  # a larger space is diagnosed on a thinner grid, since each requirement takes a search
_NOTHING = 1e-12  # no file may ask for a service of 0, or for a negative limit


class Unmet(TypedDict):
    """A requirement that cannot be met, and how close a design comes."""

    requirement: str
    key: str | None
    required: float | None
    closest: float | None
    message: str
    design: NotRequired[Design]


def diagnose(instance: Instance, space: SearchSpace, workers: Workers) -> list[Unmet]:
    """Return the requirements that would make the instance feasible if one alone were relaxed, and by how much.

    If no single one would, return those that fail even alone.
    """
    required = requirements(instance)
    scope = "" if space.thinned(_MOST_DESIGNS) is space else " (on a thinner grid)"
    if instance.is_valuation:
        instance = for_the_operator(with_auxiliary_price(instance, 0))

    def closest(wanted: Requirement, others: tuple[Requirement, ...]) -> Columns:
        return closest_design(instance, space, wanted, others, workers)

    def entry(wanted: Requirement, rows: Columns, condition: str) -> Unmet:
        free = " and auxiliary launches free" if wanted.name == "budget" else ""
        found = unmet(wanted, float(rows[wanted.column][0]), f"{condition}{free}{scope}")
        return {**found, "design": row_at(instance, rows)["design"]}

    best = {wanted: closest(wanted, tuple(other for other in required if other is not wanted)) for wanted in required}
    usable = {wanted: rows for wanted, rows in best.items() if length(rows) and rows[wanted.column][0] > _NOTHING}
    if usable:
        return [entry(wanted, rows, "with every other requirement met") for wanted, rows in usable.items()]
    best = {wanted: rows for wanted in required if length(rows := closest(wanted, ()))}
    if not best:
        rule, key, message = space.if_no_design
        return [Unmet(requirement=rule, key=key, required=None, closest=None, message=message)]
    failing = [need for need, rows in best.items() if not need.met(rows[need.column])[0]]
    if found := [entry(need, best[need], "even with the rest dropped") for need in failing]:
        return found
    message = f"{', '.join(need.key for need in required)} cannot be met together, nor with one dropped. Relax several."
    return [{"requirement": "all", "key": None, "required": None, "closest": None, "message": message}]


def closest_design(
    instance: Instance, space: SearchSpace, wanted: Requirement, others: tuple[Requirement, ...], workers: Workers
) -> Columns:
    """Return the design that does best on one requirement among those that meet some others, if any does."""
    objective = LeastViolation(instance, others, Reduction(max_rows=1), prune=True, wanted=wanted)
    return search(objective, space.thinned(_MOST_DESIGNS), workers, None).incumbents.rows


def rounded_to_do(wanted: Requirement, closest: float, digits: int = 6) -> float:
    """Round a value so that it would do as the bound. A service whose first digits are all nines keeps more."""
    digits = min(digits + (int(-math.log10(1 - closest)) if 0.99 < closest < 1 else 0), 12)
    rounding = ROUND_FLOOR if wanted.sense == ">=" else ROUND_CEILING
    return float(Context(digits, rounding).create_decimal(repr(closest)))


def unmet(wanted: Requirement, closest: float, condition: str) -> Unmet:
    """Describe a requirement that cannot be met."""
    enough = rounded_to_do(wanted, closest)
    advice = f"Relax {wanted.key} to {enough:.15g}."
    if wanted.is_service and closest <= _NOTHING:
        enough = 0.0
        advice = (
            f"No value of {wanted.key} would do. Widen [search] to allow more spares, and check the failure rate and "
            "the lead times."
        )
    elif wanted.is_service and wanted.bound == 1:
        advice += " A shortage is always possible, so no design reaches 1. A value such as 0.999 costs far less."
    elif wanted.is_service:
        advice += " Or widen [search]."
    elif wanted.key.endswith("stand_down_weeks"):
        advice = (
            f"These are its flights a year, and at more than {wanted.bound:.3g} its stand-downs would ground it over "
            f"half the time. Check {wanted.key} and its success_rate."
        )
    fact = f"{wanted.name} {wanted.sense} {wanted.bound:.12g} cannot be met: {condition}, the best is {enough:.15g}."
    if is_on_propellant(wanted):
        fact = f"A parked spare needs {enough:.15g} kg at best, {condition}, and the limit is {wanted.bound:,g}."
        advice += " Or let search.h_parking_km go higher."
    return {
        "requirement": wanted.name,
        "key": wanted.key,
        "required": wanted.bound,
        "closest": closest,
        "message": f"{fact} {advice}",
    }
