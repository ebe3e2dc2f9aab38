"""The launches that are booked today: when they come, and what it costs if one is lost."""

from collections import defaultdict

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.demand import poisson_table
from orbitspares.precompute.lifecycle.equations.groups import Group
from orbitspares.precompute.lifecycle.equations.timeline import not_arrived
from orbitspares.precompute.lifecycle.money import force_of_interest
from orbitspares.precompute.prices import share_of_price

_STEP = 0.05  # of the Poisson table. It is fixed, so that a plan's figures do not depend on the plans beside it.


def still_to_come(instance: Instance, group: Group, years: Array) -> dict[int, Array]:
    """Return the chance that so many of a plane's booked satellites have not come by each time."""
    found = {0: np.ones(len(years))}
    for satellites, weeks in group.booked:
        late, before, found = (
            _late(instance, satellites, weeks, years),
            found,
            defaultdict(lambda: np.zeros(len(years))),
        )
        for count, chance in before.items():
            found[count] += chance * (1 - late)
            found[count + satellites] += chance * late
    return dict(found)


def _late(instance: Instance, satellites: int, weeks: float, years: Array) -> Array:
    launcher, ground = instance.auxiliary, instance.ground

    def if_due_after(due_weeks: float) -> Array:
        lag = years - (due_weeks - launcher.processing) / instance.problem.weeks_per_year
        return not_arrived(instance, lag, lag)

    if instance.today.ground >= satellites:
        return if_due_after(weeks)
    again = weeks + launcher.mean_lead  # if it is lost, its second load must be built first
    once_built = if_due_after(again + ground.rebuild_weeks) if ground.can_rebuild else 1
    return np.asarray(if_due_after(weeks) + (1 - launcher.success_rate) * (once_built - if_due_after(again))).clip(0, 1)


def flown_again(instance: Instance, plans: Columns, launches: Array) -> tuple[Columns, Columns]:
    """Return what the booked launches that are lost take: as `Purchases`, and as metrics.

    A second load comes from the ground stock, and so adds to what is rebuilt if the plan's own `launches` use that up.
    """
    launcher, ground, year = instance.auxiliary, instance.ground, instance.problem.weeks_per_year
    stored = instance.today.ground + plans["ground_spares"]
    free = stored - (plans["ground_reorder"] + 1) * (plans["last_build_year"] > 0)
    load, most = np.maximum(plans["q2"] + plans["k_q"], 1), max(each.satellites for each in instance.today.booked)
    loads = np.ceil((free - np.arange(most)[:, None]) / load)  # that leave nothing for each satellite of a second load
    lacking = _at_least(loads, np.broadcast_to(launches, stored.shape)).cumsum(axis=0)
    paid, flights, rebuilt, present_rebuilt = np.zeros((4, len(stored)))
    for booked in instance.today.booked:
        due = (booked.weeks + launcher.mean_wait) / year
        carried = np.minimum(booked.satellites, np.inf if ground.can_rebuild else stored)
        again = (1 / launcher.success_rate - 1) * (due < instance.years) * (carried > 0)
        discount, built = np.exp(-force_of_interest(instance) * due), again * lacking[booked.satellites - 1]
        flights, paid = flights + again, paid + again * discount * share_of_price(launcher, carried)
        if ground.can_rebuild:
            rebuilt, present_rebuilt = rebuilt + built, present_rebuilt + discount * built
    counts = {"auxiliary_launches": flights, "discounted_auxiliary_launches": paid, "satellites_rebuilt": rebuilt}
    return {"auxiliary_launches": paid, "rebuilt": present_rebuilt}, counts


def _at_least(counts: Array, mean: Array) -> Array:
    """Return the chance that a Poisson number with each mean reaches each count.

    >>> _at_least(np.array([-1, 1]), np.array([0.0, 1.0])).round(3).tolist()
    [1.0, 0.632]
    """
    table = poisson_table(float(mean.max(initial=0)), _STEP)
    tails, (below, share) = table.mass[::-1].cumsum(axis=0)[::-1], table.place(mean)
    at = counts.clip(0, len(tails) - 1).astype(np.intp)
    return np.asarray(tails[at, below] * (1 - share) + tails[at, below + 1] * share)
