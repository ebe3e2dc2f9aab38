"""Trade studies against separate solves."""

import numpy as np
import pandas as pd
import pytest
from support import every_feasible, outcome, random_changes

from orbitspares import InputError, compare, frontier, load, prices, solve, sweep
from orbitspares.precompute.steady.search import enumeration

HOLDING, PRICE = "costs.holding_musd_per_year", "auxiliary.launch_musd"


def assert_switches_are_real(instance, table, key):
    """Separate solves give the stated designs just either side of each switch, and nothing else in between."""
    switches = table.attrs["switches"]
    assert switches
    for switch in switches:
        for side, factor in (("below", 1 - 1e-6), ("above", 1 + 1e-6)):
            assert outcome(load(instance, {key: switch["value"] * factor})).design == switch[side]
    assert [switch["above"] for switch in switches[:-1]] == [switch["below"] for switch in switches[1:]]


def test_case_study_2_takes_one_tabulation(monkeypatch):
    blocks, original = [], enumeration.search_block
    monkeypatch.setattr(enumeration, "search_block", lambda *task: blocks.append(1) or original(*task))
    table = sweep("case2", {HOLDING: "0.5:1:0.1"})
    assert len(blocks) == 1
    assert table.tessac_musd[[0, 4, 5]].tolist() == pytest.approx([963.117, 1161.775, 1208.710], abs=1e-3)
    assert [round(switch["value"], 1) for switch in table.attrs["switches"]] == [0.8]


@pytest.mark.parametrize(
    ("case", "changes", "key", "values"),
    [
        pytest.param("case2", {}, HOLDING, [0.01, 3], marks=pytest.mark.thorough),
        pytest.param("case2", {}, PRICE, [1, 6, 12], marks=pytest.mark.thorough),
        ("case2", {PRICE: 4.5}, "costs.fuel_musd_per_kg", [0.001, 1]),
        pytest.param(
            "case2", {"primary.per_satellite_musd": 2}, "primary.launch_musd", [40, 90], marks=pytest.mark.thorough
        ),
        pytest.param(
            "case2",
            {"auxiliary.per_satellite_musd": 3, "search.q2": [1, 2]},
            "auxiliary.per_satellite_musd",
            [1, 5],
            marks=pytest.mark.thorough,
        ),
        pytest.param("case2", {"limits.launch_musd": 560}, PRICE, [3, 5], marks=pytest.mark.thorough),
        pytest.param("case3", {}, HOLDING, [0.5, 0.7], marks=pytest.mark.thorough),
    ],
)
def test_switches_against_solves_on_both_sides(case, changes, key, values):
    instance = load(case, changes)
    table = sweep(instance, {key: values})
    assert_switches_are_real(instance, table, key)
    for found in table.attrs["results"]:
        assert found["metrics"] == pytest.approx(solve(load(instance, found["values"])).metrics)


@pytest.mark.thorough
def test_a_large_space_gives_the_same_switches(make_large):
    expected = [switch["value"] for switch in sweep("case2", {PRICE: [1, 12]}).attrs["switches"]]
    make_large()
    assert [switch["value"] for switch in sweep("case2", {PRICE: [1, 12]}).attrs["switches"]] == pytest.approx(expected)


def test_a_grid_with_infeasible_points():
    table = sweep(
        "case2", {HOLDING: "0.5,1", "limits.spares_in_orbit": [10, 450], "constellation.altitude_km": [600, 1200]}
    )
    assert table.status.tolist() == ["infeasible"] * 3 + ["optimal"] + ["infeasible"] * 3 + ["optimal"]
    assert (
        table.tessac_musd[7] == solve(load("case2", {HOLDING: 1, "limits.spares_in_orbit": 450})).metrics["tessac_musd"]
    )


@pytest.mark.parametrize(
    "vary", [{HOLDING: "1:0:1"}, {HOLDING: "0:1:0"}, {HOLDING: "a"}, {HOLDING: []}, {"costs.holdin": [1]}, {}]
)
def test_bad_sweeps(vary):
    with pytest.raises(InputError):
        sweep("case2", vary)


def test_compare():
    table = compare("case2").set_index("strategy")
    costs = {name: solve(load("case2", {"problem.strategy": name})).metrics["tessac_musd"] for name in table.index}
    assert table.tessac_musd.to_dict() == costs
    assert table.dual_saves_musd["indirect"] == costs["indirect"] - costs["dual"]
    alone = compare(load("case2", {"problem.strategy": "indirect", "auxiliary": None}))
    assert alone.strategy.tolist() == ["indirect"]
    assert "left out" in alone.attrs["warnings"][0]


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [2, 3, 4, 6, 7, 8, 10, 11])
def test_frontier_against_brute_force(seed, make_large):
    instance = load("case1", random_changes(seed) | {"service.plane_fill_rate": 0.8, "service.parking_fill_rate": 0.6})
    rows = every_feasible(instance)
    make_large()
    steps = frontier(instance)
    for required in np.quantile(rows.fill_rate_plane.clip(upper=1 - 1e-8), np.linspace(0, 1, 200)) - 1e-11:
        expected = rows.tessac_musd[rows.fill_rate_plane >= required].min()
        assert steps.tessac_musd[steps.fill_rate_plane >= required].iloc[0] == pytest.approx(expected, rel=1e-11)


def test_frontier_against_solves_on_both_sides():
    steps = frontier("case2")
    for at in (0, 1, 5, 20):
        for nudge, row in ((-1e-10, at), (1e-10, at + 1)):
            result = solve(load("case2", {"service.plane_fill_rate": steps.fill_rate_plane[at] + nudge}))
            assert result.metrics["tessac_musd"] == pytest.approx(steps.tessac_musd[row])


@pytest.mark.thorough
def test_prices_against_every_strategy_on_both_sides():
    instance = load("case2", {"problem.stock_formula": "unbiased"})
    table = prices(instance, cost_per_launch_musd=4.4)
    assert len(table) > 2
    for row in table.itertuples():
        for price in (row.price_from_musd + 1e-6, 999 if pd.isna(row.price_to_musd) else row.price_to_musd - 1e-6):
            best = compare(load(instance, {PRICE: price})).sort_values("tessac_musd").iloc[0]
            assert (best.strategy, best.auxiliary_launches_per_year) == (
                row.strategy,
                pytest.approx(row.auxiliary_launches_per_year),
            )
    assert table.attrs["best"]["profit_musd"] == pytest.approx(
        ((table.price_to_musd - 4.4) * table.auxiliary_launches_per_year).max()
    )
    # With no least share, P_VA's price is the one at which the operator stops buying.
    assert table.attrs["willingness_to_pay_musd"] == pytest.approx(table.price_from_musd.iloc[-1])


def test_prices_gives_the_papers_point():
    assert prices(load("case3", {"search.n_parking": [5, 6]})).attrs["willingness_to_pay_musd"] == pytest.approx(
        4.213170
    )


def test_a_captive_operator_has_no_best_price():
    table = prices(load("case2", {"limits.primary_launches_per_year": 6}))
    assert table.attrs["best"] is None
    assert "no finite price" in table.attrs["warnings"][0]


def test_a_point_past_the_size_limits_is_refused_and_not_called_infeasible():
    huge = load("case2", {"search.r1": {"min": 1, "max": 500}, "search.r2": {"min": -100, "max": 500}})
    with pytest.raises(InputError, match="pairs of r1 and r2"):
        sweep(huge, {HOLDING: [0.5, 1]})
