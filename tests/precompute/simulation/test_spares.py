"""An operator who watches the spares, against closed forms; and the equations that count their losses as demand."""

import math

import numpy as np
import pytest
from scipy import stats
from support import DATA, OPTIMUM

from orbitspares import evaluate, forecast, load, simulate, solve
from orbitspares.precompute.steady.equations.losses import losses
from orbitspares.precompute.steady.kernel import state as t
from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment

NAVIGATION = load(DATA / "shells/ageing-navigation.toml")
SURE = {name: {"success_rate": 1, "stand_down_weeks": 0} for name in ("primary", "auxiliary")}
DIRECT = load(NAVIGATION, SURE | {"satellite.dead_on_arrival": 0, "problem.strategy": "direct"})


@pytest.mark.parametrize(("spares", "ageing"), [(1, 1), (3, 0.4)])
def test_spares_that_fail_make_a_chain_of_births_and_deaths(spares, ageing):
    """With n on order, a plane loses satellites at the rate of those in its slots, and of its spares."""
    instance = load(
        DIRECT, {"satellite": {"failures_per_year": 0.1, "design_life_years": None, "spare_ageing": ageing}}
    )
    on_order = np.arange(8 + spares + 1)
    rates = 0.1 * (np.minimum(8, 8 + spares - on_order) + ageing * np.maximum(spares - on_order, 0))
    weights = np.cumprod([1, *(rates[:-1] * 1.5 / on_order[1:])])  # the mean lead time is a year and a half
    seen = simulate(instance, {"r2": spares - 1, "q2": 1}, years=1000)["simulated"]
    assert 1 - seen["plane_availability"]["mean"] == pytest.approx(
        weights[spares + 1 :].sum() / weights.sum(), rel=0.03
    )
    assert seen["failures_per_year"]["mean"] == pytest.approx(3 * rates @ weights / weights.sum(), rel=0.01)


@pytest.mark.parametrize("spares", [1, 2, 5])
def test_a_stock_that_is_refilled_at_once_expires_as_the_formula_says(spares):
    instance = load(
        DIRECT, {"auxiliary": {"processing_weeks": 0, "mean_wait_weeks": 0}, "satellite.failures_per_year": 0.03}
    )
    seen = simulate(instance, {"r2": spares - 1, "q2": 1}, years=1000)["simulated"]
    lost = losses(instance, np.array(3.0 * spares))
    assert seen["expired_spares_per_year"]["mean"] == pytest.approx(lost.expired, rel=0.03)
    assert seen["failures_per_year"]["mean"] == pytest.approx(instance.failures_per_year + lost.failures, rel=0.02)


def test_one_spare_that_never_fails_expires_by_hand():
    instance = load(DIRECT, {"satellite.failures_per_year": 1e-4, "constellation.satellites_per_plane": 1000})
    assert losses(instance, np.array(3.0)).expired == pytest.approx(3 * 0.1 / math.expm1(0.1 * 12), rel=0.01)


def test_more_spares_now_give_more_service():
    seen = simulate(NAVIGATION, "r2=10,q2=2", years=300)["simulated"]
    assert seen["plane_availability"]["low"] > 0.999


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("ageing-navigation", {}),
        ("ageing-star", {}),
        ("rideshare", {}),
        ("ageing-star", {"problem.strategy": "indirect", "constellation": {"inclination_deg": 50, "pattern": "delta"}}),
    ],
)
@pytest.mark.thorough
def test_the_equations_hold_at_their_optimum(name, changes):
    instance = load(DATA / f"shells/{name}.toml", changes | {"search.n_parking": [1, 2, 4]})
    result = solve(instance)
    seen = simulate(instance, result.design, years=500)["simulated"]
    ratio = (1 - seen["plane_availability"]["mean"]) / (1 - result.metrics["plane_availability"])
    assert 0.5 <= ratio <= 1.25
    for metric in ("tessac_musd", "primary_launches_per_year", "auxiliary_launches_per_year"):
        assert seen[metric]["mean"] == pytest.approx(result.metrics[metric], rel=0.04 if "musd" in metric else 0.15)


def test_a_plan_without_parking_deploys_and_replaces_on_the_primary_launcher():
    instance, design = (
        load("oneweb", {"problem.strategy": "direct", "satellite.design_life_years": 7}),
        {"r2": 0, "q2": 2},
    )
    assert forecast(instance, design, years=1, runs=2).attrs["day_one"]["launches"] == math.ceil(12 * 51 / 36)
    found = simulate(instance, design)
    metrics = found["metrics"]
    assert metrics["primary_launches_per_year"] == pytest.approx(metrics["retirements_per_year"] / 36)
    assert metrics["auxiliary_launches_per_year"] == pytest.approx(metrics["failures_per_year"] / 2)
    assert found["simulated"]["replacement_musd"]["mean"] == pytest.approx(metrics["replacement_musd"], rel=0.02)
    alone = evaluate(load(instance, {"primary": None}), design)["metrics"]
    assert alone["auxiliary_launches_per_year"] == pytest.approx(
        (alone["failures_per_year"] + alone["retirements_per_year"]) / 2
    )


@pytest.mark.thorough
def test_default_altitudes_burn_at_most_half_the_dry_mass():
    assert solve(NAVIGATION).proof["space"]["h_parking_km"] == "14400 to 20400 by 2000"
    burnt = [evaluate(NAVIGATION, OPTIMUM | {"h_parking_km": h})["metrics"]["propellant_kg"] for h in (12400, 14400)]
    assert burnt[0] > 660 / 2 > burnt[1]


def test_batches_that_arrive_together_set_off_no_launch_between_them():
    """With a window that outlasts every trip, a plane at R2 launches once for each instant, and not for each batch."""
    instance = load("case1", {"problem.model": "extended", "auxiliary": {"processing_weeks": 520, "capacity": 1}})
    design = {"n_parking": 1, "h_parking_km": 700, "r1": 3, "r2": 2, "q1": 1, "q2": 1, "k_r": 400, "k_q": 40}
    fast = load(instance, {"satellite.transfer": "hohmann"})
    experiment = SteadyExperiment.of(fast, design | {"alpha_w": 5}, "position")
    total = experiment.runs(4, 200, (0,)).sum(axis=(0, 1))
    alignments = 4 * 200 * 40 * 52 / experiment.way.revolution_weeks
    assert total[t.ORDERS] > 2 * alignments > total[t.AUXILIARY] * 2 > alignments


@pytest.mark.thorough
def test_a_forecast_draws_an_estimated_rate_for_each_run():
    instance = load("oneweb", {"satellite": {"observed_failures": 6, "observed_satellite_years": 2347}})
    total = forecast(load(instance, {"problem.strategy": "direct"}), "r2=1,q2=2", runs=1500).attrs["total"]["failures"]
    law = stats.nbinom(6.5, 2347 / (2347 + 588 * 15))
    assert total["mean"] == pytest.approx(law.mean(), rel=0.03)
    assert [total["low"], total["high"]] == pytest.approx(law.ppf([0.05, 0.95]), abs=2)


def test_the_replacements_of_overdue_satellites_retire_on_time(tmp_path):
    (tmp_path / "r.csv").write_text("launched,ended\n" + "2000-01-01,\n" * 24)
    instance = load(DIRECT, {"satellite": {"failures_per_year": 1e-6, "design_life_years": 3}})
    table = forecast(instance, "r2=-1,q2=1", years=6, runs=2, roster=tmp_path / "r.csv", as_of="2020-01-01")
    assert table.retirements.tolist() == [24, 0, 24, 0, 0, 24]


def test_day_one_counts_the_lost_launches_that_it_pays_for():
    facts = forecast(load(DIRECT, {"primary.success_rate": 0.8}), "r2=-1,q2=1", years=1, runs=2).attrs
    day_one = facts["day_one"]
    assert (day_one["launches"], day_one["lost_launches"]) == pytest.approx((6 / 0.8, 1.5))
    assert day_one["cost_musd"] == pytest.approx(day_one["launches"] * (150 + 4 * 40))
    assert facts["total"]["launches"]["mean"] >= day_one["launches"]


def test_parking_that_no_spare_would_outlast_is_left_out_and_not_refused():
    result = solve(load(DATA / "shells/ageing-star.toml", {"constellation.inclination_deg": 89.99}))
    assert (list(result.proof["rules"]), "shorter than the trip" in result.warnings[0]) == (["direct"], True)
