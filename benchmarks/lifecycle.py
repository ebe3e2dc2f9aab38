"""The life cycle's equations and their search. Prints the tables of docs/lifecycle-model.md.

It fails if one falls short. Name the parts to run: accuracy, speed. Both take about five minutes.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
from pathlib import Path

import pandas as pd
from shells import random_life_cycle
from speed import BASELINE, heading, measured, ours, row

from orbitspares import NotOptimal, simulate, solve
from orbitspares.instances.design import spelt
from orbitspares.precompute.horizon import stated_requirements

SHELLS = int(os.environ.get("SHELLS", 100))
SIX = sorted((Path(__file__).parent.parent / "tests/data/lifecycle").glob("*.toml"))
SCALED = {
    "kuiper, 340 planes": "constellation.planes=340",
    "kuiper, 50 years": "lifecycle.years=50",
    "kuiper, 340 planes and a slow rebuild": "constellation.planes=340 ground.rebuild_weeks=52",
    "kuiper, 50 years and a slow rebuild": "lifecycle.years=50 ground.rebuild_weeks=52",
    "kuiper, launches of up to 24": "auxiliary.capacity=24 auxiliary.launch_musd=70",
}


def accuracy():
    """Set the simulated misses of the worst year, and the cost of the spares, beside the promise at each optimum."""
    rows = []
    for seed in range(SHELLS):
        try:
            result = solve(instance := random_life_cycle(seed))
        except NotOptimal as failure:
            print(f"Shell {seed}: {failure}")
            continue
        seen, column = simulate(instance, result.design)["simulated"], stated_requirements(instance)[0].column
        ratio = (1 - seen[column]["mean"]) / (1 - result.metrics[column])
        off = 100 * abs(result.metrics["spares_musd"] / (seen["spares_musd"]["mean"] or 1) - 1)
        causes = [each.code for each in result.warnings if each.to_verify]
        rows.append({"warned": bool(causes), "ratio": ratio, "off": off if result.metrics["spares_musd"] else 0})
        print(seed, spelt(result.design), column, f"{ratio:.2f} {off:.2f}%", *causes, file=sys.stderr)
    table = pd.DataFrame(rows)
    heading(
        "Optima", "Shells", "Misses over the promised: median", "Most", "Over 1.15", "Cost within 3%", "Most off (%)"
    )
    for is_warned, part in table.groupby("warned"):
        title = "With a warning that names a cause" if is_warned else "With none"
        counts = int((part.ratio > 1.15).sum()), int((part.off <= 3).sum())
        row(title, len(part), part.ratio.median(), part.ratio.max(), *counts, part.off.max())
    assert table.ratio[~table.warned].max() <= 1.15
    assert (table.off <= 3).mean() >= 0.9


def speed():
    """Time whole processes."""
    baseline = measured(BASELINE, 3)[0]
    heading("`solve`", "Seconds", "× the import", "MiB")
    cases = [(path.stem, path, "") for path in SIX] + [(title, "kuiper-lifecycle", SCALED[title]) for title in SCALED]
    for title, source, settings in cases:
        seconds, memory, _ = ours(f"solve {source}", settings, 1 if settings else 3)
        row(title, seconds, seconds / baseline, round(memory))
        assert memory < 500
        assert settings or seconds < 3 * baseline


if __name__ == "__main__":
    for part in accuracy, speed:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
