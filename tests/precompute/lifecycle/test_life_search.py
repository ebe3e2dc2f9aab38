"""The search of a life cycle against brute force, and its default ranges."""

from functools import cache

import pytest
from brute_force import assert_a_valuation_finds, assert_the_search_finds, feasible, only_just
from small_spaces import KINDS, every_row, random_shell
from support import life_cycle, outcome, seeds

from orbitspares import evaluate, load, solve, table

SEEDS = range(16)
DIRECT = {"problem.strategy": "direct"}


@cache
def close_call(seed):
    return only_just(random_shell(seed), seed, KINDS[seed % 4])


@pytest.mark.parametrize("seed", seeds(SEEDS, quick=1))
def test_the_search_equals_brute_force(seed, monkeypatch):
    assert_the_search_finds(*close_call(seed), monkeypatch)


@pytest.mark.thorough
def test_every_kind_of_plan_wins_in_some_of_those_shells_against_all_others():
    open_to_all = [(instance, rows) for instance, rows in map(close_call, SEEDS) if instance.strategy == "any"]
    assert {feasible(*each).kind.iloc[0] for each in open_to_all} == set(KINDS)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_it_does_so_with_the_default_ground_stocks(seed, monkeypatch):
    instance = load(close_call(seed)[0], {"search.ground_spares": None})
    assert_the_search_finds(instance, every_row(instance), monkeypatch)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [1, 3, 5, 9])
def test_a_valuation_equals_brute_force(seed, monkeypatch):
    assert_a_valuation_finds(close_call(seed)[0], [0.5, 5, 20][seed % 3], monkeypatch)


@pytest.mark.thorough
def test_an_infeasible_life_cycle_names_the_best_service_of_any_plan():
    instance, rows = close_call(0)
    result = outcome(load(instance, {"service.plane_fill_rate": 1}))
    assert (result.status, result.unmet[0]["key"]) == ("infeasible", "service.plane_fill_rate")
    assert result.unmet[0]["closest"] == pytest.approx(rows[rows.valid].fill_rate_plane.max(), abs=1e-9)


def with_equal_plans(fuel_musd_per_kg):
    """Return a shell whose pool never runs dry, at three altitudes, with and without direct launches after it."""
    pool = {"plane_spares": 2, "n_parking": 8, "parked_spares": 20, "r1": 0}
    search = pool | {"h_parking_km": [400, 450, 500], "last_order_year": [0, 4], "ground_spares": 0, "r2": 0, "q2": 1}
    return life_cycle("regional", {"costs.fuel_musd_per_kg": fuel_musd_per_kg, "search": search | {"k_r": 20}})


def test_of_equal_plans_it_takes_no_launcher_that_it_never_needs():
    instance = with_equal_plans(fuel_musd_per_kg=0.01)
    rows = table(instance)
    assert (len(rows), rows.lifecycle_musd.nunique(), set(rows.strategy)) == (6, 3, {"indirect", "dual"})
    result = solve(instance)
    assert (result.strategy, result.design["h_parking_km"]) == ("indirect", 500)


def test_of_equal_plans_it_takes_the_higher_orbit():
    instance = with_equal_plans(fuel_musd_per_kg=0)
    assert table(instance).lifecycle_musd.nunique() == 1
    assert solve(instance).design["h_parking_km"] == 500


def test_a_limit_on_propellant_is_on_what_lasts_99_of_100_spares():
    plan = {"plane_spares": 2, "n_parking": 8, "parked_spares": 6, "r1": 0, "last_order_year": 0}
    changes = {"satellite.drag_area_m2": 30, "problem.strategy": "indirect", "search": plan | {"h_parking_km": 400}}
    metrics = table(life_cycle("regional", changes)).iloc[0]
    limited = life_cycle("regional", changes | {"limits.propellant_kg": 0.99 * metrics.propellant_99_kg})
    assert metrics.propellant_kg < limited.limits.propellant_kg
    assert table(limited).empty
    assert evaluate(limited, plan | {"h_parking_km": 400})["violations"] == ["limit_propellant_kg"]


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["oneweb", "galileo", "kuiper", "iridium"])
def test_wider_ranges_than_the_default_find_nothing_cheaper(name):
    wide = {"plane_spares": {"min": 0, "max": 14}, "r2": {"min": -4, "max": 12}, "ground_spares": {"min": 0, "max": 80}}
    assert solve(life_cycle(name, DIRECT | {"search": wide})).design == solve(life_cycle(name, DIRECT)).design


@pytest.mark.thorough
def test_a_file_with_one_launcher_deploys_on_it_and_without_a_small_one_orders_nothing():
    assert solve(life_cycle("oneweb", {"auxiliary": None})).design["last_order_year"] == 0
    assert solve(life_cycle("oneweb", {"primary": None})).metrics["day_one_musd"] > 588 * 8.5


@pytest.mark.thorough
def test_a_valuation_spends_the_budget_of_the_best_plan_with_no_later_launch():
    result = solve(life_cycle("oneweb", {"problem.kind": "valuation", "auxiliary.launch_musd": None}))
    alone = solve(life_cycle("oneweb", {"search.last_order_year": 0})).metrics["lifecycle_musd"]
    assert (result.instance.valuation.budget_musd, result.metrics["lifecycle_musd"]) == pytest.approx((alone, alone))

    months = [round(month / 12, 2) for month in range(1, 7 * 12 + 1)]

    def least_cost(price):
        changes = {"auxiliary.launch_musd": price, "search.last_order_year": months}
        return solve(life_cycle("oneweb", changes)).metrics["lifecycle_musd"]

    assert least_cost(0.999 * result.c_auxiliary_musd) < alone < least_cost(1.001 * result.c_auxiliary_musd)


@pytest.mark.thorough
def test_an_infeasible_life_cycle_says_what_to_relax():
    result = outcome(life_cycle("oneweb", {"search.plane_spares": [0, 1], "search.ground_spares": [0, 5]}))
    assert (result.status, result.unmet[0]["key"]) == ("infeasible", "service.plane_availability")


@pytest.mark.thorough
def test_the_default_ground_stock_reaches_a_large_load_for_every_plane():
    changes = {"constellation.planes": 36, "auxiliary.capacity": 8, "ground.can_rebuild": False}
    instance = life_cycle("oneweb", changes | {"search": {"q2": 8, "plane_spares": [1, 2]}})
    assert solve(instance).design == solve(load(instance, {"search.ground_spares": {"min": 0, "max": 450}})).design


def test_a_default_range_with_gaps_is_warned_of(monkeypatch):
    monkeypatch.setattr("orbitspares.precompute.lifecycle.search.defaults._MOST_FAMILIES", 60)
    assert "plane_spares steps" in [notice.subject for notice in solve(life_cycle("kuiper", DIRECT)).warnings]
