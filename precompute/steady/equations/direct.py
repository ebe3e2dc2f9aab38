"""The direct strategy: the plain (s, Q) policy on the auxiliary launcher."""

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.instances.steady import STEADY
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.steady.equations.costs import totals
from orbitspares.precompute.steady.equations.losses import at_demand, losses
from orbitspares.precompute.steady.equations.plane import PLANE_SERVICE, left_out, service
from orbitspares.precompute.steady.equations.poisson import launch_ladder, summed
from orbitspares.precompute.steady.launches import delayed


def evaluate_direct(instance: Instance, r2: Array, q2: Array) -> Columns:
    """Evaluate the plain (s, Q) policy on the auxiliary launcher."""
    rows = {name: np.full(len(r2), 0 if STEADY.is_whole(name) else STEADY.if_unused(name)) for name in STEADY.columns}
    on_order = instance.plane_rate * delayed(instance, instance.auxiliary).mean_lead
    if instance.satellite.spare_ageing:
        rows |= _direct_service_with_losses(instance, r2, q2)
        stock = _direct_stock_with_losses(instance, r2 + (q2 + 1) / 2, on_order)
    else:
        rows |= _direct_service(instance, r2, q2)
        stock = r2 + (q2 + 1) / 2 - on_order
    rows |= {
        "r2": r2,
        "q2": q2,
        "fill_rate_system": rows["fill_rate_plane"] ** instance.constellation.planes,
        "stock_plane": stock + left_out(instance, rows),
    }
    return rows | totals(instance, rows)


def _demand_factor(instance: Instance, stock: Array) -> Array:
    """Return the demand of a plane that holds so many spares, over that of its slots."""
    return 1 + losses(instance, instance.constellation.planes * stock).demand / instance.failures_per_year


def _direct_stock_with_losses(instance: Instance, position: Array, on_order: float) -> Array:
    """Return the net stock, by bisection: the losses follow from it, and what is on order from the losses."""
    low, high = np.ones(len(position)), _demand_factor(instance, position)
    for _ in range(40):
        factor = (low + high) / 2
        is_low = _demand_factor(instance, position - factor * on_order) > factor
        low, high = np.where(is_low, factor, low), np.where(is_low, high, factor)
    return position - low * on_order


def _direct_service_with_losses(instance: Instance, r2: Array, q2: Array) -> Columns:
    def service_at(faster: Instance, which: Array) -> Columns:
        return _direct_service(faster, r2[which], q2[which])

    # On its way to a shortage, a plane holds each stock from its position down to its last load, which goes at once.
    position = np.maximum(r2 + (q2 + 1) / 2, 0)
    factor = _demand_factor(instance, np.minimum(position, (position + q2) / 2))
    # With loads of one, the last step, from no spare to an empty slot, is a failure in a slot alone.
    to_a_shortage = np.where(q2 == 1, factor ** (position / (position + 1)), factor)
    fill_rate = at_demand(instance, factor, service_at)["fill_rate_plane"]
    return at_demand(instance, to_a_shortage, service_at) | {"fill_rate_plane": fill_rate}


def _direct_service(instance: Instance, r2: Array, q2: Array) -> Columns:
    rate, launcher, lowest = instance.plane_rate, delayed(instance, instance.auxiliary), min(int(r2.min()), 0)
    ladder = launch_ladder(np.arange(lowest, max((r2 + q2).max(), 0) + 2), np.array([rate]), launcher).ravel()
    above = summed(ladder, lowest, np.array(rate**2 * (launcher.mean_lead**2 + launcher.mean_wait**2) / 2))
    found = {}
    for metric, table in zip(PLANE_SERVICE, (ladder, ladder[1:], above), strict=True):
        shortage = table[r2 - lowest] - (table[r2 + q2 - lowest] if instance.is_extended else 0)
        found[metric] = service(instance, metric, shortage, q2)
    return found
