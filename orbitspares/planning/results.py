"""The answer to an instance or a fleet."""

from dataclasses import dataclass, field, fields
from importlib import import_module
from typing import Any, NotRequired, TypedDict

from orbitspares.instances.design import Design, Row
from orbitspares.instances.names import PRICE
from orbitspares.instances.schema import Fleet, Instance
from orbitspares.precompute.exclusive import EXCLUSIVE

RESULT_FORMAT = 1
Record = dict[str, Any]  # JSON values whose keys depend on the instance, such as metrics


class Proof(TypedDict, total=False):
    """What was searched, and what the solver showed. It is empty where nothing was."""

    solver: str
    objective: float | None
    bound: float | None
    designs: int
    evaluated: int
    ruled_out: int
    feasible: int | None
    rows_in_model: int
    has_cutoff: bool
    refined_rows: int
    space: dict[str, str]
    model: str
    rules: dict[str, list[str]]  # the strategies searched, each with its side rules
    # Of a search by simulation:
    ruled_out_by_runs: int
    not_looked_at: int
    runs: int
    failures_simulated: int


class Unmet(TypedDict):
    """A requirement that cannot be met, and how close a design comes."""

    requirement: str
    key: str | None
    required: float | None
    closest: float | None
    message: str
    design: NotRequired[Design]


class FleetLimit(TypedDict):
    """A limit on a fleet's total, and what it costs."""

    metric: str
    limit: float
    total: float
    alone: float  # the total when each shell is planned by itself
    cost_musd: float | None
    binds: bool


@dataclass(frozen=True)
class Result:
    """A status, a design with its metrics, and the proof. The fields are those of `solve --json`."""

    instance: Instance | Fleet  # a valuation's has its budget and parking orbits filled in
    status: str  # "optimal", "infeasible" or "unproven"; of a recommendation, "verified" or "not verified"
    design: Design | None = None
    metrics: Record | None = None
    proof: Proof = field(default_factory=Proof)
    warnings: list[str] = field(default_factory=list)
    # The rest are left out of the JSON when they do not apply.
    c_auxiliary_musd: float | None = None
    runners_up: list[Row] = field(default_factory=list)
    unmet: list[Unmet] = field(default_factory=list)
    reference: "Result | None" = None
    verification: Record | None = None
    shells: list["Result"] = field(default_factory=list)
    limits: list[FleetLimit] = field(default_factory=list)
    alone_tessac_musd: float | None = None
    edits: Record | None = None  # the names of the user's own `constraints` and `objective`
    strategy: str | None = None  # the design's
    estimated_rate: Record | None = None  # the design at other plausible failure rates
    caution_musd: float | None = None  # what planning for a rate above the mean costs a year, at the mean
    # Of a recommendation, whose metrics are simulated means:
    simulated: Record | None = None  # each metric's mean, low and high
    simulation: Record | None = None  # its rule, seed, runs, years, outages and yearly cost
    optimum: Record | None = None  # the proven optimum of the equations, as it simulates

    def as_dict(self) -> Record:
        """Return the result as JSON values."""
        always = ["status", "strategy", "design", "metrics", "proof", "warnings"]
        always += ["shells"] if isinstance(self.instance, Fleet) else [PRICE] * self.instance.is_valuation
        always += ["simulated"] * bool(self.simulation)
        values = {part.name: getattr(self, part.name) for part in fields(self)[1:]}
        values |= {
            "shells": [shell.as_dict() for shell in self.shells],
            "reference": self.reference and self.reference.as_dict(),
        }
        kept = {name: value for name, value in values.items() if name in always or value not in (None, [])}
        return {"format": RESULT_FORMAT, "name": self.instance.title} | dict.fromkeys(always[:2]) | kept

    def plot(self, path: str | None = None) -> Any:
        """Return a Matplotlib figure of the costs. With a path, also write it as .png or .svg."""
        return presented("plotting").plot(self, path)

    def __repr__(self) -> str:
        return str(presented("pages").result_summary(self, as_html=False))

    def _repr_html_(self) -> str:
        return str(presented("pages").result_summary(self, as_html=True))

    @property
    def shell(self) -> Instance:
        """The instance of a result that is not a fleet's."""
        assert isinstance(self.instance, Instance)
        return self.instance


class NotOptimal(Exception):
    """The instance is infeasible, or the run ended without a proof. `result` holds all that is known."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        reasons = [item["message"] for item in self.result.unmet] or self.result.warnings[:1]
        return " ".join([f"{self.result.instance.title} is {self.result.status}.", *reasons])


def presented(module: str) -> Any:
    """Return a module of presentation/. Python asks an object to show itself, so this goes against the layers."""
    with EXCLUSIVE:
        return import_module(f"orbitspares.presentation.{module}")


def optimal(result: Result) -> Result:
    """Return a result that is optimal, and raise NotOptimal on any other."""
    if result.status != "optimal":
        raise NotOptimal(result)
    return result
