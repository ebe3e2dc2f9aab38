"""`compare`: what a second channel is worth."""

from functools import partial

import pandas as pd

from orbitspares.advice.adviser import adviser_of
from orbitspares.advice.notices import Notice, said_once
from orbitspares.instances.errors import InputError
from orbitspares.instances.reader import Source, changed, load_shell
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import STRATEGIES
from orbitspares.planning.results import cost_of
from orbitspares.planning.shell import answer
from orbitspares.precompute.horizon import search_space, tabulate
from orbitspares.precompute.workers import Workers
from orbitspares.studies.tables import flat, study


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
            search_space(variant)
            usable[strategy] = variant
        except InputError as error:
            if strategy == instance.strategy:
                raise
            notes.append(Notice("left_out", f"The {strategy} strategy is left out: {' '.join(str(error).split())}"))
    return usable, notes


def compare(source: Source, *, workers: Workers | None = None) -> pd.DataFrame:
    """Return the direct, indirect and dual optima. `dual_saves_musd` is what adding the other channel saves a year.

    >>> compare("case2").strategy.tolist()
    ['direct', 'indirect', 'dual']
    """
    instance = operators_problem(source, "compare")
    variants, notes = variants_of(instance)
    notes += adviser_of(instance).on_comparison(instance)
    tabulator = partial(tabulate, workers=workers or Workers())
    results = {strategy: answer(variant, tabulator) for strategy, variant in variants.items()}
    costs = {strategy: cost_of(result) for strategy, result in results.items() if result.metrics}
    savings = {
        strategy: costs[strategy] - costs["dual"] for strategy in costs if "dual" in costs and strategy != "dual"
    }
    return study(
        "compare",
        ({"strategy": s, "status": r.status, "dual_saves_musd": savings.get(s)} | flat(r) for s, r in results.items()),
        name=instance.title,
        results={strategy: result.as_dict() for strategy, result in results.items()},
        dual_saves_musd=savings,
        warnings=[*notes, *said_once({s: r.warnings for s, r in results.items()})],
    )
