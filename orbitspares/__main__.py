"""The `orbitspares` command."""

import atexit
import gc
import os

from orbitspares.cli import interrupts
from orbitspares.cli.streams import forgiving_streams


def _tune_process() -> None:
    """Settings that a library must leave alone. They take a fifth off a short run."""
    # The matrices here are small, and a BLAS pool of its own would only fight the workers for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Charts go to files alone, and a backend that a notebook passed on may not be installed here.
    os.environ.pop("MPLBACKEND", None)
    # Imports and Pyomo make many objects that live to the end, which the collector would scan again and again.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Once glibc has freed a block this large, it keeps smaller ones for reuse and stops paging them in anew.
    bytes(30 << 20)


def main() -> None:
    """Run the command line."""
    _tune_process()
    interrupts.listen()
    try:
        with forgiving_streams():
            from orbitspares.cli.app import app

            app(prog_name="orbitspares")
    finally:
        interrupts.leave_if_interrupted()


if __name__ == "__main__":
    main()
