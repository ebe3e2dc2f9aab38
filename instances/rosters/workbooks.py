"""The cells of an .xlsx, an .xls or an .ods workbook. One that holds what we cannot read is never given as empty.

python-calamine reads all three, but gives an error cell, and a formula with no stored value, as an empty one.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple
from xml.etree import ElementTree

MAX_UNPACKED = 2**30
EPOCH_1900, EPOCH_1904 = date(1899, 12, 30), date(1904, 1, 1)
_MAX_COLUMNS = 1024
_NO_VALUE = "is a formula with no stored value. Open the workbook in a spreadsheet program, and save it"
_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_PARAGRAPHS = (f"{_TEXT}p", f"{_TEXT}h", f"{_TEXT}list")
_SPACES = (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break", *_PARAGRAPHS)
_ASIDES = (f"{_OFFICE}annotation", f"{_TEXT}note", f"{_TEXT}ruby-text")
Rows = Iterator[tuple[int, list[Any]]]  # each with its number in the file


@dataclass(frozen=True)
class Unread:
    """A cell that holds something other than a value."""

    place: str
    reason: str

    def __str__(self) -> str:
        return f"cell {self.place} {self.reason}"


class Merge(NamedTuple):
    """A range of merged cells: rows from 1, and columns from 0, with both ends."""

    top: int
    left: int
    bottom: int
    right: int


class Sheet(NamedTuple):
    """One sheet. Its rows can be read more than once."""

    name: str
    is_hidden: bool
    rows: Callable[[], Rows]
    merges: list[Merge]
    epoch: date  # day 0 of its day numbers


def is_workbook(data: bytes) -> bool:
    """Return whether a file starts as a workbook does."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheets_of(data: bytes) -> list[Sheet]:
    """Return a workbook's sheets. A damaged one can raise anything, here or when its rows are read."""
    if not data.startswith(b"PK"):
        return _xls_sheets(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
        raise OverflowError("it unpacks to over 1 GiB")
    return _ods_sheets(archive) if "content.xml" in archive.namelist() else _xlsx_sheets(data, archive)


def place_of(row: int, column: int) -> str:
    """Return a cell's name.

    >>> place_of(2, 0), place_of(7, 27)
    ('A2', 'AB7')
    """
    return f"{place_of(0, column // 26 - 1)[:-1] if column >= 26 else ''}{chr(ord('A') + column % 26)}{row}"


def _xlsx_sheets(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    import openpyxl
    from openpyxl.utils import range_boundaries
    from openpyxl.utils.escape import unescape

    with warnings.catch_warnings(action="ignore"):  # on styles and extensions that it drops, none of which we need
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    index = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = {
        each.get("Id"): each.get("Target", "")
        for each in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    # A program that does not calculate may store 0 for every formula, and ask for them to be worked out on opening.
    is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in index.iterfind("{*}calcPr"))

    def sheet_of(sheet: Any, entry: ElementTree.Element) -> Sheet:
        target = links[next(value for key, value in entry.items() if key.endswith("}id"))]
        path = target.removeprefix("/") if target.startswith("/") else f"xl/{target}"
        unread, merged = _without_values(archive, path, is_stale=is_stale)

        def rows() -> Rows:
            sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
            with warnings.catch_warnings(action="ignore"):
                cells = list(sheet.iter_rows(values_only=True))
            for number, values in enumerate(cells, 1):
                own = [unescape(cell) if isinstance(cell, str) else cell for cell in values]  # _x000D_ is a line's end
                for at in range(len(own) if unread else 0):
                    if (place := place_of(number, at)) in unread:
                        own[at] = Unread(place, _NO_VALUE)
                yield number, own

        merges = [Merge(top, left - 1, bottom, right - 1) for left, top, right, bottom in map(range_boundaries, merged)]
        return Sheet(sheet.title, sheet.sheet_state != "visible", rows, merges, book.epoch.date())

    entries = {each.get("name"): each for each in index.iterfind("{*}sheets/{*}sheet")}
    return [sheet_of(sheet, entries[sheet.title]) for sheet in book.worksheets]


def _without_values(archive: zipfile.ZipFile, path: str, *, is_stale: bool) -> tuple[set[str], list[str]]:
    """Return the formulas that have no stored value, and the merged ranges. openpyxl's fast reader tells of neither."""
    unread: set[str] = set()
    merged: list[str] = []
    text = archive.read(path)
    if not re.search(rb"[<:](f[ >/]|mergeCell )", text):
        return unread, merged
    for _, part in ElementTree.iterparse(io.BytesIO(text)):
        tag = part.tag.rpartition("}")[2]
        if tag == "mergeCell":
            merged.append(part.attrib["ref"])
        elif tag == "c" and part.find("{*}f") is not None:
            value = part.findtext("{*}v")
            is_empty_text = value == "" and part.get("t") == "str" and not is_stale
            if not (value or is_empty_text or part.find("{*}is") is not None) or (is_stale and value == "0"):
                unread.add(part.attrib["r"])
        elif tag == "row":
            part.clear()
    return unread, merged


def _xls_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_958_466:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def sheet_of(sheet: Any) -> Sheet:
        def rows() -> Rows:
            return ((number, list(map(value, cells))) for number, cells in enumerate(sheet.get_rows(), 1))

        merges = [Merge(top + 1, left, bottom, right - 1) for top, bottom, left, right in sheet.merged_cells]
        return Sheet(sheet.name, bool(sheet.visibility), rows, merges, EPOCH_1904 if book.datemode else EPOCH_1900)

    return list(map(sheet_of, book.sheets()))


def _ods_sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    content = ElementTree.fromstring(archive.read("content.xml"))
    zero = content.find(f".//{_TABLE}null-date")
    epoch = EPOCH_1900 if zero is None else date.fromisoformat(zero.get(f"{_TABLE}date-value", "1899-12-30")[:10])
    hidden = {
        next(value for key, value in style.items() if key.endswith("}name"))
        for style in content.iterfind(".//{*}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }

    def sheet_of(table: ElementTree.Element) -> Sheet:
        merges: list[Merge] = []
        runs, number = [], 1
        for row in table.iter(f"{_TABLE}table-row"):
            count, cells = int(row.get(f"{_TABLE}number-rows-repeated", 1)), _ods_cells(row, number, merges)
            runs += [(range(number, number + count), cells)] if any(each is not None for each in cells) else []
            number += count

        def rows() -> Rows:
            return ((number, list(cells)) for numbers, cells in runs for number in numbers)

        return Sheet(table.get(f"{_TABLE}name", ""), table.get(f"{_TABLE}style-name") in hidden, rows, merges, epoch)

    return list(map(sheet_of, content.iter(f"{_TABLE}table")))


def _ods_cells(row: ElementTree.Element, number: int, merges: list[Merge]) -> list[Any]:
    """Return a row's cells, and add the merges that start in it."""
    cells: list[Any] = []
    for cell in row:
        down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            merges.append(Merge(number, len(cells), number + down - 1, len(cells) + across - 1))
        repeats = min(int(cell.get(f"{_TABLE}number-columns-repeated", 1)), _MAX_COLUMNS - len(cells))
        cells += [_ods_value(cell, place_of(number, len(cells)))] * repeats
    return cells


def _ods_text(part: ElementTree.Element) -> str:
    """Return an element's text without its comments. Any run of spaces is read as one, so its length is not needed."""
    if part.tag in _ASIDES:
        return ""
    inner = "".join(_ods_text(child) + (child.tail or "") for child in part)
    return (" " if part.tag in _SPACES else "") + (part.text or "") + inner


def _ods_value(cell: ElementTree.Element, place: str) -> Any:
    kind, lines = cell.get(f"{_OFFICE}value-type"), [part for part in cell if part.tag in _PARAGRAPHS]
    text = "".join(map(_ods_text, lines)).strip() or cell.get(f"{_OFFICE}string-value")
    if text and text.startswith(("#", "Err:")):  # an error can have any kind, and a value of 0
        return text
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"][:10])
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind is None and not lines and cell.get(f"{_TABLE}formula"):
        return Unread(place, _NO_VALUE)
    return text or cell.get(f"{_OFFICE}boolean-value") or cell.get(f"{_OFFICE}time-value")
