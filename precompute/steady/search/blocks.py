"""Cut a search space into blocks of bounded size, which any worker can take in any order."""

import random
from dataclasses import dataclass
from itertools import product

import numpy as np

from orbitspares.precompute.columns import Columns, pieces, runs, take
from orbitspares.precompute.steady.search.space import Grid, SteadySpace

_SUPPLIES = 12_000  # in one block
_TABLE_CELLS = 3_000_000  # in one block, unless a single site needs more
_SITES = 128


@dataclass(frozen=True)
class Block:
    """Some sites with one number of parking orbits, and the policies of some loads and values of Q2."""

    strategy: str
    n_parking: int
    altitudes: tuple[float, ...]
    alphas: tuple[float, ...]
    loads: tuple[int, int]  # a slice of the space's loads
    q2: tuple[int, ...]
    size: int

    def supplies(self, grid: Grid) -> Columns:
        """Return the block's (Q1, Q2, k_R, k_Q): all that the parking echelon sees of a policy."""
        loads = take(grid.loads, slice(*self.loads))
        counts = loads["k_r_count"]
        load, k_r = runs(np.zeros_like(counts), counts)
        once = {"q1": loads["q1"][load], "k_q": loads["k_q"][load], "k_r": grid.values("k_r")[k_r]}
        return {name: np.tile(column, len(self.q2)) for name, column in once.items()} | {
            "q2": np.repeat(self.q2, len(load))
        }


def split(space: SteadySpace, designs: int) -> list[Block]:
    """Return blocks of about `designs` designs that cover the space once.

    The strategies with fewer designs come first, to give the others a cut-off. Within each the order is mixed, but
    always the same, so that the first few are a fair sample.
    """
    return [block for grid in space.grids.values() for block in _split(grid, designs)]


def bundled(blocks: list[Block], most: int) -> list[list[Block]]:
    """Return the blocks in runs of at most so many, each to be one task.

    The first runs are short, so that a cut-off comes soon. So are the last, so that the workers end together.

    >>> [len(run) for run in bundled(list(range(60)), 3)][14:24]
    [1, 1, 2, 2, 2, 2, 3, 3, 3, 3]
    """
    found, at = [], 0
    while at < len(blocks):
        found.append(blocks[at : at + max(1, min(at // 8, (len(blocks) - at) // 8, most))])
        at += len(found[-1])
    return found


def _split(grid: Grid, designs: int) -> list[Block]:
    if grid.strategy == "direct":
        return [Block("direct", 0, (), (), (0, 0), (), grid.size)]
    blocks = []
    for loads, q2, policies in _policy_groups(grid, designs):
        sites = max(1, min(designs // policies, _TABLE_CELLS // grid.table_cells, _SITES))
        alphas = _even_parts(grid, "alpha_w", sites)
        altitudes = _even_parts(grid, "h_parking_km", sites // len(alphas[0]))
        blocks += [
            Block(grid.strategy, n_parking, h, alpha, loads, q2, policies * len(h) * len(alpha))
            for n_parking, h, alpha in product(grid.values("n_parking").tolist(), altitudes, alphas)
        ]
    random.Random(0).shuffle(blocks)
    return blocks


def _policy_groups(grid: Grid, designs: int) -> list[tuple[tuple[int, int], tuple[int, ...], int]]:
    groups = []
    supplies = grid.loads["k_r_count"]
    for q2 in _even_parts(grid, "q2", 10):
        policies = grid.policies_by_load(np.array(q2))
        for part in pieces(np.maximum(policies / designs, supplies * len(q2) / _SUPPLIES), 1):
            if count := int(policies[part].sum()):
                groups.append(((part.start, part.stop), tuple(map(int, q2)), count))
    return groups


def _even_parts(grid: Grid, name: str, longest: int) -> list[tuple[float, ...]]:
    values = grid.values(name)
    return [tuple(part.tolist()) for part in np.array_split(values, -(-len(values) // longest))]
