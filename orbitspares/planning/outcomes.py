"""What `verify` and `recommend` found, and the dictionaries in which a `Result` gives it to users.

A result holds the dictionaries alone, so one that a user builds or changes cannot contradict itself. `as_dict` and
`as_fields` write them, and `outcome_of` reads them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from orbitspares.instances.offers import Launchers
from orbitspares.instances.vocabulary import PRICE, Row
from orbitspares.planning.results import Json, Result, row_of
from orbitspares.precompute.simulation.estimates import Estimates, means


@dataclass(frozen=True)
class Life:
    """What only the runs of a life cycle show."""

    by_year: list[Json]
    present_value_musd: dict[str, float]  # its 5th and 95th percentile
    ground_runs_out: float | None  # the chance that the last satellite on the ground is taken


@dataclass(frozen=True)
class Runs:
    """The estimates from the runs of one design."""

    count: int
    run_years: int
    simulated: Estimates
    outages: Estimates
    yearly_cost_musd: dict[str, float]  # its 5th and 95th percentile
    life: Life | None

    @classmethod
    def of(cls, summary: Mapping[str, Any]) -> "Runs":
        """Read an experiment's `Summary`, or any dictionary that has its keys."""
        life = None
        if "present_value_musd" in summary:
            life = Life(summary["by_year"], summary["present_value_musd"], summary["ground_runs_out"])
        estimates = summary["simulated"], summary["outages"], summary["yearly_cost_musd"]
        return cls(summary["runs"], summary["years"], *estimates, life)

    def as_dict(self) -> Json:
        """Undo `of`."""
        found: Json = {"runs": self.count, "years": self.run_years, "simulated": self.simulated}
        found |= {"outages": self.outages, "yearly_cost_musd": self.yearly_cost_musd}
        return found | (vars(self.life) if self.life else {})


@dataclass(frozen=True)
class Tried:
    """A design, its runs, and the requirements that they do not show it to meet."""

    row: Row  # an optimum's metrics are by the equations, and any other design's are simulated means
    runs: Runs
    misses: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Outcome:
    """What came of simulating the optimum, and of a search for a design that holds."""

    rule: str
    seed: int
    optimum: Tried | None = None  # of the equations, if there is one and the effort allowed its runs
    held: Tried | None = None  # the design that the search confirmed


@dataclass(frozen=True)
class Recommendation(Outcome):
    """What `recommend` found. It always searches."""

    optimums_launchers: Launchers | None = None

    def saving_musd(self, cost: str) -> float | None:
        """Return what the design that held saves against the optimum, with both as they simulate."""
        if not (self.optimum and self.held):
            return None
        return float(means(self.optimum.runs.simulated)[cost] - self.held.row["metrics"][cost])

    def as_fields(self, cost: str) -> Json:
        """Return the fields of a `Result`."""
        fields: Json = {"simulation": {"rule": self.rule, "seed": self.seed}}
        if self.held:
            fields |= {**self.held.row, "simulated": self.held.runs.simulated}
            fields["simulation"] |= _without_estimates(self.held.runs)
        if self.optimum:
            fields["optimum"] = {**self.optimum.row, **self.optimum.runs.as_dict(), "misses": self.optimum.misses}
            if self.optimums_launchers:
                fields["optimum"]["launchers"] = self.optimums_launchers
            if self.held:
                fields["optimum"]["saving_musd"] = self.saving_musd(cost)
        return fields


@dataclass(frozen=True)
class Verification(Outcome):
    """What `verify` found. It searches only if the optimum does not hold."""

    reason: str = ""  # why nothing is verified
    warnings: list[str] = field(default_factory=list)  # on the design that held
    designs_tried: int = 0
    failures_simulated: int = 0

    @property
    def optimum_holds(self) -> bool:
        """Whether the optimum was shown to meet every requirement."""
        return self.optimum is not None and not self.optimum.misses

    @property
    def is_verified(self) -> bool:
        """Whether the optimum held, or another design did."""
        return self.optimum_holds or self.held is not None

    def extra_cost_musd(self, cost: str) -> float:
        """Return how far the design that held simulates above the optimum's promise, or 0 if there is no such one."""
        if not (self.optimum and self.held):
            return 0.0
        return float(self.held.row["metrics"][cost] - self.optimum.row["metrics"][cost])

    def as_dict(self, promised: Row, cost: str) -> Json:
        """Return `Result.verification`. `promised` is the optimum, which is listed even if it was never run."""
        found: Json = {"status": "verified" if self.is_verified else "not verified"}
        found |= {"designs_tried": self.designs_tried, "failures_simulated": self.failures_simulated}
        settings = {"rule": self.rule, "seed": self.seed}
        optimum = {**_row_in(promised), **(self.optimum.runs.as_dict() if self.optimum else {"simulated": None})}
        if self.held:
            runs = self.held.runs
            found |= {**_row_in(self.held.row), "warnings": self.warnings, "simulated": runs.simulated}
            found |= {"by_year": runs.life.by_year} if runs.life else {}
            found |= settings | _without_estimates(runs) | {"extra_cost_musd": self.extra_cost_musd(cost)}
        elif self.optimum_holds:
            found |= optimum | {"extra_cost_musd": 0.0} | settings
        else:
            found |= {"reason": self.reason} | settings
        misses = self.optimum.misses if self.optimum else []
        return found | {"optimum_holds": self.optimum_holds, "optimum_misses": misses, "optimum": optimum}


def outcome_of(result: Result) -> Verification | Recommendation | None:
    """Return the outcome that a result's dictionaries state, if it came from `verify` or `recommend`."""
    if result.verification:
        return _verification_in(result.verification)
    if not (simulation := result.simulation):
        return None
    optimum = held = launchers = None
    if entry := result.optimum:
        optimum, launchers = Tried(_row_in(entry), Runs.of(entry), entry["misses"]), entry.get("launchers")
    if row := row_of(result):
        held = Tried(row, Runs.of(simulation | {"simulated": result.simulated, "by_year": result.years}))
    return Recommendation(simulation["rule"], simulation["seed"], optimum, held, launchers)


def _verification_in(check: Json) -> Verification:
    entry, is_replaced = check["optimum"], check["status"] == "verified" and not check["optimum_holds"]
    return Verification(
        check["rule"],
        check["seed"],
        optimum=Tried(_row_in(entry), Runs.of(entry), check["optimum_misses"]) if entry["simulated"] else None,
        held=Tried(_row_in(check), Runs.of(check)) if is_replaced else None,
        reason=check.get("reason", ""),
        warnings=check["warnings"] if is_replaced else [],
        designs_tried=check.get("designs_tried", 0),
        failures_simulated=check.get("failures_simulated", 0),
    )


def _row_in(entry: Mapping[str, Any]) -> Row:
    """Return a design with its metrics and any price, and without what else stands beside them."""
    row = Row(strategy=entry["strategy"], design=entry["design"], metrics=entry["metrics"])
    if PRICE in entry:
        row["c_auxiliary_musd"] = entry[PRICE]
    return row


def _without_estimates(runs: Runs) -> Json:
    return {key: value for key, value in runs.as_dict().items() if key not in ("simulated", "by_year")}
