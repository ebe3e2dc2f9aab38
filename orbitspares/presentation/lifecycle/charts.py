"""The charts of a life cycle's report: the service by month, and where the money goes."""

import textwrap
from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from orbitspares.instances.lifecycle import filled
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Metrics
from orbitspares.precompute.columns import Columns
from orbitspares.precompute.horizon import required_services
from orbitspares.precompute.lifecycle.generations import Leg, discount
from orbitspares.precompute.lifecycle.money import day_one_cost, spread_factor
from orbitspares.precompute.lifecycle.simulation.months import MONTHS
from orbitspares.presentation.drawing import GREY, legend_above, mark_requirement
from orbitspares.presentation.years import service_label

_STOCKS = {
    "plane_spares": "Spares in the planes",
    "parked_spares": "Parked spares",
    "ground_spares": "Ground spares",
}


def service_by_month(instance: Instance, by_month: Columns, figure: Figure) -> None:
    """Each required service in each month, with each year's mean, on which the requirement is judged."""
    needs = required_services(instance)
    figure.set_figheight(1.2 + 2.2 * len(needs))
    for axes, need in zip(figure.subplots(len(needs), sharex=True, squeeze=False)[:, 0], needs, strict=True):
        shares = 100 * by_month[need.column]
        axes.plot((np.arange(len(shares)) + 0.5) / MONTHS, shares, label="each month")
        if need.column != "fill_rate_plane":  # a year's fill rate is no mean of its months'
            axes.stairs(shares.reshape(-1, MONTHS).mean(axis=1), baseline=None, color=GREY, label="each year's mean")
        mark_requirement(axes, need.bound, instance.service.from_year)
        axes.set_ylabel(textwrap.fill(f"{service_label(instance, need)} (%)", 24))
    legend_above(figure.axes[0])
    axes.set_xlabel(f"Years from {instance.lifecycle.start_date or 'the start'}")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def money_split(legs: Sequence[Leg], each: Sequence[Metrics]) -> dict[str, float]:
    """Return the present value by what it buys. Each kind of spare bears the launches that it adds to day one."""
    found: Counter[str] = Counter()
    for leg, metrics in zip(legs, each, strict=True):
        worth = discount(leg.instance, leg.start_year)
        found.update({name: worth * cost for name, cost in _split_of(leg, metrics).items()})
    return {name: cost for name, cost in found.items() if cost > 1e-9}


def _split_of(leg: Leg, metrics: Metrics) -> dict[str, float]:
    instance, plan = leg.instance, {name: np.array(value) for name, value in filled(leg.design).items()}
    stocks = list(_STOCKS)
    steps = [day_one_cost(instance, plan | dict.fromkeys(stocks[at:], np.array(0))) for at in range(len(stocks) + 1)]
    first = spread_factor(instance) * np.diff(steps, prepend=0)
    to_planes = instance.auxiliary.launch_musd * metrics["discounted_auxiliary_launches"]
    return dict(zip(["The bare shell", *_STOCKS.values()], first.tolist(), strict=True)) | {
        "Satellites built later": metrics["manufacturing_musd"],
        "Later launches to planes": to_planes,
        "Later launches to parking": metrics["launch_musd"] - to_planes,
        "Propellant": metrics["maneuvering_musd"],
        "Holding": metrics["holding_musd"],
    }
