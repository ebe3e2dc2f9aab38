"""The plans with parking orbits that lie within an instance's ranges, and that the equations cover."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orbitspares.instances.derived import can_park
from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Instance
from orbitspares.instances.sections import Today
from orbitspares.precompute.altitudes import burns_too_much
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.parking.scope import (
    ENOUGH_REVOLUTIONS,
    are_pools_too_large,
    refills_in_turn,
    revolutions,
)
from orbitspares.precompute.lifecycle.search.direct_space import OUTSIDE

_POOL = ("plane_spares", "ground_spares", "last_order_year", "n_parking", "h_parking_km", "parked_spares", "r1")


@dataclass(frozen=True)
class PoolPlans:
    """A pool alone, with refills, and with direct launches after it. `given` has k_r and k_q if there are refills."""

    given: dict[str, Range]
    may_stand_alone: bool = False
    dual_points: tuple[float, ...] = ()  # the values of r1 that r2 may share
    stores_whole_loads: bool = False  # whether a plan with refills takes only multiples of k_q as its ground stock
    today: Today | None = None  # the plans may then order at time 0, and add to its stocks

    def values(self, name: str) -> Array:
        """Return a variable's values."""
        return np.array(self.given[name].values if name in self.given else ())

    @property
    def last_orders(self) -> Array:
        """The last orders of a plan that orders: all but 0."""
        return np.asarray(self.values("last_order_year")[self.values("last_order_year") > 0])

    def without_refills(self) -> "PoolPlans":
        """Return the pools alone, and those with direct launches after them."""
        return replace(self, given={name: axis for name, axis in self.given.items() if name not in ("k_r", "k_q")})

    def ground_stocks(self, k_q: int) -> Array:
        """Return the ground stocks of a plan with refills."""
        stocks = self.values("ground_spares")
        if not self.stores_whole_loads:
            return stocks
        return np.union1d([0], np.arange(-self._stored_today % k_q, stocks[-1] + 1, k_q))

    @property
    def _stored_today(self) -> int:
        return self.today.ground if self.today else 0

    def may_refill(self, parked_spares: Array, k_r: Array) -> Array:
        """Return where the equations cover a rule for refills."""
        return refills_in_turn(parked_spares, k_r) | bool(self.today)

    @property
    def reorder_rules(self) -> list[tuple[int, int]]:
        """Each (s, r₁)."""
        spares, points = (self.values(name).tolist() for name in ("plane_spares", "r1"))
        return [(s, r) for s in spares for r in points if r < s or self.today]

    def plans_with(self, r1: int) -> dict[str, int]:
        """Return how many plans of each strategy one (s, r₁) has."""
        orbits = len(self.values("n_parking")) * len(self.values("h_parking_km"))
        duals = (r1 in self.dual_points) * len(self.last_orders) * len(self.values("ground_spares"))
        pools = len(self.values("parked_spares"))
        return {"indirect": orbits * (pools * self.may_stand_alone + self._refilled), "dual": orbits * pools * duals}

    @cached_property
    def _refilled(self) -> int:
        rules = np.sum(self.may_refill(self.values("parked_spares")[:, None], self.values("k_r")))
        return int(rules) * len(self.last_orders) * sum(len(self.ground_stocks(k_q)) for k_q in self.values("k_q"))

    @cached_property
    def sizes(self) -> dict[str, int]:
        """The number of plans of each strategy."""
        counts = [self.plans_with(r1) for _, r1 in self.reorder_rules]
        return {strategy: sum(each[strategy] for each in counts) for strategy in ("indirect", "dual")}

    @property
    def size(self) -> int:
        """The number of plans."""
        return sum(self.sizes.values())

    def checks(self, designs: Columns) -> Iterator[tuple[Array, str, str]]:
        """Yield what makes plans lie among these."""
        k_q, stored, is_refilled = designs["k_q"], designs["ground_spares"], designs["k_q"] > 0
        is_dual, is_idle = designs["q2"] > 0, designs["last_order_year"] == 0
        for name in _POOL:
            inside = np.isin(designs[name], self.values(name))
            if name == "ground_spares" and self.stores_whole_loads:
                is_whole_loads = ((stored + self._stored_today) % np.maximum(k_q, 1) == 0) | (stored == 0)
                is_whole_loads &= stored <= self.values(name)[-1]
                inside = np.where(is_refilled, is_whole_loads, inside)
            yield inside, name, OUTSIDE
        for name in ("k_r", "k_q"):
            yield np.where(is_refilled, np.isin(designs[name], self.values(name)), designs[name] == 0), name, OUTSIDE
        yield designs["last_build_year"] == 0, "last_build_year", "but a plan with parking orbits builds nothing ahead"
        yield (designs["r1"] < designs["plane_spares"]) | bool(self.today), "r1", "which is not below plane_spares"
        yield ~is_refilled | self.may_refill(designs["parked_spares"], designs["k_r"]), "k_r", OUTSIDE
        is_covered = (designs["r2"] == designs["r1"]) & np.isin(designs["r1"], self.dual_points) & (designs["q2"] == 1)
        yield ~is_dual | (is_covered & ~is_refilled), "r1", "which with its r2 and q2 is not a plan that is searched"
        yield is_idle != (is_dual | is_refilled), "last_order_year", "which does not fit the plan's launches"


def covered_altitudes(instance: Instance, altitudes: Range) -> Range:
    """Return the altitudes from which the equations cover a plan."""
    if not can_park(instance) or are_pools_too_large(instance):
        return Range(())
    if instance.today.parked:  # these fly already, however slowly they drift
        return altitudes
    below = (h for h in altitudes.values if h < instance.constellation.altitude_km)
    usable = (h for h in below if revolutions(instance, h) >= ENOUGH_REVOLUTIONS)
    return Range(tuple(h for h in usable if instance.search.h_parking_km or not burns_too_much(instance, h)))


def pool_plans(instance: Instance, within: Mapping[str, Range]) -> PoolPlans:
    """Return the plans of the instance's strategy within some ranges."""
    given = {name: within[name] for name in _POOL}
    given["h_parking_km"] = covered_altitudes(instance, given["h_parking_km"])
    if not instance.is_from_today:
        given["parked_spares"] = Range(tuple(filter(None, given["parked_spares"].values)))
    has_spares = not instance.is_from_today or any(instance.today.parked)
    # A plan that buys no auxiliary launch would bear any price in a valuation.
    is_indirect = instance.strategy in ("any", "indirect") and not instance.is_valuation
    refills = {"k_r": Range(tuple(k_r for k_r in within["k_r"].values if k_r >= 0)), "k_q": within["k_q"]}
    if is_indirect and all(axis.values for axis in refills.values()) and any(given["last_order_year"].values):
        given |= refills
    is_dual = has_spares and instance.strategy in ("any", "dual") and 1 in within["q2"].values
    plans = PoolPlans(
        given,
        may_stand_alone=has_spares and is_indirect and 0 in given["last_order_year"].values,
        dual_points=(instance.search.r2 or given["r1"]).values if is_dual else (),
        stores_whole_loads=not instance.search.ground_spares,
        today=instance.today if instance.is_from_today else None,
    )
    return plans if plans.size else PoolPlans({})
