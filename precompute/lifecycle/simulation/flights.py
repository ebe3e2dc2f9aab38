"""An instance, a starting fleet and some plans → the records that the simulator takes → its tallies."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Array
from orbitspares.precompute.compiled.agenda import EVENT
from orbitspares.precompute.lifecycle.fleet import Cohort, StartingFleet
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.kernel.events import fly
from orbitspares.precompute.lifecycle.money import force_of_interest
from orbitspares.precompute.orbits import NO_ROUTE, route
from orbitspares.precompute.prices import whole_price_load
from orbitspares.precompute.simulation.experiment import stream

_USUAL_ROWS = 16_384  # memory that is never written costs nothing


@dataclass(frozen=True)
class Flights:
    """Some plans that start from one fleet, ready to be flown."""

    rules: Array  # of one record
    start: t.Start
    plans: Array

    @classmethod
    def of(cls, instance: Instance, fleet: StartingFleet, designs: Sequence[Design], defect: float = 0.0) -> "Flights":
        """Set them up. `defect` is the share of the satellites in orbit at time 0 that a defect takes."""
        plans = np.concatenate([_plan(instance, fleet, design) for design in designs])
        return cls(_rules(instance, fleet), _start(instance, fleet, defect), plans)

    def tallies(self, lives: Array, seed: tuple[int, ...], paces: Array, parts: int = 1) -> Array:
        """Return tallies indexed [plan, row, year, tally], each row the sum of so many `lives`.

        paces: for each life, what multiplies its hazards.
        parts: the entries for each year, such as 12 for months.
        """
        rules, rows, size = self.rules[0], np.repeat(np.arange(len(lives)), lives), _USUAL_ROWS
        while True:
            tallies = np.zeros((len(self.plans), len(lives), parts * int(rules["end"]), t.TALLIES))
            streams = stream((*seed, 0)), stream((*seed, 1))
            try:
                fly(rules, self.start.to_shuffle(), self.plans, rows, paces, tallies, self._room(size), *streams)
            except t.OutOfRoom:
                size *= 8
            else:
                return tallies

    def _room(self, size: int) -> t.Room:
        return t.Room(
            shell=np.zeros(1, t.SHELL)[0],
            places=np.empty(self.rules["planes"][0] + self.plans["n_parking"].max(), t.PLACE),
            spares=np.empty(size, t.SPARE),
            agenda=np.empty(size, EVENT),
            queue=np.empty(size, np.int64),
            ahead=np.empty(size),
            first_failures=np.empty(len(self.start.planes_of_working) + 1, t.FIRST_FAILURE),
        )


def _one(kind: np.dtype[Any], **fields: Any) -> Array:
    return np.array([tuple(fields[name] for name in kind.names or ())], kind)


def _rules(instance: Instance, fleet: StartingFleet) -> Array:
    life, year, launchers = life_of(instance), instance.problem.weeks_per_year, (instance.primary, instance.auxiliary)
    return _one(
        t.RULES,
        planes=instance.constellation.planes,
        allowed_empty=instance.slots - (instance.service.min_working or instance.slots),
        can_rebuild=instance.ground.can_rebuild,
        ground=fleet.ground,
        last_rate=len(life.rates) - 1,
        end=instance.years,
        spread=instance.constellation.spread,
        force_of_interest=force_of_interest(instance),
        rebuild=instance.ground.rebuild_weeks / year,
        build=fleet.build_weeks / year,
        weibull_shape=0 if life.rates else life.shape,
        weibull_scale=life.scale,
        spare_ageing=instance.satellite.spare_ageing,
        rates=np.resize(life.rates, t.RULES["rates"].shape),
        processing=[each.processing / year for each in launchers],
        mean_wait=[each.mean_wait / year for each in launchers],
        success=[each.success_rate for each in launchers],
        stand_down=[each.stand_down_weeks / year for each in launchers],
        whole_price_load=list(map(whole_price_load, launchers)),
    )


def _plan(instance: Instance, fleet: StartingFleet, design: Design) -> Array:
    way = route(instance, design["h_parking_km"]) if design.get("n_parking") else NO_ROUTE
    year = instance.problem.weeks_per_year
    fields = {name: design.get(name) or 0 for name in t.PLAN.names or ()}
    if fleet.parked and not design.get("n_parking"):  # the parked spares stay where they are
        fields |= {"n_parking": len(fleet.parked), "r1": t.NEVER}
    return _one(t.PLAN, **fields | {"revolution": way.revolution_weeks / year, "transfer": way.transfer_weeks / year})


def _start(instance: Instance, fleet: StartingFleet, defect: float) -> t.Start:
    slots, year = instance.constellation.satellites_per_plane, instance.problem.weeks_per_year
    working: dict[Cohort, list[int]] = defaultdict(list)  # for one satellite of each kind, the planes of all such
    waiting = [(place, cohort) for place, own in enumerate(fleet.parked, len(fleet.planes)) for cohort in own]
    for plane, cohorts in enumerate(fleet.planes):
        for cohort, in_slots in _oldest_at_work(cohorts, slots):
            working[cohort.with_satellites(1)] += [plane] * in_slots
            if cohort.satellites > in_slots:
                waiting.append((plane, cohort.with_satellites(cohort.satellites - in_slots)))
    counts = list(map(len, working.values()))
    firsts, new = itertools.accumulate(counts, initial=0), [(0, Cohort(0, is_new=True))]
    return t.Start(
        working=_cohorts(instance, zip(firsts, map(Cohort.with_satellites, working, counts), strict=False), defect),
        planes_of_working=np.fromiter(itertools.chain(*working.values()), np.int64),
        waiting=_cohorts(instance, waiting, defect),
        empty_slots=np.array([max(slots - sum(each.satellites for each in own), 0) for own in fleet.planes], np.int64),
        booked=np.array([(each.plane, each.satellites, each.weeks / year) for each in fleet.booked], t.BOOKING),
        deployed=_cohorts(instance, new, defect)[0],
        launched_later=_cohorts(instance, new, defect=0.0)[0],
    )


def _oldest_at_work(cohorts: Sequence[Cohort], slots: int) -> Iterator[tuple[Cohort, int]]:
    """Yield each of a plane's cohorts, with how many of its satellites fill slots."""
    for cohort in sorted(cohorts, key=lambda each: -each.age_years):
        yield cohort, min(cohort.satellites, slots)
        slots = max(slots - cohort.satellites, 0)


def _cohorts(instance: Instance, placed: Iterable[tuple[int, Cohort]], defect: float) -> Array:
    """Return the records of some cohorts, each given with its place."""
    life = life_of(instance)
    if_new, any_age = -math.log1p(-life.dead_on_arrival), -math.log1p(-defect)
    records = [(at, each.satellites, each.age_years, 0, 0, if_new * each.is_new + any_age) for at, each in placed]
    found = np.array(records, t.COHORT)
    found["hazard"] = life.hazard_at(found["age"])
    found["risk"] = life.hazard_at(found["age"] + instance.years) - found["hazard"]
    return found
