"""What `solve` was not asked to search, but its user would want to know: one channel alone, and the side rules."""

from dataclasses import replace

from orbitspares.advice.diagnosis import Unmet
from orbitspares.advice.notices import Notice
from orbitspares.advice.steady.edges import NOT_WORTH_IT, TRY_ANY
from orbitspares.instances.derived import strategies, with_problem
from orbitspares.instances.design import spelt
from orbitspares.instances.errors import InputError
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Row
from orbitspares.precompute.columns import length
from orbitspares.precompute.horizon import evaluate_design
from orbitspares.precompute.prices import RESOLUTION
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.search.objectives import Objective
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.steady.requirements import SIDE_RULES, requirements, structure
from orbitspares.precompute.steady.search.enumeration import search
from orbitspares.precompute.steady.search.space import search_space
from orbitspares.precompute.tables.rows import row_at
from orbitspares.precompute.workers import Workers


def with_one_channel(instance: Instance, best: Row | None, found: list[Notice], workers: Workers) -> list[Notice]:
    """Add a warning for each channel that alone is cheaper than the best design, or feasible where there is none."""
    if instance.is_valuation or instance.strategy == "any":
        return found
    cost = best["metrics"]["tessac_musd"] if best else None
    available = strategies(with_problem(instance, strategy="any"))
    for strategy in ("direct", "indirect"):
        is_other = strategy != instance.strategy and strategy in available
        if not (is_other and (row := _cheapest(with_problem(instance, strategy=strategy), workers, cost))):
            continue
        alone = row["metrics"]["tessac_musd"]
        verdict = "is feasible" if cost is None else f"is {cost - alone:,.3f} cheaper"
        text = f"The {strategy} strategy {verdict}, at {alone:,.3f} M$ a year. {TRY_ANY}"
        if cost is not None and instance.strategy == "dual":
            found = [
                old for old in found if old.code != "idle_launcher" and old.subject not in ("r2 lower", "r2 upper")
            ]
            text = f"{NOT_WORTH_IT}. {text}" if strategy == "indirect" else text
        found = [Notice("other_strategy", text, strategy), *found]
    return found


def blame_side_rules(instance: Instance, workers: Workers) -> list[Unmet]:
    """Name the paper's side rules, if a design that breaks them meets every requirement of an infeasible instance."""
    if instance.is_extended or instance.strategy == "direct":
        return []
    # The dual equations keep plane_cycle, so that one goes only with the second channel.
    may_drop_a_channel = instance.strategy == "dual" and not instance.is_valuation
    for strategy in ("dual", "indirect") if may_drop_a_channel else (instance.strategy,):
        row = _cheapest(with_problem(instance, model="extended", strategy=strategy), workers)
        if row and (broken := _broken_rules(instance, row)):
            keys = 'problem.model = "extended"'
            if strategy != instance.strategy:
                keys += ' and problem.strategy = "any"'
            rules = " and ".join(f"{name} ({SIDE_RULES[name]})" for name in broken)
            message = (
                f"The paper's side rules are in the way. {spelt(row['design'])} meets every requirement at "
                f"{row['metrics']['tessac_musd']:,.3f} M$ a year, and breaks only {rules}. To lift that, set {keys}."
            )
            return [Unmet(requirement=broken[-1], key="problem.model", required=None, closest=None, message=message)]
    return []


def _broken_rules(instance: Instance, row: Row) -> list[str]:
    rules = structure(instance, evaluate_design(instance, row["design"]))
    return [name for name, rule in rules.items() if name in SIDE_RULES and (rule.left > rule.right).any()]


def _cheapest(instance: Instance, workers: Workers, below: float | None = None) -> Row | None:
    cheaper = [] if below is None else [Requirement("cheaper", "tessac_musd", "<=", below - RESOLUTION * abs(below))]
    objective = Objective(instance, (*requirements(instance), *cheaper), Reduction(max_rows=1), prune=True)
    try:
        rows = search(objective, search_space(instance), replace(workers, progress=None)).incumbents.rows
    except InputError:  # the file's ranges or sizes do not suit this variant
        return None
    return row_at(instance, objective.best(rows)) if length(rows) else None
