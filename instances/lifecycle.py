"""The names of a life cycle: one generation, from day one to its end."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from orbitspares.instances.unchecked import is_valuation, number_at, on_strategy
from orbitspares.instances.values import fold, section_of
from orbitspares.instances.vocabulary import CHANNELS, MAX_YEARS, Metric, Variable, Vocabulary

# Without these two settings, a steady state takes the paper's equations and the dual strategy alone.
TO_STEADY_STATE = 'remove [lifecycle] and any [ground], and set problem.model = "extended" and problem.strategy = "any"'
_PARKED, _REFILLED = ("n_parking",), ("n_parking", "k_q")
_VARIABLES = {
    "plane_spares": Variable(0, 1000, "s", "Spares in each plane on day one", heading="plane"),
    "ground_spares": Variable(0, 100_000, "g", "Spares on the ground on day one", heading="ground"),
    "last_order_year": Variable(
        0, MAX_YEARS, "t", "No launch is ordered after so many years", heading="until", is_whole=False, is_detail=True
    ),
    **{name: CHANNELS[name] for name in ("r2", "q2", "n_parking")},
    "h_parking_km": replace(CHANNELS["h_parking_km"], is_detail=True),
    "parked_spares": Variable(0, 5000, "p", "Spares in each parking orbit on day one", _PARKED, "parked"),
    "r1": CHANNELS["r1"],
    "k_r": replace(
        CHANNELS["k_r"],
        meaning="A parking orbit orders a launch at this many spares, with those on order",
        needs=_REFILLED,
    ),
    "k_q": replace(CHANNELS["k_q"], meaning="Satellites on that launch", needs=_REFILLED),
}
METRICS = {
    "lifecycle_musd": Metric("Present value (M$)", heading="M$", is_cost=True, at_zero_price="base_lifecycle_musd"),
    "spares_musd": Metric("Of that, beyond the bare shell (M$)", is_cost=True, at_zero_price="base_spares_musd"),
    "day_one_musd": Metric("Day one (M$)", is_cost=True),
    "launch_musd": Metric("Later launches (M$)", is_cost=True, at_zero_price="base_launch_musd"),
    "manufacturing_musd": Metric("Later manufacturing (M$)", is_cost=True),
    "maneuvering_musd": Metric("Maneuvering (M$)", is_cost=True),
    "holding_musd": Metric("Holding (M$)", is_cost=True),
    "fill_rate_plane": Metric("Plane fill rate, worst year", is_share=True),
    "plane_availability": Metric("Time a plane is at full strength, worst year", heading="full", is_share=True),
    "slot_availability": Metric("Slots that are filled, worst year", heading="slots", is_share=True),
    "constellation_availability": Metric("Time that enough slots are filled, worst year", is_share=True),
    "satellites_built": Metric("Satellites built for day one"),
    "satellites_rebuilt": Metric("Satellites built later"),
    "primary_launches": Metric("Primary launches after day one"),
    "auxiliary_launches": Metric("Auxiliary launches after day one"),
    "discounted_auxiliary_launches": Metric("Auxiliary launches, discounted", is_shown=False),
    "delta_v_m_s": Metric("Delta-v of a transfer (m/s)"),
    "propellant_kg": Metric("Propellant of a parked spare, mean (kg)"),
    "propellant_99_kg": Metric("Propellant that lasts 99 of 100 parked spares (kg)", limit="propellant_kg"),
    "transfer_weeks": Metric("Time of a transfer (weeks)"),
    "station_keeping_m_s": Metric("Drag on a parked spare (m/s a year)"),
}
_SERVICE = {
    "plane_fill_rate": "fill_rate_plane",
    "plane_availability": "plane_availability",
    "slot_availability": "slot_availability",
    "constellation_availability": "constellation_availability",
}
_LP_NOTES = {
    "P_OR": "P_OR: pick the plan with the least present value over the life cycle.",
    "units": "Units: costs in M$ at present value, prices in M$ a launch, service from 0 to 1, altitudes in km.",
    "binaries": "Each binary pick_* is one plan: s spares in each plane and g on the ground, no order after year t, "
    "then R2 and Q2; and n parking orbits at altitude h with p spares each, R1, k_R and k_Q.",
    "strategies": "A name has only the variables that its plan uses. Each requirement has a constraint for each year.",
    "rows": "Every row already fits its launchers.",
}


def conflicts(document: Mapping[str, Any]) -> Iterator[str]:
    """Yield the faults between the keys of an unchecked file."""
    strategy, service = fold(section_of(document, "problem").get("strategy")), section_of(document, "service")
    if strategy in ("indirect", "dual"):
        yield from on_strategy(document, strategy)
    elif "primary" not in document and "auxiliary" not in document:
        yield "primary: missing. Add the section [primary], for the launcher that deploys the shell."
    if is_valuation(document) and "auxiliary" not in document:
        yield "auxiliary: missing. A valuation prices its launches, so add the section [auxiliary]."
    if is_valuation(document) and "primary" not in document:
        yield "primary: missing. A valuation prices the launches after day one, so add the launcher that deploys."
    if service.keys() == {"min_working"}:
        yield "service.constellation_availability: missing. Add the share of time in which min_working must hold."
    elif service.keys().isdisjoint(_SERVICE):
        yield (
            "service.plane_availability: missing. Add it, such as 0.99, or give service.slot_availability, "
            "plane_fill_rate or constellation_availability."
        )
    if "constellation_availability" in service and "min_working" not in service:
        yield "service.min_working: missing. It says how many slots service.constellation_availability asks for."
    yield from _on_sizes(document)


def _on_sizes(document: Mapping[str, Any]) -> Iterator[str]:
    years, life = number_at(document, "lifecycle", "years"), number_at(document, "satellite", "design_life_years")
    if years and life and years > life:
        yield (
            f"lifecycle.years: {years:g} is more than satellite.design_life_years, {life:g}. A life cycle is one "
            f"generation. Shorten it. Or, to plan a shell that is renewed, {TO_STEADY_STATE}."
        )
    planes, slots = (number_at(document, "constellation", key) for key in ("planes", "satellites_per_plane"))
    if planes and slots and (least := number_at(document, "service", "min_working") or 0) > planes * slots:
        yield f"service.min_working: {least:g} is more than the shell's {planes * slots:g} slots. Lower it."


LIFECYCLE = Vocabulary(
    title="a life cycle",
    variables=_VARIABLES,
    metrics=METRICS,
    cost="lifecycle_musd",
    cost_parts=("day_one_musd", "launch_musd", "manufacturing_musd", "maneuvering_musd", "holding_musd"),
    cost_unit="M$ at present value",
    service=_SERVICE,
    headline=("plane_availability", "slot_availability"),
    launches_sold="discounted_auxiliary_launches",
    reference=("the best plan with no auxiliary launch", {"search.last_order_year": None, "auxiliary": None}),
    objective="present_value",
    added_later=("propellant_99_kg",),
    lp_notes=_LP_NOTES,
    own_keys=("ground", "service.min_working"),
    optional=("r2", "q2", "k_r", "k_q", "constellation_availability"),
    better_without=("n_parking", "k_q", "q2"),
    better_higher=("h_parking_km",),
)
DESIGN = tuple(_VARIABLES)
SERVICES = tuple(_SERVICE.values())
