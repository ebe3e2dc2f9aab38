"""The life cycle's equations and their search. Prints tables of docs/reference/benchmarks.md.

It fails if one falls short. Name the parts to run: speed, programmes, generations, accuracy, from_today, spread,
building_ahead. All take about an hour.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import functools
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from shells import TODAY, any_life_cycle, fleet_in_flight, write_roster
from speed import beside_the_import, heading, row

from orbitspares import NotOptimal, load, simulate, solve
from orbitspares.instances.derived import can_build_ahead
from orbitspares.instances.design import spelt
from orbitspares.instances.schema import life_of
from orbitspares.precompute.horizon import stated_requirements
from orbitspares.precompute.lifecycle.equations.plane import Family, ShortBy, empty_slots
from orbitspares.precompute.lifecycle.equations.stock import Planes
from orbitspares.precompute.lifecycle.search.defaults import building_ranges

SHELLS = int(os.environ.get("SHELLS", 100))
_UNSEEN = 100  # the first seed that played no part in tuning the equations
_UNSEEN_FLEETS = 1000
EIGHT = sorted((Path(__file__).parent.parent / "tests/data/lifecycle").glob("*.toml"))
PROGRAMMES = Path(__file__).parent.parent / "tests/data/programme"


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
        rows[-1] |= {"Old": instance.flying.oldest > 8, "Small": instance.is_from_today and instance.slots <= 48}
        print(seed, spelt(result.design), column, f"{ratio:.2f} {off:.2f}%", *causes, file=sys.stderr)
    table = pd.DataFrame(rows)
    heading(
        "Optima", "Shells", "Misses over the promised: median", "Most", "Over 1.15", "Cost within 3%", "Most off (%)"
    )
    fleets = [(f"{name} fleets", table[table[name]]) for name in ("Old", "Small") if table[name].any()]
    for title, part in [*table.groupby("kind"), ("All", table), *fleets]:
        counts = int((part.ratio > 1.15).sum()), int((part.off <= 3).sum())
        row(title, len(part), part.ratio.median(), part.ratio.max(), *counts, part.off.max())
    is_off = (table.ratio > 1.15) | (table.off > 3)
    assert table.warned[is_off].all()
    assert min((table.ratio <= 1.15).mean(), (table.off <= 3).mean()) >= 0.95


def spread():
    """Set the losses of a few old satellites in five years with no launch beside their true law, and Poisson's."""
    heading(
        "Satellites", "Ages", "Losses", "Variance: Poisson's", "The equations'", "Tail: Poisson's", "The equations'"
    )
    for count, youngest, oldest in (4, 15, 15), (4, 10, 25), (6, 15, 25), (12, 5, 25), (24, 15, 25):
        ages, counts = np.linspace(youngest, oldest, count), np.arange(count + 1)
        with tempfile.TemporaryDirectory() as folder:
            changes = {"lifecycle": {"years": 5, "start_date": TODAY}, "constellation.satellites_per_plane": count}
            changes |= {"today.roster": write_roster(Path(folder) / "old.csv", [ages]), "service.min_working": 1}
            fleet = load(PROGRAMMES / "gps.toml", changes)
        alive = np.exp(life_of(fleet).hazard_at(ages) - life_of(fleet).hazard_at(ages + fleet.years))
        law = functools.reduce(np.convolve, np.column_stack([alive, 1 - alive]))
        mean, variance, many = law @ counts, alive @ (1 - alive), int((law.cumsum() < 0.95).sum()) + 1
        (plane,), tail = Planes(fleet, Family(0)).each, law[many:].sum()
        own_mean, own_square, own_tail = (
            plane.position(measure, np.array([fleet.years]))[0] for measure in (empty_slots, np.square, ShortBy(many))
        )
        variances = mean / variance, (own_square - own_mean**2) / variance
        row(
            count, f"{youngest} to {oldest}", mean, *variances, stats.poisson.sf(many - 1, mean) / tail, own_tail / tail
        )


def building_ahead():
    """Time the search of each new shell that can rebuild, without and with building ahead."""
    heading("Shell", "Spares (M$)", "With building ahead", "Saving (%)", "Seconds", "With it", "Times as long")
    solve(EIGHT[0])  # so that the solver is imported
    for path in EIGHT:
        if can_build_ahead(shell := load(path)):
            asked = load(path, {"search.ground_reorder": list(building_ranges(shell)["ground_reorder"].values)})
            (cost, seconds), (lower, longer) = _timed(shell), _timed(asked)
            row(path.stem, cost, lower, 100 * (1 - lower / cost), seconds, longer, longer / seconds)


def _timed(instance):
    start = time.process_time()
    return solve(instance).metrics["spares_musd"], time.process_time() - start


def programmes():
    """Time whole processes on the fleets in flight."""
    heading("`solve`", "Plans", "Present value (M$)", "Seconds", "× the import", "MiB")
    for path in sorted(PROGRAMMES.glob("*.toml")):
        seconds, imports, memory, found = beside_the_import(f"solve {path}")
        row(path.stem, found["proof"]["designs"], found["metrics"]["spares_musd"], seconds, imports, round(memory))
        assert imports <= 4


def generations():
    """Do the same for the bundled programmes of several generations."""
    heading("`solve`", "Plans", "Present value (M$)", "Seconds", "× the import", "MiB")
    for name in "cubesats", "broadband":
        seconds, imports, memory, found = beside_the_import(f"solve {name}")
        row(name, found["proof"]["designs"], found["metrics"]["lifecycle_musd"], seconds, imports, round(memory))
        assert imports <= 8


def speed():
    """Time whole processes."""
    heading("`solve`", "Plans", "Spares (M$)", "Seconds", "× the import", "MiB")
    for path in EIGHT:
        seconds, imports, memory, found = beside_the_import(f"solve {path}")
        row(path.stem, found["proof"]["designs"], found["metrics"]["spares_musd"], seconds, imports, round(memory))
        assert imports <= (4 if "n_parking" in found["proof"]["space"] else 1.5)


if __name__ == "__main__":
    for part in speed, programmes, generations, accuracy, from_today, spread, building_ahead:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
