"""`recommend` and `verify`, against long runs of every design. benchmarks/recommend.py does so at length."""

import itertools
import json
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import highspy
import pandas as pd
import pytest

from orbitspares import InputError, Workers, load, recommend, simulate, solve, verify
from orbitspares.precompute.steady.kernel import engine, state

RANGES = {
    "n_parking": [4, 5],
    "h_parking_km": 450,
    "r1": [4, 5, 6, 7],
    "r2": [1, 3],
    "q1": 1,
    "k_r": [12, 25, 45, 60],
    "k_q": 40,
}
SMALL = load("case1", {"search": RANGES})
ONEWEB = load(
    "oneweb",
    {"search": {"h_parking_km": 450, "n_parking": [6, 8], "q1": [9, 12], "k_q": [3, 4], "q2": 2, "r2": [1, 2]}},
)
EFFORT = 2e7


@pytest.mark.thorough
@pytest.mark.parametrize("changes", [{}, {"service.parking_fill_rate": None}])
def test_against_a_run_of_every_design(changes):
    instance = load(SMALL, changes | {"problem.strategy": "indirect"})
    holding = []
    for n_parking, r1, k_r in itertools.product(*(RANGES[name] for name in ("n_parking", "r1", "k_r"))):
        seen = simulate(instance, {"n_parking": n_parking, "r1": r1, "k_r": k_r}, runs=2, years=600)["simulated"]
        if seen["fill_rate_plane"]["mean"] >= 0.98 and seen["fill_rate_parking"]["mean"] >= (0 if changes else 0.98):
            holding.append(seen["tessac_musd"]["mean"])
    result = recommend(instance, effort=EFFORT)
    assert (result.status, result.metrics["tessac_musd"]) == ("verified", pytest.approx(min(holding), rel=0.005))
    assert result.simulated["fill_rate_plane"]["low"] >= 0.98
    proof = result.proof
    assert (proof["designs"], proof["ruled_out"] + proof["ruled_out_by_runs"], proof["not_looked_at"]) == (32, 31, 0)


@pytest.mark.thorough
def test_the_command_with_its_files(cli, tmp_path):
    (tmp_path / "s.json").write_text(SMALL.model_dump_json(exclude_unset=True))
    files = ("--save-table", "t.csv", "--save-model", "m.lp", "--report", "r.html")
    found = cli(
        "recommend",
        "s.json",
        "--effort",
        EFFORT,
        "--set",
        "search.r1=[2,3,5,6]",
        "--set",
        "search.k_r=[12,40,45,60]",
        "--set",
        "search.r2=[0,1]",
        *files,
        "--json",
    )
    assert {"status", "strategy", "design", "metrics", "simulated", "proof", "warnings"} <= set(found)
    assert found["metrics"]["tessac_musd"] == found["simulated"]["tessac_musd"]["mean"]
    assert found["proof"]["failures_simulated"] <= EFFORT
    assert set(found["proof"]["rules"]) == {"direct", "indirect", "dual"}
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "m.lp"))
    highs.run()
    rows = pd.read_csv(tmp_path / "t.csv").query("fill_rate_plane_low >= 0.98 and fill_rate_parking_low >= 0.98")
    assert highs.getObjectiveValue() == pytest.approx(rows.tessac_musd.min(), rel=2e-3)
    assert "ptimal" not in json.dumps(found) + (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.thorough
def test_one_seed_gives_one_result_on_any_workers():
    one = recommend(SMALL, effort=4e6, workers=Workers(1)).as_dict()
    assert (
        recommend(SMALL, effort=4e6, workers=Workers(3)).as_dict()
        == one
        != recommend(SMALL, effort=4e6, seed=1).as_dict()
    )
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert recommend(SMALL, effort=4e6, workers=Workers(executor=executor)).as_dict() == one


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("changes", "strategy"),
    [
        ({"auxiliary.launch_musd": 2}, "direct"),
        ({"limits.delta_v_m_s": 100}, "direct"),
        ({"limits.primary_launches_per_year": 7.5, "limits.auxiliary_launches_per_year": 100}, "dual"),
        ({"service": {"plane_fill_rate": None, "slot_availability": 0.9998}}, "indirect"),
    ],
)
def test_every_strategy_requirement_and_limit(changes, strategy):
    instance = load(SMALL, changes)
    result = recommend(instance, effort=EFFORT / 2)
    again = simulate(load(instance, {"problem.strategy": "any"}), result.design, years=100, seed=9)["simulated"]
    assert result.strategy == strategy
    assert all(again[name]["mean"] <= limit for name, limit in instance.ceilings.items())
    assert again["slot_availability"]["mean"] >= (instance.service.slot_availability or 0)


def test_no_design_and_too_little_effort(cli):
    assert recommend(load(SMALL, {"problem.strategy": "indirect", "search.r1": 2}), effort=1e5).status == "infeasible"
    found = cli("recommend", "case2", "--effort", 100, "--json", status=4)
    assert (found["status"], found["design"], found["simulated"]) == ("not verified", None, None)


@pytest.mark.parametrize(("source", "words"), [("case3", "takes no valuation"), ("kuiper-fleet", "is a fleet")])
def test_what_it_refuses(source, words):
    with pytest.raises(InputError, match=words):
        recommend(source)


def test_an_optimum_that_holds_is_verified():
    check = verify(solve("case2")).verification
    assert (check["status"], check["optimum_holds"], check["extra_cost_musd"]) == ("verified", True, 0)


@pytest.mark.thorough
@pytest.mark.parametrize("rule", ["position", "one-at-a-time"])
def test_verify_finds_a_design_that_holds(rule):
    optimum = solve(ONEWEB)
    result = verify(optimum, rule=rule, effort=10**8)
    check = result.verification
    assert (check["status"], check["optimum_holds"]) == ("verified", False)
    assert check["extra_cost_musd"] == check["simulated"]["tessac_musd"]["mean"] - optimum.metrics["tessac_musd"]
    assert not any("--verify" in warning for warning in result.warnings)
    again = simulate(ONEWEB, check["design"], rule=rule, years=1000, seed=99)["simulated"]
    assert min(again["fill_rate_plane"]["mean"], again["fill_rate_parking"]["mean"]) > 0.98


@pytest.mark.thorough
def test_a_valuation_that_fails_gets_the_price_of_a_design_that_holds():
    valuation = load(
        ONEWEB, {"problem.kind": "valuation", "valuation": {"budget_musd": 380, "min_auxiliary_per_primary": 0.5}}
    )
    check = verify(solve(valuation), rule="one-at-a-time", effort=10**8).verification
    assert (check["status"], check["optimum_holds"]) == ("verified", False)
    priced = load(ONEWEB, {"auxiliary.launch_musd": check["c_auxiliary_musd"]})
    again = simulate(priced, check["design"], rule="one-at-a-time", years=1000, seed=5)["simulated"]
    assert again["tessac_musd"]["mean"] == pytest.approx(380, rel=0.005)


def test_running_out_of_effort_is_exit_4(cli):
    narrow = ("--set", "search.h_parking_km=450", "--set", "search.n_parking=6")
    found = cli("solve", "oneweb", *narrow, "--verify", "--rule", "one-at-a-time", "--effort", 1000, "--json", status=4)
    assert (found["status"], found["verification"]["status"]) == ("optimal", "not verified")
    assert "design" not in found["verification"]


def test_a_fill_rate_too_rare_to_measure_is_not_verified(cli):
    settings = ("satellite.failures_per_year=1e-6", "constellation.planes=1", "constellation.satellites_per_plane=1")
    changes = [f"--set={setting}" for setting in (*settings, "search.q1=40", "search.k_q=1", "search.r1=1")]
    assert "too rare to measure" in cli("solve", "case2", *changes, "--verify", "--effort", 1e5, status=4)


@pytest.mark.thorough
def test_ranges_that_only_the_papers_equations_take_end_verify_with_a_reason():
    shell = {"planes": 1, "satellites_per_plane": 1}
    ranges = {"q1": 40, "k_q": 1, "r1": 1, "r2": -2}
    optimum = solve(load("case2", {"constellation": shell, "satellite.failures_per_year": 1e-6, "search": ranges}))
    check = verify(optimum).verification
    assert check["status"] == "not verified"
    assert "search.r2: every value is below an empty plane" in check["reason"]


@pytest.mark.thorough
def test_every_run_counts_against_the_effort(monkeypatch):
    estimate = {"observed_failures": 200, "observed_satellite_years": 1100}
    instance, events, run = (
        load(SMALL, {"satellite": estimate, "problem.strategy": "indirect"}),
        [],
        engine.run_with_levels,
    )

    def counting(*arguments):
        tallies, levels = run(*arguments)
        events.append(tallies[:, state.FAILURES].sum())
        return tallies, levels

    monkeypatch.setattr(engine, "run_with_levels", counting)
    result = recommend(instance, effort=EFFORT / 2)
    assert len(result.estimated_rate["cases"]) == 3
    assert sum(events) == pytest.approx(result.proof["failures_simulated"], rel=0.003)
    assert result.proof["failures_simulated"] <= EFFORT / 2
