"""What a life cycle starts from: the satellites that exist at time 0, and those that are on their way."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.today import plane_number


class Cohort(NamedTuple):
    """Satellites of one age in one place. New ones reach orbit at time 0, so some of them may prove dead."""

    satellites: int
    age_years: float = 0.0
    is_new: bool = False

    def with_satellites(self, satellites: int) -> "Cohort":
        """Return so many satellites like these."""
        return self._replace(satellites=satellites)


class Booking(NamedTuple):
    """An auxiliary launch that is paid for. It comes after so many weeks and the launcher's random wait."""

    plane: int  # from 0
    satellites: int
    weeks: float


@dataclass(frozen=True)
class StartingFleet:
    """The fleet at time 0, to which a plan adds its own spares."""

    planes: tuple[tuple[Cohort, ...], ...]  # a plane's oldest satellites fill its slots, and the rest are its spares
    parked: tuple[tuple[Cohort, ...], ...] = ()  # in the first few of a plan's parking orbits
    ground: int = 0
    booked: tuple[Booking, ...] = ()
    build_weeks: float = 0.0  # until a plan's ground spares are ready

    @classmethod
    def of(cls, instance: Instance) -> "StartingFleet":
        """Return today's fleet, or else a new shell's day one, on which every slot has a new satellite."""
        shell, today = instance.constellation, instance.today
        if not instance.is_from_today:
            return cls(((Cohort(shell.satellites_per_plane, is_new=True),),) * shell.planes)
        is_ageless = len(life_of(instance).rates) == 1
        ages = [(0.0,) * len(own) if is_ageless else own for own in instance.flying.ages]
        booked = [(plane_number(instance.flying, each.plane) or 0, each) for each in today.booked]
        return cls(
            planes=tuple(tuple(Cohort(count, age) for age, count in Counter(own).items()) for own in ages),
            parked=tuple((Cohort(count, parked_age(instance)),) for count in today.parked),
            ground=today.ground,
            booked=tuple(Booking(plane, each.satellites, each.weeks) for plane, each in booked),
            build_weeks=instance.build_weeks,
        )


def parked_age(instance: Instance) -> float:
    """Return the age of the spares that are parked at time 0. Today, that is the median of those in the planes."""
    ages = instance.flying.every_age
    return float(np.median(ages)) if len(ages) else instance.today.age_years or 0.0
