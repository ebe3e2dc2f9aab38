"""What the simulators of both horizons take and give."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.deployment import DayOne
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.search.space import Space
from orbitspares.precompute.simulation.experiment import Experiment
from orbitspares.precompute.workers import Workers


@dataclass(frozen=True)
class Deployment:
    """A design that is flown from its first day."""

    experiment: Experiment
    day_one: DayOne
    day_one_costs: dict[str, float]  # what is paid at time 0, by kind. A deployment that takes time is in `cash`.
    cash: Callable[[Array], Columns]  # tallies → each kind of cost as it is paid, indexed [run, year]
    present: Callable[[Array], Array]  # their sum, at present value
    yearly: Callable[[Array], Columns]  # tallies → failures, retirements, launches, cost_musd and slot_availability
    # Runs and a seed → how far the deployments' lost launches put each run's `launches`, `cost_musd` and, in a life
    # cycle, `present_value_musd` above the mean, indexed [run, year]. Year 0 is day one.
    surprises: Callable[[int, int], Columns]
    satellites: Callable[[Array], Columns] | None = None  # tallies → the mean built and launched, by year from 0


@dataclass(frozen=True)
class Question:
    """What a simulated design must show, and on which runs."""

    instance: Instance
    required: tuple[Requirement, ...]
    rule: str
    seed: int


class SimulatedSearch(Protocol):
    """A table of designs by simulation."""

    instance: Instance  # as it is searched
    failures: int  # simulated so far
    runs: int

    @property
    def space(self) -> Space:
        """The designs that it may run."""

    def run(self, known: Sequence[Design], effort: float, workers: Workers) -> None:
        """Search within so many simulated failures, and start from some known designs too."""

    def table(self, caution: float = 0.0) -> Columns:
        """Return the rows, cheapest first, each with the limit of each requirement, widened by so many errors."""

    def kinds(self, but: Design) -> dict[str, Columns]:
        """Return the best row of each kind of plan but one design's, by the kind's name."""

    def worth_picking(self, rows: Columns) -> Array:
        """Return which rows that hold are simple enough for what they save."""

    def coverage(self, cutoff: float) -> tuple[int, int]:
        """Return how many designs a bound rules out at this cost, and how many of the rest the runs did."""


def limit_column(need: Requirement) -> str:
    """Return the name of the confidence limit on which a requirement is judged."""
    return f"{need.column}_{'low' if need.sense == '>=' else 'high'}"
