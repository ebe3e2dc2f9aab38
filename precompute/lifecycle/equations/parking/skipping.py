"""How many empty orbits a request skips.

Each orbit is taken as an independent stock Y with backorders, whose deficit is borrowed from the orbits after it.
A request then skips orbits until the running sum of their Y is positive.
"""

import numpy as np

from orbitspares.precompute.columns import Array


def frequencies(bound: int) -> Array:
    """Return the ω at which E exp(iωS) gives P(S > 0), for any whole S of a size below the bound."""
    count = 8 * (bound // 16 + 1)
    return np.pi * (np.arange(count) + 0.5) / count


def chance_above_zero(transform: Array, omega: Array) -> Array:
    """Return P(S > 0) by Gil-Pelaez's formula, from E exp(iωS) on the last axis.

    >>> omega = frequencies(9)
    >>> round(float(chance_above_zero(0.3 * np.exp(8j * omega) + 0.7, omega)), 12)
    0.3
    """
    weights = np.exp(-0.5j * omega) / np.sin(omega / 2) / (2 * len(omega))
    return np.asarray(0.5 + (transform @ weights).imag).clip(0, 1)


def chances_of_stock(
    transform: Array, omega: Array, orbits: int, once: Array | float = 1.0, by_k: Array | None = None
) -> Array:
    """Return p_k = P(Y₁ + … + Y_k > 0) for k from 1, on a new first axis.

    once: the transform of a further term, which every sum has once. If it differs, `by_k` has the factor for each k.
    """
    power, found = once * transform, []
    for k in range(orbits):
        found.append(chance_above_zero(power if by_k is None else power * by_k[k], omega))
        power *= transform
    return np.array(found)


def skipped(p: Array) -> Array:
    """Return the chance that j orbits are skipped, by Sparre Andersen's theorem. The first axis is k − 1, and then j.

        R₀ = 1      R_m = (1 / m) Σ_{k=1..m} p_k R_{m−k}      b_m = R_m − Σ_{k=1..m−1} b_k R_{m−k}

        P(j are skipped) = Σ_{l=j+1..n} b_l R_{n−l}

    With three orbits that each have stock half the time, and no deficit:

    >>> skipped(np.array([0.5, 0.75, 0.875])).tolist()
    [0.5, 0.25, 0.125]
    """
    r, b = np.ones((len(p) + 1, *p.shape[1:])), np.zeros_like(p)
    for m in range(1, len(p) + 1):
        earlier = r[m - 1 :: -1]
        r[m] = (p[:m] * earlier).sum(axis=0) / m
        b[m - 1] = r[m] - (b[:m] * earlier).sum(axis=0)
    return np.asarray((b * r[-2::-1])[::-1].cumsum(axis=0)[::-1])
