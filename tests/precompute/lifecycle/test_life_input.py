"""What a life cycle refuses, and how it says so."""

import pytest
from support import life_cycle

from orbitspares import InputError, evaluate, load, solve


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lifecycle.discount_rate": 8}, "lifecycle.discount_rate: .*0.08"),
        ({"lifecycle.years": 51}, "lifecycle.years: .*50"),
        ({"lifecycle.years": 7.5}, "lifecycle.years: .*whole"),
        ({"lifecycle": None}, "ground: belongs to a life cycle"),
        ({"service.parking_fill_rate": 0.9}, "service.parking_fill_rate: belongs to a steady state"),
        ({"search.q1": 2}, "search.q1: belongs to a steady state"),
        ({"limits.tessac_musd": 2}, "limits.tessac_musd: belongs to a steady state"),
        ({"valuation.same_parking": True}, "valuation.same_parking: belongs to a steady state"),
        ({"service.constellation_availability": 0.9}, "service.min_working: missing"),
        ({"service.min_working": 589}, "more than the shell's 588 slots"),
        ({"service.plane_availability": None}, "service.plane_availability: missing"),
        ({"primary": None, "auxiliary": None}, "primary: missing"),
        ({"satellite.failures_per_year": 1}, "A life cycle takes at most 50,000, and 300 in a plane"),
        ({"problem.strategy": "indirect"}, "cover none of the indirect strategy's plans.*recommend"),
        ({"search.r2": 9, "search.last_order_year": 3}, "search: leaves no plan"),
    ],
)
def test_bad_input_names_the_key_and_the_fix(changes, message):
    with pytest.raises(InputError, match=message):
        solve(life_cycle("oneweb", changes))


@pytest.mark.parametrize(
    "key", ["service.min_working", "search.plane_spares", "limits.spares_musd", "ground.rebuild_musd"]
)
def test_a_steady_state_refuses_a_life_cycles_keys(key):
    with pytest.raises(InputError, match="belongs to a life cycle"):
        load("case1", {key: 3})


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ("plane_spares=2,q1=1", "q1.* is not a design variable"),
        ("plane_spares=2,r2=0", "q2: missing"),
        ("plane_spares=2,last_order_year=3", "has no rule for a launch"),
        ("plane_spares=2,r2=0,q2=1,last_order_year=8", "is after the end"),
        ("plane_spares=2,r2=2,q2=1", "Use `simulate`"),
        ("n_parking=1,h_parking_km=500,parked_spares=3,r1=-1", "drift round all planes within the life. Use `sim"),
    ],
)
def test_a_bad_plan_is_refused(design, message):
    with pytest.raises(InputError, match=message):
        evaluate("oneweb-lifecycle", design)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"r1": 2}, "r1: .* only r1 below plane_spares"),
        ({"r2": 0, "q2": 2}, "q2: .* only with q2 = 1, r2 = r1 and no refills"),
        ({"r2": -1, "q2": 1}, "q2: .* only with q2 = 1, r2 = r1 and no refills"),
        ({"r2": 0, "q2": 1, "k_r": 0, "k_q": 4}, "q2: .* only with q2 = 1, r2 = r1 and no refills"),
        ({"k_r": 4, "k_q": 4}, "k_r: .* only k_r up to half of parked_spares"),
        ({"parked_spares": 0, "r2": 0, "q2": 1}, "parked_spares: .* only orbits that start with a spare"),
    ],
)
def test_a_pool_that_the_equations_do_not_cover_is_left_to_the_simulator(changes, message):
    plan = {"plane_spares": 2, "n_parking": 4, "h_parking_km": 400, "parked_spares": 6, "r1": 0}
    with pytest.raises(InputError, match=f"{message}.*Use `simulate`"):
        evaluate(life_cycle("regional"), plan | changes)


def test_a_key_that_neither_horizon_takes_is_not_said_to_belong_to_the_other():
    with pytest.raises(InputError, match="Did you mean propellant_kg") as error:
        load("case2", {"limits.propellant_99_kg": 5})
    assert "belongs to" not in str(error.value)
