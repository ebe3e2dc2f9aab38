"""What rules a design out with no run. Each of these holds exactly in the simulation.

- It is not stable.
- Its transfer breaks a limit.
- It launches too often, or costs too much. Every failure is launched, and parking holds its position less its orders.
- With one channel, it misses a requirement even if no parking orbit ever runs out.

With lives, an empty slot cannot fail, and failures are no Poisson stream. So the last does not hold, and the others
only for the slots that a required availability keeps filled. The search also passes over designs that look hopeless,
but those do not count as ruled out.
"""

import math
from collections.abc import Sequence

import numpy as np

from orbitspares.instances.derived import has_lives
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.orbits import TRANSFER, Route, route
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.steady.equations.costs import SUMS, parking_ledger, plane_ledger
from orbitspares.precompute.steady.equations.plane import PLANE_SERVICE, plane_tables, service
from orbitspares.precompute.steady.launches import delayed
from orbitspares.precompute.steady.racing.families import Family, RaceProblem
from orbitspares.precompute.steady.search.thresholds import Thresholds
from orbitspares.precompute.steady.simulation.stability import demand_to_carry, least_stable_cycle, least_stable_k_r

_OF_LAUNCHES = ("launch_musd", "primary_launches_per_year")
_BENEFIT_OF_THE_DOUBT = 0.97  # on the demand of a design that is passed over


def k_r_span(problem: RaceProblem, policy: Columns, way: Route, cutoff: float) -> tuple[Array, Array]:
    """Return the least and the greatest k_R that bounds leave to supplies (Q1, Q2, k_Q) of one site."""
    instance, cheap = problem.instance, Requirement("cutoff", "tessac_musd", "<=", cutoff)
    thresholds = Thresholds(instance, (*problem.required, cheap))
    if not has_lives(instance):
        return _span(problem, thresholds, policy, way, demand=1.0)
    filled = min(max(thresholds.floor("slot_availability"), thresholds.floor("plane_availability"), 0), 1)
    room = _room(thresholds, policy, np.zeros(1), np.zeros(1), filled)
    is_open = _is_open(thresholds, room, way)
    least = least_stable_k_r(instance, problem.rule, policy, filled, instance.primary.mean_lead)
    return least, np.where(is_open, np.inf, -1) + 0 * least


def _span(
    problem: RaceProblem, thresholds: Thresholds, policy: Columns, way: Route, demand: float
) -> tuple[Array, Array]:
    """Return `k_r_span` if failures are a Poisson stream, of a share of the shell's rate."""
    instance, n_parking, q1 = problem.instance, int(policy["n_parking"]), policy["q1"]
    # A failure that is filled finds a spare, so a plane's mean stock is at least its fill rate.
    stock = np.asarray(max(thresholds.least_service("fill_rate_plane"), 0))
    room = _room(thresholds, policy, stock, np.asarray(way.propellant_kg), demand)
    holding, parked = instance.costs.holding_musd_per_year, room.get("spares_in_orbit", np.inf)
    for name in ("tessac_musd", "holding_musd"):
        if name in room and holding:
            parked = np.minimum(parked, room[name] / holding)
    lead = delayed(instance, instance.primary).mean_lead
    on_order = instance.constellation.planes * instance.plane_rate * lead
    keeps_up = q1 + policy["q2"] > demand * least_stable_cycle(instance, problem.rule, way, n_parking)
    greatest = np.where(keeps_up & _is_open(thresholds, room, way), (parked + on_order) / (n_parking * q1) - 1, -1)
    return least_stable_k_r(instance, problem.rule, policy, demand, lead), greatest


def _room(thresholds: Thresholds, policy: Columns, stock: Array, propellant_kg: Array, demand: float) -> Columns:
    """Return what each ceiling leaves for parked spares, once a share of the demand is launched."""
    satellite = thresholds.instance.satellite.model_copy(update={"spare_ageing": 0.0})
    instance, ends = thresholds.instance.model_copy(update={"satellite": satellite}), []
    for p2 in np.zeros(1), np.ones(1):  # every flow is monotone in p2
        planes = plane_ledger(instance, policy, p2, stock, np.zeros(1), propellant_kg)
        parking = parking_ledger(instance, policy["n_parking"], policy | {"k_r": np.zeros(1)}, p2)
        paid = {"tessac_musd": parking["launch_musd"]} | {name: parking[name] for name in _OF_LAUNCHES}
        ends.append({name: demand * (planes.get(name, 0.0) + paid.get(name, 0.0)) for name in SUMS})
    ceilings = thresholds.ceilings()
    return {name: ceilings[name] - np.minimum(ends[0][name], ends[1][name]) for name in SUMS if name in ceilings}


def _is_open(thresholds: Thresholds, room: Columns, way: Route) -> Array:
    is_open = np.asarray(all(getattr(way, name) <= thresholds.ceiling(name) for name in TRANSFER))
    for spare in room.values():
        is_open = is_open & (spare >= 0)
    return is_open


def k_r_values(problem: RaceProblem, family: Family, cutoff: float) -> Array:
    """Return the values of k_R that are worth a run in a family."""
    instance, values = problem.instance, problem.space.grids[family.strategy].values("k_r")
    if family.strategy == "direct":
        return values
    policy = {name: np.array(getattr(family, name)) for name in ("n_parking", "q1", "q2", "k_q")}
    way = route(instance, family.h_parking_km)
    spans = [k_r_span(problem, policy, way, cutoff)]
    if has_lives(instance):
        cheap = Thresholds(instance, (Requirement("cutoff", "tessac_musd", "<=", cutoff),))
        spans.append(_span(problem, cheap, policy, way, _BENEFIT_OF_THE_DOUBT * demand_to_carry(instance)))
    for least, greatest in spans:
        values = values[(least <= values) & (values <= greatest)]
    return values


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
    least: Array = np.where(np.all(holds, axis=0), r1[:, None], math.inf).min(axis=1)
    return least


def open_reorder_points(problem: RaceProblem, family: Family) -> Array:
    """Return the reorder points that bounds leave to a family."""
    points = problem.reorder_points(family)
    if family.strategy != "indirect" or has_lives(problem.instance):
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
            if strategy == "indirect" and not has_lives(problem.instance):
                pairs = len(r1) - np.searchsorted(r1, least_r1(problem, n_parking, altitudes, supplies["q1"]))
            for altitude, each in zip(altitudes, pairs, strict=True):
                policy = supplies | {"n_parking": np.array(n_parking)}
                least, greatest = k_r_span(problem, policy, route(problem.instance, altitude), cutoff)
                count += int(
                    (np.maximum(np.searchsorted(k_r, greatest, "right") - np.searchsorted(k_r, least), 0) * each).sum()
                )
    return count
