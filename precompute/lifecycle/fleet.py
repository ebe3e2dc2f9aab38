"""What a life cycle starts from: the satellites that exist at time 0, and those that are on their way."""

from dataclasses import dataclass
from typing import NamedTuple

from orbitspares.instances.schema import Instance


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
        """Return a new shell's day one: every slot has a new satellite."""
        shell = instance.constellation
        return cls(((Cohort(shell.satellites_per_plane, is_new=True),),) * shell.planes)
