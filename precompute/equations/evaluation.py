"""Designs → metrics. One path serves one design and a billion."""

from collections.abc import Iterator

import numpy as np

from orbitspares.instances.design import Design
from orbitspares.instances.names import DESIGN, WHOLE
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns, stack, take
from orbitspares.precompute.equations.ledgers import totals
from orbitspares.precompute.equations.parking import coupled, mixed, orbit_weights, parking_stock
from orbitspares.precompute.equations.plane import PlaneTables, look_up, plane_tables, unbiased_stock
from orbitspares.precompute.equations.poisson import fill_rate, launch_shortage

SLICE = 25_000  # designs evaluated at once: enough to hide Python's overhead, few enough for the cache


def evaluate_parked(instance: Instance, tables: PlaneTables, policy: Columns) -> Columns:
    """Evaluate dual or indirect policies, each at its `site` of the tables."""
    n_parking, site, cell = tables.n_parking, policy["site"], tables.gap_cell(policy)
    p2, parking_fill = coupled(instance, n_parking, policy, look_up(tables.p2, cell))
    weights = orbit_weights(parking_fill, len(tables.p2))
    q_plane = policy["q1"] + policy["q2"] * p2
    plane_fill = fill_rate(mixed(weights, tables.shortage(policy)), q_plane)
    lead = mixed(weights, look_up(tables.lead, site))
    stock = unbiased_stock(instance, policy, p2, lead)
    if instance.problem.stock_formula == "published" and instance.strategy == "dual":
        stock += (lead + mixed(weights, look_up(tables.bias, cell))) / (2 * q_plane)

    rows = {name: policy[name] for name in WHOLE[1:]} | {
        "n_parking": np.full(len(site), n_parking),
        "h_parking_km": tables.h_parking_km[site],
        "alpha_w": tables.alpha_w[site],
        "fuel_kg": tables.fuel_kg[site],
        "fill_rate_plane": plane_fill,
        "fill_rate_parking": parking_fill,
        "fill_rate_system": plane_fill**instance.constellation.planes * parking_fill**n_parking,
        "p2": p2,
        "stock_plane": stock,
        "stock_parking_batches": parking_stock(instance, n_parking, policy, p2),
        "auxiliary_per_primary": policy["k_q"] * p2,
    }
    return rows | totals(instance, rows)


def evaluate_direct(instance: Instance, r2: Array, q2: Array) -> Columns:
    """Evaluate the plain (s, Q) policy on the auxiliary launcher. In its ledger, Q1 is 0 and p2 is 1."""
    rate, launcher = instance.plane_rate, instance.auxiliary
    plane_fill = fill_rate(launch_shortage(r2, np.full(len(r2), rate), launcher), q2)
    unused = (*DESIGN, "fuel_kg", "fill_rate_parking", "stock_parking_batches", "auxiliary_per_primary")
    rows = dict.fromkeys(unused, np.zeros(len(r2), dtype=int)) | {
        "r2": r2,
        "q2": q2,
        "p2": np.ones(len(r2)),
        "fill_rate_plane": plane_fill,
        "fill_rate_system": plane_fill**instance.constellation.planes,
        "stock_plane": r2 + (q2 + 1) / 2 - rate * launcher.mean_lead,
    }
    return rows | totals(instance, rows)


def evaluate_designs(instance: Instance, designs: Columns) -> Columns:
    """Evaluate any designs, feasible or not, in their order. Only the strategy's own variables are read."""
    if instance.strategy == "direct":
        return evaluate_direct(instance, designs["r2"], designs["q2"])
    if instance.strategy == "indirect":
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


def evaluate_design(instance: Instance, design: Design) -> Columns:
    """Evaluate one checked design."""
    return evaluate_designs(instance, {name: np.array([value]) for name, value in design.items()})
