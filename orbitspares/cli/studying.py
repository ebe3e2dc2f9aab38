"""The trade studies: sweep, compare, frontier and prices."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import orbitspares
from orbitspares.cli.options import Csv, InstanceName, Jobs, Json, Plot, Scheduler, Settings, finish, loaded, working
from orbitspares.instances.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def sweep(
    instance: InstanceName,
    vary: Annotated[
        list[str],
        typer.Option(metavar="SECTION.KEY=START:STOP:STEP", help="Or a list: KEY=1,2,5. Repeat it for a grid."),
    ],
    settings: Settings = None,
    output: Csv = None,
    plot: Plot = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Solve over a range of any number in the instance."""
    axes = {key.strip().lower(): values for key, _, values in (text.partition("=") for text in vary)}
    if len(axes) < len(vary) or not all(axes.values()):
        raise InputError("--vary: write each key once, as in --vary costs.holding_musd_per_year=0.5:1:0.1.")
    run_study("sweep", loaded(instance, settings, searched=False), output, plot, jobs, scheduler, as_json, vary=axes)


def compare(
    instance: InstanceName,
    settings: Settings = None,
    output: Csv = None,
    plot: Plot = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Set the direct, indirect and dual optima side by side."""
    table = run_study("compare", loaded(instance, settings), output, plot, jobs, scheduler, as_json)
    finish("infeasible" if (table.status == "infeasible").all() else "optimal")


def frontier(
    instance: InstanceName,
    settings: Settings = None,
    output: Csv = None,
    plot: Plot = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Give the least cost at each higher plane fill rate."""
    run_study("frontier", loaded(instance, settings), output, plot, jobs, scheduler, as_json)


def prices(
    instance: InstanceName,
    settings: Settings = None,
    cost_per_launch: Annotated[float, typer.Option(metavar="M$", help="What a launch costs its provider.")] = 0.0,
    output: Csv = None,
    plot: Plot = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Give auxiliary launches sold, and revenue, at every price."""
    run_study(
        "prices",
        loaded(instance, settings),
        output,
        plot,
        jobs,
        scheduler,
        as_json,
        cost_per_launch_musd=cost_per_launch,
    )


def run_study(
    name: str,
    given: "orbitspares.Instance | orbitspares.Fleet",
    output: Path | None,
    plot: Path | None,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    **arguments: Any,
) -> "pd.DataFrame":
    """Run the study of this name, print it, and write its files."""
    from orbitspares.cli import study_screens
    from orbitspares.cli.terminal import say, say_json, say_list
    from orbitspares.instances.files import CHART_SUFFIXES, check_output, write_text
    from orbitspares.planning.advice import with_advice_once
    from orbitspares.planning.results import RESULT_FORMAT

    for path, suffixes in ((output, (".csv",)), (plot, CHART_SUFFIXES)):
        if path:
            check_output(path, given.origin.files, suffixes)
    with working(jobs, scheduler) as workers:
        table = getattr(orbitspares, name)(given, workers=workers, **arguments)
    if as_json:
        say_json(table.attrs["results"] if name == "sweep" else {"format": RESULT_FORMAT} | table.attrs)
    else:
        say(table.attrs["name"])
        getattr(study_screens, name)(table)
        say_list("Warnings", [] if name == "forecast" else with_advice_once(table.attrs["warnings"]))
    if output:
        write_text(output, table.assign(format=RESULT_FORMAT).to_csv(index=False, lineterminator="\n"))
    if plot:
        orbitspares.plot(table, plot)
    for path in filter(None, (output, plot)):
        typer.echo(f"Wrote {path}", err=True)
    return table
