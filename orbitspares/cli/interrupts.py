"""Ctrl-C, SIGTERM and SIGHUP. Each unwinds the command, which removes its scratch files."""

import os
import signal
import sys
import threading
from types import FrameType

from orbitspares.cli.statuses import INTERRUPTED

_received: list[int] = []


def listen() -> None:
    """Handle the signals from now on. One that is ignored stays so, as in a background job or under nohup."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)  # Windows has no SIGHUP
        if number and signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _interrupt)
    # Python prints an interrupt that it cannot pass on, as in a hook of a fork. That one is raised again later too.
    sys.unraisablehook = lambda lost: None if lost.exc_type is KeyboardInterrupt else sys.__unraisablehook__(lost)


def _interrupt(number: int, _frame: FrameType | None) -> None:
    _received.append(number)
    # A terminal that closes sends two signals, and the second must not cut short the cleaning up after the first.
    if not _is_unwinding():
        raise KeyboardInterrupt


def _is_unwinding() -> bool:
    error = sys.exception()
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


def stop_if_interrupted() -> None:
    """Raise an interrupt again. A library can swallow the first, as Arrow does while it inspects a column."""
    if _received:
        raise KeyboardInterrupt


def leave_if_interrupted() -> None:
    """End the process of a command that has unwound. Python would wait for its threads, such as the compiler's."""
    if not _received:
        return
    if threading.active_count() > 1:
        sys.stdout.flush()
        os._exit(INTERRUPTED)
    sys.exit(INTERRUPTED)
