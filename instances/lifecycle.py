"""The names of a life cycle: a plan with an end, from day one or from today."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from orbitspares.instances.unchecked import has_thruster, is_valuation, number_at, on_strategy
from orbitspares.instances.values import fold, section_of
from orbitspares.instances.vocabulary import CHANNELS, MAX_YEARS, Metric, Variable, Vocabulary

# Without these two settings, a steady state takes the paper's equations and the dual strategy alone.
TO_STEADY_STATE = 'remove [lifecycle] and any [ground], and set problem.model = "extended" and problem.strategy = "any"'
_PARKED, _REFILLED, _AHEAD = ("n_parking",), ("n_parking", "k_q"), ("last_build_year",)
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
    "ground_reorder": Variable(
        0, 10_000, "gr", "Build a satellite ahead at this many stored, with those being built", _AHEAD, "reorder"
    ),
    "last_build_year": Variable(
        0, MAX_YEARS, "b", "None is built ahead after so many years", _AHEAD, "builds", is_whole=False, is_detail=True
    ),
}
AHEAD = ("ground_reorder", "last_build_year")
_MONEY: dict[str, Any] = {"is_cost": True, "is_total": True, "is_discounted": True}
METRICS = {
    "lifecycle_musd": Metric("Present value (M$)", heading="M$", at_zero_price="base_lifecycle_musd", **_MONEY),
    "spares_musd": Metric("Of that, beyond the bare shell (M$)", at_zero_price="base_spares_musd", **_MONEY),
    "day_one_musd": Metric("Day one (M$)", **_MONEY),
    "launch_musd": Metric("Later launches (M$)", at_zero_price="base_launch_musd", **_MONEY),
    "manufacturing_musd": Metric("Later manufacturing (M$)", **_MONEY),
    "maneuvering_musd": Metric("Maneuvering (M$)", **_MONEY),
    "holding_musd": Metric("Holding (M$)", **_MONEY),
    "fill_rate_plane": Metric("Plane fill rate, worst year", is_share=True),
    "plane_availability": Metric("Time a plane is at full strength, worst year", heading="full", is_share=True),
    "slot_availability": Metric("Slots that are filled, worst year", heading="slots", is_share=True),
    "constellation_availability": Metric("Time that enough slots are filled, worst year", is_share=True),
    "satellites_built": Metric("Satellites built for day one", is_total=True),
    "satellites_rebuilt": Metric("Satellites built later", is_total=True),
    "primary_launches": Metric("Primary launches after day one", is_total=True),
    "auxiliary_launches": Metric("Auxiliary launches after day one", is_total=True),
    "discounted_auxiliary_launches": Metric(
        "Auxiliary launches, discounted", is_shown=False, is_total=True, is_discounted=True
    ),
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
    "P_OR": "P_OR: pick the plan with the least present value over the life cycle. Each requirement has a "
    "constraint for each year.",
    "Generations": "Generations: pick the years and the plan of each generation, at the least present value in all. "
    "A binary with y7to12 serves from year 7 to year 12, and its costs are discounted from that start to time 0. Each "
    "generation starts where the one before it ends, and its requirements bound its worst year.",
    "units": "Units: costs in M$ at present value, prices in M$ a launch, service from 0 to 1, altitudes in km.",
    "binaries": "Each binary pick_* is one plan: s spares in each plane and g on the ground, no order after year t, "
    "then R2 and Q2; and n parking orbits at altitude h with p spares each, R1, k_R and k_Q. Until year b, it builds "
    "ahead at a ground stock of gr.",
    "strategies": "A name has only the variables that its plan uses.",
    "rows": "Every row already fits its launchers.",
}


def conflicts(document: Mapping[str, Any]) -> Iterator[str]:
    """Yield the faults between the keys of an unchecked file."""
    strategy, service = fold(section_of(document, "problem").get("strategy")), section_of(document, "service")
    if strategy in ("indirect", "dual"):
        yield from on_strategy(document, strategy)
    elif document.keys().isdisjoint({"primary", "auxiliary", "today"}):
        yield "primary: missing. Add the section [primary], for the launcher that deploys the shell."
    if is_valuation(document) and "auxiliary" not in document:
        yield "auxiliary: missing. A valuation prices its launches, so add the section [auxiliary]."
    if is_valuation(document) and "primary" not in document and "today" not in document:
        yield "primary: missing. A valuation prices the launches after day one, so add the launcher that deploys."
    if service.keys() - {"from_year"} == {"min_working"}:
        yield "service.constellation_availability: missing. Add the share of time in which min_working must hold."
    elif service.keys().isdisjoint(_SERVICE):
        yield (
            "service.plane_availability: missing. Add it, such as 0.99, or give service.slot_availability, "
            "plane_fill_rate or constellation_availability."
        )
    if "constellation_availability" in service and "min_working" not in service:
        yield "service.min_working: missing. It says how many slots service.constellation_availability asks for."
    yield from _on_sizes(document)
    yield from () if has_thruster(document) else _with_no_thruster(document)
    yield from _on_today(document) if "today" in document else ()


def _with_no_thruster(document: Mapping[str, Any]) -> Iterator[str]:
    fix = "Remove it, or give satellite.isp_s."
    if fold(section_of(document, "lifecycle").get("share_launches")) in ("true", "yes", "1"):
        yield f"lifecycle.share_launches: a satellite with no thruster cannot move to another plane. {fix}"
    if "parked" in section_of(document, "today"):
        yield f"today.parked: a spare with no thruster cannot leave its parking orbit. {fix}"


def _on_today(document: Mapping[str, Any]) -> Iterator[str]:
    today, search = section_of(document, "today"), section_of(document, "search")
    if "roster" in today:
        counts = (key for key in ("in_planes", "age_years") if key in today)
        yield from (f"today.roster and today.{key} each say what flies today. Keep one." for key in counts)
        if "start_date" not in section_of(document, "lifecycle"):
            yield "lifecycle.start_date: missing. A roster gives ages on a date, so add today's, as in 2026-02-04."
    elif "in_planes" not in today:
        yield "today.roster: missing. Add the path of a roster, or give today.in_planes and today.age_years."
    else:
        of_a_roster = (key for key in ("where", "columns", "sheet", "dates", "skip_bad_rows") if key in today)
        yield from (f"today.{key}: applies to a roster. Remove it." for key in of_a_roster)
    for key, other in (("parked", "parking_km"), ("parking_km", "parked")):
        if key in today and other not in today:
            yield f"today.{other}: missing. It goes with today.{key}."
    fixed = (*FROM_TODAY.absent, *(("n_parking", "h_parking_km") if "parked" in today else ()))
    yield from (
        f"search.{name}: [today] fixes it, so no plan chooses it. Remove it." for name in fixed if name in search
    )


def _on_sizes(document: Mapping[str, Any]) -> Iterator[str]:
    years = number_at(document, "lifecycle", "years")
    if years and (first := number_at(document, "service", "from_year") or 0) > years:
        yield f"service.from_year: {first:g} is after the end. Give at most lifecycle.years, {years:g}."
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
    added_later=("propellant_99_kg", *AHEAD),
    lp_notes=_LP_NOTES,
    own_keys=("ground", "today", "next", "service.min_working", "service.from_year"),
    optional=("r2", "q2", "k_r", "k_q", *AHEAD, "constellation_availability"),
    better_without=("n_parking", "k_q", "q2", "last_build_year"),
    better_higher=("h_parking_km",),
)
_LABELS_FROM_TODAY = {
    "day_one_musd": "Ground spares ordered now (M$)",
    "launch_musd": "Launches (M$)",
    "manufacturing_musd": "Other manufacturing (M$)",
    "satellites_built": "Ground spares ordered now",
    "satellites_rebuilt": "Other satellites built",
    "primary_launches": "Primary launches",
    "auxiliary_launches": "Auxiliary launches",
}
FROM_TODAY = replace(
    LIFECYCLE,
    variables=_VARIABLES | {"ground_spares": replace(_VARIABLES["ground_spares"], meaning="Ground spares ordered now")},
    metrics=METRICS
    | {name: replace(METRICS[name], label=label) for name, label in _LABELS_FROM_TODAY.items()}
    | {"spares_musd": replace(METRICS["spares_musd"], is_shown=False)},  # it is the whole present value
    lp_notes=_LP_NOTES
    | {
        "binaries": "Each binary pick_* is one plan from today: g ground spares ordered now, no order after year t, "
        "then R2 and Q2; and n parking orbits at altitude h, R1, k_R and k_Q. Until year b, it builds ahead at a "
        "ground stock of gr."
    },
    absent=("plane_spares", "parked_spares"),
)
DESIGN = tuple(_VARIABLES)
SERVICES = tuple(_SERVICE.values())


def filled(design: Mapping[str, Any]) -> dict[str, Any]:
    """Return a design with 0 for each variable that it does not use."""
    return {name: design.get(name) or 0 for name in DESIGN}
