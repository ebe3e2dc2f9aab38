"""The parking fill rate of the extended equations, where orders overlap and planes crowd on an orbit.

    ρ_parking = 1 − [S(k_R) − S(k_R + k_Q)] / k_Q,    S(s) = Σ w_m · E L(s, w) at the rate m λ / Q_plane

S would take a sum over every level and every m, for each design in each round of its fixed point. But it depends on the
design only through s and Q_plane, and smoothly on the square root of the rate. So it is tabulated at every level, as
Chebyshev series in u = 1 / √Q_plane, on panels as wide as the spread of Poisson demand. They are good to 1e-10.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from orbitspares.instances.errors import faults_in
from orbitspares.instances.schema import Instance
from orbitspares.instances.sections import Launcher
from orbitspares.precompute.columns import Array
from orbitspares.precompute.steady.equations.poisson import fill_rate, launch_ladder
from orbitspares.precompute.steady.launches import delayed

MAX_DEMAND = 5000
_TERMS = 14
_NODES = chebyshev.chebpts1(_TERMS)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _TERMS - 1))


def crowds(planes: int, pattern: str, n_parking: int) -> dict[int, float]:
    """Return w_m: the share of orders that go to an orbit while its sector of the equator holds m planes.

    >>> {m: round(weight, 2) for m, weight in crowds(10, "delta", 4).items()}
    {2: 0.4, 3: 0.6}
    """
    # In steps of which a turn has 2 · planes · n_parking, every plane and every sector's edge falls on a step.
    turn, sector = 2 * planes * n_parking, 2 * planes
    is_plane = np.zeros(turn, dtype=int)
    is_plane[np.arange(planes) * n_parking * (2 if pattern == "delta" else 1)] = 1
    passed = np.tile(is_plane, 2).cumsum()
    shares = np.bincount(passed[sector : sector + turn] - passed[:turn])
    return {m: m * share / (planes * sector) for m, share in enumerate(shares.tolist()) if m and share}


def crowded_fill_rate(instance: Instance, n_parking: int, k_r: Array, k_q: Array, q_plane: Array) -> Array:
    """Return ρ_parking."""
    if (
        demand := instance.constellation.planes * instance.plane_rate * delayed(instance, instance.primary).mean_lead
    ) > MAX_DEMAND:
        fault = (
            f"problem.model: {demand:,.0f} satellites fail in one lead time of the primary launcher, and the extended "
            f'equations take {MAX_DEMAND:,}. Check the units, or set it to "paper".'
        )
        raise faults_in(instance.origin.label, [fault])
    shell, top = instance.constellation, 128 << (int((k_r + k_q).max(initial=0)) // 128).bit_length()
    series = _series(
        delayed(instance, instance.primary), instance.plane_rate, shell.planes, shell.pattern, n_parking, top
    )
    panels = series.shape[1] // (top + 1)
    panel, place = _located(q_plane**-0.5, panels)
    # Below level 0, each level adds one to the shortage.
    first, second = np.maximum(k_r, 0), np.maximum(k_r + k_q, 0)
    between = series.take(first * panels + panel, axis=1) - series.take(second * panels + panel, axis=1)
    return fill_rate(chebyshev.chebval(place, between, tensor=False) + k_q - (second - first), k_q)


@lru_cache(maxsize=128)
def _series(launcher: Launcher, plane_rate: float, planes: int, pattern: str, n_parking: int, top: int) -> Array:
    """Return the series of S, indexed [term, level · panels + panel]."""
    weights, whole = crowds(planes, pattern, n_parking), _whole_shell(launcher, planes * plane_rate, top)
    roots = _roots(max(weights) * plane_rate * launcher.mean_lead)
    # m planes at u are the whole shell at u · √(m / planes), so S is one linear map of the whole shell's series.
    mixing = np.zeros((roots.size, *whole.shape[1:]))
    for m, weight in weights.items():
        panel, place = _located(roots.ravel() * math.sqrt(m / planes), whole.shape[1])
        mixing[np.arange(roots.size), panel] += weight * chebyshev.chebvander(place, _TERMS - 1)
    values = whole.reshape(top + 1, -1) @ mixing.reshape(roots.size, -1).T
    return np.ascontiguousarray(_TO_SERIES @ values.reshape(-1, _TERMS).T)


@lru_cache(maxsize=32)
def _whole_shell(launcher: Launcher, rate: float, top: int) -> Array:
    """Return the series of E L(s, w) at the demand rate · u², indexed [level, panel, term]."""
    roots = _roots(rate * launcher.mean_lead)
    values = launch_ladder(np.arange(top + 1), rate * roots.ravel() ** 2, launcher)
    series: Array = values.reshape(top + 1, *roots.shape) @ _TO_SERIES.T
    return series


def _roots(mean_demand: float) -> Array:
    """Return the nodes in u, indexed [panel, node], for this demand in a lead time at u = 1."""
    panels = math.ceil(2 * math.sqrt(mean_demand)) + 1
    return (np.arange(panels)[:, None] + (_NODES + 1) / 2) / panels


def _located(u: Array, panels: int) -> tuple[Array, Array]:
    """Return the panel of each u, and its place in it from −1 to 1."""
    panel = np.minimum((u * panels).astype(int), panels - 1)
    return panel, 2 * (u * panels - panel) - 1
