"""`validate`: the model against the simulation, on the paper's 25 cases, on the bundled optima, and with lives."""

import math
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from orbitspares.instances.derived import has_lives
from orbitspares.instances.reader import BUNDLED, changed, load, load_shell
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.steady import DESIGN, STEADY
from orbitspares.instances.vocabulary import Design
from orbitspares.planning.designs import evaluate
from orbitspares.planning.results import Json, optimal
from orbitspares.planning.solving import any_answer
from orbitspares.precompute.simulation.estimates import Estimate
from orbitspares.precompute.simulation.settings import check_effort
from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment
from orbitspares.precompute.workers import Workers

# The paper's mean errors: percent of the simulated value, or points for the last three. Primary launches are the
# parking demand over k_Q, so they stand for it.
PAPER_ERRORS = {
    "primary_launches_per_year": 0.72,
    "stock_plane": 4.51,
    "stock_parking_batches": 1.09,
    "tessac_musd": 1.45,
    "fill_rate_plane": 0.04,
    "fill_rate_parking": 0.10,
    "p2": 0.49,
}
IN_POINTS = ("fill_rate_plane", "fill_rate_parking", "p2")
_LIVES_BASE: Json = {
    "problem": {"model": "extended", "strategy": "indirect"},
    "search": {"n_parking": 4, "h_parking_km": 500, "q1": 1, "k_q": 40, "r1": None, "k_r": None},
}
_LIVES: dict[str, Json] = {
    "design life": {"satellite.design_life_years": 5},
    "rates by age": {"satellite": {"failures_by_age": [0.03, 0.05, 0.06, 0.2, 0.35, 0.63]}},
    "Weibull wear": {"satellite": {"weibull_shape": 3, "weibull_scale_years": 6, "design_life_years": 7}},
    "Weibull infancy": {"satellite": {"weibull_shape": 0.5, "weibull_scale_years": 20, "design_life_years": 7}},
    "5% dead": {"satellite.dead_on_arrival": 0.05},
    "spares age at 0.3": {"satellite": {"design_life_years": 5, "spare_ageing": 0.3}},
    "5% lost, 16 weeks down": {"primary": {"success_rate": 0.95, "stand_down_weeks": 16}},
}


def validate(*, runs: int = 100, years: int = 30, seed: int = 0, workers: Workers | None = None) -> pd.DataFrame:
    """Return a row for each case and metric, under the unbiased stock formula and the position rule.

    `noise` is the mean error that sampling alone would give. `attrs["summary"]` holds the means of each group.
    """
    check_effort(runs, years, seed)
    workers = workers or Workers()
    cases = [("paper", *case) for case in paper_cases()]
    for name in BUNDLED:
        instance = load(name)
        if vocabulary_of(instance) is not STEADY:
            continue
        whole = optimal(any_answer(instance, workers))
        results = {f"{name} {i}": shell for i, shell in enumerate(whole.shells, 1)} or {name: whole}
        group = "lives" if any(map(has_lives, instance.shells)) else "bundled"
        cases += [(group, label, result.shell, result.design or {}) for label, result in results.items()]
    for label, changes in _LIVES.items():
        result = optimal(any_answer(changed(load_shell("case1", "solve"), _LIVES_BASE | changes), workers))
        cases.append(("lives", label, result.shell, result.design or {}))
    cases.sort(key=lambda case: case[0] == "lives")

    rows = []
    with workers.session("Simulating", runs * len(cases)) as session:
        for number, (group, label, instance, design) in enumerate(cases):
            unbiased = changed(instance, {"problem.stock_formula": "unbiased"})
            experiment = SteadyExperiment.of(unbiased, design, "position")
            simulated = experiment.estimates(experiment.runs(runs, years, (seed, number), session))
            model = evaluate(unbiased, design)["metrics"]
            rows += [{"group": group, "case": label} | _errors(m, model[m], simulated[m]) for m in PAPER_ERRORS]
    table = pd.DataFrame(rows)
    means = table.groupby(["group", "metric"], sort=False)[["error", "noise"]].mean().reset_index()
    summary = [
        row | {"paper": PAPER_ERRORS[row["metric"]] if row["group"] == "paper" else None}
        for row in means.to_dict("records")
    ]
    table.attrs = {"runs": runs, "years": years, "seed": seed, "summary": summary, "cases": rows}
    return table


def paper_cases() -> Iterator[tuple[str, Instance, Design]]:
    """Yield each of the paper's validation cases."""
    base = load_shell("case1", "solve")
    for number, row in enumerate(
        pd.read_csv(Path(__file__).with_name("validation_cases.csv"), comment="#").to_dict("records"), 1
    ):
        changes = {key: value for key, value in row.items() if key not in DESIGN}
        yield str(number), changed(base, changes), {name: row[name] for name in DESIGN}


def _errors(metric: str, model: float, simulated: Estimate | None) -> Json:
    found = {"metric": metric, "unit": "points" if metric in IN_POINTS else "%", "model": model}
    if not simulated or not (metric in IN_POINTS or simulated["mean"]):  # too short a run to see it
        return found | dict.fromkeys(("simulated", "error", "noise"))
    scale = 100 / (1 if metric in IN_POINTS else simulated["mean"])
    # A service's lower end allows for unseen misses too, so it counts only where the upper end is cut off.
    end = simulated["low"] if simulated["high"] == 1 else simulated["high"]
    standard_error = abs(end - simulated["mean"]) / 1.96
    noise = standard_error * math.sqrt(2 / math.pi)  # the mean size of a normal error
    return found | {
        "simulated": simulated["mean"],
        "error": abs(simulated["mean"] - model) * scale,
        "noise": noise * scale,
    }
