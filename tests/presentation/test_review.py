"""What a design review gets: the stress cases, the cost drivers, a forecast's page and its workbook."""

import re
import warnings

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure
from scipy import stats
from support import OPTIMUM, life_cycle

import orbitspares
from orbitspares import Workers, forecast, load, plot, solve, write_report
from orbitspares.precompute.lifecycle.generations import Leg
from orbitspares.presentation.steady import charts
from orbitspares.studies.drivers import ranking
from orbitspares.studies.stress import stressed

PLAN = {"plane_spares": 2, "ground_spares": 19, "last_order_year": 6.0, "r2": 0, "q2": 1}


def test_the_stress_cases_against_a_binomial():
    """With no later launch and spares that age fully, a plane is full while enough of its first satellites live."""
    instance = life_cycle("oneweb", {"satellite": {"spare_ageing": 1, "dead_on_arrival": 0}})
    cases = stressed(
        instance, {"plane_spares": 6, "ground_spares": 0, "last_order_year": 0.0}, "position", 7, Workers(1)
    )
    ages = np.linspace(6, 7, 50)
    for case, (rate, share) in zip(cases, [(1, 1), (2, 1), (3, 1), (1, 1), (1, 0.9)], strict=True):
        expected = stats.binom(55, share * np.exp(-0.005 * rate * ages)).sf(48).mean()
        assert case.worst_year["plane_availability"] == pytest.approx(expected, abs=0.012), case.case


def test_a_steady_state_feels_longer_lead_times_and_a_defect():
    planned, _, _, slow, defect = stressed(load("case1"), OPTIMUM, "position", 3, Workers(1))
    assert slow.worst_year["fill_rate_plane"] < planned.worst_year["fill_rate_plane"] - 0.02
    assert defect.cost_musd - planned.cost_musd > 0.1 * 1600 * 0.5


@pytest.mark.thorough
def test_an_input_is_ranked_by_what_the_requirement_then_costs():
    instance = load("galileo-lifecycle", {"ground": {"can_rebuild": True, "rebuild_weeks": 100, "rebuild_musd": 70}})
    base = solve(instance)
    found = {each.name: each for each in ranking([Leg(0, instance.years, instance, base.design)], Workers(1)).drivers}
    for key in ("auxiliary.launch_musd", "satellite.dead_on_arrival", "ground.rebuild_weeks", "ground.rebuild_musd"):
        section, name = key.split(".")
        again = solve(load(instance, {key: 1.2 * getattr(getattr(instance, section), name)}))
        extra = again.metrics["lifecycle_musd"] - base.metrics["lifecycle_musd"]
        assert found[key][1:] == (pytest.approx(extra), again.design != base.design)
    assert (found["the failure rate"].extra_musd > 0, found["the failure rate"].changes_the_plan) == (True, True)
    assert any(name.startswith("satellite.spare_ageing") for name in found)


@pytest.mark.thorough
def test_more_failures_are_no_saving_for_a_plan_with_no_room():
    """With the plan kept, dead spares would save their holding."""
    instance = life_cycle("oneweb", {"search.last_order_year": 0})
    instance = load(instance, {"service.plane_availability": solve(instance).metrics["plane_availability"] - 1e-6})
    drivers = ranking([Leg(0, 7, instance, solve(instance).design)], Workers(1)).drivers
    assert next(each.extra_musd for each in drivers if each.name == "the failure rate") > 0


@pytest.mark.thorough
def test_any_plan_gets_a_page_that_shows_a_missed_year_under_beware(cli, tmp_path):
    cli("forecast", "oneweb-lifecycle", "--design", "plane_spares=4", "--runs", 500, "--report", "f.html")
    page = (tmp_path / "f.html").read_text(encoding="utf-8")
    assert 'class="headline unsure"' in page
    assert "plane_availability is missed in years" in page.partition("<h2>Beware")[2].partition("<h2>")[0]
    assert all(words in page for words in ("Build 636 satellites", "The plan under stress", "What moves its cost most"))


@pytest.mark.thorough
def test_a_result_that_is_not_verified_does_not_look_verified(tmp_path):
    result = solve(load("oneweb-lifecycle", {"search.plane_spares": 6}))
    write_report(orbitspares.verify(result, effort=1), tmp_path / "r.html")
    assert 'class="headline unsure">Not verified' in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.thorough
def test_a_report_plots_the_users_requirement_and_no_other(tmp_path, monkeypatch):
    marked = []
    monkeypatch.setattr(charts, "mark_requirement", lambda axes, share: marked.append(share))
    service = {"plane_fill_rate": None, "parking_fill_rate": None, "slot_availability": 0.999}
    changes = {"service": service, "satellite.design_life_years": 5, "satellite.weibull_shape": None}
    write_report(solve(load("case2", changes)), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (marked, "Slots that are filled (%)" in page, "fill rate (%)" in page.lower()) == ([0.999], True, False)


@pytest.mark.parametrize("name", ["oneweb-lifecycle", "case2"])
def test_the_workbook_has_live_formulas_with_their_values(name, cli, tmp_path):
    design = "plane_spares=2,ground_spares=19,r2=0,q2=1" if "life" in name else "r1=3,r2=-2,q1=4,k_r=7,k_q=10"
    found = cli("forecast", name, "--set", "name==1+1", "--design", design, "--runs", 50, "-o", "f.xlsx", "--json")
    sheets = ["Cash flow", "Plan", "Inputs", *(["Timeline", "Satellites"] if "life" in name else [])]
    values, formulas = (openpyxl.load_workbook(tmp_path / "f.xlsx", data_only=each) for each in (True, False))
    assert (formulas.sheetnames, formulas["Cash flow"]["A1"].data_type) == (sheets, "s")
    assert ("counts that cost twice" in str(values["Cash flow"]["A4"].value)) == ("life" not in name)
    header, first, *_, total = list(values["Cash flow"].values)[4:]
    whole = found["total"].get("present_value_musd", found["total"]["cost_musd"])["mean"]
    assert (first[0], first[header.index("Total")]) == (0, pytest.approx(found["day_one"]["cost_musd"]))
    assert (total[header.index("Total")], total[-1]) == pytest.approx((found["total"]["cost_musd"]["mean"], whole))

    sheet = values["Cash flow"]
    for cell in (cell for row in formulas["Cash flow"].iter_rows(min_row=2) for cell in row if cell.data_type == "f"):
        if span := re.fullmatch(r"=SUM\((.+)\)", cell.value):
            worked_out = sum(each.value for row in sheet[span[1]] for each in row)
        else:
            amount, years = re.fullmatch(r"=(\w+)/\(1\+\$B\$2\)\^(\w+)", cell.value).groups()
            worked_out = sheet[amount].value / (1 + sheet["B2"].value) ** sheet[years].value
        assert sheet[cell.coordinate].value == pytest.approx(worked_out)
    assert ("constellation.planes", found["instance"]["constellation"]["planes"]) in values["Inputs"].values


def test_a_forecast_says_when_its_last_year_buys_a_new_fleet():
    instance = load("case2", {"satellite": {"failures_per_year": 0.02, "design_life_years": 5}})
    for years, is_said in ((4, False), (5, True), (6, False)):
        notes = forecast(instance, "r1=3,r2=-2,q1=4,k_r=7,k_q=10", years=years, runs=5).attrs["warnings"]
        assert ("new_fleet" in [notice.code for notice in notes]) == is_said


@pytest.mark.thorough
def test_no_letter_is_drawn_as_a_box_and_no_legend_lies_on_the_data(tmp_path):
    instance = load("starlink-ageing", {"name": "Shell 星座 नक्षत्र \U00013000"})
    figure: Figure = plot(forecast(instance, years=6, runs=20), tmp_path / "f.png")
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # Matplotlib warns of each letter that it lacks
        figure.savefig(tmp_path / "again.png")
    assert figure.get_suptitle().startswith("Shell ")
    for axes in (axes for axes in figure.axes if axes.get_legend()):
        assert axes.get_legend().get_window_extent().y0 >= axes.get_window_extent().y1 - 1
