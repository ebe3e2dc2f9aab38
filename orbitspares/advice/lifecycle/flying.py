"""Where a plan keeps the life cycle's rules, but an operator might still not be able to fly it."""

from collections.abc import Iterator

from orbitspares.advice.notices import Notice
from orbitspares.instances.derived import main_launcher
from orbitspares.instances.schema import Instance
from orbitspares.instances.unchecked import is_polar
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.altitudes import within_reach
from orbitspares.precompute.orbits import route

_LONG_DRIFT_YEARS = 2


def on_day_one(instance: Instance, design: Design) -> Iterator[Notice]:
    """Warn if day one counts on launches that serve several planes, where satellites cannot drift between them."""
    if instance.is_from_today or not instance.shares_launches:
        return
    shell, seats = instance.constellation, main_launcher(instance).capacity
    in_a_plane = shell.satellites_per_plane + design["plane_spares"]
    shared, apart = -(-shell.planes * in_a_plane // seats), shell.planes * -(-in_a_plane // seats)
    if apart > shared and _years_to_the_next_plane(instance) > _LONG_DRIFT_YEARS:
        yield Notice(
            "shared_launches",
            f"Day one shares {shared} launches among the planes, but here a satellite cannot drift to the next plane "
            f"within {_LONG_DRIFT_YEARS} years. One plane at a time takes {apart}. To plan for that, set "
            "lifecycle.share_launches = false.",
        )


def _years_to_the_next_plane(instance: Instance) -> float:
    shell, altitudes = instance.constellation, within_reach(instance).values
    if is_polar(shell.inclination_deg) or not altitudes:
        return float("inf")
    gap = shell.spread / shell.planes
    return route(instance, altitudes[0]).revolution_weeks * gap / instance.problem.weeks_per_year
