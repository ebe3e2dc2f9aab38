"""`simulate`: the model and the simulation side by side."""

from collections.abc import Mapping
from typing import Any

from orbitspares.advice.notices import Notice
from orbitspares.instances.reader import Source, load_shell
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import PRICE
from orbitspares.planning.designs import Evaluation, evaluation
from orbitspares.planning.results import Json
from orbitspares.planning.solving import solve
from orbitspares.precompute.prices import with_auxiliary_price
from orbitspares.precompute.simulation.settings import check_effort, read_rule
from orbitspares.precompute.simulation.simulator import simulator_of
from orbitspares.precompute.workers import Workers


def simulate(
    source: Source,
    design: str | Mapping[str, Any] | None = None,
    *,
    runs: int = 100,
    years: int = 30,
    seed: int = 0,
    rule: str = "position",
    workers: Workers | None = None,
) -> Json:
    """Simulate a design, or the optimum. Return what `evaluate` does, with `simulated`, `outages`, `yearly_cost_musd`.

    rule: "position" orders whenever spares, with those on the way, fall to R1. "one-at-a-time" does so only when
    none are on the way.
    """
    instance, rule, workers = load_shell(source, "simulate"), read_rule(rule), workers or Workers()
    check_effort(runs, years, seed)
    model, price = design_or_optimum(instance, design, workers)
    experiment = simulator_of(instance).experiment(model.instance, model.row["design"], rule)
    with workers.session("Simulating", runs) as session:
        tallies = experiment.runs(runs, years, (seed,), session)
    notes = [notice.once_simulated() for notice in model.warnings]
    if reason := experiment.instability(tallies):
        notes.insert(0, Notice("unstable", f"This design is not stable, so its figures worsen with --years: {reason}."))
    settings = {"rule": rule, "seed": seed, "warnings": list(map(str, notes))}
    return {**model.as_dict(), **price, **settings, **experiment.summary(tallies)}


def design_or_optimum(
    instance: Instance, design: str | Mapping[str, Any] | None, workers: Workers
) -> tuple[Evaluation, dict[str, float]]:
    """Evaluate the design or else the optimum. Return a valuation's price too, at which its instance then is."""
    if design is not None:
        return evaluation(instance, design), {}
    optimum = solve(instance, workers=workers)
    if (price := optimum.c_auxiliary_musd) is None:
        return evaluation(instance, optimum.design or {}), {}
    return evaluation(with_auxiliary_price(instance, price), optimum.design or {}), {PRICE: price}
