"""Search a space block by block: sieve, evaluate, and pool what is found."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.precompute.blocks import Block, split
from orbitspares.precompute.bounds import Screen, Supplies, joined, sieve_designs, sieve_planes, sieve_supplies
from orbitspares.precompute.columns import length, pieces, runs, take
from orbitspares.precompute.evaluation import evaluate_direct, evaluate_parked
from orbitspares.precompute.goals import Goal, Pool
from orbitspares.precompute.orbits import route
from orbitspares.precompute.parking import orbits_that_matter
from orbitspares.precompute.plane import plane_tables
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.space import Space
from orbitspares.precompute.workers import Workers

_FULL_BLOCK = 400_000  # designs in a block whose feasible rows may all be kept
_PRUNED_BLOCK = 70_000_000
_GRID_CELLS = 100_000  # plane policies times sites, sieved at once
_LONGEST_WAVE = 256


@dataclass(frozen=True)
class Found:
    """The outcome of a search."""

    pool: Pool
    covered: int  # designs evaluated or ruled out; fewer than the space holds if time ran out
    floor: float = math.inf  # no design that was not covered scores below this


def search(goal: Goal, space: Space, workers: Workers, time_limit: float | None = None) -> Found:
    """Return the goal's pool over the whole space.

    Blocks go out in waves that double in length. A wave's blocks all start from the cut-off that earlier waves left,
    and are pooled in order, so the result is the same on any number of workers.
    """
    blocks = split(space, _PRUNED_BLOCK if goal.prune else _FULL_BLOCK)
    deadline = time.monotonic() + (time_limit if goal.prune and time_limit is not None else math.inf)
    pool, screen, done, covered = Pool(), goal.screen(), 0, 0
    with workers.session("Searching", space.size) as session:
        while done < len(blocks):
            wave = blocks[done : done + (min(max(done, 2), _LONGEST_WAVE) if goal.prune else len(blocks))]
            waiting = []
            tasks = [(goal, space, block, screen, pool.cutoff if goal.prune else math.inf) for block in wave]
            for block, part in zip(wave, session.map(search_block, tasks), strict=True):
                waiting.append(part)
                done, covered = done + 1, covered + block.size
                session.advance(block.size)
                late = time.monotonic() > deadline and done < len(blocks)
                # Merging sorts the whole pool, so it waits until as much again has come in.
                if late or block is wave[-1] or sum(length(new.rows) for new in waiting) > length(pool.rows):
                    pool, waiting = goal.merged([pool, *waiting]), []
                if late and length(pool.rows):
                    return Found(pool, covered, _floor(goal, space, blocks[done:]))
            screen = goal.tightened(screen, pool)
    return Found(pool, covered)


def feasible_rows(goal: Goal, space: Space, workers: Workers) -> Iterator[Pool]:
    """Yield every feasible design, a block at a time."""
    blocks = sorted(split(space, _FULL_BLOCK), key=lambda block: (block.n_parking, block.altitudes))
    with workers.session("Tabulating", space.size) as session:
        tasks = ((goal, space, block, goal.screen(), math.inf) for block in blocks)
        for block, pool in zip(blocks, session.map(search_block, tasks), strict=True):
            yield pool
            session.advance(block.size)


def search_block(goal: Goal, space: Space, block: Block, screen: Screen, cutoff: float) -> Pool:
    """Return the pool of one block. This is the unit of work that an executor gets."""
    model = goal.screen().instance
    if space.strategy == "direct":
        r2, q2 = np.meshgrid(space.values("r2"), space.values("q2"))
        return goal.pooled(goal.admit(evaluate_direct(model, r2.ravel(), q2.ravel())), block.size)

    supplies = _supplies(screen, space, block)
    pairs = supplies.pairs
    counts = space.pair_count(pairs["q1"], pairs["q2"])
    if not counts.any():
        return Pool()
    reach = take(space.reorder_pairs, slice(counts.max())) | {name: pairs[name] for name in ("q1", "q2")}
    orbits = orbits_that_matter(block.n_parking, goal.screen().least_fill("parking", block.n_parking))
    tables = plane_tables(model, block.n_parking, block.altitudes, block.alphas, reach, orbits)

    pools = [Pool(cutoff=cutoff)]
    order = np.argsort(pairs.get("tessac_musd", pairs["q1"]), kind="stable")
    for part in pieces(counts[order] * len(tables.alpha_w), _GRID_CELLS):
        member, reorder = runs(np.zeros_like(order[part]), counts[order[part]])
        pair = order[part][member]
        policies = take(space.reorder_pairs, reorder) | {"q1": pairs["q1"][pair], "q2": pairs["q2"][pair], "pair": pair}
        for designs in joined(supplies, sieve_planes(screen, tables, supplies, policies)):
            designs = sieve_designs(screen, block.n_parking, designs)
            if length(designs):
                pools.append(goal.pooled(goal.admit(evaluate_parked(model, tables, designs)), length(designs)))
            if goal.prune and len(pools) > 1:
                pools = [goal.merged(pools)]
                screen = goal.tightened(screen, pools[0])
    return goal.merged(pools)


def _supplies(screen: Screen, space: Space, block: Block) -> Supplies:
    fuel_kg = min(route(screen.instance, altitude).fuel_kg for altitude in block.altitudes)
    return sieve_supplies(screen, block.n_parking, block.supplies(space), int(space.reorder_pairs["r2"].min()), fuel_kg)


def _floor(goal: Goal, space: Space, blocks: list[Block]) -> float:
    """Return a score that no design of these blocks beats."""
    if goal.instance.is_valuation:
        return -goal.instance.valuation.max_price_musd
    screen = Screen(goal.instance, (*goal.required, Requirement("any", "tessac_musd", "<=", math.inf)))
    altitudes = tuple(space.values("h_parking_km").tolist())
    kinds = {replace(block, altitudes=altitudes, alphas=(), size=0) for block in blocks}
    floors = [_supplies(screen, space, block).pairs.get("tessac_musd", np.empty(0)) for block in kinds]
    return float(np.concatenate(floors).min(initial=math.inf))
