"""No interval claims more than its runs show."""

import re

import pytest
from support import DATA

from orbitspares import forecast, load, simulate
from orbitspares.presentation.forecast import forecast_sections
from orbitspares.presentation.outline import after_simulating

SERVICES = ("fill_rate_plane", "plane_availability", "slot_availability")
NAVIGATION = DATA / "shells/renewed-navigation.toml"
AMPLE = {"steady": (NAVIGATION, "r2=6,q2=1"), "life": ("galileo-lifecycle", "plane_spares=25")}


def test_no_miss_gives_the_rule_of_three():
    """Of 1,400 failures, 1,150 are in slots and need a spare. The rest are of spares."""
    found = simulate(NAVIGATION, "r2=3,q2=1")
    assert found["simulated"]["fill_rate_plane"] == {"mean": 1, "low": pytest.approx(1 - 3 / 1150, abs=1e-4), "high": 1}
    *_, table = (section.table for section in after_simulating(load(NAVIGATION), found) if section.table)
    ends = [cells[-1].split(" to ") for cells in table[1]]
    assert [(low, high) for low, high in ends if low == high] == []


@pytest.mark.parametrize("horizon", AMPLE)
def test_every_service_that_never_missed_has_an_interval_that_shrinks_with_the_runs(horizon):
    few, many = (simulate(*AMPLE[horizon], runs=runs) for runs in (20, 200))
    for name in SERVICES:
        assert few["simulated"][name]["mean"] == many["simulated"][name]["mean"] == 1
        assert 1 - few["simulated"][name]["low"] == pytest.approx(10 * (1 - many["simulated"][name]["low"]))
        assert many["simulated"][name]["low"] < 1
    assert 0 < few["outages"]["plane_outage_share"]["high"] < few["outages"]["any_outage_share"]["high"]


def test_each_year_of_a_life_has_an_interval_too():
    found = simulate(*AMPLE["life"], runs=20)
    assert all(year["simulated"][name]["low"] < 1 for year in found["years"] for name in SERVICES)
    _, rows = after_simulating(load("galileo-lifecycle"), found)[-1].table
    assert all(cells[1] == ">85.02%" for cells in rows)  # three lives of 20


def test_a_service_that_was_never_given_has_an_interval():
    seen = simulate(NAVIGATION, "r2=-1,q2=1", runs=10)["simulated"]["fill_rate_plane"]
    assert (seen["mean"], seen["high"]) == (0, pytest.approx(3 / 115, rel=0.05))


@pytest.mark.parametrize("horizon", AMPLE)
def test_a_forecast_claims_no_certainty_and_prints_no_empty_range(horizon):
    source, design = AMPLE[horizon]
    facts = forecast(load(source, {"service.plane_availability": 0.9}), design, runs=20, at_least=1).attrs
    assert all(year["simulated"]["plane_availability"]["low"] < 1 for year in facts["years"])
    cells = [cell for row in forecast_sections(facts)[-1].table[1] for cell in row]
    assert [cell for cell in cells if cell == "100%" or re.search(r"\(([\d.]+)-\1\)", cell)] == []
    assert ">86%" in cells  # 0.86 to the power of 20 is 5%


@pytest.mark.thorough
def test_the_intervals_cover_a_rare_miss():
    """Each simulation sees about one miss, and a third of them see none."""
    instance = load(NAVIGATION, {"satellite.spare_ageing": 0})
    truth = simulate(instance, "r2=1,q2=1", runs=400, years=2000)["simulated"]
    seen = [simulate(instance, "r2=1,q2=1", runs=8, seed=seed)["simulated"] for seed in range(200)]
    assert sum(each["fill_rate_plane"]["mean"] == 1 for each in seen) > 30
    for name in SERVICES:
        assert sum(each[name]["low"] <= truth[name]["mean"] <= each[name]["high"] for each in seen) >= 190, name
