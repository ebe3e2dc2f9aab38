"""The plans without parking orbits that lie within an instance's ranges."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orbitspares.instances.errors import faults_in
from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.plane import Family
from orbitspares.precompute.lifecycle.search.defaults import default_ranges
from orbitspares.precompute.search.space import EmptySpace, Space

MAX_FAMILIES = 50_000
MAX_PLANS_A_FAMILY = 500_000
_EXHAUSTIVE_PLANS = 20_000  # with a family counted as a hundred more
_REACH = 1.25


@dataclass(frozen=True, kw_only=True)
class Plans(Space):
    """Each family with every ground stock and every last order above 0; and with a last order of 0, day one alone."""

    given: dict[str, Range]
    # The values of plane_spares for day one alone. A long default range skips none of those, so that they are the
    # same with any auxiliary launcher.
    unaided: tuple[float, ...]
    if_no_design = ("ground_stock", "search.ground_spares", "No plan has a satellite to launch. Allow ground spares.")

    @property
    def ranges(self) -> dict[str, Range]:
        return self.given

    @property
    def rules(self) -> Mapping[str, tuple[str, ...]]:
        return {"direct": ()}

    def values(self, name: str) -> Array:
        """Return a variable's values."""
        return np.array(self.given[name].values)

    def last_orders(self, family: Family) -> Array:
        """Return those of a family's plans."""
        years = self.values("last_order_year")
        return np.asarray(years[(years > 0) == bool(family.q2)])

    def ground_stocks(self, family: Family) -> Array:
        """Return those of a family's plans. One that launches nothing takes the least."""
        return self.values("ground_spares")[: None if family.q2 else 1]

    @cached_property
    def families(self) -> list[Family]:
        """Those that have a plan."""
        spares, points, loads = (self.given.get(name, Range(())).values for name in ("plane_spares", "r2", "q2"))
        found = [Family(int(s)) for s in self.unaided] if self.values("last_order_year")[0] == 0 else []
        return found + [Family(int(s), int(r), int(q)) for s in spares for r in points if r < s for q in loads]

    @cached_property
    def size(self) -> int:
        ordering = sum(1 for family in self.families if family.q2)
        each = len(self.values("ground_spares")) * int((self.values("last_order_year") > 0).sum())
        return len(self.families) - ordering + ordering * each

    @property
    def is_large(self) -> bool:
        return self.size + 100 * len(self.families) > _EXHAUSTIVE_PLANS

    @property
    def reach(self) -> float:
        return _REACH if self.is_large else super().reach

    def thinned(self, designs: int) -> "Plans":
        """A plan takes a few thousand times the work of a steady state's design."""
        space = self
        while space.size > designs / 5000:
            name, longest = max(space.given.items(), key=lambda item: len(item[1].values))
            space = replace(space, given=space.given | {name: Range(longest.values[::-2][::-1])})
        return space

    def checks(self, strategy: str, designs: Columns) -> Iterator[tuple[Array, str, str]]:
        is_idle = designs["last_order_year"] == 0
        if_idle = {"plane_spares": self.unaided, "r2": (0,), "q2": (0,)}
        for name in ("plane_spares", "ground_spares", "last_order_year", "r2", "q2"):
            values = self.given.get(name, Range(())).values
            inside = np.where(
                is_idle, np.isin(designs[name], if_idle.get(name, values)), np.isin(designs[name], values)
            )
            yield inside, name, "which is outside its search range"
        yield is_idle | (designs["r2"] < designs["plane_spares"]), "r2", "which is not below plane_spares"
        least = self.values("ground_spares")[0]
        yield ~is_idle | (designs["ground_spares"] == least), "ground_spares", "but the plan launches nothing"


def search_space(instance: Instance) -> Plans:
    """Return the instance's space, or refuse one that is empty or past the limits."""
    label = instance.origin.label
    if instance.strategy in ("indirect", "dual"):
        fault = (
            f"problem.strategy: a life cycle's equations cover no parking orbits, so none of the {instance.strategy} "
            'strategy\'s plans has a proof. Use `recommend`, or set it to "any".'
        )
        raise EmptySpace(str(faults_in(label, [fault])))
    return direct_space(instance, default_ranges(instance))


def direct_space(instance: Instance, defaults: Mapping[str, Range]) -> Plans:
    """Return the plans without parking orbits, within the file's ranges or else these."""
    label = instance.origin.label
    ranges, notes = within_limits(instance, defaults)
    if instance.is_valuation:  # a plan that buys no launch would bear any price
        ranges["last_order_year"] = Range(tuple(year for year in ranges["last_order_year"].values if year))
    if not ranges["q2"].values or not any(ranges["last_order_year"].values):
        idle = tuple(year for year in ranges["last_order_year"].values if not year)
        ranges = {"plane_spares": ranges["plane_spares"], "ground_spares": ranges["ground_spares"]}
        ranges["last_order_year"] = Range(idle)

    families = np.prod([len(ranges[name].values) for name in ("plane_spares", "r2", "q2") if name in ranges])
    each = len(ranges["ground_spares"].values) * len(ranges["last_order_year"].values)
    if families > MAX_FAMILIES or each > MAX_PLANS_A_FAMILY:
        fault = (
            f"search: has {families:,} combinations of plane_spares, r2 and q2, and {each:,} of ground_spares and "
            f"last_order_year. The limits are {MAX_FAMILIES:,} and {MAX_PLANS_A_FAMILY:,}. Narrow the ranges."
        )
        raise faults_in(label, [fault])
    spares = ranges["plane_spares"].values
    unaided = spares if instance.search.plane_spares else tuple(range(int(spares[-1]) + 1))
    space = Plans(model="lifecycle", given=ranges, unaided=unaided, notes=notes)
    if not (each and space.families):
        fault = (
            "search: leaves no plan. One that orders needs an auxiliary launcher, last_order_year above 0 and within "
            "lifecycle.years, r2 below plane_spares, and q2 within the capacity. Widen the ranges."
        )
        raise EmptySpace(str(faults_in(label, [fault])))
    return space


def within_limits(instance: Instance, defaults: Mapping[str, Range]) -> tuple[dict[str, Range], tuple[str, ...]]:
    """Return the file's ranges or else the defaults, without the values that no plan can have; and notes on those."""
    has_auxiliary = "auxiliary" in instance.model_fields_set
    ceilings = {
        "last_order_year": (instance.years, "lifecycle.years"),
        "q2": (instance.auxiliary.capacity if has_auxiliary else 0, "the auxiliary launcher's capacity"),
        "k_q": (instance.primary.capacity, "the primary launcher's capacity"),
        "h_parking_km": (instance.constellation.altitude_km - 1e-6, "the shell's altitude"),
    }
    ranges, notes = {}, []
    for name, default in defaults.items():
        written: Range | None = getattr(instance.search, name)
        ceiling, reason = ceilings.get(name, (np.inf, ""))
        ranges[name] = Range(tuple(value for value in (written or default).values if value <= ceiling))
        if written and ranges[name].values != written.values:
            notes.append(f"The values of search.{name} above {reason}, {ceiling:g}, are left out.")
    return ranges, tuple(notes)
