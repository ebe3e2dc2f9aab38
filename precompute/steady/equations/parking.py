"""The parking echelon, and the fixed point that ties it to the planes."""

import math

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns, take
from orbitspares.precompute.steady.equations.crowding import crowded_fill_rate
from orbitspares.precompute.steady.equations.poisson import fill_rate, launch_shortage
from orbitspares.precompute.steady.launches import delayed

_TOLERANCE = 1e-13
_SECANT_ROUNDS = 12
_HALVINGS = 60


def parking_rate(instance: Instance, n_parking: int | Array, policy: Columns, p2: Array) -> Array:
    """Return λ_parking = N_plane · λ_plane / (Q_plane · N_parking), in batches a week."""
    rate: Array = instance.constellation.planes * instance.plane_rate / n_parking / (policy["q1"] + policy["q2"] * p2)
    return rate


def parking_fill_rate(instance: Instance, n_parking: int, policy: Columns, p2: Array) -> Array:
    """Return ρ_parking, in the paper 1 − E L(k_R, w) / k_Q. It rises with p2: larger cycles mean fewer orders."""
    if instance.is_extended:
        return crowded_fill_rate(instance, n_parking, policy["k_r"], policy["k_q"], policy["q1"] + policy["q2"] * p2)
    rate = parking_rate(instance, n_parking, policy, p2)
    return fill_rate(launch_shortage(policy["k_r"], rate, delayed(instance, instance.primary)), policy["k_q"])


def parking_stock(instance: Instance, n_parking: int | Array, policy: Columns, p2: Array) -> Array:
    """Return k_R + (k_Q + 1)/2 − λ_parking · E w, in batches."""
    on_order = parking_rate(instance, n_parking, policy, p2) * delayed(instance, instance.primary).mean_lead
    stock: Array = policy["k_r"] + (policy["k_q"] + 1) / 2 - on_order
    return stock


def orbits_that_matter(n_parking: int, least_fill_rate: float) -> int:
    """Return how many of the nearest orbits weigh more than rounding, at this parking fill rate or above."""
    miss = min(max(1 - least_fill_rate, 1e-9), 1 - 1e-9)
    return min(n_parking, math.ceil(math.log(1e-17) / math.log(miss)))


def orbit_weights(fill: Array, orbits: int) -> Array:
    """Return the chance that the j-th nearest orbit supplies: (1 − ρ_parking)^(j − 1), normalised. Indexed [j, …].

    >>> orbit_weights(np.array([0.75]), 2).ravel().tolist()
    [0.8, 0.2]
    """
    weights = np.ones((orbits, *fill.shape))
    miss = 1 - fill
    for j in range(1, orbits):
        weights[j] = weights[j - 1] * miss
    weights /= weights.sum(axis=0)
    return weights


def mixed(weights: Array, by_orbit: Array) -> Array:
    """Return the mean over the supplying orbit."""
    result: Array = np.einsum("j...,j...->...", weights, by_orbit)
    return result


def coupled(instance: Instance, n_parking: int, design: Columns, p2_by_orbit: Array) -> tuple[Array, Array]:
    """Return p2 and ρ_parking at the fixed point of p2 → Q_plane → ρ_parking → orbit weights → p2.

    The map F falls, so its root is unique, x and F(x) lie on either side of it, and |F(x) − x| bounds the error.
    Secant steps inside that bracket settle most designs in four rounds. Bisection ends the rest.
    """
    p2, fill = np.empty((2, p2_by_orbit.shape[1]))
    x = p2_by_orbit[0]
    state = {name: design[name] for name in ("q1", "q2", "k_r", "k_q")}
    state |= {"row": np.arange(len(x)), "low": np.zeros_like(x), "high": np.ones_like(x)}
    for turn in range(_SECANT_ROUNDS + _HALVINGS):
        fill[state["row"]] = rho = parking_fill_rate(instance, n_parking, state, x)
        p2[state["row"]] = image = mixed(orbit_weights(rho, len(p2_by_orbit)), p2_by_orbit)
        error = image - x
        low, high = np.maximum(state["low"], np.minimum(x, image)), np.minimum(state["high"], np.maximum(x, image))
        guess = image
        if turn:
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                guess = x - error * (x - state["x"]) / (error - state["error"])
            guess = np.where((low <= guess) & (guess <= high) & (turn < _SECANT_ROUNDS), guess, (low + high) / 2)
        state |= {"low": low, "high": high, "x": x, "error": error}
        x = guess
        unsettled = np.flatnonzero(np.abs(error) > _TOLERANCE)
        if not len(unsettled):
            break
        if len(unsettled) < len(x):
            state, x, p2_by_orbit = take(state, unsettled), x[unsettled], p2_by_orbit.take(unsettled, axis=1)
    return np.clip(p2, 0, 1), fill
