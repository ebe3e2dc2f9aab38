"""Where the life cycle's equations may be off, and what they do not cover."""

from collections.abc import Iterator

import numpy as np

from orbitspares.advice.hardware import on_hardware
from orbitspares.advice.lifecycle.flying import on_day_one, on_tanks
from orbitspares.advice.notices import Notice
from orbitspares.instances.derived import can_park
from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.vocabulary import Row
from orbitspares.precompute.altitudes import burns_too_much, within_reach
from orbitspares.precompute.lifecycle.requirements import failures_in_a_life
from orbitspares.precompute.orbits import route

SCOPE = "It covers plans without parking orbits, with r2 below plane_spares. `recommend` searches the others too."
_QUICK_TRIP_YEARS = 0.5
_EARLY = 1.5  # times the failures of a constant rate, in the first tenth of the life
_OFTEN = 0.25  # the hazard of a spare that waits to the end
_USUAL_SUCCESS = 0.95
_WORN = 1.5  # times the failure rate of a new satellite


def on_equations(instance: Instance, row: Row | None) -> list[Notice]:
    """Return the warnings on an instance, and on a plan whose figures the equations gave."""
    found = list(on_hardware(instance, row["design"] if row else {"plane_spares": 0}))
    if "auxiliary" not in instance.model_fields_set:
        text = "No later launch can reach a plane. If the primary launcher can fly to one, give it as [auxiliary] too."
        found.append(Notice("input", text))
    return [*found, *on_day_one(instance, row["design"]), *_on_accuracy(instance, row)] if row else found


def on_simulated(instance: Instance, row: Row) -> list[Notice]:
    """Return those that no simulation settles."""
    design, years = row["design"], instance.years / 2
    if design["k_q"]:
        parked = design["n_parking"] * (design["k_r"] + design["k_q"] / 2)
        years = min(years, parked * instance.years / failures_in_a_life(instance))
    return [
        *on_hardware(instance, design, years),
        *on_day_one(instance, design),
        *on_tanks(instance, design, 2 * years),
    ]


def _on_accuracy(instance: Instance, row: Row) -> Iterator[Notice]:
    life, years, orders = life_of(instance), instance.years, row["design"]["q2"]
    early, whole = life.hazard_at(np.array([years / 10, years]))
    if early > _EARLY * whole / 10 and instance.service.constellation_availability:
        text = "Young satellites fail the most here, so a replacement often fails soon. The equations miss those runs."
        yield Notice("early_failures", text, to_verify=".")
    aged = instance.satellite.spare_ageing * years / 2
    new, worn = np.diff(life.hazard_at(np.array([[0, years / 2], [aged, aged + years / 2]])))[:, 0]
    if row["design"]["plane_spares"] and worn > _WORN * new and new + worn > 0.1:
        text = "Spares wear out while they wait, but the equations take each as new when it enters service."
        yield Notice("aged_spares", text, to_verify=".")
    elif row["design"]["plane_spares"] and life.hazard_at(np.array(2 * aged)) > _OFTEN:
        text = "Many spares die while they wait. The equations overstate that, so a cheaper plan may hold."
        yield Notice("aged_spares", text, to_verify=".")
    service = instance.service
    if orders and service.constellation_availability and service.min_working != instance.slots:
        text = (
            "Planes run short together when the ground stock is gone or a launcher stands down, but the equations "
            "take them as independent. So constellation_availability may be too high."
        )
        yield Notice("shared_shortage", text, to_verify=".")
    if orders and instance.auxiliary.success_rate < _USUAL_SUCCESS:
        text = "The equations only estimate what lost launches delay, and what their second loads take from the ground."
        yield Notice("lost_launches", text, to_verify=".")


def with_parking_in_mind(instance: Instance, found: list[Notice]) -> list[Notice]:
    """Add that parking orbits may be cheaper, if they drift fast enough for one pool to serve every plane."""
    shell = instance.constellation
    if instance.is_valuation or instance.strategy != "any" or not can_park(instance) or shell.planes < 2:
        return found
    lowest = (instance.search.h_parking_km or within_reach(instance)).values[0]
    if lowest >= shell.altitude_km or burns_too_much(instance, lowest):
        return found
    if route(instance, lowest).trip_weeks(shell.planes / 2) > _QUICK_TRIP_YEARS * instance.problem.weeks_per_year:
        return found
    text = (
        "A plan with parking orbits may well be cheaper: they drift fast enough here for one pool to serve every "
        "plane. The proof does not cover such plans. `recommend` searches them."
    )
    return [Notice("parking_may_pay", text), *found]
