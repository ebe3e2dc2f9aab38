"""Saved tables, lists of launchers, studies and the exported model, from today's fleet."""

import shutil

import pandas as pd
import pytest
from support import PROGRAMMES, programme

from orbitspares import InputError, build, compare, frontier, load, solve, sweep, table, write_table

RANGES = {
    "search": {
        "ground_spares": [0, 7, 10],
        "last_order_year": [0, 2.5, 4],
        "r2": [0, 1],
        "q2": 1,
        "ground_reorder": [1, 4],
        "last_build_year": [0, 2],
    }
}
FLEET = programme("midlife", RANGES | {"problem.strategy": "direct"})
PARKED = {
    "problem.strategy": "any",
    "constellation.inclination_deg": 55,
    "satellite.thrust_mn": 100,
    "service.from_year": 2,
    "today": {"parked": [3, 0, 4], "parking_km": 500},
    "search": {"r1": 0, "k_r": [0, 2], "k_q": 3},
}


def cost(result):
    return result.metrics["lifecycle_musd"]


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({}, "t.csv"),
        *(pytest.param(PARKED, name, marks=pytest.mark.thorough) for name in ("t.csv", "t.parquet")),
    ],
)
def test_a_saved_table_gives_the_same_answer(changes, name, tmp_path):
    instance = load(FLEET, changes)
    count = write_table(instance, path := tmp_path / name)
    expected, again = solve(instance), solve(instance, table=path)
    assert (again.design, again.order_now, again.proof["feasible"]) == (expected.design, expected.order_now, count)
    assert again.metrics == pytest.approx(expected.metrics)
    saved = pd.read_csv(path) if name == "t.csv" else pd.read_parquet(path)
    assert set(saved.ground_reorder.isna()) == {True, False}
    assert not changes or set(saved.strategy) == {"direct", "indirect", "dual"}


def test_a_saved_table_takes_a_moved_roster_and_refuses_a_changed_one(tmp_path):
    instance = load(FLEET, {"search": {"r2": 0, "last_build_year": 0}})
    count = write_table(instance, path := tmp_path / "t.parquet")
    shutil.copy(PROGRAMMES / "midlife.csv", roster := tmp_path / "moved.csv")
    assert solve(load(instance, {"today.roster": str(roster)}), table=path).proof["feasible"] == count
    header, first, *rest = roster.read_text().splitlines()
    for rows in (rest, [first.replace("2022-", "2021-"), *rest]):
        roster.write_text("\n".join([header, *rows]))
        with pytest.raises(InputError, match="does not belong to"):
            solve(load(instance, {"today.roster": str(roster)}), table=path)


@pytest.mark.thorough
def test_a_list_of_launchers_gives_the_best_of_its_offers(tmp_path):
    slow = {"name": "Slow", "launch_musd": 5, "capacity": 1, "processing_weeks": 20, "mean_wait_weeks": 8}
    offers = [slow | {"name": "Quick", "launch_musd": 7.5, "processing_weeks": 13}, slow]
    instance = load(FLEET, {"auxiliary": offers, "service.from_year": 2})
    costs = {each["name"]: cost(solve(load(instance, {"auxiliary": each["name"]}))) for each in offers}
    result, best = solve(instance), min(costs, key=costs.get)
    assert (cost(result), result.launchers["auxiliary"]) == (costs[best], best)
    assert {order["launcher"] for order in result.order_now if order["what"] == "launch"} == {best}
    write_table(instance, tmp_path / "t.csv")
    assert solve(instance, table=tmp_path / "t.csv").design == result.design


@pytest.mark.thorough
def test_a_sweep_of_todays_stock_gives_what_solve_gives():
    found = sweep(FLEET, {"today.ground": [2, 4, 12]})
    assert found.lifecycle_musd.tolist() == [cost(solve(load(FLEET, {"today.ground": each}))) for each in (2, 4, 12)]
    assert found.lifecycle_musd.is_monotonic_decreasing


@pytest.mark.thorough
def test_compare_gives_each_strategys_cheapest_row():
    instance = load(FLEET, PARKED)
    found = compare(instance).set_index("strategy").lifecycle_musd
    assert found.to_dict() == pytest.approx(table(instance).groupby("strategy").lifecycle_musd.min().to_dict())


@pytest.mark.thorough
def test_the_frontier_has_the_cheapest_row_at_each_level():
    instance = load(FLEET, {"service.from_year": 2})
    ladder, every = frontier(instance), table(instance)
    assert len(ladder) > 1
    for row in ladder.itertuples():
        assert row.lifecycle_musd == pytest.approx(every.lifecycle_musd[every.plane_availability >= row.required].min())


@pytest.mark.thorough
def test_the_exported_model_has_the_same_optimum_and_only_the_required_years(tmp_path):
    import highspy

    instance = load(FLEET, {"service.from_year": 3})
    build(instance).export(path := tmp_path / "m.lp")
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(path))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(cost(solve(instance)))
    assert [f"year_{year}" in path.read_text() for year in (1, 2, 3, 4)] == [False, False, True, True]
