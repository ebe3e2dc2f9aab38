"""The plans with parking orbits that the equations cover. They are too far off on the others."""

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.requirements import failures_in_a_life
from orbitspares.precompute.orbits import route

MAX_FAILURES = 5000  # in a life. The transforms grow with them.
# In a life. With fewer, a plane's requests keep meeting the same orbit. So the search leaves such orbits out.
ENOUGH_REVOLUTIONS = 2


def are_pools_too_large(instance: Instance) -> bool:
    """Return whether the life has more failures than these equations take."""
    return failures_in_a_life(instance) > MAX_FAILURES


def revolutions(instance: Instance, h_parking_km: float) -> float:
    """Return how often an orbit drifts round all planes in the life."""
    return instance.years * instance.problem.weeks_per_year / route(instance, h_parking_km).revolution_weeks


def refills_in_turn(parked_spares: Array | int, k_r: Array | int) -> Array:
    """Return whether the orbits order at different times. With k_r near day one's stock, they all order at once."""
    return np.asarray((2 * k_r <= parked_spares) & (k_r + 2 <= parked_spares))


def pool_not_covered(instance: Instance, design: Design) -> str | None:
    """Say why the equations do not cover a plan with parking orbits, if they do not."""
    covers = "the life cycle's equations cover"
    if are_pools_too_large(instance):
        return f"n_parking: {covers} parking orbits only for up to {MAX_FAILURES:,} failures in a life"
    if revolutions(instance, design["h_parking_km"]) < 1 and not instance.today.parked:
        return f"h_parking_km: {covers} only orbits that drift round all planes within the life"
    if design.get("last_build_year"):
        return f"ground_reorder: {covers} building ahead only without parking orbits"
    if design.get("q2") and (design.get("k_q") or (design["r2"], design["q2"]) != (design["r1"], 1)):
        return f"q2: {covers} both channels only with q2 = 1, r2 = r1 and no refills"
    if instance.is_from_today:
        has_spares = design.get("k_q") or sum(instance.today.parked)
        return None if has_spares else f"k_q: {covers} only orbits that have a spare, or get one"
    if design["r1"] >= design["plane_spares"]:
        return f"r1: {covers} only r1 below plane_spares, with no transfer on day one"
    if design.get("k_q") and not refills_in_turn(design["parked_spares"], design["k_r"]):
        return f"k_r: {covers} only k_r up to half of parked_spares, and at least 2 below it"
    if not design["parked_spares"]:
        return f"parked_spares: {covers} only orbits that start with a spare"
    return None
