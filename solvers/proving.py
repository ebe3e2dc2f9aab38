"""Solve a model, and believe the solver only as far as a check outside it agrees."""

import time
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from orbitspares.formulation.edits import Edits
from orbitspares.formulation.models import Formulation
from orbitspares.solvers.calling import call
from orbitspares.solvers.dynamic_programme import TooManyChoices, best_choice
from orbitspares.solvers.scan import Picks, Scan
from orbitspares.solvers.settings import Claim, Solver

# Solvers compare objectives to about 1e-7, and CBC prints eight digits. Within this, the scan decides between rows.
_RESOLUTION = 1e-6
_RETRIES = 30


@dataclass(frozen=True)
class Solution:
    """A checked answer to a model. `Problem.result` turns it into designs and metrics."""

    status: Literal["optimal", "infeasible", "unproven"]
    solver: str
    picks: Picks | None = None
    objective: float | None = None
    bound: float | None = None
    reason: str = ""  # why it is unproven
    price: float | None = None  # a valuation's
    edits: Edits = field(default_factory=Edits)


def prove(formulation: Formulation, solver: Solver, fallback: Picks | None = None) -> Solution:
    """Return the checked solution. `fallback` is where the scan starts if the solver gives no feasible point."""
    scan = Scan(formulation)
    claim, picked = _feasible_point(formulation, solver, scan)
    starts = [start for start in (picked, fallback or (0,) * len(scan.tables)) if start]
    best = min(filter(None, map(scan.improved, starts)), key=scan.score, default=None)
    try:
        best, is_checked = best_choice(scan, best), True
    except TooManyChoices:
        is_checked = False
    # An option can cut the optimum off, and a time limit can end in "infeasible", all without the solver's saying so.
    is_trusted = is_checked or not solver.options
    if best is None:
        if is_checked or (is_trusted and claim.ending == "infeasible" and solver.time_limit is None):
            return Solution("infeasible", solver.name)
        return Solution("unproven", solver.name, reason=f"{_stopped(solver, claim)}, with no feasible choice")

    score, sign = scan.score(best), scan.sign
    margin = _RESOLUTION * max(1, abs(score))
    bound = scan.floor() if claim.bound is None or not is_trusted else sign * claim.bound
    price = None if scan.price is None else float(scan.price[best[0]])
    if claim.ending != "optimal":
        reason = _stopped(solver, claim)
    elif picked is None:
        reason = f"{solver.name} said optimal, but its point is not one feasible row of each table"
    elif scan.score(picked) - score > margin:
        reason = f"{solver.name} said optimal, but a scan of the table found a better row"
    elif not is_trusted:
        reason = f"the model is too large to check outside {solver.name}, whose word counts only without options"
    elif claim.bound is None or scan.score(picked) - bound > margin:
        reason = f"{solver.name} said optimal, but did not close the gap"
    else:
        return Solution("optimal", solver.name, best, sign * score, sign * min(bound, score), price=price)
    bound = score if is_checked else max(bound, scan.floor()) if bound <= score else scan.floor()
    return Solution("unproven", solver.name, best, sign * score, sign * bound, reason, price)


def _stopped(solver: Solver, claim: Claim) -> str:
    if solver.time_limit is not None:
        return f"{solver.name} did not finish within the time limit"
    return f"{solver.name} ended with '{claim.ending}'"


def _feasible_point(formulation: Formulation, solver: Solver, scan: Scan) -> tuple[Claim, Picks | None]:
    """Call the solver until its point holds exactly. Solvers accept a constraint that is missed by up to 1e-6."""
    model, start, limit = formulation.model, time.monotonic(), solver.time_limit
    model.add_component(unique_component_name(model, "tolerance_cuts"), cuts := pyo.ConstraintList())
    try:
        for retry in range(_RETRIES):
            if retry and limit is not None:
                solver = replace(solver, time_limit=max(start + limit - time.monotonic(), 0))
            claim = call(model, solver)
            picked = _picked(formulation) if claim.has_point else None
            if picked is None or scan.holds(picked):
                return claim, picked
            cuts.add(_cut(formulation, scan, picked))
        return claim, None
    finally:
        model.del_component(cuts)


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
