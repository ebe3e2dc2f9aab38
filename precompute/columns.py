"""A table as a dictionary of equally long arrays, which is what the numerical code passes around."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Columns = dict[str, Array]


def length(rows: Columns) -> int:
    """Return the number of rows."""
    return len(next(iter(rows.values()), ()))


def take(rows: Columns, which: Array | slice) -> Columns:
    """Return some rows, by position, mask or slice."""
    if isinstance(which, np.ndarray) and which.dtype == bool:
        which = np.flatnonzero(which)
    return {name: column[which] for name, column in rows.items()}


def stack(parts: Sequence[Columns]) -> Columns:
    """Return the rows of several tables in one."""
    parts = [part for part in parts if length(part)]
    if len(parts) <= 1:
        return parts[0] if parts else {}
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def runs(starts: Array, counts: Array) -> tuple[Array, Array]:
    """Expand run i into the `counts[i]` positions from `starts[i]` on. Return each one's run, and the position.

    >>> runs(np.array([5, 0]), np.array([2, 1]))
    (array([0, 0, 1]), array([5, 6, 0]))
    """
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(counts) + counts)[owner]


def pieces(weights: Array, limit: float) -> list[slice]:
    """Cut a sequence into slices that each weigh about `limit`, and hold at least one item."""
    piece = (np.cumsum(weights) - weights) // limit
    cuts = [*np.flatnonzero(np.diff(piece, prepend=-1)).tolist(), len(weights)]
    return list(map(slice, cuts, cuts[1:]))


def distinct(rows: Columns, names: Iterable[str]) -> Columns:
    """Return the first row of each combination of some columns, in their order."""
    if not length(rows):
        return rows
    return take(rows, np.sort(np.unique(np.array([rows[name] for name in names]), axis=1, return_index=True)[1]))
