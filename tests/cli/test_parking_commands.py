"""The commands on a life cycle in which parking wins."""

import re
import shutil
import subprocess

import pytest
from support import FEW_POOLS, life_cycle, need, outcome, parked_arguments

import orbitspares
from orbitspares.instances.design import spelt
from orbitspares.precompute.lifecycle.search import enumeration, space

FEW = parked_arguments()
BEST = (
    "plane_spares=0,ground_spares=0,last_order_year=11,n_parking=2,h_parking_km=400,parked_spares=4,r1=-1,k_r=0,k_q=4"
)
COST = pytest.approx(989.804, abs=1e-3)
OFFER = {"launch_musd": 67, "capacity": 8, "processing_weeks": 39, "mean_wait_weeks": 13}
TWO_OFFERS = {"primary": [OFFER | {"name": "Dear", "launch_musd": 80}, OFFER | {"name": "Cheap"}]}


@pytest.fixture
def too_many_pools(monkeypatch):
    monkeypatch.setattr(space, "_MOST_IN_A_TABLE", 10)
    monkeypatch.setattr(space, "_BEST_IN_A_TABLE", 12)


@pytest.mark.parametrize(
    ("strategy", "claim"),
    [
        ("any", "no plan in the ranges is better, with parking orbits or without"),
        ("direct", "no plan without parking orbits in the ranges is better"),
        ("indirect", "no indirect plan in the ranges is better"),
        ("dual", "no dual plan in the ranges is better"),
    ],
)
def test_solve_says_what_it_covers(cli, strategy, claim):
    shown = cli("solve", *FEW, f"--set=problem.strategy={strategy}")
    assert (claim in shown, BEST in shown) == (True, strategy in ("any", "indirect"))


def test_evaluate_gives_the_optimum_no_gap(cli):
    found = cli("evaluate", *FEW, "--design", BEST, "--gap", "--json")
    assert (found["metrics"]["lifecycle_musd"], found["violations"]) == (COST, [])
    assert found["optimum"]["gap_musd"] == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("name", ["t.csv", "t.parquet"])
def test_a_whole_table_gives_the_same_plan(cli, name):
    written = cli("table", *FEW, "-o", name, "--json")
    found = cli("solve", *FEW, "--table", name, "--json")
    assert (spelt(found["design"]), found["proof"]["feasible"], written["warnings"]) == (BEST, written["rows"], [])
    assert "does not belong to" in cli("solve", *FEW, "--set=search.k_q=4", "--table", name, status=2)


@pytest.mark.parametrize("changes", [{}, TWO_OFFERS], ids=["one", "list"])
def test_a_table_that_lacks_plans_with_parking_says_so_and_gives_the_same_plan(too_many_pools, tmp_path, changes):
    shell = life_cycle("globalstar", FEW_POOLS | changes)
    assert "only those among the 12 best plans" in orbitspares.table(shell).attrs["warnings"][0]
    orbitspares.write_table(shell, tmp_path / "t.csv")
    result = orbitspares.solve(shell, table=tmp_path / "t.csv")
    assert (spelt(result.design), result.metrics["lifecycle_musd"]) == (BEST, COST)


def test_the_commands_say_when_they_leave_parking_out(cli, too_many_pools):
    assert "only those among the 12 best plans" in cli("table", *FEW, "-o", "t.parquet")
    left_out = "plans with parking orbits are left out"
    assert left_out in cli("export", *FEW, "--no-reduce", "-o", "m.lp")
    assert cli("solve", *FEW, "--no-reduce").count(left_out) == 1
    assert left_out in cli("solve", *FEW, "--no-reduce", "--set=problem.strategy=indirect", status=2)


def test_with_no_reduction_a_few_plans_with_parking_are_all_in_the_model(cli):
    found = cli("solve", *FEW, "--no-reduce", "--json")
    assert (spelt(found["design"]), found["proof"]["rows_in_model"]) == (BEST, found["proof"]["feasible"])


def test_glpk_finds_the_same_plan_in_the_exported_file(cli, tmp_path):
    need(shutil.which("glpsol"), "GLPK")
    cli("export", *FEW, "-o", "m.lp")
    subprocess.run(["glpsol", "--lp", "m.lp", "-o", "m.txt"], check=True, capture_output=True)
    solution = (tmp_path / "m.txt").read_text()
    assert float(re.search(r"present_value = (\S+)", solution)[1]) == COST
    assert re.findall(r"(pick_\S+)\s+\*\s+1 ", solution) == ["pick_s0_g0_t11_n2_h400_p4_r1_m1_kr0_kq4"]


def test_a_valuation_says_when_a_launch_is_worth_nothing(cli):
    shown = cli("solve", *FEW, "--set=problem.kind=valuation", status=3)
    assert "as cheap as the best plan without them, at 989.8 M$" in shown
    assert "both channels only without refills" in shown
    refusal = cli("solve", *FEW, "--set=problem.kind=valuation", "--set=problem.strategy=indirect", status=2)
    assert 'problem.strategy: a valuation prices auxiliary launches, and "indirect" buys none' in refusal


def test_at_a_valuations_price_its_plan_costs_what_the_best_one_with_no_auxiliary_launch_does():
    changes = FEW_POOLS | {"search.k_r": 3}  # which leaves no refills
    result = orbitspares.solve(life_cycle("globalstar", changes | {"problem.kind": "valuation"}))
    without = orbitspares.solve(life_cycle("globalstar", changes | {"auxiliary": None, "search.last_order_year": 0}))
    priced = life_cycle("globalstar", {"auxiliary.launch_musd": result.c_auxiliary_musd})
    cost = orbitspares.evaluate(priced, result.design)["metrics"]["lifecycle_musd"]
    assert (cost, result.reference.design) == (pytest.approx(without.metrics["lifecycle_musd"]), without.design)


def test_a_missed_limit_on_propellant_is_said_plainly(cli):
    given = (*FEW, "--set=limits.propellant_kg=150")
    sentence = "A parked spare needs up to 189 kg, and the limit is 150. Park higher."
    assert sentence in cli("evaluate", *given, "--design", BEST)
    for command in ("simulate", "forecast"):
        assert cli(command, *given, "--design", BEST, "--runs=20", "--json")["warnings"].count(sentence) == 1
    shown = cli("solve", *given, "--set=problem.strategy=indirect", status=3)
    assert "Infeasible: by the equations" in shown
    assert "A parked spare needs 189.02 kg at best, with every other requirement met, and the limit is 150." in shown


def test_a_list_claims_no_more_than_its_least_searched_pair(monkeypatch):
    monkeypatch.setattr(enumeration, "_MOST_WITH_REFILLS", 0)
    result = orbitspares.solve(life_cycle("globalstar", FEW_POOLS | TWO_OFFERS))
    assert result.proof["rules"]["indirect"] == [space.NO_REFILLS]
    assert [notice.place for notice in result.warnings if notice.code == "parking_may_pay"] == [
        "",
        "With Dear and auxiliary",
    ]


def test_an_infeasible_search_that_gave_up_on_refills_says_so(cli, monkeypatch):
    monkeypatch.setattr(enumeration, "_MOST_WITH_REFILLS", 0)
    changes = {"problem.strategy": "indirect", "search.plane_spares": 0, "search.n_parking": 2}
    assert outcome(life_cycle("globalstar", FEW_POOLS | changes)).design is None
    shown = cli("solve", *parked_arguments(changes), status=3)
    assert ("no plan without refills in the ranges meets" in shown, "others could be feasible" in shown) == (True, True)
