"""An instance and a fleet: the sections of a file together, and what follows directly from them."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from orbitspares.instances.lifecycle import FROM_TODAY, LIFECYCLE
from orbitspares.instances.lives import Life, rate_not_exceeded
from orbitspares.instances.sections import (
    NO_LAUNCHER,
    Constellation,
    Costs,
    Format,
    Ground,
    Keys,
    Launcher,
    LifeCycle,
    Limits,
    Name,
    Next,
    ProblemKeys,
    Satellite,
    Search,
    Service,
    Today,
    Valuation,
)
from orbitspares.instances.steady import STEADY
from orbitspares.instances.values import read_name
from orbitspares.instances.vocabulary import Vocabulary


@dataclass(frozen=True)
class Origin:
    """Where an instance came from."""

    label: str = "instance"  # what messages call it
    files: tuple[Path, ...] = ()  # no output may overwrite these
    notes: tuple[str, ...] = ()
    folder: Path = Path()  # its own paths are relative to this


@dataclass(frozen=True)
class Flying:
    """The satellites that work today, spares too."""

    labels: tuple[int | str, ...] = ()  # of the planes
    ages: tuple[tuple[float, ...], ...] = ()  # in each plane, the oldest first
    notes: tuple[str, ...] = ()  # on how the roster was read

    @cached_property
    def every_age(self) -> NDArray[np.float64]:
        """The ages of all planes together."""
        return np.array([age for plane in self.ages for age in plane])

    @property
    def oldest(self) -> float:
        """The highest age, or 0 if nothing flies."""
        return float(self.every_age.max(initial=0))


class Document(Keys):
    """What instance files and fleet files share."""

    format: Format
    name: Name = ""
    limits: Limits = Limits()
    origin: Origin = Field(default=Origin(), exclude=True, repr=False)

    @property
    def title(self) -> str:
        """The name, or the file's when there is none."""
        return self.name or read_name(Path(self.origin.label).name[:300])

    @property
    def ceilings(self) -> dict[str, float]:
        """The limits that are set, by metric."""
        return {metric: value for metric, value in self.limits if value is not None}


class Instance(Document):
    """One constellation shell, its prices, its requirements and the space to search. Make one with `load`."""

    problem: ProblemKeys = ProblemKeys()
    constellation: Constellation
    satellite: Satellite
    costs: Costs
    primary: Launcher = NO_LAUNCHER
    auxiliary: Launcher = NO_LAUNCHER
    service: Service = Service()
    search: Search = Search()
    valuation: Valuation = Valuation()
    lifecycle: LifeCycle = LifeCycle(years=1)  # it counts only if the file has it: see `is_life_cycle`
    ground: Ground = Ground()
    today: Today = Today()
    next: Next = Next()
    flying: Flying = Field(default=Flying(), exclude=True, repr=False)  # as [today] gives it
    # If the file lists several launchers: an ordinary instance for each pair. The sections above are the first pair's.
    pairs: tuple["Instance", ...] = Field(default=(), exclude=True, repr=False)

    @property
    def shells(self) -> tuple["Instance", ...]:
        """Itself alone, so that it can stand where a fleet can."""
        return (self,)

    @property
    def strategy(self) -> str:
        """One of dual, indirect, direct and any. The steady state's valuation prices the second of two channels."""
        return "dual" if self.is_valuation and not self.is_life_cycle else self.problem.strategy

    @property
    def is_life_cycle(self) -> bool:
        """Whether the plan has an end. If not, it is for the steady state: a shell that is renewed for ever."""
        return "lifecycle" in self.model_fields_set

    @property
    def is_from_today(self) -> bool:
        """Whether a life cycle starts from a fleet in flight, and not from a new shell's day one."""
        return "today" in self.model_fields_set

    @property
    def required_years(self) -> range:
        """The years of a life cycle, from 1, in which the service must hold."""
        return range(self.service.from_year, self.years + 1)

    @property
    def build_weeks(self) -> float:
        """The time until a plan's ground spares are ready. A new shell has them on day one."""
        if not self.is_from_today:
            return 0.0
        return self.ground.rebuild_weeks if self.today.build_weeks is None else self.today.build_weeks

    @property
    def deployment(self) -> float:
        """The years over which the launches of day one are spread. Today's fleet is in orbit already."""
        return 0.0 if self.is_from_today else self.lifecycle.deployment_years

    @property
    def shares_launches(self) -> bool:
        """Whether a launch of a life cycle's day one may serve several planes."""
        is_asked = self.lifecycle.share_launches
        return self.satellite.has_thruster if is_asked is None else is_asked

    @property
    def years(self) -> int:
        """The length of a life cycle, or 0 in the steady state."""
        return self.lifecycle.years if self.is_life_cycle else 0

    @property
    def slots(self) -> int:
        """The satellites that work in a full shell."""
        return self.constellation.planes * self.constellation.satellites_per_plane

    @property
    def rebuild_musd(self) -> float:
        """The price of a satellite that is built after day one."""
        return self.costs.satellite_musd if self.ground.rebuild_musd is None else self.ground.rebuild_musd

    @property
    def is_extended(self) -> bool:
        """Whether it takes the extended equations, and not the paper's."""
        return self.problem.model == "extended"

    @property
    def is_valuation(self) -> bool:
        """Whether this is P_VA."""
        return self.problem.kind == "valuation"

    @property
    def failures_per_year(self) -> float:
        """The failures of the whole shell, in the steady state."""
        return self.slots * self._slot_rate

    @property
    def plane_rate(self) -> float:
        """λ_plane, in failures a week."""
        return self.constellation.satellites_per_plane * self._slot_rate / self.problem.weeks_per_year

    @property
    def _slot_rate(self) -> float:
        if self.satellite.failures_per_year and not self.satellite.dead_on_arrival:
            return self.satellite.failures_per_year  # as below, but the search asks too often for a look-up
        return life_of(self).failures


def life_of(instance: Instance) -> Life:
    """Return the law of a satellite's life. An observed rate is taken at the confidence that the file asks for."""
    return _life(instance.satellite, instance.service.confidence)


@lru_cache(maxsize=64)
def _life(satellite: Satellite, confidence: float) -> Life:
    rate = satellite.failures_per_year
    if satellite.observed_satellite_years:
        rate = rate_not_exceeded(satellite.observed_failures or 0, satellite.observed_satellite_years, confidence)
    return Life(
        (rate,) if rate else satellite.failures_by_age or (),
        satellite.weibull_shape or 1.0,
        satellite.weibull_scale_years or math.inf,
        satellite.design_life_years or math.inf,
        satellite.dead_on_arrival,
    )


class Fleet(Document):
    """Several shells, with limits on their totals. Make one with `load`."""

    shells: tuple[Instance, ...]


def vocabulary_of(instance: Instance | Fleet) -> Vocabulary:
    """Return the names of an instance's horizon."""
    shell = instance.shells[0]
    return FROM_TODAY if shell.is_from_today else LIFECYCLE if shell.is_life_cycle else STEADY


class Manifest(Keys):
    """[fleet]: the shells' instance files."""

    shells: list[str]


class FleetFile(Document):
    """A fleet file, before its shells are read."""

    fleet: Manifest
