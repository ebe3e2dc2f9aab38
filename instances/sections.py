"""The sections of an instance file, and their keys. Each value is checked here, once."""

from datetime import date
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    create_model,
    model_validator,
)

from orbitspares.instances.horizons import METRICS, VARIABLES
from orbitspares.instances.ranges import Range, read_range
from orbitspares.instances.rosters.dates import DATE_ORDERS, one_day
from orbitspares.instances.values import (
    read_choice,
    read_counts,
    read_money,
    read_name,
    read_number,
    read_pairs,
    read_path,
    read_percent,
    read_rates,
    read_share,
    read_share_within,
    read_switch,
    read_within,
)
from orbitspares.instances.vocabulary import MAX_YEARS

FORMAT = 1
MAX_PRICE_MUSD = 100_000.0
STANDARD_GRAVITY = 9.80665  # m/s²


def within(low: float, high: float, *, whole: bool = False) -> BeforeValidator:
    """Return the validator of a number between two inclusive limits."""
    return BeforeValidator(lambda value: read_within(value, low, high, whole=whole))


def money(most: float) -> BeforeValidator:
    """Return the validator of a price."""
    return BeforeValidator(lambda value: read_money(value, most))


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


def _read_failure_rate(value: object) -> float:
    return read_within(read_percent(value), 1e-6, 10)


def _read_in_planes(value: object) -> tuple[int, ...] | int:
    return read_counts(value, 1000) if isinstance(value, list | tuple) else read_counts([value], 1)[0]


def _read_bookings(value: object) -> object:
    if isinstance(value, dict):  # written as [today.booked]
        return [value]
    if not isinstance(value, list | tuple) or len(value) > 200 or not all(isinstance(each, dict) for each in value):
        raise ValueError("write up to 200 sections [[today.booked]], each with a plane, satellites and weeks.")
    return value


def _read_range(value: Any, info: ValidationInfo) -> Range:
    return read_range(str(info.field_name), value)


Format = Annotated[int, BeforeValidator(_read_format)]
Name = Annotated[str, BeforeValidator(read_name)]
Money = Annotated[float, money(MAX_PRICE_MUSD)]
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

    @property
    def spread(self) -> float:
        """The share of the equator over which the planes' nodes lie."""
        return 1.0 if self.pattern == "delta" else 0.5


class Satellite(Keys):
    """[satellite]: how long it lasts, and its propulsion."""

    failures_per_year: Annotated[float, BeforeValidator(_read_failure_rate)] | None = None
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
    def has_thruster(self) -> bool:
        """Whether it can change its orbit."""
        return bool(self.exhaust_km_s)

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
    fuel_musd_per_kg: Annotated[float, money(100)]
    hold_in_transit: Switch = False


class Launcher(Keys):
    """[primary] or [auxiliary]. Its lead time is a constant plus an exponential wait."""

    name: Name = ""
    launch_musd: Money = 0.0  # required, except beside the price of a seat and where it is a valuation's unknown
    per_satellite_musd: Money | None = None
    capacity: Annotated[int, within(1, 1000, whole=True)]
    processing_weeks: Weeks | None = None
    processing_days: Days | None = None
    mean_wait_weeks: Weeks | None = None
    mean_wait_days: Days | None = None
    success_rate: Annotated[float, share_within(0.5, 1)] = 1.0
    stand_down_weeks: Weeks = 0.0

    @model_validator(mode="after")
    def _priced_by_the_seat(self) -> Self:
        """With the price of a seat alone, a launch costs all of its seats. That price stays out of a file's keys."""
        if "launch_musd" not in self.model_fields_set and self.per_satellite_musd is not None:
            vars(self)["launch_musd"] = self.per_satellite_musd * self.capacity
        return self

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
    from_year: Annotated[int, within(1, MAX_YEARS, whole=True)] = 1


class LifeCycle(Keys):
    """[lifecycle]: a horizon with an end, which one generation or several fill."""

    years: Annotated[int, within(1, MAX_YEARS, whole=True)]
    discount_rate: Annotated[float, share_within(0, 0.5)] = 0.0
    start_date: Annotated[date, BeforeValidator(lambda value: date.fromordinal(one_day(value)))] | None = None
    deployment_years: Annotated[float, within(0, 10)] = 0.0
    generations: Annotated[int, within(1, MAX_YEARS, whole=True)] | None = None
    share_launches: Switch | None = None


class Booked(Keys):
    """[[today.booked]]: an auxiliary launch that is paid for."""

    plane: Name
    satellites: Annotated[int, within(1, 1000, whole=True)]
    weeks: Weeks


class Today(Keys):
    """[today]: what exists now, by a roster or by counts."""

    roster: Annotated[str, BeforeValidator(read_path)] | None = None
    where: Annotated[tuple[str, ...], BeforeValidator(read_pairs)] | None = None
    columns: Annotated[tuple[str, ...], BeforeValidator(read_pairs)] | None = None
    sheet: Name | None = None
    dates: Annotated[str, choice(*DATE_ORDERS)] | None = None
    skip_bad_rows: Switch = False
    in_planes: Annotated[tuple[int, ...] | int, BeforeValidator(_read_in_planes)] | None = None
    age_years: Annotated[float, within(0, 100)] | None = None
    ground: Annotated[int, within(0, 100_000, whole=True)] = 0
    build_weeks: Weeks | None = None
    parked: Annotated[tuple[int, ...], BeforeValidator(lambda value: read_counts(value, 200))] = ()
    parking_km: Annotated[float, within(100, 50_000)] | None = None
    booked: Annotated[tuple[Booked, ...], BeforeValidator(_read_bookings)] = ()


class Ground(Keys):
    """[ground]: a life cycle's stock on the ground, and what is built after day one."""

    holding_musd_per_year: Money = 0.0
    rebuild_musd: Money | None = None
    rebuild_weeks: Weeks = 0.0
    can_rebuild: Switch = True


def _all_optional(section: type[Keys]) -> Any:
    """Return a section in which any key may be left out."""
    fields: dict[str, Any] = {
        name: (field.rebuild_annotation() | None, None) for name, field in section.model_fields.items()
    }
    return create_model(f"Next{section.__name__}", __base__=Keys, __module__=__name__, **fields)


NextSatellite: Any = _all_optional(Satellite)
NextCosts: Any = _all_optional(Costs)
NextGround: Any = _all_optional(Ground)


class Next(Keys):
    """[next.satellite], [next.costs] and [next.ground]: the keys that differ from the second generation on."""

    satellite: NextSatellite = NextSatellite()
    costs: NextCosts = NextCosts()
    ground: NextGround = NextGround()


class Valuation(Keys):
    """[valuation]: the terms of P_VA."""

    budget_musd: Ceiling | None = None
    same_parking: Switch = False
    min_auxiliary_per_primary: Annotated[float, within(0, 1000)] = 0.0
    max_price_musd: Annotated[float, within(1e-6, MAX_PRICE_MUSD)] = MAX_PRICE_MUSD


# [search] has the range of each variable, and [limits] a ceiling on each metric.
_RANGES: dict[str, Any] = dict.fromkeys(VARIABLES, (Axis | None, None))
_LIMITS: dict[str, Any] = {
    name: ((Share if each.is_share else Ceiling) | None, None) for name, each in METRICS.items() if not each.limit
}
Search: Any = create_model("Search", __base__=Keys, __module__=__name__, **_RANGES)
Limits: Any = create_model("Limits", __base__=Keys, __module__=__name__, **_LIMITS)
