"""The commands that look at years: fit and forecast."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import orbitspares
from orbitspares.cli import options
from orbitspares.cli.running import working
from orbitspares.cli.studying import run_study
from orbitspares.instances.files import CHART_SUFFIXES, REPORT_SUFFIXES, check_output

if TYPE_CHECKING:
    import pandas as pd

Where = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN=PATTERN", help="Keep the matching rows; with != the others. PATTERN may end in *."),
]
AsOf = Annotated[
    str | None, typer.Option(metavar="DATE", help="When the roster was true. Default: its own date, or today.")
]
Dates = Annotated[
    str | None, typer.Option(metavar="day-first|month-first|year-first", help="How to read 03/04/21 in the roster.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADER",
        help="The header of launched, ended, entry, reason, status, name or plane. Empty: ignore it.",
    ),
]
SheetName = Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet, if several hold a roster.")]
SkipBadRows = Annotated[
    bool, typer.Option("--skip-bad-rows", help="Leave out the rows that cannot be used, and count them.")
]


def fit(
    roster: Annotated[
        Path, typer.Argument(metavar="ROSTER", help="CSV, TSV or a workbook, with the columns launched and ended.")
    ],
    where: Where = None,
    as_of: AsOf = None,
    dates: Dates = None,
    columns: Columns = None,
    sheet: SheetName = None,
    skip_bad_rows: SkipBadRows = False,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Turn a fleet's records into the [satellite] keys."""
    from orbitspares.cli.screens import show
    from orbitspares.cli.terminal import say, say_json, say_text
    from orbitspares.presentation.fit import fit_headline, fit_sections, keys_to_paste

    if plot:
        check_output(plot, [roster], CHART_SUFFIXES)
    found = orbitspares.fit(
        roster, where=where, as_of=as_of, dates=dates, columns=columns, sheet=sheet, skip_bad_rows=skip_bad_rows
    )
    if as_json:
        say_json(found)
    else:
        say_text(fit_headline(found), found["verdict"])
        say("", *keys_to_paste(found))
        show(fit_sections(found))
    if plot:
        orbitspares.plot(found, plot)
        typer.echo(f"Wrote {plot}", err=True)


def forecast(
    instance: options.InstanceName,
    settings: options.Settings = None,
    design: options.Design = None,
    years: options.YearsAhead = 15,
    runs: options.Runs = 200,
    at_least: Annotated[
        int | None, typer.Option(metavar="K", help="Give each year's chance that K satellites work throughout.")
    ] = None,
    roster: options.Roster = None,
    where: Where = None,
    as_of: AsOf = None,
    dates: Dates = None,
    columns: Columns = None,
    sheet: SheetName = None,
    skip_bad_rows: SkipBadRows = False,
    seed: options.Seed = 0,
    rule: options.Rule = "position",
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE.csv|.xlsx", help="Also write the years, or a cash flow workbook."),
    ] = None,
    report: options.Report = None,
    plot: options.Plot = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Give the budget year by year, from day one or from today."""
    for path in filter(None, (output, plot, report)):
        check_output(path, filter(None, [roster]))
    from orbitspares.instances.reader import load_with_roster, parse_settings

    reading: dict[str, Any] = {"roster": roster, "where": where, "as_of": as_of, "dates": dates, "columns": columns}
    reading |= {"sheet": sheet, "skip_bad_rows": skip_bad_rows}
    given = load_with_roster(instance, parse_settings(settings or []), **reading)
    for wanted, suffixes in ((output, (".csv", ".xlsx")), (report, REPORT_SUFFIXES)):
        if wanted:
            check_output(wanted, given.origin.files, suffixes)
    workbook = output if output and output.suffix.lower() == ".xlsx" else None
    from orbitspares.cli import study_screens

    def study(workers: "orbitspares.Workers") -> "pd.DataFrame":
        return orbitspares.forecast(
            given, design, years=years, runs=runs, at_least=at_least, seed=seed, rule=rule, workers=workers, **reading
        )

    csv = None if workbook else output
    table = run_study(study, study_screens.forecast, given, csv, plot, jobs, scheduler, as_json)
    for path in filter(None, (workbook, report)):
        with working(jobs, scheduler) as workers:
            orbitspares.write_report(table, path, workers=workers)
        typer.echo(f"Wrote {path}", err=True)
