"""A result, an evaluation and a simulation, laid out for the terminal."""

from orbitspares.cli.terminal import say, say_json, say_list, say_table
from orbitspares.instances.design import spelt, strategy_of
from orbitspares.instances.schema import Instance
from orbitspares.planning.results import Record, Result
from orbitspares.presentation import wording


def show_result(result: Result, *, as_json: bool) -> None:
    """Print what `solve` found."""
    if as_json:
        say_json(result.as_dict())
        return
    say(result.instance.title, wording.headline(result))
    say_list("What cannot be met", (item["message"] for item in result.unmet))
    if result.design and result.metrics:
        show_design(result.shell, result.design, result.metrics)
    elif result.metrics:
        for number, shell in enumerate(result.shells, 1):
            say_list(f"Shell {number}: {shell.instance.title}", wording.policy(shell.shell, shell.design or {}))
        shells = [shell.as_dict() for shell in result.shells]
        say_table(*wording.designs_table(shells, [f"shell {i}" for i in range(1, len(shells) + 1)]))
        say_table(*wording.metrics_table(result.instance, result.metrics), "Totals", left=(0, 2))
        say_list("Limits", wording.limit_lines(result))
    if result.runners_up:
        say_table(*wording.designs_table(result.runners_up), "Runners-up", left=())
    say_list("Proof" if result.status != "unproven" else "Search", wording.proof_lines(result))
    say_list("Warnings", result.warnings)
    if check := result.verification:
        show_simulation(check["optimum"], f"The optimum under the {check['rule']} rule")
        if check["status"] == "verified" and not check["optimum_holds"]:
            say_list("The verified design", wording.policy(result.shell, check["design"]))
            show_simulation(check, f"The verified design under the {check['rule']} rule")
            say_table(*wording.designs_table([check["optimum"], check], ["optimum", "verified"]))
        say_list("Verification", wording.verification_lines(result))


def show_design(instance: Instance, design: Record, metrics: Record) -> None:
    """Print a design in words, and its metrics."""
    say_list(
        f"Policy: the {strategy_of(design)} strategy",
        [*wording.policy(instance, design), f"As --design: {spelt(design)}"],
    )
    say_table(*wording.metrics_table(instance, metrics), left=(0, 2))


def show_simulation(simulation: Record, title: str) -> None:
    """Print the model beside the simulation."""
    say_table(
        *wording.simulation_table(simulation), f"{title}: {simulation['runs']} runs of {simulation['years']:,} years"
    )
