"""The plans worth simulating: the best by the equations, under requirements that are a little looser and stricter."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.instances.errors import InputError
from orbitspares.instances.lifecycle import DESIGN, LIFECYCLE
from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns, distinct, length, take
from orbitspares.precompute.lifecycle.racing.plans import Plan
from orbitspares.precompute.lifecycle.search.enumeration import search
from orbitspares.precompute.lifecycle.search.pool_space import PoolPlans
from orbitspares.precompute.lifecycle.search.space import Plans, search_space
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.search.objectives import Incumbents, Objective
from orbitspares.precompute.search.reduction import Reduction
from orbitspares.precompute.workers import Workers

# The misses that the equations promise, over those allowed. Simulated misses are seldom outside 0.74 to 1.13 times
# the promised ones, so the cheapest plan that holds is the best at one of these.
_LEVELS = (0.88, 0.94, 1.0, 1.06, 1.12, 1.19, 1.26, 1.35)
_LOOSER_LIMITS = 1.03
_DEARER = 0.01  # the list reaches this share of the spares' cost above the equations' optimum
_FAMILIES = 4  # at each level
_FAMILY = [name for name in LIFECYCLE.discrete if name != "ground_spares"]


@dataclass(frozen=True, kw_only=True)
class _NearTheOptimum(Objective):
    """Keep the plans that meet looser requirements, and cost little more than the best that meets the true ones."""

    true: tuple[Requirement, ...]

    def level(self, rows: Columns) -> Array:
        """Return the least level at which each row is listed."""
        used = [(1 - rows[need.column]) / need.allowance for need in self.true if need.is_service]
        over = [np.where(need.met(rows[need.column]), 0, _LEVELS[-1]) for need in self.true if not need.is_service]
        return np.asarray(np.max([*used, *over], axis=0))

    def merged(self, parts: list[Incumbents]) -> Incumbents:
        rows, cutoff = parts[-1].rows, math.inf
        if length(rows) and (holds := self.level(rows) <= 1).any():
            cutoff = (rows[LIFECYCLE.cost] + _DEARER * rows["spares_musd"])[holds].min()
        found = super().merged([*(replace(part, best_rows={}) for part in parts), Incumbents(cutoff=cutoff)])
        return replace(found, rows=self._listed(found.rows))

    def _listed(self, rows: Columns) -> Columns:
        """Return the cheapest few families at each level, and the cheapest plan of each kind."""
        if not length(rows):
            return rows
        rows = self.best(rows)
        level, kept = self.level(rows), []
        keys = {name: rows[name] for name in _FAMILY} | {"at": np.arange(length(rows))}
        keys["kind"] = np.sign([rows["n_parking"], rows["k_q"], rows["q2"]]).T @ [4, 2, 1]
        for most in _LEVELS:
            within = take(keys, level <= most)
            kept += [distinct(within, _FAMILY)["at"][:_FAMILIES], distinct(within, ["kind"])["at"]]
        return take(rows, np.unique(np.concatenate(kept)))


def shortlist(instance: Instance, required: tuple[Requirement, ...], workers: Workers) -> list[Plan]:
    """Return them, and the best plans without parking orbits even if those cost far more."""
    try:
        space, quiet = search_space(instance), replace(workers, progress=None)
    except InputError:  # the equations cover none of the plans in the ranges
        return []
    objective = _NearTheOptimum(instance, tuple(map(_looser, required)), prune=True, true=required)
    found = [search(objective, _with_fewer_refills(space), quiet).incumbents.rows]
    for simpler in _without_parking(space):
        best = Objective(instance, required, Reduction(max_rows=1), prune=True)
        found.append(search(best, simpler, quiet).incumbents.rows)
    return [Plan.of({name: rows[name][at].item() for name in DESIGN}) for rows in found for at in range(length(rows))]


def _looser(need: Requirement) -> Requirement:
    return replace(need, bound=1 - _LEVELS[-1] * (1 - need.bound) if need.is_service else need.bound * _LOOSER_LIMITS)


def _with_fewer_refills(space: Plans) -> Plans:
    """Refills take most of a search's time, and their rules between these are a step away for the simulator."""
    if not (space.has_too_many_pools and "k_q" in space.pools.given):
        return space
    points, loads = (space.pools.given[name].values for name in ("k_r", "k_q"))
    fewer = {"k_r": Range(_ever_fewer(points)), "k_q": Range(tuple(sorted({*loads[1::2], loads[-1]})))}
    return replace(space, pools=replace(space.pools, given=space.pools.given | fewer))


def _ever_fewer(values: Sequence[float]) -> tuple[float, ...]:
    return tuple(values[at] for at in (0, 2, 6, 10, 14) if at < len(values))


def _without_parking(space: Plans) -> Iterator[Plans]:
    """Yield the space of day one alone, and that of direct launches."""
    for orders in (False, True):
        years = Range(tuple(year for year in space.direct.values("last_order_year").tolist() if (year > 0) == orders))
        direct = replace(space.direct, given=space.direct.given | {"last_order_year": years})
        if direct.size:
            yield replace(space, direct=direct, pools=PoolPlans({}))
