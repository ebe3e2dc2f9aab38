"""What shared code knows of a search space."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from orbitspares.instances.errors import InputError
from orbitspares.instances.ranges import Range
from orbitspares.precompute.search.reduction import NO_CAP, Criteria

EXHAUSTIVE_DESIGNS = 20_000_000


class EmptySpace(InputError):
    """The ranges leave no design to search."""


@dataclass(frozen=True, kw_only=True)
class Space(ABC):
    """All designs to search."""

    model: str  # the name of its equations, for the proof
    is_dense: bool = False  # whether most designs are feasible
    notes: tuple[str, ...] = ()  # on values that were dropped

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of designs."""

    @property
    @abstractmethod
    def ranges(self) -> dict[str, Range]:
        """The values that each variable takes in some strategy."""

    @property
    @abstractmethod
    def rules(self) -> Mapping[str, tuple[str, ...]]:
        """The strategies, each with its side rules."""

    @property
    def is_large(self) -> bool:
        """Whether it needs a cut-off on cost. In a smaller space, every feasible design is evaluated and counted."""
        return self.size * (10 if self.is_dense else 1) > EXHAUSTIVE_DESIGNS

    @property
    def reach(self) -> float:
        """Unless a user asks for a number of rows, the cut-off lies at most at so many times the least cost."""
        return math.inf

    @property
    def whole_in_a_table(self) -> int:
        """A saved table lacks none of this many best designs."""
        return NO_CAP

    def to_list(self) -> Self:
        """Return the part of which every feasible design can be listed."""
        return self

    def usual_rows(self, rows: int) -> int:
        """Return the rows that a model gets unless its user asks for a number, if it would get so many elsewhere."""
        return rows

    def covered(self) -> dict[str, Range]:
        """Return the ranges without the values that a side rule excludes from every design."""
        return self.ranges

    def has_small_front(self, criteria: Criteria) -> bool:
        """Return whether one search with no cut-off can find the undominated rows of a large space."""
        return False
