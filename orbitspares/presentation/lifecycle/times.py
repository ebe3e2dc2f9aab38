"""A time in a life cycle, in words: as a date where the file has one."""

import math

from orbitspares.instances.derived import date_after
from orbitspares.instances.schema import Instance
from orbitspares.presentation.wording import counted


def moment(instance: Instance, years: float) -> str:
    """Return a time as it stands after "until" or "after": a date, or else the time from the start."""
    return str(date_after(instance, years) or span(years))


def on(instance: Instance, years: int) -> str:
    """Say when something happens."""
    day = date_after(instance, years)
    return f"on {day}" if day else f"after {counted(years, 'year')}" if years else "at the start"


def until(instance: Instance, years: int) -> str:
    """Say how long something lasts from the start."""
    day = date_after(instance, years)
    return f"until {day}" if day else f"for {counted(years, 'year')}"


def by(instance: Instance, years: float) -> str:
    """Say when something is due, which may be before the start."""
    if day := date_after(instance, years):
        return f"by {day}"
    months = math.floor(12 * years + 1e-9)
    return f"{_length(abs(months))} {'before' if months < 0 else 'after'} the start" if months else "at the start"


def _length(months: int) -> str:
    whole, months = divmod(months, 12)
    return " and ".join([counted(whole, "year")] * bool(whole) + [counted(months, "month")] * bool(months))


def span(years: float) -> str:
    """Return a time from the start in words.

    >>> span(6), span(6.08), span(0.5), span(6.1)
    ('year 6', '6 years and 1 month', '6 months', '6.1 years')
    """
    whole, months = divmod(round(12 * years), 12)
    if round(whole + months / 12, 2) != years:
        return f"{years:g} years"
    return _length(12 * whole + months) if months else f"year {whole}"
