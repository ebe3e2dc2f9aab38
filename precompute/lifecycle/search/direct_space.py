"""The plans without parking orbits that lie within an instance's ranges."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orbitspares.instances.errors import faults_in
from orbitspares.instances.lifecycle import AHEAD
from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.plane import FAMILY, Family

MAX_FAMILIES = 50_000
MAX_PLANS_A_FAMILY = 500_000
OUTSIDE = "which is outside its search range"


@dataclass(frozen=True)
class DirectPlans:
    """Each family with every ground stock and every last order above 0; and with a last order of 0, day one alone.

    If `given` has the variables of building ahead, a plan that orders takes each of their rules too.
    """

    given: dict[str, Range]
    # The values of plane_spares for day one alone. A long default range skips none of those, so that they are the
    # same with any auxiliary launcher.
    unaided: tuple[float, ...] = ()
    is_from_today: bool = False  # if so, a plane may order at time 0

    def values(self, name: str) -> Array:
        """Return a variable's values."""
        return np.array(self.given[name].values if name in self.given else ())

    def last_orders(self, family: Family) -> Array:
        """Return the last orders of a family's plans."""
        years = self.values("last_order_year")
        return np.asarray(years[(years > 0) == bool(family.q2)])

    def ground_stocks(self, family: Family) -> Array:
        """Return the ground stocks of a family's plans. One that launches nothing takes the least."""
        stocks = self.values("ground_spares")
        return stocks if family.q2 else stocks[:1]

    @property
    def last_builds(self) -> Array:
        """The last builds of a plan that builds ahead: all but 0."""
        return np.asarray(self.values("last_build_year")[self.values("last_build_year") > 0])

    @property
    def building_rules(self) -> int:
        """The number of rules for building ahead."""
        return len(self.values("ground_reorder")) * len(self.last_builds)

    @property
    def may_wait(self) -> bool:
        """Whether a plan that orders may build nothing ahead."""
        return "last_build_year" not in self.given or 0 in self.values("last_build_year")

    def without_building_ahead(self) -> "DirectPlans":
        """Return the plans that build nothing ahead."""
        given = {name: axis for name, axis in self.given.items() if name not in AHEAD}
        return replace(self, given=given) if self.may_wait else DirectPlans({})

    @cached_property
    def families(self) -> list[Family]:
        """Those that have a plan."""
        spares, points, loads = (self.values(name).astype(int).tolist() for name in FAMILY)
        found = [Family(int(s)) for s in self.unaided] if 0 in self.values("last_order_year") else []
        return found + [Family(s, r, q) for s in spares for r in points if r < s or self.is_from_today for q in loads]

    @cached_property
    def size(self) -> int:
        """The number of plans."""
        ordering = sum(1 for family in self.families if family.q2)
        each = len(self.values("ground_spares")) * int((self.values("last_order_year") > 0).sum())
        return len(self.families) - ordering + ordering * each * (self.may_wait + self.building_rules)

    def checks(self, designs: Columns) -> Iterator[tuple[Array, str, str]]:
        """Yield what makes plans lie among these."""
        is_idle = designs["last_order_year"] == 0
        if_idle = {"plane_spares": self.unaided, "r2": (0,), "q2": (0,)}
        for name in ("plane_spares", "ground_spares", "last_order_year", "r2", "q2"):
            values, own = self.values(name), designs[name]
            yield np.where(is_idle, np.isin(own, if_idle.get(name, values)), np.isin(own, values)), name, OUTSIDE
        is_covered = is_idle | (designs["r2"] < designs["plane_spares"]) | self.is_from_today
        yield is_covered, "r2", "which is not below plane_spares"
        waits = (designs["last_build_year"] == 0) & (is_idle | self.may_wait)
        yield waits | (np.isin(designs["last_build_year"], self.last_builds) & ~is_idle), "last_build_year", OUTSIDE
        points = designs["ground_reorder"]
        yield np.where(waits, points == 0, np.isin(points, self.values("ground_reorder"))), "ground_reorder", OUTSIDE


def direct_plans(instance: Instance, within: Mapping[str, Range]) -> DirectPlans:
    """Return the plans within some ranges, or refuse too many."""
    ranges = {name: within[name] for name in (*FAMILY, "ground_spares", "last_order_year")}
    if "last_build_year" in within and any(within["last_build_year"].values):
        ranges |= {name: within[name] for name in AHEAD}
    if not ranges["q2"].values or not any(ranges["last_order_year"].values):
        idle = tuple(year for year in ranges["last_order_year"].values if not year)
        ranges = {"plane_spares": ranges["plane_spares"], "ground_spares": ranges["ground_spares"]}
        ranges["last_order_year"] = Range(idle)

    families = math.prod(len(ranges[name].values) for name in FAMILY if name in ranges)
    each = len(ranges["ground_spares"].values) * len(ranges["last_order_year"].values)
    if families > MAX_FAMILIES or each > MAX_PLANS_A_FAMILY:
        fault = (
            f"search: has {families:,} combinations of plane_spares, r2 and q2, and {each:,} of ground_spares and "
            f"last_order_year. The limits are {MAX_FAMILIES:,} and {MAX_PLANS_A_FAMILY:,}. Narrow the ranges."
        )
        raise faults_in(instance.origin.label, [fault])
    spares = ranges["plane_spares"].values
    unaided = spares if instance.search.plane_spares else tuple(range(int(spares[-1]) + 1))
    return DirectPlans(ranges, unaided, instance.is_from_today)
