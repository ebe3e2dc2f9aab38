"""The life cycle's equations and their search. Prints the tables of docs/lifecycle-model.md and lifecycle-search.md.

It fails if one falls short. Name the parts to run: accuracy, speed. Both take about a quarter of an hour.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import tempfile
from pathlib import Path

import pandas as pd
from shells import any_life_cycle, fleet_in_flight
from speed import beside_the_import, heading, row

from orbitspares import NotOptimal, simulate, solve
from orbitspares.instances.design import spelt
from orbitspares.precompute.horizon import stated_requirements

SHELLS = int(os.environ.get("SHELLS", 100))
_UNSEEN = 100  # the first seed that played no part in tuning the equations
_UNSEEN_FLEETS = 1000
EIGHT = sorted((Path(__file__).parent.parent / "tests/data/lifecycle").glob("*.toml"))


def accuracy():
    """Set the simulated misses of the worst year, and the cost of the spares, beside the promise at each optimum."""
    _at_the_optima({seed: any_life_cycle(seed) for seed in range(_UNSEEN, _UNSEEN + SHELLS)})


def from_today():
    """Do the same for fleets in flight."""
    with tempfile.TemporaryDirectory() as folder:
        seeds = range(_UNSEEN_FLEETS, _UNSEEN_FLEETS + SHELLS)
        _at_the_optima({seed: fleet_in_flight(seed, folder) for seed in seeds})


def _kind(design):
    if design["n_parking"]:
        return "Pools with refills" if design["k_q"] else "Other pools"
    return "Building ahead" if design["last_build_year"] else "No parking"


def _at_the_optima(instances):
    rows = []
    for seed, instance in instances.items():
        try:
            result = solve(instance)
        except NotOptimal as failure:
            print(f"Shell {seed}: {failure}")
            continue
        seen, column = simulate(instance, result.design)["simulated"], stated_requirements(instance)[0].column
        ratio = (1 - seen[column]["mean"]) / (1 - result.metrics[column])
        off = 100 * abs(result.metrics["spares_musd"] / (seen["spares_musd"]["mean"] or 1) - 1)
        causes = [each.code for each in result.warnings if each.to_verify]
        off = off if result.metrics["spares_musd"] else 0
        rows.append({"kind": _kind(result.design), "warned": bool(causes), "ratio": ratio, "off": off})
        print(seed, spelt(result.design), column, f"{ratio:.2f} {off:.2f}%", *causes, file=sys.stderr)
    table = pd.DataFrame(rows)
    heading(
        "Optima", "Shells", "Misses over the promised: median", "Most", "Over 1.15", "Cost within 3%", "Most off (%)"
    )
    for title, part in [*table.groupby("kind"), ("All", table)]:
        counts = int((part.ratio > 1.15).sum()), int((part.off <= 3).sum())
        row(title, len(part), part.ratio.median(), part.ratio.max(), *counts, part.off.max())
    is_off = (table.ratio > 1.15) | (table.off > 3)
    assert table.warned[is_off].all()
    assert min((table.ratio <= 1.15).mean(), (table.off <= 3).mean()) >= 0.95


def speed():
    """Time whole processes."""
    heading("`solve`", "Plans", "Spares (M$)", "Seconds", "× the import", "MiB")
    for path in EIGHT:
        seconds, imports, memory, found = beside_the_import(f"solve {path}")
        row(path.stem, found["proof"]["designs"], found["metrics"]["spares_musd"], seconds, imports, round(memory))
        assert imports <= (4 if "n_parking" in found["proof"]["space"] else 1.5)


if __name__ == "__main__":
    for part in accuracy, from_today, speed:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
