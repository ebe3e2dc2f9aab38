"""`simulate`: the model and the simulation side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from orbitspares.instances.names import METRICS, PRICE, UNUSED
from orbitspares.instances.reader import Source, load_shell
from orbitspares.instances.schema import Instance
from orbitspares.planning.advice import without_advice_to_simulate
from orbitspares.planning.designs import evaluate
from orbitspares.planning.results import Record
from orbitspares.precompute.columns import Array
from orbitspares.precompute.costs import with_auxiliary_price
from orbitspares.precompute.simulation.experiment import Experiment
from orbitspares.precompute.simulation.settings import check_effort, read_rule
from orbitspares.precompute.simulation.stability import instability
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
) -> Record:
    """Simulate a design, or the optimum. Return what `evaluate` does, with `simulated`, `outages`, `yearly_cost_musd`.

    rule: "position" orders whenever spares, with those on the way, fall to R1. "one-at-a-time" does so only when
    none are on the way.
    """
    instance, rule, workers = load_shell(source, "simulate"), read_rule(rule), workers or Workers()
    check_effort(runs, years, seed)
    instance, design, price = design_or_optimum(instance, design, workers)
    model = evaluate(instance, design)
    experiment = Experiment.of(instance, model["design"], rule)
    with workers.session("Simulating", runs) as session:
        tallies = experiment.runs(runs, years, (seed,), session)
    reason = instability(instance, model["design"], rule, tallies)
    notes = [f"This design is not stable, so its figures worsen with --years: {reason}."] if reason else []
    notes += without_advice_to_simulate(model["warnings"])
    settings = {"rule": rule, "seed": seed, "warnings": notes}
    return model | price | settings | summary(experiment, model["strategy"], tallies)


def design_or_optimum(
    instance: Instance, design: str | Mapping[str, Any] | None, workers: Workers
) -> tuple[Instance, str | Mapping[str, Any], Record]:
    """Return the instance, the design or else the optimum, and a valuation's price, at which its instance then is."""
    if design is not None:
        return instance, design, {}
    from orbitspares.planning.solving import solve

    optimum = solve(instance, workers=workers)
    if (price := optimum.c_auxiliary_musd) is None:
        return instance, optimum.design or {}, {}
    return with_auxiliary_price(instance, price), optimum.design or {}, {PRICE: price}


def summary(experiment: Experiment, strategy: str, tallies: Array) -> Record:
    """Return the estimates of the metrics that the model gives, and of those that it cannot."""
    found = experiment.estimates(tallies)
    low, high = np.percentile(experiment.metrics(tallies)["tessac_musd"], [5, 95]).tolist()
    return {
        "runs": len(tallies),
        "years": tallies.shape[1],
        "simulated": {name: None if name in UNUSED[strategy] else found[name] for name in METRICS},
        "outages": {name: estimate for name, estimate in found.items() if name not in METRICS},
        "yearly_cost_musd": {"p5": low, "p95": high},
    }


def means(simulated: Record) -> Record:
    """Return the metrics of a simulation."""
    return {name: estimate and estimate["mean"] for name, estimate in simulated.items()}
