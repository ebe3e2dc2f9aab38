"""What simulated lives say of some plans. A worker flies a batch of plans in one call."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.fleet import StartingFleet
from orbitspares.precompute.lifecycle.racing.plans import Plan
from orbitspares.precompute.lifecycle.racing.preference import Priced
from orbitspares.precompute.lifecycle.simulation.experiment import Lives
from orbitspares.precompute.lifecycle.simulation.flights import Flights
from orbitspares.precompute.requirements import for_each_year
from orbitspares.precompute.simulation.simulator import Question, limit_column
from orbitspares.precompute.tables.rows import table_columns

ROWS = 16  # of lives, whose spread gives the standard errors
_SELDOM = 0.02  # launches in a life
_TO_MEND = 0.03  # about the least share of the spares' cost that it takes to cut the misses by a factor of e
_PURPOSE = 7  # in the seed


@dataclass(frozen=True)
class Score(Priced):
    """A plan's simulated metrics."""

    level: int
    tallies: Array  # of all its lives so far
    used: Array  # for each requirement and year: how many times its allowance the plan takes
    used_error: Array
    is_idle: bool  # whether it has a launcher that it hardly ever uses, and so is a simpler plan in disguise
    means: Array  # of the table's columns

    def worst(self, margin: float = 0.0) -> float:
        """Return the most of an allowance that it takes, with so many standard errors more."""
        return float((self.used + margin * self.used_error).max(initial=0))

    @property
    def if_mended(self) -> float:
        """About what it would be charged if it were changed to hold."""
        return self.charged * (1 + _TO_MEND * math.log(max(self.worst(), 1)))

    @cached_property
    def chance(self) -> float:
        """About how likely it is to hold."""
        room = float(((1 - self.used) / np.maximum(self.used_error, 1e-12)).min(initial=9))
        return (1 + math.erf(room / math.sqrt(2))) / 2


def scored(question: Question, earlier: dict[Plan, Array | None], level: int, lives_a_row: int) -> list[Score]:
    """Fly some plans through the same further lives, and add those to their earlier tallies."""
    instance = question.instance
    flights = Flights.of(instance, StartingFleet.of(instance), [plan.design for plan in earlier])
    flown = flights.tallies(np.full(ROWS, lives_a_row), (question.seed, _PURPOSE, level), np.ones(ROWS * lives_a_row))
    return [
        _score(question, plan, level, new if old is None else old + new)
        for (plan, old), new in zip(earlier.items(), flown, strict=True)
    ]


def _score(question: Question, plan: Plan, level: int, tallies: Array) -> Score:
    instance, lives = question.instance, Lives.of(question.instance, plan.design)
    found = lives.metrics(np.concatenate([tallies.sum(axis=0, keepdims=True), tallies]))
    run_years, needs = (
        lives.runs_in(tallies) * instance.years,
        for_each_year(question.required, instance.required_years),
    )
    judged, spells = ["spares_musd", *(need.column for need in needs)], lives.bad_spell(run_years)
    noise = np.std([found[column][1:] for column in judged], axis=1, ddof=1) / math.sqrt(ROWS)
    # A few lives may have seen none of the rare bad years, so one more of those is allowed for.
    errors = np.hypot(noise, [spells.get(column, 0) for column in judged])
    known = plan.design | {name: values[0] for name, values in found.items()}
    taken = np.array([1 - known[need.column] if need.is_service else known[need.column] for need in needs])
    allowed = np.array([need.allowance for need in needs])
    flights = [known[name] for name, load in (("primary_launches", plan.k_q), ("auxiliary_launches", plan.q2)) if load]
    return Score(
        plan=plan,
        level=level,
        tallies=tallies,
        failures=round(lives.failures(run_years)),
        cost=float(known["spares_musd"]),
        cost_error=float(errors[0]),
        used=taken / allowed,
        used_error=errors[1:] / allowed,
        is_idle=min(flights, default=1) < _SELDOM,
        means=np.array([known[name] for name in table_columns(instance)]),
    )


def confidence_limits(question: Question, scores: Sequence[Score], margins: Array) -> Columns:
    """Return the limit on which each requirement is judged: in each year, and in the worst."""
    years, found = question.instance.required_years, {}
    used = np.array([score.used + margin * score.used_error for score, margin in zip(scores, margins, strict=True)])
    for need, shares in zip(for_each_year(question.required, years), used.T, strict=True):
        found[limit_column(need)] = 1 - shares * need.allowance if need.is_service else shares * need.allowance
    for need in question.required:
        found[limit_column(need)] = np.min([found[limit_column(each)] for each in for_each_year([need], years)], axis=0)
    return found
