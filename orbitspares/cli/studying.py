"""The trade studies: sweep, compare and frontier, and what all of them share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import orbitspares
from orbitspares.cli import options
from orbitspares.cli.running import finish, loaded, working
from orbitspares.instances.errors import InputError
from orbitspares.instances.files import CHART_SUFFIXES, check_output, write_text

if TYPE_CHECKING:
    import pandas as pd


def sweep(
    instance: options.InstanceName,
    vary: Annotated[
        list[str],
        typer.Option(metavar="SECTION.KEY=START:STOP:STEP", help="Or a list: KEY=1,2,5. Repeat it for a grid."),
    ],
    settings: options.Settings = None,
    roster: options.Roster = None,
    output: options.Csv = None,
    plot: options.Plot = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Solve over a range of any number in the instance."""
    axes = {key.strip().lower(): values for key, _, values in (text.partition("=") for text in vary)}
    if len(axes) < len(vary) or not all(axes.values()):
        raise InputError("--vary: write each key once, as in --vary costs.holding_musd_per_year=0.5:1:0.1.")
    given = loaded(instance, settings, roster, searched=False)
    from orbitspares.cli import study_screens

    def study(workers: "orbitspares.Workers") -> "pd.DataFrame":
        return orbitspares.sweep(given, axes, workers=workers)

    run_study(study, study_screens.sweep, given, output, plot, jobs, scheduler, as_json)


def compare(
    instance: options.InstanceName,
    settings: options.Settings = None,
    roster: options.Roster = None,
    output: options.Csv = None,
    plot: options.Plot = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Set the strategies, or the listed launchers, side by side."""
    from orbitspares.cli import study_screens

    given = loaded(instance, settings, roster)

    def study(workers: "orbitspares.Workers") -> "pd.DataFrame":
        return orbitspares.compare(given, workers=workers)

    table = run_study(study, study_screens.compare, given, output, plot, jobs, scheduler, as_json)
    finish("infeasible" if (table.status == "infeasible").all() else "optimal")


def frontier(
    instance: options.InstanceName,
    settings: options.Settings = None,
    roster: options.Roster = None,
    output: options.Csv = None,
    plot: options.Plot = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Give the least cost at each higher level of service."""
    from orbitspares.cli import study_screens

    given = loaded(instance, settings, roster)

    def study(workers: "orbitspares.Workers") -> "pd.DataFrame":
        return orbitspares.frontier(given, workers=workers)

    run_study(study, study_screens.frontier, given, output, plot, jobs, scheduler, as_json)


def run_study(
    study: Callable[["orbitspares.Workers"], "pd.DataFrame"],
    show: Callable[["pd.DataFrame"], None],
    given: "orbitspares.Instance | orbitspares.Fleet",
    output: Path | None,
    plot: Path | None,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
) -> "pd.DataFrame":
    """Check the paths, and only then run a study, which loads its libraries. Print it, and write its files."""
    from orbitspares.advice.notices import with_advice_once
    from orbitspares.cli.terminal import say, say_json, say_list
    from orbitspares.planning.results import RESULT_FORMAT
    from orbitspares.precompute.tables.frames import to_csv

    for path, suffixes in ((output, (".csv",)), (plot, CHART_SUFFIXES)):
        if path:
            check_output(path, given.origin.files, suffixes)
    with working(jobs, scheduler) as workers:
        table = study(workers)
    name = table.attrs["study"]
    if as_json:
        say_json(table.attrs["results"] if name == "sweep" else {"format": RESULT_FORMAT} | table.attrs)
    else:
        say(table.attrs["name"])
        show(table)
        if "lengths" in table:
            say(
                "", "The lengths are the generations' years. The costs cover them all, and the plan is the first one's."
            )
        say_list("Warnings", [] if name == "forecast" else with_advice_once(table.attrs["warnings"]))
    if output:
        write_text(output, to_csv(table.assign(format=RESULT_FORMAT)))
    if plot:
        orbitspares.plot(table, plot)
    for path in filter(None, (output, plot)):
        typer.echo(f"Wrote {path}", err=True)
    return table
