"""A price that follows from two nearly equal costs is right to six digits, or is not given."""

import numpy as np
import pytest
from support import TINY, outcome

from orbitspares import evaluate, load, prices, solve, sweep

DEEP = load("case2", {"problem.stock_formula": "unbiased", "search.r2": {"min": -20, "max": 10}})
VALUATION = load(DEEP, {"problem.kind": "valuation"})
PRICE = "auxiliary.launch_musd"


def break_even(r2):
    """The price at which the indirect optimum with this R2 saves nothing, with every difference taken by hand.

    For a small p2 the cost is linear in it. Its terms are the launches and fuel saved, the spares added, and the
    shorter wait that a fuller parking orbit gives, which is a derivative of the indirect model in the demand.
    """
    design = {"r1": 3, "r2": r2, "q1": 4, "q2": 2, "k_r": 7, "k_q": 10}
    indirect = load(DEEP, {"problem.strategy": "indirect"})
    plain = evaluate(indirect, design)["metrics"]
    slower_rate = load(
        indirect, {"primary.processing_weeks": 12 * (1 - 1e-6), "primary.mean_wait_weeks": 8 * (1 - 1e-6)}
    )
    shift = (evaluate(slower_rate, design)["metrics"]["holding_musd"] - plain["holding_musd"]) / 1e-6
    second = r2 + 4 + 1.5 - 8 / 52 * 4
    # Each is a year's cost for a share Q2 · p2 / Q1 of the satellites on the auxiliary launcher.
    saved = plain["launch_musd"] + plain["maneuvering_musd"] - shift - 0.5 * 40 * (second - plain["stock_plane"])
    return saved * 2 / 320


def test_the_price_of_a_design_that_seldom_launches():
    assert break_even(-17) == pytest.approx(5.0756, abs=5e-5)
    result = solve(load(VALUATION, {"search.r1": 3, "search.q1": 4, "search.r2": {"min": -20, "max": -5}}))
    assert result.metrics["p2"] < 1e-5
    assert result.c_auxiliary_musd == pytest.approx(break_even(result.design["r2"]), rel=1e-6)
    assert [any(words in note for note in result.warnings) for words in ("too seldom", "once a century")] == [True] * 2


def test_with_nothing_left_to_price_it_is_not_called_infeasible():
    result = outcome(load(VALUATION, {"search.r2": -20, "search.r1": 3, "search.q1": 4}))
    assert (result.status, result.c_auxiliary_musd) == ("unproven", None)
    assert "too seldom to price" in result.warnings[1]


def test_no_break_point_of_prices_is_noise():
    table = prices(load(DEEP, {"search.r1": 3, "search.q1": 4, "limits.auxiliary_launches_per_year": 1}))
    last = table.iloc[-2]
    assert table.strategy.iloc[-1] == "indirect"
    assert last.price_to_musd == pytest.approx(break_even(last.r2), rel=1e-6)
    assert table.attrs["willingness_to_pay_musd"] == pytest.approx(last.price_to_musd, rel=0.05)


@pytest.mark.thorough
def test_no_switch_of_a_sweep_is_noise():
    instance = load(DEEP, TINY | {"search.r1": 3, "search.r2": {"min": -20, "max": -3}})
    switches = sweep(instance, {PRICE: [3, 9]}).attrs["switches"]
    assert len(switches) > 3
    for switch in switches:
        ends = [switch[side]["r2"] for side in ("below", "above")]
        sold = np.array(
            [evaluate(instance, switch[side])["metrics"]["auxiliary_launches_per_year"] for side in ("below", "above")]
        )
        if sold.max() < 1e-3:
            assert switch["value"] == pytest.approx(
                np.diff(sold * list(map(break_even, ends)))[0] / np.diff(sold)[0], rel=1e-6
            )
    assert sold.max() < 1e-3
