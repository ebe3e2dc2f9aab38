"""The grids on which a pool is followed, and how long a request for a parked spare takes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbitspares.instances.schema import Instance, life_of
from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.equations.timeline import Timeline, not_arrived
from orbitspares.precompute.lifecycle.fleet import parked_age
from orbitspares.precompute.lifecycle.money import force_of_interest, years_left
from orbitspares.precompute.lifecycle.requirements import check_size
from orbitspares.precompute.orbits import Route, route

_MOMENTS, _LAGS = 28, 36
_SHORTEST_LAG = 0.01  # years
_LEAST_ALIVE = 0.02  # a floor on a parked spare's chance S to be alive, since the transforms grow with 1 / S
FATES_IF_EMPTY = 3  # a request that finds the pool empty waits for a stored refill, for a rebuilt one, or for ever


def parked_hazard(instance: Instance, clock: Array) -> Array:
    """Return the hazard that a spare which was parked at time 0 has taken since."""
    life, age = life_of(instance), np.array(parked_age(instance))
    return np.asarray(
        life.hazard_at(age + instance.satellite.spare_ageing * np.maximum(clock, 0)) - life.hazard_at(age)
    )


def parked_alive(instance: Instance, clock: Array) -> Array:
    """Return the chance that it is alive. Today's have reached their orbits alive."""
    dead = 0 if instance.is_from_today else instance.satellite.dead_on_arrival
    return np.asarray((1 - dead) * np.exp(-parked_hazard(instance, clock)))


class Arrivals(NamedTuple):
    """The chance that a refill which was ordered in a cell has come by a moment, indexed [moment, cell]."""

    if_stored: Array
    if_lacking: Array
    if_building: Array  # its load is among the plan's ground spares, which are being built
    if_prompt: Array


class Pieces(NamedTuple):
    """Where a timeline's pieces lie among the moments and the lags."""

    line: Timeline
    moments: int
    place: Array  # at the moment before each
    share: Array  # of each, that goes to the moment after it

    def by_moment_and_lag(self, by_piece: Array) -> Array:
        """Return the sums of a value of each piece, indexed [node, moment and lag]."""
        size = len(self.line.nodes) * self.moments * _LAGS
        before = np.bincount(self.place, by_piece * (1 - self.share), size)
        after = np.bincount(self.place + _LAGS, by_piece * self.share, size)
        return np.asarray((before + after).reshape(len(self.line.nodes), -1))


class PoolTimes:
    """What all plans with parking orbits share.

    The pool's law is found at some of the timeline's edges, the *moments*, and is linear in between. They lie closer
    towards the end, where a pool runs dry. A request's delay is resolved in *lags*, each a fixed share longer than the
    one before.
    """

    def __init__(self, instance: Instance) -> None:
        check_size(instance)
        self.instance, years = instance, instance.years
        self.lags = np.append(0, np.geomspace(_SHORTEST_LAG, years, _LAGS))
        self.line = line = Timeline.of(instance, more_lags=self.lags)
        wanted = years * (1 - np.linspace(1, 0, _MOMENTS) ** 1.4)
        self.moments = np.union1d([0], np.abs(line.edges - wanted[:, None]).argmin(axis=1))
        if instance.today.parked:  # the requests of time 0 may empty the pool
            self.moments = np.union1d(self.moments, np.flatnonzero(line.edges < 0))
        self.clock = line.edges[self.moments]
        self.discount = np.exp(-force_of_interest(instance) * line.middles)
        self.years_left = years_left(instance, line.middles)
        self._routes: dict[float, Route] = {}
        self._lateness: dict[tuple[int, float], Array] = {}
        self._first_refills: dict[float, Array] = {}

    @cached_property
    def to_cells(self) -> Array:
        """The matrix that interpolates from the moments to the middle of each cell."""
        middles = (self.line.edges[1:] + self.line.edges[:-1]) / 2
        return np.array([np.interp(middles, self.clock, each) for each in np.eye(len(self.clock))])

    @cached_property
    def every_year(self) -> Pieces:
        """The timeline's pieces."""
        return self._pieces(self.line)

    @cached_property
    def last_year(self) -> Pieces:
        """Those of the last year alone, which are enough for most bounds."""
        return self._pieces(Timeline.of(self.instance, self.instance.years, self.lags))

    def _pieces(self, line: Timeline) -> Pieces:
        middles = (line.starts + line.ends) / 2
        moment, share = np.divmod(np.interp(middles, self.clock, np.arange(len(self.clock))), 1)
        lag = np.searchsorted(self.lags, line.nodes[line.node] - np.maximum(middles, 0)) - 1
        return Pieces(line, len(self.clock), (line.node * len(self.clock) + moment.astype(int)) * _LAGS + lag, share)

    def last_edge(self, last_order_year: Array) -> Array:
        """Return the edge that is nearest to each last order."""
        return np.asarray(np.searchsorted(self.line.middles, last_order_year, "right") * (last_order_year > 0))

    def alive(self, clock: Array) -> Array:
        """Return S: the chance that a spare which was parked at time 0 is alive, with its floor."""
        return np.asarray(np.maximum(parked_alive(self.instance, clock), _LEAST_ALIVE))

    @cached_property
    def arrivals(self) -> Arrivals:
        """The chances that the refills have come."""
        instance, edges, now = self.instance, np.maximum(self.line.edges, 0), np.maximum(self.clock, 0)[:, None]
        is_before = np.arange(len(edges) - 1) < self.moments[:, None]
        year = instance.problem.weeks_per_year
        ready = edges, edges + instance.ground.rebuild_weeks / year, np.maximum(edges, instance.build_weeks / year)
        come = [is_before * (1 - not_arrived(instance, now - at[1:], now - at[:-1], is_refill=True)) for at in ready]
        stored, lacking, building = (np.where(each > 1e-7, each, 0) for each in come)  # below that it is rounding
        return Arrivals(stored, lacking, building, is_before.astype(float))

    @cached_property
    def latest_refill(self) -> Array:
        """For each moment, an edge after which no refill is ordered that has come by then."""
        return np.asarray((self.arrivals.if_stored > 0).sum(axis=1))

    @cached_property
    def soonest_launch(self) -> Array:
        """For each lag, a floor on the chance that an auxiliary launch has not come: the chance at the lag's end."""
        return not_arrived(self.instance, self.lags[1:], self.lags[1:])

    def route(self, h_parking_km: float) -> Route:
        """Return the drift and the transfer from an altitude."""
        if h_parking_km not in self._routes:
            self._routes[h_parking_km] = route(self.instance, h_parking_km)
        return self._routes[h_parking_km]

    def lateness(self, orbits: int, h_parking_km: float) -> Array:
        """Return the chance that a request has not been met after each lag, indexed [fate, lag].

        Its *fate* is to skip 0, 1, … n − 1 empty orbits. Or it finds the whole pool empty, and waits for a refill from
        stock, for one that is rebuilt, or for ever.
        """
        if (orbits, h_parking_km) not in self._lateness:
            instance, way = self.instance, self.route(h_parking_km)
            spacing, lead = way.revolution_weeks / orbits, instance.primary.mean_lead
            skipping = self._late_if_even(way.transfer_weeks + spacing * np.arange(orbits), spacing)
            rests = np.linspace(1 / 16, 15 / 16, 8)  # of a lead time, when the pool runs dry
            waiting = [
                self._late_if_even(way.transfer_weeks + rests * weeks, way.revolution_weeks).mean(axis=0)
                for weeks in (lead, lead + instance.ground.rebuild_weeks)
            ]
            self._lateness[orbits, h_parking_km] = np.vstack([skipping, *waiting, np.ones(_LAGS)])
        return self._lateness[orbits, h_parking_km]

    def late_by_altitude(self, fates: Array, altitudes: Array) -> Array:
        """Return a pool's supply by [altitude, plan, moment and lag], from its fates by [plan, moment, fate]."""
        orbits = fates.shape[-1] - FATES_IF_EMPTY
        by_fate = np.array([self.lateness(orbits, each) for each in altitudes.tolist()])
        late = fates.reshape(-1, fates.shape[-1]) @ by_fate
        if self.instance.is_from_today and (waiting := fates[..., -FATES_IF_EMPTY:-1]).any():
            first = np.array([self._before_the_first_refill(each) for each in altitudes.tolist()])
            longer = np.maximum(first - by_fate[:, None, -FATES_IF_EMPTY:-1], 0)
            late += (waiting.swapaxes(0, 1) @ longer).swapaxes(1, 2).reshape(late.shape)
        return np.asarray(late.reshape(len(altitudes), len(fates), -1))

    def _before_the_first_refill(self, h_parking_km: float) -> Array:
        """Return the chance that no refill can have reached a plane, by [moment, a stored or a built refill, lag].

        Today none is on its way. So an early request waits for a whole lead time, and not for the rest of one.
        """
        if h_parking_km not in self._first_refills:
            instance, way, ground = self.instance, self.route(h_parking_km), self.instance.ground
            waits = [instance.build_weeks] * bool(instance.build_weeks) + [ground.rebuild_weeks] * ground.can_rebuild
            arrivals = np.array([0, min(waits, default=0)]) + instance.primary.mean_lead + way.transfer_weeks
            left = arrivals - np.maximum(self.clock, 0)[:, None] * instance.problem.weeks_per_year
            late = self._late_if_even(left.ravel(), way.revolution_weeks)
            self._first_refills[h_parking_km] = late.reshape(*left.shape, -1)
        return self._first_refills[h_parking_km]

    def _late_if_even(self, least_weeks: Array, span_weeks: float) -> Array:
        """Return the mean of 1 − F over each lag, for delays that are spread evenly over a span from each least one."""
        lags = self.lags * self.instance.problem.weeks_per_year
        before = np.maximum(least_weeks[:, None] - lags, 0)
        within = (least_weeks[:, None] + span_weeks - lags).clip(0, span_weeks)
        return np.asarray(-np.diff(before + within**2 / (2 * span_weeks)) / np.diff(lags))
