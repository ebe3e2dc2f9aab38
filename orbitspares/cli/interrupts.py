"""Ctrl-C and SIGTERM. Both unwind the command, which removes its scratch files."""

import os
import signal
import sys
import threading
from contextlib import suppress
from types import FrameType

INTERRUPTED = 130  # the exit status
_received: list[int] = []


def listen() -> None:
    """Handle both signals from now on. Ctrl-C stays ignored where it is, as in a background job."""
    signal.signal(signal.SIGTERM, _interrupt)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    # Python prints an interrupt that it cannot pass on, as in a hook of a fork. That one is raised again later too.
    sys.unraisablehook = lambda lost: None if lost.exc_type is KeyboardInterrupt else sys.__unraisablehook__(lost)


def _interrupt(number: int, _frame: FrameType | None) -> None:
    _received.append(number)
    raise KeyboardInterrupt


def stop_if_interrupted() -> None:
    """Raise an interrupt again. A library can swallow the first, as Arrow does while it inspects a column."""
    if _received:
        raise KeyboardInterrupt


def leave_if_interrupted() -> None:
    """End the process of a command that has unwound. Python would wait for its threads, such as the compiler's."""
    if _received and threading.active_count() > 1:
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(INTERRUPTED)
