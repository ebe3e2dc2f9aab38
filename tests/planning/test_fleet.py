"""Fleets against every combination of their shells' designs."""

import functools
import json

import numpy as np
import pyomo.environ as pyo
import pytest
from support import CASE2, every_feasible, need, outcome, random_changes, seeds

from orbitspares import InputError, Solver, build, load, solve, sweep
from orbitspares.solvers.calling import survey
from orbitspares.solvers.lagrangian import contenders, good_choice

LAUNCHES, SPARES = "primary_launches_per_year", "spares_in_orbit"
NARROW = {
    "search.r1": [2, 3],
    "search.r2": [0, 2],
    "search.q1": [2, 4],
    "search.k_r": 2,
    "search.k_q": [2, 4],
    "search.alpha_w": 1,
    "search.h_parking_km": 500,
    "search.n_parking": [6, 12],
    "service": {"plane_fill_rate": 0.8, "parking_fill_rate": 0.6},
}


def fleet_of(tmp_path, seeds):
    (tmp_path / "shells").mkdir(exist_ok=True)
    for at, seed in enumerate(seeds):
        shell = load("case1", {k: v for k, v in random_changes(seed).items() if not k.startswith("service")} | NARROW)
        (tmp_path / "shells" / f"{at}.json").write_text(shell.model_dump_json(exclude_unset=True))
    names = [f"shells/{at}.json" for at in range(len(seeds))]
    (tmp_path / "fleet.toml").write_text(f"format = 1\n[fleet]\nshells = {json.dumps(names)}\n")
    return load(tmp_path / "fleet.toml")


def every_total(fleet):
    tables = list(map(every_feasible, fleet.shells))
    columns = ("tessac_musd", LAUNCHES, SPARES)
    return [
        functools.reduce(np.add.outer, [table[column].to_numpy() for table in tables]).ravel() for column in columns
    ]


@pytest.mark.parametrize("model", ["paper", pytest.param("extended", marks=pytest.mark.thorough)])
@pytest.mark.parametrize("seed", seeds(range(8), quick=1))
def test_against_every_combination(seed, model, tmp_path, make_large, monkeypatch):
    fleet = load(fleet_of(tmp_path, [seed, seed + 20, seed + 40]), {"problem.model": model})
    cost, launches, spares = every_total(fleet)
    most_launches, most_spares = np.quantile(launches, 0.04 + seed / 50) + 1e-7, np.quantile(spares, 0.1) + 1e-7
    fleet = load(fleet, {f"limits.{LAUNCHES}": most_launches, f"limits.{SPARES}": most_spares})
    allowed = (launches <= most_launches) & (spares <= most_spares)
    results = [outcome(fleet), outcome(fleet, reduce=False)]
    make_large()
    results.append(outcome(fleet))
    monkeypatch.setattr("orbitspares.planning.fleet._MANY_ROWS", 0)
    results.append(outcome(fleet))
    for result in results:
        if not allowed.any():
            least = {item["key"]: item["closest"] for item in result.unmet}
            assert least[f"limits.{LAUNCHES}"] == pytest.approx(launches[spares <= most_spares].min())
            continue
        assert result.metrics["tessac_musd"] == pytest.approx(cost[allowed].min(), rel=1e-9)
        assert result.metrics[LAUNCHES] <= most_launches
        assert result.alone_tessac_musd == pytest.approx(cost.min())
        lifted = {LAUNCHES: cost[spares <= most_spares].min(), SPARES: cost[launches <= most_launches].min()}
        savings = {name: cost[allowed].min() - least for name, least in lifted.items()}
        assert {each["metric"]: each["cost_musd"] for each in result.limits} == pytest.approx(savings, abs=1e-6)


@pytest.mark.thorough
def test_tolls_keep_a_known_choice_and_every_row_of_an_optimum():
    counts = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        uses = [rng.random((25, 1 + seed % 3)) for _ in range(3)]
        tables = [np.column_stack([rng.random(25) / 3 - use.sum(axis=1), use]) for use in uses]
        totals = tables[0][:, None, None] + tables[1][:, None] + tables[2]
        known = tuple(rng.integers(25, size=3).tolist())
        limits = totals[known][1:] + 1e-9
        found = good_choice(tables, limits, known)
        assert (totals[found][1:] <= limits).all()
        assert totals[found][0] <= totals[known][0]
        kept = contenders(tables, limits, found)
        counts.append(sum(map(np.sum, kept)))
        for lifted in (None, *range(len(limits))):
            holds = (totals[..., 1:] <= np.where(np.arange(len(limits)) == lifted, np.inf, limits)).all(axis=-1)
            best = np.unravel_index(np.where(holds, totals[..., 0], np.inf).argmin(), holds.shape)
            assert all(mask[row] for mask, row in zip(kept, best, strict=True))
    assert sum(count < 75 for count in counts) > 30  # the bound does cut rows


@pytest.fixture
def twins(tmp_path):
    (tmp_path / "a.toml").write_text(CASE2)
    (tmp_path / "f.toml").write_text(
        f"format = 1\n[fleet]\nshells = ['a.toml', 'case2']\n[limits]\n{LAUNCHES} = 14.5\n"
    )
    return load(tmp_path / "f.toml")


@pytest.mark.parametrize(
    "solver",
    [
        "highs",
        pytest.param("glpk", marks=pytest.mark.thorough),
        pytest.param("cbc", marks=pytest.mark.thorough),
        pytest.param("scip", marks=pytest.mark.thorough),
    ],
)
def test_totals_hold_without_tolerance_and_twins_break_ties_alike(solver, twins):
    need(any(each["works"] for each in survey() if each["solver"] == solver), solver)
    first = solve(twins, solver)
    assert [shell.design for shell in first.shells] == [shell.design for shell in solve(twins).shells]
    assert first.shells[0].metrics["tessac_musd"] < first.shells[1].metrics["tessac_musd"]
    just_under = first.metrics[LAUNCHES] - 1e-9
    second = solve(load(twins, {f"limits.{LAUNCHES}": just_under}), solver)
    assert second.metrics[LAUNCHES] <= just_under
    assert second.metrics["tessac_musd"] > first.metrics["tessac_musd"]


@pytest.mark.thorough
def test_an_infeasible_fleet_names_the_least_value_that_would_do(twins):
    (advice,) = outcome(load(twins, {f"limits.{LAUNCHES}": 1})).unmet
    assert solve(load(twins, {advice["key"]: advice["closest"]})).status == "optimal"
    assert outcome(load(twins, {advice["key"]: advice["closest"] - 1e-9})).status == "infeasible"


def test_an_infeasible_shell_is_named(twins):
    result = outcome(load(twins, {"search.k_r": 1}))
    assert "infeasible by itself" in result.warnings[0]
    assert result.unmet[0]["requirement"] == "parking_fill_rate"


def test_a_time_limit_still_gives_a_choice_within_the_limits(twins):
    result = outcome(twins, Solver(time_limit=0))
    assert result.status == "unproven"
    assert result.metrics[LAUNCHES] <= 14.5
    assert result.proof["bound"] <= solve(twins).metrics["tessac_musd"] <= result.metrics["tessac_musd"]


@pytest.mark.parametrize("max_rows", [pytest.param(None, marks=pytest.mark.thorough), 20])
def test_a_fleet_model_takes_edits(twins, max_rows):
    problem = build(twins, max_rows=max_rows)
    problem.model.mine = pyo.ConstraintList()
    for shell in (1, 2):
        problem.model.mine.add(problem.selected("fill_rate_plane", shell) >= 0.99)
    expected = solve(load(twins, {"service.plane_fill_rate": 0.99})).metrics["tessac_musd"]
    assert problem.result(problem.solve()).metrics["tessac_musd"] == pytest.approx(expected)


@pytest.mark.thorough
def test_a_fleet_sweeps_a_limit_and_a_price(twins):
    table = sweep(twins, {f"limits.{LAUNCHES}": [1, 14.5], "auxiliary.launch_musd": [4, 7.5]})
    assert table.status.tolist() == ["infeasible", "infeasible", "optimal", "optimal"]
    assert table.tessac_musd[3] == pytest.approx(solve(twins).metrics["tessac_musd"])
    assert table.attrs["switches"]
    for switch in table.attrs["switches"]:
        result = solve(load(twins, {"auxiliary.launch_musd": switch["value"] + 1e-4}))
        assert [shell.design for shell in result.shells] == switch["above"]


@pytest.mark.thorough
def test_the_bundled_fleet_has_a_limit_that_binds(cli):
    found = cli("solve", "kuiper-fleet", "--json")
    assert [limit["binds"] for limit in found["limits"]] == [True]
    assert found["metrics"]["tessac_musd"] == pytest.approx(
        sum(shell["metrics"]["tessac_musd"] for shell in found["shells"])
    )
    assert (found["status"], len(found["shells"])) == ("optimal", 3)


@pytest.mark.parametrize(
    "command",
    [
        "evaluate --design q1=1",
        "table -o t.csv",
        "simulate",
        "compare",
        "frontier",
        "prices",
        "solve --verify",
        "solve --table t.csv",
    ],
)
def test_a_command_that_takes_no_fleet_says_so(command, cli):
    name, *rest = command.split()
    assert "does not work on a fleet" in cli(name, "kuiper-fleet", *rest, status=2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("shells = ['f.toml']", "is a fleet itself"),
        ("shells = ['gone.toml']", "gone.toml: no such file"),
        ("shells = []", "has 0 shells"),
        ("shells = ['case3']", "minimises its cost"),
        ("shells = ['case2']\n[limits]\np2 = 0.5", "has no total"),
        ("shells = ['case2']\n[costs]\nsatellite_musd = 1", "costs: unknown key"),
    ],
)
def test_bad_fleet_files(text, words, tmp_path):
    (tmp_path / "f.toml").write_text(f"format = 1\n[fleet]\n{text}\n")
    with pytest.raises(InputError, match=words):
        load(tmp_path / "f.toml")
