"""Confirm a design on random numbers that played no part in choosing it."""

from dataclasses import dataclass, replace

from orbitspares.advice.adviser import on_simulated
from orbitspares.instances.offers import launchers_used
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import Design, Row, strategy_of
from orbitspares.planning.outcomes import Recommendation, Runs, Tried
from orbitspares.planning.results import Result
from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.simulation.experiment import Lives
from orbitspares.precompute.lifecycle.simulation.months import later_orders
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.simulating import experiment_of
from orbitspares.precompute.simulation.estimates import Summary, means
from orbitspares.precompute.simulation.experiment import USUAL_RUNS, Experiment
from orbitspares.precompute.simulation.simulator import Question
from orbitspares.precompute.workers import Workers

USUAL_FAILURES = 4_000_000
_PURPOSE = 4  # in the seed
_BAD_SPELLS = 40  # that a requirement should allow in the runs, so that one more makes little difference


@dataclass(frozen=True)
class Trial:
    """A design's runs, and the requirements that they do not show it to meet."""

    experiment: Experiment
    tallies: Array
    misses: list[str]

    @property
    def failures(self) -> int:
        """The failures simulated, with the warm-ups."""
        return round(self.experiment.runs_in(self.tallies) * self.experiment.failures(self.tallies.shape[1]))

    def summary(self) -> Summary:
        """Return the estimates, as `simulate` does."""
        return self.experiment.summary(self.tallies)

    def tried(self, promised: Row | None = None) -> Tried:
        """Return the design with its estimates. Its metrics are those that were promised, or else simulated means."""
        runs, design = Runs.of(self.summary()), self.experiment.design
        row = Row(strategy=strategy_of(design), design=design, metrics=means(runs.simulated))
        if runs.life:
            row["years"] = runs.life.by_year
        return Tried(promised or row, runs, self.misses)


def recommended(instance: Instance, outcome: Recommendation) -> Result:
    """Return an outcome as a result. `verify` gives this shape too, for a design that holds in place of the optimum."""
    result = Result(instance, "not verified", **outcome.as_fields(vocabulary_of(instance).cost))
    if not outcome.held:
        return result
    row = outcome.held.row
    launchers = launchers_used(instance, row["design"])
    result = replace(result, status="verified", warnings=on_simulated(instance, row), launchers=launchers)
    return with_later_orders(result, outcome.seed)


def with_later_orders(result: Result, seed: int) -> Result:
    """Add the later orders to a life cycle's timeline. Their few runs judge nothing, and count towards no effort."""
    if not (result.design and result.shell.is_life_cycle):
        return result
    return replace(result, later_orders=later_orders(Lives.of(result.shell, result.design), seed))


def overhead(instance: Instance, design: Design, rule: str) -> float:
    """Return the most failures that `confirm` simulates beyond those asked for: warm-ups, and a year's rounding."""
    return USUAL_RUNS * experiment_of(instance, design, rule).least_failures()


def enough_failures(question: Question, design: Design) -> float:
    """Return the failures that it takes to confirm a design which holds with some room."""
    experiment = experiment_of(question.instance, design, question.rule)
    spells = experiment.bad_spell(1)
    spans = [_BAD_SPELLS * spells[need.column] / need.allowance for need in question.required if need.is_service]
    return max(USUAL_FAILURES, max(spans, default=0) / experiment.years_for(1))


def confirm(
    question: Question,
    design: Design,
    attempt: int,
    failures: float,
    workers: Workers,
    stage: str,
    least_runs: int = USUAL_RUNS,
) -> Trial:
    """Simulate about so many failures. `stage` names them in the progress bar.

    Attempt k, from 1, may err with chance 0.05 / (k (k + 1)). These add up to 0.05 however many are made.
    """
    instance, names = question.instance, vocabulary_of(question.instance)
    experiment = experiment_of(instance, design, question.rule)
    runs, run_years = experiment.size_for(failures, least_runs)
    with workers.session(stage, runs) as session:
        tallies = experiment.runs(runs, run_years, (question.seed, _PURPOSE, attempt - 1), session)
    tail = 0.05 / (attempt * (attempt + 1))
    seen, least = experiment.estimates(tallies, tail), experiment.least_service(tallies, tail)

    def is_shown(need: Requirement) -> bool:
        if not names.uses(design, need.column):
            return bool(need.met(names.if_unused(need.column)))
        if need.is_service:
            return bool(need.met(least[need.column]))
        found = seen[need.column]
        return bool(found and need.met(found["low"] if need.sense == ">=" else found["high"]))

    misses = [need.name for need in question.required if not is_shown(need)]
    if experiment.instability(tallies):
        misses.append("stability")
    return Trial(experiment, tallies, misses)
