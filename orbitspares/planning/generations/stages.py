"""The rows of each generation at each start and length, and how far those rows are complete."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import pandas as pd

from orbitspares.instances.generations import Span, search_key, spans
from orbitspares.instances.lifecycle import LIFECYCLE, METRICS
from orbitspares.instances.reader import changed, generation_of
from orbitspares.instances.schema import Instance
from orbitspares.planning.mip import Mip
from orbitspares.planning.offers import OffersMip
from orbitspares.planning.shell import ShellMip
from orbitspares.precompute.columns import distinct, length, stack, take
from orbitspares.precompute.horizon import SearchSpace, for_each_pair, search_space, tabulate
from orbitspares.precompute.lifecycle.generations import discount, weight
from orbitspares.precompute.search.reduction import Criteria, Reduction, ranking
from orbitspares.precompute.search.space import EmptySpace
from orbitspares.precompute.search.tabulation import Tabulation
from orbitspares.precompute.workers import Workers

COST = LIFECYCLE.cost


@dataclass(frozen=True)
class Stage:
    """One generation at one start and length. Its costs are at its own start."""

    span: Span
    instance: Instance
    parts: list[tuple[Instance, Tabulation]]  # of each pair of launchers
    notes: list[str]
    complete_up_to: float  # a plan that is neither here nor dominated by one here costs at least this

    @property
    def has_rows(self) -> bool:
        """Whether any plan was found."""
        return any(length(found.rows) for _, found in self.parts)

    @property
    def floor(self) -> float:
        """A cost that none of its plans is below, discounted to time 0."""
        costs = [float(found.rows[COST].min()) for _, found in self.parts if length(found.rows)]
        return self.discount * min([self.complete_up_to, *costs])

    @property
    def discount(self) -> float:
        """What its costs count for at time 0."""
        return discount(self.instance, self.span.start_year)

    @cached_property
    def mip(self) -> Mip:
        """The model that it would have alone, which reads a picked row back. The chain's model judges the cut-off."""
        parts = [(pair, replace(found, cut=False, criteria=frozenset(), unsearched=0)) for pair, found in self.parts]
        return OffersMip(self.instance, parts, self.notes) if self.instance.pairs else ShellMip(*parts[0])

    def table(self) -> pd.DataFrame:
        """Return the rows of that model with their years, and with their costs at time 0."""
        rows, start = self.mip.formulation.selections[0].table, self.span.start_year
        metrics = {name: rows[name] * weight(self.instance, name, start) for name in METRICS}
        plan = rows.drop(columns=[name for name in rows if "_year_" in name or name in METRICS])
        return pd.DataFrame({"start_year": start, "years": self.span.years, **plan, **metrics})


class Stages:
    """Every stage of a life cycle. Those that differ only in their start share one search."""

    def __init__(
        self, instance: Instance, criteria: Criteria, max_rows: int, workers: Workers, time_limit: float | None
    ) -> None:
        """`time_limit` is for each search."""
        self._best_few, self._workers, self._time_limit = Reduction(criteria, max_rows), workers, time_limit
        self.horizon, self.found = instance.years, list[Tabulation]()
        self._instances = {span: generation_of(instance, span) for span in spans(instance)}
        self.each = self._searched({span: {} for span in self._instances}, self._best_few)

    def _searched(self, limits: Mapping[Span, Mapping[str, float]], reduction: Reduction) -> dict[Span, Stage]:
        """Search some stages side by side, each within further limits."""
        tasks: dict[str, tuple[Instance, SearchSpace]] = {}

        def task_of(own: Mapping[str, float], pair: Instance) -> str:
            pair = changed(pair, {f"limits.{name}": bound for name, bound in own.items()})
            if (key := search_key(pair)) not in tasks:
                tasks[key] = pair, search_space(pair)
            return key

        pairs: dict[Span, tuple[list[tuple[Instance, str]], list[str]]] = dict.fromkeys(limits, ([], []))
        for span, own in limits.items():
            with suppress(EmptySpace):  # the file's ranges may suit only some lengths
                pairs[span] = for_each_pair(self._instances[span], partial(task_of, own))
        search = partial(tabulate, reduction=reduction, workers=Workers(1), time_limit=self._time_limit)
        found, plans = {}, sum(space.size for _, space in tasks.values())
        with self._workers.session("Searching", plans, may_fork=True) as session:
            for key, outcome in zip(tasks, session.map(search, tasks.values()), strict=True):
                found[key] = outcome
                session.advance(tasks[key][1].size)
        self.found += found.values()
        return {
            span: Stage(
                span,
                self._instances[span],
                [(pair, found[key]) for pair, key in own],
                notes,
                min((_complete_up_to(found[key]) for _, key in own), default=math.inf),
            )
            for span, (own, notes) in pairs.items()
        }

    def add_rows_within(self, limits: Mapping[Span, Mapping[str, float]]) -> None:
        """Add some stages' best rows under tighter limits. Those make them no more complete."""
        for span, new in self._searched(limits, self._best_few).items():
            self.each[span] = _merged(self.each[span], new, self.each[span].complete_up_to)

    def complete(self, total: float) -> None:
        """Add every row that is not dominated, and that a chain which costs at most so much might need."""
        ceilings = {
            span: ceiling
            for span, around in self.around().items()
            if (ceiling := (total - around) / self.each[span].discount * (1 + 1e-9)) > self.each[span].complete_up_to
        }
        limits = {span: {COST: ceiling} if ceiling < math.inf else {} for span, ceiling in ceilings.items()}
        for span, new in self._searched(limits, Reduction(self._best_few.criteria)).items():
            old = self.each[span]
            self.each[span] = _merged(old, new, max(min(ceilings[span], new.complete_up_to), old.complete_up_to))

    def around(self) -> dict[Span, float]:
        """Return for each stage a floor on the cost of the other generations of any chain that has it."""
        until, since = {(0, 0): 0.0}, {(max(self.each).number, self.horizon): 0.0}  # by generations so far, and year
        for span, stage in self.each.items():
            before, after = _ends(span)
            until[after] = min(until.get(after, math.inf), until[before] + stage.floor)
        for span, stage in reversed(self.each.items()):
            before, after = _ends(span)
            since[before] = min(since.get(before, math.inf), since[after] + stage.floor)
        return {span: until[_ends(span)[0]] + since[_ends(span)[1]] for span in self.each}

    def floor(self) -> float:
        """Return a cost that no chain is below."""
        return min(around + self.each[span].floor for span, around in self.around().items())

    def cutoff(self) -> float:
        """Return the cost up to which every chain is here, or is dominated by one that is."""
        reached = (
            around + self.each[at].discount * self.each[at].complete_up_to for at, around in self.around().items()
        )
        return min(reached) * (1 + 1e-12)

    def usable(self) -> list[Stage]:
        """Return those that have rows."""
        return [stage for stage in self.each.values() if stage.has_rows]


def _ends(span: Span) -> tuple[tuple[int, int], tuple[int, int]]:
    return (span.number - 1, span.start_year), (span.number, span.start_year + span.years)


def _complete_up_to(found: Tabulation) -> float:
    last = float(found.rows[COST].max()) if found.cut and length(found.rows) else math.inf
    return min(last, found.floor)


def _merged(old: Stage, new: Stage, complete_up_to: float) -> Stage:
    parts = []
    for (pair, first), (_, second) in zip(old.parts, new.parts, strict=True):
        rows = stack([first.rows, second.rows])
        if length(rows):
            rows = distinct(take(rows, ranking(LIFECYCLE, rows, rows[COST])), tuple(LIFECYCLE.variables))
        parts.append((pair, replace(first, rows=rows)))
    return replace(old, parts=parts, complete_up_to=complete_up_to)
