"""Search one family along k_R for its cheapest member that holds.

Service rises with k_R and with the reorder point. So between two values of k_R that were run, no member does with a
lower reorder point than the higher one needs, nor saves more than the holding of the spares between them. A stretch is
split only while that leaves room for a gain.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from orbitspares.instances.derived import has_lives
from orbitspares.precompute.columns import Array, Columns, stack, take
from orbitspares.precompute.orbits import keeping_kg
from orbitspares.precompute.steady.racing.bounds import k_r_values, open_reorder_points
from orbitspares.precompute.steady.racing.families import RaceProblem, Start
from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment
from orbitspares.precompute.steady.simulation.profile import Profile, from_the_nearest, length_of_run, profile

# Limits that a higher k_R helps to meet, as it does every requirement on service.
_EASED = ("p2", "spares_in_transit", "auxiliary_launches_per_year", "auxiliary_per_primary")
# A dual design must save this much. Many are an indirect one with a launcher that is never used, and would win by luck.
SECOND_CHANNEL = 1.001
_MAX_RUNS = 30
_NEARLY = 2  # a reorder point that seems to have up to so many times the misses allowed gets a run of its own
_SEARCH = 5  # in the seed, so that no confirmation shares these random numbers


class RunSettings(NamedTuple):
    """How a family is run."""

    stage: int  # every run of a stage has the same random numbers
    failures: float  # in one run
    margins: tuple[float, ...]  # in standard errors, by which a member must clear each requirement; most lenient first
    tolerance: float  # a saving below this share of the cost is not looked for
    cutoff: float  # nor is any member that costs more
    allowance: float  # failures that the family's runs may simulate
    heeds_bounds: bool = True  # if not, the runs only show how near the family comes


@dataclass(frozen=True)
class FamilyResult:
    """What the runs of one family found."""

    start: Start  # the most promising member
    settings: RunSettings
    costs: tuple[float, ...]  # of the cheapest member at each margin, with a second channel's handicap
    rows: Columns  # some members, with each metric's mean, and its standard error as <metric>_error
    runs: int
    failures: int
    is_complete: bool  # whether it ended before its allowance did


@dataclass
class _Line:
    """The runs of one family, by position in its values of k_R."""

    problem: RaceProblem
    start: Start
    settings: RunSettings
    k_r: Array
    points: Array
    runs: dict[int, Profile] = field(default_factory=dict)
    # With lives, a run only guides at other reorder points than its own. So each k_R has a run at each of a few.
    own_runs: dict[int, dict[int, Profile]] = field(default_factory=dict)
    count: int = 0
    failures: int = 0

    def run(self, at: int) -> bool:
        """Simulate one k_R, unless that would exceed the allowance."""
        if len(self.runs) >= _MAX_RUNS:
            return False
        if not has_lives(self.problem.instance):
            if found := self._profile(at, self.start.reorder_point):
                self.runs[at] = found
            return bool(found)
        point: int | None = self._first_point(at)
        while point is not None:
            if not (found := self._profile(at, int(self.points[point]))):
                return False
            self.own_runs.setdefault(at, {})[point] = found
            self.runs[at] = from_the_nearest(self.own_runs[at])
            point = self._next_point(at)
        return True

    def _profile(self, at: int, reorder_point: int) -> Profile | None:
        design = self.start.family.design(int(self.k_r[at]), reorder_point)
        experiment = SteadyExperiment.of(self.problem.instance, design, self.problem.rule)
        run_years = length_of_run(experiment, self.settings.failures)
        if self.failures + experiment.failures(run_years) > self.settings.allowance:
            return None
        found = profile(experiment, self.points, run_years, (self.problem.seed, _SEARCH, self.settings.stage))
        self.count, self.failures = self.count + 1, self.failures + found.failures
        return found

    def _first_point(self, at: int) -> int:
        """Return the position of the reorder point that the nearest k_R needs, or else that of the start."""
        if self.runs:
            nearest = min(self.runs, key=lambda other: abs(other - at))
            return min(
                self.own_runs[nearest], key=lambda own: abs(own - self.needed(nearest, self.settings.margins[0]))
            )
        return int(np.abs(self.points - self.start.reorder_point).argmin())

    def _next_point(self, at: int) -> int | None:
        """Return a reorder point that has had no run, but that seems to be needed, or nearly to do."""
        found, wanted = self.runs[at], [self.needed(at, margin) for margin in self.settings.margins]
        service = [need for need in self.problem.required if need.is_service]
        if all(1 - found.mean[need.column][wanted[0] - 1] <= _NEARLY * (1 - need.bound) for need in service):
            wanted.append(wanted[0] - 1)
        for point in wanted:
            is_new = 0 <= point < len(self.points) and point not in self.own_runs[at]
            if is_new and found.mean["tessac_musd"][point] <= self.settings.cutoff:
                return point
        return None

    def is_measured(self, at: int) -> Array:
        """Return at which reorder points a k_R's figures are more than a guide."""
        positions = np.arange(len(self.points))
        return np.isin(positions, list(self.own_runs[at])) if self.own_runs else positions >= 0

    def holds(self, at: int, margin: float, *, service_only: bool = False) -> Array:
        """Return at which reorder points a run clears the requirements."""
        found, holds = self.runs[at], np.ones(len(self.points), dtype=bool)
        for need in self.problem.required:
            if not service_only or need.is_service or (need.column in _EASED and need.sense == "<="):
                holds &= need.met(need.worst(found.mean[need.column], margin * found.error[need.column]))
        return holds

    def needed(self, at: int, margin: float) -> int:
        """Return the position of the lowest reorder point that gives the service, or one past the last."""
        return int(np.append(self.holds(at, margin, service_only=True), True).argmax())

    def cheapest(self, margin: float) -> tuple[float, int, int]:
        """Return the cost and the two positions of the cheapest member that holds."""
        costs = {
            at: np.where(self.holds(at, margin) & self.is_measured(at), run.mean["tessac_musd"], math.inf)
            for at, run in self.runs.items()
        }
        return min(
            ((float(cost.min()), at, int(cost.argmin())) for at, cost in costs.items()), default=(math.inf, 0, 0)
        )

    def next_to_run(self, margin: float) -> int | None:
        """Return a position in the stretch that may hide the most, or None if none hides a gain."""
        family, ran, none = self.start.family, sorted(self.runs), len(self.points)
        needs, costs = (
            {at: self.needed(at, margin) for at in ran},
            {at: self.runs[at].mean["tessac_musd"] for at in ran},
        )
        instance, drag = self.problem.instance, self.runs[ran[0]].mean["station_keeping_m_s"][0]
        waiting = instance.costs.holding_musd_per_year + instance.costs.fuel_musd_per_kg * keeping_kg(instance, drag)
        step_cost = waiting * family.n_parking * family.q1
        stride = max(1, round(0.12 * ran[0] * 0.6**self.settings.stage), ran[-1] - ran[0])
        options = []
        for low, high in zip([-1, *ran], ran, strict=False):
            if high - low > 1 and needs[high] < none and needs.get(low) != needs[high]:
                floor = costs[high][needs[high]] - step_cost * (self.k_r[high] - self.k_r[low + 1])
                options.append((floor, (low + high + 1) // 2 if low >= 0 else max(high - stride, 0)))
        if (top := ran[-1]) + 1 < len(self.k_r) and needs[top] > 0:
            # With one channel and no lives, the first reorder point is the lowest that any k_R allows.
            lowest = needs[top] - 1 if (family.q2 or self.own_runs) and needs[top] < none else 0
            options.append((costs[top][lowest], min(top + stride, len(self.k_r) - 1)))
        floor, at = min(options, default=(math.inf, 0))
        return (
            at if floor < min(self.cheapest(margin)[0], self.settings.cutoff) * (1 - self.settings.tolerance) else None
        )

    def rows(self) -> Columns:
        """Return each run's members, from the lowest reorder point that may do to one past the lowest that does."""
        parts = []
        for at, found in self.runs.items():
            first, last = (self.needed(at, margin) for margin in (self.settings.margins[0], self.settings.margins[-1]))
            near = np.arange(len(self.points))[min(first, len(self.points) - 1) : min(last, first + 4) + 2]
            design = self.start.family.design(self.k_r[at], self.points)
            columns = {name: np.broadcast_to(value, self.points.shape) for name, value in design.items()} | found.mean
            columns |= {f"{need.column}_error": found.error[need.column] for need in self.problem.required}
            columns["simulated_failures"] = np.full(len(self.points), found.failures)
            parts.append(take(columns, self.is_measured(at) if self.own_runs else near))
        return stack(parts)


def search_family(problem: RaceProblem, start: Start, settings: RunSettings) -> FamilyResult:
    """Search one family. This is the unit of work that an executor gets."""
    if settings.heeds_bounds:
        k_r, points = k_r_values(problem, start.family, settings.cutoff), open_reorder_points(problem, start.family)
    else:
        k_r, points = problem.space.grids[start.family.strategy].values("k_r"), problem.reorder_points(start.family)
    line, is_complete = _Line(problem, start, settings, k_r, points), True
    if len(k_r) and len(points):
        is_complete = line.run(int(np.abs(k_r - start.k_r).argmin()))
    for margin in settings.margins if line.runs else ():
        while is_complete and (at := line.next_to_run(margin)) is not None:
            is_complete = line.run(at)
    found = [line.cheapest(margin) for margin in settings.margins]
    if (best := found[min(1, len(found) - 1)])[0] < math.inf or (best := found[0])[0] < math.inf:
        start = Start(start.family, int(k_r[best[1]]), int(points[best[2]]))
    handicap = SECOND_CHANNEL if start.family.strategy == "dual" else 1
    costs = tuple(cost * handicap for cost, *_ in found)
    return FamilyResult(start, settings, costs, line.rows(), line.count, line.failures, is_complete)
