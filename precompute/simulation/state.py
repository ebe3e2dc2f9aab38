"""What a run is given, what changes in it, and what it counts. Time is in weeks, and angles are in turns."""

from typing import Any, NamedTuple

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.simulation.agenda import EVENT
from orbitspares.precompute.simulation.compiled import allocating, step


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
    primary_processing: float
    primary_wait: float
    auxiliary_processing: float
    auxiliary_wait: float
    one_at_a_time: bool
    warm_up: float
    year: float


# What is tallied in each year: counts, then integrals over time, then levels at its end.
FAILURES, FILLED, ORDERS, NEAREST, TRANSFERS, AUXILIARY, PRIMARY, OUTAGES, ANY_OUTAGES = range(9)
DELIVERED, LANDED, DELIVERY_WEEKS, EVENTS = range(9, 13)
ON_HAND, BACKORDERS, ON_ORDER, PARKED, SHORT, ANY_SHORT, IN_TRANSIT = range(13, 20)
NET_AT_END, PARKED_AT_END = range(20, 22)
TALLIES = 22

PLANE = np.dtype(
    [
        ("net", np.int64),  # spares less shortages
        ("on_order", np.int64),
        ("oldest", np.int64),  # the number of its oldest open first order, or NONE
        ("newest", np.int64),
        ("triggered", np.int64),  # whether the oldest has set off a second order
    ]
)
ORBIT = np.dtype([("stock", np.int64), ("position", np.int64)])  # in batches
ORDER = np.dtype([("placed", float), ("plane", np.int64), ("next", np.int64), ("is_open", np.int64)])
NONE = -1
SHELL = np.dtype(
    [
        *((name, float) for name in ("now", "next_failure", "phase")),
        # Sums over the planes, or over the orbits.
        *((name, np.int64) for name in ("on_hand", "backorders", "short", "on_order", "parked", "in_transit")),
        # First orders are numbered. Those below `closed` have all arrived, and those from `served` on wait for stock.
        *((name, np.int64) for name in ("closed", "served", "placed")),
        ("top", np.int64),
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
    levels: Array  # failures by the net stock that they found, from `shell.top` down
    failing: np.random.Generator
    launching: np.random.Generator  # a stream of its own gives two designs the same failures


@allocating
def start(s: Setup, levels: Array, top: int, failing: np.random.Generator, launching: np.random.Generator) -> State:
    """Start each stock at a random point of its cycle, so that the warm-up has only the pipelines to fill."""
    planes: Array = np.zeros(s.planes, PLANE)
    orbits: Array = np.zeros(s.orbits, ORBIT)
    state = State(
        np.zeros(1, SHELL), planes, orbits, np.zeros(64, ORDER), np.zeros(64, EVENT), levels, failing, launching
    )
    shell = state.shell[0]
    shell.top = top
    reorder_point, batch = (s.r1, s.q1) if s.orbits else (s.r2, s.q2)
    for plane in planes:
        plane.net, plane.oldest = reorder_point + 1 + int(failing.random() * batch), NONE
        shell.on_hand += max(plane.net, 0)
        shell.backorders += max(-plane.net, 0)
        shell.short += plane.net < 0
    for orbit in orbits:
        orbit.stock = orbit.position = s.k_r + 1 + int(launching.random() * s.k_q)
        shell.parked += orbit.stock
    shell.phase = launching.random()
    shell.next_failure = 1 / (s.planes * s.plane_rate) * failing.standard_exponential()
    state.agenda[0].time = np.inf
    return state


@step
def first_order(state: State, number: int) -> Any:
    """Return a first order by its number."""
    return state.orders[number & (len(state.orders) - 1)]


@step
def has_room(s: Setup, state: State) -> bool:
    """Return whether the orders and the arrivals that one more event can set off would fit."""
    shell = state.shell[0]
    return bool(shell.placed - shell.closed < len(state.orders) and shell.events + s.k_q + 4 < len(state.agenda))


@allocating
def with_more_room(state: State) -> State:
    """Return the state with a ring and an agenda twice as long."""
    orders, agenda = np.zeros(2 * len(state.orders), ORDER), np.zeros(2 * len(state.agenda), EVENT)
    for at in range(len(orders)):
        orders[at] = first_order(state, at)
        agenda[at] = state.agenda[at % len(state.agenda)]
    return State(state.shell, state.planes, state.orbits, orders, agenda, state.levels, state.failing, state.launching)
