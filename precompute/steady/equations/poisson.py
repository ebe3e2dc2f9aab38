"""Poisson demand N of mean m, and its shortage L(s, m) = E[(N − s)⁺].

Every level is needed at once, so these are recurrences over s. They are many times faster than a call of
scipy.special for each level, and spare a solve the second that importing scipy beside Pyomo takes.
"""

from functools import lru_cache

import numpy as np

from orbitspares.instances.sections import Launcher
from orbitspares.precompute.columns import Array
from orbitspares.precompute.poisson import mass
from orbitspares.precompute.requirements import HIGHEST_SERVICE


def ladder(levels: Array, mean: Array) -> tuple[Array, Array, Array]:
    """Return P(N ≥ s), L(s, m) and ∫₀ᵐ L(s, x) dx, indexed [s, mean]. The levels are consecutive and span 0 and 1.

    Above s = 0, each is the one below it less a term of the one before: L(s) = L(s − 1) − P(N ≥ s), and so on.

    >>> ladder(np.arange(-2, 4), np.array([1.5]))[1].round(4).ravel().tolist()
    [3.5, 2.5, 1.5, 0.7231, 0.281, 0.0898]
    """
    one = 1 - int(levels[0])  # the position of s = 1
    tail, shortage, integral = np.empty((3, len(levels), len(mean)))
    tail[:one] = 1
    shortage[:one] = mean - levels[:one, None]
    integral[:one] = mean * (mean / 2 - levels[:one, None])
    tail[one] = -np.expm1(-mean)
    tail[one + 1 :] = tail[one] - _running(mass(levels[one:-1], mean))
    shortage[one:] = mean - _running(tail[one:])
    integral[one:] = integral[one - 1] - _running(shortage[one:])
    return tail, shortage, integral


def _running(terms: Array) -> Array:
    """Return the running sum down the rows. For a few long rows, a matrix product is much the faster."""
    result: Array = np.tri(len(terms)) @ terms if len(terms) < 200 else terms.cumsum(axis=0)
    return result


@lru_cache(maxsize=2)
def waiting_matrix(size: int, wait: float) -> Array:
    """Return the matrix that turns the ladder's P(N ≥ s) into P(N + G ≥ s).

    G is the demand in an exponential time. It is geometric, with mean `wait`.
    """
    ratio = wait / (1 + wait)
    gap = np.subtract.outer(np.arange(size), np.arange(size))
    matrix = np.tril(ratio ** np.abs(gap))
    matrix[:, 1:] *= 1 - ratio  # the first column also stands for all lower levels, where the tail is 1 too
    return np.where(matrix < 1e-40, 0.0, matrix)


def launch_ladder(levels: Array, rate: Array, launcher: Launcher) -> Array:
    """Return `launch_shortage` at every level and rate, indexed [s, rate]. The levels are as in `ladder`."""
    wait = rate * launcher.mean_wait
    reached, shortage, _ = ladder(levels, rate * launcher.processing)
    ratio = wait / (1 + wait)
    for at in range(1, len(levels)):
        reached[at] += ratio * (reached[at - 1] - reached[at])  # from P(N ≥ s) to P(N + G ≥ s)
    result: Array = shortage + wait * reached
    return result


def summed(table: Array, lowest_level: int, above_zero: Array) -> Array:
    """Return T(s + 1) + T(s + 2) + … for a table T with the level s on its last axis, given that sum at s = 0."""
    running = table.cumsum(axis=-1)
    result: Array = (above_zero + running[..., -lowest_level])[..., None] - running
    return result


def launch_shortage(reorder_point: Array, rate: Array, launcher: Launcher) -> Array:
    """Return the expected shortage over a launch's lead time, for each reorder point s and demand rate.

    With N the demand in the processing time and G in the wait, this is L(s, E N) + E G · P(N + G ≥ s).

    >>> instant = Launcher(capacity=1, processing_weeks=1, mean_wait_weeks=0)
    >>> launch_shortage(np.array([3, -2]), np.array([1.5, 1.5]), instant).round(4).tolist()
    [0.0898, 3.5]
    """
    order = np.argsort(reorder_point.astype(np.int16), kind="stable")
    level, mean, wait = reorder_point[order], rate[order] * launcher.processing, rate[order] * launcher.mean_wait
    ratio = wait / (1 + wait)
    term = np.exp(-mean)
    below, surplus, carried = np.zeros((3, len(level)))  # P(N < s), E[(s − N)⁺] and P(N < s ≤ N + G)
    # Sorted by level, the rows that still need term k form one slice.
    for k, start in enumerate(np.searchsorted(level, np.arange(level.max(initial=0)), side="right").tolist()):
        below[start:] += term[start:]
        surplus[start:] += below[start:]
        carried[start:] += term[start:]
        carried[start:] *= ratio[start:]
        term[start:] *= mean[start:] / (k + 1)
    result = np.empty(len(level))
    result[order] = mean - level + surplus + wait * (1 - below + carried)
    return result


def fill_rate(shortage: Array, order_quantity: Array) -> Array:
    """Return ρ = 1 − ES / Q, held within 0 and just under 1.

    The formula goes below 0 when shortages are not rare. And only rounding could make it reach 1.
    """
    result: Array = np.clip(1 - shortage / order_quantity, 0.0, HIGHEST_SERVICE)
    return result
