"""The error that bad input raises, and the pieces of its message."""

import difflib
from collections.abc import Iterable

_JOINERS = "\u200c\u200d"  # not printable, but part of the spelling in some scripts


class InputError(ValueError):
    """Input that the user can fix. The message names the file, the key and the fix."""


def faults_in(source: str, faults: Iterable[str]) -> InputError:
    """Return one error that lists every fault of a file or an option."""
    lines = [plain(fault) for fault in dict.fromkeys(faults)]
    if len(lines) == 1:
        return InputError(f"{plain(source)}: {lines[0]}")
    return InputError("\n  - ".join([f"{plain(source)} has {len(lines)} faults:", *lines]))


def suggest(word: str, known: Iterable[str]) -> str:
    """Name the nearest known word, or all of them when none is near.

    >>> suggest("plains", ["planes", "pattern"])
    'Did you mean planes?'
    """
    known, word = list(known), word[:100]
    # A key typed without its unit is far from the whole name, but near its start.
    starts = {name[: len(word)]: name for name in reversed(known)} if len(word) > 2 else {}
    nearest = difflib.get_close_matches(word, known, n=1)
    nearest = nearest or [starts[start] for start in difflib.get_close_matches(word, starts, n=1, cutoff=0.75)]
    return f"Did you mean {nearest[0]}?" if nearest else f"Use one of: {', '.join(known)}."


def in_a_row(items: Iterable[object]) -> str:
    """Return some things as a sentence lists them.

    >>> in_a_row([1]), in_a_row([1, 2, 5])
    ('1', '1, 2 and 5')
    """
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def plain(text: str) -> str:
    """Return text as one line that cannot steer a terminal or end a comment."""
    return "".join(letter if letter.isprintable() or letter in _JOINERS else " " for letter in text)


def brief(value: object) -> str:
    """Quote a value for a message, cut short if it is long."""
    text = "a huge number" if isinstance(value, int) and abs(value) > 1e40 else repr(value)
    return text if len(text) <= 70 else text[:67] + "..."
