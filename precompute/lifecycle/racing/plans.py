"""The five kinds of plan, and all those within an instance's ranges."""

import itertools
import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from orbitspares.instances.derived import can_build_ahead, can_park
from orbitspares.instances.errors import faults_in
from orbitspares.instances.lifecycle import AHEAD, DESIGN, LIFECYCLE
from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.altitudes import burns_too_much
from orbitspares.precompute.columns import Columns
from orbitspares.precompute.lifecycle.equations.parking.scope import revolutions
from orbitspares.precompute.lifecycle.equations.timeline import parts_of_years
from orbitspares.precompute.lifecycle.search.defaults import building_ranges, default_ranges, parking_ranges
from orbitspares.precompute.lifecycle.search.space import within_limits
from orbitspares.precompute.orbits import TRANSFER, route, trip_faults
from orbitspares.precompute.search.space import EmptySpace, Space

_POOL = ("n_parking", "h_parking_km", "parked_spares", "r1")
_REFILLS, _SMALL_LAUNCHES, _LATER = ("k_r", "k_q"), ("r2", "q2"), ("ground_spares", "last_order_year")


class Kind(IntEnum):
    """The kinds of plan."""

    DAY_ONE_ALONE = 0
    DIRECT_LAUNCHES = 1
    PARKED_POOL = 2
    POOL_WITH_REFILLS = 3
    BOTH_CHANNELS = 4

    @property
    def strategy(self) -> str:
        """The strategy that its plans belong to."""
        return ("direct", "direct", "indirect", "indirect", "dual")[self]

    @property
    def shapes(self) -> list[tuple[str, ...]]:
        """The variables that its plans use, beside `plane_spares`.

        Both channels go with refills or without, and any plan that launches may build ahead.
        """
        direct, refilled = _LATER + _SMALL_LAUNCHES, _LATER + _POOL + _REFILLS
        both = [direct + _POOL, refilled + _SMALL_LAUNCHES]
        shapes = both if self == Kind.BOTH_CHANNELS else [((), direct, _POOL, refilled)[self]]
        return shapes + [shape + AHEAD for shape in shapes if "last_order_year" in shape]


class Plan(NamedTuple):
    """A design, with 0 for what it does not use."""

    plane_spares: int = 0
    ground_spares: int = 0
    last_order_year: float = 0.0
    r2: int = 0
    q2: int = 0
    n_parking: int = 0
    h_parking_km: float = 0.0
    parked_spares: int = 0
    r1: int = 0
    k_r: int = 0
    k_q: int = 0
    ground_reorder: int = 0
    last_build_year: float = 0.0

    @classmethod
    def of(cls, design: Design) -> "Plan":
        """Take a design."""
        return cls(*(design.get(name) or 0 for name in DESIGN))

    @classmethod
    def all_in(cls, rows: Columns) -> list["Plan"]:
        """Take each row of a table."""
        return [cls(*values) for values in zip(*(rows[name].tolist() for name in DESIGN), strict=True)]

    @property
    def design(self) -> Design:
        """Its variables, by name."""
        return dict(zip(DESIGN, self, strict=True))

    @property
    def used(self) -> tuple[str, ...]:
        """The variables that it uses."""
        groups = {_POOL: self.n_parking, _REFILLS: self.k_q, _SMALL_LAUNCHES: self.q2, _LATER: self.q2 or self.k_q}
        groups[AHEAD] = groups[_LATER] and self.builds_ahead
        return ("plane_spares", *(name for names, is_on in groups.items() if is_on for name in names))

    @property
    def builds_ahead(self) -> bool:
        """Whether it has a rule for the ground stock."""
        return self.last_build_year > 0

    @property
    def kind(self) -> Kind:
        """Its kind, by the channels that it uses."""
        if not self.n_parking:
            return Kind.DIRECT_LAUNCHES if self.q2 else Kind.DAY_ONE_ALONE
        if self.q2:
            return Kind.BOTH_CHANNELS
        return Kind.POOL_WITH_REFILLS if self.k_q else Kind.PARKED_POOL

    @property
    def parts(self) -> int:
        """How many of these it needs: parking orbits, later primary launches, and auxiliary launches."""
        are_there_today = not (self.parked_spares or self.k_q)  # orbits that it never fills need nothing new
        return bool(self.n_parking and not are_there_today) + bool(self.k_q) + bool(self.q2)

    @property
    def family(self) -> "Plan":
        """The plan without its dates and its altitude."""
        return self._replace(last_order_year=0.0, h_parking_km=0.0, last_build_year=float(self.builds_ahead))

    def only_adds_to(self, other: "Plan") -> bool:
        """Return whether it has the other's orbits and loads, and no less of any stock or of time to order."""
        fixed = ("q2", "n_parking", "h_parking_km", "k_q")
        pairs = zip(DESIGN, self, other, strict=True)
        return all(own == theirs if name in fixed else own >= theirs for name, own, theirs in pairs)

    def changed(self, **values: float) -> "Plan":
        """Return a copy with other values, which may lie outside the ranges."""
        return Plan.of(self.design | values)


@dataclass(frozen=True, kw_only=True)
class AllPlans(Space):
    """The plans of some kinds, within the ranges."""

    given: dict[str, Range]
    kinds: tuple[Kind, ...]
    absent: tuple[str, ...] = ()  # the variables that today's fleet fixes at 0
    is_parked_today: bool = False
    # If a stored satellite is no dearer and no later than one that is built ahead: today's ground stock. A plan that
    # builds ahead then starts with a full stock.
    full_from: int | None = None
    may_wait: bool = True  # whether a plan that launches may build nothing ahead

    @property
    def ranges(self) -> dict[str, Range]:
        used = {"plane_spares", *(name for kind in self.kinds for shape in kind.shapes for name in shape)}
        return {name: self.given[name] for name in DESIGN if name in used.difference(self.absent) and self.values(name)}

    @property
    def rules(self) -> Mapping[str, tuple[str, ...]]:
        return {kind.strategy: () for kind in self.kinds}

    @property
    def size(self) -> int:
        return sum(math.prod(map(len, axes.values())) for axes in self._grids())

    def values(self, name: str) -> tuple[float, ...]:
        """Return the values that a variable may have in a plan that uses it."""
        values = self.given[name].values
        return values[1:] if name in ("last_order_year", "last_build_year") and values[:1] == (0,) else values

    def every_plan(self) -> Iterator[Plan]:
        """Yield them all."""
        for axes in self._grids():
            for values in itertools.product(*axes.values()):
                yield Plan.of(self._if_unused() | dict(zip(axes, values, strict=True)))

    def nearest(self, plan: Plan) -> Plan | None:
        """Return the plan of the same shape that is nearest within the ranges, if there is one."""
        if plan.kind not in self.kinds or not all(self.values(name) for name in plan.used):
            return None
        if not self._is_allowed(plan.used):
            return None
        design = plan.design
        if plan.builds_ahead and self.full_from is not None:
            design["ground_spares"] = max(plan.ground_spares, plan.ground_reorder + 1 - self.full_from)
        found = Plan.of(self._if_unused() | {name: self.stepped(name, design[name], 0) for name in plan.used})
        return None if found.n_parking and not (found.parked_spares or found.k_q or self.is_parked_today) else found

    def stepped(self, name: str, value: float, count: int) -> float:
        """Return the value that lies so many steps from the nearest one in a range, and still within it."""
        values = self.values(name)
        at = min(bisect_left(values, value), len(values) - 1)
        if at and value - values[at - 1] < values[at] - value:
            at -= 1
        return values[min(max(at + count, 0), len(values) - 1)]

    def _is_allowed(self, shape: tuple[str, ...]) -> bool:
        return self.may_wait or "last_build_year" in shape or "last_order_year" not in shape

    def _if_unused(self) -> Design:
        return {"ground_spares": self.given["ground_spares"].values[0]}

    def _grids(self) -> Iterator[dict[str, tuple[float, ...]]]:
        for kind in self.kinds:
            for shape in filter(self._is_allowed, kind.shapes):
                axes = {name: self.values(name) for name in ("plane_spares", *shape)}
                if "parked_spares" in shape and "k_q" not in shape and not self.is_parked_today:
                    # Orbits that never hold a spare are no plan.
                    axes["parked_spares"] = tuple(filter(None, axes["parked_spares"]))
                yield axes


def all_plans(instance: Instance) -> AllPlans:
    """Return the instance's space for a search by simulation, or refuse one that is empty."""
    ranges, notes = within_limits(instance, _default_ranges(instance))
    ranges["k_r"] = Range(tuple(value for value in ranges["k_r"].values if value >= 0))
    if not instance.today.parked:
        ranges["h_parking_km"] = _usable(instance, ranges["h_parking_km"])
    if not can_build_ahead(instance):
        ranges |= dict.fromkeys(AHEAD, Range(()))
    may_idle = ranges["last_order_year"].values[:1] == (0,)
    kinds = tuple(
        kind
        for kind in Kind
        if instance.strategy in ("any", kind.strategy)
        and (can_park(instance) or kind.strategy == "direct")
        and (may_idle or kind not in (Kind.DAY_ONE_ALONE, Kind.PARKED_POOL))
    )
    space = AllPlans(
        model="lifecycle",
        given=ranges,
        kinds=(),
        notes=notes,
        absent=vocabulary_of(instance).absent,
        is_parked_today=any(instance.today.parked),
        full_from=instance.today.ground if _is_storing_better(instance) else None,
        may_wait=ranges["last_build_year"].values[:1] in ((), (0,)),
    )
    kinds = tuple(kind for kind in kinds if replace(space, kinds=(kind,)).size)
    if not kinds:
        fault = "search: leaves no plan that the launchers, the altitudes and the limits allow. Widen the ranges."
        raise EmptySpace(str(faults_in(instance.origin.label, [fault])))
    return replace(space, kinds=kinds)


def _is_storing_better(instance: Instance) -> bool:
    is_no_later = instance.build_weeks <= instance.ground.rebuild_weeks
    return is_no_later and instance.costs.satellite_musd <= instance.rebuild_musd


def _usable(instance: Instance, altitudes: Range) -> Range:
    """Return the altitudes whose transfer keeps the limits, and ends within the design life.

    An orbit that does not drift round the planes within the life is left out too, unless the file asks for it.
    """

    def is_usable(h_parking_km: float) -> bool:
        way, limits = route(instance, h_parking_km), instance.ceilings
        is_asked_for = instance.search.h_parking_km or instance.strategy != "any"
        return (
            all(getattr(way, name) <= limits.get(name, math.inf) for name in TRANSFER)
            and bool(instance.search.h_parking_km or not burns_too_much(instance, h_parking_km))
            and bool(is_asked_for or revolutions(instance, h_parking_km) >= 1)
            and not trip_faults(instance, 2 * instance.constellation.planes, [h_parking_km])
        )

    return Range(tuple(filter(is_usable, altitudes.values)) if can_park(instance) else ())


def _default_ranges(instance: Instance) -> dict[str, Range]:
    """Return the equations' default ranges, with every whole number between their ends."""
    direct = default_ranges(instance)
    ranges = direct | parking_ranges(instance, direct) | building_ranges(instance)
    ends = {name: (axis.values[0], axis.values[-1]) for name, axis in ranges.items() if LIFECYCLE.is_whole(name)}
    ends["r1"] = ends["r2"] = ends["r2"][0], max(ends["r2"][1], ends["plane_spares"][1])
    ranges["last_build_year"] = Range(tuple(parts_of_years(instance.years, 4).tolist()))
    return ranges | {name: Range(tuple(range(int(low), int(high) + 1))) for name, (low, high) in ends.items()}
