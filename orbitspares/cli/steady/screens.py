"""The steady state's own studies, laid out for the terminal."""

import pandas as pd

from orbitspares.cli.study_screens import show_columns
from orbitspares.cli.terminal import say, say_json, say_list, say_table
from orbitspares.instances.steady import DESIGN, METRICS
from orbitspares.planning.results import RESULT_FORMAT
from orbitspares.presentation.wording import number
from orbitspares.studies.steady.paper.validation import IN_POINTS

_SHORT = {"price_from_musd": "from", "price_to_musd": "to", "revenue_musd": "revenue", "profit_musd": "profit"}


def prices(table: pd.DataFrame) -> None:
    """Print each span of prices, and the two prices that matter."""
    facts = table.attrs
    earned = ["revenue", "profit"] if facts["cost_per_launch_musd"] else ["revenue"]
    rounded = table.rename(columns=_SHORT).round({"from": 4, "to": 4, "revenue": 2, "profit": 2})
    show_columns(rounded, ["from", "to", "auxiliary_launches_per_year", *earned, *DESIGN], keys=2)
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


def say_attributes(table: pd.DataFrame) -> None:
    """Print a study as JSON."""
    say_json({"format": RESULT_FORMAT} | table.attrs)


def validate(table: pd.DataFrame) -> None:
    """Print the mean errors of each group, and each optimum."""
    runs, years = table.attrs["runs"], table.attrs["years"]
    say(f"The model against {runs} runs of {years} years, with the unbiased stock formula and the position rule.")
    for group, title in (
        ("paper", "The paper's 25 validation cases"),
        ("bundled", "The optima of the bundled instances"),
        ("lives", "Optima with lives and lost launches"),
    ):
        columns = {"error": "Mean error", "noise": "Sampling noise"} | (
            {"paper": "The paper's"} if group == "paper" else {}
        )
        rows = [
            [METRICS[row["metric"]].label.split(" (")[0], "points" if row["metric"] in IN_POINTS else "%"]
            + ["-" if row[column] is None or row[column] != row[column] else f"{row[column]:.3f}" for column in columns]
            for row in table.attrs["summary"]
            if row["group"] == group
        ]
        say_table(["Metric", "Unit", *columns.values()], rows, title, left=(0, 1))
    shown = ("fill_rate_plane", "fill_rate_parking", "tessac_musd")
    optima = table[table.group != "paper"].set_index("metric").groupby("case", sort=False)
    rows = [
        [case, *(number(m, part.at[m, side]) for m in shown for side in ("model", "simulated"))]
        for case, part in optima
    ]
    say_table(["Instance", "plane", "simulated", "parking", "simulated", "M$/yr", "simulated"], rows, "Each optimum")
    say("", "Sampling noise is the mean error that an exact model would show with this many runs.")


def reproduce(table: pd.DataFrame) -> None:
    """Print each of the paper's tables, with the notes on it."""
    for part in table.attrs["tables"]:
        rows = [
            [row["quantity"]]
            + [
                f"{row[side]:g}" if row["quantity"] in DESIGN else number(row["quantity"], row[side])
                for side in ("published", "ours", "optimum")
            ]
            for row in part["rows"]
        ]
        say_table(["", "Published", "Ours, for that design", "Proven optimum"], rows, part["title"])
        say_list("", part["notes"])
