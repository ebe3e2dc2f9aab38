"""Each model's optimum on 100 random shells, against the simulation. Prints a table of docs/reference/benchmarks.md.

It fails if an extended optimum over any strategy simulates 0.5 points below its plane fill rate, or 2% off its cost.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import math
import sys

import pandas as pd
from shells import random_shell

from orbitspares import NotOptimal, load, simulate, solve

MODELS = {
    "paper, dual": {},
    "extended, any": {"problem.model": "extended", "problem.strategy": "any"},
    "extended, dual": {"problem.model": "extended"},
}
FAILURES = 3_000_000  # simulated for each optimum


def measured(seed, model):
    instance = load(random_shell(seed), MODELS[model])
    try:
        result = solve(instance)
    except NotOptimal:
        return {"seed": seed, "model": model}
    years = min(math.ceil(FAILURES / 20 / instance.failures_per_year), 100_000)
    seen = simulate(instance, result.design, runs=20, years=years, seed=seed)["simulated"]
    fill, cost = seen["fill_rate_plane"]["mean"], seen["tessac_musd"]["mean"]
    return {
        "seed": seed,
        "model": model,
        "strategy": result.strategy,
        "below": 100 * (result.metrics["fill_rate_plane"] - fill),
        "short": 100 * (instance.service.plane_fill_rate - fill),
        "off": 100 * abs(result.metrics["tessac_musd"] / cost - 1),
        "cost": cost,
    }


def summary(rows, papers):
    solved = rows.dropna()
    return {
        "Shells with an optimum": len(solved),
        "Direct, indirect, dual": ", ".join(str((solved.strategy == s).sum()) for s in ("direct", "indirect", "dual")),
        "Plane fill rate too high (points): median, 90th percentile, worst": spread(solved.below),
        "Cost off (%): median, 90th percentile, worst": spread(solved.off),
        "Over 0.5 points below the required plane fill rate": (solved.short > 0.5).sum(),
        "Simulated cost saved (%): median, 90th percentile, most": spread(
            (100 * (1 - solved.cost / papers.cost)).dropna()
        ),
    }


def spread(values):
    return ", ".join(f"{value:.2f}" for value in values.quantile([0.5, 0.9, 1]))


if __name__ == "__main__":
    shells = int(sys.argv[1]) if sys.argv[1:] else 100
    table = pd.DataFrame(measured(seed, model) for seed in range(shells) for model in MODELS).set_index(
        ["model", "seed"]
    )
    columns = {model: summary(table.loc[model], table.loc["paper, dual"]) for model in MODELS}
    print("| | " + " | ".join(MODELS) + " |\n" + "| --- " * (len(MODELS) + 1) + "|")
    for line in columns["paper, dual"]:
        print(f"| {line} | " + " | ".join(str(column[line]) for column in columns.values()) + " |")
    bad = table[(table.below > 0.5) | (table.off > 2)]
    print(f"\nOver 0.5 points or 2% off:\n{bad.round(2).to_string()}")
    sys.exit("extended, any" in bad.index.get_level_values("model"))
