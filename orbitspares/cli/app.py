"""The list of commands."""

from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import orbitspares
from orbitspares.cli import checking, files, forecasting, solving, studying
from orbitspares.cli.running import guarded
from orbitspares.cli.steady import commands as steady

GROUPS: dict[str, tuple[Callable[..., None], ...]] = {
    "Start": (files.new, files.list_, forecasting.fit),
    "Plan": (solving.solve, solving.recommend, forecasting.forecast),
    "Check a design": (solving.evaluate, checking.simulate),
    "Study the trades": (studying.sweep, studying.compare, studying.frontier, steady.prices),
    "Take the model elsewhere": (files.export, files.table, solving.solvers),
    "Check the equations": (steady.validate, steady.reproduce),
}


def _name(command: Callable[..., None]) -> str:
    return command.__name__.rstrip("_")


class _Grouped(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, commands in GROUPS.items():
            names = list(map(_name, commands))
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), self.commands[name].get_short_help_str(90)) for name in names])


app = typer.Typer(
    cls=_Grouped,
    help="Plan the spares of a satellite constellation: for a programme with an end, or for a shell renewed for ever. "
    "Try: orbitspares solve oneweb-lifecycle",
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


for commands in GROUPS.values():
    for command in commands:
        app.command(_name(command))(guarded(command))
