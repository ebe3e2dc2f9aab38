"""`simulate`: the model and the simulation side by side."""

from collections.abc import Mapping
from typing import Any

from orbitspares.advice.notices import Notice
from orbitspares.instances.reader import Source, load_shell
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import PRICE
from orbitspares.planning.designs import Evaluation, evaluation, of_a_chain, to_simulate
from orbitspares.planning.results import Json
from orbitspares.planning.solving import solve
from orbitspares.precompute.columns import Array
from orbitspares.precompute.prices import with_auxiliary_price
from orbitspares.precompute.simulating import experiment_of
from orbitspares.precompute.simulation.estimates import means
from orbitspares.precompute.simulation.experiment import Experiment
from orbitspares.precompute.simulation.settings import (
    SIMULATED_RUNS,
    SIMULATED_YEARS,
    Default,
    check_effort,
    check_lives,
    read_rule,
)
from orbitspares.precompute.workers import Workers
from orbitspares.verification.first_years import on_first_years
from orbitspares.verification.misses import TAIL, judged, on_missed_years, on_violations

_USUAL_FAILURES = 5_000_000


def simulate(
    source: Source,
    design: str | Mapping[str, Any] | None = None,
    *,
    runs: int = SIMULATED_RUNS,
    years: int = SIMULATED_YEARS,
    seed: int = 0,
    rule: str = "position",
    workers: Workers | None = None,
) -> Json:
    """Simulate a design, or the optimum. Return what `evaluate` does, with `simulated`, `outages`, `yearly_cost_musd`.

    runs, years: a life cycle runs for its own years, and by default for about 5 million failures.
    rule: "position" orders whenever spares, with those on the way, fall to R1. "one-at-a-time" does so only when
    none are on the way.
    """
    instance, workers = load_shell(source, "simulate"), workers or Workers()
    rule = rule_for(instance, rule)
    if instance.is_life_cycle:
        check_lives(runs, years, instance.years)
        check_effort(seed=seed)
    else:
        check_effort(runs, years, seed)
    model, price = design_or_optimum(instance, design, workers)
    experiment = experiment_of(model.instance, model.row["design"], rule, model.legs)
    if instance.is_life_cycle and isinstance(runs, Default):
        runs = experiment.size_for(_USUAL_FAILURES)[0]
    run_years = instance.years if instance.is_life_cycle else years
    with workers.session("Simulating", runs * max(len(model.chain), 1)) as session:
        tallies = experiment.runs(runs, run_years, (seed,), session)
    notes = [notice.once_simulated() for notice in model.warnings]
    if reason := experiment.instability(tallies):
        notes.insert(0, Notice("unstable", f"This design is not stable, so its figures worsen with --years: {reason}."))
    else:
        notes[:0] = _on_misses(experiment, tallies, seed, workers)
    settings = {"rule": rule, "seed": seed, "warnings": list(map(str, notes))}
    summary = experiment.summary(tallies)
    found = {**model.as_dict(), **price, **settings, **summary}
    if by_year := found.pop("by_year", None):
        promised = model.row.get("years", [None] * len(by_year))
        found["years"] = [seen | {"equations": own} for seen, own in zip(by_year, promised, strict=True)]
    return found | {"metrics": model.row["metrics"] or means(summary["simulated"])}


def _on_misses(experiment: Experiment, tallies: Array, seed: int, workers: Workers) -> list[Notice]:
    """Warn on what the runs clearly miss. If a steady state misses nothing, fly it from day one for as long again."""
    instance, design = experiment.instance, experiment.design
    needs, seen = judged(instance, design), experiment.estimates(tallies, TAIL)
    overall = [need for need in needs if not (instance.is_life_cycle and need.is_service)]
    found = list(on_violations(overall, seen))
    if instance.is_life_cycle:
        return [*found, *on_missed_years(instance, needs, experiment.each_year(tallies, TAIL))]
    effort = len(tallies) * experiment.failures(tallies.shape[1])
    return found or on_first_years(instance, design, experiment.rule, seed, effort, workers)[0]


def rule_for(instance: Instance, rule: str) -> str:
    """Return an ordering rule in its usual spelling, or refuse one that the instance's horizon does not have."""
    if (read := read_rule(rule)) != "position":
        load_shell(instance, "--rule")
    return read


def design_or_optimum(
    instance: Instance, design: str | Mapping[str, Any] | None, workers: Workers
) -> tuple[Evaluation, dict[str, float]]:
    """Evaluate the design or else the optimum. Return a valuation's price too, at which its instance then is."""
    if design is not None:
        return to_simulate(load_shell(instance, "--design"), design), {}
    optimum = solve(instance, workers=workers)
    if optimum.chain:
        return of_a_chain(optimum), {}
    if (price := optimum.c_auxiliary_musd) is None:
        return evaluation(optimum.shell if instance.pairs else instance, optimum.design or {}), {}
    return evaluation(with_auxiliary_price(instance, price), optimum.design or {}), {PRICE: price}
