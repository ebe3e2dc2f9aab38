"""What a plan orders and launches when. All that is certain follows from the plan, and runs add the later orders."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from orbitspares.instances.derived import date_after, deploys_on_primary, years_to_order
from orbitspares.instances.lifecycle import filled
from orbitspares.instances.offers import names_in
from orbitspares.instances.schema import Instance
from orbitspares.precompute.deployment import launches_for
from orbitspares.precompute.lifecycle.generations import Leg
from orbitspares.precompute.lifecycle.money import cargo_of, launched_on_day_one
from orbitspares.precompute.lifecycle.orders_now import order_now

Entry = dict[str, Any]
_TIMES: tuple[str, ...] = ("year", "median", "p5", "p95")


class LaterOrder(NamedTuple):
    """The first, the second, … later order of one kind. Its times are in years from its generation's start."""

    what: str  # "launch" or "build"
    role: str | None  # a launch's launcher
    number: int
    chance: float  # that it is ever placed. The times are those of the lives in which it is.
    median: float
    p5: float
    p95: float


def timeline(instance: Instance, legs: Sequence[Leg], later: Sequence[Sequence[LaterOrder]]) -> list[Entry]:
    """Return the entries of every generation in the order of time. `later` has each generation's later orders."""
    found = []
    for number, (leg, orders) in enumerate(zip(legs, later, strict=True), 1):
        for entry in (*_certain(leg), *(_uncertain(leg, order) for order in orders)):
            times = {key: leg.start_year + entry[key] for key in _TIMES if key in entry}
            found.append({"generation": number, "chance": 1.0, **entry, **times, **_dates(instance, times)})
    return sorted(found, key=lambda entry: entry["year"])


def _dates(instance: Instance, times: dict[str, float]) -> Entry:
    keys = {"year": "date", "p5": "date_p5", "p95": "date_p95"} if instance.lifecycle.start_date else {}
    return {name: str(date_after(instance, times[key])) for key, name in keys.items() if key in times}


def _certain(leg: Leg) -> Iterator[Entry]:
    instance, plan = leg.instance, filled(leg.design)
    yield from _from_today(leg) if instance.is_from_today else _deployment(instance, plan)
    for what, name in (("last order", "last_order_year"), ("last build", "last_build_year")):
        if 0 < plan[name] < instance.years:
            yield {"what": what, "year": plan[name] + instance.deployment}
    yield {"what": "end", "year": instance.years + instance.deployment}


def _from_today(leg: Leg) -> Iterator[Entry]:
    instance = leg.instance
    for order in order_now(instance, leg.design):
        yield {"year": 0.0, **order}
        if order["what"] == "launch":
            weeks = (
                order.get("wait_weeks", 0) + (instance.primary if "orbit" in order else instance.auxiliary).mean_lead
            )
            yield {**order, "what": "fly", "year": weeks / instance.problem.weeks_per_year}
    for booked in instance.today.booked:
        year = (booked.weeks + instance.auxiliary.mean_wait) / instance.problem.weeks_per_year
        yield {"what": "booked", "year": year, "satellites": booked.satellites, "plane": booked.plane}


def _deployment(instance: Instance, plan: dict[str, Any]) -> Iterator[Entry]:
    launched, launches = int(launched_on_day_one(instance, plan)), launches_for(instance, cargo_of(instance, plan))
    launcher = names_in(instance)["primary" if deploys_on_primary(instance) else "auxiliary"]
    yield {"what": "build", "year": -years_to_order(instance), "satellites": launched + plan["ground_spares"]}
    yield {"what": "deploy", "year": 0.0, "satellites": launched, "launches": launches, "launcher": launcher}
    if instance.deployment:
        yield {"what": "deployed", "year": instance.deployment}


def _uncertain(leg: Leg, order: LaterOrder) -> Entry:
    entry = {"year": order.median, "satellites": 1, **order._asdict()}
    if role := entry.pop("role"):
        load = leg.design["k_q" if role == "primary" else "q2"] or 1  # a booked launch may be lost and ordered again
        entry |= {"satellites": load, "launcher": names_in(leg.instance)[role], "to_parking": role == "primary"}
    return entry
