"""The timeline, the months, the band of costs and the split of the money, each against a closed form."""

import math
import re

import numpy as np
import openpyxl
import pytest
from scipy import stats

from orbitspares import evaluate, forecast, load, simulate, solve, verify, write_report
from orbitspares.precompute.lifecycle.generations import Leg
from orbitspares.precompute.lifecycle.simulation.experiment import Lives
from orbitspares.precompute.lifecycle.simulation.months import service_by_month
from orbitspares.presentation.lifecycle.charts import money_split

pytestmark = pytest.mark.xdist_group("lifecycle")

SHELL = {
    "lifecycle": {"years": 4, "start_date": "2030-01-01"},
    "constellation": {"planes": 2, "satellites_per_plane": 5, "altitude_km": 700, "inclination_deg": 55},
    "satellite": {"failures_per_year": 0.05, "dry_mass_kg": 50},
    "costs": {"satellite_musd": 2, "holding_musd_per_year": 0},
    "auxiliary": {"launch_musd": 4, "capacity": 6, "processing_weeks": 0.001, "mean_wait_weeks": 0},
    "service": {"min_working": 9, "constellation_availability": 0.5},
}
ONE_FOR_ONE = "r2=-1,q2=1,last_order_year=3"


def test_later_orders_follow_a_poisson_process():
    """Each failure is replaced at once, so the orders come at 0.5 a year until year 3."""
    entries = forecast(SHELL, ONE_FOR_ONE, runs=2).attrs["timeline"]
    launches = [entry for entry in entries if entry["what"] == "launch"]
    assert [entry["number"] for entry in launches] == [1, 2, 3, 4]
    for entry in launches:
        law = stats.gamma(entry["number"], scale=2)
        assert entry["chance"] == pytest.approx(law.cdf(3), abs=0.025)
        assert [law.cdf(entry[key]) / law.cdf(3) for key in ("p5", "median", "p95")] == pytest.approx(
            [0.05, 0.5, 0.95], abs=0.06
        )
    certain = [(entry["what"], entry["date"]) for entry in entries if "number" not in entry]
    assert certain[1:] == [("deploy", "2030-01-01"), ("last order", "2033-01-01"), ("end", "2034-01-01")]


def test_what_is_ordered_now_is_no_later_order():
    changes = {"today": {"in_planes": [4, 5]}, "ground.rebuild_weeks": 0.001}
    entries = forecast(load(SHELL, changes), ONE_FOR_ONE, runs=2).attrs["timeline"]
    assert [(entry["what"], entry["chance"]) for entry in entries if not entry["year"]] == [("build", 1), ("launch", 1)]
    firsts = [entry["chance"] for entry in entries if entry.get("number") == 1]
    assert firsts == pytest.approx([-math.expm1(-1.5)] * 2, abs=0.025)


def test_the_months_of_a_plan_that_never_orders_against_a_binomial():
    seen = service_by_month(Lives.of(load(SHELL), {"plane_spares": 0, "ground_spares": 0, "last_order_year": 0.0}))
    alive = np.exp(-0.05 * (np.arange(48) + 0.5) / 12)
    assert seen["constellation_availability"] == pytest.approx(stats.binom(10, alive).sf(8), abs=0.003)
    assert seen["slot_availability"] == pytest.approx(alive, abs=0.001)


def test_the_band_of_costs_has_day_ones_lost_launches():
    """Two launches of 14 M$ each. One or more is lost with a chance of 19%, and two or more with 2.8%."""
    risky = load(SHELL, {"auxiliary.success_rate": 0.9})
    total = forecast(risky, "plane_spares=0").attrs["total"]
    for name in ("cost_musd", "present_value_musd"):
        assert total[name] == pytest.approx({"mean": 28 / 0.9, "low": 28, "high": 42})
    assert (total["launches"]["low"], total["launches"]["high"]) == pytest.approx((2, 3))
    assert simulate(risky, "plane_spares=0", runs=2000)["present_value_musd"] == pytest.approx({"p5": 28, "p95": 42})


@pytest.mark.thorough
def test_a_steady_states_band_has_them_too():
    instance, design = load("case2", {"primary.success_rate": 0.9}), "r1=3,r2=-2,q1=4,k_r=7,k_q=10"
    found = forecast(instance, design, years=1, runs=400).attrs
    whole, year = found["total"]["launches"], found["years"][0]["launches"]
    needed = found["day_one"]["launches"] - found["day_one"]["lost_launches"]
    widths = year["high"] - year["low"], np.ptp(stats.nbinom(needed, 0.9).ppf([0.05, 0.95]))
    assert whole["high"] - whole["low"] == pytest.approx(math.hypot(*widths), rel=0.2)


def test_the_money_is_split_by_what_it_buys():
    instance = load(SHELL, {"costs.holding_musd_per_year": 0.1})
    found = evaluate(instance, f"plane_spares=2,ground_spares=3,{ONE_FOR_ONE}")
    parts = money_split([Leg(0, 4, instance, found["design"])], [found["metrics"]])
    # The seventh satellite of a plane needs a second launch.
    assert [parts[name] for name in ("The bare shell", "Spares in the planes", "Ground spares")] == [
        28,
        4 * 2 + 2 * 4,
        6,
    ]
    assert sum(parts.values()) == pytest.approx(found["metrics"]["lifecycle_musd"])


def test_the_workbook_counts_the_satellites_of_each_year(tmp_path):
    write_report(forecast(SHELL, f"ground_spares=1,{ONE_FOR_ONE}"), tmp_path / "b.xlsx")
    book = openpyxl.load_workbook(tmp_path / "b.xlsx")
    _, built, launched = zip(*list(book["Satellites"].values)[1:6], strict=True)
    assert launched == pytest.approx((10, 0.5, 0.5, 0.5, 0), abs=0.04)
    # The first launch takes the satellite from the ground.
    assert (built[0], sum(built[1:])) == (11, pytest.approx(1.5 + math.expm1(-1.5), abs=0.05))
    assert ("2033-01-01", "Order no launch from now on, for any plane") in [row[:2] for row in book["Timeline"].values]


@pytest.mark.thorough
def test_the_first_page_has_dates_and_no_symbol(tmp_path):
    result = solve(load(SHELL, {"service.constellation_availability": 0.95}))
    assert not any("number" in entry for entry in result.timeline)
    result = verify(result, effort=20_000_000)
    assert any("number" in entry for entry in result.as_dict()["timeline"])
    write_report(result, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    first = re.sub(r"<[^>]*>", " ", page.partition("<body>")[2].partition("<h2>Beware")[0])
    assert (re.findall(r"--\w+|\w+_\w+", first), "--design" in page) == ([], True)
    assert all(words in first for words in ("at least 9 satellites work", "2034-01-01", "in the worst month"))
