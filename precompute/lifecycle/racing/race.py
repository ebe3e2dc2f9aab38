"""Simulate the equations' shortlist and the neighbours of its best plans. Those that may win get ever longer runs."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.parking.scope import are_pools_too_large
from orbitspares.precompute.lifecycle.racing.guide import best_near, in_one_family, is_guided
from orbitspares.precompute.lifecycle.racing.moves import guesses, neighbours
from orbitspares.precompute.lifecycle.racing.plans import Plan, all_plans
from orbitspares.precompute.lifecycle.racing.preference import EQUAL, Priced, preferred
from orbitspares.precompute.lifecycle.racing.scores import ROWS, Score, confidence_limits, scored
from orbitspares.precompute.lifecycle.racing.shortlist import shortlist
from orbitspares.precompute.lifecycle.simulation.experiment import work_of_a_life
from orbitspares.precompute.simulation.simulator import Question
from orbitspares.precompute.tables.rows import table_columns
from orbitspares.precompute.workers import Session, Workers

_SHARE = 0.11  # of the effort: a failure takes longer here than in the steady state, and more gains little
# For each level: a plan's share of the budget, and the standard errors that it must hold by. Of the many plans at a
# low level, some are lucky.
_RUNS = (0.0012, 0.006, 0.025, 0.1, 0.5)
_MARGINS = (4.0, 3.2, 2.5, 2.0, 1.5)
_SPARE_MARGIN = 1.5  # more of those, for the plan to fall back on if the confirmation fails a cheaper one
_TOP_LEVEL = 3  # the one above it is for close calls alone
_CLOSE_CALLS = 3  # the budgets that the race may take with those
_BAD_LUCK = (3.5, 3.2, 2.2, 0.3)  # for each level: the standard errors by which a close call may have missed
_WORTH_A_CALL = 0.0025  # of the spares' cost: the least saving that is worth one
_TRUSTED_LEVEL = 2  # a run long enough to call a plan likely to hold, or to show it as the best of its kind
_LEAST_CHANCE = 0.02  # a plan that is less likely to hold gets no longer run
_AMPLE_MARGIN = 3  # a plan that holds by so many standard errors needs no neighbour that only adds to it
_GUIDED, _WITHIN_REACH = 4, 0.04  # the families that get the guide at first, and how much dearer they may be
_EVERY_PLAN = 500  # a space of no more plans has them all run
_WAVE, _BATCH = 6, 3  # plans that are run before any is judged, and in one call. No result depends on the workers.


class Race:
    """The latest score of every plan that was run."""

    _session: Session

    def __init__(self, question: Question) -> None:
        self._question, self.instance, self.space = question, question.instance, all_plans(question.instance)
        self.failures, self.runs, self._budget = 0, 0, 0.0
        self._scores: dict[Plan, Score] = {}
        self._explored: set[Plan] = set()
        self._explored_families: set[Plan] = set()

    def run(self, known: Sequence[Design], effort: float, workers: Workers) -> None:
        """Race within a share of so many failures, and start from some known designs too."""
        if effort <= 0:
            return
        self._budget, space = _SHARE * effort, self.space
        listed = [*map(Plan.of, known)]
        with workers.session("Racing plans", self._budget) as self._session:
            optimum = space.nearest(listed[0]) if listed else None
            self._run([(optimum, _TRUSTED_LEVEL)] if optimum else [], self._budget)
            listed += shortlist(self._question, listed, self._scores.get(optimum) if optimum else None, effort, workers)
            listed = [*filter(None, map(space.nearest, listed))]
            if space.size <= _EVERY_PLAN:
                listed += space.every_plan()
            elif not listed or are_pools_too_large(self.instance):
                listed += guesses(self.instance, space)
            self._run([(plan, 0) for plan in listed if plan not in self._scores], effort)
            self._run(self._other_kinds(), self._budget)
            self._guide_the_best_families()
            while self._run(self._next_wave(), self._budget) or self._run(
                self._close_calls(), _CLOSE_CALLS * self._budget
            ):
                pass
            self._session.advance(self._budget)

    def _run(self, wave: Iterable[tuple[Plan, int]], until: float) -> bool:
        """Bring each plan to its level, as far as that keeps within so many failures. Return whether any was run."""
        by_level: list[list[Plan]] = [[] for _ in _RUNS]
        for plan, level in dict(wave).items():
            work = round(ROWS * self._lives_a_row(level) * work_of_a_life(self.instance, plan.design))
            if self.failures + work <= until:
                by_level[level].append(plan)
                self.failures, self.runs = self.failures + work, self.runs + 1
                self._session.advance(work)
        tasks = []
        for level in reversed(range(len(_RUNS))):  # the longest runs start first
            plans, size = by_level[level], 1 if level >= _TOP_LEVEL else _BATCH
            for at in range(0, len(plans), size):
                earlier = {plan: self._tallies(plan) for plan in plans[at : at + size]}
                tasks.append((self._question, earlier, level, self._lives_a_row(level)))
        self._scores |= {score.plan: score for score in itertools.chain(*self._session.map(scored, tasks))}
        return bool(tasks)

    def _tallies(self, plan: Plan) -> Array | None:
        return self._scores[plan].tallies if plan in self._scores else None

    def _lives_a_row(self, level: int) -> int:
        share = _RUNS[level] - (_RUNS[level - 1] if level else 0)
        work = work_of_a_life(self.instance, Plan(plane_spares=1).design)  # so that all plans get the same lives
        return max(round(share * self._budget / ROWS / work), 1)

    def _guide_the_best_families(self) -> None:
        """Give the cheapest few families of direct launches a longer run, and then run what the guide makes of it."""
        firsts: list[Plan] = []
        for score in sorted(self._scores.values(), key=lambda score: score.if_mended):
            if is_guided(self._question, score.plan) and not any(in_one_family(score.plan, each) for each in firsts):
                firsts.append(score.plan)
        least = min((score.if_mended for score in self._scores.values()), default=0)
        firsts = [plan for plan in firsts if self._scores[plan].if_mended < least * (1 + _WITHIN_REACH)][:_GUIDED]
        self._run(
            [(plan, _TRUSTED_LEVEL) for plan in firsts if self._scores[plan].level < _TRUSTED_LEVEL], self._budget
        )
        self._run([run for plan in firsts for run in self._guided(self._scores[plan])], self._budget)

    def _guided(self, centre: Score) -> list[tuple[Plan, int]]:
        """Return the guide's plans that are new to it. They are no guesses, and so skip the shortest runs."""
        plans = best_near(self._question, self.space, centre)
        return [
            (each, _TRUSTED_LEVEL)
            for each in plans
            if each not in self._scores or self._scores[each].level < _TRUSTED_LEVEL
        ]

    def _next_wave(self) -> list[tuple[Plan, int]]:
        """Return the untried neighbours of the best plans, and the plans whose next level promises the most."""
        scores = list(self._scores.values())
        leader = preferred([score for score in scores if score.worst(_MARGINS[score.level] + _SPARE_MARGIN) <= 1])
        rivals = [score for score in scores if score.level < _TOP_LEVEL and score.chance > _LEAST_CHANCE]
        rivals = [score for score in rivals if not leader or (score.may_beat(leader) and not score.is_idle)]
        to_beat = leader.charged if leader else max((score.charged for score in scores), default=0)
        # What a rival would save, by its chance, for the work of its next level. One of equal cost counts a little.
        rivals.sort(key=lambda each: -(to_beat * (1 + 5 * EQUAL) - each.charged) * each.chance / 2**each.level)
        promoted = [*rivals[:_WAVE], *([leader] if leader and leader.level < _TRUSTED_LEVEL else [])]
        wave = [(score.plan, score.level + 1) for score in promoted]

        likely = preferred([score for score in scores if score.level >= _TRUSTED_LEVEL and score.chance > 0.5])
        near_miss = self._near_miss(likely or leader)
        wave += self._around(likely) + self._around(near_miss, only_more=bool(likely or leader))
        return wave or self._around(leader) or self._other_kinds()

    def _close_calls(self) -> list[tuple[Plan, int]]:
        """Return the next level of the two plans that promise the most against the best one that surely holds.

        So a narrow winner is run at length, and has a plan close behind it should it fail the confirmation.
        """
        scores = [score for score in self._scores.values() if not score.is_idle]
        sure = [each for each in scores if each.worst(_AMPLE_MARGIN * (1 if each.level > _TOP_LEVEL else 2)) <= 1]
        if not sure:
            return []
        to_beat = min(score.charged for score in sure)
        rivals = [each for each in scores if each.charged < to_beat * (1 - _WORTH_A_CALL)]
        rivals = [each for each in rivals if each.level <= _TOP_LEVEL and each.worst(-_BAD_LUCK[each.level]) <= 1]
        rivals.sort(key=lambda each: -(to_beat - each.charged) * each.chance / 2**each.level)
        return [(each.plan, each.level + 1) for each in rivals[:2]]

    def _near_miss(self, best: Score | None) -> Score | None:
        """Return the plan that would cost least if it were mended, of those that miss and are unexplored."""
        missing = [each for each in self._scores.values() if each.worst() > 1 and each.plan not in self._explored]
        if not best:  # any plan that holds will do
            return min(missing, key=Score.worst, default=None)
        worth = [each for each in missing if each.level and each.if_mended < best.charged * (1 - 3 * EQUAL)]
        return min(worth, key=lambda each: each.if_mended, default=None)

    def _around(self, centre: Score | None, *, only_more: bool = False) -> list[tuple[Plan, int]]:
        """Return a plan's untried neighbours. Those in other families are tried once for each family."""
        if not centre or centre.plan in self._explored:
            return []
        plan, near = centre.plan, neighbours(self.instance, self.space, centre.plan)
        self._explored.add(plan)
        guided = []
        if is_guided(self._question, plan) and centre.level >= _TRUSTED_LEVEL:
            guided, near = self._guided(centre), [each for each in near if not in_one_family(each, plan)]
        if only_more:
            near = [each for each in near if each.only_adds_to(plan)]
        elif plan.family in self._explored_families:
            near = [each for each in near if each.family == plan.family]
        else:
            self._explored_families.add(plan.family)
        has_enough = centre.worst(_AMPLE_MARGIN) < 1
        untried = [each for each in near if each not in self._scores and not (has_enough and each.only_adds_to(plan))]
        return [*guided, *((each, 0) for each in untried)]

    def _other_kinds(self) -> list[tuple[Plan, int]]:
        """Give a longer run to each kind's cheapest plan that may hold, so that it can stand beside the winner."""
        possible = [score for score in self._scores.values() if score.chance > 0.1 and not score.is_idle]
        best = {score.plan.kind: score for score in sorted(possible, key=lambda score: -score.cost)}
        unsure = [score for score in best.values() if score.level < _TRUSTED_LEVEL and score.chance < 0.99]
        return [(score.plan, score.level + 1) for score in unsure]

    def _best_of_each_kind(self) -> Iterator[Score]:
        """Yield each kind's cheapest plan that is likely to hold."""
        holding = [score for score in self._scores.values() if score.worst() <= 1 and not score.is_idle]
        for kind in self.space.kinds:
            if own := [score for score in holding if score.plan.kind == kind]:
                yield min(own, key=lambda score: (score.chance < 0.7, score.cost))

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
        """Return which rows cost no less than the one that an operator would prefer."""
        # The rows may be of several pairs of launchers, whose bare shells differ in cost.
        costs = rows[LIFECYCLE.cost] - (rows[LIFECYCLE.cost] - rows["spares_musd"]).min()
        plans = Plan.all_in(rows)
        best = preferred(list(map(Priced, plans, costs, rows["lifecycle_musd_error"], rows["simulated_failures"])))
        return np.asarray(costs >= (best.cost if best else 0))

    def coverage(self, cutoff: float) -> tuple[int, int]:
        """Return how many plans a bound ruled out, which is none here, and how many were run."""
        return 0, len(self._scores)
