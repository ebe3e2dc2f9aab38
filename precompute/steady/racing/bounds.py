"""What rules a design out with no run. Each of these holds exactly in the simulation.

With lives, an empty slot cannot fail and the demand is only near its steady state, so they give a little away.

- It is not stable.
- Its transfer breaks a limit.
- It launches too often, or costs too much. Every failure is launched, and parking holds its position less its orders.
- With one channel, it misses a requirement even if no parking orbit ever runs out.
"""

import math
from collections.abc import Sequence

import numpy as np

from orbitspares.instances.derived import has_lives
from orbitspares.instances.steady import STEADY
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.orbits import TRANSFER, Route, route
from orbitspares.precompute.prices import launch_price
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.steady.equations.costs import SUMS, parking_ledger, plane_ledger
from orbitspares.precompute.steady.equations.plane import PLANE_SERVICE, plane_tables, service
from orbitspares.precompute.steady.launches import delayed
from orbitspares.precompute.steady.racing.families import Family, RaceProblem
from orbitspares.precompute.steady.search.thresholds import Thresholds
from orbitspares.precompute.steady.simulation.stability import least_stable_cycle, least_stable_k_r


def k_r_span(problem: RaceProblem, policy: Columns, way: Route, cutoff: float) -> tuple[Array, Array]:
    """Return the least and the greatest k_R that bounds leave to supplies (Q1, Q2, k_Q) of one site."""
    n_parking, q1 = int(policy["n_parking"]), policy["q1"]
    # The equations' charge for the life that spares use up is no floor on what a run pays for it.
    fresh = problem.instance.satellite.model_copy(update={"spare_ageing": 0.0})
    instance = problem.instance.model_copy(update={"satellite": fresh})
    thresholds = Thresholds(
        instance,
        (*problem.required, Requirement("cutoff", "tessac_musd", "<=", cutoff * (1.01 if has_lives(instance) else 1))),
    )
    # A failure that is filled finds a spare, so a plane's mean stock is at least its fill rate.
    stock, ceilings = np.asarray(max(thresholds.least_service("fill_rate_plane"), 0)), thresholds.ceilings()
    ends = []
    for p2 in np.zeros(1), np.ones(1):  # every flow is monotone in p2
        planes = plane_ledger(instance, policy, p2, stock, np.zeros(1), np.asarray(way.propellant_kg))
        launches = parking_ledger(instance, n_parking, policy | {"k_r": np.zeros(1)}, p2)["primary_launches_per_year"]
        paid = launch_price(instance.primary, q1 * policy["k_q"]) * launches
        ends.append(
            {name: planes.get(name, 0) + np.where(name in STEADY.at_zero_price, paid, 0) for name in SUMS}
            | {"primary_launches_per_year": launches + planes.get("primary_launches_per_year", 0)}
        )
    room = {name: ceilings[name] - np.minimum(ends[0][name], ends[1][name]) for name in SUMS if name in ceilings}

    holding = instance.costs.holding_musd_per_year
    parked = room.get("spares_in_orbit", np.inf)
    for name in ("tessac_musd", "holding_musd"):
        parked = np.minimum(parked, room[name] / holding) if name in room and holding else parked
    on_order = instance.constellation.planes * instance.plane_rate * delayed(instance, instance.primary).mean_lead
    is_open = (q1 + policy["q2"] > least_stable_cycle(instance, problem.rule, way, n_parking)) & np.all(
        [spare >= 0 for spare in room.values()], axis=0
    )
    is_open &= all(getattr(way, name) <= thresholds.ceiling(name) for name in TRANSFER)
    greatest = np.where(is_open, (parked + on_order) / (n_parking * q1) - 1, -1)
    return least_stable_k_r(instance, problem.rule, policy), greatest


def k_r_values(problem: RaceProblem, family: Family, cutoff: float) -> Array:
    """Return the values of k_R that bounds leave to a family."""
    values = problem.space.grids[family.strategy].values("k_r")
    if family.strategy == "direct":
        return values
    policy = {name: np.array(getattr(family, name)) for name in ("n_parking", "q1", "q2", "k_q")}
    least, greatest = k_r_span(problem, policy, route(problem.instance, family.h_parking_km), cutoff)
    return np.asarray(values[(least <= values) & (values <= greatest)])


def least_r1(problem: RaceProblem, n_parking: int, altitudes: Sequence[float], q1: Array) -> Array:
    """Return the least R1 at which parking orbits that never run out would do, indexed [altitude, Q1]."""
    instance, r1 = problem.instance, problem.space.grids["indirect"].values("r1")
    policy = {"r1": r1[:, None], "r2": r1[:, None] - 1, "q1": q1, "q2": 0 * q1}
    tables, thresholds = (
        plane_tables(instance, n_parking, altitudes, [0], policy, 1),
        Thresholds(instance, problem.required),
    )
    policy["site"] = np.arange(len(altitudes))[:, None, None]
    holds = [
        service(instance, metric, tables.shortage(policy, metric)[0], q1) >= thresholds.least_service(metric)
        for metric in PLANE_SERVICE
    ]
    least: Array = np.where(np.all(holds, axis=0), r1[:, None], math.inf).min(axis=1) - has_lives(instance)
    return least


def open_reorder_points(problem: RaceProblem, family: Family) -> Array:
    """Return the reorder points that bounds leave to a family."""
    points = problem.reorder_points(family)
    if family.strategy != "indirect":
        return points
    return np.asarray(
        points[points >= least_r1(problem, family.n_parking, [family.h_parking_km], np.array([family.q1])).item()]
    )


def open_designs(problem: RaceProblem, cutoff: float) -> int:
    """Return the number of designs that no bound rules out."""
    count = 0
    for strategy, grid in problem.space.grids.items():
        if strategy == "direct":
            count += grid.size
            continue
        k_r, r1, altitudes = grid.values("k_r"), grid.values("r1"), grid.values("h_parking_km").tolist()
        supplies = {name: grid.loads[name] for name in ("q1", "k_q")} | {"q2": grid.values("q2")[:, None]}
        for n_parking in grid.values("n_parking").tolist():
            pairs = np.full(len(altitudes), len(grid.reorder_pairs["r1"]) * len(grid.values("alpha_w")))
            if strategy == "indirect":
                pairs = len(r1) - np.searchsorted(r1, least_r1(problem, n_parking, altitudes, supplies["q1"]))
            for altitude, each in zip(altitudes, pairs, strict=True):
                policy = supplies | {"n_parking": np.array(n_parking)}
                least, greatest = k_r_span(problem, policy, route(problem.instance, altitude), cutoff)
                count += int(
                    (np.maximum(np.searchsorted(k_r, greatest, "right") - np.searchsorted(k_r, least), 0) * each).sum()
                )
    return count
