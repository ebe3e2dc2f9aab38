"""The answer to an instance or a fleet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, Literal, TypedDict, cast

from orbitspares.advice.diagnosis import Unmet
from orbitspares.advice.notices import Notice
from orbitspares.instances.derived import date_after
from orbitspares.instances.offers import Launchers
from orbitspares.instances.schema import Fleet, Instance, vocabulary_of
from orbitspares.instances.vocabulary import PRICE, Design, Metrics, Row, strategy_of
from orbitspares.planning.estimated_rate import EstimatedRate
from orbitspares.planning.json_values import json_values
from orbitspares.precompute.exclusive import EXCLUSIVE
from orbitspares.precompute.lifecycle.generations import Leg, as_legs, overdue_weeks
from orbitspares.precompute.lifecycle.orders_now import Order, order_now_in
from orbitspares.precompute.lifecycle.timeline import LaterOrder, timeline
from orbitspares.precompute.simulation.estimates import Estimates

RESULT_FORMAT = 1
Status = Literal["optimal", "infeasible", "unproven", "verified", "not verified"]
Json = dict[str, Any]  # what users get, as the commands print it
_OF_THE_PLAN = ("order_now", "generations", "timeline")  # a verification has these of the design that held
_IF_ANY = ("launchers", "offers", "simulated", "estimated_rate")  # of a generation
_COUNTS = (
    *("designs", "evaluated", "ruled_out", "feasible", "rows_in_model", "refined_rows"),
    *("ruled_out_by_runs", "not_looked_at", "runs", "failures_simulated"),
)
_NOT_IN_JSON = ("instance", "listed", "fallback", "chain", "later_orders")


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
    pairs: int  # of launchers, over which the counts add up. `space` is that of the chosen one.
    # Of a search by simulation:
    ruled_out_by_runs: int
    not_looked_at: int
    runs: int
    failures_simulated: int


def summed_counts(proofs: Sequence[Proof]) -> Proof:
    """Return the counts of several searches together. A count is None if one of them did not keep it."""
    each = cast("Sequence[Json]", proofs)
    counts = {name: [own[name] for own in each] for name in _COUNTS if name in each[0]}
    return cast("Proof", {name: None if None in values else sum(values) for name, values in counts.items()})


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
    status: Status
    design: Design | None = None
    metrics: Metrics | None = None
    proof: Proof = field(default_factory=Proof)
    warnings: list[Notice] = field(default_factory=list)
    # But for `strategy`, the rest are left out of the JSON when they do not apply.
    c_auxiliary_musd: float | None = None
    runners_up: list[Row] = field(default_factory=list)
    unmet: list[Unmet] = field(default_factory=list)
    reference: "Result | None" = None
    verification: Json | None = None
    shells: list["Result"] = field(default_factory=list)
    limits: list[FleetLimit] = field(default_factory=list)
    alone_tessac_musd: float | None = None
    edits: Json | None = None  # the names of the user's own `constraints` and `objective`
    strategy: str | None = None  # the design's
    estimated_rate: EstimatedRate | None = None  # the design at other plausible failure rates
    caution_musd: float | None = None  # what planning for a rate above the mean costs a year, at the mean
    # Of a recommendation, whose metrics are simulated means. outcomes.py writes and reads these, and `verification`.
    simulated: Estimates | None = None  # each metric's mean, low and high
    simulation: Json | None = None  # its rule, seed, runs, years, outages and yearly cost
    optimum: Json | None = None  # the proven optimum of the equations, as it simulates

    launchers: Launchers | None = None  # the names of those that the design flies, if the file names any
    offers: list[Json] = field(default_factory=list)  # the best plan with each other listed launcher
    kinds: list[Json] = field(default_factory=list)  # the best plan found of each other kind, cheapest first
    years: list[Json] = field(default_factory=list)  # a life cycle's service by year
    closest: Row | None = None  # if nothing is verified: the design that came nearest, with its simulated metrics
    # If `instance` is the pair of launchers that was chosen: the instance that lists them.
    listed: Instance | None = field(default=None, repr=False, compare=False)
    # Of a verification whose optimum did not hold: the design that did, in the shape of a recommendation.
    fallback: "Result | None" = field(default=None, repr=False, compare=False)
    later: "Result | None" = None  # if the first years cannot be met: the answer from the first year that can
    chain: list["Generation"] = field(default_factory=list, repr=False, compare=False)  # as `generations` gives it
    later_orders: list[LaterOrder] = field(default_factory=list, repr=False, compare=False)  # for `timeline`

    def __post_init__(self) -> None:
        typed = [each if isinstance(each, Notice) else Notice("input", each, each) for each in self.warnings]
        object.__setattr__(self, "warnings", typed)

    def as_dict(self) -> Json:
        """Return the result as JSON values."""
        always = ["status", "strategy", "design", "metrics", "proof", "warnings"]
        if isinstance(self.instance, Fleet):
            always.append("shells")
        elif self.instance.is_valuation:
            always.append(PRICE)
        if self.simulation:
            always.append("simulated")
        values = {part.name: getattr(self, part.name) for part in fields(self) if part.name not in _NOT_IN_JSON}
        values |= {
            "warnings": list(map(str, self.warnings)),
            "shells": [shell.as_dict() for shell in self.shells],
            "reference": self.reference and self.reference.as_dict(),
            "later": self.later and self.later.as_dict() | {"from_year": self.later.shell.service.from_year},
        }
        kept = {name: value for name, value in values.items() if name in always or value not in (None, [])}
        if self.order_now is not None:
            kept["order_now"] = self.order_now
        if self.chain:
            kept["generations"] = self.generations
        if entries := self.timeline:
            kept["timeline"] = entries
        if self.verification and self.fallback:
            flown = self.fallback.as_dict()
            kept["verification"] = self.verification | {key: flown[key] for key in _OF_THE_PLAN if key in flown}
        first = {"format": RESULT_FORMAT, "name": self.instance.title, "status": None, "strategy": None}
        return dict(json_values(first | kept))

    @property
    def order_now(self) -> list[Order] | None:
        """What the design orders at once, if it starts from today's fleet. An empty list means that nothing is due."""
        if not (self.design and self.shell.is_from_today):
            return None
        return order_now_in(self.shell, as_legs(self.shell, self.design, self.legs))

    @property
    def generations(self) -> list[Json]:
        """If there are several: each one's start_year, years, dates, design, and metrics at its own start."""
        return [each.as_dict(self.shell) for each in self.chain]

    @property
    def timeline(self) -> list[Json]:
        """What a life cycle orders and launches when. Once it has been simulated, that has the later orders too."""
        if not (self.design and self.instance.shells[0].is_life_cycle):
            return []
        legs = as_legs(self.shell, self.design, self.legs)
        return timeline(self.shell, legs, [each.result.later_orders for each in self.chain] or [self.later_orders])

    @property
    def legs(self) -> list[Leg]:
        """Its generations, as the simulator takes them."""
        return [each.leg for each in self.chain]

    def plot(self, path: str | None = None) -> Any:
        """Return a Matplotlib figure of the costs, or of the service by year. A path gets it as .png or .svg."""
        with EXCLUSIVE:
            from orbitspares.presentation.plotting import plot
        return plot(self, path)

    def __repr__(self) -> str:
        return _summariser()(self, as_html=False)

    def _repr_html_(self) -> str:
        return _summariser()(self, as_html=True)

    @property
    def shell(self) -> Instance:
        """The instance of a result that is not a fleet's."""
        assert isinstance(self.instance, Instance)
        return self.instance


@dataclass(frozen=True)
class Generation:
    """One generation of several, with the result that it has by itself."""

    start_year: int
    years: int
    result: Result
    # What the whole horizon costs more if it starts a year sooner, or later; None where no such chain was found.
    sooner_musd: float | None = None
    later_musd: float | None = None

    @property
    def leg(self) -> Leg:
        """It as it is flown."""
        return Leg(self.start_year, self.years, self.result.shell, self.result.design or {})

    def as_dict(self, whole: Instance) -> Json:
        """Return its entry of `generations`. Today's fleet needs no order and no launch."""
        own, found = self.result.as_dict(), {"start_year": self.start_year, "years": self.years}
        kept = {key: own[key] for key in ("strategy", "design", "metrics", *_IF_ANY) if key in own}
        order = None if self.result.shell.is_from_today else self.leg.order_year
        times = {"order_year": order, "overdue_weeks": overdue_weeks(whole, self.leg)}
        days = {"order_date": order, "start_date": self.start_year} if whole.lifecycle.start_date else {}
        dates = {key: None if year is None else str(date_after(whole, year)) for key, year in days.items()}
        return found | times | dates | {"sooner_musd": self.sooner_musd, "later_musd": self.later_musd} | kept


@cache
def _summariser() -> Callable[..., str]:
    """Import the pages on first use. No later `repr` waits for the lock, which a solver on another thread may hold."""
    with EXCLUSIVE:
        from orbitspares.presentation.pages import result_summary
    return result_summary


class NotOptimal(Exception):
    """The instance is infeasible, or the run ended without a proof. `result` holds all that is known."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        reasons = [item["message"] for item in self.result.unmet]
        if not reasons and self.result.warnings:
            reasons = [max(self.result.warnings, key=lambda notice: notice.weight)]
        return " ".join([f"{self.result.instance.title} is {self.result.status}.", *reasons])


def row_of(result: Result) -> Row | None:
    """Return one shell's design with its metrics, if it has one."""
    if not (result.design and result.metrics):
        return None
    row = Row(strategy=strategy_of(result.design), design=result.design, metrics=result.metrics)
    if result.instance.shells[0].is_life_cycle:
        row["years"] = result.years
    return row


def cost_of(result: Result) -> float:
    """Return the cost of a result that has metrics."""
    return float((result.metrics or {})[vocabulary_of(result.instance).cost])


def optimal(result: Result) -> Result:
    """Return a result that is optimal, and raise NotOptimal on any other."""
    if result.status != "optimal":
        raise NotOptimal(result)
    return result
