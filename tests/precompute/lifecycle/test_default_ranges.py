"""The default ranges hide no cheaper plan, unless a warning says that they may."""

import random

import pytest
from support import life_cycle, seeds

from orbitspares import Solver, load, solve
from orbitspares.precompute.horizon import search_space
from orbitspares.precompute.lifecycle.search import enumeration

DIRECT = {"problem.strategy": "direct"}


def random_shell(seed):
    draw = random.Random(seed)
    service = draw.choice([{"plane_availability": draw.choice([0.8, 0.9, 0.99])}, {"slot_availability": 0.99}])
    return life_cycle(
        "globalstar",
        {
            "problem.strategy": "any" if seed % 4 == 3 else "direct",
            "lifecycle.years": draw.randint(4, 8),
            "constellation": {"planes": draw.randint(3, 8), "satellites_per_plane": draw.randint(4, 12)},
            "satellite.failures_per_year": draw.uniform(0.01, 0.06),
            "costs.satellite_musd": draw.uniform(1, 10),
            "ground": draw.choice([{"rebuild_weeks": 0, "rebuild_musd": 1}, {"rebuild_weeks": 40, "rebuild_musd": 12}]),
            "primary.capacity": draw.randint(4, 12),
            "auxiliary": {"capacity": draw.randint(1, 6), "processing_weeks": draw.uniform(1, 26)},
            "service": {"plane_availability": None} | service,
        },
    )


@pytest.mark.parametrize("seed", seeds(range(16), quick=1))
def test_wider_and_finer_ranges_gain_little_without_a_warning(seed):
    usual = solve(instance := random_shell(seed))
    search = {"last_order_year": {"min": 0, "max": instance.years, "step": 0.01}}
    for name, axis in search_space(instance).ranges.items():
        if name not in ("last_order_year", "h_parking_km"):
            search[name] = {"min": axis.values[0] - 2 * (name in ("r1", "r2")), "max": axis.values[-1] + 3}
    gain = 1 - solve(load(instance, {"search": search})).metrics["spares_musd"] / usual.metrics["spares_musd"]
    assert gain >= -1e-9
    assert gain <= 0.005 or "range_edge" in [notice.code for notice in usual.warnings]


def test_a_last_order_between_two_years_saves_a_spare_in_each_plane():
    by_months = solve(load("kuiper-lifecycle", DIRECT))
    by_years = solve(load("kuiper-lifecycle", DIRECT | {"search.last_order_year": {"min": 0, "max": 7, "step": 1}}))
    assert (by_months.design["last_order_year"], by_months.design["plane_spares"]) == (6.08, 6)
    assert by_months.metrics["lifecycle_musd"] < min(by_years.metrics["lifecycle_musd"], 6386.1)


@pytest.mark.thorough
def test_a_plane_that_may_often_be_short_waits_for_a_second_empty_slot():
    changes = {
        "satellite.failures_per_year": 0.08,
        "costs.holding_musd_per_year": 0.5,
        "ground": {"rebuild_musd": 4, "rebuild_weeks": 0},
        "primary.capacity": 18,
        "auxiliary": {"launch_musd": 30, "capacity": 8, "processing_weeks": 2, "mean_wait_weeks": 2},
        "service.plane_availability": 0.8,
    }
    result = solve(life_cycle("regional", DIRECT | changes))
    assert (result.design["r2"], result.metrics["lifecycle_musd"] < 2925.7) == (-2, True)


@pytest.mark.thorough
def test_a_search_that_gives_up_on_refills_says_so_and_a_time_limit_lets_it_go_on(monkeypatch):
    whole = solve(instance := life_cycle("globalstar"))
    monkeypatch.setattr(enumeration, "_MOST_WITH_REFILLS", 3)
    partly = solve(instance)
    assert (whole.design["k_q"] > 0, partly.design["k_q"], "k_q" in partly.proof["space"]) == (True, None, False)
    assert "no plan without refills in the ranges is better" in repr(partly)
    most = float(next(each for each in partly.warnings if "could save up to" in each).split("up to ")[1].split()[0])
    assert most >= partly.metrics["lifecycle_musd"] - whole.metrics["lifecycle_musd"] > 0
    assert solve(instance, Solver(time_limit=600)).design == whole.design


@pytest.mark.thorough
def test_a_search_that_gives_up_only_on_runners_up_keeps_its_whole_proof(monkeypatch):
    whole = solve(instance := life_cycle("globalstar"))
    monkeypatch.setattr(enumeration, "_MOST_WITH_REFILLS", 80)  # the whole search opens 95
    found = solve(instance)
    assert (found.design, found.proof["rules"]) == (whole.design, whole.proof["rules"])
