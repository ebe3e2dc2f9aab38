"""A time in a life cycle, in words: as a date where the file has one."""

from orbitspares.instances.derived import date_after
from orbitspares.instances.schema import Instance
from orbitspares.presentation.wording import counted


def moment(instance: Instance, years: float) -> str:
    """Return a time as it stands after "until" or "after": a date, or else the time from the start."""
    return str(date_after(instance, years) or span(years))


def span(years: float) -> str:
    """Return a time from the start in words.

    >>> span(6), span(6.08), span(0.5), span(6.1)
    ('year 6', '6 years and 1 month', '6 months', '6.1 years')
    """
    whole, months = divmod(round(12 * years), 12)
    if round(whole + months / 12, 2) != years:
        return f"{years:g} years"
    if not months:
        return f"year {whole}"
    return " and ".join([counted(whole, "year")] * bool(whole) + [counted(months, "month")])
