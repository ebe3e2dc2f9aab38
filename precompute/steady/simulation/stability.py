"""Whether a design keeps up with the failures in the long run. A short run flatters one that does not."""

import math

import numpy as np

from orbitspares.instances.derived import deploys_on_primary, has_lives, retirements_per_year
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design, strategy_of
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.orbits import Route, route
from orbitspares.precompute.steady.kernel import state as t
from orbitspares.precompute.steady.launches import delayed, grounded_share


def demand_to_carry(instance: Instance) -> float:
    """Return about the least share of the failure rate that a design must keep up with, to give the service.

    At a constant rate that is all of it. With lives, an empty slot cannot fail.
    """
    service = instance.service
    levels = service.plane_fill_rate, service.plane_availability, service.slot_availability, service.system_fill_rate
    return max(level or 0.0 for level in levels) if has_lives(instance) else 1.0


def least_stable_k_r(instance: Instance, rule: str, policy: Columns, demand: float, lead_weeks: float) -> Array:
    """Return the least k_R at which launches clear a queue at the parking orbits, at a share of the failure rate.

    While orders queue, each orbit has ⌊k_R / k_Q⌋ + 1 launches on order at all times. The orders in the queue outlast
    their window, so no auxiliary launch helps, unless a plane takes one at a time, or lives keep the queue short.
    """
    q1, k_q = policy["q1"], policy["k_q"]
    share = q1 / (q1 + policy["q2"]) if rule == "one-at-a-time" or has_lives(instance) else 1
    on_order = demand * share * instance.constellation.planes * instance.plane_rate * lead_weeks
    least: Array = (on_order / (policy["n_parking"] * q1 * k_q)).astype(int) * k_q
    return least


def least_stable_cycle(instance: Instance, rule: str, way: Route, n_parking: int) -> float:
    """Return what Q1 + Q2 must exceed. Taken one at a time, batches come at most once in so many whole alignments."""
    spacing = way.revolution_weeks / n_parking
    return instance.plane_rate * spacing * math.ceil(way.transfer_weeks / spacing) if rule == "one-at-a-time" else 0.0


def instability(instance: Instance, design: Design, rule: str, tallies: Array) -> str | None:
    """Say why a design is not stable, if it is not. `tallies` are indexed [run, year, tally]."""
    if strategy_of(design) == "direct":
        return _grounded(instance, design["q2"]) or _growing(tallies)
    policy = {name: np.array(design[name] or 0) for name in ("n_parking", "q1", "q2", "k_q")}
    demand, lead = demand_to_carry(instance), delayed(instance, instance.primary).mean_lead
    if design["k_r"] < (least := least_stable_k_r(instance, rule, policy, demand, lead)):
        return (
            "once orders queue at empty parking orbits, launches clear them more slowly than satellites fail. It needs "
            f"k_r of {least} or more, more orbits, or fuller launches"
        )
    cycle = least_stable_cycle(instance, rule, route(instance, design["h_parking_km"]), design["n_parking"])
    if policy["q1"] + policy["q2"] <= demand * cycle:
        return f"a plane loses {cycle:.1f} satellites between two deliveries, and gets fewer. It needs a larger q1"
    return _growing(tallies)


def _grounded(instance: Instance, q2: int) -> str | None:
    launcher = instance.auxiliary
    planned = 0 if deploys_on_primary(instance) else retirements_per_year(instance) / launcher.capacity
    flights = (instance.failures_per_year / q2 + planned) / launcher.success_rate
    reason = f"at {flights:,.0f} flights a year, the auxiliary launcher's stand-downs add up to more than all the time"
    return reason if grounded_share(instance, launcher, flights) >= 1 else None


def _growing(tallies: Array) -> str | None:
    backlog, half = tallies[..., t.ON_ORDER] + tallies[..., t.BACKORDERS], tallies.shape[1] // 2
    if half and len(tallies) >= 5:
        growth = backlog[:, -half:].mean(axis=1) - backlog[:, :half].mean(axis=1)
        if growth.mean() > max(0.2 * backlog.mean(), 5 * growth.std(ddof=1) / math.sqrt(len(growth))):
            return (
                "its backlog of orders grows all through the runs. It needs more spares parked, or fewer and larger "
                "orders"
            )
    return None
