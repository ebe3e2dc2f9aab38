"""The list of commands."""

from typing import Annotated

import typer

import orbitspares
from orbitspares.cli import checking, files, forecasting, solving, studying
from orbitspares.cli.running import guarded
from orbitspares.cli.steady import commands as steady

app = typer.Typer(
    help="Plan the spares of a satellite constellation, with a proof of optimality. Try: orbitspares solve case1",
    epilog="Exit status: 0 done, 2 bad input or a missing solver, 3 infeasible, 4 no proof or not verified.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        typer.echo(f"orbitspares {orbitspares.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


for command in (
    *(
        solving.solve,
        solving.recommend,
        forecasting.forecast,
        forecasting.fit,
        solving.evaluate,
        files.table,
        files.export,
    ),
    *(checking.simulate, studying.sweep, studying.compare, steady.frontier, steady.prices),
    *(files.new, files.list_, solving.solvers, steady.validate, steady.reproduce),
):
    app.command(command.__name__.rstrip("_"))(guarded(command))
