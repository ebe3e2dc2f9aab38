"""The `orbitspares` command."""

import os
import signal
import sys


def main() -> None:
    """Run the command line."""
    # The matrices here are small, and a BLAS pool of its own would only fight the workers for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # unwind as on Ctrl-C, which removes scratch files
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")

    from orbitspares.cli.app import app

    app(prog_name="orbitspares")


if __name__ == "__main__":
    main()
