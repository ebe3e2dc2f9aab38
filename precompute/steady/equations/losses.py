"""Spares that are lost while they wait, and the demand that they add.

A satellite ends once it has used up its life, and a spare uses it up at α times the rate. So S spares bring as many
ends as α S more slots would: α S f failures, and α S r ends by design life, with f and r those of one slot. Of the
second kind, W come to spares that still wait, and must be reordered. The rest are retirements that come sooner.

For n spares that are used oldest first at the Poisson rate u, and that survive a wait of x with chance P(x),

    W = n G(X)ⁿ⁻¹ P(X) exp(−u X) / ∫₀^∞ G(x)ⁿ u exp(−u x) dx,    G(x) = ∫₀ˣ P,    X = T / α

This is the rate at which the oldest reaches the design life T. It is exact for a stock that is kept at n.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orbitspares.instances.lives import Life
from orbitspares.instances.schema import Instance, life_of
from orbitspares.precompute.columns import Array, Columns

_STOCKS, _USES = np.geomspace(1, 1e4, 100), np.geomspace(1e-3, 1e4, 120)
_RUNG = 1.4  # between two rates at which the service is worked out


class Losses(NamedTuple):
    """What ageing spares add in a year, over the whole shell."""

    failures: Array
    expired: Array  # spares that reach their design life
    retirements: Array

    @property
    def demand(self) -> Array:
        """Those that are reordered as spares."""
        return np.asarray(self.failures + self.expired)


def losses(instance: Instance, spares: Array) -> Losses:
    """Return what so many spares in orbit add. Each plane's share of them is taken as one queue."""
    return losses_in(instance, instance.constellation.planes, spares, np.asarray(instance.failures_per_year))


def losses_in(instance: Instance, queues: int, spares: Array, used: Array) -> Losses:
    """Return the losses of some equal queues, which hold so many spares in all, and use so many a year."""
    life, ageing = life_of(instance), instance.satellite.spare_ageing
    spares = np.maximum(spares, 0)
    by_design_life, expired = ageing * spares * life.retirements, np.zeros(np.shape(spares))
    if ageing and life.retirements:
        in_a_life = used / queues * life.design_life / ageing
        expired = by_design_life * _between(_expiring_shares(life), spares / queues, in_a_life)
    return Losses(ageing * spares * life.failures, expired, by_design_life - expired)


@lru_cache(maxsize=32)
def _expiring_shares(life: Life) -> Array:
    """Return W / (α n r), indexed by n in _STOCKS and by u X in _USES."""
    waits = np.sin(np.linspace(0, np.pi / 2, 301)) ** 2  # as shares of X, finest at both ends
    alive = np.exp(-life.hazard_at(life.design_life * waits))
    kept = np.append(0, (np.diff(waits) * (alive[1:] + alive[:-1]) / 2).cumsum())  # G
    # Every term is taken over G(X)ⁿ exp(−u X), which keeps it within a float's range.
    by_stock = np.multiply.outer(_STOCKS, np.log((kept[1:] + kept[:-1]) / 2 / kept[-1]))
    by_use = np.multiply.outer(_USES, 1 - (waits[1:] + waits[:-1]) / 2)
    below = np.exp(np.clip(by_stock[:, None] + by_use, -100, 100)) @ np.diff(waits) * _USES
    return np.asarray(1 / (1 + below))


def _between(table: Array, stock: Array, use: Array) -> Array:
    """Read a table over _STOCKS and _USES between its entries."""
    row, down = np.divmod(np.interp(stock, _STOCKS, np.arange(len(_STOCKS))) * (1 - 1e-12), 1)
    column, across = np.divmod(np.interp(use, _USES, np.arange(len(_USES))) * (1 - 1e-12), 1)
    row, column = row.astype(int), column.astype(int)
    upper, lower = ((1 - across) * table[at, column] + across * table[at, column + 1] for at in (row, row + 1))
    return np.asarray((1 - down) * upper + down * lower)


def at_demand(instance: Instance, factor: Array, figures: Callable[[Instance, Array], Columns]) -> Columns:
    """Return some shares, for designs that each have their own factor on the demand.

    `figures` gives them for some of the designs, on an instance of one demand. The share of misses is nearly a power of
    the demand, so it is worked out on a ladder of rates, and read between the rungs on a logarithmic scale.
    """
    rung, part = np.divmod(np.log(factor) / np.log(_RUNG), 1)
    found: Columns = {}
    for step in np.union1d(rung, rung + 1):
        which = np.flatnonzero((rung == step) | (rung + 1 == step))
        weight = np.where(rung[which] == step, 1 - part[which], part[which])
        for name, share in figures(with_demand(instance, _RUNG ** float(step)), which).items():
            found.setdefault(name, np.zeros(len(factor)))[which] += weight * np.log1p(-share)
    return {name: -np.expm1(logarithm) for name, logarithm in found.items()}


@lru_cache(maxsize=256)
def with_demand(instance: Instance, factor: float) -> Instance:
    """Return a copy whose slots fail so many times as often, at a constant rate."""
    if factor == 1:
        return instance
    rate = factor * life_of(instance).failures
    law = {"failures_per_year": rate, "observed_satellite_years": None, "dead_on_arrival": 0.0}
    return instance.model_copy(update={"satellite": instance.satellite.model_copy(update=law)})
