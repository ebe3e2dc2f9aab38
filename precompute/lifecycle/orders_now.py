"""What a plan orders at time 0, from today's fleet. It keeps the simulator's rules, and nothing in it is random."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NotRequired, TypedDict

from orbitspares.instances.lifecycle import filled
from orbitspares.instances.offers import names_in
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.lifecycle.fleet import StartingFleet
from orbitspares.precompute.lifecycle.generations import Leg, overdue_weeks
from orbitspares.precompute.lifecycle.money import launched_on_day_one


class Order(TypedDict):
    """One thing to order now. A transfer sends parked spares to a plane, as soon as an orbit with one lines up."""

    what: Literal["build", "launch", "transfer"]
    satellites: int
    weeks: NotRequired[float]  # until those that are built are ready
    plane: NotRequired[int | str | None]  # None for a launch to a parking orbit
    wait_weeks: NotRequired[float]  # of a launch whose satellites are not all in store: until they are ready
    generation: NotRequired[int]  # of a build that is a whole later generation
    orbit: NotRequired[int]  # from 1
    launcher: NotRequired[str | None]


def order_now(instance: Instance, design: Design) -> list[Order]:
    """Return the builds, then the launches in the order in which they take satellites, and then the transfers."""
    desk = _Desk(instance, design)
    desk.apply_the_rules()
    plan, built = desk.plan, Counter({instance.build_weeks: desk.plan["ground_spares"]})
    # What the ground lacks is rebuilt, and building ahead then brings the stock above its reorder point.
    built[instance.ground.rebuild_weeks] += max(
        (plan["ground_reorder"] + 1) * bool(plan["last_build_year"]) - desk.stock, 0
    )
    builds = [Order(what="build", satellites=count, weeks=weeks) for weeks, count in sorted(built.items()) if count]
    labels = instance.flying.labels
    transfers = [Order(what="transfer", satellites=count, plane=labels[at]) for at, count in desk.transfers.items()]
    return [*builds, *desk.launches, *transfers]


def order_now_in(instance: Instance, legs: Sequence[Leg]) -> list[Order]:
    """Return the generations that are overdue, and then what today's fleet orders."""
    overdue = []
    for number, leg in enumerate(legs, 1):
        if overdue_weeks(instance, leg):
            plan = filled(leg.design)
            built = int(launched_on_day_one(leg.instance, plan)) + plan["ground_spares"]
            overdue.append(
                Order(what="build", satellites=built, weeks=leg.instance.ground.rebuild_weeks, generation=number)
            )
    return [*overdue, *order_now(legs[0].instance, legs[0].design)]


class _Desk:
    """The positions, as the orders of time 0 raise them. Below 0, the ground's `stock` is what must be rebuilt."""

    def __init__(self, instance: Instance, design: Design) -> None:
        fleet, slots = StartingFleet.of(instance), instance.constellation.satellites_per_plane
        self._instance, self.plan = instance, filled(design)
        self._planes = [sum(cohort.satellites for cohort in own) - slots for own in fleet.planes]
        for booking in fleet.booked:
            self._planes[booking.plane] += booking.satellites
        self._orbits, self._parked = (
            list(instance.today.parked or [0] * self.plan["n_parking"]),
            sum(instance.today.parked),
        )
        self.stock: int = fleet.ground + self.plan["ground_spares"]
        self.launches: list[Order] = []
        self.transfers: Counter[int] = Counter()

    def apply_the_rules(self) -> None:
        """Parking orbits order first, and then the plane with the lowest position."""
        plan, names = self.plan, names_in(self._instance)
        while True:
            plane = self._planes.index(min(self._planes))
            low_orbits = [at for at, position in enumerate(self._orbits) if position <= plan["k_r"]]
            if low_orbits and (load := self._load(plan["k_q"])):
                self._orbits[low_orbits[0]] += load
                to_parking = Order(what="launch", satellites=load, plane=None, launcher=names["primary"])
                self._launch(to_parking | {"orbit": low_orbits[0] + 1})
            elif plan["n_parking"] and self._planes[plane] <= plan["r1"] and (self._parked or not plan["q2"]):
                self._ask_the_pool(plane)
            elif self._planes[plane] <= plan["r2"] and (load := self._load(plan["q2"])):
                self._planes[plane] += load
                label = self._instance.flying.labels[plane]
                self._launch(Order(what="launch", satellites=load, plane=label, launcher=names["auxiliary"]))
            else:
                return

    def _load(self, wanted: int) -> int:
        """Take a launch's satellites from the ground, and return how many it gets."""
        load = wanted if self._instance.ground.can_rebuild else min(wanted, self.stock)
        load *= self.plan["last_order_year"] > 0
        self.stock -= load
        return int(load)

    def _launch(self, order: Order) -> None:
        """Its load has been taken: from the store, then from the plan's ground spares, and then rebuilt."""
        instance, ordered = self._instance, self.plan["ground_spares"]
        takes_an_ordered_one = min(self.stock + order["satellites"], ordered) > max(self.stock, 0)
        weeks = instance.build_weeks if takes_an_ordered_one else 0.0
        weeks = max(weeks, instance.ground.rebuild_weeks if self.stock < 0 else 0.0)
        self.launches.append(order | {"wait_weeks": weeks} if weeks else order)

    def _ask_the_pool(self, plane: int) -> None:
        """At an empty pool, the plane queues. Which orbit lines up next is not known, so the fullest stands for it."""
        self._planes[plane] += 1
        if self._parked:
            self._parked -= 1
            self._orbits[self._orbits.index(max(self._orbits))] -= 1
            self.transfers[plane] += 1
