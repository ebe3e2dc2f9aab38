"""`fit` recovers known laws, and `forecast` agrees with closed forms and with `simulate`."""

import json
import tomllib
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from orbitspares import InputError, fit, forecast, load, plot, simulate

TODAY = date(2030, 1, 1)
BASE = load("case1", {"problem": {"model": "extended", "strategy": "any"}})
DESIGN = {"n_parking": 4, "h_parking_km": 500, "r1": 5, "q1": 1, "k_r": 54, "k_q": 40}


def roster(path, lives, seed=0, retired_at=np.inf):
    ages = np.random.default_rng(seed + 100).uniform(0, 8, len(lives))

    def day(years_ago):
        return TODAY - timedelta(days=round(years_ago * 365.25))

    ends = np.minimum(lives, retired_at)
    rows = [
        (day(age), day(age - end), "retired" if end == retired_at else "failed") if end < age else (day(age), "", "")
        for age, end in zip(ages, ends, strict=True)
    ]
    pd.DataFrame(rows, columns=["launched", "ended", "reason"]).to_csv(path, index=False)
    return path, ages


@pytest.mark.parametrize(
    ("shape", "scale", "law"),
    [
        pytest.param(0.5, 300, "weibull", marks=pytest.mark.thorough),
        pytest.param(1, 12, "constant", marks=pytest.mark.thorough),
        (3, 6, "weibull"),
    ],
)
def test_a_weibull_law_is_recovered(shape, scale, law, tmp_path):
    lives = scale * np.random.default_rng(1).weibull(shape, 6000)
    found = fit(roster(tmp_path / "r.csv", lives, retired_at=7)[0], as_of=TODAY)
    assert (found["law"], found["weibull_shape"]) == (law, pytest.approx(shape, rel=0.1))
    assert stats.weibull_min.cdf(5, found["weibull_shape"], scale=found["weibull_scale_years"]) == pytest.approx(
        stats.weibull_min.cdf(5, shape, scale=scale), rel=0.08
    )
    curve = found["survival"]
    assert np.interp(5, curve["years"], curve["share"]) == pytest.approx(
        stats.weibull_min.sf(5, shape, scale=scale), abs=0.025
    )
    assert found["retirement_age_years"] == pytest.approx(7, abs=0.01)


def test_few_failures_give_the_likelihoods_true_peak(tmp_path):
    path, ages = roster(tmp_path / "r.csv", lives := np.append([0.02, 0.05, 0.3, 0.6], np.full(900, np.inf)))
    years, found = np.minimum(lives, ages), fit(path, as_of=TODAY)
    failed = lives < ages
    shape = optimize.brentq(
        lambda k: 1 / k + np.log(years[failed]).mean() - np.average(np.log(years), weights=years**k), 0.01, 9
    )
    assert found["weibull_shape"] == pytest.approx(shape, rel=0.02)
    assert (found["law"], "too few to tell" in found["warnings"][0]) == ("constant", True)


@pytest.mark.thorough
def test_rates_by_age_are_recovered_and_can_be_pasted(tmp_path, cli):
    rates = np.array([0.3, 0.02, 0.02, 0.5])
    lives = np.interp(
        np.random.default_rng(2).exponential(size=5000), np.cumsum([0, *rates[:3], 500]), [0, 1, 2, 3, 1003]
    )
    path = roster(tmp_path / "r.csv", lives)[0]
    found = cli("fit", path, "--as-of", TODAY, "--plot", "fit.png", "--json")
    assert found["law"] == "by_age"
    assert all(age["low"] - 0.005 < rate < age["high"] + 0.005 for age, rate in zip(found["ages"], rates, strict=False))
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    keys = tomllib.loads(cli("fit", path, "--as-of", TODAY).split("\n\n")[1])
    assert load("case2", keys).satellite.failures_by_age == pytest.approx(found["failures_by_age"], rel=0.01)


def test_no_failure_at_all(tmp_path):
    found = fit(roster(tmp_path / "r.csv", np.full(50, np.inf))[0], as_of=TODAY)
    assert (found["observed_failures"], found["weibull_shape"], found["law"]) == (0, None, "constant")
    assert json.loads(json.dumps(found, allow_nan=False)) == found
    assert plot(found).axes[0].get_ylabel()


def test_the_first_satellites_retire_at_the_end_of_year_five():
    table = forecast(load(BASE, {"satellite.design_life_years": 5}), DESIGN, years=6, at_least=1600)
    assert table.retirements[:4].tolist() == [0] * 4
    assert table.retirements[4] == pytest.approx(1600 * np.exp(-1), rel=0.01)
    assert [table.retirements_low[4], table.retirements_high[4]] == pytest.approx(
        stats.binom(1600, np.exp(-1)).ppf([0.05, 0.95]), abs=8
    )
    satellites = 1600 + 40 * 6 + 4 * 94
    day_one = table.attrs["day_one"]
    assert (day_one["satellites"], day_one["cost_musd"]) == (
        satellites,
        pytest.approx(0.5 * satellites + 56 * 67 + 1840 * 0.0466, rel=1e-3),
    )
    assert table.attrs["total"]["cost_musd"]["mean"] == pytest.approx(day_one["cost_musd"] + table.cost_musd.sum())


@pytest.mark.thorough
@pytest.mark.parametrize(
    "changes", [{}, {"satellite": {"weibull_shape": 2, "weibull_scale_years": 5, "design_life_years": 8}}]
)
def test_late_years_agree_with_simulate(changes):
    instance = load(BASE, changes)
    late, steady = forecast(instance, DESIGN, years=45, runs=60)[25:], simulate(instance, DESIGN)["simulated"]
    assert late.cost_musd.mean() == pytest.approx(steady["tessac_musd"]["mean"], rel=0.01)
    assert late.failures.mean() == pytest.approx(steady["failures_per_year"]["mean"], rel=0.01)
    assert 1 - late.slot_availability.mean() == pytest.approx(1 - steady["slot_availability"]["mean"], rel=0.2)


def test_the_chance_of_enough_satellites_when_none_is_replaced_in_time():
    slow = load(BASE, {"auxiliary.processing_weeks": 200, "satellite": {"weibull_shape": 1, "weibull_scale_years": 50}})
    table = forecast(slow, {"r2": -1, "q2": 1}, years=2, runs=1000, at_least=1565)
    assert table.at_least.tolist() == pytest.approx(stats.binom.cdf(35, 1600, -np.expm1([-0.02, -0.04])), abs=0.04)
    assert table.attrs["warnings"][0] == "plane_fill_rate is missed in years 1, 2."


@pytest.mark.thorough
@pytest.mark.parametrize("dead_on_arrival", [0, 1e-12])  # with any, each satellite is followed
def test_under_an_estimated_rate_only_working_satellites_fail(dead_on_arrival):
    """With no resupply, a slot still works at time t with chance E[exp(−λt)] = (1 + t/X)^−(n + ½)."""
    satellite = {"observed_failures": 2, "observed_satellite_years": 5, "dead_on_arrival": dead_on_arrival}
    changes = {"satellite": satellite, "problem.strategy": "direct", "auxiliary.processing_weeks": 500}
    table = forecast(load("case2", changes), "r2=-1,q2=1", years=4, runs=2000)
    working = 1600 * (1 + np.arange(5) / 5) ** -2.5
    assert table.failures.tolist() == pytest.approx(-np.diff(working), rel=0.04)


@pytest.mark.thorough
def test_a_roster_brings_its_ages(tmp_path, cli):
    rows = [f"P{n % 40},2026-07-01," for n in range(1000)] + ["P1,2020-01-01,2021-01-01"]
    (tmp_path / "r.csv").write_text("\n".join(["plane,launched,ended", *rows]))
    command = [
        "forecast",
        "case2",
        "--set",
        "satellite.design_life_years=5",
        "--years",
        5,
        "--design",
        "r1=3,r2=-2,q1=4,k_r=7,k_q=10",
    ]
    found = cli(*command, "--roster", "r.csv", "--as-of", TODAY, "-o", "f.csv", "--plot", "f.svg", "--json")
    assert found["day_one"]["satellites"] == cli(*command, "--json")["day_one"]["satellites"] - 1000
    retired = [year["retirements"]["mean"] for year in found["years"]]
    assert retired == pytest.approx([0, 1000 * np.exp(-0.3), 0, 0, 600 * np.exp(-1)], rel=0.02)
    assert pd.read_csv(tmp_path / "f.csv").retirements.tolist() == pytest.approx(retired)
    assert "Day one: build and launch" in cli(*command)
    assert "is an input" in cli(*command, "--roster", "r.csv", "-o", "r.csv", status=2)


@pytest.mark.parametrize("options", [{"years": 0}, {"years": 999}, {"at_least": 1601}, {"where": "a=b"}])
def test_bad_settings(options):
    with pytest.raises(InputError, match="--" + next(iter(options)).replace("_", "-")):
        forecast(BASE, DESIGN, **options)


def test_years_without_a_failure_do_not_hide_the_early_ones(tmp_path):
    rows = [("2022-01-01", "2022-07-02" if at < 30 else "", "failed" if at < 30 else "") for at in range(200)]
    pd.DataFrame(rows, columns=["launched", "ended", "reason"]).to_csv(tmp_path / "early.csv", index=False)
    found = fit(tmp_path / "early.csv", as_of=TODAY)
    assert found["failures_by_age"] == pytest.approx([30 / 185, 0.5 / (170 * 7)], rel=0.01)
    assert found["law"] == "by_age"


def test_under_heavy_censoring_it_says_only_what_is_true(tmp_path):
    days = [1, 1, 2, 3, 5, 9, 14, 20, 33, 60, 90, 140, 200, 290, 400]
    rows = [f"2000-01-01,{date(2000, 1, 1) + timedelta(each)}" for each in days] + ["2000-01-01,"] * 4067
    (tmp_path / "r.csv").write_text("\n".join(["launched,ended", *rows]))
    found = fit(tmp_path / "r.csv", as_of="2024-06-01")
    said = " ".join(found["warnings"])
    assert ("Few satellites" in said, "rests on 0 failures" in said, found["weibull_shape"]) == (False, True, None)
    assert (found["no_weibull"] in said, "Weibull" in found["verdict"]) == (True, False)
    logs = np.log(np.array([*days, *[8918] * 4067]) / 365.25)
    shape = optimize.brentq(lambda k: 1 / k + logs[:15].mean() - np.average(logs, weights=np.exp(k * logs)), 0.01, 9)
    assert f"a shape of {shape:.3g}" in found["no_weibull"]


def flown(tmp_path, planes, header="launched,plane", **changes):
    (tmp_path / "r.csv").write_text("\n".join([header, *(f"2026-01-01,{plane}" for plane in planes)]))
    instance = load("case1", {"problem.strategy": "direct", "constellation.planes": 4} | changes)
    return forecast(instance, "r2=1,q2=1", roster=tmp_path / "r.csv", as_of=TODAY, runs=20, years=3).attrs


@pytest.mark.parametrize(
    ("planes", "to_build", "note"),
    [
        (["group"] * 150, 18, "The plane column is not used: one of its labels has 150"),
        ([at % 30 for at in range(150)], 18, "The plane column is not used: it has 30 labels"),
        (["A"] * 50 + ["B", "C", "D"] * 30 + ["x", "y", "z"], 126 - 93, "3 of them have a plane label beyond"),
    ],
)
def test_a_plane_column_is_used_only_where_it_describes_the_shell(planes, to_build, note, tmp_path):
    found = flown(tmp_path, planes)
    assert (found["day_one"]["satellites"], any(note in each for each in found["warnings"])) == (to_build, True)


def test_spares_in_a_roster_keep_their_ages(tmp_path):
    """All are four years old, so the spares reach a design life of five within the first year too."""
    satellite = {"failures_per_year": 1e-6, "design_life_years": 4.5, "spare_ageing": 1}
    found = flown(tmp_path, list("ABCD") * 42, satellite=satellite)
    assert [year["failures"]["mean"] for year in found["years"]] == pytest.approx([8, 0, 0], abs=0.1)
