"""What a batch of lives says of one plan. A worker computes this."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.racing.plans import Plan
from orbitspares.precompute.lifecycle.simulation.experiment import Lives
from orbitspares.precompute.requirements import for_each_year
from orbitspares.precompute.simulation.simulator import Question, limit_column
from orbitspares.precompute.tables.rows import table_columns

BATCHES = 12
_SELDOM = 0.05  # launches in a life
_PURPOSE = 7  # in the seed


@dataclass(frozen=True)
class Score:
    """A plan's simulated metrics. Every plan of one level meets the same day-one failures."""

    plan: Plan
    level: int
    failures: int
    cost: float  # beyond the bare shell
    cost_error: float
    used: Array  # for each requirement and year: how many times its allowance the plan takes
    used_error: Array
    of_service: float  # the most of those on service
    is_idle: bool  # whether it has a launcher that it hardly ever uses, and so is a simpler plan in disguise
    means: Array  # of the table's columns
    _worst: dict[float, float] = field(default_factory=dict)  # a race asks for it at every turn

    def worst(self, margin: float = 0.0) -> float:
        """Return the most of an allowance that it takes, with so many standard errors more."""
        if margin not in self._worst:
            self._worst[margin] = float((self.used + margin * self.used_error).max(initial=0))
        return self._worst[margin]

    @cached_property
    def chance(self) -> float:
        """About how likely it is to hold."""
        room = float(((1 - self.used) / np.maximum(self.used_error, 1e-12)).min(initial=9))
        return (1 + math.erf(room / math.sqrt(2))) / 2


def scored(question: Question, plan: Plan, level: int, failures: float) -> Score:
    """Simulate about so many failures."""
    instance = question.instance
    lives = Lives.of(instance, plan.design)
    a_life = lives.least_failures()
    each = max(round(failures / a_life / BATCHES), 1)
    tallies = lives.some_lives(np.full(BATCHES, each), (question.seed, _PURPOSE, level))
    found: Columns = lives.metrics(np.concatenate([tallies.sum(axis=0, keepdims=True), tallies]))
    spells = lives.bad_spell(BATCHES * each * instance.years)
    needs = for_each_year(question.required, instance.years)
    judged = ["spares_musd", *(need.column for need in needs)]
    noise = np.std([found[column][1:] for column in judged], axis=1, ddof=1) / math.sqrt(BATCHES)
    # A few lives may have seen none of the rare bad years, so one more of those is allowed for.
    errors = np.hypot(noise, [spells.get(column, 0) for column in judged])
    taken = [1 - found[need.column][0] if need.is_service else found[need.column][0] for need in needs]
    allowed = np.array([need.allowance for need in needs])
    known = plan.design | {name: values[0] for name, values in found.items()}
    used = np.array(taken) / allowed
    flights = [known[name] for name, load in (("primary_launches", plan.k_q), ("auxiliary_launches", plan.q2)) if load]
    return Score(
        plan=plan,
        level=level,
        failures=round(BATCHES * each * a_life),
        cost=float(found["spares_musd"][0]),
        cost_error=float(errors[0]),
        used=used,
        of_service=float(used[[need.is_service for need in needs]].max(initial=0)),
        is_idle=min(flights, default=1) < _SELDOM,
        used_error=errors[1:] / allowed,
        means=np.array([known[name] for name in table_columns(instance)]),
    )


def confidence_limits(question: Question, scores: Sequence[Score], margins: Array) -> Columns:
    """Return the limit on which each requirement is judged: in each year, and in the worst."""
    years, found = question.instance.years, {}
    used = np.array([score.used + margin * score.used_error for score, margin in zip(scores, margins, strict=True)])
    for need, shares in zip(for_each_year(question.required, years), used.T, strict=True):
        found[limit_column(need)] = 1 - shares * need.allowance if need.is_service else shares * need.allowance
    for need in question.required:
        found[limit_column(need)] = np.min([found[limit_column(each)] for each in for_each_year([need], years)], axis=0)
    return found
