"""`recommend` on a life cycle. Prints the tables of docs/lifecycle-search.md.

It fails if one falls short. Name the parts to run: best_known, small_spaces, false_verdicts, genetic.
All four take about half an hour.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import json
import random
import sys
from pathlib import Path

from speed import beside_the_import, heading, ours, row

SHELLS = Path(__file__).parent.parent / "tests/data/lifecycle"
BEST_KNOWN = {
    case["file"].removesuffix(".toml"): case["simulated"]["spares_musd"]
    for case in json.loads((SHELLS / "reference.json").read_text())
    if "best known" in case["role"]
}


def brief(design):
    return ", ".join(f"{name} {value:g}" for name, value in design.items() if value is not None)


def best_known():
    """Time whole processes. This one imports little, since a child's peak memory starts at its parent's."""
    ours("simulate oneweb-lifecycle --runs 2")  # so that the simulator is compiled
    heading("Shell", "Best known (M$)", "`recommend`", "Plan", "Seconds", "× the import", "MiB")
    for name, known in BEST_KNOWN.items():
        seconds, imports, memory, found = beside_the_import(f"recommend {SHELLS / name}.toml")
        cost = found["metrics"]["spares_musd"]
        row(name, known, cost, brief(found["design"]), seconds, imports, round(memory))
        assert (cost <= 1.01 * known, imports < 15, memory < 1024) == (True, True, True)


def truth(instance, design, failures, seed=999):
    """Return a plan's cost beyond the bare shell, and how many times its allowance of misses it takes at worst."""
    from orbitspares import Workers
    from orbitspares.precompute.horizon import stated_requirements
    from orbitspares.precompute.lifecycle.simulation.experiment import Lives

    lives = Lives.of(instance, design)
    with Workers().session("", 1) as session:
        seen = lives.metrics(lives.runs(*lives.size_for(failures), (seed,), session).sum(axis=0))
    used = max((1 - seen[need.column]) / (1 - need.bound) for need in stated_requirements(instance))
    return float(seen["spares_musd"]), float(used)


def small_spaces():
    """Simulate every plan of a space around a recommendation, and those that might be the best at length."""
    from shells import random_life_cycle

    from orbitspares import load, recommend
    from orbitspares.precompute.lifecycle.racing.plans import all_plans

    heading("Shell", "Plans", "The true best (M$)", "`recommend`", "Dearer by (%)")
    for seed in range(6):
        shell, draw = random_life_cycle(seed), random.Random(seed)
        near = {name: value or 0 for name, value in recommend(shell, effort=3e7).design.items()}
        search = {
            name: sorted({max(near[name] + step, 0) for step in (-1, 0, 1)})
            for name in ("plane_spares", "ground_spares")
        }
        search |= {
            "last_order_year": [0, max(near["last_order_year"], 1), shell.years],
            "r2": [near["r2"] - 1, near["r2"]],
            "q2": max(near["q2"], 1),
            "n_parking": [near["n_parking"] or 1, (near["n_parking"] or 1) + 1],
            "h_parking_km": near["h_parking_km"] or all_plans(shell).given["h_parking_km"].values[:1] or 400,
            "parked_spares": sorted({max(near["parked_spares"] + step, 1) for step in (-1, 0, 1)}),
            "r1": [near["r1"], near["r1"] + draw.choice([-1, 1])],
            "k_r": near["k_r"],
            "k_q": near["k_q"] or shell.primary.capacity,
        }
        instance = load(shell, {"search": search})
        plans = [plan.design for plan in all_plans(instance).every_plan()]
        rough = sorted(((*truth(instance, plan, 4e4), plan) for plan in plans), key=lambda each: each[0])
        best = float("inf")
        for cost, used, plan in rough:
            if used < 1.6 and cost < 1.03 * best and (close := truth(instance, plan, 1e7))[1] <= 1:
                best = min(best, close[0])
        found, used = truth(instance, recommend(instance).design, 1e7)
        row(seed, len(plans), best, found, 100 * (found / best - 1) if best else 0.0)
        assert (used <= 1, found <= 1.01 * best) == (True, True)


def false_verdicts():
    """Ask for a little more than a cheap plan gives, so that the search is tempted by it on every seed."""
    from orbitspares import load, recommend

    shell = load(SHELLS / "oneweb.toml", {"problem.strategy": "direct"})
    plan = {"plane_spares": 2, "ground_spares": 19, "last_order_year": 6.0, "r2": 0, "q2": 1}
    misses = 0.01 * truth(shell, plan, 2e8)[1]
    search = {name: plan[name] for name in ("plane_spares", "last_order_year", "r2")}
    search["ground_spares"] = {"min": 15, "max": 30}
    instance = load(shell, {"service.plane_availability": 1 - misses / 1.002, "search": search})
    results = [recommend(instance, seed=seed, effort=2e7) for seed in range(100)]
    stocks = [result.design["ground_spares"] for result in results if result.design]
    heading("Seeds", "Verified", "With the plan that misses by 0.2%, or a worse one", "Ground spares chosen")
    row(100, len(stocks), sum(stock <= 19 for stock in stocks), f"{min(stocks)} to {max(stocks)}")
    assert sum(stock <= 19 for stock in stocks) <= 5


def genetic():
    """Give pymoo's GA the same ranges and failures: 80% for its generations, and the rest to check its best ten."""
    from orbitspares import load, recommend

    heading("Shell", "Million failures", "`recommend`", "Genetic algorithm, two seeds")
    for name in BEST_KNOWN:
        result = recommend(instance := load(SHELLS / f"{name}.toml"))
        failures = result.proof["failures_simulated"]
        costs = [evolved(instance, failures, seed) for seed in range(2)]
        row(name, round(failures / 1e6), result.metrics["spares_musd"], ", ".join(costs))


def evolved(instance, failures, seed, size=50, generations=40):
    """Return the cost of the cheapest of the GA's best plans that holds on the mean."""
    from concurrent.futures import ThreadPoolExecutor

    import numpy as np
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    from orbitspares.instances.lifecycle import DESIGN
    from orbitspares.precompute.horizon import stated_requirements
    from orbitspares.precompute.lifecycle.racing.plans import Plan, all_plans
    from orbitspares.precompute.lifecycle.racing.scores import scored
    from orbitspares.precompute.simulation.simulator import Question

    space, question = all_plans(instance), Question(instance, stated_requirements(instance), "position", seed)
    seen, kinds = {}, [(kind, shape) for kind in space.kinds for shape in kind.shapes]

    def decoded(genes):
        """The last gene picks the kind. The others are squared, so that small stocks are tried as often as large."""
        shape = ("plane_spares", *kinds[min(int(genes[-1] * len(kinds)), len(kinds) - 1)][1])
        at = dict(zip(DESIGN, genes**2, strict=False)) | {"last_order_year": genes[2], "k_q": genes[10]}
        return Plan.of({name: (values := space.values(name))[round(at[name] * (len(values) - 1))] for name in shape})

    class Plans(Problem):
        def _evaluate(self, population, out, *_, **__):
            plans, each = list(map(decoded, population)), 0.8 * failures / size / generations
            with ThreadPoolExecutor(2) as threads:
                scores = list(threads.map(lambda plan: scored(question, plan, 0, each), plans))
            seen.update({score.plan: score for score in scores})
            out["F"], out["G"] = np.array([[score.cost, score.worst() - 1] for score in scores]).T

    minimize(Plans(len(DESIGN) + 1, 1, 1, xl=0, xu=1), GA(size), ("n_gen", generations), seed=seed)
    best = sorted((score for score in seen.values() if score.worst() <= 1), key=lambda score: score.cost)[:10]
    checked = [truth(instance, score.plan.design, 0.02 * failures) for score in best]
    return next((f"{cost:,.1f}" for cost, used in sorted(checked) if used <= 1), "none holds")


if __name__ == "__main__":
    for part in best_known, small_spaces, false_verdicts, genetic:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
