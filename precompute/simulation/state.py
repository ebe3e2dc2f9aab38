"""What a run is given, what changes in it, and what it counts. Time is in weeks, and angles are in turns."""

from typing import Any, NamedTuple

import numpy as np

from orbitspares.instances.schema import Launcher
from orbitspares.precompute.columns import Array
from orbitspares.precompute.simulation.agenda import EVENT, push
from orbitspares.precompute.simulation.compiled import allocating, step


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


class InitialState(NamedTuple):
    """How a run starts. Stocks that are left empty start at a random point of their cycles."""

    net: Array  # [plane]
    stock: Array  # [orbit]
    ends: Array  # [plane, slot]: when each satellite in service will fail, or minus the time at which it is retired
    rates: Array  # of failure in each year of age, a year


PLAIN_START = InitialState(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros((0, 0)), np.zeros(0))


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
    ageing: Ageing
    one_at_a_time: bool
    warm_up: float
    year: float

    def timed(self, *, warm_up: float, year: float) -> "Setup":
        """Return the setup with another warm-up, and another span for each row of tallies."""
        return self._replace(warm_up=warm_up, year=year)


# What is tallied in each year: counts, then integrals over time, then levels at its end.
FAILURES, FILLED, ORDERS, NEAREST, TRANSFERS, AUXILIARY, PRIMARY, OUTAGES, ANY_OUTAGES = range(9)
DELIVERED, LANDED, DELIVERY_WEEKS, EVENTS = range(9, 13)
ON_HAND, BACKORDERS, ON_ORDER, PARKED, SHORT, ANY_SHORT, IN_TRANSIT = range(13, 20)
NET_AT_END, PARKED_AT_END, SERVING_AT_END, MOST_SHORT = range(20, 24)
# Counts that need lives or lost launches. The satellites that are DEAD on entering service are among the FAILURES.
RETIREMENTS, ENTERED, DEAD, LOST_PRIMARY, LOST_AUXILIARY, LOST_PLANNED = range(24, 30)
TALLIES = 30
# The kinds of event. A planned launch carries replacements for retirements, which never wait for it.
FIRST, SECOND, LAUNCH, PLANNED, FAILURE, RETIREMENT = range(6)

PLANE = np.dtype(
    [
        ("net", np.int64),  # spares less shortages
        ("on_order", np.int64),
        ("oldest", np.int64),  # the number of its oldest open first order, or NONE
        ("newest", np.int64),
        ("triggered", np.int64),  # whether the oldest has set off a second order
        ("received", np.int64),  # satellites so far
        ("changed", float),  # when its net stock last did, with lives
    ]
)
ORBIT = np.dtype([("stock", np.int64), ("position", np.int64), ("received", np.int64)])  # in batches
ORDER = np.dtype(
    [("placed", float), ("launched", float), ("plane", np.int64), ("next", np.int64), ("is_open", np.int64)]
)
NONE = -1
SHELL = np.dtype(
    [
        *((name, float) for name in ("now", "next_failure", "phase")),
        # Sums over the planes, or over the orbits.
        *((name, np.int64) for name in ("on_hand", "backorders", "short", "on_order", "parked", "in_transit")),
        # First orders are numbered. Those below `closed` have all arrived, and those from `served` on wait for stock.
        *((name, np.int64) for name in ("closed", "served", "placed")),
        *((name, np.int64) for name in ("top", "serving", "seats")),  # seats: those taken on the next planned launch
        ("grounded", float, 2),  # until when, for the primary and the auxiliary launcher
        ("events", np.int64),  # on the agenda
        ("tally", float, TALLIES),
    ]
)


class State(NamedTuple):
    """All that changes in a run."""

    shell: Array  # of one SHELL
    planes: Array
    orbits: Array
    orders: Array  # a ring of the first orders from `shell.closed` on; its length is a power of two
    agenda: Array
    in_plane: Array  # [plane, ring]: when each spare was launched, by the count received
    in_orbit: Array  # [orbit, ring]: the same for batches
    rates: Array
    levels: Array  # by a plane's net stock, from `shell.top` down: the failures that found it, and with lives its weeks
    failing: np.random.Generator
    launching: np.random.Generator  # a stream of its own gives two designs the same failures


@allocating
def start(
    s: Setup,
    initial: InitialState,
    levels: Array,
    top: int,
    failing: np.random.Generator,
    launching: np.random.Generator,
) -> State:
    """Return the state at time 0. With each stock at a random point of its cycle, a warm-up only fills pipelines."""
    planes: Array = np.zeros(s.planes, PLANE)
    orbits: Array = np.zeros(s.orbits, ORBIT)
    agenda: Array = np.zeros(64 + initial.ends.size, EVENT)
    reorder_point, batch = (s.r1, s.q1) if s.orbits else (s.r2, s.q2)
    # A plane that held more spares than its ring would take the oldest of them for younger than they are.
    ring = 2 * (max(reorder_point, 0) + s.q1 + 4 * s.q2) if s.ageing.of_spares else 1
    in_plane, in_orbit = np.zeros((s.planes, ring)), np.zeros((s.orbits, s.k_r + s.k_q + 1))
    shells, orders, rates = np.zeros(1, SHELL), np.zeros(64, ORDER), initial.rates
    state = State(shells, planes, orbits, orders, agenda, in_plane, in_orbit, rates, levels, failing, launching)
    shell, slots = state.shell[0], initial.ends.shape[1]
    shell.top, agenda[0].time = top, np.inf
    for at, plane in enumerate(planes):
        plane.net = initial.net[at] if len(initial.net) else reorder_point + 1 + int(failing.random() * batch)
        plane.net = max(plane.net, -slots) if s.ageing.is_on else plane.net
        plane.oldest, plane.received = NONE, max(plane.net, 0)
        shell.on_hand += max(plane.net, 0)
        shell.backorders += max(-plane.net, 0)
        shell.short += plane.net < 0
        for slot in range(slots + min(plane.net, 0)):
            end = initial.ends[at, slot]
            schedule(state, abs(end), RETIREMENT if end < 0 else FAILURE, at, 0.0)
            shell.serving += 1
    for at, orbit in enumerate(orbits):
        orbit.stock = initial.stock[at] if len(initial.stock) else s.k_r + 1 + int(launching.random() * s.k_q)
        orbit.position = orbit.received = orbit.stock
        shell.parked += orbit.stock
    shell.phase = launching.random()
    shell.next_failure = np.inf if s.ageing.is_on else 1 / (s.planes * s.plane_rate) * failing.standard_exponential()
    return state


@step
def schedule(state: State, time: float, kind: int, who: int, since: float) -> None:
    """Put an event on the agenda."""
    push(state.agenda, state.shell[0].events, time, since, kind, who)
    state.shell[0].events += 1


@step
def first_order(state: State, number: int) -> Any:
    """Return a first order by its number."""
    return state.orders[number & (len(state.orders) - 1)]


@step
def has_room(s: Setup, state: State) -> bool:
    """Return whether the orders and the arrivals that one more event can set off would fit."""
    shell = state.shell[0]
    return bool(
        shell.placed - shell.closed < len(state.orders) and shell.events + s.k_q + s.q1 + s.q2 + 4 < len(state.agenda)
    )


@allocating
def with_more_room(state: State) -> State:
    """Return the state with a ring and an agenda twice as long."""
    orders, agenda = np.zeros(2 * len(state.orders), ORDER), np.zeros(2 * len(state.agenda), EVENT)
    for at in range(len(orders)):
        orders[at] = first_order(state, at)
    for at in range(len(state.agenda)):
        agenda[at] = state.agenda[at]
    shell, planes, orbits, _, _, in_plane, in_orbit, rates, levels, failing, launching = state
    return State(shell, planes, orbits, orders, agenda, in_plane, in_orbit, rates, levels, failing, launching)
