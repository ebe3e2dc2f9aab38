"""One function for each chart. Each draws on the figure that it is given."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from orbitspares.instances.design import Design
from orbitspares.instances.lives import Life
from orbitspares.instances.names import COST_PARTS, METRICS, PRICE
from orbitspares.planning.results import Record
from orbitspares.presentation.drawing import BLUE, COST_AXIS, GREEN, GREY, ORANGE, VERMILION, fill_rate_axis

_PART_NAMES = [METRICS[part].split(" (")[0] for part in COST_PARTS]
_MARKERS = "osD^v<>"
_UNITS = {"musd_per_year": "M$/yr", "musd_per_kg": "M$/kg", "musd": "M$"}


def _title(figure: Figure, table: pd.DataFrame) -> None:
    if "name" in table.attrs:
        figure.suptitle(textwrap.fill(textwrap.shorten(table.attrs["name"], 140), 75))


def _key_label(key: str) -> str:
    return next((f"{key} ({unit})" for ending, unit in _UNITS.items() if key.endswith(ending)), key)


def sweep(table: pd.DataFrame, figure: Figure) -> None:
    """The objective along the first key, with a line for each combination of the others."""
    first, *others = table.attrs["keys"]
    objective, label = (PRICE, "Auxiliary launch's worth (M$)") if PRICE in table else ("tessac_musd", COST_AXIS)
    axes = figure.subplots()
    lines = list(table.groupby(others)) if others else [((), table)]
    for at, (values, line) in enumerate(lines):
        name = ", ".join(f"{key} = {value:g}" for key, value in zip(others, values, strict=True))
        axes.plot(line[first], line[objective], marker=_MARKERS[at % 7], markersize=4, label=name or "optimum")
    for at, switch in enumerate([] if others else table.attrs["switches"]):
        axes.axvline(
            switch["value"], color=GREY, linestyle=":", linewidth=1, label=None if at else "the design changes"
        )
    if len(failed := table[table[objective].isna()]):
        on_axis = axes.get_xaxis_transform()
        axes.plot(failed[first], [0.03] * len(failed), "x", color=VERMILION, transform=on_axis, label="infeasible")
    axes.set(xlabel=_key_label(first), ylabel=label)
    if len(lines) <= 12:
        axes.legend(fontsize="small")
    _title(figure, table)


def compare(table: pd.DataFrame, figure: Figure) -> None:
    """Each strategy's cost, split into its parts."""
    axes, left = figure.subplots(), np.zeros(len(table))
    for part, name, hatch in zip(COST_PARTS, _PART_NAMES, ("", "//", "", "..", "xx"), strict=True):
        widths = table[part].fillna(0).to_numpy()
        if part == "replacement_musd" and not widths.any():
            continue
        bars = axes.barh(table.strategy, widths, left=left, height=0.55, label=name, hatch=hatch, edgecolor="white")
        left = left + widths
    axes.bar_label(bars, ["infeasible" if np.isnan(cost) else f"{cost:,.1f}" for cost in table.tessac_musd], padding=4)
    axes.set(xlabel=COST_AXIS, ylabel="Strategy", xlim=(0, 1.15 * max(left.max(), 1e-9)))
    axes.grid(axis="y", visible=False)
    figure.legend(loc="outside lower center", ncols=3)
    _title(figure, table)


def frontier(table: pd.DataFrame, figure: Figure, chosen: Record | None = None) -> None:
    """The least cost at each plane fill rate, up to five nines or ten designs, whichever is later."""
    shown = table[(table.fill_rate_plane <= 0.99999) | (np.arange(len(table)) < 10)]
    axes = figure.subplots()
    positions = fill_rate_axis(axes, [*shown.fill_rate_plane, *([chosen["fill_rate_plane"]] if chosen else [])])
    axes.step(positions[: len(shown)], shown.tessac_musd, where="pre", marker=".", markersize=4, label="least cost")
    if chosen:
        axes.plot(positions[-1], chosen["tessac_musd"], "*", color=VERMILION, markersize=13, label="this design")
        axes.legend()
    axes.set_ylabel(COST_AXIS)
    _title(figure, table)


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
        top.legend()
    if best:
        peak = best["price_to_musd"], best["profit_musd"]
        bottom.plot(*peak, "*", color=VERMILION, markersize=13)
        side, shift = ("right", -12) if peak[0] > right / 2 else ("left", 12)
        bottom.annotate(f"earns most at {peak[0]:.2f} M$", peak, (shift, 2), textcoords="offset points", ha=side)
        bottom.set_ylim(-0.25 * best["profit_musd"] * bool(cost), 1.2 * best["profit_musd"])
    top.set_ylabel("Launches sold a year")
    earned = f"Profit at {cost:g} M$\na launch (M$/yr)" if cost else "Revenue (M$/yr)"
    bottom.set(xlabel="Price of an auxiliary launch (M$)", ylabel=earned, xlim=(0, right))
    _title(figure, table)


def cost_split(metrics: Record, figure: Figure, title: str = "") -> None:
    """The costs of one design."""
    parts = {name: metrics[part] for name, part in zip(_PART_NAMES, COST_PARTS, strict=True) if metrics[part]}
    figure.set_figheight(2.6 if title else 2.2)
    if title:
        figure.suptitle(textwrap.shorten(title, 75))
    axes = figure.subplots()
    axes.bar_label(axes.barh(list(parts), list(parts.values()), height=0.6), fmt="{:,.1f}", padding=3)
    axes.set_xlabel("Cost (M$/yr)")
    axes.margins(x=0.18)
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)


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


def sensitivity(table: pd.DataFrame, required: dict[str, float], figure: Figure) -> None:
    """One design's fill rates and cost as the failure rate moves. The table's index is the change in percent."""
    figure.set_figheight(4.2)
    top, bottom = figure.subplots(2, sharex=True)
    for column, name, style in (("fill_rate_plane", "plane", "-"), ("fill_rate_parking", "parking", "--")):
        if table[column].notna().all():
            top.plot(table.index, 100 * table[column], style, label=name)
    for at, level in enumerate(sorted(set(required.values()))):
        top.axhline(100 * level, color=GREY, linestyle=":", label=None if at else "required")
    top.set_ylabel("Fill rate (%)")
    top.legend(fontsize="small")
    bottom.plot(table.index, table.tessac_musd)
    bottom.set(xlabel="Failure rate, against the one given (%)", ylabel=COST_AXIS)


def forecast(table: pd.DataFrame, figure: Figure) -> None:
    """Each year's cost, satellites to replace and slots filled, with bars from the 5th to the 95th percentile."""
    figure.set_figheight(6)
    costs, ends, slots = figure.subplots(3, sharex=True)

    def errors(name: str, scale: float = 1) -> dict[str, Any]:
        reach = np.array([table[name] - table[f"{name}_low"], table[f"{name}_high"] - table[name]])
        return {"yerr": scale * reach.clip(0), "ecolor": GREY}

    costs.bar(table.year, table.cost_musd, **errors("cost_musd"))
    costs.set_title(f"After {table.attrs['day_one']['cost_musd']:,.0f} M$ on day one", fontsize="medium", loc="left")
    ends.bar(table.year, table.failures, color=ORANGE, label="failures")
    if table.retirements.any():
        ends.bar(
            table.year,
            table.retirements,
            bottom=table.failures,
            color=GREEN,
            hatch="//",
            edgecolor="white",
            label="retirements",
        )
    slots.errorbar(
        table.year, 100 * table.slot_availability, marker="o", markersize=4, **errors("slot_availability", 100)
    )
    if len(missed := table[table.misses != ""]):
        slots.plot(
            missed.year,
            100 * missed.slot_availability,
            "X",
            color=VERMILION,
            markersize=9,
            zorder=3,
            label="a requirement is missed",
        )
        slots.legend(fontsize="small")
    ends.legend(fontsize="small", ncols=2)
    ends.margins(y=0.3)
    costs.set_ylabel("Cost (M$)")
    ends.set_ylabel("Satellites")
    slots.set(xlabel="Year", ylabel="Slots filled (%)")
    slots.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    _title(figure, table)


def fit(found: Record, figure: Figure) -> None:
    """The Kaplan-Meier curve, under the three laws."""
    axes, curve = figure.subplots(), found["survival"]
    axes.step(
        [0, *curve["years"]],
        100 * np.array([1, *curve["share"]]),
        where="post",
        color=GREY,
        linewidth=3,
        alpha=0.5,
        label="records (Kaplan-Meier)",
    )
    laws = {
        "constant": ("constant rate", ":", Life((found["observed_failures"] / found["observed_satellite_years"],))),
        "by_age": ("rates by age", "--", Life(tuple(found["failures_by_age"]))),
    }
    if found["weibull_shape"]:
        laws["weibull"] = (
            f"Weibull, shape {found['weibull_shape']:.2f}",
            "-.",
            Life((), found["weibull_shape"], found["weibull_scale_years"]),
        )
    ages = np.linspace(0, curve["years"][-1], 300)
    for law, (label, style, life) in laws.items():
        axes.plot(
            ages, 100 * np.exp(-life.hazard_at(ages)), style, label=label + " (suggested)" * (law == found["law"])
        )
    axes.set(xlabel="Age (years)", ylabel="Not yet failed (%)")
    axes.legend()
    figure.suptitle(f"{found['satellites']:,} satellites, {found['observed_failures']:,} failures")
