"""Seeded random shells, for the checks that need many instances."""

import math
import random

from orbitspares import load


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
