"""Dictionaries, arrays and rows of a DataFrame work where Python users expect them to."""

import importlib.metadata
import tomllib

import numpy as np
import pandas as pd
import pytest
from support import CASE2, TINY

import orbitspares
from orbitspares import InputError, evaluate, load, simulate, table


def test_a_dictionary_is_an_instance():
    document = tomllib.loads(CASE2)
    assert load(document).model_dump() == load("case2").model_dump()
    del document["format"]
    assert load(document, {"costs.satellite_musd": 2}).costs.satellite_musd == 2
    assert document["costs"]["satellite_musd"] == 0.5
    assert len(load({"fleet": {"shells": ("case1", "case2")}}).shells) == 2
    with pytest.raises(InputError, match="costs: missing"):
        load(document | {"costs": None})
    with pytest.raises(InputError, match="not an instance"):
        load(5)


def test_nested_changes_merge():
    nested = {"costs": {"satellite_musd": 2}, "search": {"r1": {"min": 2, "max": 3}, "q2": None}}
    dotted = {"costs.satellite_musd": 2, "search.r1": [2, 3], "search.q2": None}
    assert load("case2", nested) == load("case2", dotted)
    satellite = load("case2", {"satellite": {"isp_s": 1500}}).satellite
    assert (satellite.exhaust_km_s, satellite.dry_mass_kg) == (pytest.approx(14.71, abs=1e-3), 150)


@pytest.mark.parametrize("values", [np.arange(2, 5), np.linspace(2, 4, 3), pd.Series([4, 2, 3]), {2, 3, 4}])
def test_an_array_is_a_range(values):
    assert load("case2", {"search.r1": values, "search.q1": np.int64(3)}).search.r1.values == (2, 3, 4)


@pytest.mark.parametrize("strategy", ["dual", "indirect", "direct"])
def test_a_row_is_a_design(strategy):
    instance = load("case2", TINY | {"problem.strategy": strategy, "search.r2": [1, 3]})
    rows = table(instance)
    for row in (rows.iloc[0], rows.head(1), next(rows.itertuples()), rows.iloc[0].to_dict()):
        assert evaluate(instance, row)["metrics"]["tessac_musd"] == pytest.approx(rows.tessac_musd[0])
    assert simulate(instance, rows.iloc[0], runs=2)["metrics"]["tessac_musd"] == pytest.approx(rows.tessac_musd[0])
    with pytest.raises(InputError, match=r"iloc\[0\]"):
        evaluate(instance, rows.head(0))


def test_the_version(cli):
    assert cli("--version").split() == ["orbitspares", orbitspares.__version__]
    assert orbitspares.__version__ == importlib.metadata.version("orbitspares")
