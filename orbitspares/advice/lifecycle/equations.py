"""Where the life cycle's equations may be off, and what they do not cover."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from orbitspares.advice.hardware import on_hardware
from orbitspares.advice.lifecycle.flying import on_day_one
from orbitspares.advice.notices import Notice
from orbitspares.instances.derived import can_build_ahead, can_park
from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.vocabulary import Design, Row
from orbitspares.precompute.horizon import required_services
from orbitspares.precompute.lifecycle.equations.groups import plane_groups
from orbitspares.precompute.lifecycle.equations.parking.scope import (
    ENOUGH_REVOLUTIONS,
    MAX_FAILURES,
    are_pools_too_large,
    revolutions,
)
from orbitspares.precompute.lifecycle.requirements import failures_in_a_life
from orbitspares.precompute.lifecycle.search.defaults import is_building_searched
from orbitspares.precompute.lifecycle.search.space import NO_REFILLS

_SCOPES = {
    "direct": "plans without parking orbits, with r2 below plane_spares",
    "indirect": "pools with r1 below plane_spares, and their refills with k_r up to half of parked_spares",
    NO_REFILLS: "pools with no refills, and r1 below plane_spares",
    "dual": "pools with no refills after which a plane gets one satellite at a time, at r2 = r1",
}
_SCOPES_FROM_TODAY = _SCOPES | {
    "direct": "plans that use no parking orbit",
    "indirect": "pools and their refills",
    NO_REFILLS: "pools with no refills",
}
_WORTH_A_WARNING = 0.01  # of the spares' cost. Building ahead saves only a part of what later satellites cost.
_EARLY = 1.5  # times the failures of a constant rate, in the first tenth of the life
_USUAL_SUCCESS = 0.95
_WORN = 1.5  # times the failure rate of a new satellite


def on_equations(instance: Instance, row: Row | None) -> list[Notice]:
    """Return the warnings on an instance, and on a plan whose figures the equations gave."""
    design = row["design"] if row else {"plane_spares": 0}
    found = list(on_hardware(instance, design, _years_parked(instance, design)))
    if "auxiliary" not in instance.model_fields_set:
        text = "No later launch can reach a plane. If the primary launcher can fly to one, give it as [auxiliary] too."
        found.append(Notice("input", text))
    return [*found, *on_day_one(instance, row["design"]), *_on_accuracy(instance, row)] if row else found


def on_simulated(instance: Instance, row: Row) -> list[Notice]:
    """Return those that no simulation settles."""
    design = row["design"]
    return [*on_hardware(instance, design, _years_parked(instance, design)), *on_day_one(instance, design)]


def _years_parked(instance: Instance, design: Design) -> float:
    """Return about how long a parked spare waits."""
    if not design.get("k_q"):
        return instance.years / 2
    parked = design["n_parking"] * (design["k_r"] + design["k_q"] / 2)
    return float(instance.years * min(parked / failures_in_a_life(instance), 1 / 2))


def scope_lines(instance: Instance, strategies: Mapping[str, Sequence[str]], *, builds_ahead: bool) -> list[str]:
    """Say what a proof covers."""
    scopes = _SCOPES_FROM_TODAY if instance.is_from_today else _SCOPES
    if not (covered := [scopes[next(iter(rules), strategy)] for strategy, rules in strategies.items()]):
        return []
    sentences, parks = [f"It covers {'; and '.join(covered)}."], bool(set(strategies) - {"direct"})
    if parks and instance.today.parked:
        sentences.append("Its parking orbits are today's.")
    elif parks:
        empty = "start empty, and " * instance.is_from_today
        sentences.append(f"Its parking orbits {empty}drift round all planes at least twice.")
    if builds_ahead:
        sentences.append(f"{'Only those without parking orbits' if parks else 'They'} may build ahead.")
    elif can_build_ahead(instance):
        sentences.append("None of them builds ahead.")
    return [" ".join([*sentences, "`recommend` tries their neighbours too."])]


def on_building(instance: Instance, best: Row | None) -> Iterator[Notice]:
    """Warn that building ahead may pay, if the proof leaves it out and the plan spends enough on later satellites."""
    last_builds, weeks = instance.search.last_build_year, instance.ground.rebuild_weeks
    if not (best and can_build_ahead(instance)) or (last_builds and not any(last_builds.values)):
        return
    design, metrics = best["design"], best["metrics"]
    if is_building_searched(instance) and not design["n_parking"]:
        return
    at_stake = instance.costs.satellite_musd * design["ground_spares"] + metrics["manufacturing_musd"]
    is_in_time = design["last_order_year"] and weeks < instance.years * instance.problem.weeks_per_year
    if is_in_time and at_stake > _WORTH_A_WARNING * metrics["spares_musd"]:
        text = (
            "Building satellites ahead, as the ground stock falls, may cost less than to store them or wait for them."
        )
        if design["n_parking"]:
            text += " The proof does not cover that with parking orbits. `recommend` tries it."
        else:
            text += " `recommend` tries it. To have it proven, give search.ground_reorder, such as {min = 0, max = 10}."
        yield Notice("building_may_pay", text)


def _on_accuracy(instance: Instance, row: Row) -> Iterator[Notice]:
    life, years, design, service = life_of(instance), instance.years, row["design"], instance.service
    early, whole = life.hazard_at(np.array([years / 10, years]))
    is_among_older_ones = instance.is_from_today and (design["q2"] or design["k_q"])
    if early > _EARLY * whole / 10 and (service.constellation_availability or is_among_older_ones):
        text = "Young satellites fail the most here, so a replacement often fails soon. The equations miss those runs."
        yield Notice("early_failures", text, to_verify=".")
    aged = instance.satellite.spare_ageing * years / 2
    new, worn = np.diff(life.hazard_at(np.array([[0, years / 2], [aged, aged + years / 2]])))[:, 0]
    if design["plane_spares"] and design["last_order_year"] and worn > _WORN * new and new + worn > 0.1:
        text = "Spares wear out while they wait, and the equations only estimate their age when they enter service."
        yield Notice("aged_spares", text, to_verify=".")
    ends_before_the_build = 0 < design["last_order_year"] * instance.problem.weeks_per_year < instance.build_weeks
    if ends_before_the_build and design["ground_spares"] and life.dead_on_arrival:
        text = "Orders end before the ground spares are built. The equations miss that a dead one is then not replaced."
        yield Notice("early_failures", text, "last order", to_verify=".")
    if design["last_build_year"] and design["q2"] > 1:
        text = "Satellites are built ahead one by one, and the equations only estimate when a whole load is ready."
        yield Notice("part_loads", text, to_verify=".")
    if (design["q2"] or design["n_parking"]) and service.min_working not in (None, instance.slots):
        text = (
            "Planes run short together when a stock that they share is low, or a launcher stands down. The equations "
            "allow for only a part of that, so constellation_availability may be too high."
        )
        yield Notice("shared_shortage", text, to_verify=".")
    flown = [each for each, load in ((instance.primary, "k_q"), (instance.auxiliary, "q2")) if design[load]]
    if any(launcher.success_rate < _USUAL_SUCCESS for launcher in flown):
        text = "The equations only estimate what lost launches delay, and what their second loads take from the ground."
        yield Notice("lost_launches", text, to_verify=".")
    if design["k_q"] and not instance.ground.can_rebuild:
        text = "Refills end with the ground stock. The equations only estimate when, so the last years may be worse."
        yield Notice("refills", text, "ground", to_verify=".")
    if design["k_q"] and instance.is_from_today:
        text = "Today's orbits order their first refills at about one time. The equations only estimate how many."
        yield Notice("refills", text, "today", to_verify=".")
    elif design["k_q"] and row["metrics"]["primary_launches"] < 1:
        text = "Much of the cost rests on whether one refill is ordered, and the equations only estimate that chance."
        yield Notice("refills", text, "cost", to_verify=".")
    if design["n_parking"] and design["q2"] and instance.is_from_today:
        text = "Direct launches begin when today's pool runs dry, and the equations only estimate when each orbit does."
        yield Notice("day_one_requests", text, "today", to_verify=".")
    elif design["n_parking"] and _asks_on_day_one(instance, design) and _is_worst_in_year_1(instance, row):
        text = "A plane may ask the pool for several spares on day one. The equations overstate how soon they all come."
        yield Notice("day_one_requests", text, to_verify=".")
    if design["n_parking"] and revolutions(instance, design["h_parking_km"]) < ENOUGH_REVOLUTIONS:
        text = (
            "These orbits drift round the planes less than twice in the life, so a plane keeps meeting the same one. "
            "The equations may promise too much"
        )
        text += "." if instance.today.parked else ", and `solve` leaves such orbits out."
        yield Notice("slow_drift", text, "revolutions", to_verify=".")


def _asks_on_day_one(instance: Instance, design: Design) -> bool:
    if instance.is_from_today:
        return any(group.position < design["r1"] for group in plane_groups(instance))
    return bool(instance.satellite.dead_on_arrival)


def _is_worst_in_year_1(instance: Instance, row: Row) -> bool:
    return any(row["years"][0][need.column] == row["metrics"][need.column] for need in required_services(instance))


def with_parking_in_mind(instance: Instance, found: list[Notice]) -> list[Notice]:
    """Add that parking orbits may be cheaper, if the shell is too large for their equations."""
    if instance.strategy != "any" or not can_park(instance) or not are_pools_too_large(instance):
        return found
    text = (
        f"A plan with parking orbits may well be cheaper. With over {MAX_FAILURES:,} failures in the life, the proof "
        "does not cover such plans. `recommend` tries some."
    )
    return [Notice("parking_may_pay", text), *found]
