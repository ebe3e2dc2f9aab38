"""Constraints added from Python give the true optimum, or a refusal."""

import pyomo.environ as pyo
import pytest

from orbitspares import InputError, NotOptimal, build, load, solve, table

SPACE = load("case1", {"search.n_parking": [4, 6, 9], "search.h_parking_km": [500, 750], "search.q1": [2, 3, 4, 5]})


@pytest.mark.parametrize(
    ("column", "sense", "value"),
    [
        ("spares_in_orbit", "<=", 380),
        ("p2", ">=", 0.3),
        ("n_parking", "==", 9),
        ("stock_plane", ">=", 6),
        ("q1", "<=", 3),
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
