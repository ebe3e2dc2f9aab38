"""A plan → simulated lives → metrics. A row of tallies is the sum of one life or of many."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from orbitspares.instances.lifecycle import METRICS, SERVICES, filled
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design, in_year
from orbitspares.precompute.columns import Array, Columns, pieces
from orbitspares.precompute.deployment import LOST_LAUNCHES, by_kind, surprises
from orbitspares.precompute.lifecycle.fleet import StartingFleet
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.money import (
    Purchases,
    cargo_of,
    first_day,
    later_costs,
    launched_on_day_one,
    present_values,
    spread_factor,
    spread_out,
)
from orbitspares.precompute.lifecycle.requirements import LONGER_WAITS, check_size, failures_in_a_life
from orbitspares.precompute.lifecycle.simulation.flights import Flights
from orbitspares.precompute.orbits import NO_ROUTE, TRANSFER, keeping_kg, route
from orbitspares.precompute.simulation.estimates import Estimate, Estimates, Summary, percentiles
from orbitspares.precompute.simulation.experiment import USUAL_RUNS, Experiment, stream
from orbitspares.precompute.workers import Session

_SINGLE_LIVES = 2000  # these get a row each, for the percentiles
_FAILURES_A_TASK = 200_000
_TO_SET_UP = 10  # a life takes as long to start as so many failures


def work_of_a_life(instance: Instance, plan: Design) -> float:
    """Return the failures that one life counts as: its own, its start, and a share for each spare that is followed."""
    in_orbit = int(launched_on_day_one(instance, plan)) + len(instance.flying.every_age) + sum(instance.today.parked)
    spares = max(in_orbit - instance.slots, 0)
    return _TO_SET_UP + failures_in_a_life(instance) + spares / 4


@dataclass(frozen=True)
class Lives(Experiment):
    """Runs from day one to the end."""

    flights: Flights

    @classmethod
    def of(cls, instance: Instance, design: Design, defect: float = 0.0) -> Self:
        """Set a plan up. `defect` is the share of the satellites in orbit at time 0 that a defect takes."""
        check_size(instance)
        way = route(instance, design["h_parking_km"]) if design.get("n_parking") else NO_ROUTE
        flights = Flights.of(instance, StartingFleet.of(instance), [design], defect)
        return cls(instance, design, "position", way, flights)

    @property
    def plan(self) -> Columns:
        """The design, with 0 for what it does not use."""
        return {name: np.array(value) for name, value in filled(self.design).items()}

    def failures(self, run_years: float) -> float:
        return work_of_a_life(self.instance, self.plan) * run_years / self.instance.years

    def least_failures(self) -> float:
        return self.failures(self.instance.years)

    def years_for(self, failures: float) -> float:
        return failures / self.failures(1)

    def size_for(self, failures: float, least_runs: int = USUAL_RUNS) -> tuple[int, int]:
        return max(int(self.years_for(failures) / self.instance.years), least_runs), self.instance.years

    def runs_in(self, tallies: Array) -> int:
        return int(tallies[:, 0, t.LIVES].sum())

    def by_run(self, tallies: Array) -> Array:
        return tallies

    def runs(self, count: int, run_years: int, seed: tuple[int, ...], session: Session | None = None) -> Array:
        lives = self.rows_for(count)
        parts = pieces(lives, _FAILURES_A_TASK / self.failures(run_years))
        tasks = [(lives[part], (*seed, part.start)) for part in parts]
        found = []
        for tallies in session.map(self.some_lives, tasks) if session else (self.some_lives(*task) for task in tasks):
            found.append(tallies)
            if session:
                session.advance(self.runs_in(tallies))
        return np.concatenate(found)

    def rows_for(self, count: int) -> Array:
        """Return the lives in each row."""
        rest = max(count - _SINGLE_LIVES, 0)
        batches = np.diff(np.linspace(0, rest, min(rest, USUAL_RUNS) + 1).astype(np.int64))
        return np.append(np.ones(count - rest, np.int64), batches)

    def some_lives(self, lives: Array, seed: tuple[int, ...]) -> Array:
        """Return rows of so many lives each. An executor gets this."""
        return np.asarray(self.flights.tallies(lives, seed, self.paces(int(lives.sum()), seed))[0])

    def paces(self, count: int, seed: tuple[int, ...]) -> Array:
        """Return each life's failure rate, as a multiple of the one that is planned for."""
        return np.ones(count)

    def most_short(self, tallies: Array) -> Array:
        return tallies[..., t.MOST_EMPTY]

    def metrics(self, yearly: Array) -> Columns:
        by_year, instance = _for_one_life(yearly), self.instance
        whole = by_year.sum(axis=-1)
        discounted = self._purchases(whole[t.PRESENT :])
        found = present_values(instance, self.plan, discounted)
        for metric, values in self.service(by_year).items():
            found |= {in_year(metric, year + 1): values[..., year] for year in range(instance.years)}
            found[metric] = np.fmin.reduce(values[..., instance.service.from_year - 1 :], axis=-1)
        fixed = {name: getattr(self.way, name) for name in TRANSFER}
        fixed["satellites_built"] = launched_on_day_one(instance, self.plan) + self.plan["ground_spares"]
        ever_parked = self.plan["n_parking"] * self.plan["parked_spares"] + sum(instance.today.parked)
        ever_parked = ever_parked + whole[t.REFILLED]
        a_year_of_drag = keeping_kg(instance, self.way.station_keeping_m_s)
        drag_kg = a_year_of_drag * (whole[t.PARKED] + whole[t.LINING_UP])
        weeks = instance.problem.weeks_per_year
        found |= {
            "satellites_rebuilt": whole[t.REBUILT],
            "primary_launches": whole[t.PRIMARY],
            "auxiliary_launches": whole[t.AUXILIARY],
            "discounted_auxiliary_launches": whole[t.PAID_AUXILIARY + t.PRESENT],
            **{name: np.full(whole.shape[1:], float(value)) for name, value in fixed.items()},
            "propellant_kg": self.way.propellant_kg + drag_kg / np.maximum(ever_parked, 1e-9),
            "propellant_99_kg": self.way.propellant_kg + a_year_of_drag * _longest_wait(by_year),
            "plane_outage_share": whole[t.SHORT] / instance.years / instance.constellation.planes,
            "any_outage_share": whole[t.ANY_SHORT] / instance.years,
            "plane_outage_weeks": weeks * _ratio(whole[t.SHORT], whole[t.OUTAGES]),
            "any_outage_weeks": weeks * _ratio(whole[t.ANY_SHORT], whole[t.ANY_OUTAGES]),
        }
        return spread_out(instance, found)

    def service(self, by_year: Array) -> Columns:
        """Turn a life's tallies, indexed [tally, ..., year], into each service. With no failure, none is missed."""
        is_counted = self.instance.service.min_working is not None
        return {
            "fill_rate_plane": 1 - np.nan_to_num(_ratio(by_year[t.UNFILLED], by_year[t.FAILURES])),
            "plane_availability": 1 - by_year[t.SHORT] / self.instance.constellation.planes,
            "slot_availability": 1 - by_year[t.EMPTY_SLOTS] / self.instance.slots,
            "constellation_availability": 1 - by_year[t.TOO_FEW] if is_counted else np.nan * by_year[t.LIVES],
        }

    def surprises(self, runs: int, *seed: int) -> tuple[Array, Array]:
        """Return how far day one's lost launches put its launches and its cost above their means, in each life."""
        random = stream((seed[0], LOST_LAUNCHES, *seed[1:]))
        return surprises(self.instance, cargo_of(self.instance, self.plan), runs, random)

    def lost_musd(self, runs: int) -> Array:
        """Return the same for the present value."""
        return spread_factor(self.instance) * self.surprises(runs, 0)[1]

    def day_one_costs(self) -> dict[str, float]:
        """Return the mean cost of day one, by kind."""
        return by_kind(self.instance, first_day(self.instance, self.plan))

    def cash(self, tallies: Array) -> Columns:
        """Return each kind of cost as it is paid, indexed [row, year]."""
        return later_costs(self.instance, self._purchases(_for_one_life(tallies)))

    def present(self, tallies: Array) -> Array:
        """Return all that is paid, at present value, indexed [row, year]."""
        costs = later_costs(self.instance, self._purchases(_for_one_life(tallies)[t.PRESENT :]))
        return np.asarray(np.sum(list(costs.values()), axis=0))

    def _purchases(self, tallies: Array) -> Purchases:
        """Return what a life pays for. Given its tallies from `PRESENT` on, that is discounted."""
        a_year_of_drag = keeping_kg(self.instance, self.way.station_keeping_m_s)
        in_drag, in_stock = tallies[t.PARKED] + tallies[t.LINING_UP], tallies[t.PARKED] + tallies[t.IN_PLANES]
        return Purchases(
            primary_launches=tallies[t.PAID_PRIMARY],
            auxiliary_launches=tallies[t.PAID_AUXILIARY],
            rebuilt=tallies[t.REBUILT],
            propellant_kg=self.way.propellant_kg * tallies[t.TRANSFERS] + a_year_of_drag * in_drag,
            years_in_orbit=in_stock + self.instance.costs.hold_in_transit * tallies[t.IN_TRANSIT],
            years_on_the_ground=tallies[t.STORED],
        )

    def summary(self, tallies: Array) -> Summary:
        found, singles = self.estimates(tallies), tallies[tallies[:, 0, t.LIVES] == 1]
        by_year = [
            {"year": year, **{name: each and each["mean"] for name, each in seen.items()}, "simulated": seen}
            for year in range(1, self.instance.years + 1)
            if (seen := _of_year(found, year))
        ]
        return {
            "runs": self.runs_in(tallies),
            "years": self.instance.years,
            "simulated": {name: found[name] for name in METRICS},
            "outages": {name: estimate for name, estimate in found.items() if "_outage_" in name},
            "yearly_cost_musd": percentiles(np.sum(list(self.cash(singles).values()), axis=0)),
            "by_year": by_year,
            "present_value_musd": percentiles(self.metrics(singles)["lifecycle_musd"] + self.lost_musd(len(singles))),
            "ground_runs_out": self.chance_of_running_out(tallies),
        }

    def chance_of_running_out(self, tallies: Array) -> float | None:
        """Return the chance that the last satellite on the ground is taken, if the plan stores or builds any."""
        has_ground_stock = self.plan["ground_spares"] + self.instance.today.ground or self.plan["last_build_year"]
        return float(tallies[:, -1, t.RAN_OUT].sum() / self.runs_in(tallies)) if has_ground_stock else None

    def each_year(self, tallies: Array, tail: float = 0.025) -> list[Estimates]:
        found = self.estimates(tallies, tail)
        return [dict.fromkeys(METRICS) | _of_year(found, year) for year in range(1, self.instance.years + 1)]

    def least_service(self, tallies: Array, tail: float) -> dict[str, float]:
        found, years = super().least_service(tallies, tail), self.instance.required_years
        return found | {name: min(found[in_year(name, year)] for year in years) for name in SERVICES}

    def bad_spell(self, run_years: float) -> dict[str, float]:
        """In a bad year a stock has run dry, and each plane that loses a satellite is short for half of it."""
        instance, lives = self.instance, run_years / self.instance.years
        a_year = failures_in_a_life(instance) / instance.years
        is_shared = bool(self.plan["n_parking"] or self.plan["q2"])
        empty = 1 + (math.sqrt(a_year) if is_shared else 0)
        spells = {
            "fill_rate_plane": empty / a_year,
            "plane_availability": min(empty / 2 / instance.constellation.planes, 1),
            "slot_availability": empty / 2 / instance.slots,
            "constellation_availability": 1.0,
        }
        by_year = {in_year(name, year + 1): spell for name, spell in spells.items() for year in range(instance.years)}
        return {name: spell / lives for name, spell in (spells | by_year).items()}


def _for_one_life(tallies: Array) -> Array:
    """Return the mean life of each row, with the tally on the first axis."""
    return np.moveaxis(tallies / tallies[..., t.LIVES, None], -1, 0)


def _longest_wait(by_year: Array) -> Array:
    """Return the years within which all but `LONGER_WAITS` of the parked spares have left, or 0 if none was parked."""
    counts = np.moveaxis(by_year[t.WAITED :], 0, -1).reshape(*by_year.shape[1:-1], -1)
    allowed = LONGER_WAITS * counts.sum(axis=-1, keepdims=True)
    longer = counts[..., ::-1].cumsum(axis=-1)[..., ::-1]  # than the start of each part
    # A part counts whole if too many wait beyond it, and else as far as its own spares reach.
    return np.asarray(((longer - allowed) / np.maximum(counts, 1e-30)).clip(0, 1).sum(axis=-1) / t.PARTS_OF_A_YEAR)


def _ratio(part: Array, whole: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(part / whole)


def _of_year(found: dict[str, Any], year: int) -> dict[str, Estimate | None]:
    return {name: found[in_year(name, year)] for name in SERVICES}
