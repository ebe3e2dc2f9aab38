"""The equations from today against closed forms, and what `solve` says of building ahead."""

from pathlib import Path

import pytest

from orbitspares import evaluate, load, solve
from orbitspares.advice.lifecycle.equations import on_building, scope_lines

DATA = Path(__file__).parents[2] / "data"
DIRECT = {"ground_spares": 0, "last_order_year": 4, "r2": -1, "q2": 1}
POOL = {"ground_spares": 0, "n_parking": 1, "h_parking_km": 600, "r1": -1}
PARKED = {"parking_km": 600}


def fleet(today, changes=None):
    """Return three planes of four satellites that hardly ever fail, and whose parking orbits drift fast."""
    base = {
        "constellation": {"planes": 3, "satellites_per_plane": 4, "inclination_deg": 50, "pattern": "delta"},
        "satellite": {"failures_per_year": 1e-5, "dead_on_arrival": 0},
        "today": {"roster": None, "booked": None, "in_planes": 4, "ground": 0} | today,
    }
    return load(load(DATA / "programme/midlife.toml", base), changes or {})


@pytest.mark.parametrize(("parked", "launches"), [(1, 2), (2, 1), (3, 0), (4, 0)])
def test_the_requests_of_time_0_that_the_pool_cannot_meet_are_launched(parked, launches):
    found = evaluate(fleet(PARKED | {"in_planes": 3, "parked": [parked]}), POOL | DIRECT)
    assert found["metrics"]["auxiliary_launches"] == pytest.approx(launches, abs=0.01)


def test_no_refill_comes_before_its_satellites_are_built():
    short = fleet(
        {"in_planes": 3, "build_weeks": 104},
        {"ground": {"can_rebuild": False, "rebuild_musd": None, "rebuild_weeks": None}},
    )
    plan = POOL | {"ground_spares": 12, "last_order_year": 4, "k_r": 0, "k_q": 6}
    assert evaluate(short, plan)["years"][1]["plane_availability"] < 0.05


@pytest.mark.parametrize(("stored", "rebuilt"), [(0, 0.5), (1, 0.25), (2, 0)])
def test_a_booked_launch_that_is_lost_takes_its_second_load_from_the_ground(stored, rebuilt):
    today = {"ground": stored, "booked": [{"plane": 1, "satellites": 2, "weeks": 4}]}
    found = evaluate(fleet(today, {"auxiliary.success_rate": 0.8}), DIRECT)
    assert found["metrics"]["satellites_rebuilt"] == pytest.approx(rebuilt, abs=0.01)


def test_a_refill_that_is_hardly_ever_ordered_saves_nothing():
    parked = fleet(PARKED | {"parked": [6]}, {"satellite": {"failures_per_year": 0.01, "dead_on_arrival": 0.02}})
    alone, refilled = ({"last_order_year": 0}, {"last_order_year": 0.08, "k_r": 0, "k_q": 30})
    costs = [evaluate(parked, POOL | plan)["metrics"]["lifecycle_musd"] for plan in (alone, refilled)]
    assert costs[1] >= costs[0] * (1 - 1e-4)


def test_solve_says_that_building_ahead_may_pay_until_it_is_searched():
    usual = solve(DATA / "lifecycle/oneweb.toml")
    asked = solve(load(DATA / "lifecycle/oneweb.toml", {"search.ground_reorder": {"min": 0, "max": 10}}))
    codes = [[notice.code for notice in result.warnings] for result in (usual, asked)]
    assert ["building_may_pay" in each for each in codes] == [True, False]
    assert asked.metrics["spares_musd"] < usual.metrics["spares_musd"]


@pytest.mark.parametrize(
    ("changes", "plan"),
    [
        ({"ground.rebuild_weeks": 0}, {}),
        ({"search.last_build_year": 0}, {}),
        ({}, {"ground_spares": 0, "last_order_year": 0, "r2": None, "q2": None}),
    ],
)
def test_it_does_not_say_so_where_building_ahead_cannot_gain(changes, plan):
    shell = load(DATA / "lifecycle/oneweb.toml", changes)
    design = {
        name: value
        for name, value in ({"plane_spares": 2} | DIRECT | {"ground_spares": 20} | plan).items()
        if value is not None
    }
    assert not list(on_building(shell, evaluate(shell, design)))


def test_a_proof_from_today_names_no_variable_that_today_fixes():
    (line,) = scope_lines(fleet({}), {"direct": (), "indirect": ()}, builds_ahead=True)
    assert ("plane_spares" in line, "start empty" in line, "may build ahead" in line) == (False, True, True)
