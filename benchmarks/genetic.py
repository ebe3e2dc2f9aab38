"""The field's method beside ours: pymoo's genetic algorithm on our own vectorised model, over 20 seeds.

The set-up favours the algorithm where there is a choice. A repair step makes every individual meet the integer
constraints, duplicates are removed, the other constraints are handled feasibility first, and each site's tables are
computed once, before the clock starts. The time that those tables take is printed apart. Both sides get one thread.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import statistics
import sys
import time

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

from orbitspares import Workers, load, solve
from orbitspares.instances.steady import DESIGN
from orbitspares.precompute.columns import take
from orbitspares.precompute.steady.equations.evaluation import evaluate_parked
from orbitspares.precompute.steady.equations.plane import plane_tables
from orbitspares.precompute.steady.search.space import search_space

SEEDS = 20
BUDGETS = {"small": (100, 100), "large": (400, 250)}  # population and generations


class Spares(Problem):
    """A gene is the position of a variable's value in its range."""

    def __init__(self, instance):
        self.instance, self.space = instance, search_space(instance).grids["dual"]
        self.axes = [self.space.values(name) for name in DESIGN]
        self.tables, self.table_seconds = {}, 0.0
        super().__init__(n_var=9, n_obj=1, n_ieq_constr=3, xl=0, xu=[len(axis) - 1 for axis in self.axes], vtype=int)

    def tables_of(self, n_parking):
        """Return the tables of every altitude and window. Ten orbits are exact wherever the parking fill rate holds."""
        if n_parking not in self.tables:
            start = time.perf_counter()
            reach = self.space.reorder_pairs | {"q1": self.axes[4], "q2": self.axes[5]}
            altitudes, alphas = self.axes[1].tolist(), self.axes[8].tolist()
            self.tables[n_parking] = plane_tables(
                self.instance, n_parking, altitudes, alphas, reach, min(n_parking, 10)
            )
            self.table_seconds += time.perf_counter() - start
        return self.tables[n_parking]

    def _evaluate(self, genes, out, *args, **kwargs):
        genes = genes.astype(int)
        designs = {name: axis[genes[:, at]] for at, (name, axis) in enumerate(zip(DESIGN, self.axes, strict=True))}
        designs["site"] = genes[:, 1] * len(self.axes[8]) + genes[:, 8]
        cost, misses, service = np.empty(len(genes)), np.empty((len(genes), 3)), self.instance.service
        for n_parking in np.unique(designs["n_parking"]).tolist():
            members = designs["n_parking"] == n_parking
            rows = evaluate_parked(self.instance, self.tables_of(n_parking), take(designs, members))
            cost[members] = rows["tessac_musd"]
            misses[members, 0] = service.plane_fill_rate - rows["fill_rate_plane"]
            misses[members, 1] = service.parking_fill_rate - rows["fill_rate_parking"]
            misses[members, 2] = rows["r1"] / (rows["q1"] + rows["q2"] * rows["p2"]) - 1
        out["F"], out["G"] = cost, misses


class IntegerConstraints(Repair):
    """Round the genes, and lower those that break a constraint on the policy's shape."""

    def _do(self, problem, genes, **kwargs):
        genes = np.rint(genes).astype(int)

        def value(name):
            return problem.axes[DESIGN.index(name)][genes[:, DESIGN.index(name)]]

        def cap(name, most):
            at = DESIGN.index(name)
            genes[:, at] = np.minimum(genes[:, at], np.searchsorted(problem.axes[at], most, side="right") - 1)

        cap("k_q", problem.instance.primary.capacity // value("q1"))
        cap("k_r", value("k_q"))
        cap("r1", value("q1") + value("q2") - 1)
        cap("r2", value("r1") - 1)
        return genes


def genetic(problem, population, generations, seed):
    """Return the seconds and the best feasible cost of one run."""
    algorithm = GA(
        pop_size=population,
        sampling=IntegerRandomSampling(),
        crossover=SBX(prob=1.0, eta=3.0, vtype=float),  # pymoo's own settings for integer variables
        mutation=PM(prob=1.0, eta=3.0, vtype=float),
        repair=IntegerConstraints(),
        eliminate_duplicates=True,
    )
    start = time.perf_counter()
    found = minimize(problem, algorithm, ("n_gen", generations), seed=seed)
    return time.perf_counter() - start, np.inf if found.F is None else float(found.F[0])


def compare(name):
    instance = load(name)
    start = time.perf_counter()
    optimum = solve(instance, workers=Workers(1)).metrics["tessac_musd"]
    print(f"| {name} | orbitspares, with a proof | {time.perf_counter() - start:.1f} | 0 | 0 | always |", flush=True)
    problem = Spares(instance)
    for n_parking in problem.axes[0].tolist():
        problem.tables_of(n_parking)
    for population, generations in BUDGETS.values():
        seconds, costs = zip(*(genetic(problem, population, generations, seed) for seed in range(SEEDS)), strict=True)
        gaps = [100 * (cost / optimum - 1) for cost in costs]
        assert min(gaps) > -1e-9, "the genetic algorithm beat the proof"
        print(
            f"| {name} | genetic, {population} × {generations} generations "
            f"| {statistics.median(seconds):.1f} (+ {problem.table_seconds:.1f}) | {abs(statistics.median(gaps)):.3f} "
            f"| {abs(max(gaps)):.3f} | {sum(gap < 1e-9 for gap in gaps)} of {SEEDS} |",
            flush=True,
        )


if __name__ == "__main__":
    solve("case2")  # so that no side is timed on imports
    print("| Instance | Method | Seconds (+ tables) | Median gap % | Worst gap % | Finds the optimum |")
    print("| --- " * 6 + "|")
    for case in sys.argv[1:] or ("case1", "wide"):
        compare(case)
