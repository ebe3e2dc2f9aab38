"""`validate` and `reproduce`."""

import pytest

from orbitspares import reproduce, validate
from orbitspares.instances.reader import BUNDLED


def test_validation_beats_half_a_percent(monkeypatch):
    monkeypatch.setattr("orbitspares.paper.validation.BUNDLED", {"case2": BUNDLED["case2"]})
    table = validate()
    assert table[table.group == "paper"].case.nunique() == 25
    errors = {(row["group"], row["metric"]): row["error"] for row in table.attrs["summary"]}
    assert max(errors["paper", metric] for metric in ("stock_plane", "stock_parking_batches", "tessac_musd")) < 0.5
    assert 0 < errors["bundled", "fill_rate_plane"] < 0.3


def test_reproduction():
    table = reproduce()
    rows = table.set_index(["table", "quantity"])
    assert rows.loc["Case study 1", "tessac_musd"].tolist() == pytest.approx([962.1, 960.3432, 935.6193])
    assert rows.loc["Case study 3, valuation, holding 0.5", "p2"].tolist()[:2] == pytest.approx(
        [0.714, 0.714], abs=5e-4
    )
    notes = ["\n".join(part["notes"]) for part in table.attrs["tables"]]
    assert sum("breaks parking_fill_rate" in text for text in notes) == 6  # five designs, one of them in two tables
    assert "the proven price is 4.001" in notes[5]
