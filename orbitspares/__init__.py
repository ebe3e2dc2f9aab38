"""Plan the spares of a satellite constellation, with a proof of optimality. docs/python.md is the guide."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from orbitspares.precompute.exclusive import EXCLUSIVE

if TYPE_CHECKING:
    from orbitspares.instances.errors import InputError
    from orbitspares.instances.reader import load
    from orbitspares.instances.schema import Fleet, Instance
    from orbitspares.planning.designs import evaluate, table, write_table
    from orbitspares.planning.problem import Problem
    from orbitspares.planning.recommending import recommend
    from orbitspares.planning.results import NotOptimal, Result
    from orbitspares.planning.simulating import simulate
    from orbitspares.planning.solving import build, solve
    from orbitspares.planning.verification import verify
    from orbitspares.precompute.workers import Workers
    from orbitspares.presentation.plotting import plot
    from orbitspares.presentation.report import write_report
    from orbitspares.solvers.settings import Solver
    from orbitspares.studies.choices import compare, frontier
    from orbitspares.studies.demand import prices
    from orbitspares.studies.fitting import fit
    from orbitspares.studies.forecasting import forecast
    from orbitspares.studies.paper.reproduction import reproduce
    from orbitspares.studies.paper.validation import validate
    from orbitspares.studies.sweeping import sweep

__version__ = "0.2.0"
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
    "studies.paper.reproduction": ("reproduce",),
    "studies.paper.validation": ("validate",),
    "precompute.workers": ("Workers",),
    "planning.recommending": ("recommend",),
    "planning.problem": ("Problem",),
    "presentation.report": ("write_report",),
    "planning.results": ("NotOptimal", "Result"),
    "planning.simulating": ("simulate",),
    "planning.verification": ("verify",),
    "solvers.settings": ("Solver",),
    "studies.choices": ("compare", "frontier"),
    "presentation.plotting": ("plot",),
    "studies.fitting": ("fit",),
    "studies.forecasting": ("forecast",),
    "studies.demand": ("prices",),
    "studies.sweeping": ("sweep",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            with EXCLUSIVE:  # two threads that import the same libraries in different orders can deadlock
                return getattr(import_module(f"orbitspares.{module}"), name)
    raise AttributeError(f"module 'orbitspares' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
