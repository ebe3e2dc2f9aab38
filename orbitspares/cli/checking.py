"""The commands that check the model: simulate, validate and reproduce."""

from typing import Annotated

import typer

import orbitspares
from orbitspares.cli.options import (
    Design,
    InstanceName,
    Jobs,
    Json,
    Rule,
    Runs,
    Scheduler,
    Seed,
    Settings,
    loaded,
    working,
)

Years = Annotated[int, typer.Option(metavar="Y", help="Years in each run, after its warm-up.")]


def simulate(
    instance: InstanceName,
    settings: Settings = None,
    design: Design = None,
    runs: Runs = 100,
    years: Years = 30,
    seed: Seed = 0,
    rule: Rule = "position",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Simulate a design, and set the model beside it."""
    from orbitspares.cli.screens import show
    from orbitspares.cli.terminal import say, say_json
    from orbitspares.instances.design import spelt
    from orbitspares.presentation.outline import Section, simulation, violations

    given = loaded(instance, settings, searched=design is None)
    with working(jobs, scheduler) as workers:
        found = orbitspares.simulate(given, design, runs=runs, years=years, seed=seed, rule=rule, workers=workers)
    if as_json:
        return say_json(found)
    say(found["name"], f"Design: {spelt(found['design'])}")
    return show(
        [
            Section("Warnings", found["warnings"]),
            violations(found),
            simulation(f"Under the {found['rule']} rule", found),
        ]
    )


def validate(runs: Runs = 100, years: Years = 30, seed: Seed = 0, jobs: Jobs = None, as_json: Json = False) -> None:
    """Measure the model's error against simulation."""
    from orbitspares.cli.terminal import say, say_json, say_table
    from orbitspares.instances.names import METRICS
    from orbitspares.planning.results import RESULT_FORMAT
    from orbitspares.presentation.wording import number
    from orbitspares.studies.paper.validation import IN_POINTS

    with working(jobs, None) as workers:
        table = orbitspares.validate(runs=runs, years=years, seed=seed, workers=workers)
    if as_json:
        return say_json({"format": RESULT_FORMAT} | table.attrs)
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
            [METRICS[row["metric"]].split(" (")[0], "points" if row["metric"] in IN_POINTS else "%"]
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
    return say("", "Sampling noise is the mean error that an exact model would show with this many runs.")


def reproduce(jobs: Jobs = None, as_json: Json = False) -> None:
    """Recompute the paper's result tables, beside the proven optima."""
    from orbitspares.cli.terminal import say_json, say_list, say_table
    from orbitspares.instances.names import DESIGN
    from orbitspares.planning.results import RESULT_FORMAT
    from orbitspares.presentation.wording import number

    with working(jobs, None) as workers:
        found = orbitspares.reproduce(workers=workers).attrs
    if as_json:
        return say_json({"format": RESULT_FORMAT} | found)
    for part in found["tables"]:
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
    return None
