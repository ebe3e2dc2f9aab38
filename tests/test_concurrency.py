"""Scenario loops on threads and on forked processes. Each runs in a process of its own, so that a hang is a failure."""

import json
import os
import subprocess
import sys

import pytest
from support import TINY

from orbitspares import load, solve

SCENARIO = """
import json, pathlib, shutil, time
import orbitspares as o

def scenario(number):
    case = o.load("case2", {"costs.holding_musd_per_year": 0.5 + number / 10} | %r)
    result = o.solve(case, o.Solver(options={"threads": 2}))
    others = [name for name, program in (("glpk", "glpsol"), ("cbc", "cbc")) if shutil.which(program)]
    assert all(o.solve(case, name).design == result.design for name in others)
    problem = o.build(case)
    problem.export(f"{number}.lp")
    o.write_table(case, f"{number}.parquet")
    o.evaluate(case, o.table(case).iloc[0])
    o.simulate(case, runs=2, years=2), o.recommend(case, effort=1e6)
    o.sweep(case, {"costs.satellite_musd": [1, 2]}), o.compare(case), o.frontier(case), o.prices(case)
    o.write_report(result, f"{number}.html")
    return result, problem

def report(outcomes):
    print(json.dumps([[result.metrics["tessac_musd"], problem.solve().objective] for result, problem in outcomes]))
"""
THREADS = """
from concurrent.futures import ThreadPoolExecutor
with ThreadPoolExecutor(2) as pool:
    futures, ticks = [pool.submit(scenario, number) for number in range(3)], 0
    while not all(future.done() for future in futures):
        print("tick", ticks := ticks + 1, flush=True)
        time.sleep(0.002)
    print("ticks", ticks)
report(future.result() for future in futures)
"""
FORKS = """
import multiprocessing
first = scenario(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    report([first, *pool.map(scenario, [1, 2])])
"""


@pytest.mark.parametrize(
    "loop",
    [THREADS, pytest.param(FORKS, marks=pytest.mark.skipif(os.name != "posix", reason="no fork"))],
    ids=["threads", "forks"],
)
@pytest.mark.thorough
def test_a_scenario_loop(loop, tmp_path):
    run = subprocess.run(
        [sys.executable, "-c", SCENARIO % TINY + loop], cwd=tmp_path, capture_output=True, text=True, timeout=170
    )
    assert run.returncode == 0, run.stderr
    *printed, last = run.stdout.splitlines()
    expected = [
        solve(load("case2", TINY | {"costs.holding_musd_per_year": 0.5 + n / 10})).metrics["tessac_musd"]
        for n in range(3)
    ]
    assert json.loads(last) == [[cost, cost] for cost in expected]
    # Nothing that another thread printed meanwhile is lost, and no solver adds to it.
    assert printed[:-1] == [f"tick {n}" for n in range(1, len(printed))]
    assert printed[-1:] == ([f"ticks {len(printed) - 1}"] if loop == THREADS else [])
