"""Ctrl-C and SIGTERM. Both unwind the command, which removes its scratch files."""

import signal
import sys
from types import FrameType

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
