"""In a plane of three, a failure does not see the time average, and a spare may wait longer than it lasts."""

import numpy as np
import pytest
from support import DATA

from orbitspares import InputError, evaluate, fit, frontier, load, recommend, simulate, solve
from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment
from orbitspares.precompute.steady.simulation.profile import profile

SHELL = load(DATA / "shells/small-planes.toml")
NO_SPARE = {"n_parking": 1, "h_parking_km": 400, "r1": -1, "q1": 1, "k_r": 0, "k_q": 3}


def test_a_profile_gives_the_availability_of_its_own_design():
    seen = simulate(SHELL, NO_SPARE, runs=50, years=2000)
    found = profile(SteadyExperiment.of(SHELL, seen["design"], "position"), np.array([-1]), 100_000, (1,))
    short = 1 - seen["simulated"]["plane_availability"]["mean"]
    assert 1 - found.mean["plane_availability"][0] == pytest.approx(short, rel=0.04)


@pytest.mark.thorough
def test_an_availability_alone_may_need_no_spare_in_a_plane():
    found = recommend(load(SHELL, {"search.n_parking": [1, 2], "search.h_parking_km": 400}), effort=1e7)
    assert found.design["r1"] == -1
    assert simulate(SHELL, found.design, years=2000)["simulated"]["plane_availability"]["mean"] >= 0.99


@pytest.mark.thorough
def test_spares_that_wear_out_are_the_first_warning():
    shell = load(SHELL, {"service.plane_fill_rate": 0.9, "search.n_parking": 1})
    found = solve(shell)
    assert "design life unused" in found.warnings[0]
    assert simulate(shell, found.design, years=1000)["simulated"]["fill_rate_plane"]["low"] > 0.875
    assert any("design life unused" in note for note in frontier(shell).attrs["warnings"])
    assert not any("design life unused" in note for note in solve(load(shell, {"satellite.spare_ageing": 0})).warnings)


def test_a_fill_rate_that_only_the_equations_need_is_named_as_such():
    assert "the file does not ask" in evaluate(SHELL, NO_SPARE | {"k_q": 1})["violation_details"]["parking_fill_rate"]


def test_a_design_may_be_a_result_or_its_printed_line():
    found = solve("case2")
    line = "As --design: " + ",".join(f"{name}={value}" for name, value in found.design.items())
    assert evaluate("case2", found)["design"] == evaluate("case2", line)["design"] == found.design


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda: solve("case2", {"costs.satellite_musd": 1}), "use load"),
        (lambda: fit({"launched": []}), "not a path"),
        (lambda: load("case2", {"search.r1": "-1:3"}), "min = 1"),
    ],
)
def test_a_slip_names_its_fix(slip, words):
    with pytest.raises(InputError, match=words):
        slip()


@pytest.mark.parametrize("strategy", ["direct", "indirect"])
def test_a_shortage_earns_no_holding_credit(strategy):
    service = {"plane_fill_rate": None, "parking_fill_rate": 0.99, "slot_availability": 0.95}
    problem, search = {"model": "extended", "strategy": strategy}, {"r1": [-1, 0, 1], "r2": [-4, -3, -2]}
    shell = load("case2", {"problem": problem, "service": service, "search": search})
    found = solve(shell)
    assert found.metrics["fill_rate_plane"] < 0.7
    seen = simulate(shell, found.design, runs=20)["simulated"]["stock_plane"]["mean"]
    assert found.metrics["stock_plane"] == pytest.approx(seen, abs=0.03)


@pytest.mark.thorough
def test_a_limit_on_holding_does_not_count_the_wear_of_spares():
    changes = {"costs.holding_musd_per_year": 0.01, "limits.holding_musd": 0.5, "search.n_parking": 2}
    assert recommend(load(SHELL, changes | {"search.h_parking_km": 400}), effort=1e7).status == "verified"
