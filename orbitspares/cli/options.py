"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from orbitspares.precompute.simulation.settings import Default


def _marked_if_default(context: typer.Context, parameter: typer.CallbackParam, value: int) -> int:
    source = context.get_parameter_source(parameter.name or "")
    return Default(value) if source and source.name == "DEFAULT" else value


InstanceName = Annotated[str, typer.Argument(metavar="INSTANCE", help="A TOML or JSON file, or a name from `list`.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Change a key; with no VALUE, remove it. May be repeated."),
]
Roster = Annotated[Path | None, typer.Option(metavar="FILE", help="Start from these satellites and their ages.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
Details = Annotated[bool, typer.Option("--details", help="Add every warning and metric, and the proof or the search.")]
Report = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Also write a page for a design review.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Threads or processes. Default: the cores, up to 8.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
NoReduce = Annotated[bool, typer.Option("--no-reduce", help="Give the model every feasible design. Slow on many rows.")]
Rule = Annotated[
    str, typer.Option(metavar="position|one-at-a-time", help="Whether a simulated plane's orders may overlap.")
]
Runs = Annotated[
    int,
    typer.Option(
        metavar="N", callback=_marked_if_default, help="Independent runs. A life cycle takes more by default."
    ),
]
Years = Annotated[
    int, typer.Option(metavar="Y", callback=_marked_if_default, help="Years in each run, after its warm-up.")
]
YearsAhead = Annotated[
    int, typer.Option(metavar="Y", callback=_marked_if_default, help="Years from deployment. A life cycle has its own.")
]
Design = Annotated[
    str | None,
    typer.Option(
        metavar="NAME=VALUE,...",
        help="As in `evaluate`. Default: the optimum. `forecast` takes a life cycle's recommended plan.",
    ),
]
Seed = Annotated[int, typer.Option(metavar="S", help="Seed of the simulation.")]
Csv = Annotated[Path | None, typer.Option("-o", "--output", metavar="FILE.csv", help="Also write the table.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE.png|.svg", help="Also draw a chart.")]
