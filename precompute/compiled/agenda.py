"""The events to come, as a binary heap in an array. Row 0 holds the next one, or a time of infinity."""

from typing import Any

import numpy as np

from orbitspares.precompute.columns import Array
from orbitspares.precompute.compiled.compiler import step

# `who` is the order, the plane or the orbit that the event concerns. `since` is when it was set in motion.
# `load` is the satellites on a launch.
EVENT = np.dtype([("time", float), ("since", float), ("kind", np.int32), ("load", np.int32), ("who", np.int64)])


@step
def push(heap: Array, size: int, time: float, since: float, kind: int, who: int, load: int) -> None:
    """Add an event to a heap of `size` events."""
    at = size
    while at and _is_before(time, who, heap[(at - 1) >> 1]):
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    event = heap[at]
    event.time, event.since, event.kind, event.who, event.load = time, since, kind, who, load


@step
def drop_first(heap: Array, size: int) -> None:
    """Remove the next event from a heap of `size` events."""
    last, at, child = size - 1, 0, 1
    while child < last:
        child += _is_before(heap[child + 1].time, heap[child + 1].who, heap[child])
        if _is_before(heap[last].time, heap[last].who, heap[child]):
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = heap[last]
    heap[last].time = np.inf


@step
def _is_before(time: float, who: int, other: Any) -> bool:
    """Batches that wait for the same alignment can arrive at the same time. The older order then comes first."""
    return bool((time < other.time) | ((time == other.time) & (who < other.who)))
