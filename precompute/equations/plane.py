"""The plane echelon, as small tables from which any policy is a few look-ups.

Time is measured in failures here: x = λ · weeks. When the j-th nearest parking orbit supplies, the first order's lead
time y is uniform on [a, b). t is the time to the Δ-th failure, with Erlang density g, and u = y − t. For any φ,

    E[φ(u); two orders] = ∫₀^{t_w} g(t) · (Φ(b − t) − Φ(a − t)) / (b − a) dt,    Φ(u) = ∫₀^{max(u, 0)} φ.

Φ has a closed form for each φ that the model needs. So one quadrature over t serves every orbit, level and window,
and it ends where g does, however long the lead time is.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.equations import poisson
from orbitspares.precompute.orbits import Route, route

# Ten Gauss-Legendre nodes integrate a panel four failures wide to rounding error.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_PANEL = 4.0
_DECAY_CUTS = np.array([0.0, 4.0, 12.0, 36.0])  # in mean waits: panels that follow exp(−u / wait), however steep
_CELLS = 100_000  # of one ladder, so that it stays in cache


@dataclass(frozen=True)
class PlaneTables:
    """Expectations given that orbit j supplies. A `site` is one altitude and one window; each table starts at j."""

    n_parking: int
    h_parking_km: Array  # [site]
    alpha_w: Array  # [site]
    fuel_kg: Array  # [site]
    lowest_gap: int
    lowest_level: int
    lead: Array  # [j, site]: λ E[y]
    single: Array  # [j, site, s]: E L(s, y)
    p2: Array  # [j, site, Δ]
    bias: Array  # [j, site, Δ]: λ E[(z − u)⁺ − t; two]
    late: Array  # [j, site, Δ, s]: E[A(s, u); two], the auxiliary order arrives last
    early: Array  # [j, site, Δ, s]: E[B(s, u); two], it arrives first

    def gap_cell(self, policy: Columns) -> Array:
        """Return the position of each policy in a table over [site, Δ]."""
        cell: Array = policy["site"] * self.p2.shape[2] + (policy["r1"] - policy["r2"] - self.lowest_gap)
        return cell

    def shortage(self, policy: Columns, orbits: int | None = None) -> Array:
        """Return ES_plane = E L(R1, y) + E[A(R2 + Q1, u) − B(R2, u) + B(R2 + Q2, u); two], for the nearest orbits."""
        levels = self.single.shape[2]
        at_r2 = self.gap_cell(policy) * levels + (policy["r2"] - self.lowest_level)
        total = look_up(self.late[:orbits], at_r2 + policy["q1"])
        total += look_up(self.early[:orbits], at_r2 + policy["q2"])
        total -= look_up(self.early[:orbits], at_r2)
        total += look_up(self.single[:orbits], policy["site"] * levels + (policy["r1"] - self.lowest_level))
        return total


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
) -> PlaneTables:
    """Tabulate the nearest `orbits` orbits, at every altitude and rising α_w, as far as the policies reach."""
    r1, r2 = policies["r1"], policies["r2"]
    gaps = np.arange((r1 - r2).min(), (r1 - r2).max() + 1)
    top = max(1, r1.max(), r2.max() + max(policies["q1"].max(), policies["q2"].max()))
    levels = np.arange(min(0, r2.min()), top + 1)
    routes = [route(instance, altitude) for altitude in altitudes]
    parts = [_one_altitude(instance, way, n_parking, alphas, gaps, levels, orbits) for way in routes]
    return PlaneTables(
        n_parking,
        np.repeat(np.array(altitudes, dtype=float), len(alphas)),
        np.tile(np.array(alphas, dtype=float), len(altitudes)),
        np.repeat([way.fuel_kg for way in routes], len(alphas)),
        int(gaps[0]),
        int(levels[0]),
        *(np.ascontiguousarray(np.concatenate(tables, axis=1)) for tables in zip(*parts, strict=True)),
    )


def _one_altitude(
    instance: Instance, way: Route, n_parking: int, alphas: Sequence[float], gaps: Array, levels: Array, orbits: int
) -> tuple[Array, ...]:
    rate = instance.plane_rate
    processing, wait = rate * instance.auxiliary.processing, rate * instance.auxiliary.mean_wait
    period = rate * way.revolution_weeks / n_parking
    edges = rate * way.transfer_weeks + period * np.arange(orbits + 1)
    # The indirect strategy is the dual one with a window that is always shut.
    windows = np.array([rate * way.window_weeks(n_parking, alpha) for alpha in alphas]) * (instance.strategy == "dual")
    times, weights = _quadrature(windows, edges, processing, wait, int(gaps[-1]))
    density = poisson.mass(gaps - 1, times) * weights
    first_window = np.searchsorted(windows, times)  # a node counts in this window and in all longer ones

    p2, elapsed = np.zeros((2, orbits, len(alphas), len(gaps)))
    late, early = np.zeros((2, orbits, len(alphas), len(gaps), len(levels)))
    step = max(len(_NODES), _CELLS // (len(edges) * len(levels)))
    for start in range(0, len(times), step):
        part = slice(start, start + step)
        remaining = np.maximum(edges[:, None] - times[part], 0)
        # Dividing by the edges' own difference cancels their rounding.
        width = np.maximum(np.diff(edges), 1e-300)[:, None]
        in_transit = np.diff(remaining, axis=0) / width  # P(y > t)
        late_mean, early_mean = (
            (np.diff(integral.reshape(len(levels), *remaining.shape), axis=1) / width).transpose(1, 2, 0)
            for integral in _arrival_integrals(levels, remaining.ravel(), processing, wait)
        )
        present, starts = np.unique(first_window[part], return_index=True)
        for window, nodes in zip(present, map(slice, starts, [*starts[1:], None]), strict=True):
            weight = density[:, part][:, nodes]
            p2[:, window] += in_transit[:, nodes] @ weight.T
            elapsed[:, window] += (in_transit * times[part])[:, nodes] @ weight.T
            late[:, window] += weight @ late_mean[:, nodes]
            early[:, window] += weight @ early_mean[:, nodes]
    for window in range(1, len(alphas)):
        for table in (p2, elapsed, late, early):
            table[:, window] += table[:, window - 1]

    single = _single_shortage(levels, edges).T
    lead = (edges[:-1] + edges[1:]) / 2
    bias = late[..., -levels[0]] - elapsed  # A(0, u) = λ E(z − u)⁺
    by_window = (np.repeat(table[:, None], len(alphas), axis=1) for table in (lead, single))
    return *by_window, np.clip(p2, 0, 1), bias, late, early


def _single_shortage(levels: Array, edges: Array) -> Array:
    """Return E L(s, y) for y uniform between each two edges, indexed [s, j]."""
    _, shortage, integral = poisson.ladder(levels, edges)
    width = np.diff(edges)
    # On an interval far shorter than its distance from zero, the difference of integrals is mostly rounding.
    narrow = width < 1e-7 * edges[1:]
    return np.where(narrow, (shortage[:, 1:] + shortage[:, :-1]) / 2, np.diff(integral) / np.where(narrow, 1, width))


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
    return late, late - alone


def unbiased_stock(instance: Instance, policy: Columns, p2: Array, lead: Array) -> Array:
    """Return the mean inventory position less the mean stock on order. `lead` is λ E[y].

    [Q1 (R1 + (Q1 + 1)/2 − λ E y) + p2 Q2 (R2 + Q1 + (Q2 + 1)/2 − λ E z)] / Q_plane
    """
    r1, r2, q1, q2 = (policy[name] for name in ("r1", "r2", "q1", "q2"))
    first = q1 * (r1 + (q1 + 1) / 2 - lead)
    second = q2 * (r2 + q1 + (q2 + 1) / 2 - instance.plane_rate * instance.auxiliary.mean_lead)
    stock: Array = (first + p2 * second) / (q1 + q2 * p2)
    return stock
