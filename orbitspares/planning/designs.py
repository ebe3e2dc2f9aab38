"""Designs without a solver: one design's metrics, and the table of every feasible one."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from orbitspares.advice.adviser import on_equations, on_simulated
from orbitspares.advice.notices import Notice
from orbitspares.advice.tanks import is_on_propellant, too_little_propellant
from orbitspares.instances.derived import for_the_operator
from orbitspares.instances.design import read_design
from orbitspares.instances.errors import faults_in
from orbitspares.instances.files import TABLE_SUFFIXES, check_output
from orbitspares.instances.offers import launchers_used
from orbitspares.instances.reader import Source, load_shell
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import LAUNCHERS, Design, Row, strategy_of
from orbitspares.planning.estimated_rate import EstimatedRate, by_the_equations
from orbitspares.planning.listing import left_out_of_a_table
from orbitspares.planning.results import RESULT_FORMAT, Generation, Json, Result, cost_of, row_of
from orbitspares.planning.shell import answer, with_reference
from orbitspares.precompute.columns import Columns, length, stack, take
from orbitspares.precompute.horizon import (
    evaluate_design,
    feasible_rows,
    for_each_pair,
    model_objective,
    refined,
    requirements,
    search_space,
    stated_requirements,
    structure,
    tabulate,
)
from orbitspares.precompute.lifecycle.equations.evaluation import not_covered
from orbitspares.precompute.lifecycle.generations import Leg, as_legs
from orbitspares.precompute.lifecycle.orders_now import order_now_in
from orbitspares.precompute.lifecycle.search.space import is_unlisted
from orbitspares.precompute.orbits import trip_faults
from orbitspares.precompute.search.objectives import BEST_ROWS
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.steady.search.defaults import default_ranges
from orbitspares.precompute.tables.frames import frame, own_rows, with_launchers
from orbitspares.precompute.tables.rows import row_at
from orbitspares.precompute.tables.storage import save_table
from orbitspares.precompute.workers import Workers

_MAX_UNLIMITED = 200_000_000


@dataclass(frozen=True)
class Evaluation:
    """One design, by the equations."""

    instance: Instance
    row: Row
    violations: dict[str, str]  # a sentence on each constraint that it breaks
    warnings: list[Notice]
    estimated_rate: EstimatedRate | None
    optimum: Result | None  # if it was asked for
    chain: Sequence[Generation] = ()  # if there are several generations. The row then has the first one's design.

    @property
    def legs(self) -> list[Leg]:
        """Those generations, as the simulator takes them."""
        return [each.leg for each in self.chain]

    def as_dict(self) -> Json:
        """Return the evaluation as JSON values."""
        found = {"format": RESULT_FORMAT, "name": self.instance.title, **self.row}
        found |= {"violations": list(self.violations), "violation_details": self.violations}
        found["warnings"] = list(map(str, self.warnings))
        found |= self.what_to_order()
        if self.estimated_rate:
            found["estimated_rate"] = self.estimated_rate
        if best := self.optimum:
            entry = {"status": best.status, "strategy": best.strategy, "design": best.design, "metrics": best.metrics}
            found["optimum"] = entry | self.gap()
        return found

    def what_to_order(self) -> Json:
        """Return `launchers`, `order_now` and `generations`, as far as they apply."""
        legs = as_legs(self.instance, self.row["design"], self.legs)
        found: Json = {"launchers": named} if (named := launchers_used(legs[0].instance, legs[0].design)) else {}
        found |= {"order_now": order_now_in(self.instance, legs)} if self.instance.is_from_today else {}
        return found | ({"generations": [each.as_dict(self.instance) for each in self.chain]} if self.chain else {})

    def gap(self) -> dict[str, float]:
        """Return how far its cost is above the optimum's, if there is one."""
        if not (self.optimum and self.optimum.metrics):
            return {}
        least = cost_of(self.optimum)
        gap = self.row["metrics"][vocabulary_of(self.instance).cost] - least
        return {"gap_musd": gap, "gap_share": gap / (abs(least) or 1)}


def evaluate(source: Source, design: str | Mapping[str, Any], *, gap: bool = False) -> Json:
    """Return any design's `design`, `metrics` and `violations`, the names of the constraints that it breaks.

    gap: also solve the instance, and give the `optimum` with this design's `gap_musd` and `gap_share` above it.

    >>> evaluate("case1", "n_parking=9,h_parking_km=650,r1=3,r2=-2,q1=5,k_r=5,k_q=8")["violations"]
    ['parking_fill_rate']
    """
    return evaluation(load_shell(source, "evaluate"), design, gap=gap).as_dict()


def evaluation(instance: Instance, design: str | Mapping[str, Any], *, gap: bool = False) -> Evaluation:
    """Read a design and evaluate it. The optimum of a valuation is taken at its listed price."""
    read = _read(instance, design)
    if instance.is_life_cycle and (reason := not_covered(instance, read)):
        raise faults_in("--design", [f"{reason}. Use `simulate`, which flies any plan."])
    rows = evaluate_design(instance, read)
    row = row_at(instance, rows)
    notes, rates = on_equations(instance, row), by_the_equations(instance, read)
    optimum = answer(for_the_operator(instance), partial(tabulate, workers=Workers())) if gap else None
    return Evaluation(instance, row, dict(_violations(instance, rows)), notes, rates, optimum)


def of_a_chain(result: Result) -> Evaluation:
    """Return a result of several generations in this shape."""
    row = row_of(result)
    assert row
    return Evaluation(result.shell, row, {}, result.warnings, None, None, result.chain)


def to_simulate(instance: Instance, design: str | Mapping[str, Any]) -> Evaluation:
    """Return a design's evaluation. One that the equations do not cover has no metrics."""
    read, names = _read(instance, design), vocabulary_of(instance)
    if not (instance.is_life_cycle and not_covered(instance, read)):
        return evaluation(instance, read)
    row = Row(strategy=strategy_of(read), design=dict.fromkeys(names.variables) | read, metrics={})
    broken = dict(_broken_rules(instance, {name: np.array([read.get(name, 0)]) for name in names.variables}))
    return Evaluation(instance, row, broken, on_simulated(instance, row), None, None)


def _read(instance: Instance, design: str | Mapping[str, Any]) -> Design:
    read = read_design(instance, design, None if instance.is_life_cycle else partial(default_ranges, instance))
    if "n_parking" in read and (faults := trip_faults(instance, read["n_parking"], [read["h_parking_km"]])):
        raise faults_in(instance.origin.label, faults)
    return read


def _broken_rules(instance: Instance, rows: Columns) -> Iterator[tuple[str, str]]:
    for name, rule in structure(instance, rows).items():
        if (rule.left > rule.right).any():
            yield name, rule.if_broken.format(rule.left.item(), np.asarray(rule.right).item())


def _violations(instance: Instance, rows: Columns) -> Iterator[tuple[str, str]]:
    yield from _broken_rules(instance, rows)
    for need in requirements(instance):
        value = rows[need.column][0]
        if vocabulary_of(instance).uses(rows, need.column) and not need.met(value):
            detail = f"{need.column} is {value:.9g}, and must be {need.sense} {need.bound:.12g}"
            if is_on_propellant(need):
                detail = too_little_propellant(need, value)
            elif need not in stated_requirements(instance):
                detail += " for the equations to hold; the file does not ask for it"
            yield need.name, detail


def table(source: Source, *, workers: Workers | None = None) -> pd.DataFrame:
    """Return every feasible design, with its metrics. For a table too large for memory, use `write_table`.

    If a life cycle has over 100,000 plans that park or build ahead, it has only those among its 200 best plans, and
    `attrs["warnings"]` says so.
    """
    instance = load_shell(source, "table")
    if instance.pairs:
        parts = list(_frames(instance, workers or Workers()))
        found = pd.concat([part for part in parts if len(part)] or parts[-1:], ignore_index=True)
    else:
        found = frame(instance, stack(list(_parts(instance, workers or Workers()))))
    found.attrs["warnings"] = left_out_of_a_table(instance)
    return found


def write_table(source: Source, path: str | os.PathLike[str], *, workers: Workers | None = None) -> int:
    """Stream the rows of `table` to a .parquet or .csv file, and return their number."""
    instance = load_shell(source, "table")
    check_output(Path(path), instance.origin.files, TABLE_SUFFIXES)
    return save_table(instance, _frames(instance, workers or Workers()), Path(path))


def _frames(instance: Instance, workers: Workers) -> Iterator[pd.DataFrame]:
    if not instance.pairs:
        yield from (frame(instance, rows) for rows in _parts(instance, workers))
        return
    pairs = [pair for pair, _ in for_each_pair(instance, search_space)[0]]
    parked = []  # each pair of a life cycle may list others of `is_unlisted`, so their values tell the repeats
    for at, pair in enumerate(pairs):
        for rows in filter(length, _parts(pair, workers)):
            is_parked = is_unlisted(rows) if instance.is_life_cycle else np.zeros(length(rows), bool)
            yield with_launchers(pair, frame(pair, take(rows, own_rows(pair, pairs[:at], rows) & ~is_parked)))
            parked += [with_launchers(pair, frame(pair, take(rows, is_parked)))] if is_parked.any() else []
    if parked:
        yield pd.concat(parked).drop_duplicates([*vocabulary_of(instance).variables, *LAUNCHERS])
    else:
        yield with_launchers(pairs[0], frame(pairs[0], {}))  # so that a table with no rows has its columns


def _parts(instance: Instance, workers: Workers) -> Iterator[Columns]:
    instance, _ = with_reference(instance, partial(tabulate, workers=workers))
    objective, space = model_objective(instance, Reduction()), search_space(instance)
    cost = objective.names.cost
    if space.is_dense and space.size > _MAX_UNLIMITED and cost not in instance.ceilings:
        fault = (
            f"search: has {space.size:,} designs, and without side rules most are feasible. Keep the cheap ones with "
            f"limits.{cost}, or narrow [search] to {_MAX_UNLIMITED:,}."
        )
        raise faults_in(instance.origin.label, [fault])
    best_rows: Columns = {}
    for incumbents in feasible_rows(objective, space, workers):
        best_rows = objective.best(stack([best_rows, incumbents.best_rows]), BEST_ROWS)
        yield incumbents.rows
    yield refined(objective, space, best_rows)
