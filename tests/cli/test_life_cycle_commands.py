"""The commands on a life cycle."""

import pyomo.environ as pyo
import pytest
from support import life_cycle

import orbitspares

DECISION = (
    "Build 631 satellites. Launch 612 on 17 launches, with 2 spares in each plane, and store 19. When a plane has no "
    "spare left or on its way, launch one; order none after year 6."
)
SMALL = ("--set=search.plane_spares=[2,6]", "--set=search.ground_spares=[0,19]", "--set=search.last_order_year=[0,5,6]")


def test_solve_leads_with_the_decision_and_says_what_it_covers(cli, tmp_path):
    lines = cli("solve", "oneweb-lifecycle", *SMALL, "--report", "r.html").splitlines()
    assert (lines[1], "no plan without parking orbits" in lines[2]) == (DECISION, True)
    page = (tmp_path / "r.html").read_text()
    assert (DECISION in page, page.count("<svg"), "TESSAC" in page) == (True, 3, False)


def test_the_json_has_every_year_and_null_for_what_a_plan_does_not_use(cli):
    found = cli("solve", "oneweb-lifecycle", *SMALL, "--json")
    assert [year["year"] for year in found["years"]] == list(range(1, 8))
    assert found["metrics"]["plane_availability"] == min(year["plane_availability"] for year in found["years"])
    assert [name for name, value in found["design"].items() if value is None] == [
        *("n_parking", "h_parking_km", "parked_spares", "r1", "k_r", "k_q", "ground_reorder", "last_build_year")
    ]


@pytest.mark.thorough
def test_parking_is_chosen_only_where_orbits_drift_fast():
    for name, expected in (("kuiper", True), ("globalstar", True), ("oneweb", False), ("galileo", False)):
        assert bool(orbitspares.solve(life_cycle(name)).design["n_parking"]) == expected, name


def test_the_lp_file_has_a_constraint_for_each_year(cli, tmp_path):
    cli("export", "oneweb-lifecycle", *SMALL, "--set", "limits.auxiliary_launches=12", "-o", "m.lp")
    text = (tmp_path / "m.lp").read_text()
    for name in ("present_value", "plane_availability_year_1", "plane_availability_year_7", "limit_auxiliary_launches"):
        assert f"\n{name}:" in text
    assert "pick_s2_g19_t6_r2_0_q2_1" in text


@pytest.mark.thorough
def test_a_users_constraint_gives_what_the_same_limit_does():
    problem = orbitspares.build("oneweb-lifecycle", columns={"auxiliary_launches": "<="})
    problem.model.few = pyo.Constraint(expr=problem.selected("auxiliary_launches") <= 3)
    limited = orbitspares.solve(orbitspares.load("oneweb-lifecycle", {"limits.auxiliary_launches": 3}))
    assert problem.result(problem.solve()).design == limited.design
    assert limited.design["plane_spares"] > 2


@pytest.mark.parametrize("name", ["t.csv", pytest.param("t.parquet", marks=pytest.mark.thorough)])
@pytest.mark.parametrize("kind", ["replenishment", pytest.param("valuation", marks=pytest.mark.thorough)])
def test_a_saved_table_gives_the_same_answer(cli, name, kind):
    given = ("oneweb-lifecycle", *SMALL, "--set", f"problem.kind={kind}")
    cli("table", *given, "-o", name)
    assert cli("solve", *given, "--table", name, "--json")["design"] == cli("solve", *given, "--json")["design"]


@pytest.mark.thorough
def test_a_sweep_finds_the_price_at_which_the_plan_changes(cli):
    points = cli("sweep", "oneweb-lifecycle", *SMALL, "--vary", "auxiliary.launch_musd=7,30", "--json")
    switch = points[0]["switches"][0]
    there = orbitspares.load("oneweb-lifecycle", {"auxiliary.launch_musd": switch["value"]})
    below, above = (orbitspares.evaluate(there, switch[side])["metrics"]["spares_musd"] for side in ("below", "above"))
    assert below == pytest.approx(above)
    assert "M$" in cli("sweep", "oneweb-lifecycle", *SMALL, "--vary", "ground.rebuild_musd=1,9", "--plot", "s.svg")


def test_simulate_flies_a_plan_that_the_equations_do_not_cover(cli):
    plan = ("--design", "plane_spares=1,n_parking=2,h_parking_km=450,parked_spares=9,r1=0,k_r=6,k_q=99", "--runs", 50)
    found = cli("simulate", "kuiper-lifecycle", *plan, "--json")
    assert (found["runs"], found["strategy"], found["violations"]) == (50, "indirect", ["primary_capacity"])
    assert "Model" not in cli("simulate", "kuiper-lifecycle", *plan)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("prices",), "is a life cycle, and prices does not work on one"),
        (("simulate", "--years", 30), "a life cycle runs for its own 7"),
        (("forecast", "--years", 15), "a life cycle runs for its own 7"),
        (("simulate", "--rule", "one-at-a-time"), "--rule does not work on one"),
    ],
)
def test_what_cannot_take_a_life_cycle_says_so(cli, arguments, message):
    assert message in cli(arguments[0], "oneweb-lifecycle", *arguments[1:], status=2)


def test_a_fleet_takes_no_life_cycle(cli, tmp_path):
    (tmp_path / "f.toml").write_text('format = 1\n[fleet]\nshells = ["case1", "oneweb-lifecycle"]\n')
    assert "oneweb-lifecycle: is a life cycle, and a fleet does not" in cli("solve", "f.toml", status=2)


@pytest.mark.thorough
def test_new_starts_from_any_bundled_instance(cli):
    cli("new", "mine.toml", "--like", "galileo-lifecycle")
    assert cli("solve", "mine.toml", "--json")["design"]["ground_spares"] == 3
    assert "galileo-lifecycle" in cli("new", "other.toml", "--like", "galileo", status=2)


def test_it_warns_where_a_plan_keeps_the_rules_but_may_not_fly():
    def subjects(changes, design):
        found = orbitspares.forecast(orbitspares.load("galileo-lifecycle", changes), design, runs=10)
        return [(notice.code, notice.subject) for notice in found.attrs["warnings"]]

    assert ("shared_launches", "") in subjects({"primary.capacity": 4}, "plane_spares=1")
    assert ("shared_launches", "") not in subjects({"primary.capacity": 4}, "plane_spares=4")
    low = {"constellation.altitude_km": 800, "satellite.isp_s": 2000, "primary.capacity": 4, "limits.propellant_kg": 30}
    found = subjects(low, "plane_spares=1,n_parking=1,h_parking_km=400,parked_spares=5,r1=0")
    assert (("violation", "limit_propellant_kg") in found, ("shared_launches", "") in found) == (True, False)


def test_a_service_of_one_is_told_that_no_plan_has_it(cli):
    changes = ("--set=service.plane_availability=1", "--set=search.plane_spares=[2,9]", "--set=search.r2=1")
    assert "so no design reaches 1" in cli("solve", "galileo-lifecycle", *changes, status=3)


@pytest.mark.thorough
def test_other_failure_rates_show_the_service_that_was_asked_for(cli):
    observed = ("failures_per_year=", "observed_failures=6", "observed_satellite_years=2347")
    shown = cli("solve", "oneweb-lifecycle", *(f"--set=satellite.{each}" for each in observed))
    heading = shown.partition("At other rates")[2].splitlines()[1]
    assert heading.split("M$")[1].strip() == "Time a plane is at full strength"
