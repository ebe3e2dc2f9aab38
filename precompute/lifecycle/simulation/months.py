"""A plan month by month: its service, and the times of its later orders."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.orders_now import order_now
from orbitspares.precompute.lifecycle.simulation.experiment import Lives
from orbitspares.precompute.lifecycle.timeline import LaterOrder
from orbitspares.precompute.simulation.experiment import stream

MONTHS = 12
_FOR_SERVICE, _FOR_ORDERS = 5_000_000, 500_000  # failures
_FEWEST_LIVES, _MOST_LIVES, _LIVES_AT_ONCE = 200, 4000, 200
_LEAST_CHANCE, _MOST_ORDERS = 0.05, 100  # of those that are listed
_PURPOSE = 11  # in the seed


class _Kind(NamedTuple):
    what: str
    role: str | None  # the launcher
    tally: int


_KINDS = (
    _Kind("launch", "auxiliary", t.AUXILIARY),
    _Kind("launch", "primary", t.PRIMARY),
    _Kind("build", None, t.REBUILT),
)


def service_by_month(lives: Lives) -> Columns:
    """Return the mean of each service in each month."""
    count = lives.size_for(_FOR_SERVICE, _FEWEST_LIVES)[0]
    tallies = lives.flights.tallies(np.array([count]), (0, _PURPOSE), np.ones(count), MONTHS)[0, 0]
    return lives.service(tallies.T * MONTHS / count)


def later_orders(lives: Lives, seed: int) -> list[LaterOrder]:
    """Return the first, the second, … order of each kind after time 0, as far as each has a fair chance."""
    count = min(lives.size_for(_FOR_ORDERS, _FEWEST_LIVES)[0], _MOST_LIVES) // _LIVES_AT_ONCE
    ones, columns = np.ones(_LIVES_AT_ONCE), [kind.tally for kind in _KINDS]
    parts = [
        lives.flights.tallies(ones.astype(int), (seed, _PURPOSE, at), ones, MONTHS)[0][..., columns]
        for at in range(count)
    ]
    by_kind = np.moveaxis(np.concatenate(parts).round().astype(int), -1, 0)
    by_kind[:, :, 0] -= np.array(_placed_at_once(lives))[:, None]
    random = stream((seed, _PURPOSE))
    return [
        order
        for kind, by_month in zip(_KINDS, by_kind.clip(0), strict=True)
        for order in _of_a_kind(kind, _times(by_month, lives.instance.deployment, random))
    ]


def _placed_at_once(lives: Lives) -> list[int]:
    """Return how many orders of each kind a plan from today is sure to place at time 0."""
    orders = order_now(lives.instance, lives.design) if lives.instance.is_from_today else []
    to_parking = ["orbit" in order for order in orders if order["what"] == "launch"]
    built = sum(order["satellites"] for order in orders if order["what"] == "build")
    return [to_parking.count(False), to_parking.count(True), max(built - int(lives.plan["ground_spares"]), 0)]


def _times(by_month: Array, deployment: float, random: np.random.Generator) -> Array:
    """Return each life's order times in years, indexed [life, order]. Those that it never places are infinite.

    An order falls anywhere in its month. It is for the share of any launch of the deployment, and later by its date.
    """
    counts = by_month.sum(axis=1)
    months = np.repeat(np.tile(np.arange(by_month.shape[1]), len(by_month)), by_month.ravel())
    times = np.full((len(by_month), counts.max()), np.inf)
    within, delay = random.random((2, len(months)))
    times[np.arange(counts.max()) < counts[:, None]] = (months + within) / MONTHS + deployment * delay
    return np.sort(times, axis=1)


def _of_a_kind(kind: _Kind, times: Array) -> Iterator[LaterOrder]:
    chances = np.isfinite(times).mean(axis=0)
    listed = int((chances >= _LEAST_CHANCE).sum())
    for at in np.unique(np.linspace(0, listed - 1, min(listed, _MOST_ORDERS)).round().astype(int)).tolist():
        p5, median, p95 = np.percentile(times[np.isfinite(times[:, at]), at], [5, 50, 95]).tolist()
        yield LaterOrder(kind.what, kind.role, at + 1, float(chances[at]), median, p5, p95)
