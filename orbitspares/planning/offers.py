"""P_OR over lists of launchers: each pair's rows, stacked in one model."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from orbitspares.advice.lifecycle.coverage import cheapest_left_out, on_refills
from orbitspares.advice.notices import Notice, notices
from orbitspares.advice.units import on_units
from orbitspares.formulation.models import replenishment_model
from orbitspares.instances.offers import as_lists, both_names, launchers_used, names_in
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import LAUNCHERS, Row
from orbitspares.planning.mip import Mip
from orbitspares.planning.results import Json, NotOptimal, Proof, Result, cost_of, row_of, summed_counts
from orbitspares.planning.shell import as_far_as_searched, coverage, proof, runners_up_to, with_design, without_design
from orbitspares.precompute.columns import length, take
from orbitspares.precompute.horizon import model_requirements
from orbitspares.precompute.search.reduction import NO_CAP
from orbitspares.precompute.search.tabulation import Tabulation
from orbitspares.precompute.tables.frames import frame, with_launchers
from orbitspares.precompute.tables.rows import row_at
from orbitspares.solvers.proving import Solution
from orbitspares.solvers.settings import Solver

Tabulated = Sequence[tuple[Instance, Tabulation]]


class OffersMip(Mip):
    """One selection over the rows of every pair. Raises NotOptimal if none has a row."""

    def __init__(self, instance: Instance, parts: Tabulated, notes: Sequence[str], max_rows: int = NO_CAP) -> None:
        self._listed, self._parts, self._notes = instance, parts, notices("left_out", notes)
        self._places: list[tuple[int, int]] = []  # for each row of the model: its pair, and its position there
        names, pairs = vocabulary_of(instance), [pair for pair, _ in parts]
        if not any(length(found.rows) for _, found in parts):
            raise NotOptimal(self._without_design(Solution("infeasible", "none")))
        # Past the lowest cut-off of any pair, the rows are not all there.
        cutoff = min(
            found.rows[names.cost].max() if found.cut and length(found.rows) else math.inf for _, found in parts
        )
        tables = {
            at: with_launchers(pair, frame(pair, found.rows))
            for at, (pair, found) in enumerate(parts)
            if length(found.rows)
        }
        # A row that flies only one launcher can come from several pairs. Repeats are dropped by their values, and not
        # by `own_rows`, since a time limit may have kept the first pair's search from finding the row.
        every = pd.concat(tables).sort_values(names.cost, kind="stable").drop_duplicates([*names.variables, *LAUNCHERS])
        table = every[every[names.cost] <= cutoff].iloc[:max_rows]
        self._places = list(table.index)
        # A requirement that only some pairs have is met by their rows already.
        shared = [need for need in model_requirements(pairs[0]) if all(need in model_requirements(p) for p in pairs)]
        criteria = frozenset.intersection(*(found.criteria for _, found in parts))
        is_cut = math.isfinite(cutoff) or len(table) < len(every)
        super().__init__(
            instance, replenishment_model(names, shared, table.reset_index(drop=True), criteria, cut=is_cut)
        )

    def about(self) -> list[str]:
        return [f"With {both_names(pair)}: {coverage(pair, found)}" for pair, found in self._parts]

    def read(self, solution: Solution, solver: Solver) -> Result:
        solution = as_far_as_searched(self._listed, solution, [found for _, found in self._parts])
        if solution.picks is None:
            return self._without_design(solution)
        at, position = self._places[solution.picks[0]]
        pair, found = self._parts[at]
        row = take(found.rows, np.array([position]))
        result = with_design(pair, found, solution, row)
        result = replace(
            result, listed=self._listed, proof=self._proof(found, solution), warnings=self._warnings(result)
        )
        if solution.edits:  # the tabulations know nothing of those
            return result
        bests = [(each, row_at(each, own.rows) if length(own.rows) else None) for each, own in self._parts]
        runners_up = runners_up_to(pair, found.best_rows, row)
        return replace(result, runners_up=runners_up, offers=other_offers(self._listed, result, bests))

    def _without_design(self, solution: Solution) -> Result:
        pair, found = self._parts[0]
        result = without_design(pair, found, solution, None)
        return replace(
            result, instance=self._listed, proof=self._proof(found, solution), warnings=self._warnings(result)
        )

    def _warnings(self, result: Result) -> list[Notice]:
        """Add those on the other launchers, one of which may have lost only for a price in the wrong unit."""
        return list(dict.fromkeys([*self._notes, *on_units(self._listed), *result.warnings, *self._on_refills(result)]))

    def _on_refills(self, result: Result) -> Iterator[Notice]:
        """Warn of another pair whose search gave up on refills, since it may then have a cheaper plan."""
        others = [part for part in self._parts if part[0] is not result.instance]
        if partly := [(pair, found) for pair, found in others if cheapest_left_out(found.space) is not None]:
            pair, found = min(partly, key=lambda part: cheapest_left_out(part[1].space) or 0)
            cost = float(found.rows[vocabulary_of(pair).cost].min()) if length(found.rows) else None
            more = f" (and likewise {len(partly) - 1} more)" if len(partly) > 1 else ""
            yield from (notice.at(f"With {both_names(pair)}{more}") for notice in on_refills(found.space, cost))

    def _proof(self, chosen: Tabulation, solution: Solution) -> Proof:
        proofs = [proof(found, solution) for _, found in self._parts]
        whole = proof(chosen, solution) | summed_counts(proofs) | Proof(pairs=len(proofs))
        for _, found in self._parts:  # the proof covers no more than that of a pair which might still be the best
            floor = cheapest_left_out(found.space)
            if floor is not None and (solution.objective is None or floor < solution.objective):
                whole["rules"] = whole["rules"] | proof(found, solution)["rules"]
        if self._places:
            whole |= {"rows_in_model": len(self._places), "has_cutoff": self.formulation.is_cut}
        return whole


def other_offers(listed: Instance, result: Result, bests: Sequence[tuple[Instance, Row | None]]) -> list[Json]:
    """Return the best plan with each listed launcher that the result does not fly, given each pair's best."""
    cost, chosen = vocabulary_of(listed).cost, row_of(result)

    def entries() -> Iterator[Json]:
        for role, offers in as_lists(listed).items():
            for name in (offer["name"] for offer in offers if offer["name"] != (result.launchers or {})[role]):
                own = [(pair, row) for pair, row in bests if row and names_in(pair)[role] == name]
                if chosen and not (result.launchers or {})[role]:  # it does without this one too
                    own = [(result.shell, chosen)]
                pair, row = min(own, key=lambda best: best[1]["metrics"][cost], default=(listed, None))
                entry: Json = {"role": role, "name": name, "launchers": row and launchers_used(pair, row["design"])}
                entry["extra_cost_musd"] = row and row["metrics"][cost] - cost_of(result)
                yield entry | dict(row or {})

    return list(entries())
