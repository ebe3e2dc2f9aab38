"""Sections of an answer, laid out for the terminal."""

from collections.abc import Iterable

from orbitspares.cli.terminal import say_json, say_list, say_table, say_text
from orbitspares.planning.results import Result
from orbitspares.presentation import outline, verdict
from orbitspares.presentation.outline import Section
from orbitspares.presentation.years import BAR_HEADING

_WORDS = (
    "",
    "Metric",
    "Required",
    "When",
    "What",
    BAR_HEADING,
)  # the headings of columns that are not numbers


def show_result(result: Result, *, as_json: bool, details: bool) -> None:
    """Print what `solve` or `recommend` found."""
    if as_json:
        say_json(result.as_dict())
        return
    say_text(result.instance.title, *verdict.lead(result))
    if details:
        show([*outline.decision(result), Section("Warnings", verdict.cautions(result)), *outline.evidence(result)])
    else:
        show(outline.first_screen(result))


def show(sections: Iterable[Section]) -> None:
    """Print sections."""
    for title, lines, table in sections:
        if table:
            say_table(table[0], table[1], title, left=[at for at, heading in enumerate(table[0]) if heading in _WORDS])
        say_list("" if table else title, lines)
