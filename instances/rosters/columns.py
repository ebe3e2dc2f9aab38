"""Which of a table's columns hold what, and which of its rows are wanted."""

import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from orbitspares.instances.errors import InputError, brief, suggest
from orbitspares.instances.headers import column_name
from orbitspares.instances.values import fold

Pairs = Mapping[str, str] | Iterable[str] | str | None  # {"KEY": "VALUE"}, or texts such as "KEY=VALUE"
NumberedRows = list[tuple[int, list[Any]]]
EMPTY = ("", "-", "–", "—", "*", "n/a", "#n/a", "na", "nan", "nat", "null", "none", "\\n")
# Of two spellings in one header, the earlier is read.
SPELLINGS = {
    "launched": ("launched", "launch_date", "launchdate", "date_launched", "launch", "ldate"),
    "ended": ("ended", "end_date", "enddate", "date_ended", "end", "top"),
    "plane": ("plane",),
    "reason": ("reason",),
    "status": (
        *("status", "operational_status", "operating_status", "op_status", "ops_status", "current_status"),
        *("satellite_status", "mission_status"),
    ),
    "entry": ("entry", "entry_date"),
    # A catalogue's numbers come first, since names are used again.
    "name": (
        *(
            "jcat",
            "norad_cat_id",
            "norad_id",
            "norad",
            "norad_number",
            "satnum",
            "catalog_number",
            "cospar_id",
            "cospar",
        ),
        *("intldes", "object_id", "svn", "sv", "serial", "serial_number", "satellite_id", "sat_id"),
        *("name", "satellite_name", "sat_name", "satname", "object_name", "satellite", "spacecraft", "sat", "id"),
    ),
}
_RE_ENTRY = re.compile(r"decay|re_?entry|^ddate$")
_LIKELY = {
    "launched": r"launch|start|deploy|lift|date",
    "ended": r"decay|entry|end|fail|dea[dt]|die|retire|eol|lost|stop",
}
_MOST_LISTED = 30
_MOST_ROWS = 10


class Filter(NamedTuple):
    """One --where."""

    column: str
    pattern: str
    is_wanted: bool

    def keeps(self, cell: object) -> bool:
        """Return whether a row with this cell passes."""
        text, start = text_of(cell), self.pattern.removesuffix("*")
        return (text == start if start == self.pattern else text.startswith(start)) == self.is_wanted


def text_of(cell: object) -> str:
    """Return a cell as text in lower case, with one space for each run of spaces, tabs and line breaks."""
    return "" if cell is None else " ".join(fold(cell).split())


def read_filters(where: Pairs) -> list[Filter]:
    """Read each COLUMN=PATTERN or COLUMN!=PATTERN."""
    pairs = _pairs(where, "--where: write COLUMN=PATTERN or COLUMN!=PATTERN, as in Program=OneWeb or 'Name!=Test*'.")
    return [Filter(column_name(key.removesuffix("!")), text_of(value), not key.endswith("!")) for key, value in pairs]


def read_columns(columns: Pairs) -> dict[str, tuple[str, ...]]:
    """Return the headers that each column may have. One that is to be ignored has none."""
    spellings = dict(SPELLINGS)
    for key, header in _pairs(columns, "--column: write NAME=HEADER, as in ended=DECAY."):
        name = column_name(key)
        if name not in SPELLINGS:
            raise InputError(f"--column: {brief(key)} is not a roster's column. {suggest(name, SPELLINGS)}")
        if name == "launched" and not column_name(header):
            raise InputError("--column: launched cannot be ignored. Give its header, as in launched=LAUNCH.")
        spellings[name] = tuple(filter(None, [column_name(header)]))
    return spellings


def _pairs(given: Pairs, fault: str) -> list[tuple[str, str]]:
    if isinstance(given, Mapping):
        return [(str(key).strip(), "" if value is None else str(value)) for key, value in given.items()]
    parts = [text.partition("=") for text in ([given] if isinstance(given, str) else given or ())]
    if not all(key.strip("! ") and equals for key, equals, _ in parts):
        raise InputError(fault)
    return [(key.strip(), value) for key, _, value in parts]


def is_re_entry(header: object) -> bool:
    """Return whether a column has the day on which a satellite came down, which is no end of service."""
    return bool(_RE_ENTRY.search(column_name(header)))


def positions(
    header: list[Any], number: int, spellings: dict[str, tuple[str, ...]], *, needs_ends: bool
) -> dict[str, int]:
    """Return where each column is that the header has. Raises ValueError."""
    names, at = list(map(column_name, header)), {}
    for column, own in spellings.items():
        if spelling := next((each for each in own if each in names), None):
            if names.count(spelling) > 1:
                raise ValueError(f"row {number}: names the column {spelling} twice. Keep one.")
            at[column] = names.index(spelling)
        elif own and own != SPELLINGS[column]:
            raise ValueError(f"--column {column}: it has no column {brief(own[0])}. {listed(header)}")
    # Without its ends, a catalogue's satellites that came down long ago would count as working.
    is_needed = {"launched": True, "ended": needs_ends or (bool(spellings["ended"]) and any(map(is_re_entry, header)))}
    if missing := [column for column, needed in is_needed.items() if needed and column not in at]:
        place = (
            f"row {number}: the header has no column"
            if {"launched", "ended"} & set(at)
            else "has no header with the column"
        )
        needs = "A roster needs launched and ended, which is empty while a satellite works."
        raise ValueError(f"{place} {missing[0]}. {needs} {listed(header)} {_way_on(header, missing, at)}".strip())
    is_gcat = "ended" in at and names[at["ended"]] == "top" and "tdate" in names
    return at | ({"tdate": names.index("tdate")} if is_gcat else {})


def listed(header: list[Any]) -> str:
    """Say which headers were found."""
    found = [str(cell)[:40] for cell in header if column_name(cell)]
    more = f", and {len(found) - _MOST_LISTED:,} more" if len(found) > _MOST_LISTED else ""
    return f"Its headers are: {', '.join(found[:_MOST_LISTED])}{more}." if found else ""


def rows_named(numbers: list[int]) -> str:
    """Name some rows for a message.

    >>> rows_named([2]), rows_named([2, 5])
    ('row 2', 'rows 2, 5')
    """
    more = f", and {len(numbers) - _MOST_ROWS:,} more" if len(numbers) > _MOST_ROWS else ""
    return f"{'rows' if len(numbers) > 1 else 'row'} {', '.join(map(str, numbers[:_MOST_ROWS]))}{more}"


def column_flag(column: str, header: str) -> str:
    """Return the flag that names a column's header, as it is typed in a shell."""
    return f"--column {shlex.quote(f'{column}={header}')}"


def _way_on(header: list[Any], missing: list[str], at: dict[str, int]) -> str:
    flags: list[str] = []
    free = [str(cell) for place, cell in enumerate(header) if column_name(cell) and place not in at.values()]
    for column in reversed(missing):  # the pattern of an end is the narrower
        guess = next((cell for cell in free if re.search(_LIKELY[column], column_name(cell))), "HEADER")
        free = [cell for cell in free if cell != guess]
        flags.insert(0, column_flag(column, guess))
    caution = " But a re-entry is not an end of service." if any(map(is_re_entry, flags)) else ""
    return f"Name yours, as with {' '.join(flags)}.{caution}"
