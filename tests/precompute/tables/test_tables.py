"""Saved tables: solved again in every form that a spreadsheet gives them, and refused when damaged."""

import re

import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest
from support import DATA, TINY

from orbitspares import InputError, load, solve, table, write_table

SMALL = load("case2", {"search.q1": [3, 4], "search.r1": [3, 4], "costs.holding_musd_per_year": 0.6})


@pytest.mark.parametrize("suffix", [".parquet", ".csv"])
@pytest.mark.parametrize(
    "instance",
    [
        SMALL,
        pytest.param(load("case3", {"search.alpha_w": {"min": 0, "max": 0.5}}), marks=pytest.mark.thorough),
        *(load("case2", {"problem.strategy": s}) for s in ("direct", "indirect")),
    ],
    ids=["dual", "valuation", "direct", "indirect"],
)
def test_a_saved_table_gives_the_same_answer(instance, suffix, tmp_path):
    count = write_table(instance, path := tmp_path / f"t{suffix}")
    expected, again = solve(instance), solve(instance, table=path)
    assert (again.design, again.proof["feasible"]) == (expected.design, count)
    assert again.metrics == pytest.approx(expected.metrics)
    plain = pd.read_csv(path) if suffix == ".csv" else pd.read_parquet(path)
    assert plain.tessac_musd.tolist() == pytest.approx(table(instance).tessac_musd.tolist())


@pytest.mark.parametrize("name", ["table_format_1.csv", "table_format_1.parquet"])
def test_format_1_still_opens(name):
    assert solve(load("case2", TINY), table=DATA / name).metrics["tessac_musd"] == pytest.approx(963.117194)


@pytest.fixture(scope="module")
def text(tmp_path_factory):
    write_table(SMALL, path := tmp_path_factory.mktemp("table") / "t.csv")
    return path.read_text()


@pytest.fixture(scope="module")
def optimum():
    return solve(SMALL)


def lines(text, change):
    header, *rows = text.splitlines()
    return "\n".join(change(header, rows))


FORMS = {
    "bom and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "european": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "titled": lambda text: ("sep=,\nMeine Größen,,\n\n" + text + ",,,\n\n").encode("cp1252"),
    "quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text).encode(),
    "padded capitals": lambda text: text.upper().replace(",", " , ").encode(),
    "rounded": lambda text: re.sub(r"\d+\.\d{9,}", lambda found: f"{float(found[0]):.8g}", text).encode(),
    "grouped": lambda text: re.sub(r"(?<=,)(\d)(\d{3}\.\d+)", r'"\1,\2"', text).encode(),
    "accounting": lambda text: text.replace(",-2,", ",(2),").replace(",-1,", ",1-,").encode(),
    "sorted": lambda text: lines(text, lambda header, rows: [header, *sorted(rows)]).encode(),
    "an index column": lambda text: lines(
        text, lambda h, rows: ["," + h, *(f"{i},{r}" for i, r in enumerate(rows))]
    ).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_csv_as_spreadsheets_save_it(form, text, optimum, tmp_path):
    (path := tmp_path / "t.csv").write_bytes(FORMS[form](text))
    assert solve(SMALL, table=path).metrics == pytest.approx(optimum.metrics, rel=1e-12)


def with_cost(text, value):
    def change(header, rows):
        cells = rows[1].split(",")
        cells[header.split(",").index("tessac_musd")] = value
        return [header, rows[0], ",".join(cells), *rows[2:]]

    return lines(text, change)


DAMAGED = {
    "row 2: tessac_musd is nan": lambda text: with_cost(text, "NaN"),
    r"row 2: tessac_musd is 1e\+20": lambda text: with_cost(text, "1e20"),
    "row 2: tessac_musd is cheap": lambda text: with_cost(text, "cheap"),
    "not what the model gives": lambda text: with_cost(text, "900"),
    "was saved with": lambda text: lines(text, lambda header, rows: [header, *rows[1:]]),
    "designs, but was saved": lambda text: lines(text, lambda header, rows: [header, rows[1], *rows[1:]]),
    "outside the search range": lambda text: text.replace("\n9,650,", "\n8,650,", 1),
    "lacks the column p2": lambda text: text.replace(",p2,", ",p3,"),
    "table_format 2": lambda text: text.replace(",1,i", ",2,i"),
    "no header": lambda text: "hello",
    "a row is damaged": lambda text: text[:-60],
}


@pytest.mark.parametrize("words", DAMAGED)
def test_a_damaged_csv_is_refused(words, text, tmp_path):
    (path := tmp_path / "t.csv").write_text(DAMAGED[words](text))
    with pytest.raises(InputError, match=f"t.csv: .*{words}"):
        solve(SMALL, table=path)


def test_a_parquet_file_must_belong_and_be_whole(tmp_path):
    write_table(SMALL, path := tmp_path / "t.parquet")
    assert solve(load(SMALL, {"name": "renamed"}), table=path).status == "optimal"
    for changes in ({"satellite.failures_per_year": 0.1}, {"search.k_r": 7}):
        with pytest.raises(InputError, match="does not belong"):
            solve(load(SMALL, changes), table=path)
    saved = pa.parquet.read_table(path)
    pa.parquet.write_table(
        saved.set_column(9, "tessac_musd", pa.array([float("nan")] * len(saved))), tmp_path / "nan.parquet"
    )
    (tmp_path / "short.parquet").write_bytes(path.read_bytes()[:-100])
    for name, words in (("nan", "tessac_musd is nan"), ("short", "cannot be read")):
        with pytest.raises(InputError, match=words):
            solve(SMALL, table=tmp_path / f"{name}.parquet")
