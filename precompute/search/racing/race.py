"""Explore the families with short runs, best first, and then race the leaders with ever longer ones."""

import heapq
import math
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from scipy.special import stdtrit

from orbitspares.precompute.columns import Columns, stack, take
from orbitspares.precompute.requirements import Requirement, least_miss
from orbitspares.precompute.search.racing.families import Contest, Family, Start
from orbitspares.precompute.search.racing.floors import k_r_values, open_designs, open_reorder_points
from orbitspares.precompute.search.racing.heats import Heat, Terms, run_heat
from orbitspares.precompute.simulation.profile import BATCHES
from orbitspares.precompute.workers import Session

_FIRST_RUN = 30_000  # failures, where 2% of them may be missed
_GROWTH = 6  # of a run from one stage to the next
_WAVE = 16  # heats that share one cut-off. It is fixed, so that the result is the same on any workers.
_EVERY_FAMILY = 1500  # a strategy with no more families than this has them all run
_NEAR = 1.02  # the neighbours of a family that costs this much more than the best are not run
_EXPLORING = 0.4  # of the effort
_LENIENT, _STRICT, _SAFE = -1.5, 2.0, 5.0  # margins, in standard errors


@dataclass
class Race:
    """The latest heat of every family that was run."""

    contest: Contest
    session: Session
    effort: float
    heats: dict[Family, Heat] = field(default_factory=dict)
    failures: int = 0
    runs: int = 0

    def run(self, starts: list[Start]) -> None:
        """Fill in the heats, within the effort."""
        rarity = min(max(0.02 / max(least_miss(self.contest.required), 1e-9), 1), 30)
        length = min(_FIRST_RUN * rarity, self.effort / 1000)
        self._explore(starts, length)
        for stage in count(1):
            length *= _GROWTH
            if not self._race(stage, length):
                break

    def _explore(self, starts: list[Start], length: float) -> None:
        rest = [each for name in self.contest.space.grids for each in self.contest.families(name, _EVERY_FAMILY)]
        order, best = count(), math.inf
        queue = [(-math.inf, next(order), start) for start in starts if self.contest.has(start.family)]
        queue += [(math.inf, next(order), Start(family, family.k_q, 0)) for family in rest]
        while queue and (left := _EXPLORING * self.effort - self.failures) > 0:
            wave: dict[Family, Start] = {}
            while queue and len(wave) < _WAVE:
                parent, _, start = heapq.heappop(queue)
                if start.family not in self.heats and (parent <= _NEAR * best or parent == math.inf):
                    wave.setdefault(start.family, start)
            terms = Terms(0, length, (-0.5,), 2e-3, 1.03 * best, max(left, 0.1 * self.effort) / _WAVE)
            for heat in self._heats([(start, terms) for start in wave.values()]):
                best = min(best, heat.costs[0])
                # Until some design holds, any neighbour is worth a look.
                if heat.costs[0] < math.inf or (best == math.inf and heat.runs):
                    for start in self.contest.neighbours(heat.start):
                        heapq.heappush(queue, (min(heat.costs[0], 1e300), next(order), start))

    def _race(self, stage: int, length: float) -> bool:
        """Run the families that may still win again, for longer. Return whether another stage could tell more."""
        ranked = sorted((h for h in self.heats.values() if h.costs[0] < math.inf), key=lambda heat: heat.costs[0])
        if not ranked:
            return False
        holder = min((heat for heat in ranked if heat.terms.stage), key=lambda heat: heat.costs[1], default=None)
        to_beat = holder.costs[1] if holder else ranked[0].costs[0] * _NEAR
        # The longer the runs, the larger the saving that is worth them.
        rivals = [heat for heat in ranked if heat.costs[0] < to_beat * (1 - _worthwhile(stage))]
        left = self.effort - self.failures
        entrants = min(len(rivals) + 1, max(int(left / (18 * length)), min(int(left / (5 * length)), 2)))
        if not (rivals and entrants):
            return False
        runners = list({h.start.family: h for h in [*rivals[:1], *filter(None, [holder]), *rivals[1:]]}.values())[
            :entrants
        ]
        terms = Terms(stage, length, (_LENIENT, _STRICT), 2e-4, to_beat * 1.01, left / len(runners))
        leading = Terms(stage, length, (_LENIENT, _STRICT, _SAFE), 2e-4, math.inf, terms.allowance)
        self._heats([(heat.start, leading if at < 2 else terms) for at, heat in enumerate(runners)])
        return True

    def _heats(self, entries: list[tuple[Start, Terms]]) -> list[Heat]:
        found = []
        for heat in self.session.map(run_heat, ((self.contest, *entry) for entry in entries)):
            self.failures, self.runs = self.failures + heat.failures, self.runs + heat.runs
            self.session.advance(heat.failures)
            if heat.runs or heat.start.family not in self.heats:
                self.heats[heat.start.family] = heat
            found.append(heat)
        return found

    def table(self, caution: float = 0.0) -> Columns:
        """Return the simulated designs, with a confidence limit for each requirement, cheapest first.

        Of the many designs of an early stage, some look good by luck, so their limits widen with their number.
        `caution` adds so many standard errors.
        """
        stages = np.bincount(
            [heat.terms.stage for heat in self.heats.values()], [heat.runs for heat in self.heats.values()]
        )
        parts = []
        for heat in (heat for heat in self.heats.values() if heat.runs):
            is_final = heat.terms.stage >= min(len(stages) - 1, 2)
            margin = caution + (_STRICT if is_final else stdtrit(BATCHES - 1, 1 - 0.025 / stages[heat.terms.stage]))
            limits = {
                limit_column(need): need.worst(heat.rows[need.column], margin * heat.rows[f"{need.column}_error"])
                for need in self.contest.required
            }
            parts.append({name: column for name, column in heat.rows.items() if not name.endswith("_error")} | limits)
        rows = stack(parts)
        return take(rows, np.argsort(rows["tessac_musd"], kind="stable")) if rows else rows

    def coverage(self, cutoff: float) -> tuple[int, int]:
        """Return how many designs a bound rules out at this cost, and how many of the rest the runs did."""
        contest = self.contest
        by_runs = sum(
            (
                len(k_r_values(contest, family, cutoff))
                if heat.is_complete
                else min(heat.runs, len(k_r_values(contest, family, cutoff)))
            )
            * len(open_reorder_points(contest, family))
            for family, heat in self.heats.items()
            if heat.runs
        )
        return contest.space.size - open_designs(contest, cutoff), by_runs


def limit_column(need: Requirement) -> str:
    """Return the name of the confidence limit on which a requirement is judged."""
    return f"{need.column}_{'low' if need.sense == '>=' else 'high'}"


def _worthwhile(stage: int) -> float:
    return (0, 0, 2e-4, 5e-4, 1e-3, 2e-3)[min(stage, 5)]
