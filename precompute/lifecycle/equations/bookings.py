"""The launches that are booked today: when they come, and what it costs if one is lost."""

from collections import defaultdict

import numpy as np

from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.groups import Group
from orbitspares.precompute.lifecycle.equations.timeline import not_arrived
from orbitspares.precompute.lifecycle.money import force_of_interest
from orbitspares.precompute.prices import share_of_price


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


def flown_again(instance: Instance, plans: Columns) -> tuple[Columns, Columns]:
    """Return what the booked launches that are lost take: as `Purchases`, and as metrics.

    A second load counts as rebuilt, unless the ground stock has it and the plan launches nothing else.
    """
    launcher, year = instance.auxiliary, instance.problem.weeks_per_year
    stored = (instance.today.ground + plans["ground_spares"]) * (plans["last_order_year"] == 0)
    paid, flights, rebuilt, present_rebuilt = np.zeros((4, len(stored)))
    for booked in instance.today.booked:
        due = (booked.weeks + launcher.mean_wait) / year
        again, discount = (
            (1 / launcher.success_rate - 1) * (due < instance.years),
            np.exp(-force_of_interest(instance) * due),
        )
        lacking = again * np.maximum(booked.satellites - stored, 0) * instance.ground.can_rebuild
        flights, paid = flights + again, paid + again * discount * share_of_price(launcher, booked.satellites)
        rebuilt, present_rebuilt = rebuilt + lacking, present_rebuilt + discount * lacking
    counts = {"auxiliary_launches": flights, "discounted_auxiliary_launches": paid, "satellites_rebuilt": rebuilt}
    return {"auxiliary_launches": paid, "rebuilt": present_rebuilt}, counts
