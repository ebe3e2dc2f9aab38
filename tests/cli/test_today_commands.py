"""The commands on a fleet in flight: the decision comes first, and a fleet in trouble gets help."""

import math
from dataclasses import replace

import pytest

from orbitspares import NotOptimal, load, solve
from orbitspares.advice.notices import Notice

FLEET = """
format = 1
lifecycle = { years = 4, start_date = 2030-01-01 }
today = { in_planes = [3, 2], ground = 1 }
constellation = { planes = 2, satellites_per_plane = 3, altitude_km = 800, inclination_deg = 90 }
satellite = { failures_per_year = 0.02, dry_mass_kg = 100, isp_s = 220, transfer = "hohmann" }
costs = { satellite_musd = 5, holding_musd_per_year = 0.1, fuel_musd_per_kg = 0 }
ground = { rebuild_weeks = 52 }
auxiliary = { launch_musd = 9, capacity = 1, processing_weeks = 26, mean_wait_weeks = 0 }
service = { plane_availability = 0.6 }
search = { r2 = [-1, 0, 1], ground_spares = [0, 1, 2, 3], last_order_year = [0, 4], last_build_year = 0 }
"""
ROSTER = "plane,launched\n" + "North,2025-01-01\n" * 3 + "South,2026-01-01\n" * 2
STRICT = "--set=service.plane_availability=0.9"


@pytest.fixture
def fleet(tmp_path):
    (tmp_path / "fleet.toml").write_text(FLEET)
    (tmp_path / "roster.csv").write_text(ROSTER)
    return tmp_path / "fleet.toml"


def test_the_answer_leads_with_the_launch_that_a_short_plane_needs(cli, fleet):
    lines = cli("solve", fleet).splitlines()
    assert lines[1] == "Order 1 launch of 1 satellite on the auxiliary launcher now, to plane 2."
    assert lines[2].startswith("From then on: when a plane has an empty slot")
    order = {"what": "launch", "satellites": 1, "plane": "South", "launcher": "auxiliary"}
    assert cli("solve", fleet, "--roster", "roster.csv", "--json")["order_now"] == [order]


def test_a_fleet_with_spares_enough_hears_that_nothing_is_due(cli, fleet):
    assert cli("solve", fleet, "--set=today.in_planes=5").splitlines()[1] == "Nothing is due now."
    assert cli("solve", fleet, "--set=today.in_planes=5", "--json")["order_now"] == []


def test_a_launch_that_waits_for_the_factory_says_so(cli, fleet):
    arguments = "evaluate", fleet, "--set=today.in_planes=[2,1]", "--set=today.build_weeks=13"
    arguments += ("--design=r2=-1,q2=1,ground_spares=1",)
    launches = [order for order in cli(*arguments, "--json")["order_now"] if order["what"] == "launch"]
    assert [(order["plane"], order.get("wait_weeks")) for order in launches] == [(2, None), (1, 13), (2, 52)]
    assert "to plane 1. That waits for new satellites, which are ready by 2030-04-02." in cli(*arguments)


def test_a_build_has_its_date(cli, fleet):
    words = cli("evaluate", fleet, "--design", "ground_spares=2,r2=-1,q2=1,last_order_year=2")
    assert "Order 2 new satellites now, to be ready by 2031-01-01." in words
    assert "order none after 2032-01-01" in words


@pytest.mark.parametrize("command", ["solve", pytest.param("recommend", marks=pytest.mark.thorough)])
def test_first_years_that_cannot_be_met_are_named_with_the_plan_for_the_rest(cli, fleet, command):
    found = cli(command, fleet, STRICT, "--json", status=3)
    (unmet,) = found["unmet"]
    assert (unmet["requirement"], found["later"]["from_year"]) == ("plane_availability_year_1", 2)
    # One plane waits half a year for the only satellite in store. Each is then full until its first failure.
    rate = 3 * 0.02
    full, mended = -math.expm1(-rate) / rate, math.exp(-0.02) * -math.expm1(-rate / 2) / rate
    assert 1 - unmet["closest"] == pytest.approx(1 - (full + mended) / 2, rel=0.03)
    accepted = cli(command, fleet, STRICT, "--set=service.from_year=2", "--json")
    assert (found["later"]["design"], found["later"]["order_now"]) == (accepted["design"], accepted["order_now"])


def test_the_words_say_how_to_accept_a_later_start(cli, fleet):
    words = cli("solve", fleet, STRICT, status=3)
    assert "year 1 cannot meet the service, whatever is ordered" in words
    assert ("set service.from_year = 2" in words, "not required" in words) == (True, True)


def test_a_summary_has_the_warnings_of_the_later_plan(fleet):
    with pytest.raises(NotOptimal) as failure:
        solve(load(fleet, {"service.plane_availability": 0.9}))
    later = replace(failure.value.result.later, warnings=[Notice("dear_start", "A dear start.")])
    assert "A dear start." in repr(replace(failure.value.result, later=later, warnings=[]))


def test_a_plan_from_today_shows_its_present_value_once(cli, fleet):
    words = cli("solve", fleet, "--details")
    assert ("Present value" in words, "beyond the bare shell" in words) == (True, False)


def test_a_limit_is_not_blamed_on_the_first_years(fleet):
    with pytest.raises(NotOptimal) as failure:
        solve(load(fleet, {"limits.lifecycle_musd": 1}))
    assert failure.value.result.later is None
    assert "limits.lifecycle_musd" in [item["key"] for item in failure.value.result.unmet]


@pytest.mark.thorough
def test_a_forecast_takes_a_roster_and_does_not_judge_the_years_before_the_first(cli, fleet):
    flags = "--roster=roster.csv", "--as-of=2029-06-01", "--design=r2=0,q2=1,ground_spares=3", STRICT, "--json"
    strict, lenient = (cli("forecast", fleet, *flags, f"--set=service.from_year={year}") for year in (1, 3))
    assert (strict["years"][0]["misses"], lenient["years"][0]["misses"]) == (["plane_availability"], [])
    assert (strict["order_now"][1]["plane"], strict["instance"]["lifecycle"]["start_date"]) == ("South", "2029-06-01")


def test_a_steady_state_refuses_a_roster(cli, fleet):
    assert "has no [lifecycle]" in cli("solve", "case1", "--roster", "roster.csv", status=2)


def test_new_copies_the_roster_and_overwrites_none(cli, tmp_path):
    cli("new", "mine.toml", "--like", "gps-today")
    assert load(tmp_path / "mine.toml").flying.ages == load("gps-today").flying.ages
    assert load(tmp_path / "mine.toml").today.roster == str(tmp_path / "mine-roster.csv")
    (tmp_path / "mine.toml").unlink()
    assert "mine-roster.csv: exists already" in cli("new", "mine.toml", "--like", "gps-today", status=2)
    assert not (tmp_path / "mine.toml").exists()
    (tmp_path / "printed.toml").write_text(cli("new", "--like", "gps-today"))
    assert len(load(tmp_path / "printed.toml").flying.every_age) == 32
