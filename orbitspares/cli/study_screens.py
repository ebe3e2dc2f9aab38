"""Each trade study, laid out for the terminal."""

from typing import Any

import pandas as pd

from orbitspares.cli.screens import show
from orbitspares.cli.terminal import say, say_list, say_table
from orbitspares.instances.design import spelt
from orbitspares.instances.horizons import METRICS, vocabulary_with
from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.steady import STEADY
from orbitspares.instances.vocabulary import LAUNCHERS, PRICE
from orbitspares.presentation.forecast import forecast_sections
from orbitspares.presentation.wording import SHORT, design_lines, infeasible, is_worth_showing, labels, number

_ROUND_FILL_RATES = [0.8, 0.9, 0.95, 0.98, 0.985, 0.99, 0.995, 0.998, 0.999, 0.9999, 0.99999]


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return "-"
    if isinstance(value, str):
        return value
    return number(column, value) if column in (*METRICS, "extra_cost_musd") else f"{value:.7g}"


def show_columns(table: pd.DataFrame, columns: list[str], keys: int = 1) -> None:
    """Print those of some columns that hold anything."""
    shown = [column for column in columns if column in table and table[column].notna().any()]
    rows = [[_cell(column, row[column]) for column in shown] for row in table[shown].to_dict("records")]
    say_table([SHORT.get(column, column) for column in shown], rows, left=(), keys=keys)


def _with_status_in_words(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(status=table.status.replace("infeasible", infeasible(vocabulary_with(table))))


def sweep(table: pd.DataFrame) -> None:
    """Print a row for each point, and the switches."""
    keys, names, table = table.attrs["keys"], vocabulary_with(table), _with_status_in_words(table)
    shells = [column for column in table if column.startswith("shell")]
    launches = ["primary_launches_per_year", "auxiliary_launches_per_year", "spares_in_orbit"] if shells else []
    status = ["status"] if (table.status != "optimal").any() else []
    show_columns(
        table,
        [
            *keys,
            *status,
            PRICE,
            names.cost,
            *names.headline,
            "lengths",
            *LAUNCHERS,
            "strategy",
            *names.variables,
            *launches,
        ],
        len(keys),
    )
    for shell in shells:
        show_columns(table, [*keys, shell], len(keys))

    def plan(designs: Any) -> str:
        return " + ".join(map(spelt, designs if isinstance(designs, list) else [designs])) if designs else "none"

    say_list(
        "The optimal design changes",
        (
            f"at {switch['key']} = {switch['value']:.6g}"
            + "".join(f", {key} = {value:g}" for key, value in switch["where"].items())
            + f", to {plan(switch['above'])}"
            + "".join(f", on {name}" for name in (switch.get("launchers_above") or {}).values() if name)
            for switch in table.attrs["switches"]
        ),
    )


def compare(table: pd.DataFrame) -> None:
    """Print a column for each strategy, and what the second channel saves; or a row for each pair of launchers."""
    names, table = vocabulary_with(table), _with_status_in_words(table)
    if "extra_cost_musd" in table:
        status = ["status"] if (table.status != "optimal").any() else []
        rounded = table.assign(extra_cost_musd=table.extra_cost_musd.astype(float).round(3))  # as the costs are shown
        show_columns(
            rounded, [*LAUNCHERS, *status, names.cost, "extra_cost_musd", "lengths", "strategy", *names.variables], 2
        )
        return
    rows = [
        [labels(names).get(column, column), *(_cell(column, value) for value in table[column])]
        for column in ("status", "lengths", *names.variables, *labels(names))
        if column in table
        and table[column].notna().any()
        and (column not in METRICS or is_worth_showing(names, column, table[column].abs().max()))
    ]
    say_table(["", *table.strategy], rows)
    added = {
        "direct": "parking orbits to the auxiliary launcher",
        "indirect": "the auxiliary launcher to parking orbits",
    }
    say_list(
        "The second channel",
        (
            f"Adding {added[strategy]} {'saves' if saving > 0 else 'costs'} {abs(saving):,.3f} {names.cost_unit}."
            for strategy, saving in table.attrs["dual_saves_musd"].items()
        ),
    )


def frontier(table: pd.DataFrame) -> None:
    """Print a life cycle's ladder, or the first step of a steady state that reaches each round fill rate."""
    lines = _ladder(table) if vocabulary_with(table) is LIFECYCLE else _some_steps(table)
    say_list("How to read it", [*lines, "A dash stands for a variable that the design does not use."])


def _ladder(table: pd.DataFrame) -> list[str]:
    service = table.attrs["service"]
    shown = table.assign(
        required=[f"{100 * level:.10g}%" for level in table.required],
        reached=[number(service, share) for share in table[service]],
    )
    show_columns(shown, ["required", "reached", LIFECYCLE.cost, "lengths", "strategy", *LIFECYCLE.variables])
    return [
        f"By the equations, each row is the cheapest plan in the ranges at its required {table.attrs['key']}. The "
        'column "reached" is that service in the worst year, and M$ is the present value.',
        "Each level allows about half the misses of the one before, down to a hundredth of those that the file allows. "
        "A level that the row before meets has no row. `solve` gives the cheapest plan at any level between.",
    ]


def _some_steps(table: pd.DataFrame) -> list[str]:
    shown = table
    if len(table) > len(_ROUND_FILL_RATES):
        firsts = table.fill_rate_plane.searchsorted(_ROUND_FILL_RATES).clip(max=len(table) - 1)
        shown = table.iloc[sorted({0, *firsts})]
    show_columns(shown, ["fill_rate_plane", "plane_availability", STEADY.cost, *STEADY.variables])
    lines = [
        "Each row is the cheapest design that reaches its plane fill rate.",
        'The column "full" is the share of time in which a plane has no empty slot.',
    ]
    if shown is not table:
        lines.append(f"These are {len(shown)} of {len(table):,} steps. -o FILE.csv has them all.")
    return lines


def forecast(table: pd.DataFrame) -> None:
    """Print day one, the years and the total."""
    say(*design_lines(table.attrs))
    show(forecast_sections(table.attrs))
