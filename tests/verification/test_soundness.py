"""What "verified" and "infeasible" rest on, where misses are rare and where satellites have lives."""

import itertools

import numpy as np
import pytest
from scipy import stats
from support import DATA, seeds

from orbitspares import Workers, load, recommend, simulate, solve, verify
from orbitspares.instances.steady import variables
from orbitspares.precompute.horizon import stated_requirements
from orbitspares.precompute.orbits import route
from orbitspares.precompute.simulation.simulator import Question
from orbitspares.precompute.steady.racing.bounds import k_r_span, open_reorder_points
from orbitspares.precompute.steady.racing.families import Family, RaceProblem
from orbitspares.verification.confirmation import confirm

SHELLS = DATA / "shells"
CONSTANT = load(
    "case1",
    {
        "problem.strategy": "direct",
        "constellation.planes": 72,
        "auxiliary": {"processing_weeks": 4, "mean_wait_weeks": 0},
    },
)


def passes(instance, design, tries, failures):
    questions = (Question(instance, stated_requirements(instance), "position", seed) for seed in range(tries))
    return sum(not confirm(question, design, 1, failures, Workers(1), "").misses for question in questions)


def requiring(instance, **service):
    return load(instance, {"service": {"plane_fill_rate": None, "parking_fill_rate": None} | service})


@pytest.mark.thorough
def test_a_design_with_twice_the_rare_misses_never_passes():
    assert 1 - stats.poisson(8 / 52 * 4).cdf(7) ** 72 > 2e-5
    assert passes(requiring(CONSTANT, system_fill_rate=0.99999), {"r2": 7, "q2": 1}, 20, 4e5) == 0


@pytest.mark.thorough
def test_a_design_that_only_just_misses_seldom_passes_and_one_with_room_does():
    miss = stats.poisson(8 / 52 * 4).sf(2)
    assert passes(requiring(CONSTANT, plane_fill_rate=1 - miss / 1.001), {"r2": 2, "q2": 1}, 40, 5e4) <= 3
    assert passes(requiring(CONSTANT, plane_fill_rate=1 - miss * 1.2), {"r2": 2, "q2": 1}, 10, 5e4) == 10


@pytest.mark.thorough
def test_a_limit_that_is_only_just_met_seldom_passes():
    instance = load(requiring(CONSTANT, plane_fill_rate=0.5), {"limits.auxiliary_launches_per_year": 72 * 8 - 0.01})
    assert passes(instance, {"r2": 2, "q2": 1}, 40, 5e4) <= 3


def test_an_unstable_design_is_not_confirmed_by_runs_that_flatter_it():
    instance = requiring(load("case1", {"problem.strategy": "indirect"}), plane_fill_rate=0.5)
    design = {"n_parking": 3, "h_parking_km": 450, "r1": 40, "q1": 1, "k_r": 39, "k_q": 40, "r2": None, "q2": None}
    question = Question(instance, stated_requirements(instance), "position", 0)
    assert confirm(question, design, 1, 1e5, Workers(1), "").misses == ["stability"]


@pytest.mark.parametrize("seed", seeds(range(6), quick=1))
def test_under_lives_no_bound_rules_out_a_design_that_holds(seed):
    """Each design is simulated, and then asked for no more than it gave."""
    law = [
        {},
        {"weibull_shape": 5, "weibull_scale_years": 3},
        {"spare_ageing": 1, "dead_on_arrival": 0.1},
    ][seed % 3]
    changes = {"satellite": law, "problem.strategy": "any", "primary.processing_weeks": 12 if seed < 3 else 150}
    auxiliary = {"launch_musd": 3, "capacity": 2, "processing_weeks": 9, "mean_wait_weeks": 0}
    shell = load(SHELLS / "false-infeasible.toml", changes | {"auxiliary": auxiliary})
    for r1, k_r, q2 in itertools.product([-1, 0, 2], [0, 2, 8], [None, 2]):
        design = {"n_parking": 2, "h_parking_km": 500, "r1": r1, "q1": 1, "k_r": k_r, "k_q": 4}
        design |= {"r2": r1 - 1, "q2": q2, "alpha_w": 1} if q2 else {}
        seen = simulate(shell, design, runs=10, years=300, workers=Workers(1))["simulated"]
        service = {name: seen[name]["low"] for name in ("slot_availability", "plane_availability") if seen[name]["low"]}
        service |= {"plane_fill_rate": seen["fill_rate_plane"]["low"] or None}
        limits = {name: seen[name]["high"] for name in ("primary_launches_per_year", "spares_in_orbit", "launch_musd")}
        asked = load(shell, {"service": service, "limits": limits})
        problem = RaceProblem.of(Question(asked, stated_requirements(asked), "position", 0))
        family = Family.of(design)
        policy = {name: np.array(getattr(family, name)) for name in ("n_parking", "q1", "q2", "k_q")}
        least, greatest = k_r_span(problem, policy, route(asked, 500), seen["tessac_musd"]["high"])
        assert least <= k_r <= greatest, design
        assert r1 in open_reorder_points(problem, family), design


@pytest.mark.thorough
def test_under_lives_it_finds_the_best_of_every_design():
    instance = load(
        SHELLS / "false-infeasible.toml",
        {"satellite.spare_ageing": 0.5, "search": {"q1": 1, "r1": [-1, 0, 1], "k_r": [0, 1, 2, 4]}},
    )
    names, holding = variables("indirect"), []
    for values in itertools.product(*(getattr(instance.search, name).values for name in names)):
        seen = simulate(instance, dict(zip(names, values, strict=True)), runs=10, years=1000)["simulated"]
        if seen["slot_availability"]["mean"] >= 0.97:
            holding.append(seen["tessac_musd"]["mean"])
    assert recommend(instance, effort=2e7).metrics["tessac_musd"] == pytest.approx(min(holding), rel=0.01)


@pytest.mark.thorough
def test_an_empty_slot_cannot_fail_so_fewer_launches_will_do():
    result = recommend(load(SHELLS / "false-infeasible.toml", {"limits.primary_launches_per_year": 1.37}), effort=3e7)
    assert (result.status, result.simulated["primary_launches_per_year"]["high"] <= 1.37) == ("verified", True)


@pytest.mark.thorough
def test_wear_out_is_more_regular_than_the_equations_take_it():
    assert recommend(SHELLS / "wear-out.toml").design["r1"] == 15
    assert recommend(load(SHELLS / "wear-out.toml", {"search.r1": 17}), effort=3e7).status == "verified"


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["ageing-navigation", "ageing-star", "rideshare"])
def test_reliable_satellites_get_a_design_without_parking(name):
    result = recommend(SHELLS / f"{name}.toml", effort=3e7)
    assert (result.status, result.strategy, result.metrics["stock_plane"] < 3) == ("verified", "direct", True)


@pytest.mark.parametrize(
    ("changes", "status", "cause"),
    [
        ({"search.r1": -2}, "not verified", "Widen search.r1"),
        pytest.param(
            {"limits.primary_launches_per_year": 0.5},
            "infeasible",
            "within limits.primary_launches_per_year",
            marks=pytest.mark.thorough,
        ),
    ],
)
def test_with_nothing_verified_it_gives_the_closest_design_and_the_cause(changes, status, cause):
    instance = load(SHELLS / "false-infeasible.toml", changes)
    result = recommend(instance, effort=1e7)
    assert (result.status, result.design, cause in result.warnings[1]) == (status, None, True)
    closest = result.as_dict()["closest"]
    seen = simulate(instance, closest["design"], years=300)["simulated"]["slot_availability"]["mean"]
    assert closest["metrics"]["slot_availability"] == pytest.approx(seen, abs=0.01)
    assert "The closest design, which is not verified" in repr(result)


@pytest.mark.parametrize("effort", [0, 1000, 300_000, pytest.param(3_000_000, marks=pytest.mark.thorough)])
def test_the_effort_bounds_all_that_verify_simulates(effort):
    result = verify(
        solve(load("oneweb", {"search": {"h_parking_km": 450, "n_parking": 6}})), rule="one-at-a-time", effort=effort
    )
    assert result.verification["failures_simulated"] <= effort
    is_verified, shown = result.verification["status"] == "verified", repr(result)
    assert ("Verified:" in shown, "Not verified:" in shown) == (is_verified, not is_verified)
    if effort <= 1000:  # less than ten runs take to warm up
        assert (is_verified, "too little to simulate the optimum" in result.verification["reason"]) == (False, True)
    else:
        assert result.verification["failures_simulated"] > 0


@pytest.mark.thorough
def test_the_cost_of_caution_is_that_of_the_recommended_design():
    estimate = {"observed_failures": 3, "observed_satellite_years": 20}
    search = {"n_parking": 4, "h_parking_km": 450, "q1": 1, "k_q": 40, "r1": range(3, 12), "k_r": range(10, 200, 10)}
    instance = load(
        "case1", {"satellite": estimate, "problem": {"strategy": "indirect", "model": "extended"}, "search": search}
    )
    instance = load(instance, {"service.parking_fill_rate": None})
    result, mean = recommend(instance, effort=2e7), load(instance, {"satellite": {"failures_per_year": 3.5 / 20}})
    own = simulate(mean, result.design, years=100)["simulated"]["tessac_musd"]["mean"]
    assert result.caution_musd == pytest.approx(own - recommend(mean, effort=1e7).metrics["tessac_musd"], abs=6)
