"""How good `recommend` is. Prints tables of docs/reference/benchmarks.md, and fails if it falls short.

Name the parts to run: targets, stopping, small, seeds, genetic. All take about a quarter of an hour.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import itertools
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
from shells import random_shell
from speed import beside_the_import, heading, ours, row

from orbitspares import Workers, load, recommend, simulate, solve
from orbitspares.instances.design import spelt
from orbitspares.instances.reader import parse_settings
from orbitspares.instances.steady import DESIGN, variables
from orbitspares.precompute.steady.racing import race

PLANE_ALONE = "service.parking_fill_rate="
TARGETS = [
    ("case1", "search= problem.stock_formula=unbiased", 881),
    ("case1", f"search= problem.stock_formula=unbiased {PLANE_ALONE}", 848),
    ("oneweb", "", 272),
    ("oneweb", PLANE_ALONE, 253),
]


def label(name, settings):
    return f"{name}, {'plane fill rate alone' if PLANE_ALONE in settings else 'both fill rates'}"


@cache
def recommended(name, settings):
    return beside_the_import(f"recommend {name}", settings)


def targets():
    ours("simulate case2 --runs 2")  # compiles the simulator, if need be
    heading("Inputs", "M$ a year", "Saved", "Design", "Seconds", "× the import", "MiB")
    for name, settings, ceiling in TARGETS:
        seconds, imports, peak, found = recommended(name, settings)
        cost, design = (
            found["metrics"]["tessac_musd"],
            ", ".join(f"{v:g}" for v in found["design"].values() if v is not None),
        )
        saved = f"{found['optimum']['saving_musd']:.1f}"
        row(
            label(name, settings),
            f"{cost:.1f}",
            saved,
            f"{found['strategy']}: {design}",
            round(seconds),
            round(imports),
            round(peak),
        )
        assert (cost <= ceiling, imports <= 10, peak <= 1024) == (True,) * 3


def stopping():
    """Set the usual search, as a whole process, beside one that never stops early."""
    starter = str(Path(__file__).parent.parent / "instances/starter.toml")
    cases = [("the starter file", starter, ""), ("starlink-ageing", "starlink-ageing", "")]
    cases += [(label(name, settings), name, settings) for name, settings, _ in TARGETS]
    usual = [recommended(name, settings) for _, name, settings in cases]
    heading("Inputs", "× the import", "M$ a year", "With no early stop", "Dearer by (%)")
    with patch.multiple(race, _PATIENCE=math.inf, _A_STAGE=math.inf, _SHORT=math.inf, _LONG=math.inf, _A_PROMISE=2e-4):
        for (title, name, settings), (_, imports, _, found) in zip(cases, usual, strict=True):
            cost = found["metrics"]["tessac_musd"]
            full = recommend(load(name, parse_settings(settings.split()))).metrics["tessac_musd"]
            row(title, imports, cost, full, 100 * (cost / full - 1))
            assert imports <= 10
            assert cost <= 1.002 * full


def at_length(instance, design, failures, seed=12345):
    """Return a design's cost, and by how much it clears its nearest requirement, from `simulate` alone."""
    years = min(math.ceil(failures / 10 / instance.failures_per_year), 200_000)
    found = simulate(instance, design, runs=10, years=years, seed=seed, workers=Workers(1))
    seen, service = found["simulated"], instance.service
    needs = [("fill_rate_plane", service.plane_fill_rate), ("fill_rate_parking", service.parking_fill_rate)]
    room = min(seen[name]["mean"] - need for name, need in needs if need and seen[name])
    is_stable = not any("not stable" in warning for warning in found["warnings"])
    return seen["tessac_musd"]["mean"], room if is_stable else -1.0


def small_space(seed):
    """Return a random shell with ranges around a good design. In every third, a limit on launches favours dual ones."""
    shell = load(
        random_shell(seed), {"problem.model": "extended", "problem.strategy": "dual" if seed % 3 == 0 else "indirect"}
    )
    changes = {
        "problem.strategy": "any",
        "service.parking_fill_rate": None if seed % 2 else shell.service.parking_fill_rate,
    }
    if seed % 3 == 0:
        full, small = (
            shell.failures_per_year / shell.primary.capacity,
            shell.failures_per_year / shell.auxiliary.capacity,
        )
        shell = load(
            shell, {"limits": {"primary_launches_per_year": 0.9 * full, "auxiliary_launches_per_year": 0.6 * small}}
        )
    best = solve(shell).design
    r2 = -1 if best["r2"] is None else best["r2"]
    search = {
        "n_parking": [best["n_parking"], best["n_parking"] + 1],
        "h_parking_km": best["h_parking_km"],
        "r1": range(best["r1"] - 1, best["r1"] + 3),
        "r2": [r2, r2 + 1],
        "q1": best["q1"],
        "q2": shell.auxiliary.capacity,
        "k_r": sorted({round(best["k_r"] * share) for share in (0.3, 0.6, 0.8, 0.9, 1)} | {best["k_r"] + 1}),
        "k_q": best["k_q"],
        "alpha_w": 1,
    }
    return load(shell, changes | {"search": search})


def true_best(instance, pool):
    """Simulate every design for half a million failures, and those that might hold for 20 million, cheapest first."""
    designs = [
        dict(zip(names, values, strict=True))
        for names in map(variables, ("direct", "indirect", "dual"))
        for values in itertools.product(*(getattr(instance.search, name).values for name in names))
    ]
    designs = [design for design in designs if design.get("r2", -math.inf) < design.get("r1", math.inf)]

    def within_limits(design):
        metrics = instance.ceilings and simulate(instance, design, runs=10, years=2000, workers=Workers(1))["simulated"]
        return all(metrics[name]["mean"] <= ceiling for name, ceiling in instance.ceilings.items())

    first = list(pool.map(lambda design: at_length(instance, design, 500_000), designs))
    best = (math.inf, None)
    for (cost, room), design in sorted(zip(first, designs, strict=True), key=lambda pair: pair[0]):
        if room > -0.004 and cost < 1.006 * best[0] and within_limits(design):
            cost, room = at_length(instance, design, 20_000_000)
            best = (cost, design) if room >= 0 and cost < best[0] else best
    return len(designs), *best


def small():
    heading("Shell", "Designs", "The true best is", "Its cost", "`recommend` is above it by (%)")
    gaps = []
    with ThreadPoolExecutor(2) as pool:
        for seed in range(12):
            count, cost, design = true_best(instance := small_space(seed), pool)
            gaps.append(100 * (at_length(instance, recommend(instance).design, 20_000_000)[0] / cost - 1))
            row(
                seed,
                count,
                "direct" if "r1" not in design else "dual" if "r2" in design else "indirect",
                cost,
                gaps[-1],
            )
    assert max(gaps) <= 0.5


def seeds():
    """In this instance, each step of k_R moves the plane fill rate by a few hundredths of a point."""
    search = {"n_parking": 4, "h_parking_km": [450, 500], "r1": [5, 6], "q1": 1, "k_r": range(30, 70), "k_q": 40}
    instance = load("case1", {"problem.strategy": "indirect", "service.parking_fill_rate": None, "search": search})
    found = [recommend(instance, seed=seed, effort=3e7).design for seed in range(100)]
    truth = {design: at_length(instance, design, 100_000_000) for design in {spelt(each) for each in found if each}}
    costs, rooms = zip(*(truth[spelt(design)] for design in found if design), strict=True)
    heading(
        "Seeds",
        "Verified",
        "Different designs",
        "Miss the requirement in 100 million failures",
        "Least margin (points)",
        "Costs",
    )
    row(
        100,
        len(costs),
        len(truth),
        sum(room < 0 for room in rooms),
        f"{100 * min(rooms):.3f}",
        f"{min(costs):.1f} to {max(costs):.1f}",
    )
    assert sum(room < 0 for room in rooms) <= 5


def evolved(instance, failures, seed):
    """Return the best design of pymoo's genetic algorithm that holds in a long run, and whether its first choice did.

    It gets the same ranges, simulator and number of failures: 80% for 50 generations of 50, on common random numbers,
    and the rest to check its best ten. A repair step fills the launcher, and a q2 of 0 is the indirect strategy.
    """
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling
    from pymoo.optimize import minimize

    from orbitspares.precompute.steady.search.space import search_space
    from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment
    from orbitspares.precompute.steady.simulation.stability import instability

    instance = load(instance, {"problem.model": "extended", "problem.strategy": "any"})
    axes = {name: search_space(instance).values(name).tolist() for name in DESIGN if name != "k_q"}
    axes["q2"], service, seen = [0, *axes["q2"]], instance.service, {}

    def design_of(genes):
        design = {name: axis[int(gene)] for (name, axis), gene in zip(axes.items(), genes, strict=True)}
        design |= {"k_q": instance.primary.capacity // design["q1"], "r2": min(design["r2"], design["r1"] - 1)}
        return design if design["q2"] else design | dict.fromkeys(("r2", "q2", "alpha_w"))

    def score(design):
        experiment = SteadyExperiment.of(instance, design, "position")
        tallies = experiment.runs(
            1, max(round((0.8 * failures / 2500 - experiment.failures(0)) / instance.failures_per_year), 1), (seed,)
        )
        found = experiment.metrics(tallies.mean(axis=(0, 1)))
        short = max(
            service.plane_fill_rate - found["fill_rate_plane"],
            (service.parking_fill_rate or 0) - found["fill_rate_parking"],
        )
        return float(found["tessac_musd"]), float(short) + bool(instability(instance, design, "position", tallies))

    class Spares(Problem):
        def _evaluate(self, population, out, *args, **kwargs):
            designs = list(map(design_of, population))
            with ThreadPoolExecutor(2) as pool:
                scores = list(pool.map(score, designs))
            seen.update(zip(map(spelt, designs), scores, strict=True))
            out["F"], out["G"] = np.array(scores).T

    operators = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    algorithm = GA(50, IntegerRandomSampling(), crossover=SBX(**operators), mutation=PM(**operators))
    problem = Spares(n_var=len(axes), n_ieq_constr=1, xl=0, xu=[len(axis) - 1 for axis in axes.values()], vtype=int)
    minimize(problem, algorithm, ("n_gen", 50), seed=seed)
    ranked = sorted((design for design, (_, short) in seen.items() if short <= 0), key=seen.get)
    checks = [at_length(instance, design, 0.02 * failures) for design in ranked[:10]]
    return min((cost for cost, room in checks if room >= 0), default=math.inf), checks[0][1] >= 0


def genetic():
    heading("Inputs", "Million failures", "`recommend`", "Genetic algorithm, three seeds", "Its first choice holds")
    for name, settings, _ in TARGETS:
        found = recommended(name, settings)[-1]
        failures, instance = found["proof"]["failures_simulated"], load(name, parse_settings(settings.split()))
        costs, holds = zip(*(evolved(instance, failures, seed) for seed in range(3)), strict=True)
        theirs = ", ".join("none holds" if cost == math.inf else f"{cost:.1f}" for cost in sorted(costs))
        row(
            label(name, settings),
            round(failures / 1e6),
            f"{found['metrics']['tessac_musd']:.1f}",
            theirs,
            f"{sum(holds)} of 3",
        )


if __name__ == "__main__":
    for part in targets, stopping, small, seeds, genetic:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
