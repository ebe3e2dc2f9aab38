"""Each trade study, laid out for the terminal."""

from typing import Any

import pandas as pd

from orbitspares.cli.screens import show
from orbitspares.cli.terminal import say, say_list, say_table
from orbitspares.instances.design import spelt
from orbitspares.instances.names import DESIGN, METRICS, PRICE
from orbitspares.presentation.records import forecast_sections
from orbitspares.presentation.wording import LABELS, SHORT, is_worth_showing, number

_ROUND_FILL_RATES = [0.8, 0.9, 0.95, 0.98, 0.985, 0.99, 0.995, 0.998, 0.999, 0.9999, 0.99999]
_OUTCOME = (PRICE, "tessac_musd", "fill_rate_plane", "fill_rate_parking")


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return "-"
    if isinstance(value, str):
        return value
    return number(column, value) if column in METRICS else f"{value:.7g}"


def _show(table: pd.DataFrame, columns: list[str], keys: int = 1) -> None:
    shown = [column for column in columns if column in table and table[column].notna().any()]
    rows = [[_cell(column, row[column]) for column in shown] for row in table[shown].to_dict("records")]
    say_table([SHORT.get(column, column) for column in shown], rows, left=(), keys=keys)


def sweep(table: pd.DataFrame) -> None:
    """Print a row for each point, and the switches."""
    keys = table.attrs["keys"]
    shells = [column for column in table if column.startswith("shell")]
    launches = ["primary_launches_per_year", "auxiliary_launches_per_year", "spares_in_orbit"] if shells else []
    status = ["status"] * bool((table.status != "optimal").any())
    _show(table, [*keys, *status, *_OUTCOME, "strategy", *DESIGN, *launches], len(keys))
    for shell in shells:
        _show(table, [*keys, shell], len(keys))

    def plan(designs: Any) -> str:
        return " + ".join(map(spelt, designs if isinstance(designs, list) else [designs])) if designs else "none"

    say_list(
        "The optimal design changes",
        (
            f"at {switch['key']} = {switch['value']:.6g}"
            + "".join(f", {key} = {value:g}" for key, value in switch["where"].items())
            + f", to {plan(switch['above'])}"
            for switch in table.attrs["switches"]
        ),
    )


def compare(table: pd.DataFrame) -> None:
    """Print a column for each strategy, and what the second channel saves."""
    rows = [
        [METRICS.get(column, column), *(_cell(column, value) for value in table[column])]
        for column in ("status", *DESIGN, *LABELS)
        if column not in METRICS or is_worth_showing(column, table[column].abs().max())
    ]
    say_table(["", *table.strategy], rows)
    added = {
        "direct": "parking orbits to the auxiliary launcher",
        "indirect": "the auxiliary launcher to parking orbits",
    }
    say_list(
        "The second channel",
        (
            f"Adding {added[strategy]} {'saves' if saving > 0 else 'costs'} {abs(saving):,.3f} M$ a year."
            for strategy, saving in table.attrs["dual_saves_musd"].items()
        ),
    )


def frontier(table: pd.DataFrame) -> None:
    """Print the first step of the frontier that reaches each round fill rate."""
    shown = table
    if len(table) > len(_ROUND_FILL_RATES):
        firsts = table.fill_rate_plane.searchsorted(_ROUND_FILL_RATES).clip(max=len(table) - 1)
        shown = table.iloc[sorted({0, *firsts})]
    _show(shown, ["fill_rate_plane", "plane_availability", "tessac_musd", *DESIGN])
    lines = [
        "Each row is the cheapest design that reaches its plane fill rate.",
        "Under full is the time that a plane is at full strength. A - is a variable that is not used.",
    ]
    lines += [f"These are {len(shown)} of {len(table):,} steps. -o FILE.csv has them all."] * (shown is not table)
    say_list("How to read it", lines)


def prices(table: pd.DataFrame) -> None:
    """Print each span of prices, and the two prices that matter."""
    facts = table.attrs
    earned = "profit_musd" if facts["cost_per_launch_musd"] else "revenue_musd"
    rounded = table.round({"price_from_musd": 4, "price_to_musd": 4, "revenue_musd": 2, "profit_musd": 2})
    _show(
        rounded,
        ["price_from_musd", "price_to_musd", "auxiliary_launches_per_year", *{"revenue_musd": 0, earned: 0}, *DESIGN],
        keys=2,
    )
    worth, best, cost = facts["willingness_to_pay_musd"], facts["best"], facts["cost_per_launch_musd"]
    terms = f"with at least {facts['min_auxiliary_per_primary']:g} auxiliary launches per primary"
    say_list(
        "Prices are in M$ a launch. Revenue and profit are in M$ a year, at the top of each span.",
        [
            f"The willingness to pay ({terms}) " + ("has no solution." if worth is None else f"is {worth:.6f} M$."),
            f"At a cost of {cost:g} M$ a launch, a price just under {best['price_to_musd']:.6f} M$ earns most: "
            f"{best['profit_musd']:,.3f} M$ a year, from {best['auxiliary_launches_per_year']:,.3f} launches."
            if best
            else f"At a cost of {cost:g} M$ a launch, there is no best price.",
        ],
    )


def forecast(table: pd.DataFrame) -> None:
    """Print day one, the years and the total."""
    say(f"Design: {spelt(table.attrs['design'])}")
    show(forecast_sections(table.attrs))
