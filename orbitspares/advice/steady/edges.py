"""Advice on a design that lies at an end of a search range, or that falls short within it."""

from collections.abc import Iterator

import numpy as np

from orbitspares.advice.hardware import BELTS_KM, is_low_without_drag
from orbitspares.advice.notices import Notice
from orbitspares.advice.ranges import at_the_edge, ended_early, held_back
from orbitspares.instances.schema import Instance
from orbitspares.instances.steady import STEADY, UNUSED
from orbitspares.instances.vocabulary import Design, Row
from orbitspares.precompute.horizon import evaluate_design
from orbitspares.precompute.requirements import meets
from orbitspares.precompute.steady.requirements import requirements, structure
from orbitspares.precompute.steady.search.space import Grid, SteadySpace

TRY_ANY = 'Set problem.strategy = "any".'
NOT_WORTH_IT = "The auxiliary launcher is not worth using"


def on_edges(instance: Instance, space: SteadySpace, row: Row) -> Iterator[Notice]:
    """Name each variable that is at an end of its range, where the constraints would let it go one step further."""
    design, grid = row["design"], space.grids[row["strategy"]]
    for name, axis in grid.ranges.items():
        values = axis.values
        for end, inner, word in ((0, 1, "lower"), (-1, -2, "upper")) if len(values) > 1 else ():
            step = values[end] - values[inner]
            beyond = design[name] + (int(np.sign(step)) if isinstance(step, int) else step)
            # Parking in the radiation belts has its own warning, which says to go lower.
            if design[name] != values[end] or ((name, word) == ("h_parking_km", "upper") and design[name] > BELTS_KM):
                continue
            if (name, word) == ("h_parking_km", "lower") and is_low_without_drag(instance, design[name]):
                continue
            if (name, word) == ("r2", "lower") and (cost := _without_auxiliary(instance, row)) is not None:
                yield Notice(
                    "idle_launcher",
                    f"{NOT_WORTH_IT}: this design launches as seldom as its range allows, and without any such launch "
                    f"it would cost {cost:,.3f} M$ a year. {TRY_ANY}",
                )
            elif _is_allowed(instance, grid, design | {name: beyond}, name):
                yield at_the_edge(name, design[name], word, "design")


def why_short(space: SteadySpace, row: Row) -> str:
    """Say why the best simulated design misses its service."""
    design, metrics, ranges = row["design"], row["metrics"], space.grids[row["strategy"]].ranges
    stocks = ("r2",) if row["strategy"] == "direct" else ("r1", "k_r")
    if cause := held_back(design, ranges, stocks):
        return cause
    if metrics["expired_spares_per_year"] > metrics["failures_per_year"] / 4:
        return (
            "its spares reach their design life while they wait, and many go at once. Check satellite.spare_ageing and "
            "the lead times, or allow smaller launches"
        )
    return ended_early("design")


def _without_auxiliary(instance: Instance, row: Row) -> float | None:
    """Return the cost of a dual design flown as an indirect one, if that is feasible and no dearer."""
    if row["strategy"] != "dual" or instance.is_valuation:
        return None
    twin = evaluate_design(instance, row["design"] | dict.fromkeys(UNUSED["indirect"]))
    cost = float(twin["tessac_musd"][0])
    is_feasible = meets(twin, requirements(instance), structure(instance, twin))[0]
    return cost if is_feasible and cost <= row["metrics"]["tessac_musd"] else None


def _is_allowed(instance: Instance, grid: Grid, design: Design, name: str) -> bool:
    low, high = STEADY.variables[name].low, STEADY.variables[name].high
    lowest = {"k_r": 0, "r2": max(low, -instance.constellation.satellites_per_plane)}.get(name, low)
    used = {key: value or 0 for key, value in design.items()}
    return bool(
        lowest <= used[name] <= high
        and used["h_parking_km"] < instance.constellation.altitude_km
        and used["q2"] <= instance.auxiliary.capacity
        and used["q1"] * used["k_q"] <= instance.primary.capacity
        and (grid.strategy != "dual" or used["r2"] < used["r1"])
        and ("parking_cycle" not in grid.rules or used["k_r"] <= used["k_q"])
        and ("plane_cycle" not in grid.rules or used["r1"] <= used["q1"] + max(used["q2"] - 1, 0))
    )
