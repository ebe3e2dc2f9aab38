"""The one table in a CSV, a TSV or a workbook, as people save them."""

import csv
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from orbitspares.instances.errors import brief, suggest
from orbitspares.instances.files import encodings_of, first_bytes
from orbitspares.instances.headers import DELIMITERS, column_name, find_header
from orbitspares.instances.rosters.workbooks import Rows, Sheet, Unread, is_workbook, place_of, sheets_of
from orbitspares.instances.values import fold

MAX_BYTES = 256 * 2**20
MAX_ROWS = 2_000_000
_TITLE_LINES = 200  # above the header, at most


class Table(NamedTuple):
    """A header, and the rows under it that are not empty. With none of the columns that were looked for, a guess."""

    number: int  # of the header's row
    header: list[Any]
    rows: list[tuple[int, list[Any]]]
    epoch: date | None = None  # of a workbook's day numbers


def read_table(path: Path, launched: Collection[str], ended: Collection[str], sheet: str | None) -> Table:
    """Return the table whose header has one of the names for each of two columns, or for one. Raises ValueError."""
    data = first_bytes(path, MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"is larger than {MAX_BYTES // 2**20} MiB, the limit for a roster. Split it, or drop columns.")
    if not is_workbook(data):
        if sheet is not None:
            raise ValueError("--sheet: this is a text file, which has no sheets. Leave the flag out.")
        rows = _filled(_text_rows(data, launched, ended))
        return Table(*rows[0], rows[1:]) if rows else Table(0, [], [])
    try:
        tables = [(each, _sheet_table(each, launched, ended)) for each in _named(sheets_of(data), sheet)]
    except _Refusal:
        raise
    except Exception as error:  # a damaged workbook can raise anything
        reason = str(error)[:200].rstrip(".")
        raise ValueError(f"cannot be read as a workbook: {reason}. Unlock it, or save the one sheet as .csv.") from None
    return _the_roster(tables, launched)


class _Refusal(ValueError):
    """A fault that we found in a workbook, and not one that a library met."""


def _filled(rows: Rows) -> list[tuple[int, list[Any]]]:
    found = list(islice((row for row in rows if any(cell not in (None, "") for cell in row[1])), MAX_ROWS + 2))
    if len(found) > MAX_ROWS + 1:
        raise _Refusal(f"has more than {MAX_ROWS:,} rows, the limit for a roster. Split it.")
    return found


def _header_among(rows: Iterable[list[Any]], launched: Collection[str], ended: Collection[str]) -> int:
    """Return the position of the first row that names both columns, or else one, or else of the fullest."""

    def fitness(cells: list[Any]) -> tuple[int, int]:
        names = {column_name(cell) for cell in cells if isinstance(cell, str)} - {""}
        known = sum(not names.isdisjoint(each) for each in (launched, ended))
        return known, min(len(names), 2 if known else 99)

    scores = list(map(fitness, islice(rows, _TITLE_LINES)))
    return scores.index(max(scores)) if scores else 0


def _decoded(data: bytes) -> str:
    """Return a text in the first encoding that fits. The last one is made to fit."""
    *guesses, last = encodings_of(data)
    for encoding in guesses:
        with suppress(UnicodeError):
            return data.decode(encoding)
    return data.decode(last, errors="replace")


def _text_rows(data: bytes, launched: Collection[str], ended: Collection[str]) -> Rows:
    lines = re.sub(r"\r{1,2}\n|\r", "\n", _decoded(data)).rstrip("\x1a").split("\n")
    start = _header_among((re.split(f"[{DELIMITERS}]", line) for line in lines), launched, ended)
    header = lines[start]
    if found := find_header([header], (*launched, *ended)):
        delimiter, table = found[1], lines[start:]
    else:  # it is no roster, and its header is read only to be listed in the refusal
        delimiter, table = max(DELIMITERS, key=header.count), [header]
    # GCAT's header starts with #, and a quote in its cells is just a character.
    quoting: Any = csv.QUOTE_NONE if header.startswith("#JCAT") else csv.QUOTE_MINIMAL
    reader = csv.reader(
        (line + "\n" for line in table), delimiter=delimiter, quoting=quoting, skipinitialspace=delimiter != "\t"
    )
    number = start + 1
    try:
        for row in reader:
            if any(cell.count("\n") > 1 and delimiter in cell for cell in row):
                raise csv.Error("a quote is never closed")
            yield number, [cell.strip() for cell in row]
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"row {number:,}: cannot be read: {error}. Check its quotes.") from None


def _named(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if name is None:
        return sheets
    for each in sheets:
        if fold(each.name) == fold(name):  # one that is asked for counts even if it is hidden
            return [Sheet(each.name, False, each.rows, each.merges, each.epoch)]
    raise _Refusal(f"--sheet: it has no sheet {brief(name)}. {suggest(name, [sheet.name for sheet in sheets])}")


def _sheet_table(sheet: Sheet, launched: Collection[str], ended: Collection[str]) -> Table:
    rows = {number: list(map(_plain, cells)) for number, cells in _filled(sheet.rows())}
    if not rows:
        return Table(0, [], [])
    start = list(rows)[_header_among(rows.values(), launched, ended)]
    header = rows[start]
    for top, left, bottom, right in sheet.merges:
        if top > start and len(rows.get(top, ())) > left and (value := rows[top][left]) is not None:
            for number in range(top, min(bottom, top + MAX_ROWS) + 1):
                cells = rows.setdefault(number, [])
                cells += [None] * (len(header) - len(cells))
                for at in range(left, min(right + 1, len(header))):
                    reason = "is merged with the one to its left. Give each column its own value"
                    cells[at] = value if at == left else Unread(place_of(number, at), reason)
    return Table(start, header, sorted(row for row in rows.items() if row[0] > start), sheet.epoch)


def _plain(cell: Any) -> Any:
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return (cell.strip() or None) if isinstance(cell, str) else cell


def _the_roster(tables: list[tuple[Sheet, Table]], launched: Collection[str]) -> Table:
    """Return the table of the one sheet that has launch dates, and is not hidden."""

    def has_dates(table: Table) -> bool:
        at = next((at for at, cell in enumerate(table.header) if column_name(cell) in launched), None)
        below = (cells[at] for _, cells in table.rows if at is not None and at < len(cells))
        return any(isinstance(cell, Unread) or re.search(r"\d\d", str(cell or "")) for cell in below)

    rosters = [(sheet, table) for sheet, table in tables if has_dates(table)]
    shown = [(sheet, table) for sheet, table in rosters if not sheet.is_hidden]
    if len(shown) > 1 or (rosters and not shown):
        names = [sheet.name for sheet, _ in shown or rosters]
        which = "hold a roster each" if shown else "are hidden, and no other holds a roster"
        raise ValueError(f"the sheets {', '.join(names)} {which}. Pick one, as with --sheet {brief(names[0])}.")
    if not shown:
        visible = [table for sheet, table in tables if not sheet.is_hidden]
        return max(visible, key=lambda table: len(table.rows), default=Table(0, [], []))
    return shown[0][1]
