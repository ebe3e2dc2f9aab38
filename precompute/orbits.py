"""Circular orbits: J2 drift, and the transfer from a parking orbit to a plane."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from orbitspares.instances.schema import Instance
from orbitspares.precompute.drag import deceleration

MU_KM3_S2 = 398600.4418
EARTH_RADIUS_KM = 6378.137
J2 = 1.08262668e-3
WEEK_S = 604_800
# The metrics that follow from a route alone. With drag, the propellant of the wait comes on top.
TRANSFER = ("delta_v_m_s", "propellant_kg", "transfer_weeks", "station_keeping_m_s")


@dataclass(frozen=True)
class Route:
    """How a batch gets from a parking altitude to a plane."""

    revolution_weeks: float  # a parking orbit drifts once around the planes, 2π / |Ω̇_relative|
    transfer_weeks: float  # t_trans
    propellant_kg: float  # m_fuel, for one satellite
    delta_v_m_s: float
    station_keeping_m_s: float = 0.0  # what a parked satellite spends against drag in a year

    def trip_weeks(self, n_parking: float) -> float:
        """Return the mean time from an order to its arrival from the nearest orbit."""
        return self.transfer_weeks + self.revolution_weeks / n_parking / 2

    def window_weeks(self, n_parking: int, alpha_w: float) -> float:
        """Return t_w = t_trans + α_w · (the time between two alignments)."""
        return self.transfer_weeks + alpha_w * (self.revolution_weeks / n_parking)


NO_ROUTE = Route(0.0, 0.0, 0.0, 0.0)  # of a design without parking orbits


def nodal_drift(altitude_km: float, inclination_deg: float) -> float:
    """Return Ω̇ = −3/2 · n · (R_E / a)² · J2 · cos i, in radians a second.

    >>> round(math.degrees(nodal_drift(800, 98.6)) * 86400, 3)  # sun-synchronous: a turn a year
    0.985
    """
    radius = EARTH_RADIUS_KM + altitude_km
    mean_motion = math.sqrt(MU_KM3_S2 / radius**3)
    return -1.5 * mean_motion * (EARTH_RADIUS_KM / radius) ** 2 * J2 * math.cos(math.radians(inclination_deg))


def hohmann(low_km: float, high_km: float) -> tuple[float, float]:
    """Return Δv in km/s and the time in seconds of a two-impulse transfer between two radii.

    >>> [round(x, 2) for x in hohmann(6678, 42164)]  # to the geostationary radius
    [3.89, 18990.05]
    """
    axis = (low_km + high_km) / 2
    leave = math.sqrt(MU_KM3_S2 / low_km) * (math.sqrt(high_km / axis) - 1)
    arrive = math.sqrt(MU_KM3_S2 / high_km) * (1 - math.sqrt(low_km / axis))
    return leave + arrive, math.pi * math.sqrt(axis**3 / MU_KM3_S2)


def route(instance: Instance, h_parking_km: float) -> Route:
    """Return the drift and the transfer from a parking altitude."""
    shell, satellite = instance.constellation, instance.satellite
    low, high = EARTH_RADIUS_KM + h_parking_km, EARTH_RADIUS_KM + shell.altitude_km
    drift = nodal_drift(h_parking_km, shell.inclination_deg) - nodal_drift(shell.altitude_km, shell.inclination_deg)

    def fuel_kg(delta_v: float) -> float:
        return satellite.dry_mass_kg * math.expm1(delta_v / satellite.exhaust_km_s)

    if satellite.transfer == "hohmann":
        delta_v, seconds = hohmann(low, high)
    else:
        delta_v = math.sqrt(MU_KM3_S2 / low) - math.sqrt(MU_KM3_S2 / high)
        seconds = fuel_kg(delta_v) / (satellite.flow_mg_s * 1e-6)
    keeping = 0.0
    if area := satellite.drag_area_m2:
        keeping = station_keeping_m_s(instance, h_parking_km, satellite.dry_mass_kg / satellite.drag_coefficient / area)
    return Route(2 * math.pi / abs(drift) / WEEK_S, seconds / WEEK_S, fuel_kg(delta_v), 1000 * delta_v, keeping)


def station_keeping_m_s(instance: Instance, altitude_km: float, kg_per_m2: float) -> float:
    """Return the speed that drag takes in a year, from a satellite with this m / (C_d A)."""
    speed, problem = math.sqrt(MU_KM3_S2 / (EARTH_RADIUS_KM + altitude_km)), instance.problem
    return deceleration(altitude_km, speed, problem.solar_activity, kg_per_m2) * problem.weeks_per_year * WEEK_S


def keeping_kg(instance: Instance, m_s: Any) -> Any:
    """Return the propellant that makes up for so much drag. That is the same whatever the tanks still hold."""
    satellite = instance.satellite
    return satellite.dry_mass_kg * m_s / 1000 / satellite.exhaust_km_s if satellite.has_thruster else 0 * m_s


def trip_faults(instance: Instance, n_parking: float, altitudes: Sequence[float]) -> list[str]:
    """Return the fault, if the design life is over before a spare could reach its plane from any of these altitudes."""
    life = instance.satellite.design_life_years
    trip = min(route(instance, altitude).trip_weeks(n_parking) for altitude in altitudes) if life else 0
    if not life or life * instance.problem.weeks_per_year > trip:
        return []
    return [
        f"satellite.design_life_years: {life:g} years is shorter than the trip from parking to a plane, which "
        f'takes {trip:,.1f} weeks. Check the units and the thrust, or set problem.strategy = "direct".'
    ]
