"""Reliable satellites with ageing spares. Prints tables of docs/reference/benchmarks.md.

It fails if one falls short. Name the parts to run: equations, recommended, false_passes.
All three take about half an hour.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import math
import sys
import time

import numpy as np
import pandas as pd
from scipy import stats
from shells import reliable_shell
from speed import heading, row

from orbitspares import Workers, load, recommend, simulate, solve
from orbitspares.advice.notices import Weight
from orbitspares.instances.design import spelt
from orbitspares.precompute.horizon import stated_requirements
from orbitspares.precompute.simulation.simulator import Question
from orbitspares.verification.confirmation import confirm

SHELLS = int(os.environ.get("SHELLS", 0))
CAUSES = {"stale_spares", "lost_launches", "early_failures", "second_batch", "auxiliary_first"}


def long_run(instance, design, ends, seed=12345):
    """Return a design's simulated metrics, over about so many failures and retirements."""
    slots = instance.constellation.planes * instance.constellation.satellites_per_plane
    years = min(math.ceil(ends / 20 / slots * instance.satellite.design_life_years), 20_000)
    return simulate(instance, design, runs=20, years=years, seed=seed)["simulated"]


def equations():
    """Set the simulated share of misses beside the promised one, at each optimum."""
    rows = []
    for seed in range(SHELLS or 100):
        result = solve(instance := reliable_shell(seed))
        seen, column = long_run(instance, result.design, 2e6), stated_requirements(instance)[0].column
        named = [
            each.code
            for each in result.warnings
            if each.code in CAUSES and (each.to_verify or each.weight > Weight.CAUTION)
        ]
        ratio = (1 - seen[column]["mean"]) / (1 - result.metrics[column])
        off = 100 * abs(result.metrics["tessac_musd"] / seen["tessac_musd"]["mean"] - 1)
        rows.append({"seed": seed, "warned": bool(named), "ratio": ratio, "off": off})
        print(
            seed,
            spelt(result.design),
            f"{ratio:.2f} {off:.2f}%",
            f"{result.metrics['expired_spares_per_year'] / result.metrics['failures_per_year']:.2f}",
            *named,
            file=sys.stderr,
        )
    table = pd.DataFrame(rows)
    heading("Optima", "Shells", "Misses over the promised: median", "Most", "Over 1.25", "Cost off (%): median", "Most")
    for is_warned, part in table.groupby("warned"):
        title = "With a warning that names a cause" if is_warned else "With none"
        row(
            title,
            len(part),
            part.ratio.median(),
            part.ratio.max(),
            int((part.ratio > 1.25).sum()),
            part.off.median(),
            part.off.max(),
        )
    assert table.ratio[~table.warned].max() <= 1.25


def recommended():
    """Count the verified designs, and run each again on other random numbers."""
    rows = []
    for seed in range(SHELLS or 50):
        instance, start = reliable_shell(seed), time.perf_counter()
        result, (need, *_) = recommend(instance), stated_requirements(instance)
        seconds = time.perf_counter() - start
        if not result.design:
            print(f"Shell {seed}:", *result.warnings)
            continue
        used = (1 - long_run(instance, result.design, 5e6)[need.column]["mean"]) / (1 - need.bound)
        saved = result.optimum["saving_musd"] / result.metrics["tessac_musd"] if result.optimum else 0.0
        rows.append({"strategy": result.strategy, "used": used, "seconds": seconds})
        print(seed, spelt(result.design), f"{used:.2f} {saved:.2%} {seconds:.0f} s", file=sys.stderr)
    table = pd.DataFrame(rows)
    heading(
        "Shells", "Verified", "Direct, indirect, dual", "Miss their service in a fresh run", "Seconds: median", "Most"
    )
    kinds = ", ".join(str((table.strategy == each).sum()) for each in ("direct", "indirect", "dual"))
    row(SHELLS or 50, len(table), kinds, int((table.used > 1).sum()), table.seconds.median(), table.seconds.max())
    assert len(table) >= 0.96 * (SHELLS or 50)


def borderline():
    """Yield designs with rare misses, each with its requirement and its true share of misses."""
    direct = {"problem.strategy": "direct", "constellation.planes": 72, "auxiliary.processing_weeks": 4}
    constant = load("case1", direct | {"auxiliary.mean_wait_weeks": 0})
    for r2 in (4, 5, 7):  # at a constant lead time, the fill rate of one-for-one orders is Poisson's
        miss = 1 - stats.poisson(8 / 52 * 4).cdf(r2) ** 72
        yield f"A constant lead time, r2 = {r2}", constant, {"r2": r2, "q2": 1}, "system_fill_rate", miss
    grounded = load("case1", direct | {"auxiliary": {"success_rate": 0.9999, "stand_down_weeks": 12}})
    parked = {"n_parking": 1, "h_parking_km": 500, "r1": 24, "r2": None, "q1": 1, "q2": None, "k_r": 240, "k_q": 40}
    for title, instance, design in (
        ("Rare stand-downs that hit every plane", grounded, {"r2": 8, "q2": 2}),
        (
            "Parking orbits that seldom run dry",
            load("case1", {"problem.strategy": "indirect"}),
            parked,
        ),
    ):
        seen = simulate(instance, design, runs=200, years=5000, seed=777)["simulated"]
        yield title, instance, design, "plane_fill_rate", 1 - seen["fill_rate_plane"]["mean"]


def false_passes():
    """Confirm designs that only just miss. A first confirmation may pass one time in 40."""
    heading("Case", "Its share of misses", "Passes in 200, with 5% too many misses", "With half as many as allowed")
    for title, instance, design, key, miss in borderline():
        passes = []
        for allowed in (miss / 1.05, 2 * miss):
            service = {"plane_fill_rate": None, "parking_fill_rate": None} | {key: 1 - allowed}
            strict = load(instance, {"service": service})
            questions = (Question(strict, stated_requirements(strict), "position", seed) for seed in range(200))
            passes.append(sum(not confirm(each, design, 1, 2e6, Workers(), "").misses for each in questions))
        row(title, np.format_float_scientific(miss, 1), *passes)
        assert passes[0] <= stats.binom(200, 0.025).ppf(0.99)


if __name__ == "__main__":
    for part in equations, recommended, false_passes:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
