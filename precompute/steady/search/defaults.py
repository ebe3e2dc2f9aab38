"""The range of each variable that an instance leaves out."""

import math

from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Instance
from orbitspares.instances.sections import Launcher
from orbitspares.instances.steady import STEADY
from orbitspares.precompute.altitudes import within_reach
from orbitspares.precompute.orbits import route
from orbitspares.precompute.requirements import least_miss
from orbitspares.precompute.steady.launches import delayed
from orbitspares.precompute.steady.requirements import requirements


def default_ranges(instance: Instance, strategy: str) -> dict[str, Range]:
    """Return ranges that scale with the shell's altitude, its failure rate and its launchers."""
    primary, auxiliary = delayed(instance, instance.primary), delayed(instance, instance.auxiliary)
    # Enough to cover a very late auxiliary launch, and two years of a plane's failures.
    late = instance.plane_rate * (auxiliary.processing + 7 * auxiliary.mean_wait)
    r2 = max(10, math.ceil(late + 3 * math.sqrt(late)))
    r1 = max(20, math.ceil(2 * instance.plane_rate * instance.problem.weeks_per_year))
    lowest_r1, lowest_r2, k_r = 0, -2, min(primary.capacity, 500)
    if instance.is_extended:
        # Where only an availability is asked for, a plane may do with no spare of its own.
        lowest_r1 = 0 if instance.service.plane_fill_rate or instance.service.system_fill_rate else -1
        lowest_r2 = -min(instance.constellation.satellites_per_plane, 4)
        r2 = max(r2, _enough(instance.plane_rate * _late(instance, auxiliary)))
        if strategy != "direct":
            r1, k_r = (max(*both) for both in zip((r1, k_r), _for_the_slowest_supply(instance), strict=True))
    if strategy == "dual":
        r1, r2 = min(r1, 200), min(r2, 80)  # within the limit on reorder pairs

    def whole(name: str, low: int, high: int) -> Range:
        return Range(tuple(range(low, min(high, int(STEADY.variables[name].high)) + 1)))

    return {
        "n_parking": whole("n_parking", 1, 20),
        "h_parking_km": within_reach(instance),
        "r1": whole("r1", lowest_r1, r1),
        "r2": whole("r2", lowest_r2, r2),
        "q1": whole("q1", 1, primary.capacity),
        "q2": whole("q2", 1, auxiliary.capacity),
        "k_r": whole("k_r", 0, k_r),
        "k_q": whole("k_q", 1, primary.capacity),
        "alpha_w": Range((1.0,)),
    }


def _for_the_slowest_supply(instance: Instance) -> tuple[int, int]:
    """Return the R1 and the k_R that the fewest orbits and the smallest batch need, at the lowest altitude."""
    search, shell = instance.search, instance.constellation
    orbits, batch = (given.values[0] if given else 1 for given in (search.n_parking, search.q1))
    lowest = (search.h_parking_km or within_reach(instance)).values[0]
    way = route(instance, min(lowest, shell.altitude_km - 1))
    sector = min(shell.planes, math.ceil(shell.planes / orbits / shell.spread))
    return (
        _enough(instance.plane_rate * (way.transfer_weeks + way.revolution_weeks / orbits)),
        _enough(instance.plane_rate * sector / batch * _late(instance, delayed(instance, instance.primary))),
    )


def _late(instance: Instance, launcher: Launcher) -> float:
    """Return a lead time that is exceeded less often than any requirement may be missed."""
    miss = least_miss(requirements(instance))
    return launcher.processing + launcher.mean_wait * (1 - math.log(min(max(miss, 1e-6), 0.02)))


def _enough(mean_demand: float) -> int:
    return math.ceil(mean_demand + 4 * math.sqrt(mean_demand))
