"""LP and MPS files: readable, reproducible, and solved to our optimum by other readers."""

import re
import shutil
import subprocess

import highspy
import pandas as pd
import pyomo.environ as pyo
import pytest
from support import DATA, TINY, need

from orbitspares import build, load, solve, table


def by_highspy(path):
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("mip_rel_gap", 0), ("presolve", "off")):
        highs.setOptionValue(option, value)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def by_glpsol(path):
    need(shutil.which("glpsol"), "glpsol")
    subprocess.run(["glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", f"{path}.out"], check=True)
    return float(re.search(r"Objective:\s+\S+ = (\S+)", path.with_name(path.name + ".out").read_text())[1])


def by_cbc(path):
    need(shutil.which("cbc"), "cbc")
    log = subprocess.run(["cbc", path, "solve"], check=True, capture_output=True, text=True).stdout
    assert "###" not in log  # its mark for a name that it does not take
    return float(re.search(r"Objective value:\s+(\S+)", log)[1])


SMALL_FLEET = {"search.n_parking": [3, 4], "search.h_parking_km": 400, "limits.primary_launches_per_year": 19}


@pytest.mark.parametrize(
    "reader",
    [by_highspy, pytest.param(by_glpsol, marks=pytest.mark.thorough), pytest.param(by_cbc, marks=pytest.mark.thorough)],
)
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(
    ("case", "changes"),
    [
        ("case2", {}),
        pytest.param("case3", {"search.alpha_w": [1e-7, 0.123456789]}, marks=pytest.mark.thorough),
        pytest.param("case2", {"problem.strategy": "direct"}, marks=pytest.mark.thorough),
        pytest.param(
            "kuiper-fleet", SMALL_FLEET | {"search.q1": [2, 3], "search.r1": [2, 3]}, marks=pytest.mark.thorough
        ),
    ],
)
def test_other_readers_reach_our_optimum(reader, suffix, case, changes, tmp_path):
    problem = build(load(case, changes))
    problem.export(path := tmp_path / f"model{suffix}")
    sign = -1 if (case, suffix) == ("case3", ".mps") else 1
    assert sign * reader(path) == pytest.approx(problem.solve().objective, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "case"),
    [("p_or.lp", "case2"), pytest.param("p_va.lp", "case3", marks=pytest.mark.thorough), ("p_va.mps", "case3")],
)
def test_reference_files(name, case, tmp_path):
    def rounded(text):
        return re.sub(r"\d+\.\d{7,}", lambda found: f"{float(found[0]):.7g}", text)

    changes = TINY if case == "case2" else {"search.q1": [2, 3, 4], "search.r1": [3, 4]}
    for folder in ("first", "second"):
        (tmp_path / folder).mkdir()
        build(load(case, changes), max_rows=3).export(tmp_path / folder / name)
    assert (tmp_path / "first" / name).read_bytes() == (tmp_path / "second" / name).read_bytes()
    assert rounded((tmp_path / "first" / name).read_text()) == rounded((DATA / name).read_text())


def edited(path, constraint, value):
    text, count = re.subn(rf"(\n{constraint}:\n[^:]*?\n[<>]= )\S+", rf"\g<1>{value}", path.read_text())
    assert count == 1
    path.write_text(text)
    return path


@pytest.mark.thorough
def test_raising_the_fill_rate_in_case_1s_file(tmp_path):
    build("case1").export(path := tmp_path / "case1.lp")
    expected = solve(load("case1", {"service.plane_fill_rate": 0.99})).metrics["tessac_musd"]
    assert by_highspy(edited(path, "plane_fill_rate", 0.99)) == pytest.approx(expected, rel=1e-10)
    assert expected > 938


@pytest.mark.parametrize(
    ("constraint", "key", "value"),
    [
        ("budget", "valuation.budget_musd", 1100),
        pytest.param("auxiliary_share", "valuation.min_auxiliary_per_primary", 10, marks=pytest.mark.thorough),
        pytest.param("max_price", "valuation.max_price_musd", 3, marks=pytest.mark.thorough),
        pytest.param("parking_fill_rate", "service.parking_fill_rate", 0.997, marks=pytest.mark.thorough),
    ],
)
def test_tightening_a_valuations_file(constraint, key, value, tmp_path):
    problem = build(load("case3", {"costs.holding_musd_per_year": 1, "valuation.max_price_musd": 9}))
    problem.export(path := tmp_path / "case3.lp")
    expected = solve(load(problem.instance, {key: value})).c_auxiliary_musd
    assert by_highspy(edited(path, constraint, value)) == pytest.approx(expected, rel=1e-7)
    assert expected < 5.19  # the optimum before the edit


def test_an_edit_past_the_cutoff_is_infeasible_and_not_wrong(tmp_path):
    build("case2", max_rows=5).export(path := tmp_path / "cut.lp")
    assert "\ncost_cutoff:" in path.read_text()
    assert by_highspy(edited(path, "plane_fill_rate", 0.99999)) is None


def test_the_map_names_every_binary(tmp_path):
    build(load("case2", {"search.alpha_w": [0.1, 0.11, 1.1]})).export(path := tmp_path / "m.lp")
    mapping = pd.read_csv(tmp_path / "m.lp.csv")
    assert sorted(mapping.variable) == sorted(set(path.read_text().split("\nbinary\n")[1].split()[:-1]))
    assert mapping.variable.str.contains("_r2_m2_").equals(mapping.r2 == -2)


def test_a_name_cannot_leave_the_comment(tmp_path):
    name = "x *\\ \nEnd\r\nmax\n\u2028 \\* é " + "w" * 250
    for suffix in (".lp", ".mps"):
        build(load("case2", {"name": name})).export(path := tmp_path / f"m{suffix}")
        assert by_highspy(path) == pytest.approx(963.1171938)
        assert all(line[0] in "\\*" for line in path.read_text("ascii").splitlines() if "www" in line or "End" in line)


@pytest.mark.parametrize(
    "reader",
    [by_highspy, pytest.param(by_glpsol, marks=pytest.mark.thorough), pytest.param(by_cbc, marks=pytest.mark.thorough)],
)
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_users_constraint_may_have_any_name(reader, suffix, tmp_path):
    problem = build("case2", max_rows=30)
    words = (
        "bounds end RHS st binary free infinite_mass nano RANGES Min subject 2nd e1 a-b amb a_b a.b 星 月 choose-one"
    )
    for at, name in enumerate([*words.split(), "a b", "w" * 300, "w" * 301]):
        problem.model.add_component(name, pyo.Constraint(expr=problem.selected("fill_rate_plane") >= 0.99 - at / 1e4))
    problem.export(path := tmp_path / f"m{suffix}")
    assert reader(path) == pytest.approx(solve(load("case2", {"service.plane_fill_rate": 0.99})).metrics["tessac_musd"])


def test_max_rows_holds_without_the_reduction(cli, tmp_path):
    assert cli("export", "case2", "--no-reduce", "--max-rows", 5, "-o", "m.lp", "--json")["rows"] == 5
    assert pd.read_csv(tmp_path / "m.lp.csv").tessac_musd.tolist() == pytest.approx(
        sorted(table("case2").tessac_musd)[:5]
    )
    assert "\ncost_cutoff:" in (tmp_path / "m.lp").read_text()
