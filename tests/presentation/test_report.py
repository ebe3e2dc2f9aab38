"""The report and the charts."""

import importlib.util
import re
import shutil
from xml.etree import ElementTree

import pandas as pd
import pytest
from support import need, outcome

from orbitspares import Result, compare, load, simulate, solve, table, verify, write_report
from orbitspares.instances.design import spelt
from orbitspares.instances.steady import DESIGN
from orbitspares.precompute.workers import Workers
from orbitspares.studies.steady.landscape import landscape, sensitivity, simulated_sensitivity

NAME = '=1+1 <script>document.title="hacked"</script> [bold]$x^$ {{7*7}} 星'
ORBITS = {"search.n_parking": [5, 6, 7], "search.h_parking_km": [650, 750, 1100]}


@pytest.mark.parametrize(
    ("case", "changes", "charts"),
    [
        pytest.param("case3", {}, 5, marks=pytest.mark.thorough),
        pytest.param("case2", {"problem.strategy": "direct"}, 5, marks=pytest.mark.thorough),
        pytest.param("case2", {"problem.strategy": "indirect"}, 5, marks=pytest.mark.thorough),
        ("case2", {"limits.spares_in_orbit": 1}, 0),
        pytest.param(
            "kuiper-fleet", {"search.n_parking": 4, "search.h_parking_km": 400}, 15, marks=pytest.mark.thorough
        ),
    ],
)
def test_every_kind_of_result_has_a_self_contained_page(case, changes, charts, tmp_path):
    write_report(outcome(load(case, changes | {"name": NAME})), path := tmp_path / "r.html")
    page = path.read_text(encoding="utf-8")
    assert page.count("<svg") == charts
    assert "&lt;script&gt;" in page
    assert not re.search(r"<script|https?:|<img|<image", page)
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))


@pytest.mark.thorough
def test_a_verified_design_that_breaks_a_dual_side_rule_still_has_its_surroundings(tmp_path):
    ranges = {"n_parking": [4, 5], "h_parking_km": 500, "r1": [5, 6, 7], "q1": 1, "k_r": [52, 90], "k_q": 40}
    instance = load("case1", {"problem.model": "extended", "search": ranges | {"r2": -4, "q2": 2, "alpha_w": 1}})
    found = simulate(instance, "n_parking=4,r1=5,k_r=52", runs=5)
    assert "plane_cycle" in found["violations"]
    own = {name: found[name] for name in ("strategy", "design", "metrics", "simulated")}
    verified = {"status": "verified", "optimum_holds": False, "optimum_misses": [], "extra_cost_musd": 0}
    check = found | verified | {"optimum": found}
    write_report(Result(instance, "optimal", verification=check, **own), path := tmp_path / "r.html")
    page = path.read_text(encoding="utf-8")
    assert "Cost by parking orbits" in page
    assert page.count("Without the auxiliary launcher") == 2


@pytest.mark.thorough
def test_the_page_leads_with_the_design_that_holds(tmp_path):
    narrow = {"h_parking_km": 450, "n_parking": [6, 8], "q1": [9, 12], "k_q": [3, 4], "q2": 2, "r2": [1, 2]}
    result = verify(solve(load("oneweb", {"search": narrow})), effort=10**8)
    write_report(result, path := tmp_path / "r.html")
    first, _, evidence = path.read_text(encoding="utf-8").replace("<wbr>", "").partition("The evidence")
    check = result.verification
    assert f"Verified: {check['simulated']['tessac_musd']['mean']:.1f} M$" in first
    assert f"As --design: {spelt(check['design'])}" in evidence
    assert f"reorder at {check['design']['r1']}<" in first  # the diagram
    assert spelt(result.design) not in first


def test_the_charts_show_true_numbers():
    instance = load("case1", ORBITS)
    result = solve(instance)
    expected = table(instance).pivot_table("tessac_musd", "h_parking_km", "n_parking", "min")
    assert landscape(instance, result.design, Workers()).by_parking.to_numpy() == pytest.approx(
        expected.to_numpy(), nan_ok=True
    )
    moved = sensitivity(instance, result.design)
    assert moved.tessac_musd[0] == pytest.approx(result.metrics["tessac_musd"])
    assert moved.manufacturing_musd[[-50, 50]].tolist() == pytest.approx([80, 240])


@pytest.mark.thorough
def test_a_design_outside_the_equations_is_charted_at_other_rates_as_it_simulates():
    instance = load("case1", {"problem.model": "extended", "search": None})
    values = {"n_parking": 4, "h_parking_km": 500, "r1": 5, "r2": -4, "q1": 1, "q2": 2, "k_r": 52, "k_q": 40}
    design = values | {"alpha_w": 1}
    higher = simulate(load(instance, {"satellite.failures_per_year": 0.3}), design, seed=1)["simulated"]
    moved = simulated_sensitivity(instance, design, "position", Workers(1))
    for name in ("fill_rate_plane", "fill_rate_parking", "tessac_musd"):
        assert moved[name][50] == pytest.approx(higher[name]["mean"], rel=0.01)
    assert sensitivity(instance, design).fill_rate_plane[50] < moved.fill_rate_plane[50] - 0.1


@pytest.mark.parametrize(
    "study",
    [
        pytest.param("sweep --vary costs.holding_musd_per_year=0.5,1", marks=pytest.mark.thorough),
        "compare",
        pytest.param("frontier", marks=pytest.mark.thorough),
        pytest.param("prices", marks=pytest.mark.thorough),
    ],
)
def test_each_study_gives_a_table_json_a_csv_and_a_chart(study, cli, tmp_path):
    name, *rest = study.split()
    common = (name, "case2", *rest, "--set", f"name={NAME}")
    assert NAME in cli(*common, "-o", "t.csv", "--plot", "c.svg")
    assert cli(*common, "--json", "--plot", "c.png")
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")
    assert NAME in "".join(ElementTree.parse(tmp_path / "c.svg").getroot().itertext())
    assert "=1+1" not in (tmp_path / "t.csv").read_text()
    assert pd.read_csv(tmp_path / "t.csv").tessac_musd.min() > 0


@pytest.mark.thorough
def test_the_page_in_a_browser(tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    need(browser and importlib.util.find_spec("playwright"), "Chromium with Playwright")
    from playwright.sync_api import sync_playwright

    write_report(verify(solve(load("case1", ORBITS | {"name": NAME}))), path := tmp_path / "r.html")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser).new_page(offline=True)
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.goto(path.as_uri())
        assert (requests, errors) == ([path.as_uri()], [])
        assert page.title() == page.inner_text("h1") == NAME
        assert "fall to 4, send 4 from parking" in page.inner_text("body")
        assert "95% interval" in page.inner_text("body")
        for media, width in (("screen", 1280), ("screen", 375), ("print", 700)):
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.evaluate("[...document.querySelectorAll('.scroll')].every(e => e.scrollWidth <= e.clientWidth)")
            boxes = [chart.bounding_box() for chart in page.query_selector_all("figure > svg")]
            assert len(boxes) == 6
            assert all(box["width"] > 280 and box["x"] + box["width"] <= width for box in boxes)


def test_the_page_compares_the_strategies_and_explains_its_symbols(tmp_path):
    write_report(solve("case2"), path := tmp_path / "r.html")
    page = path.read_text(encoding="utf-8")
    assert all(f"<td>{cost:,.3f}</td>" in page for cost in compare("case2").tessac_musd)
    assert all(re.search(f"<td>{name}\\b", page) for name in DESIGN)
    assert "Cost by parking orbits" not in page  # it would be a single cell
    assert "System fill rate" not in page
    assert page.count("Day one: build") == page.partition('class="evidence"')[0].count("Day one: build") == 1
