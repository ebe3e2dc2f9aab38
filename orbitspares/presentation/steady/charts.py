"""The steady state's own charts. Each draws on the figure that it is given."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from orbitspares.instances.steady import METRICS
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.requirements import Requirement
from orbitspares.presentation.drawing import (
    BLUE,
    GREY,
    ORANGE,
    VERMILION,
    legend_above,
    mark_requirement,
    name_chart,
)

COST_AXIS = "Total cost (M$/yr)"


def prices(table: pd.DataFrame, figure: Figure) -> None:
    """Launches sold and the provider's profit against the price."""
    cost, worth, best = (table.attrs[key] for key in ("cost_per_launch_musd", "willingness_to_pay_musd", "best"))
    sold = table.auxiliary_launches_per_year
    # The far tail, where the operator buys next to nothing at a great price, would flatten all the rest.
    notable = table.price_to_musd[sold >= sold.max() / 200].dropna()
    right = 1.15 * max([*notable, best["price_to_musd"] if best else 0, 1e-3]) if len(notable) else 10
    price = (
        np.column_stack([table.price_from_musd, table.price_to_musd.fillna(np.inf)])
        .astype(float)
        .clip(0, right)
        .ravel()
    )
    launches = np.repeat(sold.to_numpy(), 2)
    top, bottom = figure.subplots(2, sharex=True)
    top.plot(price, launches, color=BLUE)
    bottom.plot(price, (price - cost) * launches, color=ORANGE)
    if worth is not None and worth <= right:
        top.axvline(worth, color=GREY, linestyle=":", label=f"willingness to pay, {worth:.2f} M$")
        legend_above(top)
    if best:
        peak = best["price_to_musd"], best["profit_musd"]
        bottom.plot(*peak, "*", color=VERMILION, markersize=13)
        side, shift = ("right", -12) if peak[0] > right / 2 else ("left", 12)
        bottom.annotate(f"earns most at {peak[0]:.2f} M$", peak, (shift, 2), textcoords="offset points", ha=side)
        bottom.set_ylim(-0.25 * best["profit_musd"] if cost else 0, 1.2 * best["profit_musd"])
    top.set_ylabel("Launches sold a year")
    earned = f"Profit at {cost:g} M$\na launch (M$/yr)" if cost else "Revenue (M$/yr)"
    bottom.set(xlabel="Price of an auxiliary launch (M$)", ylabel=earned, xlim=(0, right))
    name_chart(figure, table)


def parking_map(least: pd.DataFrame, design: Design, figure: Figure) -> None:
    """The least cost at each altitude (rows) and number of parking orbits (columns). A blank cell is infeasible."""
    axes, costs = figure.subplots(), least.to_numpy()
    low = np.nanmin(costs)
    high = min(np.nanmax(costs), low + 0.25 * abs(low))  # the detail is near the optimum
    edges = [_cell_edges(axis.to_numpy(dtype=float)) for axis in (least.columns, least.index)]
    mesh = axes.pcolormesh(*edges, costs, cmap="cividis_r", vmin=low, vmax=high)
    bar = figure.colorbar(
        mesh, label="Least total cost (M$/yr)", extend="max" if np.nanmax(costs) > high else "neither"
    )
    if bar.solids:
        bar.solids.set(rasterized=False, edgecolor="face")
    axes.plot(design["n_parking"], design["h_parking_km"], "*", color=VERMILION, markeredgecolor="white", markersize=15)
    axes.set(xlabel="Parking orbits (number)", ylabel="Parking altitude (km)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(visible=False)


def _cell_edges(centres: np.ndarray) -> np.ndarray:
    half = np.diff(centres) / 2 if len(centres) > 1 else np.array([0.5])
    return np.concatenate([[centres[0] - half[0]], centres + np.append(half, half[-1])[: len(centres)]])


def sensitivity(table: pd.DataFrame, required: list[Requirement], figure: Figure) -> None:
    """One design's required services and its cost, as the failure rate moves. The index is the change in percent."""
    figure.set_figheight(2.4 + 1.6 * len(required))
    *services, costs = figure.subplots(len(required) + 1, sharex=True, squeeze=False)[:, 0]
    for axes, need in zip(services, required, strict=True):
        axes.plot(table.index, 100 * table[need.column])
        mark_requirement(axes, need.bound)
        axes.set_ylabel(textwrap.fill(f"{METRICS[need.column].label} (%)", 18))
    costs.plot(table.index, table.tessac_musd)
    costs.set(xlabel="Failure rate, against the one given (%)", ylabel=COST_AXIS)
