"""Warnings on the file, the orbits and the transfer, which hold on any horizon and which no simulation settles."""

from collections.abc import Iterator

from orbitspares.advice.notices import Notice, notices
from orbitspares.instances.derived import strategies
from orbitspares.instances.schema import Instance
from orbitspares.instances.unchecked import is_polar
from orbitspares.instances.vocabulary import Design, strategy_of
from orbitspares.precompute.orbits import route

_MOST_JET_WATTS_PER_KG = 50  # Starlink's 170 mN at 2500 s on 790 kg is 2.6
_ACCELERATIONS = (1e-6, 2.0)  # m/s²
_DRAG_KM = 400
BELTS_KM = 1000


def is_parked(instance: Instance, design: Design | None) -> bool:
    """Return whether a design has parking orbits, or else whether the instance allows them."""
    return ((strategy_of(design),) if design else strategies(instance)) != ("direct",)


def on_hardware(instance: Instance, design: Design | None) -> Iterator[Notice]:
    """Yield the warnings on an instance, and on its design if it has one."""
    yield from notices("input", instance.origin.notes)
    if instance.strategy == "any" and is_polar(instance.constellation.inclination_deg):
        yield Notice(
            "polar",
            "At 90 degrees no orbit drifts, so parking orbits are of no use, and only the direct strategy is left.",
        )
    if is_parked(instance, design):
        yield from _on_thrust(instance)
        yield from _on_parking(instance, design) if design else ()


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


def _on_parking(instance: Instance, design: Design) -> Iterator[Notice]:
    way, year = route(instance, design["h_parking_km"]), instance.problem.weeks_per_year
    if way.transfer_weeks > year:
        yield Notice(
            "slow_transfer",
            f"The transfer from parking takes {way.transfer_weeks / year:.1f} years, and spares age on the way only as "
            "satellite.spare_ageing says. Check the thrust, or park higher.",
        )
    if (wait := way.revolution_weeks / design["n_parking"] / year) > 1:
        yield Notice(
            "slow_drift",
            f"The drift is slow: a plane waits up to {wait:,.1f} years for a parking orbit to line up, and spares age "
            "meanwhile only as satellite.spare_ageing says. Use more or lower parking orbits, or see whether the "
            "direct strategy is feasible in `compare`.",
        )
    if design["h_parking_km"] < _DRAG_KM:
        yield Notice(
            "drag",
            f"At {design['h_parking_km']:g} km, drag pulls parked spares down, and the model ignores it. Add the "
            f"station-keeping to costs.holding_musd_per_year, or start search.h_parking_km at {_DRAG_KM}.",
        )
    if design["h_parking_km"] > BELTS_KM:
        yield Notice(
            "radiation_belts",
            f"At {design['h_parking_km']:,g} km, the parking orbits are in the radiation belts, which start near "
            f"{BELTS_KM:,} km. The model ignores the dose that waiting spares take. Lower search.h_parking_km.",
        )
    if way.propellant_kg > instance.satellite.dry_mass_kg / 5:
        yield Notice(
            "propellant",
            f"The transfer takes {way.delta_v_m_s:,.0f} m/s and {way.propellant_kg:,.1f} kg of propellant, over a "
            f"fifth of the dry mass of {instance.satellite.dry_mass_kg:g} kg. If the tanks hold less, set "
            "limits.propellant_kg.",
        )
