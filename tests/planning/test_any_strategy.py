"""The extended equations and the strategy "any" against brute force, and what the paper's model owns up to."""

import functools

import numpy as np
import pytest
from support import DATA, beyond_the_paper, every_feasible, outcome, seeds

from orbitspares import (
    InputError,
    build,
    compare,
    frontier,
    load,
    simulate,
    solve,
    sweep,
    table,
    write_report,
    write_table,
)
from orbitspares.instances.reader import STARTER
from orbitspares.instances.steady import DESIGN

ANY = {"problem.model": "extended", "problem.strategy": "any"}
LIMITED = ["spares_in_transit", "delta_v_m_s", "stock_plane", "p2", "stock_parking_batches", "transfer_weeks"]
SMALL = load("case2", ANY | {"search.r1": [3, 4], "search.r2": [1, 3], "search.q1": [2, 4], "search.k_q": [10, 20]})


def designs(rows):
    return sorted(rows[list(DESIGN)].fillna(0).itertuples(index=False))


@pytest.mark.parametrize("seed", seeds(range(30), quick=2))
def test_against_brute_force(seed, make_large):
    instance = load("case1", beyond_the_paper(seed))
    if seed % 2 and (values := every_feasible(instance)[metric := LIMITED[seed // 2 % 6]]).max() > 0:
        instance = load(instance, {f"limits.{metric}": values[values > 0].quantile(0.2) * (1 + 1e-7)})
    rows = every_feasible(instance)
    assert designs(table(instance)) == designs(rows)
    if rows.empty:
        assert outcome(instance).status == "infeasible"
        return
    result = solve(instance)
    assert (result.strategy, result.metrics["tessac_musd"]) == (
        rows.strategy[0],
        pytest.approx(rows.tessac_musd[0], rel=1e-11),
    )
    make_large()
    best = build(instance, reduce=False, max_rows=10).table.tessac_musd
    assert best.tolist() == pytest.approx(rows.tessac_musd[:10].tolist(), rel=1e-11)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", seeds([2, 3, 7, 8], quick=1))
def test_each_shell_of_a_fleet_picks_its_own(seed, tmp_path, make_large):
    for at in range(2):
        shell = load("case1", beyond_the_paper(seed + 10 * at) | {"search.k_q": [2, 6], "search.q1": [1, 2, 4]})
        (tmp_path / f"{at}.json").write_text(shell.model_dump_json(exclude_unset=True))
    fleet = load({"fleet": {"shells": sorted(tmp_path.iterdir())}})
    tables, columns = list(map(every_feasible, fleet.shells)), ["primary_launches_per_year", "spares_in_orbit"]
    cost, *totals = (
        functools.reduce(np.add.outer, [rows[name].to_numpy() for rows in tables]) for name in ["tessac_musd", *columns]
    )
    limits = {name: np.quantile(total, 0.15) + 1e-7 for name, total in zip(columns, totals, strict=True)}
    allowed = np.all([total <= limit for total, limit in zip(totals, limits.values(), strict=True)], axis=0)
    make_large()
    result = solve(load(fleet, {"limits": limits}))
    assert result.metrics["tessac_musd"] == pytest.approx(cost[allowed].min(), rel=1e-10)


def test_one_table_and_one_lp_hold_every_strategy(tmp_path):
    problem = build(SMALL, reduce=False)
    assert set(problem.table.strategy) == {"direct", "indirect", "dual"}
    assert problem.table.query("strategy == 'direct'")[["r1", "fill_rate_parking"]].isna().all(axis=None)
    problem.export(tmp_path / "m.lp")
    assert {"pick_r2_3_q2_2", "pick_n9_h650_r1_4_q1_4_kr9_kq10"} <= set((tmp_path / "m.lp").read_text().split())
    for name in ("t.csv", "t.parquet"):
        assert write_table(SMALL, tmp_path / name) == len(problem.table)
        assert solve(SMALL, table=tmp_path / name).design == solve(SMALL).design


@pytest.mark.thorough
def test_studies_cross_from_one_strategy_to_another(tmp_path):
    found = sweep(SMALL, {"auxiliary.launch_musd": [1, 30]})
    assert found.strategy.tolist() == ["direct", "indirect"]
    for switch in found.attrs["switches"]:
        for side, factor in (("below", 1 - 1e-6), ("above", 1 + 1e-6)):
            assert solve(load(SMALL, {"auxiliary.launch_musd": switch["value"] * factor})).design == switch[side]
    assert compare(SMALL).tessac_musd.min() == solve(SMALL).metrics["tessac_musd"]
    rows, steps = every_feasible(SMALL), frontier(SMALL)
    assert steps.tessac_musd.tolist() == pytest.approx(
        [rows.tessac_musd[rows.fill_rate_plane >= f - 1e-13].min() for f in steps.fill_rate_plane]
    )
    write_report(solve(load(SMALL, {"auxiliary.launch_musd": 1})), tmp_path / "r.html")
    assert "launch 2 straight to it" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("changes", "searched"),
    [
        ({"primary": None}, ["direct"]),
        ({"auxiliary": None}, ["indirect"]),
        ({"constellation.inclination_deg": 90}, ["direct"]),
    ],
)
def test_any_is_what_the_file_has_launchers_for(changes, searched):
    instance = load(SMALL, changes)
    assert list(solve(instance).proof["rules"]) == searched
    assert sweep(instance, {"costs.satellite_musd": [1]}).strategy.tolist() == searched


@pytest.mark.thorough
def test_the_starter_file():
    result = solve(STARTER)
    assert (result.strategy, result.design["q1"]) == ("indirect", 1)
    assert [notice.code for notice in result.warnings] == ["parking_assumed", "steady_ages"]
    with pytest.raises(InputError, match=r"limits\.tessac_musd"):
        table(STARTER)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "strategy", "cost"),
    [
        ("navigation", "direct", 568.37),
        ("six-planes", "indirect", 493.73),
        ("four-per-plane", "indirect", 68.917),
        ("collapse", "direct", 550.092),
    ],
)
def test_awkward_shells_get_an_answer_that_holds(name, strategy, cost):
    instance = load(DATA / f"shells/{name}.toml", ANY)
    result = solve(instance)
    assert (result.strategy, result.metrics["tessac_musd"]) == (strategy, pytest.approx(cost, abs=1e-3))
    simulated = simulate(instance, result.design, runs=20, years=5000)["simulated"]
    assert simulated["fill_rate_plane"]["mean"] > instance.service.plane_fill_rate - 0.002
    assert simulated["tessac_musd"]["mean"] == pytest.approx(cost, rel=0.01)


def test_the_proof_names_the_side_rules_and_covers_no_more(cli):
    text = cli("solve", "case2", "--set", "search.k_r={min=1,max=90}", "--set", "search.r1={min=1,max=90}", "--details")
    assert all(
        words in text for words in ("r1 1 to 41;", "k_r 1 to 40;", "plane_cycle", "parking_cycle", "paper's equations")
    )


def test_a_side_rule_is_blamed_for_an_infeasible_instance():
    instance = load(DATA / "shells/long-lead.toml", {"search.h_parking_km": 360, "search.n_parking": 9})
    result = outcome(instance)
    assert (result.unmet[0]["requirement"], result.unmet[0]["key"]) == ("parking_cycle", "problem.model")
    assert "The direct strategy is feasible, at 1,303.358" in result.warnings[0]
    assert solve(load(instance, {"problem.model": "extended"})).status == "optimal"


@pytest.mark.thorough
def test_a_cheaper_channel_is_named_with_its_figure():
    warnings = solve(DATA / "shells/navigation.toml").warnings
    assert "direct strategy is 15.832 cheaper, at 568.370" in warnings[0]
    assert not any("search.r2" in warning for warning in warnings)
    in_a_study = compare(DATA / "shells/four-per-plane.toml").attrs["warnings"]
    assert [any(words in warning for warning in in_a_study) for words in ("not worth using", "Widen search.r2")] == [
        True,
        False,
    ]
