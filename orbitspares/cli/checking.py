"""The command simulate."""

import orbitspares
from orbitspares.cli import options
from orbitspares.cli.running import loaded, working


def simulate(
    instance: options.InstanceName,
    settings: options.Settings = None,
    roster: options.Roster = None,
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
    from orbitspares.presentation.outline import after_simulating

    given = loaded(instance, settings, roster, searched=design is None)
    with working(jobs, scheduler) as workers:
        found = orbitspares.simulate(given, design, runs=runs, years=years, seed=seed, rule=rule, workers=workers)
    if as_json:
        return say_json(found)
    say(found["name"], f"Design: {spelt(found['design'])}")
    return show(after_simulating(given.shells[0], found))
