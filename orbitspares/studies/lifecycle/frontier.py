"""A life cycle's frontier. It has thousands of steps, so this is a ladder of round levels."""

from dataclasses import replace

import pandas as pd

from orbitspares.advice.notices import Notice, said_once
from orbitspares.instances.reader import changed
from orbitspares.instances.schema import Instance
from orbitspares.planning.results import Result, row_of
from orbitspares.planning.solving import any_answer, solve
from orbitspares.precompute.horizon import required_services
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.workers import Workers
from orbitspares.studies.tables import flat, study

_ROUND_LEVELS = tuple(round(1 - digit / 10**place, place) for place in range(1, 10) for digit in (5, 2, 1))
_FEWEST_MISSES = 0.01  # of those that the file allows


def ladder(instance: Instance, workers: Workers) -> pd.DataFrame:
    """Return the cheapest plan at the required service, and at each round level that the plan before it misses."""
    first = any_answer(instance, workers)
    if first.status != "optimal":
        solve(instance, workers=workers)  # raises, with the diagnosis
    need = max(required_services(instance), key=lambda each: (1 - _reached(first, each)) / each.allowance)
    rungs, levels = {need.bound: first}, levels_above(need.bound)
    notes: list[Notice] = []
    with Workers(1, progress=workers.progress).session("Raising the service", len(levels)) as session:
        for level in levels:
            if not notes and _reached(rungs[max(rungs)], need) < level:
                result = any_answer(changed(instance, {need.key: level}), replace(workers, progress=None))
                if result.status == "optimal":
                    rungs[level] = result
                else:
                    partly = [notice for notice in result.warnings if notice.code == "parking_may_pay"]
                    notes = [_out_of_reach(need, level), *(notice.at(f"At {_percent(level)}") for notice in partly)]
            session.advance(1)
    return study(
        "frontier",
        ({"required": level} | flat(result) for level, result in rungs.items()),
        name=instance.title,
        service=need.column,
        key=need.key,
        points=[{"required": level} | dict(row_of(result) or {}) for level, result in rungs.items()],
        warnings=[*notes, *said_once({f"At {_percent(level)}": result.warnings for level, result in rungs.items()})],
    )


def levels_above(required: float) -> list[float]:
    """Return the round levels above one, up to a hundredth of its misses. Each has about half the misses of the last.

    >>> levels_above(0.98)
    [0.99, 0.995, 0.998, 0.999, 0.9995, 0.9998]
    """
    highest = round(1 - _FEWEST_MISSES * (1 - required), 12)
    return [level for level in _ROUND_LEVELS if required < level <= highest]


def _reached(result: Result, need: Requirement) -> float:
    return float((result.metrics or {})[need.column])


def _percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def _out_of_reach(need: Requirement, level: float) -> Notice:
    return Notice(
        "left_out",
        f"By the equations, no plan in the ranges reaches {_percent(level)}, so the rows end before it. To see why, "
        f"run `solve` with --set {need.key}={level:.12g}.",
    )
