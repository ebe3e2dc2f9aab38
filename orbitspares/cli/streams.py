"""Standard streams that never stop a command, so that it still writes its files when nobody can read what it prints."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from orbitspares.cli.statuses import BAD_INPUT


class _Outlet(io.RawIOBase):
    """Passes bytes on to a stream. Once that fails, it keeps the `fault`, and the rest goes nowhere."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.fault: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            self._stream.buffer.write(data)
            self._stream.buffer.flush()
        except OSError as error:
            self.fault = error
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())
        return len(data)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._stream.fileno()

    def isatty(self) -> bool:
        return self._stream.isatty()


@contextmanager
def forgiving_streams() -> Iterator[None]:
    """Replace the process's streams for good. A standard output that failed is reported when the block ends."""
    for name in ("stdin", "stdout", "stderr"):
        # A closed stream's number would go to the next file opened, and a library might then print into that.
        setattr(sys, name, getattr(sys, name) or Path(os.devnull).open("r+"))  # noqa: SIM115 - it stays open to the end
    output = _replace("stdout")
    _replace("stderr")
    try:
        yield
    except SystemExit:  # every command ends so
        sys.stdout.flush()
        if output.fault is None or isinstance(output.fault, BrokenPipeError):  # a reader may leave when it has enough
            raise
        print(
            f"Error: standard output: cannot be written: {output.fault.strerror}. Send it elsewhere.", file=sys.stderr
        )
        raise SystemExit(BAD_INPUT) from None


def _replace(name: str) -> _Outlet:
    stream = getattr(sys, name)
    outlet = _Outlet(stream)
    text = io.TextIOWrapper(io.BufferedWriter(outlet), stream.encoding, "backslashreplace", line_buffering=True)
    setattr(sys, name, text)
    setattr(sys, f"__{name}__", text)  # libraries tell the process's own stream from a notebook's by this
    return outlet
