"""Rosters as people save them give one answer, and a row that cannot be read is named."""

from datetime import date, datetime

import openpyxl
import pytest

from orbitspares import InputError, fit, load
from orbitspares.instances.rosters.dates import read_date

ROWS = [
    ("Größe 1", date(2019, 3, 24), date(2021, 3, 24), "failed"),
    ("B", date(2020, 1, 2), None, ""),
    ("C", date(2019, 1, 1), date(2024, 1, 1), "Retired"),
]
YEARS = (731 + 1826 + 1826) / 365.25


def text(spelling="%Y-%m-%d", separator=",", header="name,launched,ended,reason"):
    cells = [[f'"{cell:{spelling}}"' if isinstance(cell, date) else cell or "" for cell in row] for row in ROWS]
    return "\n".join(separator.join(row) for row in [header.split(","), *cells]) + "\n"


def fitted(tmp_path, content, name="r.csv", **options):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return fit(tmp_path / name, **{"as_of": "2025-01-01"} | options)


SPELLINGS = [
    "%d.%m.%Y",
    "%m/%d/%y",
    "%d-%b-%y",
    "%B %d, %Y",
    "%Y%m%d",
    "%Y/%m/%d 00:00",
    "%Y-%m-%dT08:15:00Z",
    "%A, %d %B %Y",
    "%m/%d/%Y 3:04 PM",
]
FORMS = {
    **{spelling: text(spelling) for spelling in SPELLINGS},
    "bom and crlf": text().replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 with tabs": text(separator="\t").encode("utf-16"),
    "titled, in a code page": ("Flotte;;\n\n" + text(separator=";").replace("\n", "\n;;;\n")).encode("cp1252"),
    "other headings": text(separator=" | ", header="Name,Launch Date,END-DATE,Reason").replace('"', ""),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_counts(form, tmp_path):
    found = fitted(tmp_path, FORMS[form])
    assert (found["satellites"], found["observed_failures"], found["retirements"]) == (3, 1, 1)
    assert found["observed_satellite_years"] == pytest.approx(YEARS)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Fleet")
    for row in [
        ["Our fleet"],
        [],
        ["name", "launched", "ended", "reason"],
        ROWS[0],
        [],
        ("B", 43832),
        ("C", datetime(2019, 1, 1, 5), "1 Jan 2024", "retired"),
    ]:
        sheet.append(row)
    book.save(tmp_path / "r.xlsx")
    assert fit(tmp_path / "r.xlsx", as_of=date(2025, 1, 1))["observed_satellite_years"] == pytest.approx(YEARS)
    with pytest.raises(InputError, match=r"is a roster or a spreadsheet.*orbitspares fit"):
        load(tmp_path / "r.xlsx")


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        ("2020 Mar?", "2020-03-16"),
        ("2019 Q3?", "2019-08-16"),
        ("2021 Apr 23 0820?", "2021-04-23"),
        ("2021 Apr  3 0820:33", "2021-04-03"),
        ("1999?", "1999-07-02"),
        ("2021年4月3日", "2021-04-03"),
        ("3rd of Sept 98", "1998-09-03"),
    ],
)
def test_odd_dates(cell, day):
    assert date.fromordinal(read_date(cell).day_first).isoformat() == day


CATALOGUE = """#JCAT\tName\tLDate\tTLast\tTOp\tTDate\tProgram
# Updated 2025 Jan  1 2329:45
S1\tLink-1 "A\t2020 Jan  1 \t2020 Jan  1\t*\t*\tLink
S2\tLink-2   \t2020 Jan  1 \t-\t2022 Jan  1?\t2024 Jan  1\tLink
S3\tLink-3\t2020 Jan  1\t-\t-\t2021 Jan  1 0820?\tLink
S4\tLink-4\t2020 Jan  2\t-\t2020 Jan  1\t*\tLink
S5\tOther\t2020 Jan  1\t-\t2020?\t*\t-
"""


@pytest.mark.parametrize("where", ["Name=link*", {"program": "Link"}, ["Name=*", "Program=Link"]])
def test_a_catalogue_in_gcats_form(where, tmp_path):
    found = fitted(tmp_path, CATALOGUE, "psatcat.tsv", where=where, as_of=None)
    assert (found["satellites"], found["observed_failures"], found["as_of"]) == (4, 3, "2025-01-01")
    assert found["observed_satellite_years"] == pytest.approx((1827 + 731 + 366 + 0.5) / 365.25)
    assert any("retirements among them count as failures" in note for note in found["warnings"])


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("launched,ended\n01/02/2020,\n", {}, "row 2: '01/02/2020' could be day-first or month-first.*--dates"),
        ("launched,ended\n13/02/2020,\n02/13/2020,\n", {}, "mixes two orders: row 3.*row 2"),
        ("launched,ended\n13/02/2020,\n", {"dates": "month-first"}, "row 2.*not a month-first"),
        ("launched,ended\n31/02/21,\n", {}, "row 2: '31/02/21' is not a date, unless its year comes first"),
        ("launched,ended\n13/02/2020,\n", {"dates": "year-first"}, "row 2.*not a year-first"),
        (text(), {"as_of": "31/02/21"}, "--as-of: '31/02/21' is not a date"),
        ("x\n\nlaunched,ended\n2020-05-01,2020-04-01\n", {}, "row 4: ended, 2020-04-01, is before launched"),
        (
            "launched,ended\n2020-02-30,\n,2020-01-01\n",
            {},
            "(?s)row 2: launched: '2020-02-30' is not a date.*row 3: launched: is empty",
        ),
        ("name,launched\nA,2020-01-01\n", {}, "row 1: the header has no column ended"),
        ("name,born\n", {}, "no header with the column launched"),
        ("launched,ended\nMarch 3, 2020,2021-01-01\n", {}, "row 2: has more cells"),
        ('name,launched,ended\n"A,2020-01-01,\nB,2020-01-01,\n', {}, "row 2: cannot be read"),
        ("launched,ended\n", {}, "no rows"),
        (text(), {"where": "nme=B"}, "Did you mean name"),
        (text(), {"where": "name=Z*"}, "none of its 3 rows"),
        (text(), {"as_of": "1/2/2025"}, "--as-of"),
        (b"PK\x03\x04 damaged", {}, "cannot be read as a workbook"),
    ],
)
def test_faults_name_the_row_and_the_fix(content, options, words, tmp_path):
    with pytest.raises(InputError, match=words):
        fitted(tmp_path, content, **options)


def test_a_short_date_has_its_year_first_only_when_asked(tmp_path):
    found = fitted(tmp_path, text("%y/%m/%d"), dates="year-first")
    assert found["observed_satellite_years"] == pytest.approx(YEARS)
    assert "year-first" not in " ".join(found["warnings"])
    assert "'21/03/24' is read as 2024-03-21" in " ".join(fitted(tmp_path, "launched,ended\n21/03/24,\n")["warnings"])
    assert "year-first" not in " ".join(fitted(tmp_path, text("%m/%d/%y"))["warnings"])


def test_no_row_is_left_out_silently(tmp_path):
    found = fitted(tmp_path, "launched,ended\n01/02/2020,01/02/2030\n# a remark\n01/02/2031,\n", dates="day-first")
    assert (found["satellites"], found["observed_failures"]) == (1, 0)
    assert all(words in " ".join(found["warnings"]) for words in ("are left out", "count as working", "as comments"))
    with pytest.raises(InputError, match="is a roster"):
        load(tmp_path / "r.csv")


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        *((cell, "2021-03-24") for cell in ("2021-03-24 10:00:00 CET", "2021-03-24 10:00 EST", "24/03/2021 10.30")),
        ("Wed Mar 24 10:00:00 2021", "2021-03-24"),
        (20210324.0, "2021-03-24"),
        (2021.0, "2021-07-02"),
        ("Mar-21", "2021-03-16"),
    ],
)
def test_times_zones_and_a_spreadsheets_spellings(cell, day):
    assert date.fromordinal(read_date(cell).day_first).isoformat() == day


@pytest.mark.parametrize("mark", ["[1]", " [12][3]", "[a]", "[Note 2]", "¹", "¹²", "†", "*"])
@pytest.mark.parametrize("cell", ["2021", "Mar 2021", "2021-03", "2021-03-2", "2 March 2021"])
def test_a_footnote_is_no_part_of_a_date(cell, mark):
    assert read_date(cell + mark) == read_date(cell)


@pytest.mark.parametrize(
    "cell", ["2021 (1)", "Mar 2021 (2)", "2021 #3", "2021*1", "2021^1", "2021[1]-03", "2021①", 20211]
)
def test_a_stray_number_is_never_a_month_or_a_day(cell):
    with pytest.raises(ValueError, match="2021-03-24"):
        read_date(cell)
