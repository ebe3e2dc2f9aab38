"""Each year's service, from a plane's net stock."""

from functools import partial

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.equations.plane import Stock, Supply
from orbitspares.precompute.poisson import reach
from orbitspares.precompute.requirements import HIGHEST_SERVICE

_CELLS_AT_ONCE = 1_000_000


def service(instance: Instance, metric: str, stock: Stock, supply: Supply) -> Array:
    """Return one service, indexed [plan, year]."""
    slots, in_year = instance.constellation.satellites_per_plane, stock.timeline.in_year
    if metric == "plane_availability":
        misses = stock.kernel(partial(_is_short_by, 1)).weighted(in_year).of(supply)
    elif metric == "slot_availability":
        misses = stock.kernel(lambda net: np.maximum(-net, 0)).weighted(in_year).of(supply) / slots
    elif metric == "fill_rate_plane":
        misses = _unfilled(instance, stock, supply)
    elif instance.service.min_working:
        misses = _too_few(instance, instance.slots - instance.service.min_working, stock, supply) @ in_year.T
    else:
        misses = np.full((len(supply.placed), len(in_year)), np.nan)
    return np.asarray(1 - misses).clip(0, HIGHEST_SERVICE)


def _is_short_by(slots: int, net: Array) -> Array:
    return np.asarray(net <= -slots)


def _unfilled(instance: Instance, stock: Stock, supply: Supply) -> Array:
    """Return the share of a year's failures that find no spare. Year 1 has those that are dead on day one too."""
    slots, failing = instance.constellation.satellites_per_plane, stock.timeline.failing
    misses = slots * stock.kernel(partial(_is_short_by, 0)).weighted(failing).of(supply)
    failures = slots * failing.sum(axis=1)
    if len(failing) == instance.years:
        misses[:, 0] += stock.plane.shortage_on_day_one()
        failures[0] += slots * instance.satellite.dead_on_arrival
    return np.asarray(misses / np.maximum(failures, 1e-300))


def _too_few(instance: Instance, allowed: int, stock: Stock, supply: Supply) -> Array:
    """Return the chance that over so many slots are empty, indexed [plan, node]. The planes count as independent."""
    depth = min(allowed, reach(stock.plane.most_losses))
    kernels = [stock.kernel(partial(_is_short_by, slots + 1)) for slots in range(depth + 1)]
    planes = instance.constellation.planes
    if not allowed:
        return np.asarray(1 - (1 - kernels[0].of(supply).clip(0, 1)) ** planes)

    # The sum over the planes is a power of the generating function, taken on a circle so small that the sums beyond
    # the transform's length do not wrap around.
    size = 2 * (allowed + 1)
    points = 1e-9 ** (1 / size) * np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
    doubled = np.where(np.arange(len(points)) % (size // 2), 2, 1)
    up_to_allowed = doubled * (1 - points ** -(allowed + 1.0)) / (1 - 1 / points) / size
    powers, parts = points ** np.arange(depth + 1)[:, None], []
    step = max(_CELLS_AT_ONCE // (len(stock.timeline.nodes) * len(points)), 1)
    for start in range(0, len(supply.placed), step):
        some = Supply(*(part[start : start + step] for part in supply))
        at_least = np.stack([kernel.of(some) for kernel in kernels], axis=-1).clip(0, 1)
        parts.append(1 - ((-np.diff(at_least, prepend=1) @ powers) ** planes @ up_to_allowed).real)
    return np.concatenate(parts)
