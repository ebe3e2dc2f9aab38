"""Designs without a solver: one design's metrics, and the table of every feasible one."""

import os
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from orbitspares.instances.derived import for_the_operator
from orbitspares.instances.design import read_design, strategy_of
from orbitspares.instances.errors import faults_in
from orbitspares.instances.files import TABLE_SUFFIXES, check_output
from orbitspares.instances.names import UNUSED
from orbitspares.instances.reader import Source, load_shell
from orbitspares.instances.schema import Instance
from orbitspares.planning import advice
from orbitspares.planning.results import RESULT_FORMAT, Record
from orbitspares.planning.uncertainty import by_the_equations
from orbitspares.precompute.columns import Columns, stack
from orbitspares.precompute.equations.evaluation import evaluate_design
from orbitspares.precompute.orbits import check_trip
from orbitspares.precompute.requirements import requirements, stated_requirements, structure
from orbitspares.precompute.search.defaults import default_ranges
from orbitspares.precompute.search.enumeration import feasible_rows
from orbitspares.precompute.search.objectives import BEST_ROWS
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.search.space import search_space
from orbitspares.precompute.search.tabulation import model_objective, refined, tabulate
from orbitspares.precompute.tables.frames import frame
from orbitspares.precompute.tables.records import record
from orbitspares.precompute.workers import Workers

_MAX_UNLIMITED = 200_000_000
_SHAPES = {
    "primary_capacity": "q1 · k_q is {:g}, above the primary launcher's capacity of {:g}",
    "auxiliary_capacity": "q2 is {:g}, above the auxiliary launcher's capacity of {:g}",
    "plane_cycle": "r1 is {:g}, above the mean order of a cycle, {:.12g}",
    "parking_cycle": "k_r is {:g}, above k_q, {:g}",
    "auxiliary_first": "r1 − r2 is not below q1, and p2 is {:.6g}, above {:g}",
}


def evaluate(source: Source, design: str | Mapping[str, Any], *, gap: bool = False) -> Record:
    """Return any design's `design`, `metrics` and `violations`, the names of the constraints that it breaks.

    gap: also solve the instance, and give the `optimum` with this design's `gap_musd` and `gap_share` above it.

    >>> evaluate("case1", "n_parking=9,h_parking_km=650,r1=3,r2=-2,q1=5,k_r=5,k_q=8")["violations"]
    ['parking_fill_rate']
    """
    instance = load_shell(source, "evaluate")
    read = read_design(instance, design, partial(default_ranges, instance))
    if "n_parking" in read:
        check_trip(instance, read["n_parking"], [read["h_parking_km"]])
    rows = evaluate_design(instance, read)
    broken = {
        name: _SHAPES[name].format(left.item(), right.item())
        for name, (left, right) in structure(instance, rows).items()
        if (left > right).any()
    } | {
        need.name: f"{need.column} is {rows[need.column][0]:.9g}, and must be {need.sense} {need.bound:.12g}"
        + " for the equations to hold; the file does not ask for it" * (need not in stated_requirements(instance))
        for need in requirements(instance)
        if need.column not in UNUSED[strategy_of(read)] and not need.met(rows[need.column])[0]
    }
    found = record(rows)
    notes = advice.warnings(instance, found["design"], found["metrics"])
    further = {
        "estimated_rate": by_the_equations(instance, read),
        "optimum": _optimum(instance, found["metrics"]["tessac_musd"]) if gap else None,
    }
    head = {"format": RESULT_FORMAT, "name": instance.title}
    return (
        {**head, **found}
        | {"violations": list(broken), "violation_details": broken, "warnings": notes}
        | {key: value for key, value in further.items() if value}
    )


def _optimum(instance: Instance, cost: float) -> Record:
    """Return the cheapest design, and how far a cost is above it. A valuation is taken at its listed price."""
    from orbitspares.planning.shell import answer

    best = answer(for_the_operator(instance), partial(tabulate, workers=Workers()))
    found = {"status": best.status, "strategy": best.strategy, "design": best.design, "metrics": best.metrics}
    if not best.metrics:
        return found
    least = best.metrics["tessac_musd"]
    return found | {"gap_musd": cost - least, "gap_share": (cost - least) / (abs(least) or 1)}


def table(source: Source, *, workers: Workers | None = None) -> pd.DataFrame:
    """Return every feasible design, with its metrics. For a table too large for memory, use `write_table`."""
    instance = load_shell(source, "table")
    return frame(instance, stack(list(_parts(instance, workers or Workers()))))


def write_table(source: Source, path: str | os.PathLike[str], *, workers: Workers | None = None) -> int:
    """Stream every feasible design to a .parquet or .csv file, and return their number."""
    from orbitspares.precompute.tables.storage import save_table

    instance = load_shell(source, "table")
    check_output(Path(path), instance.origin.files, TABLE_SUFFIXES)
    return save_table(instance, _parts(instance, workers or Workers()), Path(path))


def _parts(instance: Instance, workers: Workers) -> Iterator[Columns]:
    if instance.is_valuation:
        from orbitspares.planning.shell import with_reference

        instance, _ = with_reference(instance, partial(tabulate, workers=workers))
    objective, space = model_objective(instance, Reduction()), search_space(instance)
    if space.is_extended and space.size > _MAX_UNLIMITED and "tessac_musd" not in instance.ceilings:
        fault = (
            f"search: has {space.size:,} designs, and without side rules most are feasible. Keep the cheap ones with "
            f"limits.tessac_musd, or narrow [search] to {_MAX_UNLIMITED:,}."
        )
        raise faults_in(instance.origin.label, [fault])
    best_rows: Columns = {}
    for incumbents in feasible_rows(objective, space, workers):
        best_rows = objective.best(stack([best_rows, incumbents.best_rows]), BEST_ROWS)
        yield incumbents.rows
    yield refined(objective, space, best_rows)
