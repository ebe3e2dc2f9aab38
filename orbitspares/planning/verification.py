"""`verify`: go through the feasible designs, best first, until one holds in simulation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from orbitspares.instances.names import PRICE, SHARES
from orbitspares.instances.reader import load_shell
from orbitspares.instances.schema import Instance
from orbitspares.planning.results import Record, Result, optimal
from orbitspares.planning.simulating import summary
from orbitspares.precompute.columns import Columns, length, take
from orbitspares.precompute.costs import with_auxiliary_price
from orbitspares.precompute.requirements import Requirement, requirements
from orbitspares.precompute.search.enumeration import search
from orbitspares.precompute.search.objectives import Objective
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.search.space import search_space
from orbitspares.precompute.simulation.experiment import Experiment
from orbitspares.precompute.simulation.settings import check_effort, read_rule
from orbitspares.precompute.tables.frames import record
from orbitspares.precompute.workers import Session, Workers

MAX_DESIGNS = 200_000
MAX_FAILURES = 1_000_000_000
_BATCH = 50


@dataclass(frozen=True)
class _Stage:
    number: int  # part of the seed, so that each stage has fresh random numbers
    runs: int
    failures: int  # in each run
    leeway: float  # how much worse than required a screened design may look


_SCREENS = (_Stage(1, 1, 5_000, 0.6), _Stage(2, 2, 20_000, 0.15), _Stage(3, 8, 40_000, 0.0))
_CONFIRMATION = _Stage(4, 100, 40_000, 0.0)
_MAX_YEARS = 10_000


def verify(
    result: Result, *, rule: str = "position", seed: int = 0, effort: int = MAX_FAILURES, workers: Workers | None = None
) -> Result:
    """Return an optimal result with its `verification` filled in: its status is "verified" or "not verified".

    effort: the simulated failures after which the search stops. It also stops after 200,000 designs.
    """
    instance, workers = load_shell(optimal(result).instance, "--verify"), workers or Workers()
    check_effort(seed=seed, effort=effort)
    trial = _Trial(instance, read_rule(rule), seed)
    chosen = {key: value for key, value in result.as_dict().items() if key in ("design", "metrics", PRICE)}
    with workers.session("Simulating the optimum", _CONFIRMATION.runs) as session:
        misses, optimum, spent = trial.confirm(chosen, 0, session)
    check = {
        "rule": trial.rule,
        "seed": seed,
        "optimum_holds": not misses,
        "optimum_misses": misses,
        "optimum": optimum,
    }
    found: Record = {"status": "verified", "designs_tried": 1, "failures_simulated": spent} | optimum
    if misses:
        found = _next_that_holds(trial, chosen, spent, effort, workers)
    if "metrics" in found:
        found["extra_cost_musd"] = found["metrics"]["tessac_musd"] - chosen["metrics"]["tessac_musd"]
    return replace(result, verification=found | check)


@dataclass(frozen=True)
class _Trial:
    instance: Instance
    rule: str
    seed: int

    @property
    def required(self) -> list[Requirement]:
        # A valuation's price is set to use up the budget, so no simulation could show room under it.
        return [need for need in requirements(self.instance) if need.name != "budget" and need.bound > 0]

    def _experiment(self, entry: Mapping[str, Any]) -> Experiment:
        priced = with_auxiliary_price(self.instance, entry[PRICE]) if PRICE in entry else self.instance
        return Experiment.of(priced, entry["design"], self.rule)

    def _years(self, stage: _Stage) -> int:
        return min(math.ceil(stage.failures / self.instance.failures_per_year), _MAX_YEARS)

    def screen(self, rows: Columns, start: int) -> list[tuple[bool, int]]:
        """Return, for each row, whether it is worth confirming, and the failures that this took."""
        outcomes, required = [], self.required
        for at in range(length(rows)):
            passed, spent = rows["k_r"][at] >= 0, 0
            experiment = self._experiment(record(rows, at)) if passed else None
            for stage in _SCREENS:
                if experiment and passed:
                    tallies = experiment.runs(stage.runs, self._years(stage), (self.seed, stage.number, start + at))
                    seen = experiment.metrics(tallies.mean(axis=(0, 1)))
                    passed = all(_with_leeway(need, stage.leeway).met(seen[need.column]) for need in required)
                    spent += round(stage.runs * experiment.failures(self._years(stage)))
            outcomes.append((bool(passed), spent))
        return outcomes

    def confirm(self, entry: Mapping[str, Any], attempt: int, session: Session) -> tuple[list[str], Record, int]:
        """Return the requirements that a design is not shown to meet, its simulation, and the failures that this took.

        Attempt k, from 1, may err with chance 0.05 / (k (k + 1)). These add up to 0.05 however many are made.
        """
        experiment, years = self._experiment(entry), self._years(_CONFIRMATION)
        tallies = experiment.runs(_CONFIRMATION.runs, years, (self.seed, _CONFIRMATION.number, attempt), session)
        seen = experiment.estimates(tallies, tail=0.05 / ((attempt + 1) * (attempt + 2)))
        misses = [
            need.name
            for need in self.required
            if not (found := seen[need.column]) or not need.met(found["low"] if need.sense == ">=" else found["high"])
        ]
        spent = round(_CONFIRMATION.runs * experiment.failures(years))
        return misses, dict(entry) | summary(experiment, entry["metrics"], tallies), spent


def _with_leeway(need: Requirement, leeway: float) -> Requirement:
    room = 1 - need.bound if need.column in SHARES and need.sense == ">=" else need.bound
    return replace(need, bound=need.bound + (leeway if need.sense == "<=" else -leeway) * room)


def _next_that_holds(trial: _Trial, optimum: Record, spent: int, effort: int, workers: Workers) -> Record:
    instance = trial.instance
    objective = Objective(instance, requirements(instance), Reduction(max_rows=MAX_DESIGNS), prune=True)
    incumbents = search(objective, search_space(instance), workers).incumbents
    rows, tried, attempts = objective.best(incumbents.rows), 0, 0

    def ended(**outcome: object) -> Record:
        return {"status": "not verified", "designs_tried": max(tried, 1), "failures_simulated": spent} | outcome

    with workers.session("Looking for a design that holds", effort) as session:
        batches = ((take(rows, slice(start, start + _BATCH)), start) for start in range(0, length(rows), _BATCH))
        for outcomes in session.map(trial.screen, batches):
            for passed, failures in outcomes:
                if spent >= effort:
                    return ended(reason=f"the bound of {effort:,} simulated failures was reached")
                tried, spent = tried + 1, spent + failures
                session.advance(failures)
                if passed and (entry := record(rows, tried - 1))["design"] != optimum["design"]:
                    attempts += 1
                    with replace(workers, progress=None).session("", 0) as inner:
                        misses, simulation, failures = trial.confirm(entry, attempts, inner)
                    spent += failures
                    if not misses:
                        return ended(status="verified", **simulation)
    return ended(
        reason=f"the bound of {MAX_DESIGNS:,} designs was reached"
        if incumbents.cutoff < math.inf
        else "no feasible design is left"
    )
