"""Answers read well on a narrow terminal and in a notebook."""

import re

import pandas as pd
import pytest

from orbitspares import InputError, build, compare, evaluate, load, plot, solve, sweep

NUMBER = r"\d[\d,]*\.?\d*"


@pytest.mark.parametrize(
    "command",
    [
        "sweep case2 --vary costs.holding_musd_per_year=0.5,1 --vary limits.spares_in_orbit=10,500",
        pytest.param("prices case2 --cost-per-launch 3", marks=pytest.mark.thorough),
        pytest.param("frontier case2", marks=pytest.mark.thorough),
        "simulate case2 --runs 5",
        pytest.param("compare case2", marks=pytest.mark.thorough),
    ],
)
def test_at_80_columns_no_number_breaks(command, cli, monkeypatch):
    wide = cli(*command.split())
    monkeypatch.setattr("orbitspares.cli.terminal._width", lambda: 80)
    narrow = cli(*command.split())
    assert set(re.findall(NUMBER, narrow)) == set(re.findall(NUMBER, wide))
    assert [line for line in narrow.splitlines() if len(line) > 80 and " " in line.strip()] == []


def test_the_decision_comes_first_and_the_advice_once(cli):
    text = cli("solve", "oneweb", "--set", "search.h_parking_km=450", "--set", "search.n_parking=6", "--details")
    assert text.index("Policy") < text.index("Warnings") < text.index("By the equations") < text.index("Proof")
    assert text.count("Check the design with `solve --verify`") == 1


def test_frontier_prints_a_few_steps_and_saves_them_all(cli, tmp_path):
    lines = [line for line in cli("frontier", "case2", "-o", "f.csv").splitlines() if re.match(r" *9\d\.\d+%", line)]
    steps = pd.read_csv(tmp_path / "f.csv")
    assert 3 < len(lines) < 12 < len(steps)
    assert any(f"{steps.tessac_musd[steps.fill_rate_plane >= 0.999].min():,.3f}" in line for line in lines)


def test_a_sweep_says_each_warning_of_its_points_once():
    notes = sweep("case2", {"constellation.planes": [10, 12, 40]}).attrs["warnings"]
    (few,) = (note for note in notes if "Poisson stream" in note)
    assert few.startswith("constellation.planes = 10 (and likewise constellation.planes = 12)")


def test_evaluate_gives_the_gap_and_needs_no_variable_that_is_fixed_by_default(cli):
    instance = load("case2", {"search": {"alpha_w": None, "q2": None}, "auxiliary.capacity": 1})
    found = evaluate(instance, "r1=4,r2=-2,q1=4,k_r=8,k_q=10", gap=True)
    assert (found["design"]["alpha_w"], found["design"]["q2"]) == (1, 1)
    assert found["optimum"]["gap_musd"] == found["metrics"]["tessac_musd"] - solve(instance).metrics["tessac_musd"] > 0
    assert "more than the optimum" in cli("evaluate", "case2", "--design", "r1=4,r2=-2,q1=4,k_r=8,k_q=10", "--gap")


def test_results_and_problems_show_as_a_short_summary():
    instance = load("case2", {"name": "<b>x</b>"})
    for thing, words in ((solve(instance), "Optimal: 963.117"), (build(instance), "plane_fill_rate")):
        assert words in repr(thing)
        assert len(repr(thing).splitlines()) < 16
        assert words in thing._repr_html_()
        assert "<b>" not in thing._repr_html_()


def test_one_call_plots_a_result_or_a_study(tmp_path):
    result = solve("case2")
    assert sum(bar.get_width() for bar in result.plot().axes[0].patches) == pytest.approx(result.metrics["tessac_musd"])
    assert plot(compare("case2"), tmp_path / "c.png")._repr_png_()[:4] == (tmp_path / "c.png").read_bytes()[:4]
    with pytest.raises(InputError, match="plot: takes"):
        plot(pd.DataFrame())


def test_evaluate_says_whose_verdict_it_gives_and_advises_simulating_that_design(cli):
    design = "n_parking=6,h_parking_km=450,r1=1,r2=-2,q1=4,q2=1,k_r=1,k_q=8"
    text = cli("evaluate", "oneweb", "--design", design)
    assert "This design breaks some constraints, by the equations." in text
    assert (text.count("Check the design with `simulate`"), text.count("--verify")) == (1, 0)
