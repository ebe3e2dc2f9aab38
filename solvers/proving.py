"""Solve a model, and believe the solver only as far as a check outside it agrees."""

import time
from dataclasses import dataclass, replace

import numpy as np
import pyomo.environ as pyo

from orbitspares.formulation.models import Formulation
from orbitspares.solvers.calling import Claim, Solver, call
from orbitspares.solvers.scan import Picks, Scan

# Solvers compare objectives to about 1e-7, and CBC prints eight digits. Within this, the scan decides between rows.
_RESOLUTION = 1e-6
_RETRIES = 30


@dataclass(frozen=True)
class Solution:
    """A checked answer to a model. `Problem.result` turns it into designs and metrics."""

    status: str  # "optimal", "infeasible" or "unproven"
    solver: str
    picks: Picks | None = None
    objective: float | None = None
    bound: float | None = None
    reason: str = ""  # why it is unproven


def prove(formulation: Formulation, solver: Solver, fallback: Picks | None = None) -> Solution:
    """Return the checked solution. `fallback` is where the scan starts if the solver gives no feasible point."""
    scan = Scan(formulation)
    claim, picked = _feasible_point(formulation, solver, scan)
    starts = [start for start in (picked, fallback or (0,) * len(scan.tables)) if start]
    best = min(filter(None, map(scan.improved, starts)), key=scan.score, default=None)
    if best is None:
        if claim.ending == "infeasible" or len(scan.tables) == 1:
            return Solution("infeasible", solver.name)
        return Solution("unproven", solver.name, reason=f"{_stopped(solver, claim)}, with no feasible choice")

    score, sign = scan.score(best), 1 if scan.price is None else -1
    margin = _RESOLUTION * max(1, abs(score))
    bound = scan.floor() if claim.bound is None else sign * claim.bound
    if claim.ending != "optimal":
        reason = _stopped(solver, claim)
    elif picked is None:
        reason = f"{solver.name} said optimal, but its point is not one feasible row of each table"
    elif claim.bound is None or scan.score(picked) - bound > margin:
        reason = f"{solver.name} said optimal, but did not close the gap"
    elif scan.score(picked) - score > margin:
        reason = f"{solver.name} said optimal, but a scan of the table found a better row"
    else:
        return Solution("optimal", solver.name, best, sign * score, sign * min(bound, score))
    bound = max(bound, scan.floor()) if bound <= score else scan.floor()
    return Solution("unproven", solver.name, best, sign * score, sign * bound, reason)


def _stopped(solver: Solver, claim: Claim) -> str:
    if solver.time_limit is not None and claim.ending != "infeasible":
        return f"{solver.name} did not finish within the time limit"
    return f"{solver.name} ended with '{claim.ending}'"


def _feasible_point(formulation: Formulation, solver: Solver, scan: Scan) -> tuple[Claim, Picks | None]:
    """Call the solver until its point holds exactly. Solvers accept a constraint that is missed by up to 1e-6."""
    model, start, limit = formulation.model, time.monotonic(), solver.time_limit
    model.tolerance_cuts = pyo.ConstraintList()
    try:
        for retry in range(_RETRIES):
            if retry and limit is not None:
                solver = replace(solver, time_limit=max(start + limit - time.monotonic(), 0))
            claim = call(model, solver)
            picked = _picked(formulation) if claim.has_point else None
            if picked is None or scan.holds(picked):
                return claim, picked
            model.tolerance_cuts.add(_cut(formulation, scan, picked))
        return claim, None
    finally:
        model.del_component("tolerance_cuts")


def _picked(formulation: Formulation) -> Picks | None:
    """Return the picked rows, or None unless exactly one of each table is picked."""
    picks = []
    for selection in formulation.selections:
        values = np.array([pick.value or 0.0 for pick in selection.block.pick.values()])
        picks.append(int(values.argmax()))
        values[picks[-1]] -= 1
        if not (np.abs(values) < 1e-4).all():
            return None
    return tuple(picks)


def _cut(formulation: Formulation, scan: Scan, picked: Picks) -> object:
    """Return a constraint that excludes these picks, and only choices that are infeasible too."""
    if len(picked) == 1:
        as_bad = [~scan.allowed(picked, 0)]
    else:
        as_bad = [terms >= terms[row] for terms, row in zip(scan.broken(picked)[0].terms, picked, strict=True)]
    rows = zip(formulation.selections, as_bad, strict=True)
    return sum(part.block.pick[row] for part, mask in rows for row in np.flatnonzero(mask).tolist()) <= len(picked) - 1
