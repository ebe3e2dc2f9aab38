"""The life cycle's equations and their search, against the reference values, literal formulas and brute force."""

import itertools
import random

import numpy as np
import pytest
from scipy import stats
from support import LIFE_REFERENCE, life_cycle, outcome, seeds

from orbitspares import InputError, evaluate, load, solve, table
from orbitspares.instances.lives import Life
from orbitspares.precompute.horizon import requirements
from orbitspares.precompute.lifecycle.equations.demand import renewals
from orbitspares.precompute.lifecycle.equations.ground import Loads
from orbitspares.precompute.lifecycle.search import space

WITH_EQUATIONS = [case for case in LIFE_REFERENCE if "equations" in case]
PLAIN = {"satellite": {"dead_on_arrival": 0, "spare_ageing": 0}}


@pytest.mark.parametrize("case", seeds(WITH_EQUATIONS, quick=1), ids=lambda case: f"{case['file']} {case['role']}")
def test_the_reference_values(case):
    instance = life_cycle(case["file"])
    found, column = evaluate(instance, case["design"]), requirements(instance)[0].column
    assert found["metrics"]["spares_musd"] == pytest.approx(case["equations"]["spares_musd"], rel=0.001)
    misses = 1 - np.array(case["equations"]["required_service_by_year"])
    # The reference has five decimals.
    assert [1 - year[column] for year in found["years"]] == pytest.approx(misses, rel=0.015, abs=6e-6)
    if "optimum" in case["role"]:
        design = solve(instance).design
        assert {name: value for name, value in design.items() if value is not None} == case["design"]


def test_renewals_follow_the_known_limit():
    years, mean = renewals(Life(shape=2, scale=1), 10)
    life = stats.weibull_min(2)
    assert mean[-1] == pytest.approx(years[-1] / life.mean() + (life.var() / life.mean() ** 2 - 1) / 2, rel=1e-3)


@pytest.mark.parametrize(("planes", "success"), [(3, 1), (400, 1), (5, 0.7)])
def test_the_ground_stock_against_a_literal_convolution(planes, success):
    orders = np.array([[1, 0, 0, 0], [0.5, 0.3, 0.15, 0.05]])
    counts = np.arange(2000)
    flights = orders[1, 0] * (counts == 0) + sum(
        orders[1, j] * stats.nbinom(j, success).pmf(counts - j) for j in (1, 2, 3)
    )
    total = np.array([1.0])
    for _ in range(planes):
        total = np.convolve(total, flights)[: len(counts)]
    stored = np.array([0, 1, 2.5, planes * 0.75, 1500])
    expected = [total @ np.minimum(counts, each) for each in stored]
    assert Loads(orders, planes, success).from_stock(stored) == pytest.approx(np.c_[0 * stored, expected], abs=1e-6)


@pytest.mark.parametrize("allowed", [0, 1, 5])
def test_constellation_availability_against_a_literal_convolution(allowed):
    instance = life_cycle("oneweb", PLAIN | {"service.min_working": 588 - allowed})

    def available(year):
        losses = stats.poisson(49 * 0.005 * year)
        short, total = np.array([losses.cdf(1), *losses.pmf(np.arange(2, 2 + allowed))]), np.array([1.0])
        for _ in range(12):
            total = np.convolve(total, short)
        return total[: allowed + 1].sum()

    expected = np.mean([available(year) for year in np.linspace(3.005, 3.995, 100)])
    found = evaluate(instance, "plane_spares=1")["years"][3]
    assert found["constellation_availability"] == pytest.approx(expected, rel=1e-3)


def test_one_for_one_orders_with_a_lead_time_of_days_follow_palms_theorem():
    lead = {"processing_weeks": 0.5, "mean_wait_weeks": 0}
    instance = life_cycle("kuiper", PLAIN | {"auxiliary": lead, "lifecycle.discount_rate": 0})
    found = evaluate(instance, "plane_spares=1,r2=0,q2=1")
    assert 1 - found["years"][4]["plane_availability"] == pytest.approx(stats.poisson(0.68 / 104).sf(1), rel=0.02)
    assert found["metrics"]["auxiliary_launches"] == pytest.approx(34 * 0.68 * 7)


def test_an_order_that_is_hardly_ever_placed_saves_nothing():
    """Λ counts the deaths of spares that were ordered, which would lower the holding."""
    instance = life_cycle("oneweb", {"satellite.spare_ageing": 1, "satellite.failures_per_year": 0.03})
    alone = evaluate(instance, "plane_spares=12")["metrics"]
    ordering = evaluate(instance, "plane_spares=12,r2=0,q2=1,last_order_year=0.1")["metrics"]
    assert ordering["lifecycle_musd"] >= alone["lifecycle_musd"]


def small_space(seed):
    draw = random.Random(seed)
    ground = draw.choice([{"can_rebuild": False}, {"rebuild_weeks": 0, "rebuild_musd": 0.4}, {"rebuild_weeks": 60}])
    service = draw.choice(
        [
            {"plane_availability": 0.97},
            {"slot_availability": 0.998},
            {"plane_fill_rate": 0.8},
            {"min_working": 23, "constellation_availability": 0.97},
        ]
    )
    search = {
        "plane_spares": [1, 2, 4],
        "ground_spares": [0, 3, 8],
        "last_order_year": [0, 2.5, 5, 6],
        "r2": [-1, 0, 2],
    }
    changes = {
        "lifecycle.years": 6,
        "constellation": {"planes": 4, "satellites_per_plane": 6},
        "satellite": {"weibull_shape": draw.choice([0.7, 1, 2]), "weibull_scale_years": draw.uniform(15, 40)},
        "primary": {"capacity": 2, "launch_musd": draw.uniform(5, 40)},
        "auxiliary": {"capacity": 2, "success_rate": draw.choice([1, 0.9]), "per_satellite_musd": 5},
        "ground": ground,
        "service": {"plane_availability": None} | service,
        "search": search,
        "limits": draw.choice([{}, {"auxiliary_launches": 2}]),
    }
    return life_cycle("oneweb", changes), search


@pytest.mark.parametrize("seed", seeds(range(12), quick=1))
def test_the_search_equals_brute_force(seed, monkeypatch):
    instance, search = small_space(seed)
    plans = [{"plane_spares": spares} for spares in search["plane_spares"]] + [
        dict(zip(("plane_spares", "ground_spares", "last_order_year", "r2", "q2"), values, strict=True))
        for values in itertools.product([1, 2, 4], [0, 3, 8], [2.5, 5, 6], [-1, 0, 2], [1, 2])
        if values[3] < values[0]
    ]
    found = [evaluate(instance, plan) for plan in plans]
    costs = sorted(each["metrics"]["lifecycle_musd"] for each in found if not each["violations"])
    assert 0 < len(costs) < len(plans)
    assert sorted(table(instance).lifecycle_musd) == pytest.approx(costs, rel=1e-12)
    for exhaustive in (10**9, 0):
        monkeypatch.setattr(space, "_EXHAUSTIVE_PLANS", exhaustive)
        result = solve(instance)
        assert (result.proof["designs"], result.metrics["lifecycle_musd"]) == (len(plans), pytest.approx(costs[0]))


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["oneweb", "galileo", "kuiper", "iridium"])
def test_wider_ranges_than_the_default_find_nothing_cheaper(name):
    wide = {"plane_spares": {"min": 0, "max": 14}, "r2": {"min": -4, "max": 12}, "ground_spares": {"min": 0, "max": 80}}
    assert solve(life_cycle(name, {"search": wide})).design == solve(life_cycle(name)).design


@pytest.mark.thorough
def test_a_file_with_one_launcher_deploys_on_it_and_without_a_small_one_orders_nothing():
    assert solve(life_cycle("oneweb", {"auxiliary": None})).design["last_order_year"] == 0
    assert solve(life_cycle("oneweb", {"primary": None})).metrics["day_one_musd"] > 588 * 8.5


@pytest.mark.thorough
def test_a_valuation_spends_the_budget_of_the_best_plan_with_no_later_launch():
    result = solve(life_cycle("oneweb", {"problem.kind": "valuation", "auxiliary.launch_musd": None}))
    alone = solve(life_cycle("oneweb", {"search.last_order_year": 0})).metrics["lifecycle_musd"]
    assert (result.instance.valuation.budget_musd, result.metrics["lifecycle_musd"]) == pytest.approx((alone, alone))

    def least_cost(price):
        changes = {"auxiliary.launch_musd": price, "search.last_order_year": {"min": 1, "max": 7, "step": 1}}
        return solve(life_cycle("oneweb", changes)).metrics["lifecycle_musd"]

    assert least_cost(0.999 * result.c_auxiliary_musd) < alone < least_cost(1.001 * result.c_auxiliary_musd)


def test_an_infeasible_life_cycle_says_what_to_relax():
    result = outcome(life_cycle("oneweb", {"search.plane_spares": [0, 1], "search.ground_spares": [0, 5]}))
    assert (result.status, result.unmet[0]["key"]) == ("infeasible", "service.plane_availability")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"satellite.design_life_years": 5}, "lifecycle.years: 7 is more than satellite.design_life_years"),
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
        ({"problem.strategy": "indirect"}, "cover no parking orbits.*recommend"),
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
        ("n_parking=1,h_parking_km=500,parked_spares=3,r1=0", "cover no parking orbits. Use `simulate`"),
    ],
)
def test_a_bad_plan_is_refused(design, message):
    with pytest.raises(InputError, match=message):
        evaluate("oneweb-lifecycle", design)


def test_the_default_ground_stock_reaches_a_large_load_for_every_plane():
    changes = {"constellation.planes": 36, "auxiliary.capacity": 8, "ground.can_rebuild": False}
    instance = life_cycle("oneweb", changes | {"search": {"q2": 8, "plane_spares": [1, 2]}})
    assert solve(instance).design == solve(load(instance, {"search.ground_spares": {"min": 0, "max": 450}})).design


def test_a_default_range_with_gaps_is_warned_of(monkeypatch):
    monkeypatch.setattr("orbitspares.precompute.lifecycle.search.defaults._MOST_FAMILIES", 60)
    assert "plane_spares steps" in [notice.subject for notice in solve(life_cycle("kuiper")).warnings]
