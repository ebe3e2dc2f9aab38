"""Plan the spares of a satellite constellation, with a proof of optimality. docs/reference/python.md is the guide."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from orbitspares.precompute.exclusive import EXCLUSIVE

if TYPE_CHECKING:
    from orbitspares.instances.errors import InputError
    from orbitspares.instances.reader import load
    from orbitspares.instances.schema import Fleet, Instance
    from orbitspares.planning.designs import evaluate, table, write_table
    from orbitspares.planning.problem import Problem
    from orbitspares.planning.results import NotOptimal, Result
    from orbitspares.planning.solving import build, solve
    from orbitspares.precompute.workers import Workers
    from orbitspares.presentation.plotting import plot
    from orbitspares.presentation.report import write_report
    from orbitspares.solvers.settings import Solver
    from orbitspares.studies.compare import compare
    from orbitspares.studies.fit import fit
    from orbitspares.studies.forecast import forecast
    from orbitspares.studies.frontier import frontier
    from orbitspares.studies.steady.paper.reproduction import reproduce
    from orbitspares.studies.steady.paper.validation import validate
    from orbitspares.studies.steady.prices import prices
    from orbitspares.studies.sweep import sweep
    from orbitspares.verification.recommend import recommend
    from orbitspares.verification.simulate import simulate
    from orbitspares.verification.verify import verify

__version__ = "0.4.0"
__all__ = [
    "Fleet",
    "InputError",
    "Instance",
    "NotOptimal",
    "Problem",
    "Result",
    "Solver",
    "Workers",
    "build",
    "compare",
    "evaluate",
    "fit",
    "forecast",
    "frontier",
    "load",
    "plot",
    "prices",
    "recommend",
    "reproduce",
    "simulate",
    "solve",
    "sweep",
    "table",
    "validate",
    "verify",
    "write_report",
    "write_table",
]

# Each name is imported on first use, so that a command loads only the libraries that it needs.
_HOMES = {
    "planning.solving": ("build", "solve"),
    "planning.designs": ("evaluate", "table", "write_table"),
    "instances.errors": ("InputError",),
    "instances.reader": ("load",),
    "instances.schema": ("Fleet", "Instance"),
    "studies.steady.paper.reproduction": ("reproduce",),
    "studies.steady.paper.validation": ("validate",),
    "precompute.workers": ("Workers",),
    "verification.recommend": ("recommend",),
    "planning.problem": ("Problem",),
    "presentation.report": ("write_report",),
    "planning.results": ("NotOptimal", "Result"),
    "verification.simulate": ("simulate",),
    "verification.verify": ("verify",),
    "solvers.settings": ("Solver",),
    "studies.compare": ("compare",),
    "studies.frontier": ("frontier",),
    "presentation.plotting": ("plot",),
    "studies.fit": ("fit",),
    "studies.forecast": ("forecast",),
    "studies.steady.prices": ("prices",),
    "studies.sweep": ("sweep",),
}


@cache  # so that only the first use waits for the lock
def _imported(module: str) -> Any:
    with EXCLUSIVE:  # two threads that import the same libraries in different orders can deadlock
        return import_module(f"orbitspares.{module}")


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(_imported(module), name)
    raise AttributeError(f"module 'orbitspares' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
