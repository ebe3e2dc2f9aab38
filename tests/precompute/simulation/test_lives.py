"""Satellites that age, launches that fail and a rate that is estimated, against closed forms."""

import numpy as np
import pytest
from scipy import integrate, stats
from support import OPTIMUM, beyond_the_paper, every_feasible, seeds

from orbitspares import InputError, build, compare, evaluate, load, prices, recommend, simulate, solve, sweep
from orbitspares.precompute.steady.kernel import engine
from orbitspares.precompute.steady.kernel import state as t
from orbitspares.precompute.steady.launches import delayed
from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment

BASE = load("case1", {"problem": {"model": "extended", "strategy": "any"}})
AMPLE = {"n_parking": 4, "h_parking_km": 500, "r1": 14, "q1": 1, "k_r": 160, "k_q": 40}
BY_AGE = [0.03, 0, 0.2, 0.6]
LAWS = {
    "constant": ({"failures_per_year": 0.2}, lambda a: np.exp(-0.2 * a)),
    "by age": (
        {"failures_by_age": BY_AGE},
        lambda a: np.exp(-np.interp(a, [0, 1, 2, 3, 1003], [0, 0.03, 0.03, 0.23, 600.23])),
    ),
    "wear": ({"weibull_shape": 3, "weibull_scale_years": 6}, stats.weibull_min(3, scale=6).sf),
    "infancy": ({"weibull_shape": 0.5, "weibull_scale_years": 9}, stats.weibull_min(0.5, scale=9).sf),
}
EVERYTHING = {
    "satellite": {"failures_by_age": BY_AGE, "design_life_years": 4.5, "dead_on_arrival": 0.05, "spare_ageing": 0.5},
    "primary": {"success_rate": 0.9, "stand_down_weeks": 8},
    "auxiliary": {"success_rate": 0.95, "stand_down_weeks": 1},
}


@pytest.mark.parametrize(("life", "dead"), [(None, 0), (4.5, 0.1)])
@pytest.mark.parametrize("law", LAWS)
def test_steady_rates_against_the_closed_form_from_the_first_year(law, life, dead):
    keys, survival = LAWS[law]
    stay = (1 - dead) * sum(
        integrate.quad(survival, *span, limit=200)[0] for span in ((0, 1), (1, 2), (2, 3), (3, life or np.inf))
    )
    retirements = 1600 * (1 - dead) * survival(life) / stay if life else 0
    expected = {"failures_per_year": 1600 / stay - retirements, "retirements_per_year": retirements}
    found = simulate(
        load(BASE, {"satellite": keys | {"design_life_years": life, "dead_on_arrival": dead}}), AMPLE, runs=60, years=3
    )
    for name, rate in expected.items():
        seen = found["simulated"][name]
        assert found["metrics"][name] == pytest.approx(rate, rel=1e-7)
        assert abs(seen["mean"] - rate) <= seen["high"] - seen["low"] <= 0.08 * rate


def test_a_weibull_law_of_shape_one_is_the_constant_rate():
    weibull = load(BASE, {"satellite": {"weibull_shape": 1, "weibull_scale_years": 5}})
    assert evaluate(weibull, OPTIMUM)["metrics"] == pytest.approx(evaluate(BASE, OPTIMUM)["metrics"], rel=1e-12)
    aged, plain = (simulate(each, OPTIMUM)["simulated"] for each in (weibull, BASE))
    for name in ("tessac_musd", "fill_rate_plane", "stock_plane"):
        assert aged[name]["mean"] == pytest.approx(plain[name]["mean"], rel=4e-3)


@pytest.mark.parametrize("design", [OPTIMUM | {"r2": 2}, AMPLE | {"r1": 2, "k_r": 45}, {"r2": 0, "q2": 2}])
def test_satellites_are_conserved(design):
    experiment, rng = SteadyExperiment.of(load(BASE, EVERYTHING), design, "position"), np.random.default_rng(3)
    s = experiment.setup._replace(year=2.0)  # shortages are short, so look often
    tally = engine.run(s, 1500 * 26, rng, experiment.steady_start(rng))
    total, change = tally[1:].sum(axis=0), tally[-1] - tally[0]
    assert change[t.SERVING_AT_END] == total[t.ENTERED] - total[t.FAILURES] - total[t.RETIREMENTS]
    of_spares = total[t.FAILED_SPARES] + total[t.EXPIRED_SPARES]
    assert change[t.NET_AT_END] == total[t.DELIVERED] - total[t.FAILURES] - (of_spares - total[t.PARKED_LOSSES])
    # The level at the end counts whole batches, and each orbit may hold a broken one.
    parked = s.q1 * (total[t.LANDED] - total[t.TRANSFERS]) - total[t.PARKED_LOSSES]
    assert abs(s.q1 * change[t.PARKED_AT_END] - parked) <= s.orbits * max(s.q1 - 1, 0)
    assert total[t.FAILED_SPARES] > 0.05 * total[t.DELIVERED] * 0.9
    assert 1600 - tally[1:, t.SERVING_AT_END].mean() == pytest.approx(total[t.BACKORDERS] / 1500 / 52, rel=0.15)
    # Every satellite that is paid for failed, expired, or was lost with its launch.
    lost = s.q1 * s.k_q * total[t.LOST_PRIMARY] + s.q2 * total[t.LOST_AUXILIARY]
    launched = s.q1 * s.k_q * (total[t.PRIMARY] + total[t.LOST_PRIMARY]) + s.q2 * (
        total[t.AUXILIARY] + total[t.LOST_AUXILIARY]
    )
    assert launched == pytest.approx(total[t.FAILURES] + of_spares + lost, rel=2e-3)
    assert experiment.metrics(total)["manufacturing_musd"] == pytest.approx(0.5 * launched, rel=2e-3)


@pytest.mark.parametrize("design", [AMPLE, OPTIMUM | {"r2": 2, "r1": 3, "k_r": 20}, {"r2": 4, "q2": 2}])
@pytest.mark.thorough
def test_retirements_and_lost_launches_cost_what_the_simulation_pays(design):
    instance = load(load(BASE, EVERYTHING), {"satellite": {"spare_ageing": 0, "dead_on_arrival": 0}})
    found = simulate(instance, design, years=100)
    for name in (
        "replacement_musd",
        "manufacturing_musd",
        "launch_musd",
        "primary_launches_per_year",
        "auxiliary_launches_per_year",
    ):
        assert found["simulated"][name]["mean"] == pytest.approx(found["metrics"][name], rel=0.015), name


def test_planned_replacement_by_hand():
    metrics = evaluate(load(BASE, {"satellite.design_life_years": 5, "primary.success_rate": 0.8}), AMPLE)["metrics"]
    retired = 320 / (np.e - 1)
    assert metrics["replacement_musd"] == pytest.approx(
        retired * ((0.5 + 67 / 40) / 0.8 + 0.01 * metrics["propellant_kg"])
    )
    assert metrics["primary_launches_per_year"] == pytest.approx((320 + retired) / 40 / 0.8)
    assert metrics["manufacturing_musd"] == pytest.approx(0.5 * 320 / 0.8)


def test_the_mean_delay_of_a_launcher_that_is_often_grounded():
    instance = load(BASE, {"auxiliary": {"success_rate": 0.96, "stand_down_weeks": 3}})
    total = SteadyExperiment.of(instance, {"r2": 9, "q2": 2}, "position").runs(10, 300, (0,)).sum(axis=(0, 1))
    assert delayed(instance, instance.auxiliary).mean_lead == pytest.approx(
        total[t.DELIVERY_WEEKS] / total[t.DELIVERED], rel=0.02
    )
    assert any("tail may lower" in note for note in evaluate(instance, {"r2": 9, "q2": 2})["warnings"])
    swamped = load(instance, {"auxiliary.stand_down_weeks": 9})
    assert "auxiliary_stand_down" in evaluate(swamped, {"r2": 9, "q2": 2})["violations"]
    assert "not stable" in simulate(swamped, {"r2": 9, "q2": 2}, runs=2)["warnings"][0]


@pytest.mark.thorough
def test_ageing_spares_cost_about_the_life_that_they_use_up():
    still, ageing = (load(BASE, {"satellite": {"design_life_years": 5, "spare_ageing": each}}) for each in (0, 0.1))
    one, other = (simulate(each, AMPLE, years=100) for each in (still, ageing))
    extra = other["metrics"]["tessac_musd"] - one["metrics"]["tessac_musd"]
    assert other["simulated"]["tessac_musd"]["mean"] - one["simulated"]["tessac_musd"]["mean"] == pytest.approx(
        extra, rel=0.25
    )


@pytest.mark.parametrize("failures", [0, 60])
def test_an_estimated_rate(failures, cli):
    instance = load("case2", {"satellite": {"observed_failures": failures, "observed_satellite_years": 400}})
    rate, result = stats.gamma(failures + 0.5, scale=1 / 400), solve(instance)
    planned, bold = (
        solve(load("case2", {"satellite.failures_per_year": each})) for each in (rate.ppf(0.9), rate.mean())
    )
    assert (result.design, result.metrics) == (planned.design, pytest.approx(planned.metrics))
    cases = result.estimated_rate["cases"]
    assert [case["rate"] for case in cases] == pytest.approx([rate.ppf(0.05), rate.mean(), rate.ppf(0.95)])
    at_mean = evaluate(bold.instance, result.design)["metrics"]
    assert cases[1]["metrics"] == pytest.approx(at_mean)
    assert result.caution_musd == pytest.approx(at_mean["tessac_musd"] - bold.metrics["tessac_musd"], abs=1e-9)
    keys = ("failures_per_year=", f"observed_failures={failures}", "observed_satellite_years=400")
    assert "95th percentile" in cli("solve", "case2", *(f"--set=satellite.{key}" for key in keys))


@pytest.mark.parametrize("seed", seeds(range(8), quick=3))
@pytest.mark.thorough
def test_the_bounds_hold_with_lives(seed, make_large):
    lives = EVERYTHING | {"satellite": {"failures_by_age": [0.02, 0.1], "design_life_years": 9, "spare_ageing": 0.5}}
    instance = load(load("case1", beyond_the_paper(seed)), lives)
    rows = every_feasible(instance)
    for name, down in (("primary", 0.1 * 8), ("auxiliary", 0.05 * 1)):
        rows = rows[rows[f"{name}_launches_per_year"] * down <= 26]
    make_large()
    assert build(instance, reduce=False, max_rows=10).table.tessac_musd.tolist() == pytest.approx(
        rows.tessac_musd[:10].tolist(), rel=1e-11
    )


@pytest.mark.thorough
def test_studies_fleets_and_recommend_take_these_keys():
    search = {
        "n_parking": 4,
        "h_parking_km": 500,
        "q1": [1, 4],
        "k_q": [10, 40],
        "r1": range(3, 12),
        "k_r": range(10, 120, 10),
    }
    instance = load(load(BASE, EVERYTHING), {"search": search})
    cost = solve(instance).metrics["tessac_musd"]
    assert (
        compare(instance).tessac_musd.min()
        == sweep(instance, {"costs.satellite_musd": [0.5, 2]}).tessac_musd[0]
        == cost
    )
    first = prices(instance).iloc[0]
    assert first.tessac_musd == pytest.approx(
        solve(load(instance, {"auxiliary.launch_musd": first.price_to_musd})).metrics["tessac_musd"]
    )
    twins = solve(
        load(
            instance.model_dump(exclude_unset=True), {"constellation": {"code": "+".join(["D:1200:60:1600/40/1"] * 2)}}
        )
    )
    assert twins.metrics["retirements_per_year"] == pytest.approx(2 * solve(instance).metrics["retirements_per_year"])
    found = recommend(instance, effort=1e7)
    assert (found.status, found.metrics["tessac_musd"]) == ("verified", pytest.approx(cost, rel=0.04))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"satellite.failures_by_age": [0.1]}, "failures_per_year and satellite.failures_by_age each say"),
        ({"satellite.failures_per_year": None, "satellite.weibull_shape": 2}, "weibull_scale_years: missing"),
        ({"satellite.failures_per_year": None}, "failures_per_year: missing"),
        ({"service.confidence": 0.95}, "applies to a rate from"),
        ({"satellite": {"failures_by_age": [0.1, 0]}}, "goes on for ever"),
        ({"satellite": {"failures_by_age": 0.1}}, "must list"),
        (
            {"satellite": {"weibull_shape": 20, "weibull_scale_years": 1e9, "design_life_years": 5}},
            "gives .* failures a year",
        ),
        ({"primary.success_rate": 99}, "percentage"),
        ({"primary.stand_down_weeks": 9}, "none is lost"),
        ({"satellite.design_life_years": 0.05}, "shorter than the trip"),
    ],
)
def test_keys_that_make_no_sense(changes, words):
    for action in (solve, lambda instance: evaluate(instance, OPTIMUM)):
        with pytest.raises(InputError, match=words):
            action(load("case2", changes))
