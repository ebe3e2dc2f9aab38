"""The simulator against results that are known without the model, and then the model against it."""

import numpy as np
import pytest
from scipy import stats
from support import NEAR_POLAR, OPTIMUM

from orbitspares import InputError, Workers, load, simulate
from orbitspares.precompute.steady.kernel import engine, state
from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment
from orbitspares.precompute.steady.simulation.profile import profile

ONEWEB = load("oneweb", {"search.h_parking_km": 450, "search.n_parking": {"min": 5, "max": 9}})


def within(estimate, value, widths=2):
    """Whether a value lies within twice the 95% interval: about four standard errors."""
    return abs(estimate["mean"] - value) <= widths * (estimate["high"] - estimate["low"]) / 2


@pytest.mark.parametrize(("s", "q", "weeks"), [(2, 3, 10), (-1, 4, 5), (6, 1, 40)])
def test_exact_s_q_results_at_a_constant_lead_time(s, q, weeks):
    """The position is uniform on s + 1 … s + Q, and net stock is that less a lead time's Poisson demand."""
    changes = {"problem.strategy": "direct", "auxiliary.processing_weeks": weeks, "auxiliary.mean_wait_weeks": 0}
    found = simulate(load("case1", changes), {"r2": s, "q2": q})
    demand, positions = stats.poisson(8 / 52 * weeks), np.arange(s + 1, s + q + 1)
    on_hand = np.mean([demand.cdf(np.arange(position)).sum() for position in positions])
    short, starts = demand.sf(positions).mean(), 8 / 52 * demand.pmf(positions).mean()
    assert within(found["simulated"]["fill_rate_plane"], demand.cdf(positions - 1).mean())
    assert within(found["simulated"]["stock_plane"], on_hand)
    assert within(found["outages"]["plane_outage_share"], short)
    assert within(found["outages"]["plane_outage_weeks"], short / starts)
    assert within(found["outages"]["any_outage_share"], 1 - (1 - short) ** 40) or short > 0.2


def test_a_years_cost_of_one_for_one_launches_is_poisson():
    changes = {"problem.strategy": "direct", "costs.holding_musd_per_year": 0}
    found = simulate(load("case1", changes), {"r2": 3, "q2": 1}, runs=300)["yearly_cost_musd"]
    assert [found["p5"], found["p95"]] == pytest.approx(8 * stats.poisson(320).ppf([0.05, 0.95]), abs=16)


@pytest.mark.parametrize("rule", ["position", "one-at-a-time"])
@pytest.mark.parametrize("pattern", ["delta", "star"])
@pytest.mark.parametrize(
    ("strategy", "design"),
    [("dual", {"r2": 2}), ("dual", {"n_parking": 2, "k_r": 25, "k_q": 30}), ("indirect", {}), ("direct", {"r2": 1})],
)
def test_satellites_are_conserved_and_littles_law_holds(rule, pattern, strategy, design):
    instance = load(
        "case1", {"problem.strategy": strategy, "constellation.pattern": pattern, "satellite.failures_per_year": 0.12}
    )
    design = (
        OPTIMUM | design | {"dual": {}, "indirect": {"q2": None}, "direct": {"n_parking": None, "q1": None}}[strategy]
    )
    setup = SteadyExperiment.of(instance, design, rule).setup
    tally = engine.run(setup, 2000, np.random.default_rng(1))
    total, change = tally[1:].sum(axis=0), tally[-1] - tally[0]
    assert change[state.NET_AT_END] == total[state.DELIVERED] - total[state.FAILURES]
    assert change[state.PARKED_AT_END] == total[state.LANDED] - total[state.TRANSFERS]
    launched = total[state.PRIMARY] * setup.k_q * setup.q1 + total[state.AUXILIARY] * setup.q2
    assert launched == pytest.approx(total[state.FAILURES], rel=2e-3)
    # The time integral of satellites on order is the sum of each one's time on order.
    assert total[state.ON_ORDER] == pytest.approx(total[state.DELIVERY_WEEKS], rel=2e-3)


def test_with_all_orbits_empty_orders_queue_and_are_served():
    instance = load(
        "case1", {"problem.strategy": "indirect", "primary.mean_wait_weeks": 0, "primary.processing_weeks": 26}
    )
    setup = SteadyExperiment.of(
        instance, OPTIMUM | {"n_parking": 1, "q2": None, "k_r": 30, "k_q": 45}, "position"
    ).setup
    total = engine.run(setup, 500, np.random.default_rng(2))[1:].sum(axis=0)
    assert total[state.NEAREST] < 0.9 * total[state.ORDERS]
    assert total[state.TRANSFERS] == pytest.approx(total[state.ORDERS], rel=2e-3)


@pytest.mark.parametrize(
    ("instance", "design", "position", "one_at_a_time"),
    [
        ("case1", OPTIMUM, 98.6, 98.4),
        (load(ONEWEB, {"constellation.pattern": "delta"}), NEAR_POLAR, 98.8, 95.5),
        (ONEWEB, NEAR_POLAR, 97.9, 90.3),
    ],
    ids=["case 1", "delta", "star"],
)
@pytest.mark.thorough
def test_fill_rates_of_a_separate_simulator(instance, design, position, one_at_a_time):
    for rule, expected, margin in (("position", position, 0.1), ("one-at-a-time", one_at_a_time, 0.4)):
        found = simulate(instance, design, rule=rule, years=1000)["simulated"]["fill_rate_plane"]
        assert 100 * found["mean"] == pytest.approx(expected, abs=margin)


@pytest.mark.parametrize("rule", ["position", "one-at-a-time"])
@pytest.mark.thorough
def test_the_first_year_is_as_any_other_with_cycles_of_years(rule):
    short, long = (
        simulate(ONEWEB, NEAR_POLAR, rule=rule, runs=runs, years=years) for runs, years in ((2000, 1), (40, 3000))
    )
    for metric in ("fill_rate_plane", "stock_plane", "stock_parking_batches", "primary_launches_per_year", "p2"):
        assert within(short["simulated"][metric], long["simulated"][metric]["mean"]), metric


@pytest.mark.thorough
def test_intervals_cover_the_truth_about_95_times_in_100():
    instance = load(
        "case1", {"problem.strategy": "direct", "auxiliary.mean_wait_weeks": 0, "auxiliary.processing_weeks": 13}
    )
    truth = stats.poisson(2).cdf([2, 3]).mean()
    found = (simulate(instance, "r2=2,q2=2", runs=8, years=3, seed=seed, workers=Workers(1)) for seed in range(200))
    assert 180 <= sum(within(each["simulated"]["fill_rate_plane"], truth, 1) for each in found) <= 198


def test_one_seed_gives_one_result_on_any_threads():
    one, three, other = (
        simulate("case2", runs=9, seed=seed, workers=Workers(jobs)) for seed, jobs in ((5, 1), (5, 3), (6, 1))
    )
    assert one == three != other


def test_a_valuation_is_simulated_at_its_price():
    found = simulate("case3")
    assert found["simulated"]["tessac_musd"]["mean"] == pytest.approx(927.4, rel=0.01)


@pytest.mark.parametrize("settings", [{"runs": 1}, {"years": 0}, {"seed": -1}, {"rule": "fifo"}, {"runs": 10**6}])
def test_bad_settings(settings):
    with pytest.raises(InputError, match=f"--{next(iter(settings))}"):
        simulate("case1", OPTIMUM, **settings)


@pytest.mark.parametrize("rule", ["position", "one-at-a-time"])
@pytest.mark.parametrize("design", [OPTIMUM | {"r2": 2}, OPTIMUM | {"r2": None, "q2": None}, {"r2": 1, "q2": 2}])
def test_one_run_read_at_another_reorder_point_is_a_run_at_that_point(rule, design):
    instance, own = load("case1", {"problem.strategy": "any"}), design.get("r1", design["r2"])
    shifted = {
        name: value + 1 if name in ("r1", "r2") and value is not None else value for name, value in design.items()
    }
    shifted = (
        shifted
        if "r1" in design and design["r2"]
        else {k: v for k, v in shifted.items() if v is not None and k != "alpha_w"}
    )
    read = profile(SteadyExperiment.of(instance, design, rule), np.array([own + 1]), 10_000, (1,))
    run = simulate(instance, shifted, rule=rule, years=100)["simulated"]
    for name in ("tessac_musd", "fill_rate_plane", "stock_plane", "plane_availability", "slot_availability"):
        error = np.hypot(read.error[name][0], (run[name]["high"] - run[name]["low"]) / 4)
        assert abs(read.mean[name][0] - run[name]["mean"]) < 4.5 * error, name


@pytest.mark.parametrize(
    ("rule", "changes", "stable"),
    [
        ("position", {"n_parking": 3, "q1": 1, "k_r": 39, "k_q": 40}, {"k_r": 40}),  # 120 on order, and 123 needed
        ("one-at-a-time", {"q1": 2, "k_q": 20, "k_r": 40}, {"q1": 4, "k_q": 10}),
    ],
)
def test_an_unstable_design_is_warned_of_and_its_backlog_does_grow(rule, changes, stable):
    instance, design = (
        load("case1", {"problem.strategy": "indirect"}),
        OPTIMUM | {"q2": None, "h_parking_km": 850} | changes,
    )
    for each, is_stable in ((design, False), (design | stable, True)):
        assert (
            any("not stable" in note for note in simulate(instance, each, rule=rule, runs=2)["warnings"]) != is_stable
        )
        tally = engine.run(SteadyExperiment.of(instance, each, rule).setup, 3000, np.random.default_rng(0))
        assert (tally[-1, state.NET_AT_END] > -2000) == is_stable
