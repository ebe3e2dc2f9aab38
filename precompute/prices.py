"""Prices that the equations and the simulation share: of a launch, and the highest that a design can bear."""

import math

import numpy as np

from orbitspares.instances.schema import Fleet, Instance, vocabulary_of
from orbitspares.instances.sections import Launcher
from orbitspares.instances.vocabulary import PRICE, Vocabulary
from orbitspares.precompute.columns import Array, Columns

RESOLUTION = 1e-8  # two costs must differ by this share, for a price that follows from them to have six digits
COST_KEYS = ("satellite_musd", "holding_musd_per_year", "fuel_musd_per_kg")
PRICE_KEYS = (
    *(f"costs.{key}" for key in COST_KEYS),
    *("ground.holding_musd_per_year", "ground.rebuild_musd"),
    *(f"{launcher}.{key}" for launcher in ("primary", "auxiliary") for key in ("launch_musd", "per_satellite_musd")),
)


def costs_are_linear(instance: Instance | Fleet) -> bool:
    """Return whether prices change the objective alone, and not which designs are feasible."""
    metrics = vocabulary_of(instance).metrics
    limits_a_cost = any(metrics[name].is_cost for part in (instance, *instance.shells) for name in part.ceilings)
    return not (limits_a_cost or any(shell.is_valuation for shell in instance.shells))


def launch_price(launcher: Launcher, satellites: Array) -> Array:
    """Return the lesser of the whole launch and the price by the satellite."""
    if launcher.per_satellite_musd is None:
        return np.asarray(launcher.launch_musd)
    price: Array = np.minimum(launcher.launch_musd, launcher.per_satellite_musd * satellites)
    return price


def delivered_price(instance: Instance, launcher: Launcher) -> float:
    """Return the cost of one satellite in orbit, from a full launcher, with its share of those lost on the way."""
    seat = float(launch_price(launcher, np.asarray(launcher.capacity))) / launcher.capacity
    return (instance.costs.satellite_musd + seat) / launcher.success_rate


def with_auxiliary_price(instance: Instance, price: float) -> Instance:
    """Return the instance at another c_auxiliary."""
    return instance.model_copy(update={"auxiliary": instance.auxiliary.model_copy(update={"launch_musd": price})})


def highest_price(base: Array, launches: Array, ceiling: float | Array) -> Array:
    """Return the highest c with base + launches · c ≤ ceiling, such that this also holds after rounding.

    >>> highest_price(np.array([4.0, 4.0, 11.0]), np.array([2.0, 0.0, 0.0]), 10).tolist()
    [3.0, inf, -inf]
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        price = (ceiling - base) / launches
        margin = 8 * np.spacing(np.maximum(np.abs(ceiling), np.abs(base)))
        price = np.where(base + launches * price > ceiling, (ceiling - margin - base) / launches, price)
    return np.where(launches > 0, price, np.where(base <= ceiling, np.inf, -np.inf))


def at_price(names: Vocabulary, rows: Columns, price: Array) -> Columns:
    """Return a valuation's rows with each at the given price."""
    paid = rows[names.launches_sold] * price
    return rows | {metric: rows[base] + paid for metric, base in names.at_zero_price.items()} | {PRICE: price}


def is_lost_in_rounding(base: Array, launches: Array, ceiling: float, cap: float) -> Array:
    """Return where `highest_price` would not be right to six digits, and the cap does not surely come first.

    The price is a difference of two costs over the launches, and each cost is good to about 1e-15 of itself.
    """
    room = ceiling - base
    lost: Array = (np.abs(room) < RESOLUTION * ceiling) & (room - 1e-13 * ceiling < cap * launches)
    return lost


def share_of_price(launcher: Launcher, load: Array | float) -> Array:
    """Return the share of a launch's whole price that a load costs."""
    return np.asarray(np.minimum(load / whole_price_load(launcher), 1))


def whole_price_load(launcher: Launcher) -> float:
    """Return the load from which a launch costs its whole price."""
    if launcher.per_satellite_musd is None or launcher.launch_musd == 0:
        return 1.0
    return launcher.launch_musd / launcher.per_satellite_musd if launcher.per_satellite_musd else math.inf
