"""A value in the wrong unit gets a warning that names its key, and no real programme gets one."""

import pytest
from support import DATA

from orbitspares import InputError, load, solve
from orbitspares.advice.notices import Weight
from orbitspares.advice.units import on_units
from orbitspares.instances.reader import BUNDLED, STARTER
from orbitspares.precompute.prices import PRICE_KEYS
from orbitspares.presentation.verdict import headline

REAL = [*BUNDLED.values(), STARTER, *sorted(DATA.glob("lifecycle/*.toml")), *sorted(DATA.glob("shells/*.toml"))]


def said(source, changes):
    """Return the refusal of an instance, or its warnings on units."""
    try:
        return " ".join(on_units(load(source, changes)))
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("path", REAL, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_real_programme_gets_no_warning(path):
    assert [notice for shell in load(path).shells for notice in on_units(shell)] == []


def test_storage_in_dollars_is_severe_and_reaches_the_headline():
    result = solve(load("oneweb-lifecycle", {"ground.holding_musd_per_year": 20_000, "search.plane_spares": 6}))
    (notice,) = (notice for notice in result.warnings if notice.weight == Weight.SEVERE)
    assert "ground.holding_musd_per_year is 20,000, so storing a satellite for a year costs 20,000 times its" in notice
    assert headline(result).endswith("But read 1 severe warning below before you act on it.")


@pytest.mark.parametrize("name", ["oneweb-lifecycle", "galileo-lifecycle", "starlink", DATA / "shells/rideshare.toml"])
@pytest.mark.parametrize("factor", [1e3, 1e6], ids=["thousands", "dollars"])
def test_each_price_in_a_smaller_unit_is_named(name, factor):
    instance = load(name)
    for key in PRICE_KEYS:
        section, leaf = key.split(".")
        if price := getattr(getattr(instance, section), leaf):
            text = said(instance, {key: price * factor})
            assert f"{key} is" in text or f"{key}: " in text, key
            assert "millions" in text, key


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("costs.satellite_musd", 0.001, "costs $6.7 a kilogram"),
        ("satellite.dry_mass_kg", 0.15, "if satellite.dry_mass_kg is indeed 0.15"),
        ("ground.rebuild_musd", 0.003, "0.003 times its price"),
        ("primary.launch_musd", 0.07, "a kilogram flies for $13"),
        ("auxiliary.launch_musd", 0.0075, "a kilogram flies for $50"),
        ("auxiliary.launch_musd", 900, "costs 900 times its price"),
        ("primary.per_satellite_musd", 350, "more than the whole launch"),
        ("primary.launch_musd", 70e6, "If that is in dollars, write 70."),
        ("limits.lifecycle_musd", 2e6, "the whole shell 1,155 times"),
        ("valuation.budget_musd", 2e9, "valuation.budget_musd is 2,000,000,000"),
        ("primary.processing_weeks", 182, "in days, write 26."),
        ("primary.processing_weeks", 0.5, "in years, write 26."),
        ("auxiliary.mean_wait_weeks", 56, "in days, write 8."),
        ("ground.rebuild_weeks", 1.5, "in years, write 78."),
        ("satellite.design_life_years", 84, "in months, write 7."),
        ("satellite.failures_per_year", 2e-6, "for an hour or a day"),
        ("satellite", {"failures_by_age": [3, 1, 2]}, "percentages, write 0.02"),
        ("satellite", {"observed_failures": 4, "observed_satellite_years": 3e5}, "in days or hours"),
        ("satellite.dead_on_arrival", 0.5, "percentage, write 0.005"),
        ("constellation.inclination_deg", 0.925, "in radians, write 53."),
        ("constellation.altitude_km", 1_200_000, "out of range"),
        ("satellite.isp_s", 12_200, "write 1244."),
        ("satellite.drag_area_m2", 5000, "write 0.5."),
        ("limits.delta_v_m_s", 0.4, "in km/s, write 400."),
        ("limits.propellant_kg", 12_000, "in grams, write 12."),
    ],
)
def test_a_slip(key, value, words):
    assert words in said("oneweb-lifecycle", {key: value})


def test_a_wrong_satellite_price_is_not_blamed_on_the_other_prices():
    (notice,) = on_units(load("oneweb-lifecycle", {"costs.satellite_musd": 0.001}))
    assert notice.subject == "costs.satellite_musd"


def test_a_price_of_nothing_is_no_slip():
    assert said("oneweb-lifecycle", dict.fromkeys(PRICE_KEYS, 0)) == ""


def test_a_launcher_that_lost_for_its_unit_is_named():
    offer = load("case2").auxiliary.model_dump(exclude_unset=True)
    offers = [offer | {"name": "Sound"}, offer | {"name": "Slipped", "launch_musd": 7500}]
    result = solve(load("case2", {"auxiliary": offers, "problem.strategy": "direct"}))
    assert result.launchers["auxiliary"] == "Sound"
    assert [each.subject for each in result.warnings if each.code == "unit"] == ["auxiliary.launch_musd for Slipped"]
