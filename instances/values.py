"""Single values as people type them: 40.0 for 40, a number in quotes, "98%", a choice in capitals."""

import math
import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from orbitspares.instances.errors import brief, plain, suggest

_NUMBER = re.compile(r"[+-]?(\d+(_\d+)*\.?\d*|\.\d+)(e[+-]?\d{1,4})?")


def fold(word: object) -> str:
    """Return a key or a choice in its usual spelling."""
    return unicodedata.normalize("NFKC", str(word)).strip().lower()


def section_of(document: Mapping[str, Any], name: str) -> dict[str, Any]:
    """Return a section of an unchecked document, or nothing if it is missing or malformed."""
    section = document.get(name)
    return section if isinstance(section, dict) else {}


def read_number(value: object) -> float:
    """Return a finite number, or say what to write in its place.

    >>> read_number(" −2 ")
    -2.0
    """
    if isinstance(value, str):
        text = fold(value).replace("−", "-").replace("–", "-")
        if re.fullmatch(r"[+-]?[\d.]*,[\d,.]+ ?%?", text):
            raise ValueError(
                f"{brief(value)} has a comma, which could mark decimals or thousands. "
                "Write a decimal point and no separators, as in 0.5 or 1200."
            )
        if not _NUMBER.fullmatch(text):
            raise ValueError(f"{brief(value)} is not a number. Write a finite number alone, without a unit.")
        value = text
    elif isinstance(value, bool) or not hasattr(value, "__float__"):
        raise ValueError(f"{brief(value)} is not a number. Write one number.")
    try:
        result = float(value)
    except (OverflowError, TypeError):
        result = math.inf
    if not math.isfinite(result):
        raise ValueError(f"{brief(value)} is not a finite number. Write an ordinary one.")
    return result


def read_percent(value: object) -> float:
    """Read a number that may be given as a percentage.

    >>> read_percent("98.7 %")
    0.987
    """
    if isinstance(value, str) and fold(value).endswith("%"):
        # Decimal division gives the very float that 0.987 would.
        return float(Decimal(repr(read_number(fold(value)[:-1]))) / 100)
    return read_number(value)


def read_within(value: object, low: float, high: float, *, whole: bool = False) -> float:
    """Read a number between two inclusive limits."""
    result = read_number(value)
    if whole and not result.is_integer():
        raise ValueError(f"{result:.15g} is not a whole number. Write one.")
    if not low <= result <= high:
        raise ValueError(f"{result:.15g} is out of range. Give a value from {low:g} to {high:g}.")
    return int(result) if whole else result


def read_money(value: object, most: float) -> float:
    """Read a price in millions of dollars."""
    price = read_number(value)
    if most < price <= most * 1e6:
        raise ValueError(
            f"{price:,.15g} is out of range. Give a value from 0 to {most:g}, in millions. If that is in dollars, "
            f"write {price / 1e6:.15g}."
        )
    return read_within(price, 0, most)


def _not_a_bare_percentage(value: object, low: float, high: float) -> float:
    share = read_percent(value)
    if share > 1 and low <= share / 100 <= high and "%" not in str(value):
        raise ValueError(f'{share:g} is above 1. If it is a percentage, write {share / 100:g} or "{share:g}%".')
    return share


def read_share(value: object) -> float:
    """Read a share above 0 and at most 1."""
    result = _not_a_bare_percentage(value, 0, 1)
    if not 0 < result <= 1:
        raise ValueError(f"{result:g} is out of range. Give a share above 0 and at most 1.")
    return result


def read_share_within(value: object, low: float, high: float) -> float:
    """Read a share between two inclusive limits."""
    return read_within(_not_a_bare_percentage(value, low, high), low, high)


def read_choice(value: object, options: tuple[str, ...]) -> str:
    """Read one word among several."""
    word = re.sub(r"[ _]", "-", fold(value))
    if word not in options:
        raise ValueError(f"{brief(value)} is not a choice. {suggest(word, options)}")
    return word


def read_switch(value: object) -> bool:
    """Read true or false."""
    word = fold(value)
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise ValueError(f"{brief(value)} is neither true nor false. Write one of them.")
    return word in ("true", "yes", "1")


def read_name(value: Any) -> str:
    """Read a name as one line of printable text."""
    if isinstance(value, dict | list) or len(str(value)) > 300:
        raise ValueError("must be text of at most 300 characters.")
    return " ".join(plain(unicodedata.normalize("NFC", str(value))).split())


def read_counts(value: object, most: int) -> tuple[int, ...]:
    """Read a list of whole numbers, one for each plane or orbit."""
    if not isinstance(value, list | tuple) or not 1 <= len(value) <= most:
        raise ValueError(f"must list 1 to {most:,} whole numbers, as in [12, 11, 13].")
    return tuple(int(read_within(count, 0, 2000, whole=True)) for count in value)


def read_pairs(value: object) -> tuple[str, ...]:
    """Read some texts of the form KEY=VALUE: one alone, a list, or a table.

    >>> read_pairs({"program": "OneWeb"}), read_pairs("plane=Orbit")
    (('program=OneWeb',), ('plane=Orbit',))
    """
    if isinstance(value, Mapping):
        value = [f"{key}={each}" for key, each in value.items()]
    texts = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(text, str) and "=" in text for text in texts):
        raise ValueError(f'{brief(value)} is not of the form "KEY=VALUE". Write one such text, or a list of them.')
    return tuple(texts)


def read_path(value: object) -> str:
    """Read the path of a file, which may have been written on another system."""
    if not isinstance(value, str) or not value.strip() or "\0" in value or len(value) > 4000:
        raise ValueError(f'{brief(value)} is not a path. Write one in quotes, as in "fleet.csv".')
    return value.strip().replace("\\", "/")


def read_rates(value: object) -> tuple[float, ...]:
    """Read a failure rate for each year of age."""
    if not isinstance(value, list | tuple) or not 1 <= len(value) <= 100:
        raise ValueError("must list 1 to 100 rates, one for each year of age, as in [0.03, 0.05, 0.2].")
    return tuple(read_within(read_percent(rate), 0, 10) for rate in value)
