"""What both horizons say of a design that its search ranges hold back."""

from collections.abc import Iterable, Mapping

from orbitspares.advice.notices import Notice
from orbitspares.instances.ranges import Range
from orbitspares.instances.vocabulary import Design


def at_the_edge(name: str, value: float, end: str, noun: str) -> Notice:
    """Return the warning on a variable at the "lower" or the "upper" end of its range."""
    text = (
        f"{name} = {value:g} is on the {end} edge of its search range, so a better {noun} may lie beyond it. "
        f"Widen search.{name} to find out."
    )
    return Notice("range_edge", text, f"{name} {end}")


def held_back(design: Design, ranges: Mapping[str, Range], stocks: Iterable[str]) -> str | None:
    """Say which ranges to widen, if some of a design's stocks are at the top of theirs."""
    at_the_top = [f"search.{name}" for name in stocks if design[name] == ranges[name].values[-1]]
    return f"it keeps as many spares as the ranges allow. Widen {' and '.join(at_the_top)}" if at_the_top else None


def ended_early(noun: str) -> str:
    """Return the cause of a miss that nothing else explains."""
    return f"the search ended before it reached {noun}s with enough spares. Raise --effort, or narrow [search]"
