"""Text, tables, JSON and progress on the terminal. Nothing that is printed is read as markup."""

import io
import json
import logging
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from orbitspares.planning.json_values import json_values

_NARROWEST_TEXT = 18
_PLAIN_SIGNS = str.maketrans({"█": "#", "·": "*", "─": "-", "−": "-"})


def say(*lines: str) -> None:
    """Print lines on standard output."""
    text = "\n".join(lines)
    print(text if "utf" in (sys.stdout.encoding or "").lower() else text.translate(_PLAIN_SIGNS), flush=True)


def say_text(*paragraphs: str) -> None:
    """Print prose, broken between words."""
    say(*(textwrap.fill(text, _width(), break_long_words=False, break_on_hyphens=False) for text in paragraphs))


def say_json(document: object) -> None:
    """Print one document of strict JSON."""
    say(json.dumps(json_values(document), indent=2, allow_nan=False))


def say_list(heading: str, lines: Iterable[str]) -> None:
    """Print lines under a heading, if there are any."""
    wrapper = textwrap.TextWrapper(_width(), "  - ", "    ", break_long_words=False, break_on_hyphens=False)
    if items := list(map(wrapper.fill, lines)):
        if heading:
            say_text("", heading)
        say(*items)


def _width() -> int:
    """Return the terminal's width. Output for a pipe or a file is not wrapped."""
    return max(shutil.get_terminal_size().columns, 20) if sys.stdout.isatty() else 10_000


def say_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], title: str = "", left: Sequence[int] = (0,), keys: int = 1
) -> None:
    """Print a table, with the columns in `left` set flush left.

    Text and headings wrap between words. Columns that still do not fit go on in a further table, beside the first
    `keys` columns again, so that no number is ever broken.
    """
    rows, needs = list(rows), []
    for at, heading in enumerate(headings):
        cells = [row[at] for row in rows]
        whole = max(map(len, cells), default=0)
        words = max(map(len, " ".join([heading, *cells, "-"]).split()))
        needs.append(max(words, min(whole, _NARROWEST_TEXT) if at in left else whole))
    parts = [list(range(keys))]
    for at in range(keys, len(headings)):
        if len(parts[-1]) > keys and sum(needs[column] + 2 for column in parts[-1]) + needs[at] > _width():
            parts.append(list(range(keys)))
        parts[-1].append(at)
    say_text(*(["", title] if title else [""]))
    for columns in parts:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        spare = _width() - sum(needs[at] + 2 for at in columns) + 2
        for at in columns:
            more = max(min(max(len(text) for text in (headings[at], *(row[at] for row in rows))) - needs[at], spare), 0)
            table.add_column(Text(headings[at]), justify="left" if at in left else "right", width=needs[at] + more)
            spare -= more
        for row in rows:
            table.add_row(*(Text(row[at]) for at in columns))
        Console(file=(text := io.StringIO()), width=10_000, color_system=None).print(table)
        if columns is not parts[0]:
            say("")
        say(*(line.rstrip() for line in text.getvalue().splitlines()))


class _Remarks(logging.Handler):
    """Shows what the library logs, such as that it is compiling."""

    def __init__(self, show: Callable[[str], None]) -> None:
        super().__init__()
        self._show = show

    def emit(self, record: logging.LogRecord) -> None:
        self._show(record.getMessage())


@contextmanager
def _showing_remarks(show: Callable[[str], None]) -> Iterator[None]:
    log, handler = logging.getLogger("orbitspares"), _Remarks(show)
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None] | None]:
    """Yield a callback that draws a bar on standard error while a stage runs, or None if that is no terminal."""
    if not sys.stderr.isatty():
        with _showing_remarks(lambda remark: print(remark, file=sys.stderr, flush=True)):
            yield None
        return
    from rich.progress import Progress

    bar = Progress(
        console=Console(stderr=True), transient=True, redirect_stdout=False, redirect_stderr=False, auto_refresh=False
    )
    task = bar.add_task("")

    def show(stage: str, share: float) -> None:
        if share == 0:
            bar.reset(task)
        bar.update(task, description=stage, completed=100 * share)
        if share < 1:
            bar.start()
            bar.refresh()
        else:
            bar.stop()

    try:
        with _showing_remarks(lambda remark: bar.console.print(Text(remark))):
            yield show
    finally:
        bar.stop()
