"""What holds on both horizons, through each function that has a branch for either."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from support import TINY

import orbitspares
from orbitspares import InputError, Result, Workers, load
from orbitspares.advice import adviser
from orbitspares.advice.notices import Notice
from orbitspares.instances import horizons
from orbitspares.instances.design import read_design, spelt
from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.reader import load_for
from orbitspares.instances.schema import vocabulary_of
from orbitspares.instances.steady import STEADY
from orbitspares.planning.outcomes import Life, Recommendation, Runs, Tried, Verification, outcome_of
from orbitspares.precompute.columns import length, stack
from orbitspares.precompute.horizon import (
    evaluate_design,
    feasible_rows,
    model_objective,
    model_requirements,
    repriced,
    requirements,
    search_space,
    structure,
)
from orbitspares.precompute.requirements import meets
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.simulating import deployment_of
from orbitspares.precompute.tables.rows import row_at, table_columns
from orbitspares.presentation import narrator

# For each horizon, an instance with a few feasible designs.
SMALL = {
    "steady": load("case2", TINY | {"problem.strategy": "any", "search.r2": [-2, 1, 3]}),
    "lifecycle": load("oneweb-lifecycle", {"search": {"plane_spares": [2, 6], "ground_spares": [0, 19], "r2": [0, 1]}}),
}


@pytest.fixture(params=SMALL)
def instance(request):
    return SMALL[request.param]


@pytest.fixture
def rows(instance):
    parts = feasible_rows(model_objective(instance, Reduction()), search_space(instance), Workers(1))
    return stack([part.rows for part in parts])


def test_the_section_decides_the_horizon():
    found = [(each.is_life_cycle, each.years, vocabulary_of(each)) for each in SMALL.values()]
    assert found == [(False, 0, STEADY), (True, SMALL["lifecycle"].lifecycle.years, LIFECYCLE)]


def test_its_names_refer_to_each_other(instance):
    names = vocabulary_of(instance)
    assert {names.cost, *names.cost_parts, *names.headline, *names.service.values()} <= set(names.metrics)
    assert {switch for column in names.columns.values() for switch in column.needs} <= set(names.variables)
    assert names.cost in names.at_zero_price
    for name, variable in names.variables.items():
        shared = horizons.VARIABLES[name]
        assert (variable.low, variable.high, variable.is_whole) == (shared.low, shared.high, shared.is_whole)


def test_its_feasible_rows_have_every_column_and_meet_every_constraint(instance, rows):
    assert 1 < length(rows) <= search_space(instance).size
    assert {vocabulary_of(instance).launches_sold, *(need.column for need in requirements(instance))} <= set(rows)
    assert set(table_columns(instance)) <= set(rows)
    assert meets(rows, requirements(instance), structure(instance, rows)).all()


def test_one_design_evaluates_as_its_row_and_reads_back_as_it_is_spelt(instance, rows):
    for at in np.linspace(0, length(rows) - 1, 5).astype(int):
        row = row_at(instance, rows, at)
        again = row_at(instance, evaluate_design(instance, read_design(instance, spelt(row["design"]))))
        assert (again["design"], again["metrics"]) == (row["design"], pytest.approx(row["metrics"]))


def test_its_costs_add_up_and_follow_the_prices(instance, rows):
    names, dearer = vocabulary_of(instance), load(instance, {"costs.satellite_musd": 7})
    assert sum(rows[part] for part in names.cost_parts) == pytest.approx(rows[names.cost])
    expected = evaluate_design(dearer, row_at(instance, rows)["design"])[names.cost][0]
    assert repriced(dearer, rows)[names.cost][0] == pytest.approx(expected)


def test_the_road_ends_at_its_cheapest_row(instance, rows, tmp_path):
    cost, result = vocabulary_of(instance).cost, orbitspares.solve(instance)
    assert result.metrics[cost] == pytest.approx(rows[cost].min())
    assert orbitspares.write_table(instance, tmp_path / "t.csv") == length(rows)
    assert orbitspares.solve(instance, table=tmp_path / "t.csv").design == result.design
    orbitspares.build(instance).export(tmp_path / "m.lp")
    assert all(f"\n{need.name}:" in (tmp_path / "m.lp").read_text() for need in model_requirements(instance))


def test_its_simulation_agrees_with_its_equations(instance, rows):
    row, cost = row_at(instance, rows), vocabulary_of(instance).cost
    found = orbitspares.simulate(instance, row["design"])["simulated"]
    assert set(found) == set(row["metrics"])
    assert found[cost]["mean"] == pytest.approx(row["metrics"][cost], rel=0.03)
    assert deployment_of(instance, row["design"], "position", [], 0).day_one["spares"] > 0


def test_an_outcome_reads_back_from_a_results_dictionaries(instance, rows):
    cost, seen = vocabulary_of(instance).cost, {"mean": 2.0, "low": 1.0, "high": 3.0}
    life = Life([{"year": 1}], {"p5": 1.0, "p95": 3.0}, 0.5) if instance.is_life_cycle else None
    runs = Runs(10, 5, {cost: seen}, {"any_outage_share": None}, {"p5": 0.0, "p95": 1.0}, life)
    first, last = (
        {key: row_at(instance, rows, at)[key] for key in ("strategy", "design", "metrics")} for at in (0, -1)
    )
    missed, other = Tried(first, runs, ["stability"]), Tried(last, runs)
    for check in (
        Verification("position", 3, reason="too little effort"),
        Verification("position", 3, Tried(first, runs), designs_tried=1, failures_simulated=9),
        Verification("position", 3, missed, reason="none holds"),
        Verification("one-at-a-time", 3, missed, other, warnings=["Beware."]),
    ):
        result = Result(instance, "optimal", verification=check.as_dict(first, cost), **first)
        assert outcome_of(pickle.loads(pickle.dumps(result))) == check
        assert outcome_of(replace(result, verification=None)) is None
    held = replace(other, row=last | {"years": life.by_year}) if life else other
    for found in (Recommendation("position", 3), Recommendation("position", 3, missed, held, {"primary": "A"})):
        assert outcome_of(Result(instance, "verified", **found.as_fields(cost))) == found


def test_it_has_words_for_a_design(instance, rows):
    row = row_at(instance, rows)
    assert narrator.policy(instance, row["design"]) and narrator.what_it_gives(instance, row["metrics"])
    assert narrator.claim(instance, {"direct": ()}) and narrator.terms(instance)


def test_it_warns_of_an_odd_instance(instance, rows):
    odd = load(instance, {"satellite": {"failures_per_year": 1, "transfer": "low-thrust", "thrust_mn": 1e7}})
    for found in (adviser.on_equations(odd, None), adviser.on_simulated(odd, row_at(instance, rows))):
        assert {type(notice) for notice in found} == {Notice}
        assert "failure_rate" in [notice.code for notice in found]


@pytest.mark.parametrize("command", ["solve", "evaluate", "simulate", "compare", "frontier"])
def test_the_main_commands_take_it(instance, command):
    assert load_for(instance, command) == instance


def test_a_command_of_the_steady_state_refuses_a_life_cycle():
    assert load_for(SMALL["steady"], "prices") == SMALL["steady"]
    with pytest.raises(InputError, match="is a life cycle, and prices does not work on one"):
        orbitspares.prices(SMALL["lifecycle"])
