"""The sections and keys of an instance. Each value is checked here, once."""

import math
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    create_model,
)

from orbitspares.instances.horizons import METRICS, VARIABLES, vocabulary_in
from orbitspares.instances.lives import Life, rate_not_exceeded
from orbitspares.instances.ranges import Range, read_range
from orbitspares.instances.values import (
    read_choice,
    read_name,
    read_number,
    read_rates,
    read_share,
    read_share_within,
    read_switch,
    read_within,
)
from orbitspares.instances.vocabulary import MAX_YEARS, Vocabulary

FORMAT = 1
MAX_PRICE_MUSD = 100_000.0
STANDARD_GRAVITY = 9.80665  # m/s²


def within(low: float, high: float, *, whole: bool = False) -> BeforeValidator:
    """Return the validator of a number between two inclusive limits."""
    return BeforeValidator(lambda value: read_within(value, low, high, whole=whole))


def choice(*options: str) -> BeforeValidator:
    """Return the validator of one word among several."""
    return BeforeValidator(lambda value: read_choice(value, options))


def share_within(low: float, high: float) -> BeforeValidator:
    """Return the validator of a share between two inclusive limits, which may be given as a percentage."""
    return BeforeValidator(lambda value: read_share_within(value, low, high))


def _read_format(value: object) -> int:
    if read_number(value) != FORMAT:
        raise ValueError(f"this release reads format {FORMAT}. For a newer file, upgrade orbitspares.")
    return FORMAT


def _read_range(value: Any, info: ValidationInfo) -> Range:
    return read_range(str(info.field_name), value)


Format = Annotated[int, BeforeValidator(_read_format)]
Name = Annotated[str, BeforeValidator(read_name)]
Money = Annotated[float, within(0, MAX_PRICE_MUSD)]
Share = Annotated[float, BeforeValidator(read_share)]
Switch = Annotated[bool, BeforeValidator(read_switch)]
Weeks = Annotated[float, within(0, 520)]
Days = Annotated[float, within(0, 3640)]
Ceiling = Annotated[float, within(0, 1e12)]
Axis = Annotated[Range, PlainValidator(_read_range), PlainSerializer(Range.written, return_type=Any)]


class Keys(BaseModel):
    """A frozen group of keys that refuses unknown ones."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class ProblemKeys(Keys):
    """[problem]: what to solve."""

    kind: Annotated[str, choice("replenishment", "valuation")] = "replenishment"
    strategy: Annotated[str, choice("dual", "indirect", "direct", "any")] = "dual"
    model: Annotated[str, choice("paper", "extended")] = "paper"
    stock_formula: Annotated[str, choice("unbiased", "published")] = "unbiased"
    solar_activity: Annotated[str, choice("low", "medium", "high")] = "medium"
    weeks_per_year: Annotated[float, within(48, 54)] = 52.0


class Constellation(Keys):
    """[constellation]: one Walker shell. The reader turns a `code` into these keys."""

    planes: Annotated[int, within(1, 1000, whole=True)]
    satellites_per_plane: Annotated[int, within(1, 1000, whole=True)]
    altitude_km: Annotated[float, within(150, 50_000)]
    inclination_deg: Annotated[float, within(0, 180)]
    pattern: Annotated[str, choice("delta", "star")] = "delta"


class Satellite(Keys):
    """[satellite]: how long it lasts, and its propulsion."""

    failures_per_year: Annotated[float, within(1e-6, 10)] | None = None
    failures_by_age: Annotated[tuple[float, ...], BeforeValidator(read_rates)] | None = None
    weibull_shape: Annotated[float, within(0.1, 20)] | None = None
    weibull_scale_years: Annotated[float, within(0.01, 1e12)] | None = None
    observed_failures: Annotated[int, within(0, 1e9, whole=True)] | None = None
    observed_satellite_years: Annotated[float, within(0.01, 1e12)] | None = None
    design_life_years: Annotated[float, within(0.001, 1000)] | None = None
    dead_on_arrival: Annotated[float, share_within(0, 0.5)] = 0.0
    spare_ageing: Annotated[float, share_within(0, 1)] = 0.0
    dry_mass_kg: Annotated[float, within(0.1, 100_000)]
    exhaust_velocity_km_s: Annotated[float, within(0.3, 200)] | None = None
    isp_s: Annotated[float, within(31, 20_000)] | None = None
    mass_flow_mg_s: Annotated[float, within(1e-4, 1e7)] | None = None
    thrust_mn: Annotated[float, within(1e-3, 1e8)] | None = None
    transfer: Annotated[str, choice("low-thrust", "hohmann")] = "low-thrust"
    drag_area_m2: Annotated[float, within(1e-4, 10_000)] | None = None
    drag_coefficient: Annotated[float, within(0.5, 10)] = 2.2

    @property
    def exhaust_km_s(self) -> float:
        """The exhaust velocity, however it was given."""
        return self.exhaust_velocity_km_s or (self.isp_s or 0) * STANDARD_GRAVITY / 1000

    @property
    def flow_mg_s(self) -> float:
        """The mass flow, however it was given."""
        return self.mass_flow_mg_s or (self.thrust_mn or 0) / self.exhaust_km_s


class Costs(Keys):
    """[costs]: the prices other than launches."""

    satellite_musd: Money
    holding_musd_per_year: Money
    fuel_musd_per_kg: Annotated[float, within(0, 100)]
    hold_in_transit: Switch = False


class Launcher(Keys):
    """[primary] or [auxiliary]. Its lead time is a constant plus an exponential wait."""

    name: Name = ""
    launch_musd: Money = 0.0  # required, except where it is a valuation's unknown
    per_satellite_musd: Money | None = None
    capacity: Annotated[int, within(1, 1000, whole=True)]
    processing_weeks: Weeks | None = None
    processing_days: Days | None = None
    mean_wait_weeks: Weeks | None = None
    mean_wait_days: Days | None = None
    success_rate: Annotated[float, share_within(0.5, 1)] = 1.0
    stand_down_weeks: Weeks = 0.0

    @property
    def processing(self) -> float:
        """The constant part of the lead time, in weeks."""
        return self.processing_weeks or (self.processing_days or 0) / 7

    @property
    def mean_wait(self) -> float:
        """The mean of the exponential part, in weeks."""
        return self.mean_wait_weeks or (self.mean_wait_days or 0) / 7

    @property
    def mean_lead(self) -> float:
        """The mean lead time, in weeks."""
        return self.processing + self.mean_wait


NO_LAUNCHER = Launcher(capacity=1)  # stands in where the strategy does without one


class Service(Keys):
    """[service]: the required fill rates and availabilities."""

    plane_fill_rate: Share | None = None
    parking_fill_rate: Share | None = None
    system_fill_rate: Share | None = None
    plane_availability: Share | None = None
    slot_availability: Share | None = None
    min_working: Annotated[int, within(1, 1e6, whole=True)] | None = None
    constellation_availability: Share | None = None
    confidence: Annotated[float, share_within(0.001, 0.999999)] = 0.9


class LifeCycle(Keys):
    """[lifecycle]: one generation."""

    years: Annotated[int, within(1, MAX_YEARS, whole=True)]
    discount_rate: Annotated[float, share_within(0, 0.5)] = 0.0


class Ground(Keys):
    """[ground]: a life cycle's stock on the ground, and what is built after day one."""

    holding_musd_per_year: Money = 0.0
    rebuild_musd: Money | None = None
    rebuild_weeks: Weeks = 0.0
    can_rebuild: Switch = True


class Valuation(Keys):
    """[valuation]: the terms of P_VA."""

    budget_musd: Ceiling | None = None
    same_parking: Switch = False
    min_auxiliary_per_primary: Annotated[float, within(0, 1000)] = 0.0
    max_price_musd: Annotated[float, within(1e-6, MAX_PRICE_MUSD)] = MAX_PRICE_MUSD


# [search] has the range of each variable, and [limits] a ceiling on each metric.
_RANGES: dict[str, Any] = dict.fromkeys(VARIABLES, (Axis | None, None))
_LIMITS: dict[str, Any] = {name: ((Share if each.is_share else Ceiling) | None, None) for name, each in METRICS.items()}
Search: Any = create_model("Search", __base__=Keys, __module__=__name__, **_RANGES)
Limits: Any = create_model("Limits", __base__=Keys, __module__=__name__, **_LIMITS)


@dataclass(frozen=True)
class Origin:
    """Where an instance came from."""

    label: str = "instance"  # what messages call it
    files: tuple[Path, ...] = ()  # no output may overwrite these
    notes: tuple[str, ...] = ()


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
    lifecycle: LifeCycle = LifeCycle(years=1)  # it counts only if the file has it: see `years`
    ground: Ground = Ground()
    # If the file lists several launchers: an ordinary instance for each pair. The sections above are the first pair's.
    pairs: tuple["Instance", ...] = Field(default=(), exclude=True, repr=False)

    @property
    def shells(self) -> tuple["Instance", ...]:
        """Itself alone, so that it can stand where a fleet can."""
        return (self,)

    @property
    def strategy(self) -> str:
        """One of dual, indirect, direct and any. The steady state's valuation prices the second of two channels."""
        return "dual" if self.is_valuation and not self.years else self.problem.strategy

    @property
    def years(self) -> int:
        """Those of a life cycle, or 0 for a shell that is renewed for ever."""
        return self.lifecycle.years if "lifecycle" in self.model_fields_set else 0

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
            return self.satellite.failures_per_year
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
    return vocabulary_in(instance.shells[0].model_fields_set)


class Manifest(Keys):
    """[fleet]: the shells' instance files."""

    shells: list[str]


class FleetFile(Document):
    """A fleet file, before its shells are read."""

    fleet: Manifest
