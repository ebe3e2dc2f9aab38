"""Whole solves against known optima and against brute force."""

import numpy as np
import pytest
from support import OPTIMUM, best_price, every_feasible, outcome, random_changes, seeds

from orbitspares import InputError, NotOptimal, Solver, build, load, solve, table
from orbitspares.instances.steady import variables

HOLDING = "costs.holding_musd_per_year"
INDIRECT = {"problem.strategy": "indirect"}
PAPERS_REFERENCE = {
    "valuation.budget_musd": 931,
    "valuation.same_parking": False,
    "search.n_parking": 8,
    "search.h_parking_km": 650,
}


@pytest.mark.thorough
def test_case_1():
    result = solve("case1")
    assert result.design == OPTIMUM
    assert result.metrics["tessac_musd"] == pytest.approx(935.619258, abs=1e-6) == result.proof["bound"]
    proof = result.proof
    assert (proof["designs"], proof["feasible"], proof["evaluated"] + proof["ruled_out"]) == (
        7_530_000,
        734_174,
        7_530_000,
    )
    assert 1000 < proof["rows_in_model"] < 10_000
    (warning,) = result.warnings
    assert "not worth using. The indirect strategy is 8.194 cheaper, at 927.426" in warning


@pytest.mark.parametrize(
    ("name", "changes", "design", "value"),
    [
        ("case2", {}, (9, 650, 3, -2, 4, 2, 7, 10), "963.117"),
        ("case2", {HOLDING: 0.9}, (9, 650, 3, -1, 3, 2, 9, 13), "1161.775"),
        ("case2", {HOLDING: 1}, (9, 650, 3, -1, 3, 2, 9, 13), "1208.710"),
        pytest.param("case1", INDIRECT, (6, 750, 4, None, 4, None, 10, 10), "927.425630", marks=pytest.mark.thorough),
        pytest.param(
            "case1",
            INDIRECT | {HOLDING: 1},
            (6, 750, 4, None, 4, None, 10, 10),
            "1149.569572",
            marks=pytest.mark.thorough,
        ),
        ("case3", {}, (6, 750, 3, 2, 2, 2, 10, 20), "4.213170"),
        pytest.param(
            "case3",
            {HOLDING: 1, "valuation.max_price_musd": None},
            (6, 750, 3, 1, 3, 2, 10, 13),
            "5.191024",
            marks=pytest.mark.thorough,
        ),
        ("case3", PAPERS_REFERENCE, (8, 650, 3, 2, 2, 2, 7, 20), "4.001198"),
    ],
)
def test_known_optima(name, changes, design, value):
    result = solve(load(name, changes))
    assert tuple(result.design.values())[:8] == design
    assert f"{result.proof['objective']:.{len(value.partition('.')[2])}f}" == value


def test_a_binding_cap_is_reported_with_the_cheapest_design():
    result = solve(load("case3", {HOLDING: 1}))
    assert (result.c_auxiliary_musd, round(result.metrics["tessac_musd"], 3)) == (5, 1142.456)
    assert tuple(result.design.values())[:8] == (6, 750, 3, 1, 3, 2, 10, 13)
    assert any("cap" in warning for warning in result.warnings)


def with_a_limit(instance, seed):
    """Add a limit that the optimum breaks."""
    rows = every_feasible(instance)
    metric = ["spares_in_orbit", "launch_musd", "stock_plane", "fill_rate_plane", "holding_musd", "p2"][seed % 6]
    lower = rows[metric][(rows[metric] < rows[metric].iloc[0] - 1e-6) & (rows[metric] > 1e-6)] if len(rows) else []
    return load(instance, {f"limits.{metric}": lower.median() * (1 + 1e-7)}) if len(lower) else instance


@pytest.mark.parametrize("seed", seeds(range(24), quick=1))
def test_replenishment_against_brute_force(seed, make_large):
    instance = load("case1", random_changes(seed))
    instance = with_a_limit(instance, seed // 2) if seed % 2 else instance
    rows, names = every_feasible(instance), list(variables(instance.strategy))
    assert sorted(table(instance)[names].itertuples(index=False)) == sorted(rows[names].itertuples(index=False))
    results = [outcome(instance), outcome(instance, reduce=False)]
    if rows.empty:
        assert [result.status for result in results] == ["infeasible"] * 2
        return
    assert results[0].proof["feasible"] == results[1].proof["rows_in_model"] == len(rows)
    assert results[0].design == results[1].design
    make_large()
    bounded = build(instance, max_rows=3)
    for result in (*results, bounded.result(bounded.solve())):
        assert result.status == "optimal"
        assert result.metrics["tessac_musd"] == pytest.approx(rows.tessac_musd[0], rel=1e-11)


@pytest.mark.parametrize("seed", seeds(range(100, 112), quick=1))
def test_valuation_against_brute_force(seed, make_large):
    operator = load("case1", random_changes(seed, "dual") | {"auxiliary.launch_musd": 4})
    cheapest = every_feasible(operator).head(1)
    terms = {
        "problem.kind": "valuation",
        "valuation.budget_musd": max([1, *cheapest.tessac_musd]) * [0.9, 1.01, 1.2][seed % 3],
        "valuation.min_auxiliary_per_primary": [0.05, 1][seed % 2],
        "valuation.max_price_musd": [3, 1000][seed // 2 % 2],
        "limits.launch_musd": max([1, *cheapest.launch_musd]) if seed % 5 == 0 else None,
    }
    instance = load(operator, terms)
    expected, results = best_price(instance), [outcome(instance), outcome(instance, reduce=False)]
    if expected is None:
        assert [result.status for result in results] == ["infeasible"] * 2
        return
    make_large()
    bounded = build(instance, max_rows=3)
    for result in (*results, bounded.result(bounded.solve())):
        assert (result.c_auxiliary_musd, result.metrics["tessac_musd"]) == pytest.approx(expected, rel=1e-9)
        assert result.metrics["tessac_musd"] <= instance.valuation.budget_musd


@pytest.mark.parametrize(
    ("name", "changes", "key"),
    [
        ("case2", {"limits.spares_in_orbit": 100}, "limits.spares_in_orbit"),
        pytest.param(
            "case2",
            {"service.plane_fill_rate": 0.999, "search.r1": [1, 2]},
            "service.plane_fill_rate",
            marks=pytest.mark.thorough,
        ),
        ("case2", {"search.k_r": 1}, "service.parking_fill_rate"),
        pytest.param("case2", {"service.plane_fill_rate": 1}, "service.plane_fill_rate", marks=pytest.mark.thorough),
        pytest.param("case3", {"valuation.budget_musd": 100}, "valuation.budget_musd", marks=pytest.mark.thorough),
        pytest.param(
            "case3",
            {"valuation.min_auxiliary_per_primary": 500},
            "valuation.min_auxiliary_per_primary",
            marks=pytest.mark.thorough,
        ),
    ],
)
def test_an_infeasible_instance_says_what_to_relax_and_that_works(name, changes, key):
    with pytest.raises(NotOptimal, match="cannot be met") as failure:
        solve(load(name, changes))
    (advice,) = (item for item in failure.value.result.unmet if item["key"] == key)
    relaxed = advice["message"].split(f"Relax {key} to ")[1].split(". ")[0].rstrip(".")
    assert solve(load(name, changes | {key: relaxed})).status == "optimal"
    tighter = advice["closest"] + (advice["required"] - advice["closest"]) / 10
    assert outcome(load(name, changes | {key: tighter})).status == "infeasible"


def test_two_impossible_requirements_are_both_named():
    result = outcome(load("case2", {"search.k_r": 1, "search.r1": 1, "search.q1": 2}))
    assert {item["requirement"] for item in result.unmet} == {"plane_fill_rate", "parking_fill_rate"}


def test_an_infeasible_reference_is_explained():
    result = outcome(load("case3", {"search.k_r": 1, "search.n_parking": 2, "search.h_parking_km": 500}))
    assert result.status == "infeasible"
    assert "valuation.budget_musd" in result.warnings[0]
    assert result.unmet


@pytest.mark.thorough
def test_a_continuous_window_beats_every_grid():
    def price(window):
        return solve(load("case3", {"search.alpha_w": window}))

    refined = price({"min": 0, "max": 2})
    assert price({"min": 0, "max": 2, "step": 0.05}).c_auxiliary_musd == pytest.approx(4.43, abs=0.005)
    assert refined.c_auxiliary_musd >= price({"min": 0, "max": 2, "step": 0.002}).c_auxiliary_musd
    assert refined.proof["refined_rows"] > 0
    assert refined.metrics["fill_rate_plane"] >= 0.98
    assert refined.design["alpha_w"] in set(table(refined.instance).alpha_w)


def test_a_search_that_runs_out_of_time_gives_a_valid_bound(make_large):
    instance = load("case1", {"search.n_parking": [4, 6, 9], "search.h_parking_km": [600, 750]})
    make_large()
    result = outcome(instance, Solver(time_limit=0))
    assert result.status == "unproven"
    assert "designs left" in result.warnings[0]
    assert np.isfinite(result.proof["bound"])
    assert result.proof["bound"] <= 935.6193 <= result.metrics["tessac_musd"] + 1e-4


def test_no_reduce_refuses_a_large_space():
    with pytest.raises(InputError, match="at most 20,000,000"):
        solve("wide", reduce=False)
