"""The search from today's fleet, and over the rules for building ahead, against brute force."""

from functools import cache

import pytest
from brute_force import (
    alone,
    assert_a_valuation_finds,
    assert_the_search_finds,
    feasible,
    is_found,
    only_just,
    serving_plans,
)
from small_spaces import EVERY_KIND, every_plan, every_row, random_fleet, random_shell, with_building_ahead
from support import seeds

from orbitspares import load
from orbitspares.instances.lifecycle import DESIGN

# With the kind of plan that is to win. Even seeds have parked spares, and multiples of 3 may build ahead.
FLEETS = {0: "ahead", 1: "refills", 2: "dual", 3: "ahead", 4: "refills", 5: "direct", 6: "pool", 12: "dual"}


@cache
def close_call(seed):
    return only_just(random_fleet(seed), seed, FLEETS[seed])


@pytest.mark.parametrize("seed", seeds(FLEETS, quick=1))
def test_the_search_from_today_equals_brute_force(seed, monkeypatch):
    assert_the_search_finds(*close_call(seed), monkeypatch)


@pytest.mark.thorough
def test_every_kind_of_plan_wins_in_some_of_those_fleets():
    assert {feasible(*close_call(seed)).kind.iloc[0] for seed in FLEETS} == set(EVERY_KIND)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [1, 2])
def test_it_does_so_with_the_default_ground_stocks(seed, monkeypatch):
    instance = load(close_call(seed)[0], {"search.ground_spares": None})
    assert_the_search_finds(instance, every_row(instance), monkeypatch)


@pytest.mark.thorough
def test_it_does_so_if_every_satellite_has_its_own_age(tmp_path, monkeypatch):
    fleet = load(random_fleet(6), {"satellite": {"weibull_shape": 3, "weibull_scale_years": 12}})
    counts = enumerate(fleet.today.in_planes, 1)
    rows = [f"{2025 - (plane + at) % (2 + plane)}-03-01,{plane}" for plane, count in counts for at in range(count)]
    (roster := tmp_path / "fleet.csv").write_text("\n".join(["launched,plane", *rows]))
    today = {"roster": str(roster), "in_planes": None, "age_years": None}
    fleet = load(fleet, {"today": today, "lifecycle.start_date": "2026-01-01"})
    assert_the_search_finds(*only_just(fleet, 0, "ahead"), monkeypatch)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [0, 3])
def test_a_new_shell_that_asks_for_building_ahead_equals_brute_force(seed, monkeypatch):
    instance, rows = only_just(with_building_ahead(random_shell(seed), seed), seed, "ahead")
    assert "ahead" in set(feasible(instance, rows).kind)
    assert_the_search_finds(instance, rows, monkeypatch)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [0, 2, 3])
def test_a_valuation_from_today_equals_brute_force(seed, monkeypatch):
    assert_a_valuation_finds(close_call(seed)[0], 5, monkeypatch)


@pytest.mark.parametrize("seed", seeds([13, 52, 1054, 0, 3], quick=0))
def test_a_plan_from_today_is_found_if_it_only_just_meets_every_requirement(seed):
    instance = random_fleet(seed)
    plans = [row for kind in every_plan(instance).kind.unique() for row in serving_plans(instance, kind, 3)]
    assert plans
    assert [row[list(DESIGN)].to_dict() for row in plans if not is_found(alone(instance, row), row)] == []
