"""One function for each chart. Each draws on the figure that it is given."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from orbitspares.instances.horizons import vocabulary_with
from orbitspares.instances.lives import Life
from orbitspares.instances.reader import load
from orbitspares.instances.vocabulary import PRICE, Metrics, Vocabulary
from orbitspares.planning.results import Json, Result
from orbitspares.precompute.horizon import required_services
from orbitspares.presentation.drawing import (
    GREEN,
    GREY,
    ORANGE,
    VERMILION,
    fill_rate_axis,
    legend_above,
    mark_requirement,
    name_chart,
)
from orbitspares.presentation.wording import infeasible
from orbitspares.presentation.years import service_label

_MARKERS = "osD^v<>"
_UNITS = {"musd_per_year": "M$/yr", "musd_per_kg": "M$/kg", "musd": "M$"}


def _cost_axis(names: Vocabulary) -> str:
    return f"Total cost ({names.metrics[names.cost].heading})"


def _cost_parts(names: Vocabulary) -> dict[str, str]:
    return {part: names.metrics[part].label.split(" (")[0] for part in names.cost_parts}


def _key_label(key: str) -> str:
    return next((f"{key} ({unit})" for ending, unit in _UNITS.items() if key.endswith(ending)), key)


def sweep(table: pd.DataFrame, figure: Figure) -> None:
    """The objective along the first key, with a line for each combination of the others."""
    first, *others = table.attrs["keys"]
    names = vocabulary_with(table)
    objective, label = (PRICE, "Auxiliary launch's worth (M$)") if PRICE in table else (names.cost, _cost_axis(names))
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
        axes.plot(failed[first], [0.03] * len(failed), "x", color=VERMILION, transform=on_axis, label=infeasible(names))
    axes.set(xlabel=_key_label(first), ylabel=label)
    if len(lines) <= 12:
        legend_above(axes, 3 if len(others) < 2 else 1)
    name_chart(figure, table)


def compare(table: pd.DataFrame, figure: Figure) -> None:
    """The cost of each strategy or pair of launchers, split into its parts."""
    axes, left, names = figure.subplots(), np.zeros(len(table)), vocabulary_with(table)
    has_pairs = "extra_cost_musd" in table
    rows = [textwrap.shorten(name, 40) for name in table.attrs["results"]] if has_pairs else table.strategy
    for (part, name), hatch in zip(_cost_parts(names).items(), ("", "//", "", "..", "xx"), strict=False):
        widths = table[part].fillna(0).to_numpy()
        if part == "replacement_musd" and not widths.any():
            continue
        bars = axes.barh(
            np.arange(len(table)),
            widths,
            tick_label=rows,
            left=left,
            height=0.55,
            label=name,
            hatch=hatch,
            edgecolor="white",
        )
        left = left + widths
    axes.bar_label(
        bars, [infeasible(names) if np.isnan(cost) else f"{cost:,.1f}" for cost in table[names.cost]], padding=4
    )
    axes.set(
        xlabel=_cost_axis(names),
        ylabel="Launchers" if has_pairs else "Strategy",
        xlim=(0, 1.15 * max(left.max(), 1e-9)),
    )
    axes.grid(axis="y", visible=False)
    figure.legend(loc="outside lower center", ncols=3)
    name_chart(figure, table)


def frontier(table: pd.DataFrame, figure: Figure, chosen: Metrics | None = None, service: str | None = None) -> None:
    """The least cost at each level of a service, up to five nines or ten designs, whichever is later."""
    names, service = vocabulary_with(table), service or table.attrs["service"]
    shown = table[(table[service] <= 0.99999) | (np.arange(len(table)) < 10)]
    axes = figure.subplots()
    positions = fill_rate_axis(axes, [*shown[service], *([chosen[service]] if chosen else [])])
    points = positions[: len(shown)], shown[names.cost]
    if "required" in table:  # a ladder, between whose rows the least cost is not known
        axes.plot(*points, "o:", markersize=5, label="the cheapest plans at round levels, by the equations")
        legend_above(axes)
    else:
        axes.step(*points, where="pre", marker=".", markersize=4, label="least cost")
    if chosen:
        axes.plot(positions[-1], chosen[names.cost], "*", color=VERMILION, markersize=13, label="this design")
        legend_above(axes)
    axes.set(xlabel=f"{names.metrics[service].label} (%)", ylabel=_cost_axis(names))
    name_chart(figure, table)


def cost_split(names: Vocabulary, metrics: Metrics, figure: Figure, title: str = "") -> None:
    """The costs of one design."""
    cost_bars(names, {name: metrics[part] for part, name in _cost_parts(names).items() if metrics[part]}, figure, title)


def cost_bars(names: Vocabulary, parts: dict[str, float], figure: Figure, title: str = "") -> None:
    """Some costs, by their labels."""
    figure.set_figheight(max(2.2, 0.8 + 0.3 * len(parts)) + 0.4 * bool(title))
    if title:
        figure.suptitle(textwrap.shorten(title, 75))
    axes = figure.subplots()
    axes.bar_label(axes.barh(list(parts), list(parts.values()), height=0.6), fmt="{:,.1f}", padding=3)
    axes.set_xlabel(f"Cost ({names.metrics[names.cost].heading})")
    axes.margins(x=0.25)
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)


def service_by_year(result: Result, figure: Figure, title: str = "") -> None:
    """Each required service in each year, over its requirement."""
    needs, by_year = required_services(result.shell), result.years
    figure.set_figheight(1.0 + 2.2 * len(needs))
    if title:
        figure.suptitle(textwrap.shorten(title, 75))
    for axes, need in zip(figure.subplots(len(needs), sharex=True, squeeze=False)[:, 0], needs, strict=True):
        shares = [100 * each[need.column] for each in by_year]
        axes.plot([each["year"] for each in by_year], shares, marker="o", markersize=4)
        mark_requirement(axes, need.bound, result.shell.service.from_year)
        axes.set_ylabel(textwrap.fill(f"{service_label(result.shell, need)} (%)", 24))
    axes.set_xlabel("Year")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def forecast(table: pd.DataFrame, figure: Figure) -> None:
    """Each year's cost, with a bar from the 5th to the 95th percentile; its satellites to replace; and its service."""
    instance, by_year = load(table.attrs["instance"]).shells[0], table.attrs["years"]
    needs = [need for need in required_services(instance) if all(year["service"].get(need.column) for year in by_year)]
    figure.set_figheight(4 + 1.9 * len(needs))
    costs, ends, *services = figure.subplots(2 + len(needs), sharex=True)
    reach = np.array([table.cost_musd - table.cost_musd_low, table.cost_musd_high - table.cost_musd])
    costs.bar(table.year, table.cost_musd, yerr=reach.clip(0), ecolor=GREY)
    if (first := table.attrs["day_one"]["cost_musd"]) and "years" not in table.attrs["day_one"]:
        when = "of ground spares ordered now" if instance.is_from_today else "on day one"
        costs.set_title(f"After {first:,.0f} M$ {when}", fontsize="medium", loc="left")
    costs.set_ylabel("Cost (M$)")
    ends.bar(table.year, table.failures, color=ORANGE, label="failures")
    ends.set_ylabel("Satellites" if table.retirements.any() else "Failures")
    if table.retirements.any():
        style: dict[str, Any] = {"color": GREEN, "hatch": "//", "edgecolor": "white"}
        ends.bar(table.year, table.retirements, bottom=table.failures, label="retirements", **style)
        legend_above(ends)
    for axes, need in zip(services, needs, strict=True):
        shares = np.array([100 * year["service"][need.column] for year in by_year])
        axes.plot(table.year, shares, marker="o", markersize=4)
        mark_requirement(axes, need.bound, instance.service.from_year)
        if (is_missed := np.array([need.name in year["misses"] for year in by_year])).any():
            axes.plot(table.year[is_missed], shares[is_missed], "X", color=VERMILION, markersize=9, label="missed")
            legend_above(axes)
        axes.set_ylabel(textwrap.fill(f"{service_label(instance, need)} (%)", 18))
    figure.axes[-1].set_xlabel("Year")
    costs.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    name_chart(figure, table)


def fit(found: Json, figure: Figure) -> None:
    """The Kaplan-Meier curve, under the three laws."""
    axes, curve = figure.subplots(), found["survival"]
    first = curve.get("from_years", 0)  # a stored fit may not have it
    at_ages, share = [first, *curve["years"]], 100 * np.array([1, *curve["share"]])
    axes.step(at_ages, share, where="post", color=GREY, linewidth=3, alpha=0.5, label="records (Kaplan-Meier)")
    laws = {
        "constant": ("constant rate", ":", Life((found["observed_failures"] / found["observed_satellite_years"],))),
        "by_age": ("rates by age", "--", Life(tuple(found["failures_by_age"]))),
    }
    if found["weibull_shape"]:
        weibull = Life(shape=found["weibull_shape"], scale=found["weibull_scale_years"])
        laws["weibull"] = f"Weibull, shape {weibull.shape:.2f}", "-.", weibull
    ages = np.linspace(first, curve["years"][-1], 300)
    for law, (label, style, life) in laws.items():
        axes.plot(
            ages,
            100 * np.exp(life.hazard_at(ages[:1]) - life.hazard_at(ages)),
            style,
            label=f"{label} (suggested)" if law == found["law"] else label,
        )
    axes.set(xlabel="Age (years)", ylabel="Not yet failed (%)")
    legend_above(axes, 2)
    figure.suptitle(f"{found['satellites']:,} satellites, {found['observed_failures']:,} failures")
