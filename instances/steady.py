"""The names of the steady state: a shell that is renewed for ever."""

from collections.abc import Iterator, Mapping
from typing import Any

from orbitspares.instances.unchecked import has_polar_planes, has_thruster, is_valuation, on_strategy
from orbitspares.instances.values import fold, section_of
from orbitspares.instances.vocabulary import CHANNELS, STRATEGIES, Metric, Variable, Vocabulary

_PARKED, _FLOWN = ("n_parking",), ("q2",)
_VARIABLES = CHANNELS | {
    "alpha_w": Variable(
        0,
        1000,
        "a",
        "For how long after an order from parking an auxiliary one may follow: the transfer, plus this many waits for "
        "an orbit to line up",
        _PARKED + _FLOWN,
        "alpha",
        is_whole=False,
        is_continuous=True,
    ),
}
METRICS = {
    "tessac_musd": Metric(
        "Total cost, TESSAC (M$/yr)", heading="M$/yr", is_cost=True, is_total=True, at_zero_price="base_tessac_musd"
    ),
    "manufacturing_musd": Metric("Manufacturing (M$/yr)", is_cost=True, is_total=True),
    "launch_musd": Metric("Launches (M$/yr)", is_cost=True, is_total=True, at_zero_price="base_launch_musd"),
    "maneuvering_musd": Metric("Maneuvering (M$/yr)", is_cost=True, is_total=True),
    "holding_musd": Metric("Holding (M$/yr)", is_cost=True, is_total=True),
    "fill_rate_plane": Metric("Plane fill rate", heading="plane", is_share=True),
    # No order ever misses a parking orbit that is not there.
    "fill_rate_parking": Metric("Parking fill rate", _PARKED, "parking", if_unused=1.0, is_share=True),
    # A product over all planes and orbits is low for any large shell, and only alarms.
    "fill_rate_system": Metric("System fill rate", is_share=True, is_shown=False),
    "p2": Metric("Cycles with an auxiliary order, p2", _PARKED, is_share=True),
    "stock_plane": Metric("Mean spares in a plane"),
    "stock_parking_batches": Metric("Mean batches in a parking orbit", _PARKED),
    "spares_in_orbit": Metric("Spares in orbit", heading="spares", is_total=True),
    "primary_launches_per_year": Metric("Primary launches a year", heading="primary/yr", is_total=True),
    "auxiliary_launches_per_year": Metric("Auxiliary launches a year", heading="aux/yr", is_total=True),
    "auxiliary_per_primary": Metric("Auxiliary launches per primary", _PARKED),
    "plane_availability": Metric("Time a plane is at full strength", heading="full", is_share=True),
    "slot_availability": Metric("Slots that are filled", is_share=True),
    "spares_in_transit": Metric("Spares on their way from parking", is_total=True),
    "delta_v_m_s": Metric("Delta-v of a transfer (m/s)"),
    "propellant_kg": Metric("Propellant of a parked spare (kg)"),
    "transfer_weeks": Metric("Time of a transfer (weeks)"),
    "replacement_musd": Metric("Planned replacement (M$/yr)", is_cost=True, is_total=True),
    "failures_per_year": Metric("Failures a year", is_total=True),
    "retirements_per_year": Metric("Retirements a year", is_total=True),
    "expired_spares_per_year": Metric("Spares that expire a year", is_total=True),
    "station_keeping_m_s": Metric("Drag on a parked spare (m/s a year)"),
}
_LP_NOTES = {
    "P_OR": "P_OR: pick the design with the least total cost a year (TESSAC).",
    "units": "Units: costs in M$ a year, prices in M$ a launch, fill rates from 0 to 1, altitudes in km.",
    "binaries": "Each binary pick_* is one design: n parking orbits at altitude h, then R1, R2, Q1, Q2, k_R, k_Q and "
    "alpha_w.",
    "strategies": "A name has only its strategy's variables: a direct design has R2 and Q2 alone, and an indirect one "
    "all but those and alpha_w. A direct design counts as having a parking fill rate of 1.",
    "rows": "Every row already meets reorder_gap, primary_capacity, auxiliary_capacity and its strategy's side rules.",
}


def conflicts(document: Mapping[str, Any]) -> Iterator[str]:
    """Yield the faults between the keys of an unchecked file."""
    strategy = fold(section_of(document, "problem").get("strategy", "dual"))
    if strategy == "any":  # it needs what the widest strategy that it can take needs
        is_flown = "auxiliary" in document
        is_parked = "primary" in document and not (
            is_flown and (has_polar_planes(document) or not has_thruster(document))
        )
        strategy = "dual" if is_valuation(document) or is_flown == is_parked else "direct" if is_flown else "indirect"
    yield from on_strategy(document, strategy)
    of_planes = ("plane_fill_rate", "plane_availability", "slot_availability", "system_fill_rate")
    if section_of(document, "service").keys().isdisjoint(of_planes):
        yield (
            "service.plane_fill_rate: missing. Add it, such as 0.98, or give service.plane_availability, "
            "slot_availability or system_fill_rate."
        )
    if is_valuation(document) and strategy != "dual":
        yield 'problem.strategy: a valuation prices the second of two channels. Set it to "dual".'


STEADY = Vocabulary(
    title="a steady state",
    variables=_VARIABLES,
    metrics=METRICS,
    cost="tessac_musd",
    cost_parts=("manufacturing_musd", "launch_musd", "maneuvering_musd", "holding_musd", "replacement_musd"),
    cost_unit="M$ a year",
    service={
        "plane_fill_rate": "fill_rate_plane",
        "parking_fill_rate": "fill_rate_parking",
        "system_fill_rate": "fill_rate_system",
        "plane_availability": "plane_availability",
        "slot_availability": "slot_availability",
    },
    headline=("fill_rate_plane", "fill_rate_parking"),
    launches_sold="auxiliary_launches_per_year",
    reference=("the indirect strategy", {"problem.strategy": "indirect"}),
    objective="tessac",
    added_later=(
        *("plane_availability", "slot_availability", "spares_in_transit", "delta_v_m_s", "propellant_kg"),
        *("transfer_weeks", "replacement_musd", "failures_per_year", "retirements_per_year"),
        *("expired_spares_per_year", "station_keeping_m_s"),
    ),
    lp_notes=_LP_NOTES,
    own_keys=("valuation.same_parking", "valuation.min_auxiliary_per_primary"),
    optional=(),
)
DESIGN = tuple(_VARIABLES)
SHARES = tuple(name for name, metric in METRICS.items() if metric.is_share)
COSTS = tuple(name for name, metric in METRICS.items() if metric.is_cost)
COST_PARTS = STEADY.cost_parts
UNUSED = {strategy: STEADY.unused_by(strategy) for strategy in STRATEGIES}
variables = STEADY.variables_of
