"""Rosters as they are really kept. Each file in tests/data/rosters is a form of clean.xlsx, but for the catalogue."""

import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from support import DATA

from orbitspares import InputError, fit, forecast

FILES = DATA / "rosters"
CLEAN = (40, 12, 206.26)
LAUNCH, END = date(2020, 1, 1), date(2022, 1, 1)


def counts(path, **options):
    found = fit(path, as_of="2025-12-31", **options)
    return found["satellites"], found["observed_failures"], round(found["observed_satellite_years"], 2)


def workbook(path, rows, merges=(), epoch=None, **sheets):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for sheet, own in ((book.active, rows), *((book.create_sheet(name), own) for name, own in sheets.items())):
        for row in own:
            sheet.append(row)
    for cells in merges:
        book.active.merge_cells(cells)
    book.save(path / "r.xlsx")
    return path / "r.xlsx"


def ods(path, *rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    header = "".join(f"<table:table-cell><text:p>{name}</text:p></table:table-cell>" for name in ("launched", "ended"))
    launch = '<table:table-cell office:value-type="date" office:date-value="2020-01-01"/>'
    body = "".join(f"<table:table-row {more}>{launch}{end}</table:table-row>" for more, end in rows)
    blank = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
    table = f'<table:table table:name="A"><table:table-row>{header}</table:table-row>{body}{blank}</table:table>'
    with zipfile.ZipFile(path / "r.ods", "w") as archive:
        archive.writestr("content.xml", f"<office:document {spaces}>{table}</office:document>")
    return path / "r.ods"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name",
    [
        *("clean.xlsx", "clean.ods", "day-numbers-1904.xlsx", "margin-note.xlsx", "notes-sheet.xlsx"),
        *("hidden-sheet.xlsx", "ends-9999.csv", "ends-zero.xlsx", "validation.xlsx"),
    ],
)
def test_a_form_of_the_clean_roster(name):
    assert counts(FILES / name) == CLEAN


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("formula-without-value.xlsx", "cell C2 is a formula with no stored value. Open the workbook"),
        ("failed-without-date.csv", r"(?s)row 12: ended: has no date, but reason is 'failed'.*--skip-bad-rows"),
        ("launched-1900.xlsx", "row 7: launched: '1900-01-01' is not a date"),
        ("catalogue.csv", "Its headers are: INTLDES, .*--column ended=DECAY. But a re-entry is not an end"),
    ],
)
def test_what_would_be_misread_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        counts(FILES / name)


def test_merged_cells_count_for_each_row(tmp_path):
    assert counts(FILES / "merged-ends.xlsx") == (40, 12, 204.71)
    rows = [["Launch"], ["launched", "ended"], [LAUNCH, END], [None, None]]
    assert counts(workbook(tmp_path, rows, ["A1:B1", "A3:A4"])) == (2, 1, 8)
    with pytest.raises(InputError, match="cell B4 is merged with the one to its left"):
        counts(workbook(tmp_path, [*rows[:3], [LAUNCH]], ["A4:B4"]))


@pytest.mark.parametrize("is_1904", [False, True])
def test_an_xls_with_merges_a_hidden_sheet_and_an_error(tmp_path, is_1904):
    book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    book.dates_1904 = is_1904
    sheet, old = book.add_sheet("Fleet"), book.add_sheet("Old")
    old.visibility = 1
    for each in sheet, old:
        for at, cell in enumerate(["launched", "ended"]):
            each.write(0, at, cell)
        each.write_merge(1, 2, 0, 0, LAUNCH, style)
    sheet.write(1, 1, 44562 - 1462 * is_1904)
    book.save(tmp_path / "r.xls")
    assert (counts(tmp_path / "r.xls"), counts(tmp_path / "r.xls", sheet="old")) == ((2, 1, 8), (2, 0, 12))
    sheet.row(2).set_cell_error(1, "#REF!")
    book.save(tmp_path / "r.xls")
    with pytest.raises(InputError, match="row 3: ended: '#REF!' is not a date"):
        counts(tmp_path / "r.xls")


def test_an_ods_with_repeats_merges_and_formulas(tmp_path):
    end = '<table:table-cell office:value-type="date" office:date-value="2022-01-01" table:number-rows-spanned="2"/>'
    noted = "<table:table-cell><office:annotation><text:p>ask ops</text:p></office:annotation></table:table-cell>"
    rows = ("", end), ("", "<table:covered-table-cell/>"), ('table:number-rows-repeated="3"', noted)
    assert counts(ods(tmp_path, *rows)) == (5, 2, 22)
    with pytest.raises(InputError, match="cell B2 is a formula with no stored value"):
        counts(ods(tmp_path, ("", '<table:table-cell table:formula="of:=A1"/>')))


@pytest.mark.parametrize(
    "space",
    [
        *("<text:s/>", '<text:s text:c="3"/>', '<text:s text:c="9999999999"/>', "<text:tab/>", "<text:line-break/>"),
        *("<text:span><text:s/></text:span>", "</text:p><text:p>"),
        " <office:annotation><text:p>ask ops</text:p></office:annotation>",
    ],
)
def test_an_ods_keeps_the_spaces_in_a_cell(space, tmp_path):
    path = ods(tmp_path, ("", f"<table:table-cell><text:p>2022{space}1{space}1</text:p></table:table-cell>"))
    assert counts(path, where="ended=2022 1 1") == (1, 1, 2)


def test_a_filter_takes_any_run_of_spaces_for_one(tmp_path):
    rows = [[LAUNCH, None, name] for name in ("One Web", "One  Web", "One\nWeb", "One_x000D_\nWeb", "OneWeb")]
    assert counts(workbook(tmp_path, [["launched", "ended", "program"], *rows]), where="program=One Web")[0] == 4


def test_a_formula_counts_by_its_stored_value_unless_that_is_a_writers_zero(tmp_path):
    def written(value):
        with xlsxwriter.Workbook(tmp_path / "r.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["launched", "ended"])
            sheet.write(1, 0, "2020-01-01")
            sheet.write_formula(1, 1, "=C1", None, value)
        return tmp_path / "r.xlsx"

    assert counts(written(44562)) == (1, 1, 2)
    for value, message in ((0, "no stored value"), ("#DIV/0!", "'#DIV/0!' is not a date")):
        with pytest.raises(InputError, match=message):
            counts(written(value))


@pytest.mark.parametrize("cell", [0, "0000-00-00", "00/01/1900", datetime(9999, 12, 31), "31-Dec-9999", 2958465])
@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_a_placeholder_is_no_end_and_no_launch(cell, epoch, tmp_path):
    assert counts(workbook(tmp_path, [["launched", "ended"], [LAUNCH, cell]], epoch=epoch)) == (1, 0, 6)
    with pytest.raises(InputError, match=r"row 2: launched: .* is not a date"):
        counts(workbook(tmp_path, [["launched", "ended"], [cell, END]], epoch=epoch))


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (date(1905, 7, 14), "The year 2022, typed into a date cell"),
        (False, "False is not"),
        (7, "7 is not"),
        ("tbd", "'tbd'"),
    ],
)
def test_an_end_that_is_not_understood_is_never_taken_for_none(cell, message, tmp_path):
    with pytest.raises(InputError, match=message):
        counts(workbook(tmp_path, [["launched", "ended"], [LAUNCH, 0], [LAUNCH, cell]]))


def test_notes_beside_and_below_the_table_are_no_rows(tmp_path):
    rows = [["launched", "ended", None, "To do"], [LAUNCH, END, None, None, "call ops"], [None, None, None, "ask"]]
    assert counts(workbook(tmp_path, rows)) == (1, 1, 2)


def test_of_two_sheets_with_a_roster_one_must_be_named(tmp_path, cli):
    path = workbook(tmp_path, [["launched", "ended"], [LAUNCH, END]], Second=[["launched", "ended"], [LAUNCH]])
    assert "hold a roster each. Pick one, as with --sheet 'Sheet'" in cli("fit", path, status=2)
    assert cli("fit", path, "--sheet", "second", "--json")["observed_failures"] == 0
    assert "Did you mean Second" in cli("fit", path, "--sheet", "Secnd", status=2)


def test_columns_filters_and_skipping_from_the_command_line_and_python(tmp_path, cli):
    rows = [
        "Sat;Lift-off;Died on;status",
        "a;2020-01-01;2022-01-01;",
        "test;2020-01-01;;",
        "b;2020-01-01;;failed",
        "c;?;;",
    ]
    (path := tmp_path / "r.csv").write_text("\n".join(["My fleet", *rows]))
    assert "--column launched=Lift-off --column 'ended=Died on'" in cli("fit", path, status=2)
    flags = (
        "--column",
        "launched=lift-off",
        "--column",
        "ended=Died on",
        "--where",
        "sat!=TE*",
        "--as-of",
        "2025-12-31",
    )
    assert "row 5: ended: has no date, but status is 'failed'" in cli("fit", path, *flags, status=2)
    found = cli("fit", path, *flags, "--skip-bad-rows", "--json")
    assert (found["satellites"], found["skipped_rows"]) == (1, 2)
    assert "left out: 5, 6. 1 of them may have ended" in found["warnings"][0]
    columns = {"launched": "Lift-off", "ended": "Died on"}
    assert counts(path, columns=columns, where="Sat!=te*", skip_bad_rows=True) == (1, 1, 2)
    assert "it has no column 'x'" in cli("fit", path, *flags, "--column", "plane=x", status=2)


def test_a_re_entry_is_taken_only_when_asked_and_then_with_a_warning(tmp_path):
    rows = ["OBJECT_TYPE,OPS_STATUS_CODE,LAUNCH_DATE,DECAY_DATE", "PAY,-,2020-01-01,", "PAY,D,2020-01-01,2022-01-01"]
    (path := tmp_path / "satcat.csv").write_text("\n".join([*rows, "DEB,,2020-01-01,"]))
    with pytest.raises(InputError, match="--column ended=DECAY_DATE"):
        forecast("case2", roster=path)
    first, second, *_ = fit(path, columns="ended=DECAY_DATE")["warnings"]
    assert "not an end of service" in first
    assert ("1 of those that are still up" in first, "1 of the rows are not payloads" in second) == (True, True)


@pytest.mark.parametrize(("order", "years"), [("year-first", 4.8), ("day-first", 10.78), (None, 10.78)])
def test_a_short_date_with_its_months_name_obeys_the_order(order, years, tmp_path):
    (tmp_path / "r.csv").write_text("launched,ended\n21-Mar-15,")
    assert counts(tmp_path / "r.csv", dates=order) == (1, 0, years)


@pytest.mark.parametrize("cell", ["Dec-00", "Jan-00", "01/01/01"])
def test_an_end_near_the_year_2000_is_no_placeholder(cell, tmp_path):
    assert counts(workbook(tmp_path, [["launched", "ended"], ["1999-05-05", cell]]))[:2] == (1, 1)


@pytest.mark.parametrize("cell", [">2021", "2021+", "2021-", "2021.5", "5 марта 2021"])
def test_a_date_with_a_part_that_is_not_understood_is_refused(cell, tmp_path):
    with pytest.raises(InputError, match=r"row 2: ended: .* is not a date"):
        counts(workbook(tmp_path, [["launched", "ended"], [LAUNCH, cell]]))


def test_a_status_never_passes_for_working_unseen(tmp_path):
    for status in ("Not operational", "Out of service", "Defunct", "EOL", "Launch failure"):
        with pytest.raises(InputError, match="has no date, but status is"):
            counts(workbook(tmp_path, [["launched", "ended", "status"], [LAUNCH, None, status]]))
    rows = [["launched", "ended", "status"], [LAUNCH, None, "Raising"], [LAUNCH, None, "Operational"]]
    assert "count as working: 'raising' (1)." in fit(workbook(tmp_path, rows))["warnings"][0]
