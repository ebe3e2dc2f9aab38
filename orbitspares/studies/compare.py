"""`compare`: what a second channel is worth, or which pair of launchers is the cheapest."""

import math
from functools import partial

import pandas as pd

from orbitspares.advice.lifecycle.coverage import on_a_dearer_dual
from orbitspares.advice.notices import Notice, notices, said_once
from orbitspares.advice.steady.equations import on_comparison
from orbitspares.instances.errors import InputError
from orbitspares.instances.offers import both_names, names_in
from orbitspares.instances.reader import Source, changed, load_shell
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import STRATEGIES
from orbitspares.planning.results import cost_of
from orbitspares.planning.solving import any_answer
from orbitspares.precompute.horizon import for_each_pair, search_spaces
from orbitspares.precompute.search.space import EmptySpace
from orbitspares.precompute.workers import Workers
from orbitspares.studies.tables import as_a_point, flat, study

_NO_POOLS = (
    "the equations cover none of its plans in these ranges. They need parking orbits that drift round all planes twice "
    "in the life, and r1 below plane_spares."
)


def operators_problem(source: Source, purpose: str) -> Instance:
    """Load an instance as P_OR. A valuation is taken at its listed auxiliary price."""
    instance = load_shell(source, purpose)
    if instance.is_valuation:
        return changed(instance, {"problem.kind": "replenishment", "problem.strategy": instance.strategy})
    return instance


def variants_of(instance: Instance) -> tuple[dict[str, Instance], list[Notice]]:
    """Return the instance under each strategy that it can take, and a note on each that it cannot."""
    usable, notes = {}, []
    for strategy in STRATEGIES:
        try:
            variant = changed(instance, {"problem.strategy": strategy})
            search_spaces(variant)
            usable[strategy] = variant
        except InputError as error:
            if strategy == instance.strategy:
                raise
            is_uncovered = instance.is_life_cycle and strategy != "direct" and isinstance(error, EmptySpace)
            reason = _NO_POOLS if is_uncovered else " ".join(str(error).split())
            notes.append(Notice("left_out", f"The {strategy} strategy is left out: {reason}"))
    return usable, notes


def compare(source: Source, *, workers: Workers | None = None) -> pd.DataFrame:
    """Return the direct, indirect and dual optima. `dual_saves_musd` is what adding the other channel saves.

    That is a year's saving in the steady state, and a present value in a life cycle.

    For a file that lists launchers, return each pair's optimum, cheapest first, with its `extra_cost_musd`.

    >>> compare("case2").strategy.tolist()
    ['direct', 'indirect', 'dual']
    """
    instance = operators_problem(source, "compare")
    if instance.pairs:
        return _compare_offers(instance, workers or Workers())
    variants, notes = variants_of(instance)
    notes += [] if instance.is_life_cycle else on_comparison(instance)
    results = {
        strategy: as_a_point(any_answer(variant, workers or Workers())) for strategy, variant in variants.items()
    }
    costs = {strategy: cost_of(result) for strategy, result in results.items() if result.metrics}
    savings = {
        strategy: costs[strategy] - costs["dual"] for strategy in costs if "dual" in costs and strategy != "dual"
    }
    if instance.is_life_cycle and savings.get("indirect", 0) < 0:
        notes += on_a_dearer_dual(results["indirect"].design or {})
    return study(
        "compare",
        ({"strategy": s, "status": r.status, "dual_saves_musd": savings.get(s)} | flat(r) for s, r in results.items()),
        name=instance.title,
        results={strategy: result.as_dict() for strategy, result in results.items()},
        dual_saves_musd=savings,
        warnings=[*notes, *said_once({s: r.warnings for s, r in results.items()})],
    )


def _compare_offers(instance: Instance, workers: Workers) -> pd.DataFrame:
    made, notes = for_each_pair(instance, partial(any_answer, workers=workers))
    results = sorted(
        (as_a_point(result) for _, result in made), key=lambda result: cost_of(result) if result.metrics else math.inf
    )
    rows = [
        names_in(result.shell)
        | {
            "status": result.status,
            "extra_cost_musd": cost_of(result) - cost_of(results[0]) if result.metrics else None,
        }
        | flat(result)
        | {"strategy": result.strategy}
        for result in results
    ]
    return study(
        "compare",
        rows,
        name=instance.title,
        results={both_names(result.shell): result.as_dict() for result in results},
        warnings=[*notices("left_out", notes), *said_once({both_names(each.shell): each.warnings for each in results})],
    )
