"""`sweep`: the optimum over a list or a grid of values."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise, product

import pandas as pd

from orbitspares.advice.notices import Notice, said_once
from orbitspares.instances.errors import faults_in
from orbitspares.instances.generations import has_generations
from orbitspares.instances.offers import pairs_of, without_name
from orbitspares.instances.parsing import fold_key
from orbitspares.instances.ranges import steps
from orbitspares.instances.reader import Source, load, load_for
from orbitspares.instances.schema import Fleet, Instance
from orbitspares.instances.values import read_percent
from orbitspares.planning.results import Json, Result
from orbitspares.planning.solving import any_answer
from orbitspares.precompute.horizon import Tabulator, search_spaces
from orbitspares.precompute.pricebook import PriceBook
from orbitspares.precompute.prices import PRICE_KEYS, costs_are_linear
from orbitspares.precompute.search.space import EmptySpace
from orbitspares.precompute.workers import Workers
from orbitspares.studies.switches import Point, Switch, bisected_switches, linear_switches
from orbitspares.studies.tables import as_a_point, flat, study

MAX_POINTS = 10_000
Values = dict[str, float]


def sweep(source: Source, vary: Mapping[str, str | Iterable[float]], *, workers: Workers | None = None) -> pd.DataFrame:
    """Solve at every combination of values, and return a row for each. An infeasible point is a row too.

    vary: for each "section.key", its values, or text such as "0.5:1:0.1".

    `attrs["results"]` holds each point's full result. `attrs["switches"]` holds, for each price that varies, the
    values at which the optimal design changes.

    >>> sweep("case2", {"costs.holding_musd_per_year": [0.8, 0.9]}).q1.tolist()
    [4, 3]
    """
    base, workers = load_for(source, "sweep"), workers or Workers()
    axes = _axes(vary)
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    instances = [load(base, point) for point in points]
    priced = [key for key in axes if without_name(key) in PRICE_KEYS]
    inner = workers if priced else replace(workers, progress=None)
    tabulator = PriceBook(inner) if priced else None

    results: dict[tuple[float, ...], Result] = {}
    with Workers(1, progress=workers.progress).session("Sweeping", len(points)) as session:
        # Prices vary fastest, so that each tabulation is used up before the next is made.
        order = sorted(
            range(len(points)), key=lambda at: [value for key, value in points[at].items() if key not in priced]
        )
        for at in order:
            results[tuple(points[at].values())] = _answer(instances[at], inner, tabulator)
            session.advance(1)

    def solve_at(point: Values) -> Result:
        return results.get(tuple(point.values())) or _answer(load(base, point), inner, tabulator)

    documents = []
    for point in points:
        onward = [switch for key in priced for switch in _switches(solve_at, point, key, axes[key])]
        documents.append({"values": point} | solve_at(point).as_dict() | ({"switches": onward} if priced else {}))
    notes = {
        " and ".join(f"{key} = {value:g}" for key, value in point.items()): solve_at(point).warnings for point in points
    }
    warnings = said_once(notes)
    if priced and any(map(_is_a_chain, instances)):
        warnings.insert(
            0, Notice("left_out", "The values at which the plan changes are left out for several generations.")
        )
    elif priced and _is_too_slow(instances[0]):
        warnings.insert(0, Notice("left_out", _NO_SWITCHES))
    return study(
        "sweep",
        (point | {"status": solve_at(point).status} | flat(solve_at(point)) for point in points),
        name=base.title,
        keys=list(axes),
        results=documents,
        switches=[switch for document in documents for switch in document.get("switches", ())],
        warnings=warnings,
    )


_NO_SWITCHES = (
    "The values at which the design changes are left out: where a price decides what is feasible, they take many "
    "searches, and this space is large. Narrow [search] to get them."
)


def _axes(vary: Mapping[str, str | Iterable[float]]) -> dict[str, list[float]]:
    axes, faults = {}, []
    for key, written in vary.items():
        try:
            axes[fold_key(key)] = sorted(set(_values(written)))
        except ValueError as error:
            faults.append(f"{key}: {error}")
    if not faults and not 1 <= math.prod(map(len, axes.values())) * bool(axes) <= MAX_POINTS:
        faults.append(f"give 1 to {MAX_POINTS:,} points, as in --vary costs.holding_musd_per_year=0.5:1:0.1.")
    if faults:
        raise faults_in("--vary", faults)
    return axes


def _values(written: str | Iterable[float]) -> Iterable[float]:
    if not isinstance(written, str):
        return list(map(read_percent, written))
    if ":" not in written:
        return list(map(read_percent, written.strip("[] ").split(",")))
    if written.count(":") != 2:
        raise ValueError("write START:STOP:STEP, or a list such as 1,2,5.")
    start, stop, step = map(read_percent, written.split(":"))
    if abs(step) < 1e-9 or (stop - start) / step < 0:
        raise ValueError(f"a step of {step:g} does not lead from {start:g} to {stop:g}. Write START:STOP:STEP.")
    return steps(start, stop, step)


def _answer(instance: Instance | Fleet, workers: Workers, tabulator: Tabulator | None) -> Result:
    try:
        search_spaces(instance)
    except EmptySpace as error:
        return Result(instance, "infeasible", warnings=[Notice("left_out", str(error))])
    result = replace(any_answer(instance, workers, tabulator), runners_up=[])  # a price book keeps no dominated designs
    return as_a_point(result)


def _is_a_chain(instance: Instance | Fleet) -> bool:
    return has_generations(instance.shells[0])


def _is_too_slow(instance: Instance | Fleet) -> bool:
    with suppress(EmptySpace):
        return not costs_are_linear(instance) and any(space.is_large for space in search_spaces(instance))
    return False


def _switches(solve_at: Callable[[Values], Result], point: Values, key: str, axis: list[float]) -> list[Json]:
    """Return the switches from one point to the next along a price."""
    instance = solve_at(point).listed or solve_at(point).instance
    if point[key] == axis[-1] or _is_a_chain(instance) or _is_too_slow(instance):
        return []
    low, high = point[key], axis[axis.index(point[key]) + 1]

    def along(price: float) -> Result:
        return solve_at(point | {key: price})

    shells = [pair for shell in instance.shells for pair in pairs_of(shell)]
    prices = sorted(
        {low, high, *(kink for shell in shells for kink in _kinks(shell, without_name(key)) if low < kink < high)}
    )
    find = linear_switches if costs_are_linear(instance) else bisected_switches
    found = [
        switch for ends in pairwise(Point(price, along(price)) for price in prices) for switch in find(along, *ends)
    ]
    return [_described(switch, point, key) for switch in found]


def _kinks(shell: Instance, key: str) -> list[float]:
    """Return the values of a price at which some load turns from paying by the satellite to paying in full."""
    section, _, name = key.partition(".")
    launcher = getattr(shell, section)
    if section not in ("primary", "auxiliary") or launcher.per_satellite_musd is None:
        return []
    loads = range(1, launcher.capacity + 1)
    return [launcher.per_satellite_musd * n if name == "launch_musd" else launcher.launch_musd / n for n in loads]


def _described(switch: Switch, point: Values, key: str) -> Json:
    def designs(result: Result) -> object:
        return [shell.design for shell in result.shells] if result.metrics and result.shells else result.design

    others = {name: value for name, value in point.items() if name != key}
    return {
        "key": key,
        "value": switch.price,
        "where": others,
        "below": designs(switch.below),
        "above": designs(switch.above),
        **({"launchers_above": switch.above.launchers} if switch.above.listed else {}),
    }
