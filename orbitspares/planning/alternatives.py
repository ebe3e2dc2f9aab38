"""What `solve` was not asked to search, but its user would want to know: one channel alone, and the side rules."""

from dataclasses import replace

from orbitspares.instances.derived import strategies, with_problem
from orbitspares.instances.design import Row, spelt
from orbitspares.instances.errors import InputError
from orbitspares.instances.schema import Fleet, Instance
from orbitspares.planning.edges import NOT_WORTH_IT, TRY_ANY, WIDEN
from orbitspares.planning.results import Result, Unmet
from orbitspares.precompute.columns import length
from orbitspares.precompute.costs import RESOLUTION
from orbitspares.precompute.equations.evaluation import evaluate_design
from orbitspares.precompute.requirements import SIDE_RULES, Requirement, requirements, structure
from orbitspares.precompute.search.enumeration import search
from orbitspares.precompute.search.objectives import Objective
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.search.space import search_space
from orbitspares.precompute.tables.records import record
from orbitspares.precompute.workers import Workers


def with_one_channel(result: Result, workers: Workers) -> Result:
    """Add a warning for each channel that alone is cheaper than the result, or feasible where the result is not."""
    instance = result.instance
    if (
        isinstance(instance, Fleet)
        or instance.is_valuation
        or instance.strategy == "any"
        or result.status == "unproven"
    ):
        return result
    cost = result.metrics["tessac_musd"] if result.metrics else None
    notes, available = result.warnings, strategies(with_problem(instance, strategy="any"))
    for strategy in ("direct", "indirect"):
        is_other = strategy != instance.strategy and strategy in available
        if not (is_other and (row := _cheapest(with_problem(instance, strategy=strategy), workers, cost))):
            continue
        alone = row["metrics"]["tessac_musd"]
        verdict = "is feasible" if cost is None else f"is {cost - alone:,.3f} cheaper"
        note = f"The {strategy} strategy {verdict}, at {alone:,.3f} M$ a year. {TRY_ANY}"
        if cost is not None and instance.strategy == "dual":
            notes = [old for old in notes if not (old.startswith(NOT_WORTH_IT) or old.endswith(WIDEN.format("r2")))]
            note = f"{NOT_WORTH_IT}. {note}" if strategy == "indirect" else note
        notes = [note, *notes]
    return replace(result, warnings=notes)


def blame_side_rules(instance: Instance, workers: Workers) -> list[Unmet]:
    """Name the paper's side rules, if a design that breaks them meets every requirement of an infeasible instance."""
    if instance.is_extended or instance.strategy == "direct":
        return []
    # The dual equations keep plane_cycle, so that one goes only with the second channel.
    for strategy in dict.fromkeys(
        (instance.strategy, *(["indirect"] * (instance.strategy == "dual" and not instance.is_valuation)))
    ):
        row = _cheapest(with_problem(instance, model="extended", strategy=strategy), workers)
        if row and (broken := _broken_rules(instance, row)):
            keys = 'problem.model = "extended"' + ' and problem.strategy = "any"' * (strategy != instance.strategy)
            rules = " and ".join(f"{name} ({SIDE_RULES[name]})" for name in broken)
            message = (
                f"The paper's side rules are in the way. {spelt(row['design'])} meets every requirement at "
                f"{row['metrics']['tessac_musd']:,.3f} M$ a year, and breaks only {rules}. To lift that, set {keys}."
            )
            return [Unmet(requirement=broken[-1], key="problem.model", required=None, closest=None, message=message)]
    return []


def _broken_rules(instance: Instance, row: Row) -> list[str]:
    sides = structure(instance, evaluate_design(instance, row["design"]))
    return [name for name, (left, right) in sides.items() if name in SIDE_RULES and (left > right).any()]


def _cheapest(instance: Instance, workers: Workers, below: float | None = None) -> Row | None:
    cheaper = [] if below is None else [Requirement("cheaper", "tessac_musd", "<=", below - RESOLUTION * abs(below))]
    objective = Objective(instance, (*requirements(instance), *cheaper), Reduction(max_rows=1), prune=True)
    try:
        rows = search(objective, search_space(instance), replace(workers, progress=None)).incumbents.rows
    except InputError:  # the file's ranges or sizes do not suit this variant
        return None
    return record(objective.best(rows)) if length(rows) else None
