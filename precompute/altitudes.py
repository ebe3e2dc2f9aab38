"""The parking altitudes to search, where a file names none."""

from orbitspares.instances.ranges import Range, round_step, steps
from orbitspares.instances.schema import Instance
from orbitspares.instances.unchecked import is_polar
from orbitspares.precompute.orbits import route


def within_reach(instance: Instance) -> Range:
    """Return the altitudes whose transfer burns at most half the dry mass. If none does, the highest stands in."""
    every = altitudes(instance.constellation.altitude_km).values
    if is_polar(instance.constellation.inclination_deg) or not instance.satellite.has_thruster:
        return Range(every)
    return Range(tuple(each for each in every if not burns_too_much(instance, each)) or every[-1:])


def burns_too_much(instance: Instance, h_parking_km: float) -> bool:
    """Return whether a transfer needs more propellant than any default range should assume."""
    return route(instance, h_parking_km).propellant_kg > instance.satellite.dry_mass_kg / 2


def altitudes(altitude_km: float) -> Range:
    """Start as high above the drag as leaves room to drift, and stop one round step below the shell."""
    floor = next((low for low in (400.0, 350.0, 300.0, 200.0) if altitude_km - low >= min(150, low / 4)), 100.0)
    if altitude_km < 700:
        floor = min(floor, 350.0)
    step = round_step(altitude_km - floor)
    return Range(steps(floor, altitude_km - step / 2, step))
