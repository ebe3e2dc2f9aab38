"""Families of designs, which one search along k_R covers, and the steps from one family to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from orbitspares.instances.derived import with_problem
from orbitspares.instances.steady import DESIGN
from orbitspares.instances.vocabulary import Design, strategy_of
from orbitspares.precompute.columns import Array
from orbitspares.precompute.simulation.simulator import Question
from orbitspares.precompute.steady.search.space import SteadySpace, search_space


class Family(NamedTuple):
    """The designs that differ only in k_R and in a shift of the reorder points. An unused variable is 0."""

    n_parking: int
    h_parking_km: float
    q1: int
    k_q: int
    q2: int
    gap: int  # R1 − R2
    alpha_w: float

    @classmethod
    def of(cls, design: Design) -> "Family":
        """Return a design's family."""
        used = {name: design.get(name) or 0 for name in DESIGN}
        gap = used["r1"] - used["r2"] if strategy_of(design) == "dual" else 0
        return cls(used["n_parking"], used["h_parking_km"], used["q1"], used["k_q"], used["q2"], gap, used["alpha_w"])

    @property
    def strategy(self) -> str:
        """One of direct, indirect and dual."""
        return strategy_of({"n_parking": self.n_parking, "q2": self.q2})

    def design(self, k_r: Any, reorder_point: Any) -> Design:
        """Return a member, or with arrays several. The reorder point is R1, or a direct design's R2."""
        r1, r2 = reorder_point * bool(self.q1), (reorder_point - self.gap) * bool(self.q2)
        values = self._asdict() | {"r1": r1, "r2": r2, "k_r": k_r}
        return {name: values[name] for name in DESIGN}


class Start(NamedTuple):
    """A family, and the member at which its search begins."""

    family: Family
    k_r: int
    reorder_point: int


@dataclass(frozen=True)
class RaceProblem(Question):
    """A question, and the designs among which to look for its answer."""

    space: SteadySpace

    @classmethod
    def of(cls, question: Question) -> "RaceProblem":
        """Take the instance's strategies and ranges, with the extended model's defaults and no side rule."""
        instance = with_problem(question.instance, model="extended")
        space = search_space(instance, with_side_rules=False)
        return cls(instance, question.required, question.rule, question.seed, space)

    def reorder_points(self, family: Family) -> Array:
        """Return the values of R1, or of a direct design's R2, that the ranges allow a family."""
        grid = self.space.grids[family.strategy]
        if family.strategy != "dual":
            return grid.values("r1" if family.q1 else "r2")
        return np.intersect1d(grid.values("r1"), grid.values("r2") + family.gap)

    def has(self, family: Family) -> bool:
        """Return whether a family lies within the ranges and the primary launcher."""
        grid = self.space.grids.get(family.strategy)
        if (
            grid is None
            or family.q1 * family.k_q > grid.primary_capacity
            or (family.strategy == "dual") != (family.gap > 0)
        ):
            return False
        inside = all(own in grid.ranges[name].values for name, own in family._asdict().items() if name in grid.ranges)
        return inside and len(self.reorder_points(family)) > 0

    def families(self, strategy: str, at_most: int) -> list[Family]:
        """Return every family of a strategy, or none if there are more than so many."""
        grid = self.space.grids[strategy]
        loads = (
            [(0, 0)]
            if strategy == "direct"
            else list(zip(*(grid.loads[n].tolist() for n in ("q1", "k_q")), strict=True))
        )
        gaps = grid.gaps.tolist() if strategy == "dual" else [0]
        n_parking, altitudes, q2, alphas = (
            grid.values(n).tolist() for n in ("n_parking", "h_parking_km", "q2", "alpha_w")
        )
        if grid.sites * len(loads) * len(q2) * len(gaps) > at_most:
            return []
        return [
            Family(n, h, *load, *rest) for n, h, load, *rest in product(n_parking, altitudes, loads, q2, gaps, alphas)
        ]

    def neighbours(self, start: Start) -> Iterator[Start]:
        """Yield the families one step away, each with the k_R that parks as many spares."""
        family = start.family
        for other in dict.fromkeys(self._steps(start) if family.q1 else ()):
            if self.has(other):
                scale = family.n_parking * family.q1 / (other.n_parking * other.q1)
                yield Start(other, round(start.k_r * scale), start.reorder_point)

    def _steps(self, start: Start) -> Iterator[Family]:
        family, grid = start.family, self.space.grids[start.family.strategy]
        for name in ("n_parking", "h_parking_km", "k_q", "q2", "alpha_w"):
            yield from (family._replace(**{name: value}) for value in _beside(grid.values(name), getattr(family, name)))
        # Another batch size goes with the fullest launch that it allows. The nearest that fill it as well count too.
        fullest = grid.fullest
        as_full = [q1 for q1, k_q in fullest.items() if q1 * k_q >= 0.97 * family.q1 * family.k_q]
        for q1 in (*_beside(np.array(list(fullest)), family.q1), *_beside(np.array(as_full), family.q1)):
            yield family._replace(q1=q1, k_q=fullest[q1])
        if family.q2:
            yield from (family._replace(gap=gap) for gap in _beside(grid.gaps, family.gap))
            yield family._replace(q2=0, gap=0, alpha_w=0)
        elif dual := self.space.grids.get("dual"):
            q2, alpha_w = dual.values("q2")[-1].item(), dual.values("alpha_w")[-1].item()
            for r2 in dual.values("r2")[:6:2].tolist():
                yield family._replace(q2=q2, gap=start.reorder_point - r2, alpha_w=alpha_w)


def _beside(values: Array, own: float) -> list[Any]:
    return [*values[values < own][-1:].tolist(), *values[values > own][:1].tolist()]
