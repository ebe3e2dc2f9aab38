"""Constraints added from Python give the true optimum, or a refusal."""

import pickle
import re

import pyomo.environ as pyo
import pytest

from orbitspares import InputError, NotOptimal, build, load, solve, table, write_report

SPACE = load("case1", {"search.n_parking": [4, 6, 9], "search.h_parking_km": [500, 750], "search.q1": [2, 3, 4, 5]})


@pytest.mark.parametrize(
    ("column", "sense", "value"),
    [
        ("spares_in_orbit", "<=", 380),
        pytest.param("p2", ">=", 0.3, marks=pytest.mark.thorough),
        ("n_parking", "==", 9),
        pytest.param("stock_plane", ">=", 6, marks=pytest.mark.thorough),
        pytest.param("q1", "<=", 3, marks=pytest.mark.thorough),
    ],
)
def test_a_declared_column_gives_the_true_optimum(column, sense, value):
    problem = build(SPACE, columns={column: sense})
    chosen = problem.selected(column)
    problem.model.mine = pyo.Constraint(
        expr={"<=": chosen <= value, ">=": chosen >= value, "==": chosen == value}[sense]
    )
    expected = table(SPACE).query(f"{column} {sense} {value}").tessac_musd.min()
    assert problem.result(problem.solve()).metrics["tessac_musd"] == expected > 935.62


def test_a_valuation_takes_a_constraint_on_a_cost_that_moves_with_the_price():
    problem = build("case3", columns={"launch_musd": "<="})
    problem.model.mine = pyo.Constraint(expr=problem.selected("launch_musd") <= 540)
    expected = solve(load(problem.instance, {"limits.launch_musd": 540}))
    result = problem.result(problem.solve())
    assert (result.design, result.c_auxiliary_musd) == (expected.design, pytest.approx(expected.c_auxiliary_musd))
    assert result.metrics["launch_musd"] <= 540


def test_an_unreduced_model_takes_any_constraint_on_its_rows():
    problem = build("case2", reduce=False)
    rows = problem.table
    problem.model.mine = pyo.Constraint(expr=sum(problem.model.pick[i] for i in rows.index[rows.k_r == rows.k_q]) == 1)
    assert problem.solve().objective == rows.tessac_musd[rows.k_r == rows.k_q].min()


def test_an_ignored_column_cannot_be_selected():
    with pytest.raises(InputError, match=r'columns=\{"spares_in_orbit"'):
        build("case2").selected("spares_in_orbit")


def add(problem, expression):
    problem.model.mine = pyo.Constraint(expr=expression)


WRONG = {
    "names rows": lambda p: add(p, sum(v * p.model.pick[i] for i, v in p.table.spares_in_orbit.items()) <= 480),
    "without regard to a <= bound on fill_rate_plane": lambda p: add(p, p.selected("fill_rate_plane") <= 0.983),
    "without regard to a >= bound on tessac": lambda p: add(p, 1000 - p.selected("tessac_musd") <= 0),
    "not linear": lambda p: add(p, p.selected("tessac_musd") ** 2 <= 1e6),
    "plane_fill_rate was removed": lambda p: p.model.plane_fill_rate.deactivate(),
    "was removed, loosened": lambda p: p.model.plane_fill_rate.set_value(p.selected("fill_rate_plane") >= 0.9),
    "was removed": lambda p: p.model.del_component("choose_one"),
    "tessac was removed": lambda p: p.model.tessac.set_value(p.selected("fill_rate_plane")),
    "objective was changed": lambda p: p.model.tessac.set_sense(pyo.maximize),
    "SOSConstraint cannot": lambda p: p.model.add_component("s", pyo.SOSConstraint(var=p.model.pick, sos=1)),
    "fill_rate_plane. was rewritten|was removed": lambda p: p.model.selected["fill_rate_plane"].set_value(
        p.model.pick[0]
    ),
    "fixed": lambda p: p.model.pick[0].fix(0),
    "variable was added": lambda p: p.model.add_component("x", pyo.Var()),
}


@pytest.mark.parametrize("words", WRONG)
def test_an_edit_that_could_mislead_is_refused(words, tmp_path):
    problem = build("case2")
    WRONG[words](problem)
    for action in (problem.solve, lambda: problem.export(tmp_path / "m.lp")):
        with pytest.raises(InputError, match=words):
            action()


def test_an_edit_past_the_cutoff_is_unproven_and_not_infeasible():
    problem = build("case2", max_rows=3)
    add(problem, problem.selected("fill_rate_plane") >= 0.99999)
    with pytest.raises(NotOptimal, match=r"unproven.*max_rows"):
        problem.result(problem.solve())


def test_a_clone_takes_the_models_place():
    problem = build("case2", columns={"spares_in_orbit": "<="})
    stale = problem.selected("spares_in_orbit")
    problem.model = problem.model.clone()
    add(problem, problem.selected("spares_in_orbit") <= 450)
    result = problem.result(problem.solve())
    assert result.metrics["tessac_musd"] == table("case2").query("spares_in_orbit <= 450").tessac_musd.min()
    assert result.as_dict()["edits"] == {"constraints": ["mine"], "objective": None}
    problem.model.old = pyo.Constraint(expr=stale <= 440)
    with pytest.raises(InputError, match="another model"):
        problem.solve()
    with pytest.raises(InputError, match="clone"):
        problem.model = pyo.ConcreteModel()


def penalise(problem):
    cost = problem.model.selected["tessac_musd"]
    cost.set_value(cost.expr + sum(10 * v * problem.model.pick[i] for i, v in problem.table.spares_in_orbit.items()))


def test_a_penalty_in_a_selected_column_is_refused_or_exact():
    penalise(reduced := build("case2"))
    with pytest.raises(InputError, match="reduce=False"):
        reduced.solve()
    penalise(whole := build("case2", reduce=False))
    result, rows = whole.result(whole.solve()), table("case2")
    assert result.proof["objective"] == pytest.approx((rows.tessac_musd + 10 * rows.spares_in_orbit).min())
    assert result.edits["objective"] == "tessac"


@pytest.mark.thorough
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_every_row_takes_any_linear_objective(sense, tmp_path):
    problem, rows = build("case2", reduce=False), table("case2")
    problem.model.tessac.deactivate()
    problem.model.spares = pyo.Objective(expr=problem.selected("spares_in_orbit") + 7, sense=sense)
    add(problem, problem.selected("tessac_musd") <= 1000)
    result, allowed = problem.result(problem.solve()), rows.spares_in_orbit[rows.tessac_musd <= 1000]
    assert result.proof["objective"] == pytest.approx((allowed.min() if sense == pyo.minimize else allowed.max()) + 7)
    write_report(result, tmp_path / "r.html")
    assert re.search(r"your objective spares .* under your edits \(mine\)", (tmp_path / "r.html").read_text("utf-8"))


def test_a_valuation_takes_another_objective():
    problem = build("case3", reduce=False)
    problem.model.willingness_to_pay.deactivate()
    problem.model.cost = pyo.Objective(expr=problem.selected("tessac_musd"))
    add(problem, problem.model.c_auxiliary >= 3)
    rows = problem.table.query("c_auxiliary_musd >= 3")
    result = problem.result(problem.solve())
    assert result.c_auxiliary_musd == pytest.approx(3)
    assert result.metrics["tessac_musd"] == pytest.approx(
        (rows.base_tessac_musd + 3 * rows.auxiliary_launches_per_year).min()
    )


def test_a_constraint_named_as_one_of_ours_is_still_checked():
    problem = build("case2")
    problem.model.extra = pyo.Block()
    problem.model.extra.choose_one = pyo.Constraint(expr=problem.selected("fill_rate_plane") >= 0.99)
    assert problem.result(problem.solve()).metrics["fill_rate_plane"] >= 0.99


@pytest.mark.parametrize(
    "source", ["case2", {"fleet": {"shells": ["case2", "case2"]}, "limits": {"spares_in_orbit": 2000}}]
)
def test_an_infeasible_edit_is_named_as_the_cause(source):
    problem = build(source)
    add(problem, problem.selected("tessac_musd") <= 1)
    with pytest.raises(NotOptimal, match=r"infeasible. Your edits of the model \(mine\)"):
        problem.result(problem.solve())


def test_a_problem_pickles_with_its_edits():
    problem = build("case3")
    add(problem, problem.model.c_auxiliary <= 4)
    again = pickle.loads(pickle.dumps(problem))
    assert again.result(again.solve()).c_auxiliary_musd == 4


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_a_dual_suffix_stays_empty_and_says_why(solver):
    problem = build("case2")
    problem.model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert "no duals" in problem.result(problem.solve(solver)).warnings[-1]
