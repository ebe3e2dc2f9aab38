"""The planes that start alike. The equations take each such group once."""

import math
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orbitspares.instances.schema import Instance, life_of
from orbitspares.precompute.lifecycle.fleet import StartingFleet

_ALIKE = 0.08  # planes that differ by about this share in their mean failures may count as one group


class Group(NamedTuple):
    """Some planes at time 0, before a plan adds its own spares."""

    planes: int
    net: int = 0  # the spares of each, less its empty slots
    ages: tuple[float, ...] = ()  # the oldest first. It is empty if all are as good as new.
    booked: tuple[tuple[int, float], ...] = ()  # the satellites and the weeks of each booked launch

    @property
    def position(self) -> int:
        """The net stock, with what is booked."""
        return self.net + sum(satellites for satellites, _ in self.booked)


@lru_cache(maxsize=16)
def plane_groups(instance: Instance) -> tuple[Group, ...]:
    """Return the groups, in the order of their first planes. A new shell is one group."""
    shell, life = instance.constellation, life_of(instance)
    if not instance.is_from_today:
        return (Group(shell.planes),)
    alike, bookings = defaultdict(list), StartingFleet.of(instance).booked
    for plane, own in enumerate(instance.flying.ages):
        booked = tuple(sorted((each.satellites, each.weeks) for each in bookings if each.plane == plane))
        ages, wear = np.array(own), None
        if len(life.rates) != 1 and ages.any():
            failures = -np.expm1(life.hazard_at(ages) - life.hazard_at(ages + instance.years)).sum()
            wear = round(math.log(max(failures, 1e-9)) / _ALIKE)
        alike[len(own) - shell.satellites_per_plane, booked, wear].append(ages)
    return tuple(
        Group(len(own), net, () if wear is None else tuple(np.mean(own, axis=0).tolist()), booked)
        for (net, booked, wear), own in alike.items()
    )
