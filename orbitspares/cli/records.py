"""The commands that look at years: fit and forecast."""

from pathlib import Path
from typing import Annotated

import typer

import orbitspares
from orbitspares.cli.options import (
    Csv,
    Design,
    InstanceName,
    Jobs,
    Json,
    Plot,
    Rule,
    Runs,
    Scheduler,
    Seed,
    Settings,
    loaded,
)
from orbitspares.cli.studying import run_study

Where = Annotated[
    list[str] | None, typer.Option(metavar="COLUMN=PATTERN", help="Keep the matching rows. PATTERN may end in *.")
]
AsOf = Annotated[
    str | None, typer.Option(metavar="DATE", help="When the roster was true. Default: its own date, or today.")
]
Dates = Annotated[
    str | None, typer.Option(metavar="day-first|month-first|year-first", help="How to read 03/04/21 in the roster.")
]


def fit(
    roster: Annotated[
        Path, typer.Argument(metavar="ROSTER", help="CSV, TSV or xlsx, with the columns launched and ended.")
    ],
    where: Where = None,
    as_of: AsOf = None,
    dates: Dates = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Turn a fleet's records into the [satellite] keys."""
    from orbitspares.cli.screens import show
    from orbitspares.cli.terminal import say, say_json, say_text
    from orbitspares.instances.files import CHART_SUFFIXES, check_output
    from orbitspares.presentation import records

    if plot:
        check_output(plot, [roster], CHART_SUFFIXES)
    found = orbitspares.fit(roster, where=where, as_of=as_of, dates=dates)
    if as_json:
        say_json(found)
    else:
        say_text(records.fit_headline(found), found["verdict"])
        say("", *records.keys_to_paste(found))
        show(records.fit_sections(found))
    if plot:
        orbitspares.plot(found, plot)
        typer.echo(f"Wrote {plot}", err=True)


def forecast(
    instance: InstanceName,
    settings: Settings = None,
    design: Design = None,
    years: Annotated[int, typer.Option(metavar="Y", help="Years from deployment.")] = 15,
    runs: Runs = 200,
    at_least: Annotated[
        int | None, typer.Option(metavar="K", help="Give each year's chance that K satellites work throughout.")
    ] = None,
    roster: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Start from these satellites and their ages.")
    ] = None,
    where: Where = None,
    as_of: AsOf = None,
    dates: Dates = None,
    seed: Seed = 0,
    rule: Rule = "position",
    output: Csv = None,
    plot: Plot = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Give the budget from day one, year by year."""
    from orbitspares.instances.files import check_output

    for path in filter(None, (output, plot)):
        check_output(path, filter(None, [roster]))
    given = loaded(instance, settings, searched=design is None)
    fleet = {"roster": roster, "where": where, "as_of": as_of, "dates": dates}
    run_study(
        "forecast",
        given,
        output,
        plot,
        jobs,
        scheduler,
        as_json,
        design=design,
        years=years,
        runs=runs,
        at_least=at_least,
        seed=seed,
        rule=rule,
        **fleet,
    )
