"""Dates in the spellings that people and catalogues use."""

import calendar
import re
from datetime import date
from typing import Any, NamedTuple

from orbitspares.instances.errors import brief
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
_SERIAL_ZERO = date(1899, 12, 30).toordinal()  # of a spreadsheet's day numbers
_FIRST_YEAR = 1957


class Reading(NamedTuple):
    """The day that a cell means, as an ordinal, in each of DATE_ORDERS. None where it cannot."""

    day_first: int | None
    month_first: int | None
    year_first: int | None
    is_vague: bool = False  # it is the middle of a month, a quarter, a year or a decade


def read_date(cell: object) -> Reading:
    """Read a cell. Raises ValueError.

    >>> [date.fromordinal(day).isoformat() for day in read_date("03/04/2021")[:2]]
    ['2021-04-03', '2021-03-04']
    >>> date.fromordinal(read_date("2020 Mar?").day_first).isoformat()
    '2020-03-16'
    """
    if isinstance(cell, date):
        return _on(cell.toordinal())
    text = _FILLERS.sub(" ", _TIME.sub("", " ".join(fold(cell).split()).strip("?'="))).replace("?", "")
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):
        return _on(_SERIAL_ZERO + int(text[:5]))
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
