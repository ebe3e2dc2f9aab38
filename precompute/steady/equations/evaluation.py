"""Designs → metrics. One path serves one design and a billion."""

from collections.abc import Callable, Iterator

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns, stack, take
from orbitspares.precompute.steady.equations.costs import totals
from orbitspares.precompute.steady.equations.crowding import MAX_DEMAND, crowds
from orbitspares.precompute.steady.equations.direct import evaluate_direct
from orbitspares.precompute.steady.equations.losses import at_demand, losses_in
from orbitspares.precompute.steady.equations.parking import (
    coupled,
    mixed,
    orbit_weights,
    parking_fill_rate,
    parking_stock,
)
from orbitspares.precompute.steady.equations.plane import (
    PLANE_SERVICE,
    PlaneTables,
    left_out,
    look_up,
    service,
    tables_by_demand,
    unbiased_stock,
)
from orbitspares.precompute.steady.launches import delayed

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
        "stock_plane": stock + left_out(instance, rows),
        "stock_parking_batches": parking_stock(instance, n_parking, policy, p2),
        "spares_in_transit": planes * lead * policy["q1"] / q_plane,
        "auxiliary_per_primary": policy["k_q"] * p2,
    }
    return rows | totals(instance, rows)


def with_losses(
    instance: Instance, tables_at: Callable[[Instance], PlaneTables], policy: Columns, rows: Columns
) -> Columns:
    """Return evaluated rows with the service that is left once the spares that are lost count as demand.

    p2 and the stocks stay those of the slots' own failures, on which the bounds rest. No service may rise.
    """
    if not instance.satellite.spare_ageing:
        return rows
    n_parking, q_plane = tables_at(instance).n_parking, policy["q1"] + policy["q2"] * rows["p2"]
    demand = rows["failures_per_year"] + rows["expired_spares_per_year"]
    # The fewer that the planes take, the more expire in parking, and the fewer are left for the planes to lose.
    parked, of_planes = n_parking * policy["q1"] * rows["stock_parking_batches"], demand
    for _ in range(3):
        of_planes = np.maximum(
            demand - losses_in(instance, n_parking, parked, of_planes).demand, instance.failures_per_year
        )

    def in_parking(faster: Instance, which: Array) -> Columns:
        return {"fill_rate_parking": parking_fill_rate(faster, n_parking, take(policy, which), rows["p2"][which])}

    def in_planes(faster: Instance, which: Array) -> Columns:
        tables, some = tables_at(faster), take(policy, which)
        weights = orbit_weights(found["fill_rate_parking"][which], len(tables.p2))
        shortages = {metric: mixed(weights, tables.shortage(some, metric)) for metric in PLANE_SERVICE}
        return {metric: service(instance, metric, each, q_plane[which]) for metric, each in shortages.items()}

    # An orbit that is running out has about half its stock to lose. Planes crowd on it, but those losses do not.
    shell = instance.constellation
    crowd = sum(m * weight for m, weight in crowds(shell.planes, shell.pattern, n_parking).items())
    of_orbits = of_planes + (demand - of_planes) / 2 * shell.planes / n_parking / crowd
    found = at_demand(instance, _factor(instance, of_orbits), in_parking)
    found |= at_demand(instance, _factor(instance, of_planes), in_planes)
    rows = rows | {name: np.minimum(rows[name], share) for name, share in found.items()}
    system = rows["fill_rate_plane"] ** instance.constellation.planes * rows["fill_rate_parking"] ** n_parking
    return rows | {"fill_rate_system": system}


def _factor(instance: Instance, demand: Array) -> Array:
    """Return a yearly demand over that of the slots, up to the most that the equations take."""
    in_a_lead_time = instance.constellation.planes * instance.plane_rate * delayed(instance, instance.primary).mean_lead
    return np.clip(demand / instance.failures_per_year, 1, max(MAX_DEMAND / 4 / max(in_a_lead_time, 1e-3), 1))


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
        tables_at = tables_by_demand(n_parking, [altitude], [alpha], group, n_parking)
        for start in range(0, len(members), SLICE):
            some = take(group, slice(start, start + SLICE))
            parts.append(with_losses(instance, tables_at, some, evaluate_parked(instance, tables_at(instance), some)))
        positions.append(members)
    return take(stack(parts), np.argsort(np.concatenate(positions)))


def _sites(designs: Columns) -> Iterator[Array]:
    keys = np.array([designs[name] for name in ("n_parking", "h_parking_km", "alpha_w")])
    order = np.lexsort(keys)
    yield from np.split(order, np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1)
