"""The commands prices, validate and reproduce."""

from typing import TYPE_CHECKING, Annotated

import typer

import orbitspares
from orbitspares.cli import options
from orbitspares.cli.running import loaded, working
from orbitspares.cli.studying import run_study

if TYPE_CHECKING:
    import pandas as pd


def prices(
    instance: options.InstanceName,
    settings: options.Settings = None,
    cost_per_launch: Annotated[float, typer.Option(metavar="M$", help="What a launch costs its provider.")] = 0.0,
    output: options.Csv = None,
    plot: options.Plot = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Give auxiliary launches sold, and revenue, at every price."""
    from orbitspares.cli.steady import screens

    given = loaded(instance, settings)

    def study(workers: "orbitspares.Workers") -> "pd.DataFrame":
        return orbitspares.prices(given, cost_per_launch_musd=cost_per_launch, workers=workers)

    run_study(study, screens.prices, given, output, plot, jobs, scheduler, as_json)


def validate(
    runs: options.Runs = 100,
    years: options.Years = 30,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Measure the model's error against simulation."""
    from orbitspares.cli.steady import screens

    with working(jobs, None) as workers:
        table = orbitspares.validate(runs=runs, years=years, seed=seed, workers=workers)
    (screens.say_attributes if as_json else screens.validate)(table)


def reproduce(jobs: options.Jobs = None, as_json: options.Json = False) -> None:
    """Recompute the paper's result tables, beside the proven optima."""
    from orbitspares.cli.steady import screens

    with working(jobs, None) as workers:
        table = orbitspares.reproduce(workers=workers)
    (screens.say_attributes if as_json else screens.reproduce)(table)
