"""Poisson's law, without the second that importing SciPy beside Pyomo takes."""

import math

import numpy as np

from orbitspares.precompute.columns import Array


def mass(counts: Array, mean: Array) -> Array:
    """Return P(N = k), indexed [k, mean].

    >>> mass(np.array([0, 2]), np.array([1.5])).round(4).tolist()
    [[0.2231], [0.251]]
    """
    log_factorial = np.array([math.lgamma(count + 1) for count in counts.tolist()])
    exponent = np.multiply.outer(counts, np.log(np.maximum(mean, 1e-300))) - mean - log_factorial[:, None]
    result: Array = np.exp(np.maximum(exponent, -100.0))  # the floor keeps slow subnormal numbers out
    return result


def reach(mean: float) -> int:
    """Return a count that N passes with a chance far below any that matters."""
    return math.ceil(mean + 8 * math.sqrt(mean) + 12)


def to_the_power(transform: Array, count: int) -> Array:
    """Return the transform of a sum of so many. Squaring is several times quicker than NumPy's complex power."""
    if count == 1:
        return transform
    half = to_the_power(transform, count // 2)
    return half * half * transform if count % 2 else half * half


def quantile(mean: float, tail: float) -> int:
    """Return the least k with P(N > k) at most `tail`.

    >>> quantile(1.5, 0.01), quantile(0, 0.01)
    (5, 0)
    """
    counts = np.arange(math.ceil(mean + 12 * math.sqrt(mean) + 30))
    at_least = mass(counts, np.array([mean]))[::-1, 0].cumsum()[::-1]
    return max(int((at_least > tail).sum()) - 1, 0)
