"""No verdict is contradicted further down the same output."""

from dataclasses import replace

import pytest
from support import DATA, outcome

from orbitspares import Workers, forecast, load, recommend, simulate, solve, verify, write_report
from orbitspares.presentation.verdict import headline
from orbitspares.verification.first_years import on_first_years

WAVES, DESIGN = DATA / "shells/waves.toml", {"r2": -1, "q2": 2}
MISSED = "slot_availability is missed in years 5, 9."
ADVICE = "plan a life cycle: add [lifecycle] with years = 4."


def headline_of_page(result, folder):
    write_report(result, folder / "r.html")
    return (folder / "r.html").read_text(encoding="utf-8").partition('<p class="headline')[2].partition("</p>")[0]


def test_the_years_that_miss_are_those_of_the_forecast_and_are_found_within_the_effort():
    (notice,), failures = on_first_years(load(WAVES), DESIGN, "position", 0, 20_000, Workers(1))
    assert notice.startswith(MISSED)
    assert notice.endswith(ADVICE)
    assert 19_000 < failures <= 20_000
    assert notice in forecast(WAVES, DESIGN, years=10, runs=208).attrs["warnings"]
    assert load(WAVES, {"lifecycle.years": 4}).is_life_cycle


def test_too_little_effort_for_the_first_years_is_said():
    (notice,), failures = on_first_years(load(WAVES), DESIGN, "position", 0, 500, Workers(1))
    assert (notice.code, failures) == ("left_out", 0)


@pytest.mark.parametrize(
    ("source", "design", "words"),
    [
        (WAVES, DESIGN, MISSED),
        (WAVES, "r2=-3,q2=1", "in simulation, and service.slot_availability is 0.95."),
        ("oneweb-lifecycle", "plane_spares=3", "plane_availability is missed in years"),
    ],
)
def test_simulate_warns_of_what_its_runs_miss(source, design, words):
    assert words in simulate(source, design, runs=50)["warnings"][0]


def test_simulate_does_not_warn_of_a_design_that_holds_in_every_year():
    assert [text for text in simulate(WAVES, "r2=1,q2=2", runs=20)["warnings"] if "slot_availability" in text] == []


def test_an_infeasible_search_does_not_deny_the_design_that_it_names():
    result = outcome(load("case2", {"search.k_r": 1}))
    assert "The direct strategy is feasible" in result.warnings[0]
    assert headline(result).endswith("but one outside it does.")


@pytest.mark.thorough
def test_recommend_says_so_in_the_terminal_the_json_and_the_report(tmp_path):
    result = recommend(WAVES)
    assert (result.status, result.design["r2"], result.design["q2"]) == ("verified", -1, 2)
    for text in (headline(result), result.as_dict()["warnings"][0], page := headline_of_page(result, tmp_path)):
        assert MISSED in text
        assert ADVICE in text
    assert page == f' unsure">{headline(result)}'
    assert MISSED in headline_of_page(replace(result, warnings=[]), tmp_path)


@pytest.mark.thorough
@pytest.mark.parametrize("optimum_holds", [True, False])
def test_verify_says_so_of_whichever_design_holds(optimum_holds):
    optimum = solve(load(WAVES, {"search.q2": 2}))
    result = verify(replace(optimum, design=optimum.design | {"r2": -1 if optimum_holds else -3}))
    assert result.verification["optimum_holds"] == optimum_holds
    assert MISSED in headline(result)
    assert MISSED in result.as_dict()["warnings"][0]


@pytest.mark.thorough
def test_the_headline_of_a_proof_answers_for_the_forecast_on_its_page(tmp_path):
    page = headline_of_page(solve("starlink-ageing"), tmp_path)
    assert page.startswith(' unsure">Optimal')
    assert "But from day one, plane_fill_rate is missed in years" in page
