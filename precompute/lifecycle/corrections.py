"""The ranges for which release 0.3 saved a life cycle's table. Its equations gave other figures than these do."""

import math

from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Instance
from orbitspares.precompute.lifecycle.search.defaults import empty_slots_allowed, losses, small_chance, stock_ranges
from orbitspares.precompute.lifecycle.search.direct_space import direct_plans
from orbitspares.precompute.lifecycle.search.space import within_limits
from orbitspares.precompute.poisson import quantile
from orbitspares.precompute.search.space import EmptySpace


def former_tops(instance: Instance) -> range:
    """Return the values at which its range of `plane_spares` may have ended. Only its equations could tell which."""
    return range(1, min(2 * quantile(losses(instance).total, small_chance(instance)) + 5, 1000) + 1)


def former_ranges(instance: Instance, top: int) -> dict[str, Range]:
    """Return the ranges that it searched, if that of `plane_spares` ended at `top`."""
    lowest = max(-math.ceil(1 + 3 * empty_slots_allowed(instance)), -instance.constellation.satellites_per_plane, -100)
    whole_years = Range(tuple(map(float, range(instance.years + 1))))
    ranges, _ = within_limits(instance, stock_ranges(instance, top, lowest) | {"last_order_year": whole_years})
    if not (plans := direct_plans(instance, ranges)).size:
        raise EmptySpace
    return plans.given
