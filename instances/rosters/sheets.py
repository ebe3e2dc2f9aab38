"""The rows of a CSV, a TSV or a workbook, as people save them."""

import csv
import io
import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from orbitspares.instances.files import encodings_of, first_bytes
from orbitspares.instances.headers import column_name, find_header

MAX_BYTES = 256 * 2**20
MAX_ROWS = 2_000_000
_TITLE_LINES = 200  # above the header, at most
Rows = Iterator[tuple[int, list[Any]]]  # each with its number in the file


def read_rows(path: Path, known: Collection[str]) -> Rows:
    """Yield the header, which names one of some columns, and then each row that is not empty. Raises ValueError."""
    data = first_bytes(path, MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"is larger than {MAX_BYTES // 2**20} MiB, the limit for a roster. Split it, or drop columns.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("is an old or a locked Excel file. Save it as .xlsx or .csv.")
    rows = _workbook_rows(data, known) if data.startswith(b"PK\x03\x04") else _text_rows(data, known)
    for count, (number, cells) in enumerate(rows):
        if count > MAX_ROWS:
            raise ValueError(f"has more than {MAX_ROWS:,} rows, the limit for a roster. Split it.")
        if any(cell not in (None, "") for cell in cells):
            yield number, cells


def _text_rows(data: bytes, known: Collection[str]) -> Rows:
    encodings = encodings_of(data)
    for encoding in encodings:
        with suppress(UnicodeError):
            text = data.decode(encoding, errors="replace" if encoding == encodings[-1] else "strict")
            break
    lines = re.sub(r"\r{1,2}\n|\r", "\n", text).rstrip("\x1a").split("\n")
    if not (header := find_header(lines[:_TITLE_LINES], known)):
        return
    start, delimiter = header
    # GCAT's header starts with #, and a quote in its cells is just a character.
    quoting: Any = csv.QUOTE_NONE if lines[start].startswith("#JCAT") else csv.QUOTE_MINIMAL
    reader = csv.reader(
        (line + "\n" for line in lines[start:]),
        delimiter=delimiter,
        quoting=quoting,
        skipinitialspace=delimiter != "\t",
    )
    number = start + 1
    try:
        for cells in reader:
            if any(cell.count("\n") > 1 and delimiter in cell for cell in cells):
                raise csv.Error("a quote is never closed")
            yield number, [cell.strip() for cell in cells]
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"row {number:,}: cannot be read: {error}. Check its quotes.") from None


def _workbook_rows(data: bytes, known: Collection[str]) -> Rows:
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 4 * MAX_BYTES:
            raise OverflowError("it unpacks to over 1 GiB")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        found = []
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
            heads = enumerate(islice(sheet.iter_rows(values_only=True), _TITLE_LINES), 1)
            found += [(sheet, number) for number, cells in heads if any(column_name(c) in known for c in cells)][:1]
        if len(found) > 1:
            raise OverflowError(f"the sheets {found[0][0].title} and {found[1][0].title} both hold a roster")
        for sheet, start in found:
            for number, cells in enumerate(sheet.iter_rows(min_row=start, values_only=True), start):
                yield number, [cell.strip() if isinstance(cell, str) else cell for cell in cells]
    except Exception as error:  # a damaged workbook can raise anything
        raise ValueError(f"cannot be read as a workbook: {str(error)[:200]}. Save the one sheet as .csv.") from None
