"""Dates in the spellings that people and catalogues use."""

import calendar
import re
from datetime import date
from typing import NamedTuple

from orbitspares.instances.errors import brief
from orbitspares.instances.values import fold

DATE_ORDERS = ("day-first", "month-first")
_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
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
    """The day that a cell means, as an ordinal, if the day comes first and if the month does. None if it cannot."""

    day_first: int | None
    month_first: int | None
    is_vague: bool = False  # it is the middle of a month, a quarter, a year or a decade


def read_date(cell: object) -> Reading:
    """Read a cell. Raises ValueError.

    >>> [date.fromordinal(day).isoformat() for day in read_date("03/04/2021")[:2]]
    ['2021-04-03', '2021-03-04']
    >>> date.fromordinal(read_date("2020 Mar?").day_first).isoformat()
    '2020-03-16'
    """
    if isinstance(cell, date):
        return Reading(cell.toordinal(), cell.toordinal())
    text = _FILLERS.sub(" ", _TIME.sub("", " ".join(fold(cell).split()).strip("?'="))).replace("?", "")
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):
        return Reading(_SERIAL_ZERO + int(text[:5]), _SERIAL_ZERO + int(text[:5]))
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", text))
    numbers, words = [part for part in parts if part.isdigit()], [part for part in parts if not part.isdigit()]
    if len(words) == len(numbers) == 1 and re.fullmatch(r"[a-z]+-\d\d", text):  # a spreadsheet's Mar-21
        numbers = [str(_whole_year(numbers[0]))]
    if span := _span(numbers, words):
        middle = (span[0] + span[1] + 1) // 2
        return Reading(middle, middle, is_vague=True)
    if len(words) == 1 and len(numbers) in (2, 3) and (month := _month(words[0])):
        # With the year first, a third number is a time of day.
        year, day = numbers[:2] if len(numbers[0]) == 4 else numbers[::-1] if len(numbers) == 2 else ("", "0")
        days = [_ordinal(year, month, int(day))] * 2
    elif not words and len(numbers) == 3 and len(numbers[0]) == 4:
        days = [_ordinal(numbers[0], int(numbers[1]), int(numbers[2]))] * 2
    elif not words and len(numbers) == 3:
        first, second = int(numbers[0]), int(numbers[1])
        days = [_ordinal(numbers[2], second, first), _ordinal(numbers[2], first, second)]
    else:
        days = [None, None]
    if days == [None, None]:
        raise ValueError(f"{brief(cell)} is not a date. Write it as 2021-03-24.")
    return Reading(days[0], days[1])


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
