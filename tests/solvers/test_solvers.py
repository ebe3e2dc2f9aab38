"""Every solver gives one answer, and each of their known traps is caught."""

import functools
import math
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from support import DATA, OPTIMUM, TINY, need, outcome, seeds

from orbitspares import InputError, NotOptimal, Solver, build, load, solve
from orbitspares.formulation.models import fleet_model, replenishment_model
from orbitspares.instances.steady import STEADY
from orbitspares.solvers import calling, proving
from orbitspares.solvers.catalogue import CATALOGUE, Description
from orbitspares.solvers.dynamic_programme import best_choice
from orbitspares.solvers.scan import Scan
from orbitspares.solvers.settings import Claim

FREE = ("highs", "glpk", "cbc", "scip")


@functools.cache
def survey():
    return {each["solver"]: each for each in calling.survey()}


@pytest.fixture(params=CATALOGUE)
def name(request):
    if request.param not in FREE and not survey()[request.param]["works"]:
        pytest.skip(f"{request.param} is not installed")
    need(survey()[request.param]["works"], request.param)
    return request.param


@pytest.mark.parametrize(
    ("case", "changes"),
    [
        ("case2", {}),
        pytest.param("case3", {}, marks=pytest.mark.thorough),
        pytest.param(
            "case3", {"costs.holding_musd_per_year": 1}, marks=pytest.mark.thorough
        ),  # the cap binds, so many rows tie
        pytest.param(
            "case2",
            {"costs.holding_musd_per_year": 0, "costs.fuel_musd_per_kg": 0, "problem.strategy": "indirect"},
            marks=pytest.mark.thorough,
        ),  # ties
    ],
)
def test_every_solver_gives_the_same_design(name, case, changes):
    instance = load(case, changes)
    ours, theirs = solve(instance), solve(instance, Solver(name, time_limit=100))
    assert (theirs.design, theirs.metrics, theirs.proof["solver"]) == (ours.design, ours.metrics, name)
    assert theirs.proof["bound"] == pytest.approx(ours.proof["objective"], rel=1e-7)


def test_case_1_fits_each_licence(name):
    if not (limit := survey()[name]["variable_limit"]):
        assert solve("case2", name).proof["has_cutoff"] is False
        return
    result = solve("case1", name)
    assert result.design == OPTIMUM
    assert result.proof["has_cutoff"]
    assert result.proof["rows_in_model"] < limit


def test_a_licence_limit_shrinks_the_model_or_is_said_plainly(monkeypatch):
    monkeypatch.setattr("orbitspares.planning.solving._licence_limit", lambda solver: 100)
    assert solve("case2").proof["rows_in_model"] == 60
    assert solve("case3").c_auxiliary_musd == pytest.approx(4.213170)
    with pytest.raises(InputError, match="licence takes 100 variables"):
        solve("case2", reduce=False)


def test_an_infeasible_model_is_no_crash(name):
    problem = build(load("case2", TINY))
    problem.model.plane_fill_rate.set_value(problem.selected("fill_rate_plane") >= 0.99999)
    assert problem.solve(name).status == "infeasible"


def test_a_near_miss_inside_the_solvers_tolerance_is_not_taken(name):
    problem = build("case2")
    table = problem.table
    required = table.fill_rate_plane[0] + 1e-9
    problem.model.plane_fill_rate.set_value(problem.selected("fill_rate_plane") >= required)
    result = problem.result(problem.solve(name))
    assert result.metrics["tessac_musd"] == table.tessac_musd[table.fill_rate_plane >= required].min()


def test_a_time_limit_gives_the_best_design_and_a_bound(cli):
    found = cli("solve", "case2", "--time-limit", 0, "--json", status=4)
    assert found["status"] == "unproven"
    assert found["proof"]["bound"] <= found["metrics"]["tessac_musd"] == pytest.approx(963.117, abs=1e-3)


def lying(monkeypatch, picks, bound):
    def call(model, solver):
        for row, pick in model.pick.items():
            pick.set_value(picks.get(row, 0), skip_validation=True)
        return Claim("optimal", has_point=True, bound=bound)

    problem = build("case2")
    monkeypatch.setattr(proving, "call", call)
    with pytest.raises(NotOptimal) as failure:
        problem.result(problem.solve())
    assert failure.value.result.metrics["tessac_musd"] == pytest.approx(963.117, abs=1e-3)
    assert failure.value.result.proof["bound"] <= 963.1172
    return failure.value.result.warnings[0]


@pytest.mark.parametrize(
    ("picks", "bound", "words"),
    [
        ({}, 963.1171938, "not one feasible row"),
        ({0: 0.5, 1: 0.5}, 963.1171938, "not one feasible row"),
        ({0: 1, 1: 1}, 963.1171938, "not one feasible row"),
        ({0: 1}, 963.05, "did not close the gap"),
        ({0: 1}, None, "did not close the gap"),
        ({9: 1}, 2000, "found a better row"),
    ],
)
def test_a_solver_that_says_optimal_is_not_believed(monkeypatch, picks, bound, words):
    assert words in lying(monkeypatch, picks, bound)


def test_glpk_has_no_bound_at_a_gap():
    need(survey()["glpk"]["works"], "glpk")
    assert outcome("case2", Solver("glpk", options={"mipgap": 0.5})).status == "unproven"


@pytest.mark.parametrize("value", [math.nan, math.inf, 1e15])
def test_no_solver_gets_a_coefficient_that_would_fool_it(value):
    table = build("case2").table
    table.loc[3, "tessac_musd"] = value
    with pytest.raises(InputError, match="tessac_musd"):
        replenishment_model(STEADY, [], table, frozenset(), cut=False)


def test_a_misspelt_option_is_refused(name):
    with pytest.raises(InputError, match="solver-option"):
        solve("case2", Solver(name, options={"no_such_option": 1}))


def test_highs_can_change_its_threads_within_a_process():
    assert {solve("case2", Solver(options={"threads": count})).status for count in (1, 2, 1)} == {"optimal"}


def test_any_other_pyomo_name_works():
    assert solve("case2", "appsi_highs").proof["solver"] == "appsi_highs"


def test_a_missing_solver_is_found_before_the_search(monkeypatch, cli):
    monkeypatch.setitem(CATALOGUE, "cbc", replace(CATALOGUE["cbc"], factory="no_such_program"))
    monkeypatch.setitem(CATALOGUE, "scip", Description("baron", "buy it"))
    monkeypatch.setattr("orbitspares.planning.solving.tabulate", None)
    assert "not installed, or has no licence. Install it: buy it" in cli("solve", "wide", "--solver", "scip", status=2)
    assert "Did you mean highs" in cli("solve", "wide", "--solver", "hihgs", status=2)
    works = {each["solver"]: each["works"] for each in cli("solvers", "--json")}
    assert (works["highs"], works["cbc"], works["scip"]) == (True, False, False)


THREE_SHELLS = load(DATA / "shells/fleet.toml")


@pytest.mark.thorough
def test_every_solver_proves_a_fleet(name):
    assert solve(THREE_SHELLS, name).metrics["tessac_musd"] == pytest.approx(1685.878, abs=1e-3)


def test_an_option_that_cuts_a_fleets_optimum_off_is_caught():
    need(survey()["cbc"]["works"], "cbc")
    result = outcome(THREE_SHELLS, Solver("cbc", options={"increment": 5}))
    assert (result.status, result.metrics["tessac_musd"]) == ("unproven", pytest.approx(1685.878, abs=1e-3))


@pytest.mark.thorough
def test_a_feasible_fleet_is_never_called_infeasible(monkeypatch):
    problem = build(THREE_SHELLS)
    monkeypatch.setattr(proving, "call", lambda model, solver: Claim("infeasible", has_point=False, bound=None))
    solution = proving.prove(problem._mip.formulation, Solver(time_limit=0.002))
    assert (solution.status, solution.objective) == ("unproven", pytest.approx(1685.878, abs=1e-3))


@pytest.mark.thorough
def test_a_fleet_too_large_to_check_is_optimal_only_without_options(monkeypatch):
    monkeypatch.setattr("orbitspares.solvers.dynamic_programme._MAX_PAIRS", 0)
    assert outcome(THREE_SHELLS).status == "optimal"
    assert "without options" in outcome(THREE_SHELLS, Solver(options={"threads": 1})).warnings[0]


@pytest.mark.parametrize("seed", seeds(range(20), quick=6))
def test_the_fleet_check_against_every_combination(seed):
    draw = np.random.default_rng(seed)
    columns = ["tessac_musd", "spares_in_orbit", "launch_musd"]
    tables = [pd.DataFrame(draw.random((7, 3)).round(1 + seed % 3), columns=columns) for _ in range(4)]
    ceilings = draw.uniform(0.6, 2, 2)
    fleet = load({"fleet": {"shells": ["case2"] * 4}, "limits": dict(zip(columns[1:], ceilings, strict=True))})
    scan = Scan(fleet_model(fleet, [(table, frozenset((name, "<=") for name in columns)) for table in tables], None))
    expected = min(map(scan.score, filter(scan.holds, product(range(7), repeat=4))), default=None)
    found = best_choice(scan, None)
    assert (found and scan.score(found)) == (expected and pytest.approx(expected))


@pytest.mark.thorough
@pytest.mark.parametrize(
    "other", ["appsi_cbc", "scip_persistent", "gurobi_persistent", "cplex_persistent", "xpress_persistent"]
)
def test_the_other_interfaces_of_a_solver(other):
    (family,) = set(other.split("_")) & set(CATALOGUE)
    if not survey()[family]["works"]:
        pytest.skip(f"{family} is not installed")
    assert solve("case2", other).metrics["tessac_musd"] == pytest.approx(963.117, abs=1e-3)
    assert solve("case3", other).c_auxiliary_musd == pytest.approx(4.213170)
