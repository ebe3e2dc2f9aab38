"""A plan → lives of the engine → metrics. A row of tallies is the sum of one life or of many."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from orbitspares.instances.derived import deploys_on_primary
from orbitspares.instances.lifecycle import DESIGN, METRICS, SERVICES
from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.vocabulary import Design, in_year
from orbitspares.precompute.columns import Array, Columns, pieces
from orbitspares.precompute.lifecycle.money import (
    Purchases,
    force_of_interest,
    later_costs,
    launched_on_day_one,
    present_values,
)
from orbitspares.precompute.lifecycle.requirements import check_size, failures_in_a_life
from orbitspares.precompute.orbits import NO_ROUTE, TRANSFER, route
from orbitspares.precompute.simulation import state as t
from orbitspares.precompute.simulation.estimates import Estimate, Summary, percentiles
from orbitspares.precompute.simulation.experiment import USUAL_RUNS, Experiment, stream
from orbitspares.precompute.simulation.generations import run_lives
from orbitspares.precompute.simulation.state import PLAIN_START, Ageing, Generation, Setup, SimulatedLauncher
from orbitspares.precompute.workers import Session

_SINGLE_LIVES = 2000  # these get a row each, for the percentiles
_FAILURES_A_TASK = 200_000
_TO_SET_UP = 10  # a life takes as long to start as so many failures


def work_of_a_life(instance: Instance, plan: Design) -> float:
    """Return the failures that one life counts as: its own, its start, and a share for each spare that is followed."""
    spares = int(launched_on_day_one(instance, plan)) - instance.slots
    return _TO_SET_UP + failures_in_a_life(instance) + spares / 4


@dataclass(frozen=True)
class Lives(Experiment):
    """Runs from day one to the end."""

    defect: float = 0.0  # the share of the satellites launched on day one that a defect takes

    @classmethod
    def of(cls, instance: Instance, design: Design, rule: str = "position") -> "Lives":
        """Set a plan up."""
        check_size(instance)
        plan = {name: int(design.get(name) or 0) for name in DESIGN}
        shell, ground, year = instance.constellation, instance.ground, instance.problem.weeks_per_year
        way = route(instance, design["h_parking_km"]) if plan["n_parking"] else NO_ROUTE
        generation = Generation(
            is_on=True,
            end=instance.years * year,
            last_order=design["last_order_year"] * year,
            ground_spares=plan["ground_spares"],
            can_rebuild=ground.can_rebuild,
            rebuild=float(ground.rebuild_weeks),
            force_of_interest=force_of_interest(instance) / year,
            most_empty=instance.slots - (instance.service.min_working or instance.slots),
        )
        setup = Setup(
            planes=shell.planes,
            spread=shell.spread,
            plane_rate=0.0,
            orbits=plan["n_parking"],
            revolution=way.revolution_weeks,
            transfer=way.transfer_weeks,
            window=-1.0,
            r1=plan["r1"],
            r2=plan["r2"],
            q1=1,
            q2=plan["q2"],
            k_r=plan["k_r"] if plan["k_q"] else -1,
            k_q=plan["k_q"],
            primary=SimulatedLauncher.of(instance.primary),
            auxiliary=SimulatedLauncher.of(instance.auxiliary),
            plans_on_primary=deploys_on_primary(instance),
            ageing=Ageing.of(instance),
            one_at_a_time=False,
            warm_up=0.0,
            year=year,
            generation=generation,
        )
        return cls(instance, design, rule, setup, way)

    @property
    def plan(self) -> Columns:
        """The design, with 0 for what it does not use."""
        return {name: np.array(self.design.get(name) or 0) for name in DESIGN}

    def failures(self, years: float) -> float:
        return work_of_a_life(self.instance, self.plan) * years / self.instance.years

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

    def runs(self, count: int, years: int, seed: tuple[int, ...], session: Session | None = None) -> Array:
        lives = self.rows_for(count)
        parts = pieces(lives, _FAILURES_A_TASK / self.failures(years))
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
        s, plan = self.setup, self.plan
        start = PLAIN_START.changed(
            net=np.full(s.planes, plan["plane_spares"], np.int64),
            stock=np.full(s.orbits, plan["parked_spares"], np.int64),
            rates=np.array(life_of(self.instance).rates, dtype=float),
            defect=self.defect,
        )
        streams = [stream((*seed, purpose)) for purpose in range(3)]
        rates = self.drawn_rates(int(lives.sum()), streams[0])
        return run_lives(s, start, self.instance.constellation.satellites_per_plane, lives, rates, *streams)

    def drawn_rates(self, count: int, rng: np.random.Generator) -> Array:
        """Return each life's own failure rate, or nothing for the rate that is planned for."""
        return np.zeros(0)

    def metrics(self, yearly: Array) -> Columns:
        by_year, instance = _for_one_life(yearly), self.instance
        whole = by_year.sum(axis=-1)
        discounted = self._purchases(whole[list(_PRESENT)])
        found = present_values(instance, self.plan, discounted)
        for metric, values in self.service(by_year).items():
            found |= {in_year(metric, year + 1): values[..., year] for year in range(instance.years)}
            found[metric] = np.fmin.reduce(values, axis=-1)
        fixed = {name: getattr(self.way, name) for name in TRANSFER}
        fixed["satellites_built"] = launched_on_day_one(instance, self.plan) + self.plan["ground_spares"]
        ever_parked = self.setup.orbits * self.plan["parked_spares"] + whole[t.LANDED]
        drag_kg = self.against_drag(whole[t.PARKED], whole[t.IN_TRANSIT], whole[t.TRANSFERS])
        return found | {
            "satellites_rebuilt": whole[t.REBUILT],
            "primary_launches": whole[t.PRIMARY] + whole[t.LOST_PRIMARY],
            "auxiliary_launches": whole[t.AUXILIARY] + whole[t.LOST_AUXILIARY],
            "discounted_auxiliary_launches": whole[t.PRESENT_AUXILIARY],
            **{name: np.full(whole.shape[1:], float(value)) for name, value in fixed.items()},
            "propellant_kg": self.way.propellant_kg + drag_kg / np.maximum(ever_parked, 1e-9),
            "plane_outage_share": whole[t.SHORT] / self.setup.generation.end / self.setup.planes,
            "any_outage_share": whole[t.ANY_SHORT] / self.setup.generation.end,
            "plane_outage_weeks": _ratio(whole[t.SHORT], whole[t.OUTAGES]),
            "any_outage_weeks": _ratio(whole[t.ANY_SHORT], whole[t.ANY_OUTAGES]),
        }

    def service(self, by_year: Array) -> Columns:
        """Turn a life's tallies, indexed [tally, ..., year], into each service. With no failure, none is missed."""
        s, is_counted = self.setup, self.instance.service.min_working is not None
        return {
            "fill_rate_plane": np.nan_to_num(_ratio(by_year[t.FILLED], by_year[t.FAILURES]), nan=1.0),
            "plane_availability": 1 - by_year[t.SHORT] / s.year / s.planes,
            "slot_availability": 1 - by_year[t.BACKORDERS] / s.year / self.instance.slots,
            "constellation_availability": 1 - by_year[t.TOO_FEW] / s.year if is_counted else np.nan * by_year[t.LIVES],
        }

    def cash(self, tallies: Array) -> Columns:
        """Return each kind of cost as it is paid, indexed [row, year]."""
        return later_costs(self.instance, self._purchases(_for_one_life(tallies)[list(_CASH)]))

    def present(self, tallies: Array) -> Array:
        """Return all that is paid, at present value, indexed [row, year]."""
        costs = later_costs(self.instance, self._purchases(_for_one_life(tallies)[list(_PRESENT)]))
        return np.asarray(np.sum(list(costs.values()), axis=0))

    def _purchases(self, tallies: Array) -> Purchases:
        primary, auxiliary, rebuilt, transfers, on_hand, parked, in_transit, stored = tallies
        year, held = self.setup.year, on_hand + parked + self.instance.costs.hold_in_transit * in_transit
        fuel = transfers * self.way.propellant_kg + self.against_drag(parked, in_transit, transfers)
        return Purchases(primary, auxiliary, rebuilt, fuel, held / year, stored / year)

    def summary(self, tallies: Array) -> Summary:
        found, singles = self.estimates(tallies), tallies[tallies[:, 0, t.LIVES] == 1]
        by_year = [
            {"year": year, **{name: each and each["mean"] for name, each in seen.items()}, "simulated": seen}
            for year in range(1, self.instance.years + 1)
            if (seen := _of_year(found, year))
        ]
        runs_out = float(tallies[:, -1, t.RAN_OUT].sum() / self.runs_in(tallies))
        return {
            "runs": self.runs_in(tallies),
            "years": self.instance.years,
            "simulated": {name: found[name] for name in METRICS},
            "outages": {name: estimate for name, estimate in found.items() if "_outage_" in name},
            "yearly_cost_musd": percentiles(np.sum(list(self.cash(singles).values()), axis=0)),
            "by_year": by_year,
            "present_value_musd": percentiles(self.metrics(singles)["lifecycle_musd"]),
            "ground_runs_out": runs_out if self.design["ground_spares"] else None,
        }

    def in_year(self, tallies: Array, year: int, tail: float) -> dict[str, Estimate | None]:
        return dict.fromkeys(METRICS) | _of_year(self.estimates(tallies, tail), year)

    def least_service(self, tallies: Array, tail: float) -> dict[str, float]:
        found, years = super().least_service(tallies, tail), range(1, self.instance.years + 1)
        return found | {name: min(found[in_year(name, year)] for year in years) for name in SERVICES}

    def bad_spell(self, years: float) -> dict[str, float]:
        """In a bad year a stock has run dry, and each plane that loses a satellite is short for half of it."""
        instance, lives = self.instance, years / self.instance.years
        a_year = failures_in_a_life(instance) / instance.years
        is_shared = bool(self.setup.orbits or self.setup.q2)
        empty = 1 + (math.sqrt(a_year) if is_shared else 0)
        spells = {
            "fill_rate_plane": empty / a_year,
            "plane_availability": min(empty / 2 / self.setup.planes, 1),
            "slot_availability": empty / 2 / instance.slots,
            "constellation_availability": 1.0,
        }
        by_year = {in_year(name, year + 1): spell for name, spell in spells.items() for year in range(instance.years)}
        return {name: spell / lives for name, spell in (spells | by_year).items()}


# What `_purchases` takes: as it is paid, and discounted.
_CASH = (t.PAID_PRIMARY, t.PAID_AUXILIARY, t.REBUILT, t.TRANSFERS, t.ON_HAND, t.PARKED, t.IN_TRANSIT, t.STORED)
_PRESENT = (
    *(t.PRESENT_PRIMARY, t.PRESENT_AUXILIARY, t.PRESENT_REBUILT, t.PRESENT_TRANSFERS),
    *(t.PRESENT_ON_HAND, t.PRESENT_PARKED, t.PRESENT_IN_TRANSIT, t.PRESENT_STORED),
)


def _for_one_life(tallies: Array) -> Array:
    """Return the mean life of each row, with the tally on the first axis."""
    return np.moveaxis(tallies / tallies[..., t.LIVES, None], -1, 0)


def _ratio(part: Array, whole: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(part / whole)


def _of_year(found: dict[str, Any], year: int) -> dict[str, Estimate | None]:
    return {name: found[in_year(name, year)] for name in SERVICES}
