"""`validate` and `reproduce`."""

import math
import tomllib

import pytest
from scipy import integrate, stats
from support import RELEASED, ROOT
from surface import assert_has_shape

from orbitspares import evaluate, load, reproduce, validate
from orbitspares.instances.reader import BUNDLED


@pytest.mark.thorough
def test_validation_beats_half_a_percent(monkeypatch):
    monkeypatch.setattr("orbitspares.studies.steady.paper.validation.BUNDLED", {"case2": BUNDLED["case2"]})
    table = validate()
    assert_has_shape(table, RELEASED["paper validate"])
    assert all(set(keys) <= set(table.attrs[part][0]) for part, keys in RELEASED["keys validate"].items())
    assert table[table.group == "paper"].case.nunique() == 25
    errors = {(row["group"], row["metric"]): row["error"] for row in table.attrs["summary"]}
    assert max(errors["paper", metric] for metric in ("stock_plane", "stock_parking_batches", "tessac_musd")) < 0.5
    assert 0 < errors["bundled", "fill_rate_plane"] < 0.3


def test_reproduction():
    table = reproduce()
    assert_has_shape(table, RELEASED["paper reproduce"])
    rows = table.set_index(["table", "quantity"])
    assert rows.loc["Case study 1", "tessac_musd"].tolist() == pytest.approx([962.1, 960.3432, 935.6193])
    assert rows.loc["Case study 3, valuation, holding 0.5", "p2"].tolist()[:2] == pytest.approx(
        [0.714, 0.714], abs=5e-4
    )
    notes = ["\n".join(part["notes"]) for part in table.attrs["tables"]]
    assert sum("breaks parking_fill_rate" in text for text in notes) == 6  # five designs, one of them in two tables
    assert "the proven price is 4.001" in notes[5]


@pytest.mark.parametrize(
    "entry",
    tomllib.loads((ROOT / "orbitspares/studies/steady/paper/published.toml").read_text())["table"],
    ids=lambda e: e["title"],
)
def test_a_launch_wait_cut_at_its_99th_percentile_gives_the_printed_parking_fill_rate(entry):
    design = entry["design"]
    metrics = evaluate(load(entry["instance"], entry.get("set")), design)["metrics"]
    rate, s = metrics["primary_launches_per_year"] * design["k_q"] / design["n_parking"] / 52, design["k_r"]

    def shortage(x):
        mean = rate * (12 + 8 * x)
        return math.exp(-x) * (mean * stats.poisson.sf(s - 1, mean) - s * stats.poisson.sf(s, mean))

    printed = float(entry["values"]["fill_rate_parking"])
    assert 1 - integrate.quad(shortage, 0, math.log(100))[0] / design["k_q"] == pytest.approx(printed, abs=1e-3)
    assert printed - metrics["fill_rate_parking"] > 2.5e-3
