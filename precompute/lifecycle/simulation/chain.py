"""Several generations, flown one after the other. A row of tallies has the years of each in turn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from orbitspares.instances.lifecycle import SERVICES
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import in_year
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.generations import Leg, over_the_horizon
from orbitspares.precompute.lifecycle.simulation.calendar import Calendar
from orbitspares.precompute.lifecycle.simulation.experiment import Lives
from orbitspares.precompute.workers import Session


@dataclass(frozen=True)
class Chain(Lives):
    """Its design is the first generation's. The generations meet independent random numbers."""

    legs: tuple[Leg, ...]
    each: tuple[Lives, ...]

    @classmethod
    def through(cls, instance: Instance, legs: Sequence[Leg], kind: type[Lives] = Lives, defect: float = 0.0) -> Self:
        """Set the generations up. A defect strikes the first."""
        each = [kind.of(leg.instance, leg.design, defect=defect * (not at)) for at, leg in enumerate(legs)]
        return cls(instance, each[0].design, each[0].rule, each[0].way, each[0].flights, tuple(legs), tuple(each))

    def apart(self, tallies: Array) -> list[tuple[Leg, Lives, Array]]:
        """Return each generation with its own tallies."""
        ends = np.cumsum([leg.instance.years for leg in self.legs])
        return list(zip(self.legs, self.each, np.split(tallies, ends[:-1], axis=-2), strict=True))

    def in_the_horizon(self, tallies: Array) -> Array:
        """Return the tallies of the horizon's years, each from the generation that has it."""
        return np.concatenate([own[..., : leg.years, :] for leg, _, own in self.apart(tallies)], axis=-2)

    def failures(self, run_years: float) -> float:
        return sum(lives.least_failures() for lives in self.each) * run_years / self.instance.years

    def runs(self, count: int, run_years: int, seed: tuple[int, ...], session: Session | None = None) -> Array:
        seeds = [seed, *((*seed, 0, number) for number in range(1, len(self.each)))]
        own = [lives.runs(count, lives.instance.years, at, session) for lives, at in zip(self.each, seeds, strict=True)]
        return np.concatenate(own, axis=1)

    def most_short(self, tallies: Array) -> Array:
        return super().most_short(self.in_the_horizon(tallies))

    def metrics(self, yearly: Array) -> Columns:
        each = [lives.metrics(own) for _, lives, own in self.apart(yearly)]
        found = over_the_horizon(self.legs, each)
        for leg, own in zip(self.legs, each, strict=True):
            years = range(1, leg.years + 1)
            found |= {in_year(name, leg.start_year + y): own[in_year(name, y)] for name in SERVICES for y in years}
        for name in (name for name in each[0] if "_outage_" in name):
            found[name] = np.average([own[name] for own in each], axis=0, weights=[leg.years for leg in self.legs])
        return found

    def cash(self, tallies: Array) -> Columns:
        """It has the deployments too, but for one that is paid at time 0. It may run on beyond the horizon."""
        calendar, found = Calendar(self.legs), dict[str, Array]()
        for leg, lives, own in self.apart(tallies):
            first = lives.day_one_costs()
            for kind, later in lives.cash(own).items():
                found[kind] = found.get(kind, 0) + calendar.paid(leg, first.get(kind, 0.0), later)[:, 1:]
        return found

    def present(self, tallies: Array) -> Array:
        calendar = Calendar(self.legs)
        parts = [
            calendar.at_present(leg, sum(lives.day_one_costs().values()), lives.present(own))
            for leg, lives, own in self.apart(tallies)
        ]
        return np.asarray(sum(parts))[:, 1:]

    def surprises_by_year(self, runs: int, seed: int) -> Columns:
        """Return what `Deployment.surprises` does."""
        calendar, none = Calendar(self.legs), np.zeros((runs, 0))
        each = [(leg, *self.each[at].surprises(runs, seed, at)) for at, leg in enumerate(self.legs)]
        return {
            "launches": np.sum([calendar.paid(leg, launches, none) for leg, launches, _ in each], axis=0),
            "cost_musd": np.sum([calendar.paid(leg, cost, none) for leg, _, cost in each], axis=0),
            "present_value_musd": np.sum([calendar.at_present(leg, cost, none) for leg, _, cost in each], axis=0),
        }

    def lost_musd(self, runs: int) -> Array:
        return np.asarray(self.surprises_by_year(runs, 0)["present_value_musd"].sum(axis=1))

    def chance_of_running_out(self, tallies: Array) -> float | None:
        """Each generation has a stock of its own."""
        return self.each[0].chance_of_running_out(tallies) if len(self.each) == 1 else None

    def bad_spell(self, run_years: float) -> dict[str, float]:
        lives_flown = run_years / sum(leg.instance.years for leg in self.legs)
        each = [lives.bad_spell(lives_flown * lives.instance.years) for lives in self.each]
        found = {name: max(own[name] for own in each) for name in SERVICES}
        for leg, own in zip(self.legs, each, strict=True):
            found |= {in_year(name, leg.start_year + y + 1): own[name] for name in SERVICES for y in range(leg.years)}
        return found
