"""Lists of launchers, against each pair solved alone."""

import csv
import itertools

import pandas as pd
import pyomo.environ as pyo
import pytest
from support import TINY, outcome

import orbitspares
from orbitspares import InputError, build, compare, load, recommend, solve, sweep, table, write_table
from orbitspares.precompute.horizon import search_space
from orbitspares.precompute.lifecycle.search import defaults

LEAD = {"processing_weeks": 12, "mean_wait_weeks": 8}
HEAVY, CHEAP = (
    LEAD | {"name": "Heavy", "launch_musd": 67, "capacity": 40},
    LEAD | {"name": "Ariane 6.4", "launch_musd": 40, "capacity": 20},
)
SMALL = {"name": "Small", "launch_musd": 7.5, "capacity": 2, "processing_weeks": 2, "mean_wait_weeks": 2}
LISTS = {"primary": [CHEAP, HEAVY], "auxiliary": [HEAVY, SMALL]}
STEADY = load(
    "case2",
    TINY | LISTS | {"problem.strategy": "any", "search.r2": [-2, 1, 3], "search.k_q": [5, 10], "search.q2": [2, 8]},
)
LIFE = load(
    "oneweb-lifecycle", LISTS | {"search": {"plane_spares": [2, 6], "ground_spares": [0, 20], "r2": 0, "q2": [1, 2]}}
)
BOTH = pytest.mark.parametrize("instance", [STEADY, LIFE], ids=["steady", "lifecycle"])


def alone(instance):
    pairs = itertools.product(*LISTS.values())
    return {(p["name"], a["name"]): load(instance, {"primary": p["name"], "auxiliary": a["name"]}) for p, a in pairs}


def cost(result):
    return next(iter(result.metrics.values()))


@pytest.mark.parametrize(
    "instance", [STEADY, pytest.param(LIFE, marks=pytest.mark.thorough)], ids=["steady", "lifecycle"]
)
def test_the_optimum_is_the_best_of_its_pairs_and_each_other_offer_is_priced(instance):
    costs = {names: cost(found) for names, pair in alone(instance).items() if (found := outcome(pair)).metrics}
    result = solve(instance)
    assert cost(result) == min(costs.values()) < max(costs.values())
    primary, auxiliary = min(costs, key=costs.get)
    assert result.launchers == {"primary": primary, "auxiliary": auxiliary if result.design["q2"] else None}
    assert len(result.offers) == (2 if result.design["q2"] else 3)
    for offer in result.offers:
        at = ("primary", "auxiliary").index(offer["role"])
        best = min((value for names, value in costs.items() if names[at] == offer["name"]), default=None)
        assert offer["extra_cost_musd"] == (best and pytest.approx(best - cost(result)))
    assert compare(instance).extra_cost_musd.dropna().tolist() == pytest.approx(
        sorted(c - cost(result) for c in costs.values())
    )


@pytest.mark.thorough
@BOTH
def test_a_table_has_each_plan_once_and_reads_back(instance, tmp_path):
    rows, expected = table(instance), set()
    key = [*solve(instance).design, "primary", "auxiliary"]
    for (primary, auxiliary), pair in alone(instance).items():
        own = table(pair)
        own["primary"] = [primary if instance.years or each > 0 else None for each in own.n_parking]
        own["auxiliary"] = [auxiliary if each > 0 else None for each in own.q2]
        expected |= set(map(str, own[key].astype(object).where(own[key].notna(), None).values.tolist()))
    assert len(rows) == len(expected)
    assert rows.auxiliary.isna().any()
    for name in ("t.csv", "t.parquet"):
        assert write_table(instance, tmp_path / name) == len(rows)
        again = solve(instance, table=tmp_path / name)
        extras = [[offer["extra_cost_musd"] for offer in each.offers] for each in (again, solve(instance))]
        assert (again.design, extras[0]) == (solve(instance).design, pytest.approx(extras[1]))
    for column in ("primary", "n_parking", "q2"):
        pd.read_csv(tmp_path / "t.csv").drop(columns=column).to_csv(tmp_path / "less.csv", index=False)
        with pytest.raises(InputError, match=f"lacks the column {column}"):
            solve(instance, table=tmp_path / "less.csv")


@pytest.mark.thorough
@pytest.mark.parametrize("order", [1, -1])
def test_a_table_is_whole_where_one_launcher_thins_the_default_ranges(order, tmp_path, monkeypatch):
    monkeypatch.setattr(defaults, "_MOST_FAMILIES", 150)
    offers = [SMALL | {"capacity": 1}, HEAVY][::order]
    instance = load(
        "oneweb-lifecycle", {"auxiliary": offers, "search": {"ground_spares": 0, "last_order_year": [0, 7]}}
    )
    steps = [str(search_space(pair).ranges["plane_spares"]) for pair in instance.pairs]
    assert steps[0] != steps[1]
    unaided = table(load(instance, {"auxiliary": "Small", "search.last_order_year": 0})).plane_spares
    assert sorted(table(instance).query("last_order_year == 0").plane_spares) == sorted(unaided)
    write_table(instance, tmp_path / "t.csv")
    assert solve(instance, table=tmp_path / "t.csv").design == solve(instance).design


def test_a_users_constraint_can_move_the_choice_to_another_pair():
    problem = build(LIFE, columns={"auxiliary_launches": "<="})
    problem.model.few = pyo.Constraint(expr=problem.selected("auxiliary_launches") <= 0)
    found = problem.result(problem.solve())
    assert (found.launchers, found.design["plane_spares"]) == ({"primary": "Heavy", "auxiliary": None}, 6)


@pytest.mark.thorough
@pytest.mark.parametrize("name", ['=HYPERLINK("x")', "1e5", "NA", "<b>a, b #2</b>", "長征", "\\ end"])
def test_a_name_stays_text(name, tmp_path):
    instance = load(LIFE, {"primary.heavy.name": name})
    result = solve(instance)
    assert result.launchers["primary"] == name
    build(instance).export(tmp_path / "m.lp")
    write_table(instance, tmp_path / "t.csv")
    for path in ("m.lp.csv", "t.csv"):
        with (tmp_path / path).open(encoding="utf-8") as file:
            cells = {row["primary"] for row in csv.DictReader(file)}
        assert cells == {"Ariane 6.4", name if name == "長征" else f"'{name}"}
    assert solve(instance, table=tmp_path / "t.csv").launchers == result.launchers
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(tmp_path / "m.lp"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(cost(result))
    assert "pick_Ariane64_Small_s2_" in (tmp_path / "m.lp").read_text()
    if "<" in name:
        orbitspares.write_report(result, tmp_path / "r.html")
        assert ("&lt;b&gt;a" in (page := (tmp_path / "r.html").read_text()), "<b>a" in page) == (True, False)


def test_a_change_reaches_one_launcher_by_its_name():
    dearer = load(LIFE, {"primary.Ariane 6.4.launch_musd": 99})
    assert [pair.primary.launch_musd for pair in dearer.pairs] == [99, 99, 67, 67]
    assert [pair.auxiliary.launch_musd for pair in load(LIFE, {"primary.heavy.launch_musd": 1}).pairs[:2]] == [67, 7.5]
    assert len(load(LIFE, {"primary.heavy": None}).pairs) == 2


@pytest.mark.thorough
def test_set_and_vary_reach_one_launcher_by_its_name(cli):
    swept = sweep(LIFE, {"primary.heavy.launch_musd": [60, 100]})
    (switch,) = swept.attrs["switches"]
    assert (swept.primary.tolist(), switch["launchers_above"]["primary"]) == (["Heavy", "Ariane 6.4"], "Ariane 6.4")
    assert switch["value"] == pytest.approx(40 * 31 / 16)  # the launches of day one
    given = ("kuiper-offers", "--set", "auxiliary=small", "--set", "problem.strategy=direct")
    assert "Fly Super heavy as the primary" in cli("solve", *given)
    cli("compare", *given, "-o", "c.csv", "--plot", "c.png")
    assert pd.read_csv("c.csv").primary.tolist() == ["Super heavy", "Heavy"]


@BOTH
@pytest.mark.thorough
def test_recommend_chooses_the_pair_in_one_model(instance, tmp_path):
    if instance.years:
        instance = load(instance, {"problem.strategy": "direct"})
    result = recommend(instance, effort=3e7, save_model=tmp_path / "m.lp", save_table=tmp_path / "t.csv")
    assert (result.status, result.launchers["primary"], result.proof["pairs"]) == ("verified", "Heavy", 4)
    assert next(offer for offer in result.offers if offer["name"] == "Ariane 6.4")["extra_cost_musd"] > 0
    assert "pick_Heavy_" in (tmp_path / "m.lp").read_text()
    assert set(pd.read_csv(tmp_path / "t.csv").primary.dropna()) == {"Heavy", "Ariane 6.4"}
    assert result.proof["failures_simulated"] <= 3e7


@pytest.mark.thorough
def test_simulate_flies_the_chosen_pair():
    assert orbitspares.simulate(LIFE, runs=10)["launchers"] == solve(LIFE).launchers


def test_an_infeasible_list_says_what_each_pair_lacks():
    result = outcome(load(LIFE, {"search.plane_spares": 1}))
    assert (result.status, result.unmet[0]["message"].startswith("With Ariane 6.4 and Heavy: ")) == ("infeasible", True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"primary": [HEAVY, HEAVY | {"name": "heavy"}]}, "primary.name: 'heavy' stands twice"),
        ({"primary": [HEAVY, LEAD]}, "primary.name: missing from launcher 2"),
        ({"primary": []}, "primary: write 1 to 8 sections"),
        ({"auxiliary.small.capacity": 0}, "auxiliary.small.capacity: "),
        ({"auxiliary.smal.capacity": 1}, "no launcher is called 'smal'. Did you mean small"),
        ({"auxiliary.capacity": 1}, "Name one, as in auxiliary.heavy.capacity"),
        ({"problem.kind": "valuation"}, "a valuation .* takes no list. Keep one of each, as with --set primary="),
        ({"pairs": []}, "pairs: unknown key"),
    ],
)
def test_a_bad_list_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        load(LIFE, changes)


def test_what_needs_one_pair_says_how_to_pick_it(cli, tmp_path):
    (tmp_path / "f.toml").write_text('format = 1\n[fleet]\nshells = ["kuiper-offers"]\n')
    plan = ("--design", "plane_spares=9")
    for arguments in (("evaluate", "kuiper-offers", *plan), ("simulate", "kuiper-offers", *plan), ("solve", "f.toml")):
        assert "--set primary=heavy --set auxiliary=small" in cli(*arguments, status=2)
    with pytest.raises(InputError, match="frontier does not work on a list"):
        orbitspares.frontier(STEADY)
