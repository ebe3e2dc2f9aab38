"""`compare` and `frontier`: what a second channel, or a higher fill rate, costs."""

from functools import partial

import pandas as pd

from orbitspares.instances.errors import InputError
from orbitspares.instances.names import STRATEGIES
from orbitspares.instances.reader import Source, changed, load_shell
from orbitspares.instances.schema import Instance
from orbitspares.planning import advice
from orbitspares.planning.results import Result
from orbitspares.planning.shell import answer
from orbitspares.planning.solving import solve
from orbitspares.precompute.columns import length
from orbitspares.precompute.requirements import requirements
from orbitspares.precompute.search.enumeration import search
from orbitspares.precompute.search.objectives import Frontier
from orbitspares.precompute.search.space import search_space
from orbitspares.precompute.search.tabulation import tabulate
from orbitspares.precompute.tables.records import record
from orbitspares.precompute.workers import Workers
from orbitspares.studies.tables import flat, said_once, study


def operators_problem(source: Source, purpose: str) -> Instance:
    """Load an instance as P_OR. A valuation is taken at its listed auxiliary price."""
    instance = load_shell(source, purpose)
    return (
        changed(instance, {"problem.kind": "replenishment", "problem.strategy": "dual"})
        if instance.is_valuation
        else instance
    )


def variants_of(instance: Instance) -> tuple[dict[str, Instance], list[str]]:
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
            notes.append(f"The {strategy} strategy is left out: {' '.join(str(error).split())}")
    return usable, notes


def compare(source: Source, *, workers: Workers | None = None) -> pd.DataFrame:
    """Return the direct, indirect and dual optima. `dual_saves_musd` is what adding the other channel saves a year.

    >>> compare("case2").strategy.tolist()
    ['direct', 'indirect', 'dual']
    """
    instance = operators_problem(source, "compare")
    variants, notes = variants_of(instance)
    tabulator = partial(tabulate, workers=workers or Workers())
    results = {strategy: answer(variant, tabulator) for strategy, variant in variants.items()}
    costs = {strategy: result.metrics["tessac_musd"] for strategy, result in results.items() if result.metrics}
    savings = {
        strategy: costs[strategy] - costs["dual"] for strategy in costs if "dual" in costs and strategy != "dual"
    }
    return study(
        "compare",
        ({"strategy": s, "status": r.status, "dual_saves_musd": savings.get(s)} | flat(r) for s, r in results.items()),
        name=instance.title,
        results={strategy: result.as_dict() for strategy, result in results.items()},
        dual_saves_musd=savings,
        warnings=[*notes, *bias_note(instance), *said_once({s: r.warnings for s, r in results.items()})],
    )


def bias_note(instance: Instance) -> list[str]:
    """Warn that the published stock formula tilts a comparison of strategies."""
    note = (
        "The published stock formula overstates the dual strategy's stock alone, even if it never launches. "
        'For a fair comparison, set problem.stock_formula = "unbiased".'
    )
    return [note] if instance.problem.stock_formula == "published" and not instance.is_extended else []


def frontier(source: Source, *, workers: Workers | None = None) -> pd.DataFrame:
    """Return the least cost at each plane fill rate, from the required one up.

    Each row is the cheapest design for every requirement above the previous row's `fill_rate_plane`, up to its own.
    """
    instance, workers = operators_problem(source, "frontier"), workers or Workers()
    space = search_space(instance)
    notes = list(space.notes)
    if "alpha_w" in space.ranges and space.ranges["alpha_w"].continuous:
        notes.append(
            f"alpha_w is not refined here: it takes {space.ranges['alpha_w']}. Give it a step for a finer grid."
        )
    objective = Frontier(instance, requirements(instance), prune=True)
    rows = search(objective, space, workers).incumbents.rows
    if not length(rows):
        solve(instance, workers=workers)  # raises, with the diagnosis
    rows = objective.steps(objective.best(rows))
    points = [record(rows, at) for at in range(length(rows))]
    first = advice.warnings(instance, points[0]["design"], points[0]["metrics"])
    common = advice.warnings(instance)
    notes += [*common, *(f"At the first step: {note}" for note in first if note not in common)]
    return study(
        "frontier",
        (flat(Result(instance, "optimal", **point)) for point in points),
        name=instance.title,
        points=points,
        warnings=notes,
    )
