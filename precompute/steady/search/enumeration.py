"""Implicit enumeration, block by block: sieve with the bounds, evaluate the rest, and merge the incumbents."""

import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from orbitspares.precompute.columns import length, pieces, runs, take
from orbitspares.precompute.orbits import route
from orbitspares.precompute.search.objectives import Coverage, Incumbents, Objective
from orbitspares.precompute.steady.equations.direct import evaluate_direct
from orbitspares.precompute.steady.equations.evaluation import evaluate_parked, with_losses
from orbitspares.precompute.steady.equations.parking import orbits_that_matter
from orbitspares.precompute.steady.equations.plane import plane_tables, tables_by_demand
from orbitspares.precompute.steady.requirements import structure
from orbitspares.precompute.steady.search.blocks import Block, bundled, split
from orbitspares.precompute.steady.search.bounds import (
    BestCase,
    Supplies,
    in_slices,
    joined,
    sieve_designs,
    sieve_planes,
    sieve_supplies,
)
from orbitspares.precompute.steady.search.space import Grid, SteadySpace
from orbitspares.precompute.steady.search.thresholds import Thresholds, first_thresholds, tightened
from orbitspares.precompute.workers import Workers

_FULL_BLOCK = 400_000  # designs in a block whose feasible rows may all be kept
_PRUNED_BLOCK = 70_000_000
_GRID_CELLS = 100_000  # plane policies times sites, sieved at once
_BLOCKS_A_TASK = 5  # under a cut-off, a block takes only some twenty times as long as sending it to a process
_LONGEST_LEAD = 128  # tasks that are under way at once
_SHORT_SEARCH = 10_000_000  # designs


def search(objective: Objective, space: SteadySpace, workers: Workers, time_limit: float | None = None) -> Coverage:
    """Return the objective's incumbents over the whole space.

    Each task starts from the cut-off that the tasks up to a fixed distance before it left, and they are merged in
    order. So no worker waits for another, and the result is the same on any number of them.
    """
    tasks = (
        bundled(split(space, _PRUNED_BLOCK), _BLOCKS_A_TASK)
        if objective.prune
        else bundled(split(space, _FULL_BLOCK), 1)
    )
    deadline = time.monotonic() + (time_limit if objective.prune and time_limit is not None else math.inf)
    incumbents, thresholds, sent, covered = Incumbents(), first_thresholds(objective), 0, 0
    waiting: list[Incumbents] = []
    if objective.prune and space.size < _SHORT_SEARCH and not workers.executor:
        workers = replace(workers, jobs=1)  # its NumPy calls are so small that threads make it slower
    keeps_few = objective.prune or bool(objective.reduction.criteria)  # a process has to send its rows back
    with workers.session("Searching", space.size, may_fork=keeps_few) as session:
        for done, blocks in enumerate(tasks, 1):
            lead = min(2 + done // 3, _LONGEST_LEAD) if objective.prune else session.ahead
            cutoff = incumbents.cutoff if objective.prune else math.inf
            for each in tasks[sent : done + lead]:
                session.submit(search_blocks, (objective, space, each, thresholds, cutoff))
            waiting.append(session.next_outcome())
            size = sum(block.size for block in blocks)
            sent, covered = done + lead, covered + size
            session.advance(size)
            late = time.monotonic() > deadline and done < len(tasks)
            # Merging sorts all the incumbents, so it waits until as much again has come in, or the cut-off is stale.
            is_stale = objective.prune and len(waiting) > lead // 4
            has_doubled = sum(length(new.rows) for new in waiting) > length(incumbents.rows)
            if late or is_stale or has_doubled or done == len(tasks):
                incumbents, waiting = objective.merged([incumbents, *waiting]), []
                thresholds = tightened(objective, thresholds, incumbents)
            if late and length(incumbents.rows):
                return Coverage(incumbents, covered, _floor(objective, space, chain(*tasks[done:])))
    return Coverage(incumbents, covered)


def feasible_rows(objective: Objective, space: SteadySpace, workers: Workers) -> Iterator[Incumbents]:
    """Yield every feasible design, a block at a time."""
    blocks = sorted(split(space, _FULL_BLOCK), key=lambda block: (block.strategy, block.n_parking, block.altitudes))
    with workers.session("Tabulating", space.size) as session:
        tasks = ((objective, space, block, first_thresholds(objective), math.inf) for block in blocks)
        for block, incumbents in zip(blocks, session.map(search_block, tasks), strict=True):
            yield incumbents
            session.advance(block.size)


def search_blocks(
    objective: Objective, space: SteadySpace, blocks: list[Block], thresholds: Thresholds, cutoff: float
) -> Incumbents:
    """Return the incumbents of some blocks. This is the unit of work that an executor gets."""
    parts = [search_block(objective, space, block, thresholds, cutoff) for block in blocks]
    return objective.merged(parts) if len(parts) > 1 else parts[0]


def search_block(
    objective: Objective, space: SteadySpace, block: Block, thresholds: Thresholds, cutoff: float
) -> Incumbents:
    """Return the incumbents of one block."""
    model, grid = objective.evaluated_at, space.grids[block.strategy]
    if block.strategy == "direct":
        r2, q2 = np.meshgrid(grid.values("r2"), grid.values("q2"))
        rows = evaluate_direct(model, r2.ravel(), q2.ravel())
        return objective.collect(rows, structure(model, rows))

    thresholds = thresholds.with_costs() if objective.prune else thresholds
    supplies = _supplies(thresholds, grid, block)
    pairs = supplies.pairs
    counts = grid.pair_count(pairs["q1"], pairs["q2"])
    if not counts.any():
        return Incumbents()
    reach = take(grid.reorder_pairs, slice(counts.max())) | {name: pairs[name] for name in ("q1", "q2")}
    orbits = orbits_that_matter(block.n_parking, first_thresholds(objective).least_fill("parking", block.n_parking))
    tables_at = tables_by_demand(block.n_parking, block.altitudes, block.alphas, reach, orbits)
    # The sieves need the shortage from the nearest orbit alone, and under a cut-off few blocks get past them.
    if objective.prune and block.strategy == "dual" and orbits > 1:
        tables = plane_tables(model, block.n_parking, block.altitudes, block.alphas, reach, orbits, in_full=1)
    else:
        tables = tables_at(model)

    parts = [Incumbents(cutoff=cutoff)]
    order = np.argsort(pairs.get("tessac_musd", pairs["q1"]), kind="stable")
    for part in pieces(counts[order] * tables.lead.shape[1], _GRID_CELLS):
        member, reorder = runs(np.zeros_like(order[part]), counts[order[part]])
        pair = order[part][member]
        policies = take(grid.reorder_pairs, reorder) | {"q1": pairs["q1"][pair], "q2": pairs["q2"][pair], "pair": pair}
        for planes in in_slices(supplies, sieve_planes(thresholds, tables, supplies, policies)):
            designs = sieve_designs(thresholds, tables, joined(thresholds, supplies, planes))
            if length(designs):
                rows = with_losses(model, tables_at, designs, evaluate_parked(model, tables_at(model), designs))
                parts.append(objective.collect(rows, structure(model, rows)))
            if objective.prune and len(parts) > 1:
                parts = [objective.merged(parts)]
                thresholds = tightened(objective, thresholds, parts[0])
    return objective.merged(parts)


def _supplies(thresholds: Thresholds, grid: Grid, block: Block) -> Supplies:
    instance = thresholds.instance
    routes = [route(instance, altitude) for altitude in block.altitudes]
    lead = instance.plane_rate * min(way.trip_weeks(block.n_parking) for way in routes)
    propellant_kg = min(way.propellant_kg for way in routes)
    best = BestCase(block.n_parking, int(grid.reorder_pairs["r2"].min()), np.asarray(lead), np.asarray(propellant_kg))
    return sieve_supplies(thresholds, best, block.supplies(grid))


def _floor(objective: Objective, space: SteadySpace, blocks: Iterable[Block]) -> float:
    """Return a score that no design of these blocks beats."""
    if objective.instance.is_valuation:
        return -objective.instance.valuation.max_price_musd
    thresholds = first_thresholds(objective).with_costs()
    altitudes = tuple(space.values("h_parking_km").tolist())
    kinds = {replace(block, altitudes=altitudes, alphas=(), size=0) for block in blocks}
    floors = [
        _supplies(thresholds, space.grids[block.strategy], block).pairs.get("tessac_musd", np.empty(0))
        for block in kinds
    ]
    return float(np.concatenate(floors).min(initial=math.inf))
