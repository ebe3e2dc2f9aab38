"""The command simulate."""

import orbitspares
from orbitspares.cli import options
from orbitspares.cli.running import loaded, working


def simulate(
    instance: options.InstanceName,
    settings: options.Settings = None,
    design: options.Design = None,
    runs: options.Runs = 100,
    years: options.Years = 30,
    seed: options.Seed = 0,
    rule: options.Rule = "position",
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Simulate a design, and set the model beside it."""
    from orbitspares.cli.screens import show
    from orbitspares.cli.terminal import say, say_json
    from orbitspares.instances.design import spelt
    from orbitspares.instances.schema import vocabulary_of
    from orbitspares.presentation.outline import Section, simulation, violations

    given = loaded(instance, settings, searched=design is None)
    with working(jobs, scheduler) as workers:
        found = orbitspares.simulate(given, design, runs=runs, years=years, seed=seed, rule=rule, workers=workers)
    if as_json:
        return say_json(found)
    say(found["name"], f"Design: {spelt(found['design'])}")
    runs_shown = simulation(vocabulary_of(given), f"Under the {found['rule']} rule", found)
    return show([Section("Warnings", found["warnings"]), violations(found["violation_details"]), runs_shown])
