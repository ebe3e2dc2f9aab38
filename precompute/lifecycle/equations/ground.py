"""How long the ground stock lasts, when all planes draw on it."""

import math
from collections.abc import Sequence

import numpy as np

from orbitspares.precompute.columns import Array


def moments(orders: Sequence[tuple[Array, int]]) -> tuple[Array, Array]:
    """Return the mean and the variance of the orders of all planes, by edge."""
    mean = variance = np.zeros(len(orders[0][0]))
    for law, planes in orders:
        first, second = (law @ np.arange(law.shape[1]) ** power for power in (1, 2))
        mean, variance = mean + planes * first, variance + planes * (second - first**2)
    return mean, variance


class Loads:
    """The loads L that all planes have taken by each edge of the cells. A lost launch takes a further one.

    mean: E L.
    """

    def __init__(self, orders: Sequence[tuple[Array, int]], success_rate: float) -> None:
        """`orders` has the chance that one plane has placed j orders, by [edge, j], and the planes with that law."""
        self._orders, self._success = orders, success_rate
        self.mean: Array = moments(orders)[0] / success_rate
        self._sums: tuple[Array, Array] | None = None

    def from_stock(self, stored: Array) -> Array:
        """Return E min(L, G), indexed [G, edge]. Between two whole numbers of loads, that is linear in G."""
        if not stored.any():
            return np.zeros((len(stored), len(self.mean)))
        self._sums = self._sums or self._tail_sums()
        least, sums = self._sums
        beyond = (stored[:, None] - least).clip(0, sums.shape[1] - 2)
        whole, edge = beyond.astype(np.intp), np.arange(len(least))
        between = sums[edge, whole] + (beyond - whole) * (sums[edge, whole + 1] - sums[edge, whole])
        return np.asarray(np.minimum(stored[:, None], least) + between)

    def _tail_sums(self) -> tuple[Array, Array]:
        """Return a number of loads that each edge has surely reached, and the running sums of P(L > k) from it on.

        The sum over the planes is a product of generating functions. Its transform spans only the likely values.
        """
        spread, success = moments(self._orders)[1].max(), self._success
        deviation = math.sqrt(max(spread + (1 - success) * success * self.mean[-1], 0)) / success
        size = 2 ** math.ceil(math.log2(14 * deviation + 32))
        turns = np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
        one_order = success * turns / (1 - (1 - success) * turns)
        factors = ((law @ one_order ** np.arange(law.shape[1])[:, None]) ** planes for law, planes in self._orders)
        wrapped = np.fft.irfft(math.prod(factors), size)
        least = np.maximum(self.mean - size * 0.45, 0).astype(np.intp)
        chances = np.take_along_axis(wrapped, (least[:, None] + np.arange(size)) % size, axis=1)
        tails = (1 - chances.cumsum(axis=1)).clip(0, 1)
        return least, np.hstack([np.zeros((len(least), 1)), tails.cumsum(axis=1)])
