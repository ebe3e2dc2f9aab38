"""Read a CSV as spreadsheets and editors save it."""

import csv
import re
from pathlib import Path

import pandas as pd

from orbitspares.instances.files import encodings_of, first_bytes
from orbitspares.instances.headers import column_name, find_header

_HEAD_BYTES = 64 * 1024


def read_sheet(path: Path, known_column: str, text: tuple[str, ...]) -> pd.DataFrame:
    """Return the rows under the first line that names `known_column`. All but the `text` columns hold numbers.

    A cell that is not a number is left as it was, for the caller to report.
    """
    head = first_bytes(path, _HEAD_BYTES)
    encoding = encodings_of(head)[0]
    lines = re.split(r"\r\n|\r|\n", head.decode(encoding, errors="replace"))
    if not (header := find_header(lines, [known_column])):
        raise ValueError(f"has no header with the column {known_column}, so it is not a table of this tool.")
    number, delimiter = header

    with path.open(encoding=encoding, errors="replace") as file:
        for _ in range(number):
            file.readline()
        names = [column_name(name) for name in next(csv.reader([file.readline()], delimiter=delimiter))]
        used = {position: name for position, name in enumerate(names) if name}
        if len(set(used.values())) < len(used):
            raise ValueError("names a column twice.")
        sheet = pd.read_csv(
            file,
            sep=delimiter,
            names=range(len(names)),
            usecols=list(used),
            index_col=False,
            skipinitialspace=True,
            low_memory=False,
            comment="#",
            dtype={position: str for position, name in used.items() if name in text},
        ).rename(columns=used)
    for name in sheet.columns.difference(text):
        if not pd.api.types.is_numeric_dtype(sheet[name]):
            sheet[name] = _numbers(sheet[name])
    return sheet.dropna(how="all")


def _numbers(cells: pd.Series) -> pd.Series:
    """Read numbers with a decimal comma, grouped digits, a percent sign, an accountant's minus, or padding.

    The caller compares each with the value that it should have, so a wrong guess here cannot pass unseen.
    """
    typed = cells.astype("string").str.replace("[\\s\u00a0\u202f'\u2019\x1a]", "", regex=True).str.replace("−", "-")
    bare = typed.str.normalize("NFKC").str.removesuffix("%").str.replace(r"^\(?([\d.,]+)[)-]$", r"-\1", regex=True)
    decimal_comma = bare.str.fullmatch(r"[+-]?[\d.]*,\d+([eE][+-]?\d+)?").any()
    if decimal_comma and not bare.dropna().str.fullmatch(r"[+-]?[1-9]\d{0,2}(,\d{3})+").all():
        bare = bare.str.replace(".", "").str.replace(",", ".")
    numbers = pd.to_numeric(bare.str.replace(",", ""), errors="coerce").astype(float)
    numbers = numbers.where(~typed.str.endswith("%").fillna(False), numbers / 100)
    unread = numbers.isna() & (typed.fillna("") != "")
    return numbers.astype(object).where(~unread, cells) if unread.any() else numbers
