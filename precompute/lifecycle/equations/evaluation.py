"""Any plans that the equations cover → their metrics. One path serves one plan and a whole space."""

from functools import cache, partial

import numpy as np

from orbitspares.instances.lifecycle import DESIGN, LIFECYCLE
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Columns, length, stack, take
from orbitspares.precompute.lifecycle.equations.direct import DirectEquations, DirectFamily
from orbitspares.precompute.lifecycle.equations.parking.day_one import DayOnePool
from orbitspares.precompute.lifecycle.equations.parking.refills import RefilledPool
from orbitspares.precompute.lifecycle.equations.parking.requests import Requests
from orbitspares.precompute.lifecycle.equations.parking.scope import pool_not_covered
from orbitspares.precompute.lifecycle.equations.parking.times import PoolTimes
from orbitspares.precompute.lifecycle.equations.plane import Family
from orbitspares.precompute.lifecycle.money import spread_out

_FAMILY = ("plane_spares", "r1", "n_parking", "parked_spares", "k_r", "k_q", "r2", "q2")


def not_covered(instance: Instance, design: Design) -> str | None:
    """Say why the equations do not cover a plan, if they do not."""
    if design.get("n_parking"):
        return pool_not_covered(instance, design)
    if design.get("last_build_year") and not design.get("q2"):
        return "ground_reorder: the life cycle's equations cover building ahead only for a plan that orders launches"
    if design.get("q2") and not instance.is_from_today and design["r2"] >= design["plane_spares"]:
        return "r2: the life cycle's equations cover only r2 below plane_spares, with no order on day one"
    return None


def evaluate_designs(instance: Instance, designs: Columns) -> Columns:
    """Return the plans with their metrics, in their order."""
    plans = {name: designs.get(name, np.zeros(length(designs))) for name in DESIGN}
    plans = {name: values.astype(int if LIFECYCLE.is_whole(name) else float) for name, values in plans.items()}
    direct, times = cache(partial(DirectEquations, instance)), cache(partial(PoolTimes, instance))
    requests = cache(lambda spares, r1: Requests(times(), spares, r1))

    kinds = np.column_stack([*(plans[name] for name in _FAMILY), plans["last_build_year"] > 0])
    families, member = np.unique(kinds, axis=0, return_inverse=True)
    parts, order = [], np.argsort(member.ravel(), kind="stable")
    for family, at in zip(families.tolist(), np.split(order, np.bincount(member.ravel()).cumsum()[:-1]), strict=True):
        (spares, r1, orbits, parked, k_r, k_q, r2, q2, builds_ahead), own = family, take(plans, at)
        if not orbits:
            parts.append(DirectFamily(direct(), Family(spares, r2, q2), builds_ahead=bool(builds_ahead)).evaluate(own))
        elif k_q:
            parts.append(RefilledPool(requests(spares, r1), orbits, parked, k_r, k_q).evaluate(own))
        else:
            parts.append(DayOnePool(requests(spares, r1), orbits, parked).evaluate(own))
    return spread_out(instance, take(stack(parts), np.argsort(order)))


def repriced(instance: Instance, rows: Columns) -> Columns:
    """Return the costs of evaluated plans at another instance's prices."""
    found = evaluate_designs(instance, rows)
    return {name: found[name] for name, metric in LIFECYCLE.metrics.items() if metric.is_cost}
