"""`recommend` on a life cycle. Prints tables of docs/reference/benchmarks.md.

It fails if one falls short. Name the parts to run: best_known, programmes, more_effort, small_spaces, false_verdicts.
All take about an hour.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import json
import random
import statistics
import sys
from pathlib import Path

from speed import BASELINE, heading, measured, ours, row

SHELLS = Path(__file__).parent.parent / "tests/data/lifecycle"
PROGRAMMES = SHELLS.parent / "programme"
SEEDS = int(os.environ.get("SEEDS", 5))
BEST_KNOWN = {
    case["file"].removesuffix(".toml"): case["simulated"]["spares_musd"]
    for case in json.loads((SHELLS / "reference.json").read_text())
    if "best known" in case["role"]
} | {"globalstar": 319.7, "kuiper": 860.7, "starlink": 846.6, "regional": 409.8, "gateway": 472.2}


def best_known():
    """Set `recommend` beside the best known plans of the new shells."""
    _beside({SHELLS / f"{name}.toml": known for name, known in BEST_KNOWN.items()})


def programmes():
    """Do the same for the fleets in flight."""
    plans = json.loads((PROGRAMMES / "reference.json").read_text())
    costs = {name: [plan["simulated"]["lifecycle_musd"] for plan in own] for name, own in plans.items()}
    _beside({PROGRAMMES / f"{name}.toml": min(own) for name, own in costs.items()})


def _beside(best):
    """Time whole processes. This one imports little, since a child's peak memory starts at its parent's."""
    ours("simulate oneweb-lifecycle --runs 2")  # so that the simulator is compiled
    heading("Shell", "Best known (M$)", "`recommend`: least of the seeds", "Most", "Seconds", "× the import", "MiB")
    short = []
    for path, known in best.items():
        turns = [(measured(BASELINE)[0], *ours(f"recommend {path} --json --seed {seed}")) for seed in range(SEEDS)]
        costs = [json.loads(output)["metrics"]["spares_musd"] for *_, output in turns]
        imports = statistics.median(seconds / baseline for baseline, seconds, *_ in turns)
        seconds, memory = statistics.median(turn[1] for turn in turns), round(max(turn[2] for turn in turns))
        row(path.stem, known, min(costs), max(costs), seconds, imports, memory)
        if max(costs) > 1.005 * min(known, *costs) or imports > 7:
            short.append(path.stem)
    assert not short, short


def more_effort():
    """Set the usual effort beside ten times as much, on shells that played no part in tuning the race."""
    from shells import any_life_cycle

    from orbitspares import recommend
    from orbitspares.precompute.lifecycle.racing.plans import Plan
    from orbitspares.precompute.lifecycle.racing.preference import WORTH_A_PART
    from orbitspares.precompute.simulation.settings import RECOMMENDING_EFFORT

    dearer = []
    for seed in range(300, 320):
        found = [recommend(any_life_cycle(seed), effort=times * RECOMMENDING_EFFORT) for times in (1, 10)]
        plans, costs = [Plan.of(each.design) for each in found], [each.metrics["spares_musd"] for each in found]
        usual, longer = (cost / (1 - WORTH_A_PART) ** plan.parts for plan, cost in zip(plans, costs, strict=True))
        dearer.append(100 * (usual / longer - 1) if longer else 0.0)
        print(seed, f"{dearer[-1]:.2f}%", *map(tuple, plans), file=sys.stderr)
    heading("Shells", "Dearer than with ten times the effort: median (%)", "Most (%)", "Over 0.5%")
    row(len(dearer), statistics.median(dearer), max(dearer), sum(each > 0.5 for each in dearer))
    assert max(dearer) <= 0.5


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


if __name__ == "__main__":
    for part in best_known, programmes, more_effort, small_spaces, false_verdicts:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
