"""Explore the families with short runs, best first, and then race the leaders with ever longer ones."""

import heapq
import math
from collections.abc import Sequence
from itertools import count

import numpy as np
from scipy.special import stdtrit

from orbitspares.instances.derived import has_lives
from orbitspares.instances.vocabulary import Design, strategy_names
from orbitspares.precompute.columns import Array, Columns, stack, take
from orbitspares.precompute.requirements import least_miss
from orbitspares.precompute.simulation.simulator import Question, limit_column
from orbitspares.precompute.steady.racing.bounds import k_r_values, open_designs, open_reorder_points
from orbitspares.precompute.steady.racing.families import Family, RaceProblem, Start
from orbitspares.precompute.steady.racing.family_search import SECOND_CHANNEL, FamilyResult, RunSettings, search_family
from orbitspares.precompute.steady.racing.starts import start_at, starts
from orbitspares.precompute.steady.simulation.profile import BATCHES
from orbitspares.precompute.workers import Session, Workers

_FIRST_RUN = 30_000  # failures, where 2% of them may be missed
_GROWTH = 6  # of a run from one stage to the next
_WAVE = 16  # families that share one cut-off. It is fixed, so that the result is the same on any workers.
_EVERY_FAMILY = 1500  # a strategy with no more families than this has them all run
_NEAR = 1.02  # the neighbours of a family that costs this much more than the best are not run
_EXPLORING = 0.4  # of the effort
# A search stops early where little is left to gain. These ease in step with an effort above the usual.
_USUAL_EFFORT = 240e6
_PATIENCE = 12e6  # failures that exploring may take without a gain
_A_STAGE = 40e6  # failures
_SHORT, _LONG = 40e6, 80e6  # a race of fewer failures goes on; and one of more ends, though its last stage gained
_FEW_RUNS, _MANY_RUNS = 5, 18  # that a family takes in one stage
_A_GAIN = 2.5e-3  # of the cost
_A_PROMISE = 1e-3  # of the cost: what a family must be able to save, to be worth a further stage
_LENIENT, _STRICT, _SAFE = -1.5, 2.0, 5.0  # margins, in standard errors


class Race:
    """The latest result of every family that was run."""

    _session: Session

    def __init__(self, question: Question) -> None:
        self.problem = RaceProblem.of(question)
        self.instance, self.space = self.problem.instance, self.problem.space
        self.results: dict[Family, FamilyResult] = {}
        self.effort, self.failures, self.runs = 0.0, 0, 0

    def run(self, known: Sequence[Design], effort: float, workers: Workers) -> None:
        """Search the families, from the equations' favourites and some known designs."""
        first = [*map(start_at, known), *starts(self.problem, workers)] if effort > 0 else []
        rarity = min(max(0.02 / max(least_miss(self.problem.required), 1e-9), 1), 30)
        self.effort, length = effort, min(_FIRST_RUN * rarity, effort / 1000)
        with workers.session("Racing designs", effort) as self._session:
            self._explore(first, length)
            for stage in count(1):
                length, before = length * _GROWTH, self._least_that_holds()
                if not self._race(stage, length):
                    break
                has_settled = self._least_that_holds() > before * (1 - _A_GAIN / self._thoroughness)
                if before < math.inf and self.failures > (_SHORT if has_settled else _LONG) * self._thoroughness:
                    break
            if not self.runs:
                shown = RunSettings(0, length / _GROWTH, (0.0,), 2e-3, math.inf, effort / _WAVE, heeds_bounds=False)
                self._searched([(start, shown) for start in first if self.problem.has(start.family)][:_WAVE])
            self._session.advance(effort)

    @property
    def _thoroughness(self) -> float:
        return max(self.effort / _USUAL_EFFORT, 1.0)

    @property
    def _work_a_failure(self) -> int:
        """With lives, the simulator follows each satellite, and a failure takes about twice as long."""
        return 2 if has_lives(self.instance) else 1

    def _least_that_holds(self) -> float:
        return min((result.costs[1] for result in self.results.values() if result.settings.stage), default=math.inf)

    def _explore(self, first: list[Start], length: float) -> None:
        rest = [each for name in self.problem.space.grids for each in self.problem.families(name, _EVERY_FAMILY)]
        order, best, last_gain = count(), math.inf, 0
        queue = [(-math.inf, next(order), start) for start in first if self.problem.has(start.family)]
        queue += [(math.inf, next(order), Start(family, family.k_q, 0)) for family in rest]
        while queue and (left := _EXPLORING * self.effort - self.failures) > 0:
            wave: dict[Family, Start] = {}
            while queue and len(wave) < _WAVE:
                parent, _, start = heapq.heappop(queue)
                if start.family not in self.results and (parent <= _NEAR * best or parent == math.inf):
                    wave.setdefault(start.family, start)
            settings = RunSettings(0, length, (-0.5,), 2e-3, 1.03 * best, max(left, 0.1 * self.effort) / _WAVE)
            if best < math.inf and self.failures - last_gain > _PATIENCE * self._thoroughness:
                break
            for result in self._searched([(start, settings) for start in wave.values()]):
                if result.costs[0] < best * (1 - _A_GAIN / 5):
                    last_gain = self.failures
                best = min(best, result.costs[0])
                # Until some design holds, any neighbour is worth a look.
                if result.costs[0] < math.inf or (best == math.inf and result.runs):
                    for start in self.problem.neighbours(result.start):
                        heapq.heappush(queue, (min(result.costs[0], 1e300), next(order), start))

    def _race(self, stage: int, length: float) -> bool:
        """Run the families that may still win again, for longer. Return whether another stage could tell more."""
        ranked = sorted((h for h in self.results.values() if h.costs[0] < math.inf), key=lambda result: result.costs[0])
        if not ranked:
            return False
        holder = min(
            (result for result in ranked if result.settings.stage), key=lambda result: result.costs[1], default=None
        )
        to_beat = holder.costs[1] if holder else ranked[0].costs[0] * _NEAR
        worthwhile = _A_PROMISE / self._thoroughness if stage > 1 else 0.0
        rivals = [result for result in ranked if result.costs[0] < to_beat * (1 - worthwhile)]
        in_turn = {result.start.family: result.start for result in (*rivals[:1], *filter(None, [holder]), *rivals[1:])}
        return bool(rivals) and self._run_stage(list(in_turn.values()), stage, length, to_beat)

    def _run_stage(self, waiting: list[Start], stage: int, length: float, to_beat: float) -> bool:
        """Run the families in turn, as far as one stage's failures reach. Return whether any was run.

        What the first few take shows how many more will fit. Those leave most of the effort to later stages.
        """
        begun, left, done = self.failures, self.effort - self.failures, 0
        share = min(left, _A_STAGE * self._thoroughness / self._work_a_failure)
        entrants = max(int(share / (_MANY_RUNS * length)), min(int(left / (_FEW_RUNS * length)), 2))
        while entrants > 0 and (wave := waiting[done : done + entrants]):
            allowance = (self.effort - self.failures) / len(wave)
            usual = RunSettings(stage, length, (_LENIENT, _STRICT), 2e-4, to_beat * 1.01, allowance)
            leading = RunSettings(stage, length, (_LENIENT, _STRICT, _SAFE), 2e-4, math.inf, allowance)
            self._searched([(start, leading if at < 2 else usual) for at, start in enumerate(wave, done)])
            done, spent = done + len(wave), self.failures - begun
            entrants = int((min(share, left / 3) - spent) / max(spent / done, length))
        return done > 0

    def _searched(self, entries: list[tuple[Start, RunSettings]]) -> list[FamilyResult]:
        found = []
        for result in self._session.map(search_family, ((self.problem, *entry) for entry in entries)):
            self.failures, self.runs = self.failures + result.failures, self.runs + result.runs
            self._session.advance(result.failures)
            if result.runs or result.start.family not in self.results:
                self.results[result.start.family] = result
            found.append(result)
        return found

    def table(self, caution: float = 0.0) -> Columns:
        """Return the simulated designs, with a confidence limit for each requirement, cheapest first.

        Of the many designs of an early stage, some look good by luck, so their limits widen with their number.
        `caution` adds so many standard errors.
        """
        stages = np.bincount(
            [result.settings.stage for result in self.results.values()],
            [result.runs for result in self.results.values()],
        )
        parts = []
        for result in (result for result in self.results.values() if result.runs):
            is_final = result.settings.stage >= min(len(stages) - 1, 2)
            margin = caution + (
                _STRICT if is_final else stdtrit(BATCHES - 1, 1 - 0.025 / stages[result.settings.stage])
            )
            limits = {
                limit_column(need): need.worst(result.rows[need.column], margin * result.rows[f"{need.column}_error"])
                for need in self.problem.required
            }
            parts.append({name: column for name, column in result.rows.items() if not name.endswith("_error")} | limits)
        rows = stack(parts)
        return take(rows, np.argsort(rows["tessac_musd"], kind="stable")) if rows else rows

    def kinds(self, but: Design) -> dict[str, Columns]:
        """Return nothing: a strategy that falls behind is dropped early."""
        return {}

    def worth_picking(self, rows: Columns) -> Array:
        """Return which rows have one channel, or save enough with the second."""
        is_dual, cost = strategy_names(rows) == "dual", rows["tessac_musd"]
        return np.asarray(~is_dual | (cost * SECOND_CHANNEL < cost[~is_dual].min(initial=np.inf)))

    def coverage(self, cutoff: float) -> tuple[int, int]:
        """Return how many designs a bound rules out at this cost, and how many of the rest the runs did."""
        problem = self.problem
        by_runs = sum(
            (
                len(k_r_values(problem, family, cutoff))
                if result.is_complete
                else min(result.runs, len(k_r_values(problem, family, cutoff)))
            )
            * len(open_reorder_points(problem, family))
            for family, result in self.results.items()
            if result.runs
        )
        return problem.space.size - open_designs(problem, cutoff), by_runs
