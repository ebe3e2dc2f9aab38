"""Dates in the spellings that people and catalogues use."""

import calendar
import re
import unicodedata
from datetime import date, time
from typing import Any, NamedTuple

from orbitspares.instances.errors import brief
from orbitspares.instances.rosters.columns import EMPTY, text_of
from orbitspares.instances.rosters.workbooks import EPOCH_1900, Unread
from orbitspares.instances.values import fold

DATE_ORDERS = ("day-first", "month-first", "year-first")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME = re.compile(
    r"(?:t|,? (?:at )?|_)\d{1,4}:\d\d[\d:.,]*(?: ?[ap]\.?m\.?)?(?: ?(?:z|utc|msk|[a-z]{2,3}t))?"
    r"(?: ?[+-]\d\d:?(?:\d\d)?)?(?=$| \d{4}$)|t\d{4,6}z?$|(?<=\d{4}) \d\d?[.h]\d\d$|(?:(?<=^\d{4})|(?<=^\d{8}))\.0$"
)
_FILLERS = re.compile(
    r"\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b|(?<=\d)(?:st|nd|rd|th)\b|\bof\b"
)
# The numbers in a placeholder, sorted: day 0 or 1 of a program's calendar, or its last day as one number.
_ZEROS = (
    [0, 1, 1900],
    [0, 1900],
    [1, 1, 1900],
    [12, 30, 1899],
    [12, 31, 1899],
    [1, 1, 1904],
    [1, 1, 1753],
    [1, 1, 1],
    [2958465],
    [99991231],
)
_LAST_YEARS = (2999, 9999)
# An open end such as >2021 or 2021-, a decimal year, or a word that we cannot read, but for those for year, month, day.
_NOT_ONE_DAY = re.compile(r"[<>≤≥+]|[-–]$|^\d{4}[.,]\d$|(?![a-z年月日년월일\u0433])[^\W\d_]")
# The 1 of "2021 (1)" or "2021 #1" is no month: only these marks part the numbers of a date.
_STRAY_NUMBER = re.compile(r"\d.*[^\w\s/\\.,:'\u2019\u2010-\u2015\u2212()-].*\d|\d.*\(\s*\d")
_FOOTNOTES = re.compile(r"(?<=\S)(?: ?(?:\[(?:(?:note |nb )?\d{1,3}|[a-z]|citation needed)\]|[⁰¹²³⁴-⁹†‡])){1,9}$")
_FIRST_YEAR = 1957


class Reading(NamedTuple):
    """The day that a cell means, as an ordinal, in each of DATE_ORDERS. None where it cannot."""

    day_first: int | None
    month_first: int | None
    year_first: int | None
    is_vague: bool = False  # it is the middle of a month, a quarter, a year or a decade


def is_placeholder(cell: object) -> bool:
    """Return whether a cell is one of the ways in which programs write "no date": a zero, or the last day of all.

    >>> [is_placeholder(cell) for cell in (0, "00/01/1900", "31.12.9999", date(1899, 12, 30), "1905-07-11")]
    [True, True, True, True, False]
    """
    if isinstance(cell, date | time):
        cell = cell.isoformat()[:10]
    text = _TIME.sub("", fold(cell))
    numbers = sorted(map(int, re.findall(r"\d{1,9}", text)))
    if not re.fullmatch(r"(?:[\d\s/.:,-]|jan|dec)+", text) or not numbers:
        return False
    if re.search("[a-z]|^01?\\D01?\\D01$", text) and not re.search(r"\d{4}", text):  # Dec-00 and 01/01/01 are dates
        return False
    is_far = numbers[-1] in _LAST_YEARS and len(numbers) > 1
    return is_far or not any(numbers) or numbers in _ZEROS


def is_blank(cell: object) -> bool:
    """Return whether a cell says that there is no date."""
    return not isinstance(cell, Unread) and (text_of(cell) in EMPTY or is_placeholder(cell))


def without_footnotes(cell: object) -> str:
    """Return a cell's text without the marks of footnotes at its end.

    >>> without_footnotes("2021[1][a]"), without_footnotes("Failed²")
    ('2021', 'failed')
    """
    return _FOOTNOTES.sub("", " ".join(str(cell).lower().split()))


def read_date(cell: object, epoch: date = EPOCH_1900) -> Reading:
    """Read a cell. `epoch` is day 0 of the day numbers. Raises ValueError.

    >>> [date.fromordinal(day).isoformat() for day in read_date("03/04/2021")[:2]]
    ['2021-04-03', '2021-03-04']
    >>> date.fromordinal(read_date("2020 Mar?").day_first).isoformat()
    '2020-03-16'
    """
    if isinstance(cell, date):
        return _of_a_date_cell(cell, epoch)
    if isinstance(cell, Unread):
        raise ValueError(f"{cell}.")
    typed = without_footnotes(cell)
    text = _FILLERS.sub(" ", _TIME.sub("", fold(typed).strip("?'="))).replace("?", "")
    if any(unicodedata.category(letter) == "No" for letter in typed) or _STRAY_NUMBER.search(text[:100]):
        raise ValueError(f"{brief(cell)} has a number that is no part of a date. Write the date alone, as 2021-03-24.")
    # 2021 with a raised 1 is stored as 20211, which as a day number is before the space age.
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text) and int(text[:5]) >= (date(_FIRST_YEAR, 1, 1) - EPOCH_1900).days:
        return _on(epoch.toordinal() + int(text[:5]))
    if _NOT_ONE_DAY.search(text.strip()):
        raise ValueError(f"{brief(cell)} is not a date. Write it as 2021-03-24, or leave it empty if it has not come.")
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", text))
    numbers, words = [part for part in parts if part.isdigit()], [part for part in parts if not part.isdigit()]
    if len(words) == len(numbers) == 1 and re.fullmatch(r"[a-z]+-\d\d", text):  # a spreadsheet's Mar-21
        numbers = [str(_whole_year(numbers[0]))]
    if span := _span(numbers, words):
        return _on((span[0] + span[1] + 1) // 2, is_vague=True)
    if len(words) == 1 and len(numbers) in (2, 3) and (month := _month(words[0])):
        # With the year first, a third number is a time of day.
        year, day = numbers[:2] if len(numbers[0]) == 4 else numbers[::-1] if len(numbers) == 2 else ("", "0")
        days = [_ordinal(year, month, int(day))] * 3
        if list(map(len, parts[::2])) in ([2, 2], [2, 1]) and len(parts) == 3 and parts[1] == words[0]:  # 21-Mar-15
            days[2] = _ordinal(numbers[0], month, int(numbers[1]))
    elif not words and len(numbers) == 3 and len(numbers[0]) == 4:
        days = [_ordinal(numbers[0], int(numbers[1]), int(numbers[2]))] * 3
    elif not words and len(numbers) == 3:
        first, second = int(numbers[0]), int(numbers[1])
        days = [_ordinal(numbers[2], second, first), _ordinal(numbers[2], first, second)]
        days.append(_ordinal(numbers[0], second, int(numbers[2])))
    else:
        days = []
    if not any(days):
        raise ValueError(f"{brief(cell)} is not a date. Write it as 2021-03-24.")
    return Reading(days[0], days[1], days[2])


def _of_a_date_cell(cell: date, epoch: date) -> Reading:
    if _FIRST_YEAR <= cell.year <= 2200:
        return _on(cell.toordinal())
    typed = cell.toordinal() - epoch.toordinal()
    hint = f" The year {typed}, typed into a date cell, shows as that day." if _FIRST_YEAR <= typed <= 2200 else ""
    raise ValueError(f"{cell.isoformat()[:10]} is not a date of the space age.{hint} Write it as 2021-03-24.")


def _on(day: int, *, is_vague: bool = False) -> Reading:
    return Reading(day, day, day, is_vague)


def date_order(readings: dict[Any, Reading], first_row: dict[Any, int], order: int | None) -> int:
    """Return a position in DATE_ORDERS, unless `order` gives it. One date that can be read only one way settles it.

    Nearly every short date can be read with the year first, so that is done only when asked. Raises ValueError.
    """
    against = [next((cell for cell, reading in readings.items() if reading[way] is None), None) for way in range(3)]
    if order is not None and (cell := against[order]) is not None:
        raise ValueError(
            f"row {first_row[cell]:,}: {brief(cell)} is not a {DATE_ORDERS[order]} date. Check it, and --dates."
        )
    if order is not None:
        return order
    for cell in (cell for cell, reading in readings.items() if not (reading.day_first or reading.month_first)):
        raise ValueError(
            f"row {first_row[cell]:,}: {brief(cell)} is not a date, unless its year comes first. Write it as "
            "2021-03-24, or give --dates year-first."
        )
    against = against[:2]
    if None not in against:
        places = " but ".join(
            f"row {first_row[c]:,}, {brief(c)}, is {DATE_ORDERS[1 - way]}" for way, c in enumerate(against)
        )
        raise ValueError(f"mixes two orders: {places}. Write every date as 2021-03-24.")
    unclear = next((cell for cell, reading in readings.items() if reading.day_first != reading.month_first), None)
    if against == [None, None] and unclear is not None:
        raise ValueError(
            f"row {first_row[unclear]:,}: {brief(unclear)} could be day-first or month-first, and no other date "
            "settles it. Give --dates day-first or --dates month-first, or write dates as 2021-03-24."
        )
    return against.index(None)


def year_first_note(readings: dict[Any, Reading], order: int) -> list[str]:
    """Say how short dates were read, if they could all have their year first."""
    short = next((cell for cell, reading in readings.items() if reading[order] != reading.year_first), None)
    if short is None or not all(reading.year_first for reading in readings.values()):
        return []
    day = date.fromordinal(readings[short][order] or 0)
    return [f"{brief(short)} is read as {day}. If the year comes first in this file, give --dates year-first."]


def _span(numbers: list[str], words: list[str]) -> tuple[int, int] | None:
    """Return the first and the last day of a date that names no day."""
    years, others = [int(n) for n in numbers if len(n) == 4], [int(n) for n in numbers if len(n) != 4]
    if len(years) != 1 or not _FIRST_YEAR - 7 <= (year := years[0]) <= 2200:
        return None
    match words, others:
        case [], []:
            first, last = 1, 12
        case ["s"], []:
            return date(year, 1, 1).toordinal(), date(year + 9, 12, 31).toordinal()
        case ["q"], [quarter] if 1 <= quarter <= 4:
            first, last = 3 * quarter - 2, 3 * quarter
        case [], [month] if 1 <= month <= 12:
            first = last = month
        case [word], [] if _month(word):
            first = last = _month(word)
        case _:
            return None
    return date(year, first, 1).toordinal(), date(year, last, calendar.monthrange(year, last)[1]).toordinal()


def _month(word: str) -> int:
    return next((number for number, name in enumerate(_MONTHS, 1) if len(word) >= 3 and name.startswith(word)), 0)


def _whole_year(year: str) -> int:
    # No satellite flew before 1957, which settles the century of a short year.
    return int(year) if len(year) == 4 else _FIRST_YEAR + (int(year) - _FIRST_YEAR) % 100 if len(year) == 2 else 0


def _ordinal(year: str, month: int, day: int) -> int | None:
    whole = _whole_year(year)
    try:
        return date(whole, month, day).toordinal() if _FIRST_YEAR <= whole <= 2200 else None
    except (ValueError, OverflowError):
        return None


def one_day(value: object) -> int:
    """Read a date that stands alone, as an ordinal. Raises ValueError."""
    reading = read_date(value)
    if len(days := {reading.day_first, reading.month_first} - {None}) != 1:
        fault = "could be day-first or month-first" if days else "is not a date"
        raise ValueError(f"{brief(value)} {fault}. Write it as 2025-07-30.")
    return int(days.pop() or 0)
