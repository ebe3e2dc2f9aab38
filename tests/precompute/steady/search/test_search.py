"""The bounds against exhaustive search, and the same result on any workers."""

import importlib.util
import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from support import every_feasible, need, random_changes, seeds

from orbitspares import Workers, load, recommend, solve
from orbitspares.precompute.horizon import requirements
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.search.objectives import LeastViolation, Objective
from orbitspares.precompute.search.reduction import Reduction, non_dominated
from orbitspares.precompute.steady.search.blocks import split
from orbitspares.precompute.steady.search.bounds import stock_floor
from orbitspares.precompute.steady.search.enumeration import search
from orbitspares.precompute.steady.search.space import search_space
from orbitspares.precompute.steady.search.thresholds import Thresholds

SOME_ORBITS = {"search.n_parking": [5, 6, 7, 8], "search.h_parking_km": [650, 700, 750]}


@pytest.mark.parametrize("seed", seeds(range(200, 216), quick=1))
def test_the_cutoff_loses_none_of_the_best_designs(seed, make_large):
    instance = load("case1", random_changes(seed, "dual" if seed % 6 else "indirect"))
    rows, space = every_feasible(instance), search_space(instance)
    make_large()
    objective = Objective(instance, requirements(instance), Reduction(max_rows=40), prune=True)
    incumbents = search(objective, space, Workers(1)).incumbents
    assert objective.best(incumbents.rows).get("tessac_musd", []) == pytest.approx(
        rows.tessac_musd[:40].to_numpy(), rel=1e-11
    )
    if len(rows):
        columns = {name: rows[name].to_numpy() for name in ("q1", "q2")}
        floor = stock_floor(Thresholds(instance, objective.required), columns, int(rows.r2.min()), rows.p2.to_numpy())
        assert (floor <= rows.stock_plane + 1e-9).all()


@pytest.mark.parametrize("seed", seeds(range(200, 208), quick=0))
def test_ceilings_may_change_within_a_block(seed, monkeypatch):
    instance = load("case1", random_changes(seed, "dual"))
    rows, space, required = every_feasible(instance), search_space(instance), requirements(instance)
    monkeypatch.setattr("orbitspares.precompute.steady.search.enumeration._GRID_CELLS", 20)
    for column in ("spares_in_orbit", "primary_launches_per_year"):
        wanted = Requirement(column, column, "<=", 0.0)
        closest = LeastViolation(instance, required, Reduction(max_rows=1), prune=True, wanted=wanted)
        found = search(closest, space, Workers(1)).incumbents.rows
        assert found.get(column, []) == pytest.approx(rows[column].nsmallest(1).to_numpy(), rel=1e-7)
        front = Reduction(frozenset({("tessac_musd", "<="), (column, "<=")}), max_rows=2)
        found = search(Objective(instance, required, front, prune=True), space, Workers(1)).incumbents.best_rows
        assert found.get("tessac_musd", [])[:1] == pytest.approx(rows.tessac_musd[:1].to_numpy(), rel=1e-11)


@pytest.mark.thorough
def test_bounds_rule_most_designs_out(make_large):
    instance = load("case1", SOME_ORBITS)
    make_large()
    incumbents = search(
        Objective(instance, requirements(instance), Reduction(max_rows=10), prune=True),
        search_space(instance),
        Workers(1),
    ).incumbents
    assert incumbents.best_rows["tessac_musd"][0] == pytest.approx(935.619258)
    assert incumbents.evaluated < search_space(instance).size / 200


@pytest.mark.parametrize(("name", "changes"), [("wide", {}), ("case1", {"primary.capacity": 400, "search": None})])
def test_blocks_cover_the_space_and_stay_small(name, changes):
    instance = load(name, changes)
    space = search_space(instance)
    sizes = [block.size for block in split(space, 1_000_000)]
    assert sum(sizes) == space.size
    assert max(sizes) < 2_000_000


def test_wide_has_17_billion_designs():
    pairs = [(r1, r2) for r1 in range(1, 21) for r2 in range(-2, 11) if r1 > r2]
    policies = sum(
        min(k_q, 20) * sum(r1 < q1 + q2 for r1, _ in pairs)
        for q1 in range(1, 41)
        for q2 in range(1, 11)
        for k_q in range(1, 40 // q1 + 1)
    )
    assert search_space(load("wide")).size == 20 * 71 * 21 * policies == 17_236_347_660


@pytest.mark.parametrize("width", [1, 2, 3, 5])
def test_non_dominated_rows_against_every_pair(width):
    points = np.random.default_rng(width).integers(0, 6, (300, width))
    beaten = ((points[:, None] <= points).all(axis=2) & (points[:, None] < points).any(axis=2)).any(axis=0)
    rows = {str(at): column for at, column in enumerate(points.T)}
    assert (non_dominated(rows, frozenset((name, "<=") for name in rows)) == ~beaten).all()


@pytest.mark.thorough
def test_threads_and_processes_give_the_serial_result(make_large, monkeypatch):
    monkeypatch.setattr("orbitspares.planning.scope.MODEL_ROWS", 50)
    instance = load("case1", SOME_ORBITS)
    make_large()
    serial = solve(instance, workers=Workers(1)).as_dict()
    assert serial["proof"]["has_cutoff"]
    assert solve(instance, workers=Workers(3)).as_dict() == serial
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert solve(instance, workers=Workers(executor=executor)).as_dict() == serial


@pytest.mark.thorough
def test_a_dask_cluster_survives_a_killed_worker(make_large, monkeypatch, cli):
    need(importlib.util.find_spec("distributed"), "Dask")
    from distributed import Client, LocalCluster

    monkeypatch.setattr("orbitspares.planning.scope.MODEL_ROWS", 50)
    instance = load("case1", SOME_ORBITS)
    make_large()
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one_midway(stage, share):
            if 0.3 < share < 0.9 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        result = solve(instance, workers=Workers(executor=client.get_executor(pure=False), progress=kill_one_midway))
        assert not victims
        assert cli("solve", "case2", "--scheduler", cluster.scheduler_address, "--json") == cli(
            "solve", "case2", "--json"
        )
        narrow = load("case2", {"problem.strategy": "indirect", "search.q1": 4, "search.k_q": 10})
        remote = recommend(narrow, effort=2e6, workers=Workers(executor=client.get_executor(pure=False)))
        life = recommend("galileo-lifecycle", effort=5e6, workers=Workers(executor=client.get_executor(pure=False)))
    assert remote.as_dict() == recommend(narrow, effort=2e6).as_dict()
    assert life.as_dict() == recommend("galileo-lifecycle", effort=5e6).as_dict()
    assert result.as_dict() == solve(instance, workers=Workers(1)).as_dict()
