"""Designs → metrics. One path serves one design and a billion."""

from collections.abc import Iterator

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.instances.steady import STEADY
from orbitspares.precompute.columns import Array, Columns, stack, take
from orbitspares.precompute.steady.equations.costs import totals
from orbitspares.precompute.steady.equations.parking import coupled, mixed, orbit_weights, parking_stock
from orbitspares.precompute.steady.equations.plane import (
    PLANE_SERVICE,
    PlaneTables,
    look_up,
    plane_tables,
    service,
    unbiased_stock,
)
from orbitspares.precompute.steady.equations.poisson import launch_ladder, summed
from orbitspares.precompute.steady.launches import delayed
from orbitspares.precompute.steady.requirements import counts_spares_on_hand

SLICE = 25_000  # designs evaluated at once: enough to hide Python's overhead, few enough for the cache
_PLANE_POLICY = ("site", "r1", "r2", "q1", "q2")


def evaluate_parked(instance: Instance, tables: PlaneTables, policy: Columns) -> Columns:
    """Evaluate dual or indirect policies, each at its `site` of the tables."""
    n_parking, site, planes = tables.n_parking, policy["site"], instance.constellation.planes
    # Designs that differ only in k_R and k_Q come in runs, and share their look-ups.
    first = np.flatnonzero(np.any([np.diff(policy[name], prepend=np.inf) for name in _PLANE_POLICY], axis=0))
    heads, repeats = {name: policy[name][first] for name in _PLANE_POLICY}, np.diff(first, append=len(site))

    def each(by_head: Array) -> Array:
        return np.repeat(by_head, repeats, axis=-1)

    cell = tables.gap_cell(heads)
    p2, parking_fill = coupled(instance, n_parking, policy, each(look_up(tables.p2, cell)))
    weights = orbit_weights(parking_fill, len(tables.p2))
    q_plane = policy["q1"] + policy["q2"] * p2
    lead = mixed(weights, each(look_up(tables.lead, heads["site"])))
    stock = unbiased_stock(instance, policy, p2, lead)
    if instance.problem.stock_formula == "published" and tables.is_dual and not instance.is_extended:
        stock += (lead + mixed(weights, each(look_up(tables.bias, cell)))) / (2 * q_plane)

    rows = {name: policy[name] for name in ("r1", "r2", "q1", "q2", "k_r", "k_q")} | take(tables.sites, site)
    for metric in PLANE_SERVICE:
        rows[metric] = service(instance, metric, mixed(weights, each(tables.shortage(heads, metric))), q_plane)
    rows |= {
        "n_parking": np.full(len(site), n_parking),
        "r2": policy["r2"] * tables.is_dual,
        "fill_rate_parking": parking_fill,
        "fill_rate_system": rows["fill_rate_plane"] ** planes * parking_fill**n_parking,
        "p2": p2,
        "stock_plane": stock + _left_out(instance, rows),
        "stock_parking_batches": parking_stock(instance, n_parking, policy, p2),
        "spares_in_transit": planes * lead * policy["q1"] / q_plane,
        "auxiliary_per_primary": policy["k_q"] * p2,
    }
    return rows | totals(instance, rows)


def evaluate_direct(instance: Instance, r2: Array, q2: Array) -> Columns:
    """Evaluate the plain (s, Q) policy on the auxiliary launcher."""
    rate, launcher, lowest = instance.plane_rate, delayed(instance, instance.auxiliary), min(int(r2.min()), 0)
    ladder = launch_ladder(np.arange(lowest, max((r2 + q2).max(), 0) + 2), np.array([rate]), launcher).ravel()
    above = summed(ladder, lowest, np.array(rate**2 * (launcher.mean_lead**2 + launcher.mean_wait**2) / 2))

    rows = {name: np.full(len(r2), 0 if STEADY.is_whole(name) else STEADY.if_unused(name)) for name in STEADY.columns}
    for metric, table in zip(PLANE_SERVICE, (ladder, ladder[1:], above), strict=True):
        shortage = table[r2 - lowest] - (table[r2 + q2 - lowest] if instance.is_extended else 0)
        rows[metric] = service(instance, metric, shortage, q2)
    rows |= {
        "r2": r2,
        "q2": q2,
        "fill_rate_system": rows["fill_rate_plane"] ** instance.constellation.planes,
        "stock_plane": r2 + (q2 + 1) / 2 - rate * launcher.mean_lead + _left_out(instance, rows),
    }
    return rows | totals(instance, rows)


def _left_out(instance: Instance, rows: Columns) -> Array | float:
    """Return what turns a plane's net stock into the stock that counts: its mean shortage, or nothing."""
    slots = instance.constellation.satellites_per_plane
    return slots * (1 - rows["slot_availability"]) if counts_spares_on_hand(instance) else 0.0


def evaluate_designs(instance: Instance, designs: Columns, strategy: str | None = None) -> Columns:
    """Evaluate designs of one strategy, by default the instance's, in their order. They need not be feasible."""
    strategy = strategy or instance.strategy
    if strategy == "direct":
        return evaluate_direct(instance, designs["r2"], designs["q2"])
    if strategy == "indirect":
        zero = np.zeros_like(designs["r1"])
        designs = designs | {"r2": designs["r1"] - 1, "q2": zero, "alpha_w": zero}
    parts, positions = [], []
    for members in _sites(designs):
        group = take(designs, members) | {"site": np.zeros(len(members), dtype=int)}
        n_parking, altitude, alpha = (group[name][0].item() for name in ("n_parking", "h_parking_km", "alpha_w"))
        tables = plane_tables(instance, n_parking, [altitude], [alpha], group, n_parking)
        for start in range(0, len(members), SLICE):
            parts.append(evaluate_parked(instance, tables, take(group, slice(start, start + SLICE))))
        positions.append(members)
    return take(stack(parts), np.argsort(np.concatenate(positions)))


def _sites(designs: Columns) -> Iterator[Array]:
    keys = np.array([designs[name] for name in ("n_parking", "h_parking_km", "alpha_w")])
    order = np.lexsort(keys)
    yield from np.split(order, np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1)
