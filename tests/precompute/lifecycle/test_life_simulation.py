"""The simulator on a life cycle, against closed forms and the reference values."""

import json
import math

import numpy as np
import pytest
from scipy import integrate, stats
from support import LIFE_CYCLES, LIFE_REFERENCE, life_cycle, seeds

from orbitspares import Workers, evaluate, forecast, simulate
from orbitspares.precompute.horizon import requirements

PLAIN = {"satellite": {"dead_on_arrival": 0, "spare_ageing": 0}}
AT_ONCE = {"processing_weeks": 0, "mean_wait_weeks": 0}
PARKED = {"n_parking": 2, "h_parking_km": 450, "r1": 0}


def means(instance, design, runs=4000):
    found = simulate(instance, design, runs=runs, workers=Workers(1))
    return {name: estimate and estimate["mean"] for name, estimate in found["simulated"].items()}


@pytest.mark.parametrize("case", LIFE_REFERENCE, ids=lambda case: f"{case['file']} {case['role']}")
def test_the_reference_values(case):
    instance, expected = life_cycle(case["file"]), case["simulated"]
    runs = 3000 if instance.slots > 1000 else 30_000 if instance.slots > 24 else 200_000  # a small shell is noisy
    found = simulate(instance, case["design"], runs=runs)
    for name in ("spares_musd", "auxiliary_launches", "primary_launches"):
        assert found["simulated"][name]["mean"] == pytest.approx(expected[name], rel=0.012, abs=0.02), name
    column = requirements(instance)[0].column
    for year, service in zip(found["years"], expected["required_service_by_year"], strict=True):
        seen = year["simulated"][column]
        assert abs(seen["mean"] - service) <= seen["high"] - seen["low"] + 0.03 * (1 - service) + 2e-5, year["year"]


# Random plans of every kind, under every law and rule, as the engine of release 6958d5a flew them, except that its
# planes took turns by lowest position. Each figure is a mean and its standard error.
EVERY_RULE = json.loads((LIFE_CYCLES / "every_rule.json").read_text())


@pytest.mark.parametrize("number", seeds(range(len(EVERY_RULE)), quick=6))
def test_a_separate_engine_gives_the_same_on_random_plans(number):
    case = EVERY_RULE[number]
    found = simulate(life_cycle("kuiper", case["changes"]), case["design"], runs=30_000, workers=Workers(1))
    seen = found["simulated"] | found["outages"]
    seen |= {f"{name}_year_{year['year']}": each for year in found["years"] for name, each in year["simulated"].items()}
    for name, (mean, error) in case["simulated"].items():
        own_error = (seen[name]["high"] - seen[name]["low"]) / 2 / 1.96
        assert seen[name]["mean"] == pytest.approx(mean, abs=4.5 * math.hypot(error, own_error) + 1e-6 * mean), name


@pytest.mark.parametrize(
    ("law", "survival"),
    [
        ({"failures_per_year": 0.04}, lambda age: math.exp(-0.04 * age)),
        ({"weibull_shape": 3, "weibull_scale_years": 10}, lambda age: math.exp(-((age / 10) ** 3))),
        ({"failures_by_age": [0.1, 0, 0.03]}, lambda age: math.exp(-0.1 * min(age, 1) - 0.03 * max(age - 2, 0))),
    ],
)
def test_spares_that_age_fully_are_binomial(law, survival):
    satellite = law | {"spare_ageing": 1, "dead_on_arrival": 0.05}
    instance = life_cycle("oneweb", {"satellite": satellite, "constellation.satellites_per_plane": 8})
    for year in simulate(instance, "plane_spares=2", runs=10_000)["years"]:
        span = year["year"] - 1, year["year"]
        full, _ = integrate.quad(lambda age: stats.binom(10, 0.95 * survival(age)).sf(7), *span)
        assert year["plane_availability"] == pytest.approx(full, abs=0.004)


def test_launches_at_once_cost_the_discounted_failures():
    changes = PLAIN | {"auxiliary": AT_ONCE, "ground.rebuild_weeks": 0}
    found = means(life_cycle("oneweb", changes), "plane_spares=1,r2=0,q2=1,last_order_year=4.5")
    rate, force = 588 * 0.005, math.log(1.08)
    assert found["auxiliary_launches"] == pytest.approx(rate * 4.5, rel=0.015)
    assert found["launch_musd"] == pytest.approx(7.5 * rate * -math.expm1(-4.5 * force) / force, rel=0.015)
    assert found["manufacturing_musd"] == pytest.approx(found["launch_musd"] * 3 / 7.5)


def test_a_ground_stock_that_cannot_be_rebuilt_gives_what_is_left():
    changes = PLAIN | {"ground.can_rebuild": False, "auxiliary": {"capacity": 2, "per_satellite_musd": 3}}
    instance = life_cycle("oneweb", changes | {"satellite.failures_per_year": 0.1, "lifecycle.discount_rate": 0})
    found = means(instance, "plane_spares=1,ground_spares=5,r2=0,q2=2", 200)
    assert (found["auxiliary_launches"], found["launch_musd"], found["satellites_rebuilt"]) == (3, pytest.approx(15), 0)


def test_a_lost_launch_is_paid_again_and_takes_a_second_load_from_the_ground():
    changes = PLAIN | {"auxiliary": AT_ONCE | {"success_rate": 0.8}, "ground.rebuild_weeks": 0}
    found = means(life_cycle("oneweb", changes), "plane_spares=1,ground_spares=4,r2=0,q2=1")
    assert found["auxiliary_launches"] == pytest.approx(588 * 0.005 * 7 / 0.8, rel=0.015)
    assert found["satellites_rebuilt"] == pytest.approx(found["auxiliary_launches"] - 4, abs=0.01)
    changes["ground.can_rebuild"] = False
    assert means(life_cycle("oneweb", changes), "ground_spares=4,r2=-1,q2=1", 500)[
        "auxiliary_launches"
    ] == pytest.approx(4)


def test_a_dual_plan_falls_back_on_the_small_launcher_and_an_indirect_one_queues():
    instance, pool = life_cycle("kuiper", PLAIN), PARKED | {"plane_spares": 1, "parked_spares": 10}
    indirect, dual = means(instance, pool, 300), means(instance, pool | {"r2": 0, "q2": 1}, 300)
    assert (indirect["auxiliary_launches"], indirect["plane_availability"] < 0.2) == (0, True)
    assert dual["auxiliary_launches"] == pytest.approx(1156 * 0.02 * 7 - 20, rel=0.02)


@pytest.mark.parametrize(
    "changes",
    [
        {"ground.can_rebuild": False},
        {"auxiliary": {"success_rate": 0.9, "stand_down_weeks": 12}},
        {"ground.rebuild_weeks": 30, "auxiliary.per_satellite_musd": 3},
    ],
)
def test_the_equations_follow_it_with_part_loads_and_lost_launches(changes):
    instance = life_cycle("oneweb", PLAIN | {"auxiliary.capacity": 2} | changes)
    design = "plane_spares=2,ground_spares=11,r2=0,q2=2,last_order_year=5.5"
    model, seen = evaluate(instance, design)["metrics"], means(instance, design, 20_000)
    for name in ("spares_musd", "auxiliary_launches", "satellites_rebuilt"):
        assert model[name] == pytest.approx(seen[name], rel=0.04), name
    for name in ("plane_availability", "fill_rate_plane"):
        assert 0.85 < (1 - seen[name]) / (1 - model[name]) < 1.15, name


def test_one_seed_gives_one_result_on_any_workers():
    runs = [simulate("oneweb-lifecycle", "plane_spares=3", runs=30_000, workers=Workers(jobs)) for jobs in (1, 3)]
    assert runs[0] == runs[1]


def test_a_forecast_draws_an_estimated_rate_and_simulate_takes_the_planned_one():
    observed = {"observed_failures": 6, "observed_satellite_years": 2347, "dead_on_arrival": 0, "spare_ageing": 0}
    instance = life_cycle("oneweb", {"satellite": observed, "auxiliary": AT_ONCE, "ground.rebuild_weeks": 0})
    plan = "plane_spares=1,r2=0,q2=1"
    failures = forecast(instance, plan).attrs["total"]["failures"]
    drawn = stats.nbinom(6.5, 2347 / (2347 + 588 * 7))
    assert [failures[end] for end in ("low", "high")] == pytest.approx(drawn.ppf([0.05, 0.95]), abs=1)
    planned = stats.gamma(6.5, scale=1 / 2347).ppf(0.9)
    assert means(instance, plan)["auxiliary_launches"] == pytest.approx(588 * 7 * planned, rel=0.02)


def test_a_forecasts_cash_adds_up_to_its_present_value():
    table = forecast(
        life_cycle("kuiper", {"lifecycle.discount_rate": 0}),
        PARKED | {"plane_spares": 2, "parked_spares": 9, "k_r": 4, "k_q": 24},
        runs=50,
    )
    total = table.attrs["total"]
    assert total["cost_musd"] == pytest.approx(total["present_value_musd"])
    assert total["cost_musd"]["mean"] == pytest.approx(table.attrs["day_one"]["cost_musd"] + np.sum(table.cost_musd))


def test_a_part_load_counts_by_its_satellites_in_the_mean_propellant():
    instance = life_cycle("kuiper", {"ground.can_rebuild": False, "satellite.drag_area_m2": 12})
    plan = PARKED | {"n_parking": 1, "plane_spares": 4, "parked_spares": 2, "k_r": 2, "ground_spares": 2}
    whole, part = (means(instance, plan | {"k_q": load}, 100)["propellant_kg"] for load in (2, 24))
    assert part == pytest.approx(whole)


def test_a_forecast_warns_of_a_plan_that_overloads_its_launcher_or_breaks_a_limit():
    instance = life_cycle("oneweb", {"limits.satellites_built": 600})
    notes = forecast(instance, "plane_spares=2,r2=0,q2=5,ground_spares=60", runs=50).attrs["warnings"]
    assert [each.subject for each in notes if each.code == "violation"] == [
        "auxiliary_capacity",
        "limit_satellites_built",
    ]


def test_a_transfer_that_the_end_cuts_off_has_paid_for_all_of_its_wait():
    """The plane asks for the one parked spare at once, and the climb takes longer than the life."""
    satellite = {"failures_per_year": 1e-6, "dead_on_arrival": 0, "thrust_mn": 4, "drag_area_m2": 5}
    shell = {"lifecycle.years": 1, "constellation": {"planes": 1, "satellites_per_plane": 4}, "satellite": satellite}
    found = means(life_cycle("regional", shell), "n_parking=1,h_parking_km=420,parked_spares=1,r1=0", 40_000)
    assert found["propellant_kg"] == pytest.approx(6.748, abs=0.01)
