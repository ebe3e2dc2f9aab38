"""`prices`: the operator's best response to every auxiliary price, for the launch provider."""

import math

import pandas as pd

from orbitspares.advice.notices import Notice
from orbitspares.advice.steady.equations import on_comparison
from orbitspares.instances.errors import InputError, faults_in
from orbitspares.instances.reader import Source, changed, load_shell
from orbitspares.instances.schema import Instance
from orbitspares.instances.sections import MAX_PRICE_MUSD
from orbitspares.planning.results import Json, Result, cost_of
from orbitspares.planning.shell import answer
from orbitspares.planning.solving import solve
from orbitspares.precompute.columns import length
from orbitspares.precompute.pricebook import PriceBook
from orbitspares.precompute.prices import costs_are_linear, with_auxiliary_price
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.steady.search.space import search_space
from orbitspares.precompute.tables.rows import row_at
from orbitspares.precompute.workers import Workers
from orbitspares.studies.compare import variants_of
from orbitspares.studies.switches import Point, costs_at, linear_switches
from orbitspares.studies.tables import flat, study


def prices(source: Source, *, cost_per_launch_musd: float = 0.0, workers: Workers | None = None) -> pd.DataFrame:
    """Return one row for each span of c_auxiliary over which the operator's cheapest plan stays the same.

    The operator may take any strategy, and so may buy nothing. Costs, revenue and profit are at the top of the span.
    `attrs["willingness_to_pay_musd"]` is P_VA's price, and `attrs["best"]` the span whose top earns the most.
    """
    given = load_shell(source, "prices")
    if not 0 <= cost_per_launch_musd <= MAX_PRICE_MUSD:
        raise InputError(
            f"--cost-per-launch: {cost_per_launch_musd:g} is out of range. Give 0 to {MAX_PRICE_MUSD:g} M$."
        )
    valuation = changed(given, {"problem.kind": "valuation", "problem.strategy": "dual"})
    operator = changed(valuation, {"problem.kind": "replenishment", "auxiliary.launch_musd": 0})
    if not costs_are_linear(operator):
        raise faults_in(given.origin.label, ["limits: `prices` cannot take a limit on a cost. Remove it."])
    variants, notes = variants_of(operator)
    book = PriceBook(workers or Workers())
    spans = _spans(variants, book)
    if not spans:
        solve(operator, workers=workers)  # raises, with the diagnosis

    rows = [_row(low, high, plan, cost_per_launch_musd) for low, high, plan in spans]
    best = max(rows, key=lambda row: row["profit_musd"] or 0)
    if rows[-1]["price_to_musd"] is None and rows[-1]["auxiliary_launches_per_year"] > 0:
        text = "The operator cannot do without auxiliary launches here, so no finite price earns the most."
        notes.append(Notice("price_cap", text))
    worth = answer(valuation, book)
    return study(
        "prices",
        rows,
        name=given.title,
        spans=rows,
        cost_per_launch_musd=cost_per_launch_musd,
        best=best if (best["profit_musd"] or 0) > 0 and rows[-1]["profit_musd"] is not None else None,
        willingness_to_pay_musd=worth.c_auxiliary_musd,
        min_auxiliary_per_primary=valuation.valuation.min_auxiliary_per_primary,
        warnings=[*notes, *on_comparison(given), *(note.at("The valuation") for note in worth.warnings)],
    )


def _spans(variants: dict[str, Instance], book: PriceBook) -> list[tuple[float, float, Result]]:
    spaces = {strategy: search_space(variant) for strategy, variant in variants.items()}

    def cheapest_at(price: float) -> Result:
        plans = []
        for strategy, variant in variants.items():
            priced = with_auxiliary_price(variant, price)
            # The indirect strategy buys no auxiliary launch, so one price serves for all.
            rows = book(variant if strategy == "indirect" else priced, spaces[strategy], Reduction(max_rows=1)).rows
            plans += [Result(priced, "optimal", **row_at(priced, rows))] if length(rows) else []
        return min(plans, key=cost_of, default=Result(priced, "infeasible"))

    first, last = (Point(price, cheapest_at(price)) for price in (0.0, MAX_PRICE_MUSD))
    if not first.result.metrics:
        return []
    switches = linear_switches(cheapest_at, first, last)
    ends = [0.0, *(switch.price for switch in switches), math.inf]
    plans = [*(switch.below for switch in switches), switches[-1].above if switches else last.result]
    return [(low, high, plan) for low, high, plan in zip(ends, ends[1:], plans, strict=False) if low < high]


def _row(low: float, high: float, plan: Result, cost_per_launch: float) -> Json:
    row = flat(plan)
    sold = row["auxiliary_launches_per_year"]
    top = high if math.isfinite(high) else None if sold else 0.0

    def earned(cost: float) -> float | None:
        return None if top is None else sold * (top - cost) + 0.0

    costs, dearer = (costs_at(plan, with_auxiliary_price(plan.shell, (top or 0) + more)) for more in (0, 1))
    moving = {name: cost for name, cost in costs.items() if cost != dearer[name]}  # along the span of prices
    return {
        "price_from_musd": low,
        "price_to_musd": high if math.isfinite(high) else None,
        "revenue_musd": earned(0),
        "profit_musd": earned(cost_per_launch),
        "strategy": plan.shell.strategy,
        **row,
        **(dict.fromkeys(moving) if top is None else moving),
    }
