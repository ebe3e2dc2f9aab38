"""Advice on a plan that lies at an end of a search range, or that falls short within it."""

from collections.abc import Iterator

from orbitspares.advice.hardware import is_low_without_drag
from orbitspares.advice.lifecycle.coverage import on_refills
from orbitspares.advice.notices import Notice
from orbitspares.advice.ranges import at_the_edge, ended_early, held_back
from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design, Row
from orbitspares.precompute.search.space import Space

_STOCKS = ("plane_spares", "ground_spares", "parked_spares", "last_order_year")


def on_edges(instance: Instance, space: Space, row: Row) -> Iterator[Notice]:
    """Name each variable that is at an end of its range, where a plan could go one step further."""
    design = row["design"]
    yield from on_refills(space, row["metrics"][LIFECYCLE.cost])
    for name, axis in space.ranges.items():
        if design[name] is None or len(axis.values) == 1:
            continue
        is_default = LIFECYCLE.is_whole(name) and not getattr(instance.search, name)
        is_full_load = name == "k_q" and design[name] == instance.primary.capacity
        if is_default and not is_full_load and (near := _gap_around(axis.values, design[name])):
            yield Notice(
                "range_edge",
                f"The default range of {name} is too long to search in steps of 1, so a better plan may lie between "
                f"its values. Set search.{name} = {{ min = {near[0]:g}, max = {near[1]:g} }} to find out.",
                f"{name} steps",
            )
        least, most = _limits(instance, design, name)
        for word, end, limit in (("lower", axis.values[0], least), ("upper", axis.values[-1], most)):
            if design[name] == end != limit:
                yield at_the_edge(name, end, word, "plan")


def _gap_around(values: tuple[float, ...], value: float) -> tuple[float, float] | None:
    """Return a value's neighbours in a range, if a whole number lies between either and it."""
    if value not in values:  # day one alone is searched in steps of 1
        return None
    at = values.index(value)
    low, high = values[max(at - 1, 0)], values[min(at + 1, len(values) - 1)]
    return (low, high) if max(value - low, high - value) > 1 else None


def _limits(instance: Instance, design: Design, name: str) -> tuple[float, float]:
    """Return the least and the greatest value of a variable that are worth a search."""
    variable = LIFECYCLE.variables[name]
    lowest = -instance.constellation.satellites_per_plane
    highest = variable.high if instance.is_from_today else design["plane_spares"] - 1
    altitude = design["h_parking_km"] or 0
    may_go_lower = instance.search.h_parking_km and not is_low_without_drag(instance, altitude)
    return {
        "last_order_year": (0.08 if instance.is_valuation else 0, instance.years),
        "last_build_year": (0, instance.years),
        "r1": (lowest, highest),
        "r2": (lowest, highest),
        "q2": (1, instance.auxiliary.capacity),
        "parked_spares": (1, variable.high),
        "k_r": (0, variable.high),
        "k_q": (1, instance.primary.capacity),
        "h_parking_km": (variable.low if may_go_lower else altitude, altitude),
    }.get(name, (variable.low, variable.high))


def why_short(instance: Instance, space: Space, row: Row) -> str:
    """Say why the best simulated plan misses its service."""
    design, ranges = row["design"], space.ranges
    written = [name for name in _STOCKS if getattr(instance.search, name) and name in ranges]
    return held_back(design, ranges, written) or ended_early("plan")
