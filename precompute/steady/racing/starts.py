"""Where a search by simulation starts: the families that the equations like."""

import math
from dataclasses import replace
from itertools import product

from orbitspares.instances.derived import with_problem
from orbitspares.instances.schema import Instance
from orbitspares.instances.steady import DESIGN
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Columns, length, take
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.search.objectives import Objective
from orbitspares.precompute.search.reduction import NO_CAP, Reduction
from orbitspares.precompute.search.space import EmptySpace
from orbitspares.precompute.steady.racing.families import Family, RaceProblem, Start
from orbitspares.precompute.steady.requirements import TRUSTED_PARKING_FILL
from orbitspares.precompute.steady.search.enumeration import search
from orbitspares.precompute.steady.search.space import search_space
from orbitspares.precompute.workers import Workers

_ROWS = 150
_FAMILIES = 12  # from each search
_LENIENCE = 1.2  # on every share that may be missed, since the equations tend to be a little gloomy
_LOW_PARKING_FILL = 0.7
_FAR_BEHIND = 1.1


def starts(problem: RaceProblem, workers: Workers) -> list[Start]:
    """Return the cheapest few families of each strategy, and every direct one."""
    instance, grids = problem.instance, problem.space.grids
    found = [Start(family, 0, 0) for family in problem.families("direct", NO_CAP)] if "direct" in grids else []
    lenient = [
        replace(need, bound=1 - _LENIENCE * (1 - need.bound)) if need.is_service else need for need in problem.required
    ]
    is_free = not any(need.column in ("fill_rate_parking", "fill_rate_system") for need in lenient)
    levels = (TRUSTED_PARKING_FILL, _LOW_PARKING_FILL) if is_free else (0.0,)
    # The paper's side rules keep a plane to about one order at a time.
    guide = with_problem(instance, model="paper") if problem.rule == "one-at-a-time" else instance
    ceiling = math.inf
    if instance.satellite.spare_ageing and "direct" in grids:  # parking may then be of no use at all
        direct = _cheapest(with_problem(guide, strategy="direct"), lenient, workers)
        ceiling = _FAR_BEHIND * float(direct["tessac_musd"][0]) if direct else math.inf
    for strategy in ("indirect", "dual"):
        for level in (levels if strategy == "indirect" else levels[:1]) if strategy in grids else ():
            required = [*lenient, Requirement("parking", "fill_rate_parking", ">=", level)]
            if ceiling < math.inf and (strategy == "dual" or instance.satellite.spare_ageing):
                required.append(Requirement("near", "tessac_musd", "<=", ceiling))
            rows = _cheapest(with_problem(guide, strategy=strategy), required, workers)
            designs = [{name: rows[name][at].item() for name in DESIGN} for at in range(length(rows))]
            by_family = {Family.of(design): design for design in reversed(designs)}
            for family in list(dict.fromkeys(map(Family.of, designs)))[:_FAMILIES]:
                found.append(start_at(by_family[family]))
            if designs and level == levels[0]:
                ceiling = min(ceiling, _FAR_BEHIND * float(rows["tessac_musd"][0]))
    return found + _spread_out(problem)


def start_at(design: Design) -> Start:
    """Return the start of a search at a design."""
    family = Family.of(design)
    return Start(family, design["k_r"] or 0, design["r1" if family.q1 else "r2"])


def _cheapest(instance: Instance, required: list[Requirement], workers: Workers) -> Columns:
    try:
        space = search_space(instance)
    except EmptySpace:  # a side rule leaves nothing
        return {}
    objective = Objective(instance, tuple(required), Reduction(max_rows=_ROWS, reach=space.reach), prune=True)
    return objective.best(search(objective, space, workers).incumbents.rows)


def _spread_out(problem: RaceProblem) -> list[Start]:
    """Return a few families with full launches across the space, in case the equations lead nowhere."""
    found = []
    for strategy, grid in problem.space.grids.items():
        if strategy == "direct":
            continue
        fullest = list(grid.fullest.items())
        orbits, pair = grid.values("n_parking").tolist(), take(grid.reorder_pairs, slice(-1, None))
        gap = int((pair["r1"] - pair["r2"])[0]) if strategy == "dual" else 0
        lowest = grid.values("h_parking_km")[0].item()
        q2, alpha_w = grid.values("q2")[-1].item(), grid.values("alpha_w")[-1].item()
        for n_parking, (q1, k_q) in product(
            orbits[len(orbits) // 5 :: 1 + len(orbits) // 2], fullest[:: 1 + len(fullest) // 4]
        ):
            found.append(Start(Family(n_parking, lowest, q1, k_q, q2, gap, alpha_w), k_q, int(pair["r1"][0])))
    return found
