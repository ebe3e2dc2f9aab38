"""One lock for the calls that change the whole process: imports, Pyomo's writers and solvers, and Matplotlib."""

import os
import threading
from functools import cache
from importlib import import_module
from typing import Any

EXCLUSIVE = threading.RLock()

if hasattr(os, "register_at_fork"):
    # A child would otherwise inherit another thread's half-made change, and a lock that nobody will release.
    os.register_at_fork(before=EXCLUSIVE.acquire, after_in_parent=EXCLUSIVE.release, after_in_child=EXCLUSIVE.release)


@cache
def imported(module: str) -> Any:
    """Return a module of orbitspares, imported on first use, so that a run loads only the libraries that it needs."""
    with EXCLUSIVE:  # two threads that import the same libraries in different orders can deadlock
        return import_module(f"orbitspares.{module}")
