"""Explore each kind of plan from its best ones with short runs, and race those that may win with ever longer ones."""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Array, Columns, length
from orbitspares.precompute.lifecycle.racing.moves import neighbours
from orbitspares.precompute.lifecycle.racing.plans import Plan, all_plans
from orbitspares.precompute.lifecycle.racing.scores import BATCHES, Score, confidence_limits, scored
from orbitspares.precompute.lifecycle.racing.starts import starts
from orbitspares.precompute.lifecycle.simulation.experiment import work_of_a_life
from orbitspares.precompute.simulation.simulator import Question
from orbitspares.precompute.tables.rows import table_columns
from orbitspares.precompute.workers import Session, Workers

_SHARE = 0.27  # of the effort: a failure takes longer here than in the steady state, and more effort gains little
_GROWTH = 4  # of a plan's runs from one level to the next
_TOP = 4  # the highest level, but for one more while half the budget is left
_LONGEST = 0.05  # of the budget, for one plan at that level
# In each round: how soon a niche makes way for others, and up to which shares of the budget it explores and races.
_ROUNDS = ((1e-3, 0.48, 0.52), (1e-4, 0.72, 1.0))
_EVERY_PLAN = 500  # a space of no more plans has them all run
_WAVE = 8  # plans that are run before any is judged. It is fixed, so that the result is the same on any workers.
_LEADERS, _NOW_AND_THEN = 4, 8  # so many are explored at every turn; and at one turn in so many, each kind's best
_WORTHWHILE = 0.001  # the least saving, as a share of what the spares cost
_A_PART = 0.003  # what parking orbits, or a later launcher, must save to be worth having
_MARGINS = (4.0, 3.5, 3.0, 2.4, 2.0, 2.0)  # standard errors by level: of the many plans at a low one, some are lucky


class Race:
    """The latest score of every plan that was run."""

    _session: Session

    def __init__(self, question: Question) -> None:
        self._question, self.instance, self.space = question, question.instance, all_plans(question.instance)
        self.failures, self.runs = 0, 0
        self._scores: dict[Plan, Score] = {}
        self._untried: dict[Plan, list[Plan]] = {}
        self._budget = self._shortest = 0.0
        self._turn = 0

    def run(self, known: Sequence[Design], effort: float, workers: Workers) -> None:
        """Search from some known designs, the equations' favourites, and guesses at plans with parking."""
        self._budget = _SHARE * effort
        self._shortest = _LONGEST * self._budget / _GROWTH**_TOP
        if effort <= 0:
            return
        first = [*filter(None, (self.space.nearest(Plan.of(design)) for design in known))]
        first += (
            self.space.every_plan() if self.space.size <= _EVERY_PLAN else starts(self._question, self.space, workers)
        )
        with workers.session("Racing plans", self._budget) as self._session:
            self._run([(plan, 0) for plan in dict.fromkeys(first)], effort)
            for weariness, exploring, racing in _ROUNDS:
                while self._run(self._to_explore(weariness), exploring * self._budget):
                    pass
                while self._run(self._to_race(), racing * self._budget):
                    pass
            self._session.advance(self._budget)

    def _run(self, wave: list[tuple[Plan, int]], until: float) -> bool:
        """Run each plan at its level, as far as that keeps within so many failures. Return whether any was run."""
        tasks, spent = [], float(self.failures)
        for plan, level in dict(wave).items():
            failures = self._shortest * _GROWTH**level
            # A run is rounded to whole batches of lives.
            most = failures + BATCHES * work_of_a_life(self.instance, plan.design)
            if spent + most <= until:
                tasks.append((self._question, plan, level, failures))
                spent += most
        for score in self._session.map(scored, tasks):
            self._scores[score.plan] = score
            self.failures, self.runs = self.failures + score.failures, self.runs + 1
            self._session.advance(score.failures)
        return bool(tasks)

    def _to_explore(self, weariness: float) -> list[tuple[Plan, int]]:
        """Return untried neighbours of the best niches' leaders. A leader must first stay one in a longer run.

        weariness: the handicap of a niche for each plan of it that was run, as a share of what the spares cost.
        """
        if not self._scores:
            return []
        holding = [score.cost for score in self._scores.values() if score.worst() <= 1]
        scale = max(min(holding, default=max(score.cost for score in self._scores.values())), 1e-9)
        runs = Counter(plan.niche for plan in self._scores)
        open_scores = [
            each for each in self._scores.values() if self._untried.get(each.plan) != [] and not each.is_idle
        ]
        wave, self._turn = [], self._turn + 1
        for is_strict in (True, False):
            merits = [
                _merit(each, scale, is_strict=is_strict) + scale * weariness * runs[each.plan.niche]
                for each in open_scores
            ]
            ranked = [open_scores[at] for at in np.argsort(merits, kind="stable")]
            leaders = _first_of_each(ranked, lambda plan: plan.niche)[:_LEADERS]
            if self._turn % _NOW_AND_THEN == 0:
                leaders += _first_of_each(ranked, lambda plan: plan.kind)
            wave += [entry for leader in leaders for entry in self._around(leader, _WAVE // 2)]
        return wave or (self._to_explore(weariness) if open_scores else [])

    def _around(self, leader: Score, count: int) -> list[tuple[Plan, int]]:
        if leader.level == 0:
            return [(leader.plan, 1)]
        if leader.plan not in self._untried:
            near = neighbours(self.instance, self.space, leader.plan)
            if leader.worst(1) < 1:  # it needs no more of anything
                near = [plan for plan in near if not plan.only_adds_to(leader.plan)]
            elif leader.worst(-1) > 1 and not self.instance.ceilings:
                near = [plan for plan in near if not leader.plan.only_adds_to(plan)]
            self._untried[leader.plan] = near
            random.Random(f"{self._question.seed} {len(self._untried)}").shuffle(self._untried[leader.plan])
        untried = [plan for plan in self._untried[leader.plan] if plan not in self._scores]
        self._untried[leader.plan] = untried[count:]
        return [(plan, 0) for plan in untried[:count]]

    def _to_race(self) -> list[tuple[Plan, int]]:
        """Return the plans whose next level promises the most saving for its work, and each kind's best."""
        scores = list(self._scores.values())
        holder = min(filter(_holds, scores), key=_charged, default=None)
        to_beat = _charged(holder) * (1 - _WORTHWHILE) if holder else 2 * max(map(_charged, scores), default=0)
        wave = [(best.plan, best.level + 1) for best in self._best_of_each_kind() if best.level < 2]
        if holder:
            wave += self._around(holder, 2 * _WAVE)
            wave += [(holder.plan, holder.level + 1)] if holder.level < _TOP - 1 else []

        def promise(score: Score) -> float:
            return float((to_beat - _charged(score) + score.cost_error) * score.chance / _GROWTH ** (score.level / 2))

        top = _TOP + (self.failures < self._budget / 2)
        rivals = [score for score in scores if score.level < top and _charged(score) - score.cost_error < to_beat]
        rivals = sorted((score for score in rivals if score.chance > 0.01 and score is not holder), key=promise)
        return wave + [(score.plan, score.level + 1) for score in reversed(rivals[-_WAVE:])]

    def _best_of_each_kind(self) -> Iterator[Score]:
        """Yield each kind's cheapest plan that is likely to hold."""
        holding = [score for score in self._scores.values() if score.worst(_MARGINS[score.level] / 2) <= 1]
        for kind in self.space.kinds:
            if own := [score for score in holding if score.plan.kind == kind]:
                yield min(own, key=lambda score: score.cost)

    def table(self, caution: float = 0.0) -> Columns:
        """Return the simulated plans, cheapest first, with a confidence limit for each requirement and year."""
        return self._rows(sorted(self._scores.values(), key=lambda score: score.cost), caution)

    def kinds(self, but: Design) -> dict[str, Columns]:
        """Return the best row of each other kind than a design's, by its name."""
        others = (best for best in self._best_of_each_kind() if best.plan.kind != Plan.of(but).kind)
        return {best.plan.kind.name.lower().replace("_", " "): self._rows([best]) for best in others}

    def _rows(self, scores: list[Score], caution: float = 0.0) -> Columns:
        if not scores:
            return {}
        means = zip(table_columns(self.instance), np.array([score.means for score in scores]).T, strict=True)
        rows = {name: values.astype(int) if LIFECYCLE.is_whole(name) else values for name, values in means}
        rows["lifecycle_musd_error"] = np.array([score.cost_error for score in scores])
        rows["simulated_failures"] = np.array([score.failures for score in scores])
        margins = np.array([_MARGINS[score.level] + caution for score in scores])
        return rows | confidence_limits(self._question, scores, margins)

    def worth_picking(self, rows: Columns) -> Array:
        """Return which rows are clearly cheaper than every row with fewer parts."""
        plans = [Plan.of({name: rows[name][at] for name in LIFECYCLE.variables}) for at in range(length(rows))]
        parts, cost, error = np.array([plan.parts for plan in plans]), rows["spares_musd"], rows["lifecycle_musd_error"]
        worth = np.ones(len(plans), dtype=bool)
        for fewer in np.unique(parts):
            best = np.flatnonzero(parts == fewer)[cost[parts == fewer].argmin()]
            noise = np.maximum(2 * np.hypot(error, error[best]), _A_PART * (parts - fewer) * cost[best])
            worth &= (parts <= fewer) | (cost < cost[best] - noise)
        return worth

    def coverage(self, cutoff: float) -> tuple[int, int]:
        """No bound rules a plan out here. Those that were run are the rest."""
        return 0, len(self._scores)


def _first_of_each(scores: list[Score], group: Callable[[Plan], object]) -> list[Score]:
    first: dict[object, Score] = {}
    for score in scores:
        first.setdefault(group(score.plan), score)
    return list(first.values())


def _charged(score: Score) -> float:
    """Return a plan's cost, with a charge for each part that makes it less simple."""
    return score.cost * (1 + _A_PART * score.plan.parts)


def _holds(score: Score) -> bool:
    return score.worst(_MARGINS[score.level]) <= 1


def _merit(score: Score, scale: float, *, is_strict: bool) -> float:
    """Return a plan's cost, with a charge for its misses.

    Strictly, any miss is dear. Leniently, a plan may trade service for cost at about the usual rate, so that the search
    can pass through plans that only just miss, or that hold with room to spare.
    """
    excess = math.log(max(score.worst() if score.worst() > 1 else score.of_service, 0.4))
    if is_strict:
        return _charged(score) + scale * 0.6 * max(excess, 0)
    return _charged(score) + scale * (0.08 * excess + 0.5 * max(excess - 0.7, 0))
