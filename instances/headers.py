"""Find the header of a CSV, whatever its delimiter and whatever stands above it."""

from collections.abc import Collection, Iterable

from orbitspares.instances.parsing import fold_key

DELIMITERS = ",;\t|"


def column_name(cell: object) -> str:
    """Return a header's cell in its usual spelling."""
    return fold_key("" if cell is None else cell).strip("\"'_#\ufeff")


def find_header(lines: Iterable[str], known: Collection[str]) -> tuple[int, str] | None:
    """Return the position and the delimiter of the first line that names one of some columns."""
    for number, line in enumerate(lines):
        for delimiter in DELIMITERS:
            if any(column_name(cell) in known for cell in line.split(delimiter)):
                return number, delimiter
    return None
