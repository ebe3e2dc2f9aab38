"""The commands that list or write files: table, export, new and list."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated

import typer

import orbitspares
from orbitspares.cli import options
from orbitspares.cli.running import finish, loaded, working
from orbitspares.instances.errors import InputError
from orbitspares.instances.files import check_output, write_text


def table(
    instance: options.InstanceName,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE.parquet|.csv", help="The file to write.")],
    settings: options.Settings = None,
    roster: options.Roster = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Save every feasible design with its metrics."""
    given = loaded(instance, settings, roster)
    from orbitspares.planning.listing import left_out_of_a_table

    with working(jobs, scheduler) as workers:
        rows = orbitspares.write_table(given, output, workers=workers)
    advice = "" if rows else " `solve` says why there are none."
    written = {"file": str(output), "rows": rows}
    _done(f"Wrote {rows:,} feasible designs to {output}.{advice}", written, left_out_of_a_table(given), as_json=as_json)
    finish("optimal" if rows else "infeasible")


def export(
    instance: options.InstanceName,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE.lp|.mps", help="The file to write.")],
    settings: options.Settings = None,
    roster: options.Roster = None,
    no_reduce: options.NoReduce = False,
    max_rows: Annotated[
        int | None, typer.Option(metavar="N", help="Keep the N best rows, under a cut-off constraint.")
    ] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Write the MIP for any solver, and a map of its variables."""
    given = loaded(instance, settings, roster)
    from orbitspares.formulation.export import check_paths, map_path
    from orbitspares.planning.listing import left_out_without_reduction

    check_paths(output, given.origin.files)
    with working(jobs, scheduler) as workers:
        problem = orbitspares.build(given, reduce=not no_reduce, max_rows=max_rows, workers=workers)
    problem.export(output)
    written = {"file": str(output), "map": str(map_path(output)), "rows": len(problem.table)}
    more = " The fleet's optimum may need them all." if max_rows and len(problem.table) > max_rows else ""
    message = "Wrote {file}, with {rows:,} designs. {map} maps its variables to them.".format(**written)
    _done(message + more, written, left_out_without_reduction(given) if no_reduce else [], as_json=as_json)


def new(
    file: Annotated[Path | None, typer.Argument(metavar="[FILE.toml]", help="Left out, it is printed.")] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", hidden=True)] = None,
    like: Annotated[str | None, typer.Option(metavar="NAME", help="Start from this instance of `list`.")] = None,
) -> None:
    """Write a commented instance file to start from."""
    from orbitspares.cli.terminal import say
    from orbitspares.instances.reader import starting_files

    file = file or output
    text, beside = starting_files(like, file)
    if file is None:
        return say(text.rstrip())
    files = {file: text, **beside}
    for path in files:
        check_output(path)
        if path.exists():
            raise InputError(f"{path}: exists already, and was left as it is. Choose another name.")
    for path, content in files.items():
        write_text(path, content)
    return say(f"Wrote {' and '.join(map(str, files))}. Put in your values, then run: orbitspares recommend {file}")


def list_(as_json: options.Json = False) -> None:
    """List the bundled instances."""
    from orbitspares.cli.terminal import say, say_json, say_table
    from orbitspares.instances.reader import BUNDLED

    found = [{"name": name, "title": orbitspares.load(path).title, "file": str(path)} for name, path in BUNDLED.items()]
    if as_json:
        return say_json(found)
    say_table(["Name", "Instance"], ([each["name"], each["title"]] for each in found), left=(0, 1))
    return say("", f"Their files, to copy from, are in {BUNDLED['case1'].parent}")


def _done(message: str, document: Mapping[str, object], warnings: Sequence[str], *, as_json: bool) -> None:
    from orbitspares.cli.terminal import say, say_json, say_list

    if as_json:
        return say_json({**document, "warnings": list(warnings)})
    say(message)
    return say_list("Warnings", warnings)
