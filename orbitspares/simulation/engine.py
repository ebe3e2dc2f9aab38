"""The compiled event loop. docs/validation.md states its rules. Time is in weeks, and angles are in turns."""

import heapq
import math
from typing import NamedTuple

import numpy as np
from numba import njit

from orbitspares.precompute.columns import Array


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
ON_HAND, BACKORDERS, ON_ORDER, PARKED, SHORT, ANY_SHORT = range(13, 19)
NET_AT_END, PARKED_AT_END = range(19, 21)
TALLIES = 21
_FIRST, _SECOND, _LAUNCH = range(3)  # the kinds of arrival


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def run(setup: Setup, years: int, rng: np.random.Generator) -> Array:
    """Return the tallies of one run, indexed [year, tally]. Row 0 is the warm-up."""
    s = setup
    tally = np.zeros((years + 1, TALLIES))
    # Each stock starts at a random point of its cycle, so that the warm-up has only the pipelines to fill.
    reorder_point, batch = (s.r1, s.q1) if s.orbits else (s.r2, s.q2)
    net = reorder_point + 1 + (rng.random(s.planes) * batch).astype(np.int64)
    stock = s.k_r + 1 + (rng.random(s.orbits) * s.k_q).astype(np.int64)
    on_order, position = np.zeros(s.planes, np.int64), stock.copy()
    open_orders = [[0.0][:0] for _ in range(s.planes)]  # when each first order on its way was placed, oldest first
    has_triggered = np.zeros(s.planes, np.bool_)  # whether the oldest has
    queue, served = [(0, 0.0)][:0], 0
    arrivals = [(math.inf, 0, 0, 0.0)]  # a heap of (time, kind, plane or orbit, time of the order)
    phase = rng.random()
    on_hand, backorders, short = np.maximum(net, 0).sum(), np.maximum(-net, 0).sum(), (net < 0).sum()
    parked, ordered = stock.sum(), 0

    def nearest(plane: int, now: float) -> tuple[int, float]:
        """Return the orbit that lines up with a plane next, and the wait in spacings between orbits."""
        lag = (plane * s.spread / s.planes - phase - now / s.revolution) % 1.0 * s.orbits
        return int(lag) % s.orbits, lag - int(lag)

    def dispatch(plane: int, placed: float, now: float, year: int) -> None:
        """Send a batch from the first orbit to line up that has one."""
        orbit, wait = nearest(plane, now)
        while stock[orbit] == 0:
            orbit, wait = (orbit - 1) % s.orbits, wait + 1
        heapq.heappush(arrivals, (now + wait * s.revolution / s.orbits + s.transfer, _FIRST, plane, placed))
        tally[year, TRANSFERS] += 1
        stock[orbit] -= 1
        position[orbit] -= 1
        if position[orbit] <= s.k_r:
            position[orbit] += s.k_q
            tally[year, PRIMARY] += 1
            lead = s.primary_processing + s.primary_wait * rng.standard_exponential()
            heapq.heappush(arrivals, (now + lead, _LAUNCH, orbit, now))

    now, mean_gap = 0.0, 1 / (s.planes * s.plane_rate)
    next_failure = mean_gap * rng.standard_exponential()
    for year in range(years + 1):
        end = s.warm_up + year * s.year
        while True:
            time = min(next_failure, arrivals[0][0], end)
            elapsed, now = time - now, time
            tally[year, ON_HAND] += elapsed * on_hand
            tally[year, BACKORDERS] += elapsed * backorders
            tally[year, ON_ORDER] += elapsed * ordered
            tally[year, PARKED] += elapsed * parked
            tally[year, SHORT] += elapsed * short
            tally[year, ANY_SHORT] += elapsed * (short > 0)
            if now == end:
                break
            tally[year, EVENTS] += 1

            if now == next_failure:
                next_failure += mean_gap * rng.standard_exponential()
                plane, change = int(rng.random() * s.planes), -1
                tally[year, FAILURES] += 1
                tally[year, FILLED] += net[plane] > 0
            else:
                _, kind, plane, placed = heapq.heappop(arrivals)
                if kind == _LAUNCH:
                    stock[plane] += s.k_q
                    parked += s.k_q
                    tally[year, LANDED] += s.k_q
                    while parked and served < len(queue):
                        dispatch(queue[served][0], queue[served][1], now, year)
                        parked, served = parked - 1, served + 1
                    continue
                change = s.q1 if kind == _FIRST else s.q2
                on_order[plane] -= change
                ordered -= change
                tally[year, DELIVERED] += change
                tally[year, DELIVERY_WEEKS] += change * (now - placed)
                if kind == _FIRST:
                    at = open_orders[plane].index(placed)
                    open_orders[plane].pop(at)
                    has_triggered[plane] &= at > 0

            before, after = net[plane], net[plane] + change
            net[plane] = after
            on_hand += max(after, 0) - max(before, 0)
            backorders += max(-after, 0) - max(-before, 0)
            if after < 0 <= before:
                tally[year, OUTAGES] += 1
                tally[year, ANY_OUTAGES] += short == 0
            short += int(after < 0) - int(before < 0)

            while s.orbits and after + on_order[plane] <= s.r1 and not (s.one_at_a_time and on_order[plane]):
                on_order[plane] += s.q1
                ordered += s.q1
                open_orders[plane].append(now)
                tally[year, ORDERS] += 1
                tally[year, NEAREST] += stock[nearest(plane, now)[0]] > 0
                if parked:
                    dispatch(plane, now, now, year)
                    parked -= 1
                else:
                    queue.append((plane, now))

            if after > s.r2:
                continue
            if s.orbits:
                waiting = open_orders[plane]
                launches = not has_triggered[plane] and len(waiting) > 0 and now - waiting[0] <= s.window
                has_triggered[plane] |= launches
            else:
                launches = after + on_order[plane] <= s.r2
            if launches:
                on_order[plane] += s.q2
                ordered += s.q2
                tally[year, AUXILIARY] += 1
                lead = s.auxiliary_processing + s.auxiliary_wait * rng.standard_exponential()
                heapq.heappush(arrivals, (now + lead, _SECOND, plane, now))
        tally[year, NET_AT_END], tally[year, PARKED_AT_END] = net.sum(), stock.sum()
    return tally
