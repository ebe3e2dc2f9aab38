"""All plans that lie within an instance's ranges, and that the equations cover."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from orbitspares.instances.errors import faults_in
from orbitspares.instances.lifecycle import DESIGN, FROM_TODAY
from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.search.defaults import (
    building_ranges,
    default_ranges,
    is_building_searched,
    parking_ranges,
)
from orbitspares.precompute.lifecycle.search.direct_space import DirectPlans, direct_plans
from orbitspares.precompute.lifecycle.search.pool_space import PoolPlans, covered_altitudes, pool_plans
from orbitspares.precompute.search.space import EmptySpace, Space

NO_REFILLS = "no_refills"  # the side rule of a proof that covers no pool with refills
_EXHAUSTIVE_PLANS = 20_000  # a space with more work than so many plans without parking orbits is large
_WORK_OF_A_FAMILY, _WORK_OF_A_POOL = 100, 5  # in such plans
_WORK_OF_A_PLAN = 5000  # in designs of the steady state
_MOST_IN_A_TABLE, _BEST_IN_A_TABLE = 100_000, 200
_REACH = 1.25  # a large space's model keeps rows up to so many times the least cost
Part = TypeVar("Part", DirectPlans, PoolPlans)


@dataclass(frozen=True, kw_only=True)
class Plans(Space):
    """Those without parking orbits, and those with them."""

    direct: DirectPlans
    pools: PoolPlans
    refills_from: float | None = None  # if pools with refills are not covered: a cost that none of those left is below
    if_no_design = ("ground_stock", "search.ground_spares", "No plan has a satellite to launch. Allow ground spares.")

    @property
    def ranges(self) -> dict[str, Range]:
        both = self.direct.given | self.pools.given
        absent = FROM_TODAY.absent if self.direct.is_from_today or self.pools.today else ()
        return {name: both[name] for name in DESIGN if name in both and name not in absent}

    @property
    def rules(self) -> Mapping[str, tuple[str, ...]]:
        found: dict[str, tuple[str, ...]] = {"direct": ()} if self.direct.size else {}
        found |= {strategy: () for strategy, size in self.pools.sizes.items() if size}
        return found if self.refills_from is None else found | {"indirect": (NO_REFILLS,)}

    @property
    def size(self) -> int:
        return self.direct.size + self.pools.size

    @property
    def is_large(self) -> bool:
        work = self.direct.size + _WORK_OF_A_FAMILY * len(self.direct.families) + _WORK_OF_A_POOL * self.pools.size
        return work > _EXHAUSTIVE_PLANS

    @property
    def has_too_many_to_list(self) -> bool:
        """Whether a table cannot hold every feasible plan that parks or builds ahead."""
        return self._hard_to_list > _MOST_IN_A_TABLE

    @cached_property
    def _hard_to_list(self) -> int:
        return self.size - self.direct.without_building_ahead().size

    @property
    def unlisted(self) -> str:
        kinds = ["with parking orbits"] * bool(self.pools.size) + ["that build ahead"] * bool(
            self.direct.building_rules
        )
        return f"plans {' and those '.join(kinds)}"

    @property
    def reach(self) -> float:
        return _REACH if self.is_large else super().reach

    @property
    def whole_in_a_table(self) -> int:
        return _BEST_IN_A_TABLE if self.has_too_many_to_list else super().whole_in_a_table

    def without_refills(self, floor: float) -> "Plans":
        """Return what is covered, if the pools with refills are searched only up to a cost."""
        return replace(self, pools=self.pools.without_refills(), refills_from=floor)

    def to_list(self) -> "Plans":
        if not self.has_too_many_to_list:
            return self
        note = (
            f"The {self._hard_to_list:,} {self.unlisted} are left out, since they are too many for a model with no "
            f"reduction. Keep the reduction, or narrow [search] to {_MOST_IN_A_TABLE:,} of them."
        )
        return replace(
            self, direct=self.direct.without_building_ahead(), pools=PoolPlans({}), notes=(*self.notes, note)
        )

    def usual_rows(self, rows: int) -> int:
        """The plans with parking orbits that a search must evaluate grow quickly with its cut-off."""
        return max(rows // 10, min(rows, 10)) if self.has_too_many_to_list else rows

    def thinned(self, designs: int) -> "Plans":
        """Return a space that takes no more work than so many designs of the steady state."""
        plans = designs / _WORK_OF_A_PLAN
        direct, pools = _thinned(self.direct, plans), _thinned(self.pools, plans / _WORK_OF_A_POOL)
        return self if direct is self.direct and pools is self.pools else replace(self, direct=direct, pools=pools)

    def checks(self, strategy: str, designs: Columns) -> Iterator[tuple[Array, str, str]]:
        is_idle, least = designs["last_order_year"] == 0, self.ranges["ground_spares"].values[0]
        every = dict.fromkeys(DESIGN, np.zeros(len(is_idle))) | designs
        yield from (self.direct if strategy == "direct" else self.pools).checks(every)
        yield ~is_idle | (designs["ground_spares"] == least), "ground_spares", "but the plan launches nothing"


def is_unlisted(rows: Columns) -> Array:
    """Return which plans are of the kinds that a table may leave out."""
    return np.asarray((rows["n_parking"] > 0) | (rows["last_build_year"] > 0))


def _thinned(part: Part, plans: float) -> Part:
    """Drop every second value of the longest range, but never its last, until at most so many plans are left."""
    while part.size > plans:
        name, longest = max(part.given.items(), key=lambda item: len(item[1].values))
        thinner = part.given | {name: Range(longest.values[::-2][::-1])}
        part = replace(part, given=thinner)
        if isinstance(part, PoolPlans):
            part = replace(part, stores_whole_loads=False)
    return part


def search_space(instance: Instance) -> Plans:
    """Return the instance's space, or refuse one that is empty or past the limits."""
    defaults = default_ranges(instance)
    defaults |= building_ranges(instance) if is_building_searched(instance) else {}
    parking = {} if instance.strategy == "direct" else parking_ranges(instance, defaults)
    altitudes = instance.search.h_parking_km or parking.get("h_parking_km", Range(()))
    may_park = bool(parking and covered_altitudes(instance, altitudes).values)
    ranges, notes = within_limits(instance, defaults | (parking if may_park else {}))
    direct = direct_plans(instance, ranges) if instance.strategy in ("any", "direct") else DirectPlans({})
    pools = pool_plans(instance, ranges) if may_park else PoolPlans({})
    space = Plans(model="lifecycle", direct=direct if direct.size else DirectPlans({}), pools=pools, notes=notes)
    if space.size:
        return space
    if instance.strategy in ("any", "direct"):
        fault = (
            "search: leaves no plan. One that orders needs an auxiliary launcher, last_order_year above 0 and within "
            "lifecycle.years, r2 below plane_spares, and q2 within the capacity. Widen the ranges."
        )
    elif instance.is_valuation and instance.strategy == "indirect":
        fault = 'problem.strategy: a valuation prices auxiliary launches, and "indirect" buys none. Set it to "any".'
    else:
        fault = (
            f"problem.strategy: the equations cover none of the {instance.strategy} strategy's plans in these ranges. "
            "They need parking orbits that drift round all planes twice in the life, and r1 below plane_spares. "
            'Use `recommend`, widen [search], or set the strategy to "any".'
        )
    raise EmptySpace(str(faults_in(instance.origin.label, [fault])))


def within_limits(instance: Instance, defaults: Mapping[str, Range]) -> tuple[dict[str, Range], tuple[str, ...]]:
    """Return the file's ranges or else the defaults, without the values that no plan can have; and notes on those."""
    has_auxiliary = "auxiliary" in instance.model_fields_set
    can_refill = "primary" in instance.model_fields_set
    ceilings = {
        "last_build_year": (instance.years, "lifecycle.years"),
        "last_order_year": (instance.years, "lifecycle.years"),
        "q2": (instance.auxiliary.capacity if has_auxiliary else 0, "the auxiliary launcher's capacity"),
        "k_q": (instance.primary.capacity if can_refill else 0, "the primary launcher's capacity"),
        "h_parking_km": (instance.constellation.altitude_km - 1e-6, "the shell's altitude"),
    }
    ranges, notes = {}, []
    for name, default in defaults.items():
        written: Range | None = getattr(instance.search, name)
        ceiling, reason = ceilings.get(name, (np.inf, ""))
        ranges[name] = Range(tuple(value for value in (written or default).values if value <= ceiling))
        if written and ranges[name].values != written.values:
            notes.append(f"The values of search.{name} above {reason}, {ceiling:g}, are left out.")
    if instance.is_valuation:  # a plan that buys no launch would bear any price
        ranges["last_order_year"] = Range(tuple(filter(None, ranges["last_order_year"].values)))
    return ranges, tuple(notes)
