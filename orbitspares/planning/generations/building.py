"""From a life cycle of several generations to a model that has all the rows which its optimum may need."""

import math

from orbitspares.advice.diagnosis import unmet
from orbitspares.advice.notices import Notice
from orbitspares.instances.schema import Instance
from orbitspares.planning.generations.chain import ChainMip
from orbitspares.planning.generations.shares import limits_on_totals, shares
from orbitspares.planning.generations.stages import COST, Stage, Stages
from orbitspares.planning.generations.together import summed_proof
from orbitspares.planning.results import Generation, NotOptimal, Result
from orbitspares.planning.scope import Scope
from orbitspares.planning.shell import proof, without_design
from orbitspares.precompute.horizon import search_spaces, stated_requirements
from orbitspares.precompute.requirements import limits
from orbitspares.precompute.search.reduction import Criteria
from orbitspares.precompute.workers import Workers
from orbitspares.solvers.proving import Solution, prove
from orbitspares.solvers.settings import Solver

_EDITABLE_ROWS = 20  # of each generation at each start and length
_LISTED_WHOLE = 300_000  # plans
_WITHIN_REACH = 0.1  # of the spares' cost. Plans that park are too many to list further above the cheapest.


def chain_mip(instance: Instance, scope: Scope, workers: Workers, time_limit: float | None = None) -> ChainMip:
    """Return the model. Raises NotOptimal if no lengths have a plan for every generation, or if the budget is too low.

    With no limit on a total but the budget, the cheapest row of each stage is all that the optimum needs.
    """
    criteria = _criteria(instance, scope)
    rows = scope.max_rows if scope.has_own_size else _EDITABLE_ROWS if scope.is_editable else 1
    stages = Stages(instance, criteria, rows, workers, time_limit)
    if stages.floor() == math.inf:
        raise NotOptimal(_with_no_chain(instance, stages))
    if stages.floor() > instance.ceilings.get(COST, math.inf):
        raise NotOptimal(_over_budget(instance, stages))
    if limits_on_totals(instance).keys() - {COST}:
        _add_dearer_rows(instance, stages, criteria)
    mip = ChainMip(instance, stages, criteria, is_cut=False)
    if scope.is_editable and mip.is_complete_for(prove(mip.formulation, Solver())):
        return ChainMip(instance, stages, criteria, is_cut=True)
    return mip


def _criteria(instance: Instance, scope: Scope) -> Criteria:
    """Return the columns on which a row may be dominated. A model that is only solved has no use for more service."""
    needs = [(need.column, need.sense) for need in stated_requirements(instance)] if scope.is_editable else []
    return scope.criteria | {*needs, *((name, "<=") for name in (COST, *limits_on_totals(instance)))}


def _add_dearer_rows(instance: Instance, stages: Stages, criteria: Criteria) -> None:
    """In large spaces, find any chain that meets the limits, and then every row that could be in a cheaper one."""
    if all(found.space.size <= _LISTED_WHOLE for found in stages.found):
        stages.complete(math.inf)
        return
    plain = ChainMip(instance, stages, criteria, is_cut=False)
    if plain.is_complete_for(prove(plain.formulation, Solver())):
        return
    unlimited = instance.model_copy(update={"limits": type(instance.limits)()})
    free = ChainMip(unlimited, stages, criteria, is_cut=False)
    best = free.picked(prove(free.formulation, Solver()))
    chain = [(stage.span.start_year, stage.mip.formulation.selections[0].table.iloc[row]) for stage, row in best]
    stages.add_rows_within({stage.span: own for (stage, _), own in zip(best, shares(instance, chain), strict=True)})
    known = prove(ChainMip(instance, stages, criteria, is_cut=False).formulation, Solver()).objective
    total = min(math.inf if known is None else known, instance.ceilings.get(COST, math.inf))
    if any(_is_too_large_to_list(stage) for stage in stages.each.values()):
        total = min(total, stages.floor() + _WITHIN_REACH * sum(row["spares_musd"] for _, row in chain))
    stages.complete(total)


def _is_too_large_to_list(stage: Stage) -> bool:
    return any(found.space.to_list() is not found.space for _, found in stage.parts)


def _with_no_chain(instance: Instance, stages: Stages) -> Result:
    """Name the shortest stage that has no plan, since a shorter life is the easier to serve."""
    failed = min((stage for stage in stages.each.values() if not stage.has_rows), key=lambda stage: stage.span.years)
    search_spaces(failed.instance)  # its ranges may hold no plan at all
    alone = without_design(failed.instance, failed.parts[0][1], Solution("infeasible", "none"), None)
    text = (
        f"No lengths fill the horizon with a plan for every generation. Generation {failed.span.number} has none even "
        f"for {failed.span.years} years. More generations may do: set lifecycle.generations."
    )
    chain = [Generation(failed.span.start_year, failed.span.years, alone)]
    return Result(instance, "infeasible", proof=alone.proof, warnings=[Notice("no_chain", text)], chain=chain)


def _over_budget(instance: Instance, stages: Stages) -> Result:
    (budget,) = limits({COST: instance.ceilings[COST]})
    facts = summed_proof([proof(found, Solution("infeasible", "none")) for found in stages.found])
    return Result(instance, "infeasible", proof=facts, unmet=[unmet(budget, stages.floor(), "over all generations")])
