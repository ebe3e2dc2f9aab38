"""The commands solve, recommend, evaluate and solvers."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import orbitspares
from orbitspares.cli import options
from orbitspares.cli.running import finish, loaded, working
from orbitspares.instances.errors import InputError
from orbitspares.instances.files import REPORT_SUFFIXES, check_output
from orbitspares.precompute.simulation.settings import RECOMMENDING_EFFORT, check_effort, read_rule

SolverName = Annotated[str, typer.Option(metavar="NAME", help="One from `solvers`, or another Pyomo name.")]


def solve(
    instance: options.InstanceName,
    settings: options.Settings = None,
    roster: options.Roster = None,
    solver: SolverName = "highs",
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for the solver, and for the search of a large space.")
    ] = None,
    solver_option: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUE", help="Passed to the solver.")] = None,
    solver_log: Annotated[bool, typer.Option("--solver-log", help="Show the solver's log on standard error.")] = False,
    no_reduce: options.NoReduce = False,
    table: Annotated[Path | None, typer.Option(metavar="FILE", help="Take the designs from a saved table.")] = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="Simulate the optimum; if it fails, find a design that holds.")
    ] = False,
    rule: options.Rule = "position",
    seed: options.Seed = 0,
    effort: Annotated[float, typer.Option(metavar="N", help="The most failures that --verify simulates.")] = 1e9,
    report: options.Report = None,
    details: options.Details = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Find the best design by the equations, and prove it."""
    from orbitspares.instances.reader import load_shell

    given = loaded(instance, settings, roster)
    check_effort(seed=seed, effort=effort)
    if read_rule(rule) != "position" and not verify:
        raise InputError("--rule: the model always assumes the position rule. Add --verify to test this one.")
    if verify:
        load_shell(given, "--verify")
    if report:
        check_output(report, [*given.origin.files, *filter(None, [table])], REPORT_SUFFIXES)
    chosen = orbitspares.Solver(solver, time_limit, dict(map(_solver_option, solver_option or [])), solver_log)
    with working(jobs, scheduler) as workers:
        try:
            result = orbitspares.solve(given, chosen, reduce=not no_reduce, table=table, workers=workers)
        except orbitspares.NotOptimal as failure:
            result = failure.result
        if verify and (optimum := result.later or result).status == "optimal":
            verified = orbitspares.verify(optimum, rule=rule, seed=seed, effort=int(effort), workers=workers)
            result = replace(result, later=verified) if result.later else verified
    _conclude(result, report, jobs, scheduler, as_json=as_json, details=details)


def recommend(
    instance: options.InstanceName,
    settings: options.Settings = None,
    roster: options.Roster = None,
    rule: options.Rule = "position",
    seed: options.Seed = 0,
    effort: Annotated[float, typer.Option(metavar="N", help="The most failures to simulate.")] = RECOMMENDING_EFFORT,
    solver: SolverName = "highs",
    save_table: Annotated[
        Path | None, typer.Option(metavar="FILE.csv|.parquet", help="Also save the simulated designs.")
    ] = None,
    save_model: Annotated[
        Path | None, typer.Option(metavar="FILE.lp|.mps", help="Also save the MIP that picks among them.")
    ] = None,
    report: options.Report = None,
    details: options.Details = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Find a cheap design that holds in simulation."""
    given = loaded(instance, settings, roster, searched=False)
    if report:
        check_output(report, given.origin.files, REPORT_SUFFIXES)
    with working(jobs, scheduler) as workers:
        saved: dict[str, Any] = {"save_table": save_table, "save_model": save_model}
        result = orbitspares.recommend(given, solver, rule=rule, seed=seed, effort=effort, workers=workers, **saved)
    for path in filter(None, (save_table, result.proof.get("rows_in_model") and save_model)):
        typer.echo(f"Wrote {path}", err=True)
    _conclude(result, report, jobs, scheduler, as_json=as_json, details=details)


def _conclude(
    result: "orbitspares.Result",
    report: Path | None,
    jobs: int | None,
    scheduler: str | None,
    *,
    as_json: bool,
    details: bool,
) -> None:
    from orbitspares.cli.screens import show_result

    show_result(result, as_json=as_json, details=details)
    if report:
        with working(jobs, scheduler) as workers:
            orbitspares.write_report(result, report, workers=workers)
        typer.echo(f"Wrote {report}", err=True)
    finish(result.verification["status"] if result.verification else result.status)


def _solver_option(text: str) -> tuple[str, Any]:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals:
        raise InputError(f"--solver-option {text}: write KEY=VALUE, as in threads=1.")
    for kind in (int, float):
        with suppress(ValueError):
            return key, kind(value)
    return key, value


def evaluate(
    instance: options.InstanceName,
    design: Annotated[
        str,
        typer.Option(metavar="NAME=VALUE,...", help="As n_parking=9,h_parking_km=650,r1=3,r2=-2,q1=5,q2=2,k_r=5,k_q=8"),
    ],
    settings: options.Settings = None,
    roster: options.Roster = None,
    gap: Annotated[bool, typer.Option("--gap", help="Also solve, and say how far it is from the optimum.")] = False,
    as_json: options.Json = False,
) -> None:
    """Give one design's metrics, and the constraints that it breaks."""
    from orbitspares.cli.screens import show
    from orbitspares.cli.terminal import say_json, say_text
    from orbitspares.instances.reader import load_shell
    from orbitspares.planning.designs import evaluation
    from orbitspares.presentation.outline import evaluated

    found = evaluation(load_shell(loaded(instance, settings, roster, searched=False), "evaluate"), design, gap=gap)
    if as_json:
        return say_json(found.as_dict())
    verdict = "breaks some constraints" if found.violations else "meets every constraint"
    say_text(found.instance.title, f"This design {verdict}, by the equations.")
    return show(evaluated(found))


def solvers(as_json: options.Json = False) -> None:
    """Say which solvers work here, and how to install the rest."""
    from orbitspares.cli.terminal import say_json, say_table
    from orbitspares.solvers.calling import survey

    found = survey()
    if as_json:
        return say_json(found)
    rows = []
    for each in found:
        limit = each["variable_limit"] and f"free licence: up to {each['variable_limit']:,} variables"
        rows.append([each["solver"], "yes" if each["works"] else "no", limit or each["fault"] or ""])
    return say_table(["Solver", "Works", "Note"], rows, left=(0, 1, 2))
