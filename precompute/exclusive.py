"""One lock for the calls that change the whole process: imports, Pyomo's writers and solvers, and Matplotlib."""

import os
import threading

EXCLUSIVE = threading.RLock()

if hasattr(os, "register_at_fork"):
    # A child would otherwise inherit another thread's half-made change, and a lock that nobody will release.
    os.register_at_fork(before=EXCLUSIVE.acquire, after_in_parent=EXCLUSIVE.release, after_in_child=EXCLUSIVE.release)
