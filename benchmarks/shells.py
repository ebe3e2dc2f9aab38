"""Seeded random shells, for the checks that need many instances."""

import math
import random
from datetime import date, timedelta
from pathlib import Path

from orbitspares import Workers, load, simulate
from orbitspares.precompute.horizon import stated_requirements

TODAY = date(2026, 1, 1)


def random_shell(seed):
    """Return a shell of 3 to 48 planes, a star one time in three, with launchers and prices of every balance."""
    draw = random.Random(seed)

    def between(low, high):
        return round(math.exp(draw.uniform(math.log(low), math.log(high))), 3)

    is_star, capacity, small = draw.random() < 1 / 3, draw.randint(8, 40), draw.choice([1, 2, 2, 3, 4])
    price = between(25, 100)
    return load(
        {
            "name": f"Random shell {seed}",
            "constellation": {
                "planes": round(between(3, 48)),
                "satellites_per_plane": round(between(8, 60)),
                "altitude_km": draw.randrange(600, 1400, 10),
                "inclination_deg": draw.uniform(78, 88) if is_star else draw.uniform(30, 72),
                "pattern": "star" if is_star else "delta",
            },
            "satellite": {
                "failures_per_year": between(0.03, 0.25),
                "dry_mass_kg": (mass := between(100, 800)),
                "isp_s": between(1200, 2500),
                "thrust_mn": mass * between(0.07, 0.25),
            },
            "costs": {
                "satellite_musd": between(0.4, 8),
                "holding_musd_per_year": between(0.08, 1),
                "fuel_musd_per_kg": 0.005,
            },
            "primary": {
                "launch_musd": price,
                "capacity": capacity,
                "processing_weeks": between(3, 26),
                "mean_wait_weeks": between(1, 12),
            },
            "auxiliary": {
                "launch_musd": price / capacity * small * between(1, 4),
                "capacity": small,
                "processing_weeks": between(1, 10),
                "mean_wait_weeks": between(1, 6),
            },
            "service": {
                "plane_fill_rate": draw.choice([0.95, 0.98, 0.99]),
                "parking_fill_rate": draw.choice([0.95, 0.98, 0.99]),
            },
        }
    )


def reliable_shell(seed):
    """Return a shell as they are flown: few failures, a design life, spares that age, and launches that are lost.

    One in six is high and chemical, and one in three is a near-polar star.
    """
    draw = random.Random(f"reliable {seed}")

    def between(low, high):
        return round(math.exp(draw.uniform(math.log(low), math.log(high))), 4)

    kind = draw.choice(["high", "star", "star", "delta", "delta", "delta"])
    is_high, is_star = kind == "high", kind == "star"
    capacity, small = draw.randint(2, 4) if is_high else draw.randint(8, 40), draw.choice([1, 1, 2, 2, 4])
    price, mass = between(40, 120), between(500, 2000) if is_high else between(50, 800)
    satellite_musd = between(20, 80) if is_high else between(0.5, 25)
    is_chemical = is_high or draw.random() < 0.25
    thruster = {"isp_s": between(1200, 2500), "thrust_mn": mass * between(0.05, 0.25)}

    def lost():
        success = draw.choice([1, 0.99, 0.98, 0.95])
        return {"success_rate": success, "stand_down_weeks": between(4, 26)} if success < 1 else {}

    service = draw.choice(["plane_availability", "plane_availability", "slot_availability", "plane_fill_rate"])
    levels = {"plane_availability": [0.98, 0.99], "slot_availability": [0.995, 0.999], "plane_fill_rate": [0.95, 0.98]}
    return load(
        {
            "name": f"Reliable shell {seed}",
            "problem": {"model": "extended", "strategy": "any"},
            "constellation": {
                "planes": draw.randint(3, 6) if is_high else round(between(4, 40)),
                "satellites_per_plane": draw.randint(4, 10) if is_high else round(between(5, 50)),
                "altitude_km": draw.randrange(8000, 24000, 100) if is_high else draw.randrange(550, 1400, 10),
                "inclination_deg": draw.uniform(84, 98) if is_star else draw.uniform(30, 72),
                "pattern": "star" if is_star else "delta",
            },
            "satellite": {
                "failures_per_year": between(0.002, 0.03),
                "design_life_years": draw.randint(10, 15) if is_high else draw.randint(5, 15),
                "dead_on_arrival": draw.choice([0, 0.005, 0.01, 0.03]),
                "spare_ageing": draw.choice([0.1, 0.3, 0.5, 0.7, 1]),
                "dry_mass_kg": mass,
                **({"isp_s": between(215, 310), "transfer": "hohmann"} if is_chemical else thruster),
            },
            "costs": {
                "satellite_musd": satellite_musd,
                "holding_musd_per_year": satellite_musd * between(0.02, 0.2),
                "fuel_musd_per_kg": 0.005,
                "hold_in_transit": True,
            },
            "primary": {
                "launch_musd": price,
                "capacity": capacity,
                "processing_weeks": between(8, 60),
                "mean_wait_weeks": between(2, 20),
                **lost(),
            },
            "auxiliary": {
                "launch_musd": price / capacity * small * between(1.2, 5),
                "capacity": small,
                "processing_weeks": between(4, 50),
                "mean_wait_weeks": between(2, 16),
                **lost(),
            },
            "service": {service: draw.choice(levels[service])},
        }
    )


def random_life_cycle(seed):
    """Return one generation of a reliable shell, with any law of failure, any ground and any requirement."""
    shell, draw = reliable_shell(seed), random.Random(f"life cycle {seed}")
    years, rate = int(shell.satellite.design_life_years), shell.satellite.failures_per_year
    law = draw.choice(["constant", "constant", "weibull", "weibull", "by age"])
    satellite = {}
    if law == "weibull":  # with as many failures in the life as the constant rate gives
        shape = draw.choice([0.5, 0.8, 1.5, 2, 3])
        satellite = {"weibull_shape": shape, "weibull_scale_years": years / (rate * years) ** (1 / shape)}
    elif law == "by age":
        satellite = {"failures_by_age": [2 * rate, rate / 2, rate / 2, rate, 1.5 * rate]}
    price = shell.costs.satellite_musd
    rebuilding = draw.choice(
        [
            {},
            {"can_rebuild": False},
            *[{"rebuild_musd": price * draw.uniform(1, 3), "rebuild_weeks": draw.uniform(26, 130)}] * 2,
        ]
    )
    changes = {
        "lifecycle": {"years": years, "discount_rate": draw.choice([0, 0.04, 0.08, 0.12])},
        "satellite": satellite,
        "ground": {"holding_musd_per_year": price * draw.uniform(0, 0.03), **rebuilding},
        "costs.holding_musd_per_year": price * draw.uniform(0.005, 0.06),
    }
    if draw.random() < 0.25:
        least = shell.slots - draw.choice([0, 0, 1, math.ceil(shell.slots / 100)])
        dropped = dict.fromkeys(("plane_fill_rate", "plane_availability", "slot_availability"))
        changes["service"] = dropped | {"min_working": least, "constellation_availability": draw.choice([0.9, 0.95])}
    return load(shell, changes)


def any_life_cycle(seed):
    """Return a random life cycle. With an odd seed, its parking orbits drift fast."""
    return drifting_life_cycle(seed) if seed % 2 else random_life_cycle(seed)


def drifting_life_cycle(seed):
    """Return one of those at a height and an inclination where parking orbits drift fast. Half have drag."""
    shell, draw = random_life_cycle(f"drifting {seed}"), random.Random(f"drift {seed}")
    altitude = shell.constellation.altitude_km
    changes = {
        "name": f"Drifting shell {seed}",
        "constellation.inclination_deg": draw.uniform(30, 65),
        "constellation.pattern": "delta",
        "constellation.altitude_km": altitude if altitude < 2000 else draw.randrange(700, 1400, 10),
    }
    if draw.random() < 0.5:
        mass = shell.satellite.dry_mass_kg
        changes["satellite.drag_area_m2"] = mass / draw.uniform(40, 120)
        changes["limits.propellant_kg"] = mass * (0.3 if shell.satellite.transfer == "hohmann" else 0.06)
    return load(shell, changes)


def fleet_in_flight(seed, folder):
    """Return one of those shells some years on, and write its roster in a folder.

    One in three is small, and one in three is old: its satellites wear out within the years that are planned.
    """
    shell, draw = any_life_cycle(seed + 10_000), random.Random(f"in flight {seed}")
    planes, slots = shell.constellation.planes, shell.constellation.satellites_per_plane
    if draw.random() < 1 / 3:
        planes, slots = draw.randint(1, 4), draw.randint(3, 12)
    years, age = draw.randint(4, 12), draw.uniform(1, 8)
    satellite, spread = {"design_life_years": None}, draw.choice([0.1, 0.3])
    if draw.random() < 1 / 3:
        planes, slots, age, spread = min(planes, 8), min(slots, 24), draw.uniform(8, 18), draw.choice([0.1, 0.4, 0.9])
        law = {"weibull_shape": draw.uniform(2, 5), "weibull_scale_years": (age + years) * draw.uniform(0.9, 1.8)}
        satellite |= law | {"failures_by_age": None}

    def in_a_plane():
        first, count = age * (1 - spread * draw.random() / 2), slots + draw.choice([-1, 0, 0, 1, 1, 1, 1, 2, 2, 3])
        return [first * draw.choice([1, 1 - spread * draw.random()]) for _ in range(count)]

    roster = write_roster(Path(folder) / f"fleet-{seed}.csv", [in_a_plane() for _ in range(planes)])
    load_of, lead = shell.auxiliary.capacity, shell.auxiliary.processing_weeks
    booked = [
        {"plane": draw.randint(1, planes), "satellites": draw.randint(1, load_of), "weeks": draw.uniform(0, 2 * lead)}
        for _ in range(draw.choice([0, 0, 1, 2, 3]))
    ]
    stocks = {"roster": roster, "ground": draw.choice([0, 1, 2, 4, planes]), "booked": booked}
    stocks["build_weeks"] = shell.ground.rebuild_weeks or draw.choice([0, 26, 52, 104])
    if seed % 2 and draw.random() < 0.5:
        orbits, most = draw.randint(1, min(planes, 6)), draw.choice([2, 4, 8])
        stocks["parked"] = [draw.randint(0 if orbit else 1, most) for orbit in range(orbits)]
        stocks["parking_km"] = draw.randrange(450, int(shell.constellation.altitude_km) - 50, 10)
    changes = {
        "name": f"Fleet {seed}",
        "lifecycle": {"years": years, "start_date": TODAY},
        "constellation": {"planes": planes, "satellites_per_plane": slots},
        "satellite": satellite,
        "limits.propellant_kg": None,
        "today": stocks,
    }
    if shell.service.min_working:
        changes["service.min_working"] = planes * slots - min(shell.slots - shell.service.min_working, planes)
    return _from_a_year_that_can_be_met(load(shell, changes))


def _from_a_year_that_can_be_met(fleet):
    """Require the service from the year on in which a generous plan keeps it with room. Plan on until there is one."""
    generous = {"ground_spares": 3 * fleet.slots + 50, "last_order_year": fleet.years, "r2": 8, "q2": 1}
    need, years = stated_requirements(fleet)[0], simulate(fleet, generous, runs=2000, workers=Workers(1))["years"]
    short = [each["year"] for each in years if 1 - each["simulated"][need.column]["mean"] > 0.6 * need.allowance]
    if fleet.years in short:
        return _from_a_year_that_can_be_met(load(fleet, {"lifecycle.years": fleet.years + 2}))
    return load(fleet, {"service.from_year": max(short, default=0) + 1})


def write_roster(path, ages_by_plane):
    """Write the roster of satellites that have these ages today, and return its path as text."""
    ages = [(plane, age) for plane, own in enumerate(ages_by_plane, 1) for age in own]
    rows = (f"S{at},{TODAY - timedelta(days=round(365.25 * age))},{plane}" for at, (plane, age) in enumerate(ages))
    path.write_text("\n".join(["name,launched,plane", *rows]))
    return str(path)
