"""The points of the equations' two integrals: over the time t at which service is seen, and the time u of an order."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.sections import Launcher
from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.equations.demand import renewals
from orbitspares.precompute.lifecycle.money import force_of_interest

_NODES_A_YEAR = 6
_MOST_CELLS = 180
_WAITS = np.append(np.arange(0, 4, 1 / 3), [4, 4.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 17])  # in mean waits
_MOST_FLIGHTS = 6  # of one load
BUILD_STEPS = 8  # a load that is built ahead waits for so many parts of a rebuild at most


@dataclass(frozen=True)
class Timeline:
    """Orders are counted in *cells* of the clock. For each *node* t, the cells before it are cut into *pieces*.

    The pieces are short where an order may still be on its way, so that a lead time of days is resolved too.
    """

    edges: Array  # of the cells, on the clock
    nodes: Array
    spans: Array  # the edges of the spans that the nodes stand for
    in_year: Array  # [year, node]: the weights of a year's mean
    failing: Array  # [year, node]: a slot's failures that each node stands for
    discounted: Array  # [node]: the weights of an integral at present value
    # For each cell, the share of its loads that are paid for. A launch that is lost after the end is not flown again.
    paid_if_stored: Array
    paid_if_lacking: Array
    # For each piece:
    node: Array
    cell: Array
    starts: Array
    ends: Array
    # The chance that an order placed in it has not arrived by its node, 1 − F(t − u), in each *way* to be late. The
    # order is never placed; or its load is rebuilt, or is stored, or is one of the plan's ground spares that are being
    # built; or it waits for each part of a rebuild. The last ways are left out where no plan has them.
    late: tuple[Array, ...]

    @classmethod
    def of(
        cls, instance: Instance, first_year: int = 1, more_lags: Iterable[float] = (), *, builds_ahead: bool = False
    ) -> "Timeline":
        """Return the points of the years from one on. The pieces are cut at some more lags too."""
        edges, (nodes, weights, spans) = _edges(instance), _nodes(instance.years, first_year)
        in_year = np.floor(nodes) + 1 == np.arange(first_year, instance.years + 1)[:, None]
        failing = np.diff(np.interp(spans, *renewals(life_of(instance), instance.years)))

        rebuild = instance.ground.rebuild_weeks / instance.problem.weeks_per_year
        lags = np.union1d(_lags(instance, rebuild), list(more_lags))
        cuts = np.hstack([np.minimum(edges, nodes[:, None]), np.maximum(nodes[:, None] - lags, 0)])
        cuts.sort(axis=1)
        node, at = np.nonzero(np.diff(cuts, axis=1) > 1e-12)
        starts, ends = cuts[node, at], cuts[node, at + 1]
        shortest, longest = nodes[node] - np.maximum(ends, 0), nodes[node] - np.maximum(starts, 0)

        def late_after(delay: float) -> Array:
            return not_arrived(instance, shortest - delay, longest - delay)

        never = np.ones(len(node))
        late = [never, late_after(rebuild) if instance.ground.can_rebuild else never, late_after(0)]
        if instance.build_weeks or builds_ahead:
            since_built = nodes[node] - instance.build_weeks / instance.problem.weeks_per_year
            late.append(not_arrived(instance, np.minimum(shortest, since_built), np.minimum(longest, since_built)))
        late += [late_after(rebuild * step / BUILD_STEPS) for step in range(1, BUILD_STEPS) if builds_ahead]
        most_left, least_left = (instance.years - np.maximum(each, 0) for each in (edges[:-1], edges[1:]))
        lost = 1 - instance.auxiliary.success_rate
        return cls(
            edges=edges,
            nodes=nodes,
            spans=spans,
            in_year=in_year * weights,
            failing=in_year * failing,
            discounted=weights * np.exp(-force_of_interest(instance) * nodes),
            paid_if_stored=1 - lost * not_arrived(instance, least_left, most_left),
            paid_if_lacking=1 - lost * not_arrived(instance, least_left - rebuild, most_left - rebuild),
            node=node,
            cell=np.searchsorted(edges, (starts + ends) / 2) - 1,
            starts=starts,
            ends=ends,
            late=tuple(late),
        )

    @cached_property
    def middles(self) -> Array:
        """The middle of each cell, in years."""
        return np.asarray(np.maximum(self.edges[1:] + self.edges[:-1], 0) / 2)

    def open_cells(self, last_order_year: Array) -> Array:
        """Return the share of each cell that lies before τ, indexed [τ, cell]."""
        share = (last_order_year[:, None] - self.edges[:-1]) / np.diff(self.edges)
        return np.asarray(share.clip(0, 1) * (last_order_year[:, None] > 0))


def _edges(instance: Instance) -> Array:
    """Return months, or longer cells in a long life. Day one and the first weeks are cut finer."""
    a_year = min(12, math.ceil(_MOST_CELLS / instance.years))
    day_one = np.linspace(-1, 0, 13) if instance.satellite.dead_on_arrival or instance.is_from_today else [0.0]
    early = np.array([1, 2, 4, 8]) / 16 / a_year
    return np.unique([*day_one, *early, *parts_of_years(instance.years, a_year)])


def parts_of_years(years: int, a_year: int = 12) -> Array:
    """Return the times that cut each year into equal parts, with two decimals.

    >>> parts_of_years(1)[:4].tolist()
    [0.0, 0.08, 0.17, 0.25]
    """
    return np.asarray(np.round(np.arange(years * a_year + 1) / a_year, 2))


def _nodes(years: int, first_year: int) -> tuple[Array, Array, Array]:
    """Return Gauss's nodes and weights, and the edges of the spans that they stand for.

    Year 1 is cut in three, since the orders of day one all arrive at about one time.
    """
    cuts = np.union1d(np.arange(first_year - 1, years + 1), [0.25, 0.6] if first_year == 1 else [])
    points, weights = np.polynomial.legendre.leggauss(_NODES_A_YEAR)
    widths = np.diff(cuts)[:, None]
    weights = (widths * weights / 2).ravel()
    return (cuts[:-1, None] + widths * (points + 1) / 2).ravel(), weights, cuts[0] + np.append(0, weights.cumsum())


def _lags(instance: Instance, rebuild: float) -> Array:
    launcher, year = instance.auxiliary, instance.problem.weeks_per_year
    lead = np.append(np.linspace(0, launcher.processing, 9), launcher.processing + launcher.mean_wait * _WAITS) / year
    return np.unique([*lead, *(rebuild + lead), *np.linspace(0, rebuild, 9)])


def not_arrived(instance: Instance, shortest: Array, longest: Array, *, is_refill: bool = False) -> Array:
    """Return the mean of 1 − F over each span of lags, in years, for an auxiliary launch or else a refill."""
    launcher, year = instance.primary if is_refill else instance.auxiliary, instance.problem.weeks_per_year
    wait, longest = max(launcher.mean_wait / year, 1e-9), np.maximum(longest, shortest + 1e-7)
    delays = _delays(instance, launcher, load=launcher.capacity if is_refill else 1)

    def beyond(lag: Array, delay: float) -> Array:
        """Return ∫ (1 − F) from a lag on."""
        left = (launcher.processing + delay) / year - lag
        return np.asarray(np.maximum(left, 0) + wait * np.exp(np.minimum(left, 0) / wait))

    late = sum(chance * (beyond(shortest, delay) - beyond(longest, delay)) for delay, chance in delays)
    return np.asarray(late / (longest - shortest)).clip(0, 1)


def _delays(instance: Instance, launcher: Launcher, load: int) -> list[tuple[float, float]]:
    """Return the weeks by which lost launches delay a load, each with its chance.

    A load that is lost waits for a new lead time or the stand-down. One that finds the launcher grounded by another's
    loss waits half a stand-down. That chance is taken as if one launch served `load` failures.
    """
    if (lost := 1 - launcher.success_rate) == 0:
        return [(0.0, 1.0)]
    again, down = max(launcher.mean_lead, launcher.stand_down_weeks), launcher.stand_down_weeks
    flights = instance.slots * renewals(life_of(instance), instance.years)[1][-1] / instance.years / load
    grounded = min(flights * lost / (1 - lost) * down / instance.problem.weeks_per_year, 1.0)
    chances = -np.diff(lost ** np.arange(_MOST_FLIGHTS), append=0)
    return [
        (losses * again + held, chance * share)
        for losses, chance in enumerate(chances.tolist())
        for held, share in ((0.0, 1 - grounded), (down / 2, grounded))
    ]
