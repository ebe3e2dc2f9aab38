"""Each year's service, from a plane's net stock."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbitspares.instances.lifecycle import SERVICES
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import in_year
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.plane import Measure, ShortBy, empty_slots
from orbitspares.precompute.lifecycle.equations.stock import Kernel, Stock, Supply
from orbitspares.precompute.poisson import reach, to_the_power
from orbitspares.precompute.requirements import HIGHEST_SERVICE

_CELLS_AT_ONCE = 1_000_000
_TIMES_SINCE = np.polynomial.laguerre.laggauss(2)  # in mean times, with their chances


class RunningOut(NamedTuple):
    """A stock that all planes share, and that may run out."""

    if_it_lasts: Supply
    chance: Array  # that it has run out by each node, indexed [plan, node]


class Services:
    """The services that a stock gives under any supply. None rises if more orders are late."""

    def __init__(
        self, instance: Instance, stock: Stock, kernels: Callable[[Measure], list[Kernel]] | None = None
    ) -> None:
        """`kernels` stands in for the stock's own, to take a supply of another shape."""
        self._instance, self._stock, self._kernels = instance, stock, kernels or stock.kernels

    def _kernel(self, measure: Measure) -> Kernel:
        return Kernel.total(self._kernels(measure), self._stock.planes.shares)

    def worst(self, by_year: Array) -> Array:
        """Return the least of a service over the years in which it is required."""
        return np.asarray(by_year[..., -len(self._instance.required_years) :].min(axis=-1))

    def by_year(self, metric: str, supply: Supply, running_out: Callable[[], list[RunningOut]] = list) -> Array:
        """Return one service, indexed [plan, year]. Without what is `running_out`, it is no lower than with it."""
        if metric == "plane_availability":
            misses = self._short_planes.of(supply)
        elif metric == "slot_availability":
            misses = self._empty_slots.of(supply)
        elif metric == "fill_rate_plane":
            misses = self._unfilled.of(supply)
        elif self._instance.service.min_working:
            misses = self._too_few(supply, running_out) @ self._stock.timeline.in_year.T
        else:
            misses = np.nan * self._short_planes.of(supply)
        return np.asarray(1 - misses).clip(0, HIGHEST_SERVICE)

    def columns(self, supply: Supply, running_out: Callable[[], list[RunningOut]]) -> Columns:
        """Return every service, in each year and in the worst."""
        found: Columns = {}
        for metric in SERVICES:
            values = self.by_year(metric, supply, running_out)
            found |= {in_year(metric, year + 1): values[..., year] for year in range(values.shape[-1])}
            found[metric] = self.worst(values)
        return found

    @cached_property
    def _short_planes(self) -> Kernel:
        return self._kernel(ShortBy(1)).weighted(self._stock.timeline.in_year)

    @cached_property
    def _empty_slots(self) -> Kernel:
        slots = self._instance.constellation.satellites_per_plane
        return self._kernel(empty_slots).weighted(self._stock.timeline.in_year / slots)

    @cached_property
    def _unfilled(self) -> Kernel:
        """The share of a year's failures that find no spare. Year 1 has those that are dead on day one too."""
        slots, planes = self._instance.constellation.satellites_per_plane, self._stock.planes
        failing = [plane.failing(self._stock.timeline) for plane in planes.each]
        failures = np.maximum(np.average(failing, axis=0, weights=planes.shares).sum(axis=1), 1e-300)
        on_day_one = np.zeros(len(failures))
        if len(failures) == self._instance.years and not self._instance.is_from_today:
            on_day_one[0] = planes.each[0].shortage_on_day_one() / slots
            failures[0] += self._instance.satellite.dead_on_arrival
        pairs = zip(self._kernels(ShortBy(0)), failing, strict=True)
        later = Kernel.total([kernel.weighted(own / failures[:, None]) for kernel, own in pairs], planes.shares)
        return later._replace(if_prompt=later.if_prompt + on_day_one / failures)

    @property
    def _allowed_empty(self) -> int:
        return self._instance.slots - (self._instance.service.min_working or 0)

    @cached_property
    def _short_by_each(self) -> list[list[Kernel]]:
        """The kernels of 1, 2, … or more empty slots, each for every group of planes."""
        deepest = max(reach(plane.hits.total) - min(plane.group.net, 0) for plane in self._stock.planes.each)
        return [self._kernels(ShortBy(slots + 1)) for slots in range(min(self._allowed_empty, deepest) + 1)]

    def _too_few(self, supply: Supply, running_out: Callable[[], list[RunningOut]]) -> Array:
        """Return the chance that too many slots are empty, indexed [plan, node].

        The planes count as independent, once it is known whether and when a stock that they share ran out. While that
        is rare, the time since is about exponential, and the harm grows with it.
        """

        def short_by_each(own: Supply) -> Array:
            return np.stack([np.array([each.of(own) for each in depth]) for depth in self._short_by_each], axis=-1)

        overall = short_by_each(supply)
        found = self._if_independent(overall)
        for if_it_lasts, chance in running_out() if self._allowed_empty else ():
            lasting, gone = short_by_each(if_it_lasts), chance.clip(1e-9, 1)
            mixed = (1 - gone) * self._if_independent(lasting)
            for since, weight in zip(*_TIMES_SINCE, strict=True):
                harm = (1 + (since - 1) * (1 - gone)) / gone
                mixed = mixed + weight * gone * self._if_independent(lasting + (overall - lasting) * harm[..., None])
            found = np.maximum(found, mixed)
        return found

    def _if_independent(self, at_least: Array) -> Array:
        """Return the chance that too many slots are empty, from that of 1, 2, … or more in a plane of each group."""
        allowed, planes = self._allowed_empty, [plane.group.planes for plane in self._stock.planes.each]
        at_least = np.minimum.accumulate(at_least.clip(0, 1), axis=-1)
        if not allowed:
            return np.asarray(1 - math.prod(map(pow, 1 - at_least[..., 0], planes)))

        # The sum over the planes is a product of generating functions, taken on a circle so small that the sums
        # beyond the transform's length do not wrap around.
        size = 2 * (allowed + 1)
        points = 1e-9 ** (1 / size) * np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
        doubled = np.where(np.arange(len(points)) % (size // 2), 2, 1)
        up_to_allowed = doubled * (1 - points ** -(allowed + 1.0)) / (1 - 1 / points) / size
        powers = points ** np.arange(at_least.shape[-1])[:, None]
        chances = -np.diff(at_least, prepend=1).reshape(len(planes), -1, len(powers))
        parts = np.array_split(chances, chances[..., 0].size * len(points) // _CELLS_AT_ONCE + 1, axis=1)
        enough = [(math.prod(map(to_the_power, part @ powers, planes)) @ up_to_allowed).real for part in parts]
        return np.asarray(1 - np.concatenate(enough).reshape(at_least.shape[1:-1]))
