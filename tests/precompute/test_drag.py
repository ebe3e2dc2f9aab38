"""Drag on parked spares: against the published table, a literal sum, brute force and the simulator."""

import numpy as np
import pytest
from support import OPTIMUM, every_feasible, life_cycle, random_changes, seeds

from orbitspares import evaluate, load, simulate, solve, sweep
from orbitspares.precompute.orbits import route

# m/s a year at m / (C_d A) = 100 kg/m², from NRLMSISE-00, at low, medium and high solar activity.
PUBLISHED = {
    300: (62, 232, 567),
    400: (5.0, 35, 121),
    500: (0.59, 6.9, 32),
    600: (0.12, 1.6, 9.5),
    700: (0.04, 0.42, 3.1),
}
AT_100 = {"satellite": {"drag_area_m2": 0.75, "drag_coefficient": 2}}
LOW = OPTIMUM | {"h_parking_km": 400}


@pytest.mark.parametrize(("at", "activity"), list(enumerate(["low", "medium", "high"])))
def test_it_follows_the_table_and_is_smooth_between(at, activity):
    instance = load("case1", AT_100 | {"problem.solar_activity": activity})
    for altitude, expected in PUBLISHED.items():
        assert route(instance, altitude).station_keeping_m_s == pytest.approx(expected[at], rel=0.06)
    slopes = np.diff(np.log([route(instance, altitude).station_keeping_m_s for altitude in range(250, 1190, 2)]))
    assert (slopes.max() < 0, np.abs(np.diff(slopes) / slopes[1:]).max() < 0.15) == (True, True)


def test_the_wait_goes_into_the_cost_and_the_propellant():
    plain, dragged = (evaluate(load("case1", changes), LOW)["metrics"] for changes in ({}, AT_100))
    sent = 320 * 4 / (4 + 2 * plain["p2"])
    waiting = 6 * 4 * plain["stock_parking_batches"] + plain["spares_in_transit"] - sent * plain["transfer_weeks"] / 52
    burnt = 150 * dragged["station_keeping_m_s"] / 11_770 * waiting
    assert dragged["tessac_musd"] - plain["tessac_musd"] == pytest.approx(0.01 * burnt)
    assert dragged["propellant_kg"] - plain["propellant_kg"] == pytest.approx(burnt / sent)
    assert plain["station_keeping_m_s"] == 0


def test_the_simulator_agrees_with_the_equations():
    found = simulate(load("case1", {"satellite.drag_area_m2": 20}), LOW, runs=20)
    assert found["metrics"]["propellant_kg"] > 3 * evaluate("case1", LOW)["metrics"]["propellant_kg"]
    for name in ("propellant_kg", "maneuvering_musd"):
        assert found["simulated"][name]["mean"] == pytest.approx(found["metrics"][name], rel=0.03)


def test_a_pool_that_is_never_used_pays_for_the_whole_life():
    changes = {
        "satellite": {"failures_per_year": 1e-6, "dead_on_arrival": 0, "drag_area_m2": 2},
        "lifecycle.discount_rate": 0,
    }
    plan = "plane_spares=3,n_parking=2,h_parking_km=400,parked_spares=5,r1=0"
    found = simulate(instance := life_cycle("oneweb", changes), plan, runs=10)["metrics"]
    each = 150 * found["station_keeping_m_s"] * 7 / (1244 * 9.80665)
    assert found["propellant_kg"] == pytest.approx(route(instance, 400).propellant_kg + each)
    assert found["maneuvering_musd"] == pytest.approx(0.01 * 10 * each)


@pytest.mark.parametrize("seed", seeds(range(8), quick=0))
def test_the_bounds_drop_no_design_that_brute_force_keeps(seed, make_large):
    changes = {"satellite.drag_area_m2": 30, "costs.fuel_musd_per_kg": 0.2, "search.h_parking_km": [350, 420, 500]}
    instance = load("case1", random_changes(seed, "dual") | changes)
    rows = every_feasible(instance)
    make_large()
    if len(rows["tessac_musd"]):
        limit = float(np.median(rows["propellant_kg"]))
        assert solve(instance).metrics["tessac_musd"] == pytest.approx(rows["tessac_musd"].min())
        least = rows["tessac_musd"][rows["propellant_kg"] <= limit].min()
        assert solve(load(instance, {"limits.propellant_kg": limit})).metrics["tessac_musd"] == pytest.approx(least)
    else:
        pytest.skip("this instance has no feasible design")


def test_a_sweep_of_the_fuel_price_counts_drag_once():
    instance = load("case2", {"satellite.drag_area_m2": 20, "search.h_parking_km": 400})
    swept = sweep(instance, {"costs.fuel_musd_per_kg": [0.01, 0.5]}).iloc[1]
    direct = solve(load(instance, {"costs.fuel_musd_per_kg": 0.5})).metrics
    assert (swept.tessac_musd, swept.propellant_kg) == pytest.approx((direct["tessac_musd"], direct["propellant_kg"]))


@pytest.mark.thorough
def test_drag_moves_the_parking_orbits_up_and_its_lack_is_warned_of():
    changes = {"problem": {"model": "extended", "strategy": "indirect"}, "search.h_parking_km": [300, 350, 400, 450]}
    free = solve(load("starlink", changes))
    assert free.design["h_parking_km"] == 300
    assert "m/s there" in next(notice for notice in free.warnings if notice.code == "drag")
    assert "h_parking_km lower" not in [notice.subject for notice in free.warnings]
    held = solve(load("starlink", changes | {"satellite.drag_area_m2": 30, "limits.propellant_kg": 8}))
    assert (held.design["h_parking_km"] > 300, "drag" in [notice.code for notice in held.warnings]) == (True, False)
