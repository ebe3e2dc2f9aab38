"""The plane echelon, as small tables from which any policy is a few look-ups.

Time is measured in failures here: x = λ · weeks. When the j-th nearest parking orbit supplies, the first order's lead
time y is uniform on [a, b). t is the time to the Δ-th failure, with Erlang density g, and u = y − t. For any φ,

    E[φ(u); two orders] = ∫₀^{t_w} g(t) · (Φ(b − t) − Φ(a − t)) / (b − a) dt,    Φ(u) = ∫₀^{max(u, 0)} φ.

Φ has a closed form for each φ that the model needs. So one quadrature over t serves every orbit, level and window,
and it ends where g does, however long the lead time is.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.orbits import TRANSFER, route
from orbitspares.precompute.poisson import mass
from orbitspares.precompute.steady.equations import poisson
from orbitspares.precompute.steady.launches import delayed
from orbitspares.precompute.steady.requirements import counts_spares_on_hand

# Ten Gauss-Legendre nodes integrate a panel four failures wide to rounding error.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_PANEL = 4.0
_DECAY_CUTS = np.array([0.0, 4.0, 12.0, 36.0])  # in mean waits: panels that follow exp(−u / wait), however steep
SLOTS = "slot_availability"
PLANE_SERVICE = ("fill_rate_plane", "plane_availability", SLOTS)
_CELLS = 100_000  # of one ladder, so that it stays in cache


class Shortages(NamedTuple):
    """The parts of a cycle's expected shortage. The level s is on the last axis."""

    single: Array  # [j, site, s]: E L(s, y)
    late: Array  # [j, site, Δ, s]: E[A(s, u); two], the auxiliary order arrives last
    early: Array  # [j, site, Δ, s]: E[B(s, u); two], it arrives first


@dataclass(frozen=True)
class PlaneTables:
    """Expectations given that orbit j supplies. A `site` is one altitude and one window; each table starts at j."""

    n_parking: int
    sites: Columns  # h_parking_km, alpha_w, and the metrics of the transfer
    is_dual: bool
    overlaps: bool  # whether a single channel's shortage allows for orders that overlap
    lowest_gap: int
    lowest_level: int
    lead: Array  # [j, site]: λ E[y]
    p2: Array  # [j, site, Δ]
    bias: Array  # [j, site, Δ]: λ E[(z − u)⁺ − t; two]
    shortages: Shortages
    above_zero: Shortages  # each summed over the levels 1, 2, …

    @cached_property
    def above(self) -> Shortages:
        """Each shortage summed over all higher levels."""
        parts = zip(self.shortages, self.above_zero, strict=True)
        return Shortages(*(poisson.summed(table, self.lowest_level, total) for table, total in parts))

    def gap_cell(self, policy: Columns) -> Array:
        """Return the position of each policy in a table over [site, Δ]."""
        cell: Array = policy["site"] * self.p2.shape[2] + (policy["r1"] - policy["r2"] - self.lowest_gap)
        return cell

    def shortage(self, policy: Columns, metric: str, orbits: int | None = None) -> Array:
        """Return ES_plane = E L(R1, y) + E[A(R2 + Q1, u) − B(R2, u) + B(R2 + Q2, u); two], for the nearest orbits.

        With one channel and orders that overlap, it is E L(R1, y) − E L(R1 + Q1, y). For `plane_availability`, R1 and
        R2 are one higher. For `slot_availability`, it is summed over all higher ones.
        """
        single, late, early = (table[:orbits] for table in (self.above if metric == SLOTS else self.shortages))
        levels, base = single.shape[2], self.lowest_level - (metric == "plane_availability")
        at_r1 = policy["site"] * levels + (policy["r1"] - base)
        if not self.is_dual:
            return look_up(single, at_r1) - (look_up(single, at_r1 + policy["q1"]) if self.overlaps else 0)
        at_r2 = self.gap_cell(policy) * levels + (policy["r2"] - base)
        total = look_up(late, at_r2 + policy["q1"])
        total += look_up(early, at_r2 + policy["q2"])
        total -= look_up(early, at_r2)
        total += look_up(single, at_r1)
        return total


def service(instance: Instance, metric: str, shortage: Array, q_plane: Array) -> Array:
    """Return the plane fill rate or an availability, from its shortage in a cycle."""
    return poisson.fill_rate(
        shortage, q_plane * (instance.constellation.satellites_per_plane if metric == SLOTS else 1)
    )


def look_up(table: Array, cell: Array) -> Array:
    """Return a table's values at some cells, for every orbit j."""
    return table.reshape(len(table), -1).take(cell, axis=1)


def plane_tables(
    instance: Instance,
    n_parking: int,
    altitudes: Sequence[float],
    alphas: Sequence[float],
    policies: Columns,
    orbits: int,
    in_full: int | None = None,
) -> PlaneTables:
    """Tabulate the nearest `orbits` orbits, at every altitude and rising α_w, as far as the policies reach.

    in_full: the orbits that get the shortages of two orders, if not all. The rest get p2 and the lead time.
    """
    r1, r2 = policies["r1"], policies["r2"]
    gaps = np.arange((r1 - r2).min(), (r1 - r2).max() + 1)
    is_dual = bool(policies["q2"].any())
    top = max(1, r1.max(), (r2 if is_dual else r1).max() + max(policies["q1"].max(), policies["q2"].max())) + 1
    levels = np.arange(min(0, r2.min()), top + 1)
    routes, rate = [route(instance, altitude) for altitude in altitudes], instance.plane_rate
    sites = {name: np.repeat([getattr(way, name) for way in routes], len(alphas)) for name in TRANSFER} | {
        "h_parking_km": np.repeat(np.array(altitudes, dtype=float), len(alphas)),
        "alpha_w": np.tile(np.array(alphas, dtype=float), len(altitudes)),
    }
    edges = np.array(
        [rate * way.transfer_weeks + rate * way.revolution_weeks / n_parking * np.arange(orbits + 1) for way in routes]
    )
    a, b = (np.repeat(ends.T, len(alphas), axis=1) for ends in (edges[:, :-1], edges[:, 1:]))
    single = np.repeat(_single_shortage(levels, edges).T, len(alphas), axis=1)
    if is_dual:
        windows = [np.array([rate * way.window_weeks(n_parking, alpha) for alpha in alphas]) for way in routes]
        parts = [
            _two_orders(instance, *site, gaps, levels, in_full or orbits) for site in zip(edges, windows, strict=True)
        ]
    else:
        parts = [(np.zeros((*a.shape, 1)),) * 4 + (np.zeros((*a.shape, 1, len(levels))),) * 2]
    p2, bias, late_above, early_above, late, early = (np.concatenate(each, axis=1) for each in zip(*parts, strict=True))
    above_zero = Shortages((a * a + a * b + b * b) / 6, late_above, early_above)  # L(1, y) + L(2, y) + … = y² / 2
    shortages = Shortages(*map(np.ascontiguousarray, (single, late, early)))
    lowest_gap, lowest_level, lead, overlaps = int(gaps[0]), int(levels[0]), (a + b) / 2, instance.is_extended
    return PlaneTables(
        n_parking, sites, is_dual, overlaps, lowest_gap, lowest_level, lead, p2, bias, shortages, above_zero
    )


def tables_by_demand(
    n_parking: int, altitudes: Sequence[float], alphas: Sequence[float], policies: Columns, orbits: int
) -> Callable[[Instance], PlaneTables]:
    """Return `plane_tables` for instances that differ in their demand alone. Each is worked out once."""
    known: dict[float, PlaneTables] = {}

    def tables_at(instance: Instance) -> PlaneTables:
        if instance.plane_rate not in known:
            known[instance.plane_rate] = plane_tables(instance, n_parking, altitudes, alphas, policies, orbits)
        return known[instance.plane_rate]

    return tables_at


def _two_orders(
    instance: Instance, edges: Array, windows: Array, gaps: Array, levels: Array, in_full: int
) -> tuple[Array, ...]:
    """Return one altitude's p2, its bias, A and B summed over the levels above zero, and A and B by level."""
    rate, orbits = instance.plane_rate, len(edges) - 1
    processing, wait = rate * instance.auxiliary.processing, rate * delayed(instance, instance.auxiliary).mean_wait
    times, weights = _quadrature(windows, edges, processing, wait, int(gaps[-1]))
    density = mass(gaps - 1, times) * weights
    first_window = np.searchsorted(windows, times)  # a node counts in this window and in all longer ones

    # The four integrands lie side by side, so that a window takes one matrix product.
    widths = [orbits, orbits, *[in_full * (len(levels) + 1)] * 2]
    sums = np.zeros((len(windows), len(gaps), sum(widths)))
    width = np.maximum(np.diff(edges), 1e-300)[:, None]  # dividing by the edges' own difference cancels their rounding
    step = max(len(_NODES), _CELLS // ((in_full + 1) * len(levels)))
    for start in range(0, len(times), step):
        part = slice(start, start + step)
        remaining = np.maximum(edges[:, None] - times[part], 0)
        in_transit = np.diff(remaining, axis=0) / width  # P(y > t)
        near = remaining[: in_full + 1]
        ahead = near > 0  # most nodes are past the nearest edges, and share the one integral up to u = 0
        at = ahead * ahead.cumsum().reshape(near.shape)
        means = (
            (np.diff(integral.take(at, axis=1), axis=1) / width[:in_full]).reshape(-1, near.shape[1])
            for integral in _arrival_integrals(levels, np.append(0, near[ahead]), processing, wait)
        )
        integrands, weight = np.vstack([in_transit, in_transit * times[part], *means]).T, density[:, part]
        present, starts = np.unique(first_window[part], return_index=True)
        for window, nodes in zip(present, map(slice, starts, [*starts[1:], None]), strict=True):
            sums[window] += weight[:, nodes] @ integrands[nodes]
    for window in range(1, len(windows)):
        sums[window] += sums[window - 1]

    p2, elapsed, *by_level = np.split(sums, np.cumsum(widths[:-1]), axis=2)
    p2, elapsed = np.moveaxis(p2, -1, 0), np.moveaxis(elapsed, -1, 0)
    late, early = (np.moveaxis(table.reshape(*sums.shape[:2], -1, in_full), -1, 0) for table in by_level)
    bias = late[..., -levels[0]] - elapsed[:in_full]  # A(0, u) = λ E(z − u)⁺
    return np.clip(p2, 0, 1), bias, late[..., -1], early[..., -1], late[..., :-1], early[..., :-1]


def _single_shortage(levels: Array, edges: Array) -> Array:
    """Return E L(s, y) for y uniform between each two edges, indexed [s, altitude, j]."""
    _, shortage, integral = (part.reshape(-1, *edges.shape) for part in poisson.ladder(levels, edges.ravel()))
    width = np.diff(edges)
    # On an interval far shorter than its distance from zero, the difference of integrals is mostly rounding.
    narrow = width < 1e-7 * edges[:, 1:]
    return np.where(
        narrow, (shortage[..., 1:] + shortage[..., :-1]) / 2, np.diff(integral) / np.where(narrow, 1, width)
    )


def _quadrature(windows: Array, edges: Array, processing: float, wait: float, widest_gap: int) -> tuple[Array, Array]:
    """Return nodes and weights over t, on panels that end at every window and at every kink of the integrand."""
    end = min(windows[-1], edges[-1], widest_gap + 10 * math.sqrt(widest_gap) + 40)  # g is below 1e-17 past the last
    decay = np.subtract.outer(edges - processing, wait * _DECAY_CUTS).ravel()
    cuts = np.unique(np.clip(np.concatenate([np.arange(0, end, _PANEL), windows, edges, decay, [0]]), 0, end))
    half = np.diff(cuts)[:, None] / 2
    nodes = np.minimum(cuts[:-1, None] + half * (1 + _NODES), cuts[1:, None])
    return nodes.ravel(), (half * _WEIGHTS).ravel()


def _arrival_integrals(levels: Array, u: Array, processing: float, wait: float) -> tuple[Array, Array]:
    """Return ∫₀ᵘ A and ∫₀ᵘ B, indexed [s, u], for the auxiliary lead time z = processing + an exponential wait.

    A(s, u) = E[L(s, z) − L(s, u); z > u] is E L(s, z) − L(s, u) up to the processing time. Past it, the wait has
    no memory: A = exp(−(u − processing) / wait) · wait · P(N(u) + G ≥ s). And B = A + L(s, u) − E L(s, z).

    A last row holds their sums over the levels above zero, for which L is u² / 2.
    """
    tail, shortage, integral = poisson.ladder(levels, np.append(u, processing))
    waiting = poisson.waiting_matrix(len(levels), wait)
    once = waiting @ tail
    over_lead = shortage[:, -1:] + wait * once[:, -1:]  # E L(s, z)
    alone = u * over_lead - integral[:, :-1]
    at_processing = processing * over_lead - integral[:, -1:]
    twice = wait**2 * (waiting @ once)
    decay = np.exp(-np.clip((u - processing) / max(wait, 1e-100), 0, 100))
    late = np.where(u > processing, at_processing + twice[:, -1:] - decay * twice[:, :-1], alone)

    square = (processing + wait) ** 2 + wait**2  # E z²
    alone_above = (u * square - u**3 / 3) / 2
    past = (processing * square - processing**3 / 3) / 2 + wait**2 * (processing + 2 * wait - decay * (u + 2 * wait))
    late = np.vstack([late, np.where(u > processing, past, alone_above)])
    return late, late - np.vstack([alone, alone_above])


def unbiased_stock(instance: Instance, policy: Columns, p2: Array, lead: Array) -> Array:
    """Return the mean inventory position less the mean stock on order. `lead` is λ E[y].

    [Q1 (R1 + (Q1 + 1)/2 − λ E y) + p2 Q2 (R2 + Q1 + (Q2 + 1)/2 − λ E z)] / Q_plane
    """
    r1, r2, q1, q2 = (policy[name] for name in ("r1", "r2", "q1", "q2"))
    first = q1 * (r1 + (q1 + 1) / 2 - lead)
    second = q2 * (r2 + q1 + (q2 + 1) / 2 - instance.plane_rate * delayed(instance, instance.auxiliary).mean_lead)
    stock: Array = (first + p2 * second) / (q1 + q2 * p2)
    return stock


def left_out(instance: Instance, rows: Columns) -> Array | float:
    """Return what turns a plane's net stock into the stock that counts: its mean shortage, or nothing."""
    slots = instance.constellation.satellites_per_plane
    return slots * (1 - rows["slot_availability"]) if counts_spares_on_hand(instance) else 0.0
