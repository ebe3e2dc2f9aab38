"""Warnings on the file, the orbits and the transfer, which hold on any horizon and which no simulation settles."""

from collections.abc import Iterator

from orbitspares.advice.notices import Notice, notices
from orbitspares.advice.units import on_units
from orbitspares.instances.derived import strategies
from orbitspares.instances.schema import Instance
from orbitspares.instances.unchecked import is_polar
from orbitspares.instances.vocabulary import Design, strategy_of
from orbitspares.precompute.orbits import keeping_kg, route, station_keeping_m_s

_MOST_JET_WATTS_PER_KG = 50  # Starlink's 170 mN at 2500 s on 790 kg is 2.6
_ACCELERATIONS = (1e-6, 2.0)  # m/s²
_DRAG_KM, _THIN_AIR_KM = 400, 500
_USUAL_KG_PER_M2 = 50  # m / (C_d A) of a flat satellite with its array out
_NOTABLE_M_S, _LONG_YEARS = 100, 0.5
BELTS_KM = 1000


def is_parked(instance: Instance, design: Design | None) -> bool:
    """Return whether a design has parking orbits, or else whether the instance allows them."""
    return ((strategy_of(design),) if design else strategies(instance)) != ("direct",)


def on_hardware(instance: Instance, design: Design | None, years_parked: float) -> Iterator[Notice]:
    """Yield the warnings on an instance, and on its design if it has one, whose spares wait about so long."""
    yield from notices("input", (*instance.origin.notes, *instance.flying.notes))
    yield from on_units(instance)
    if "next" in instance.model_fields_set:
        yield Notice("unusual", "[next] plays no part, since one generation fills the horizon.", "next")
    if instance.strategy == "any" and is_polar(instance.constellation.inclination_deg):
        yield Notice(
            "polar",
            "At 90 degrees no orbit drifts, so parking orbits are of no use, and only the direct strategy is left.",
        )
    if is_parked(instance, design):
        yield from _on_thrust(instance)
        yield from _on_parking(instance, design, years_parked) if design else ()


def _on_thrust(instance: Instance) -> Iterator[Notice]:
    satellite = instance.satellite
    newtons = satellite.flow_mg_s * satellite.exhaust_km_s / 1000
    watts = newtons * satellite.exhaust_km_s * 500
    # Only an electric thruster, which the power system must feed, passes 5 km/s.
    too_hungry = satellite.exhaust_km_s > 5 and watts > _MOST_JET_WATTS_PER_KG * satellite.dry_mass_kg
    is_usual = _ACCELERATIONS[0] <= newtons / satellite.dry_mass_kg <= _ACCELERATIONS[1]
    if satellite.transfer == "low-thrust" and (too_hungry or not is_usual):
        yield Notice(
            "thrust",
            f"The implied thrust is {newtons * 1000:,.6g} mN, with {watts / 1000:,.3g} kW of jet power, which no "
            f"satellite of {satellite.dry_mass_kg:g} kg has, so the transfer time is wrong. Check the units of "
            'satellite.mass_flow_mg_s or thrust_mn (1.3 mg/s, not 0.0013 kg/s), or set transfer = "hohmann".',
        )


def is_low_without_drag(instance: Instance, h_parking_km: float) -> bool:
    """Return whether a lower orbit would only look better because waiting there is free."""
    return not instance.satellite.drag_area_m2 and h_parking_km <= _THIN_AIR_KM


def _on_drag(instance: Instance, h_parking_km: float, years: float) -> Iterator[Notice]:
    a_year = station_keeping_m_s(instance, h_parking_km, _USUAL_KG_PER_M2)
    is_notable = a_year * years > _NOTABLE_M_S or (h_parking_km <= _DRAG_KM and years > _LONG_YEARS)
    if not instance.satellite.drag_area_m2 and (is_notable or h_parking_km < _DRAG_KM):
        kilograms = float(f"{keeping_kg(instance, a_year * years):.2g}")
        yield Notice(
            "drag",
            f"Spares wait about {years:.1f} years at {h_parking_km:g} km, and drag is not counted. A typical "
            f"satellite would spend {a_year * years:,.0f} m/s there, or {kilograms:,g} kg "
            "of propellant. Set satellite.drag_area_m2 and limits.propellant_kg.",
        )


def _on_parking(instance: Instance, design: Design, years_parked: float) -> Iterator[Notice]:
    way, year = route(instance, design["h_parking_km"]), instance.problem.weeks_per_year
    if way.transfer_weeks > year:
        yield Notice(
            "slow_transfer",
            f"The transfer from parking takes {way.transfer_weeks / year:.1f} years, and spares age on the way only as "
            "satellite.spare_ageing says. Check the thrust, or park higher.",
        )
    if (wait := way.revolution_weeks / design["n_parking"] / year) > 1:
        lower = "" if is_low_without_drag(instance, design["h_parking_km"]) else " or lower"
        yield Notice(
            "slow_drift",
            f"The drift is slow: a plane waits up to {wait:,.1f} years for a parking orbit to line up, and spares age "
            f"meanwhile only as satellite.spare_ageing says. Use more{lower} parking orbits, or see whether the "
            f"direct strategy is feasible in `compare`.",
        )
    yield from _on_drag(instance, design["h_parking_km"], years_parked)
    if design["h_parking_km"] > BELTS_KM:
        yield Notice(
            "radiation_belts",
            f"At {design['h_parking_km']:,g} km, the parking orbits are in the radiation belts, which start near "
            f"{BELTS_KM:,} km. The model ignores the dose that waiting spares take. Lower search.h_parking_km.",
        )
    drag = way.station_keeping_m_s * years_parked
    speed, propellant = way.delta_v_m_s + drag, way.propellant_kg + keeping_kg(instance, drag)
    if propellant > instance.satellite.dry_mass_kg / 5:
        yield Notice(
            "propellant",
            f"The transfer{' with the wait' if drag else ''} takes {speed:,.0f} m/s and {propellant:,.1f} kg of "
            f"propellant, over a fifth of the dry mass of {instance.satellite.dry_mass_kg:g} kg. If the tanks hold "
            "less, set limits.propellant_kg.",
        )
