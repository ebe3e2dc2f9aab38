"""`frontier`, `compare` and `sweep` on a life cycle in which parking wins."""

import pandas as pd
import pytest
from support import FEW_POOLS, life_cycle, parked_arguments

from orbitspares import NotOptimal, compare, frontier, load, plot, solve, sweep, table

SHELL = life_cycle("globalstar", FEW_POOLS)
LEVELS = [0.98, 0.99, 0.995, 0.998, 0.999, 0.9995, 0.9998]


@pytest.fixture(scope="module")
def ladder():
    return frontier(SHELL)


@pytest.mark.thorough
def test_the_ladder_has_the_cheapest_row_of_the_table_at_each_round_level(ladder):
    every = table(SHELL)
    reachable = [level for level in LEVELS if every.plane_availability.max() >= level]
    assert (len(ladder) > 2, set(ladder.required) <= set(reachable), len(reachable) < len(LEVELS)) == (True,) * 3
    for level in reachable:
        row = ladder[ladder.plane_availability >= level].iloc[0]
        assert row.required <= level
        assert row.lifecycle_musd == pytest.approx(every.lifecycle_musd[every.plane_availability >= level].min())
    assert f"no plan in the ranges reaches {100 * LEVELS[len(reachable)]:g}%" in ladder.attrs["warnings"][0]


@pytest.mark.thorough
def test_a_row_is_what_solve_gives_at_its_level_and_at_its_own_service(ladder):
    point = ladder.attrs["points"][1]
    for level in (point["required"], point["metrics"]["plane_availability"] - 1e-12):
        assert solve(load(SHELL, {"service.plane_availability": level})).design == point["design"]


@pytest.mark.thorough
def test_with_default_ranges_every_row_is_what_solve_gives():
    found = frontier(life_cycle("globalstar"))
    assert found.required.tolist() == LEVELS
    for point in found.attrs["points"]:
        result = solve(life_cycle("globalstar", {"service.plane_availability": point["required"]}))
        assert result.design == point["design"]
        # A matrix product's last bit depends on how many plans are evaluated together.
        assert result.years == [pytest.approx(year, abs=1e-15) for year in point["years"]]


def test_the_ladder_raises_the_service_that_binds_and_skips_the_levels_that_a_row_meets():
    day_one = {"problem.strategy": "direct", "search.last_order_year": 0, "service.slot_availability": 0.98}
    found = frontier(life_cycle("globalstar", day_one | {"service.plane_availability": 0.5}))
    assert (found.attrs["service"], found.attrs["key"]) == ("slot_availability", "service.slot_availability")
    assert found.plane_spares.diff().dropna().tolist() == [1] * (len(found) - 1)
    assert (len(found) < len(LEVELS), found.slot_availability.iloc[-1] >= LEVELS[-1]) == (True, True)


def test_an_infeasible_requirement_gets_its_diagnosis():
    with pytest.raises(NotOptimal) as failure:
        frontier(load(SHELL, {"problem.strategy": "direct", "service.plane_availability": 1}))
    assert failure.value.result.unmet[0]["key"] == "service.plane_availability"


@pytest.mark.thorough
def test_the_chart_has_a_point_for_each_row(ladder):
    axes = plot(ladder).axes[0]
    assert axes.lines[0].get_ydata().tolist() == ladder.lifecycle_musd.tolist()
    assert axes.get_xlabel() == "Time a plane is at full strength, worst year (%)"


@pytest.mark.thorough
def test_the_command_gives_the_ladder_in_words_json_and_csv(cli, ladder):
    given = ("frontier", *parked_arguments({"search.plane_spares": 0}))
    shown, points = cli(*given, "-o", "f.csv"), cli(*given, "--json")["points"]
    assert ("about half the misses" in shown, "98%   98.02%    989.804  indirect" in shown) == (True, True)
    assert pd.read_csv("f.csv").required.tolist() == [point["required"] for point in points]
    assert points[0]["design"] == ladder.attrs["points"][0]["design"]


@pytest.mark.thorough
def test_compare_gives_each_strategys_optimum_and_says_why_the_dual_one_is_dearer():
    found = compare(SHELL)
    assert found.strategy.tolist() == ["direct", "indirect", "dual"]
    for strategy, result in found.attrs["results"].items():
        assert result["design"] == solve(load(SHELL, {"problem.strategy": strategy})).design
    assert found.attrs["dual_saves_musd"]["indirect"] < 0
    assert "both_channels" in [notice.code for notice in found.attrs["warnings"]]


def test_compare_leaves_out_the_strategies_that_the_equations_do_not_cover(cli):
    shown = cli("compare", "oneweb-lifecycle", "--set=search.plane_spares=2", "--set=search.last_order_year=6")
    assert "The indirect strategy is left out: the equations cover none of its plans" in shown
    assert ("n_parking" in shown, "enough slots" in shown) == (False, False)


def test_an_infeasible_point_says_that_it_is_so_by_the_equations(cli):
    found = sweep(SHELL, {"limits.day_one_musd": [700, 900]})
    assert found.status.tolist() == ["infeasible", "optimal"]
    assert found.attrs["warnings"][0].startswith("limits.day_one_musd = 700: No plan is feasible by the equations")
    assert "infeasible by the equations" in [line.get_label() for line in plot(found).axes[0].lines]
    shown = cli("compare", *parked_arguments({"limits.day_one_musd": 700}), status=3)
    assert shown.count("infeasible by the equations") == 3
