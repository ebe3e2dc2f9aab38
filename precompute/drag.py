"""What it takes to hold a circular orbit against the air."""

import math
from functools import cache
from pathlib import Path

import numpy as np

from orbitspares.precompute.columns import Array


@cache
def _table() -> Array:
    return np.genfromtxt(Path(__file__).with_name("density.csv"), delimiter=",", names=True, skip_header=1)


def density(altitude_km: float, solar_activity: str) -> float:
    """Return the air's mean density in kg/m³. It falls exponentially between the table's rows, and past its last.

    >>> f"{density(400, 'medium'):.1e}"
    '3.8e-12'
    """
    altitudes, logs = _table()["km"], np.log(_table()[solar_activity])
    beyond = max(altitude_km - altitudes[-1], 0) * (logs[-1] - logs[-2]) / (altitudes[-1] - altitudes[-2])
    return math.exp(np.interp(altitude_km, altitudes, logs) + beyond)


def deceleration(altitude_km: float, speed_km_s: float, solar_activity: str, kg_per_m2: float) -> float:
    """Return ½ ρ v² C_d A / m, in m/s². `kg_per_m2` is m / (C_d A)."""
    return density(altitude_km, solar_activity) * (1000 * speed_km_s) ** 2 / 2 / kg_per_m2
