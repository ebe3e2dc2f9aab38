"""What a run is given, what changes in it, and what it counts. Time is in weeks, and angles are in turns."""

from typing import Any, NamedTuple

import numpy as np

from orbitspares.instances.derived import has_lives
from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.sections import Launcher
from orbitspares.precompute.columns import Array
from orbitspares.precompute.compiled.agenda import push
from orbitspares.precompute.compiled.compiler import step


class SimulatedLauncher(NamedTuple):
    """A launcher."""

    processing: float
    wait: float
    success: float
    stand_down: float
    capacity: int

    @classmethod
    def of(cls, launcher: Launcher) -> "SimulatedLauncher":
        """Take a launcher's figures as the types that the engine is compiled for."""
        times = float(launcher.processing), float(launcher.mean_wait)
        return cls(*times, float(launcher.success_rate), float(launcher.stand_down_weeks), launcher.capacity)


class Ageing(NamedTuple):
    """The law of a satellite's life. With rates by age, which are in the initial state, the shape is 0."""

    is_on: bool  # if not, each plane fails at its constant rate, and no satellite is followed
    shape: float
    scale: float
    design_life: float
    dead_on_arrival: float
    of_spares: float
    step: float  # of the rates by age: a year
    look_ahead: float  # a spare's end goes on the agenda once it is this near, since most are used long before

    @classmethod
    def of(cls, instance: Instance) -> "Ageing":
        """Take an instance's law."""
        life, year, of_spares = life_of(instance), instance.problem.weeks_per_year, instance.satellite.spare_ageing
        law = 0.0 if life.rates else float(life.shape), life.scale * year, life.design_life * year
        look_ahead = life.mean_stay * year / of_spares / 8 if of_spares else np.inf
        return cls(has_lives(instance), *law, float(life.dead_on_arrival), float(of_spares), float(year), look_ahead)


class InitialState(NamedTuple):
    """How a run starts. Stocks that are left empty start at a random point of their cycles."""

    net: Array  # [plane]
    stock: Array  # [orbit], in satellites
    ends: Array  # [plane, slot]: when each satellite in service will fail, or minus the time at which it is retired
    rates: Array  # of failure in each year of age, a year
    spare_ages: Array  # [plane and then orbit, spare]: NaN, or past the end, for one that is launched at time 0
    defect: float = 0.0  # the further chance that a spare launched at time 0 is dead


PLAIN_START = InitialState(
    np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros((0, 0)), np.zeros(0), np.zeros((0, 0))
)


class Setup(NamedTuple):
    """All that one run needs."""

    planes: int
    spread: float  # of the planes' nodes: a whole turn, or half of one
    plane_rate: float
    orbits: int  # 0 for the direct strategy
    revolution: float
    transfer: float
    window: float  # below 0 for the indirect strategy
    r1: int
    r2: int
    q1: int
    q2: int
    k_r: int
    k_q: int
    primary: SimulatedLauncher
    auxiliary: SimulatedLauncher
    plans_on_primary: bool  # whether the replacements of retired satellites fly on the primary launcher
    ageing: Ageing
    one_at_a_time: bool
    warm_up: float
    year: float
    slots: int = 0  # of a plane, where no satellite is followed and yet an empty slot must not fail; otherwise 0

    def at_constant_rate(self, failures_per_year: float, slots: int) -> "Setup":
        """Return a setup that follows no satellite, in which each of a plane's filled slots fails at this rate."""
        ageing = self.ageing._replace(is_on=False)
        return self._replace(plane_rate=slots * failures_per_year / self.year, slots=slots, ageing=ageing)


# What is tallied in each year: counts, then integrals over time, then levels at its end. The tests check on
# them that no satellite is lost or made, which is all that the deliveries, ENTERED and the *_AT_END serve.
FAILURES, FILLED, ORDERS, NEAREST, TRANSFERS, AUXILIARY, PRIMARY, OUTAGES, ANY_OUTAGES = range(9)
DELIVERED, LANDED, DELIVERY_WEEKS, EVENTS = range(9, 13)
ON_HAND, BACKORDERS, ON_ORDER, PARKED, SHORT, ANY_SHORT, IN_TRANSIT = range(13, 20)
NET_AT_END, PARKED_AT_END, SERVING_AT_END, MOST_SHORT = range(20, 24)
# Counts that need lives or lost launches. FAILURES are those in a slot, and FAILED_SPARES include those that are dead
# on reaching orbit. PARKED_LOSSES are the failed and the expired spares of the parking orbits.
RETIREMENTS, ENTERED, FAILED_SPARES, EXPIRED_SPARES, PARKED_LOSSES = range(24, 29)
LOST_PRIMARY, LOST_AUXILIARY, LOST_PLANNED = range(29, 32)
TALLIES = 32
COUNTS = np.array([tally < ON_HAND or tally >= RETIREMENTS for tally in range(TALLIES)])
# The kinds of event. A planned launch carries replacements for retirements, which never wait for it.
FIRST, SECOND, LAUNCH, PLANNED, FAILURE, RETIREMENT, SPARE_END, LOOK_AHEAD = range(8)

NONE = -1
PLANE = np.dtype(
    [
        ("net", np.int64),  # spares less shortages
        ("on_order", np.int64),
        ("oldest", np.int64),  # the number of its oldest open first order, or NONE
        ("newest", np.int64),
        ("triggered", np.int64),  # whether the oldest has set off a second order
        ("is_due", np.int64),  # for a review of its stock
        ("next_due", np.int64),
        ("changed", float),  # when its net stock last did, with lives
    ]
)
ORBIT = np.dtype([("stock", np.int64), ("position", np.int64)])  # in satellites
# With lives, an order's `cargo` is the first of the spares that it takes from parking.
ORDER = np.dtype([("placed", float), *((name, np.int64) for name in ("cargo", "plane", "next", "is_open"))])
# A spare's age is `base` plus its share of the time. Its `place` is a plane, the planes plus an orbit, or NONE.
SPARE = np.dtype(
    [
        *((name, float) for name in ("base", "life", "ends")),
        *((name, np.int64) for name in ("place", "older", "younger")),
    ]
)
QUEUE = np.dtype([("oldest", np.int64), ("youngest", np.int64)])
SHELL = np.dtype(
    [
        *((name, float) for name in ("now", "next_failure", "phase", "looked_until")),
        # Sums over the planes, or over the orbits. `batches` are the whole ones among the parked satellites.
        *(
            (name, np.int64)
            for name in ("on_hand", "backorders", "short", "on_order", "parked", "batches", "in_transit")
        ),
        # First orders are numbered. Those below `closed` have all arrived, and those from `served` on wait for stock.
        *((name, np.int64) for name in ("closed", "served", "placed")),
        *((name, np.int64) for name in ("top", "serving", "seats")),  # seats: those taken on the next planned launch
        *((name, np.int64) for name in ("due", "free", "spares")),  # the first plane to review, and the first free row
        ("grounded", float, 2),  # until when, for the primary and the auxiliary launcher
        ("events", np.int64),  # on the agenda
        ("row", np.int64),  # of the tallies, which is being counted
        ("tally", float, TALLIES),
    ]
)


class State(NamedTuple):
    """All that changes in a run."""

    shell: Array  # of one SHELL
    planes: Array
    orbits: Array
    queues: Array  # of the spares in each place, with lives
    orders: Array  # a ring of the first orders from `shell.closed` on; its length is a power of two
    agenda: Array
    spares: Array  # with lives; the free rows are chained by `younger`
    rates: Array
    levels: Array  # by a plane's net stock, from `shell.top` down: the failures that found it, and with lives its weeks
    failing: np.random.Generator
    launching: np.random.Generator  # a stream of its own gives two designs the same failures


@step
def schedule(state: State, time: float, kind: int, who: int, since: float) -> None:
    """Put an event on the agenda."""
    schedule_launch(state, time, kind, who, since, 0)


@step
def schedule_launch(state: State, time: float, kind: int, who: int, since: float, load: int) -> None:
    """Put an event that brings so many satellites on the agenda."""
    push(state.agenda, state.shell[0].events, time, since, kind, who, load)
    state.shell[0].events += 1


@step
def mark_for_review(state: State, number: int) -> None:
    """Have a plane's stock reviewed once this instant is over."""
    shell, plane = state.shell[0], state.planes[number]
    if not plane.is_due:
        plane.is_due, plane.next_due, shell.due = True, shell.due, number


@step
def first_order(state: State, number: int) -> Any:
    """Return a first order by its number."""
    return state.orders[number & (len(state.orders) - 1)]


@step
def _rows_needed(s: Setup, shell: Any) -> tuple[int, int, int]:
    """Return how long the orders, the agenda and the spares must be, for one more review and one more event."""
    load = s.q1 * s.k_q + s.q2
    spares = shell.spares + load + 1 if s.ageing.is_on else 0
    return shell.placed - shell.closed + 1, shell.events + shell.spares + 4 * load + 8, spares


@step
def has_room(s: Setup, state: State) -> bool:
    """Return whether all that one more review and one more event can set off would fit."""
    orders, events, spares = _rows_needed(s, state.shell[0])
    return bool((orders <= len(state.orders)) & (events <= len(state.agenda)) & (spares <= len(state.spares)))


def with_more_room(s: Setup, state: State) -> State:
    """Return the state with each array that is too short twice as long."""
    orders, agenda, spares = state.orders, state.agenda, state.spares
    for_orders, for_events, for_spares = _rows_needed(s, state.shell.view(np.recarray)[0])
    if for_orders > len(orders):
        orders = np.tile(orders, 2)  # each open order is then where the longer ring looks for it
    if for_events > len(agenda):
        agenda = np.concatenate([agenda, np.zeros_like(agenda)])
    if for_spares > len(spares):
        spares = with_free_rows(state.shell, spares, len(spares))
    return state._replace(orders=orders, agenda=agenda, spares=spares)


def with_free_rows(shell: Array, spares: Array, count: int) -> Array:
    """Return the spares with so many further rows, which go to the head of the chain of free ones."""
    added = np.zeros(count, SPARE)
    added["ends"], added["younger"] = np.inf, np.append(shell["free"], len(spares) + np.arange(count - 1))
    shell["free"] = len(spares) + count - 1
    return np.concatenate([spares, added])
