"""The columns that every kind of plan has."""

from collections.abc import Mapping

import numpy as np

from orbitspares.instances.lifecycle import DESIGN, METRICS, SERVICES
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.lifecycle.equations.bookings import flown_again
from orbitspares.precompute.lifecycle.money import Purchases, launched_on_day_one, present_values


def plans_of(family: Mapping[str, float], ground_spares: Array, last_order_year: Array) -> Columns:
    """Return a family's plans, with 0 for what they do not use."""
    own = {name: np.full(len(ground_spares), family.get(name, 0)) for name in DESIGN}
    return own | {"ground_spares": ground_spares, "last_order_year": last_order_year.astype(float)}


def priced(instance: Instance, plans: Columns, discounted: Purchases, known: Columns) -> Columns:
    """Return the plans with all their metrics but service. Those that are not costs, and not `known`, are 0."""
    if instance.today.booked and instance.auxiliary.success_rate < 1:
        launches = np.asarray(known.get("auxiliary_launches", 0) + known.get("primary_launches", 0))
        purchases, counts = flown_again(instance, plans, launches)
        discounted = discounted._replace(**{name: getattr(discounted, name) + more for name, more in purchases.items()})
        known = known | {name: known.get(name, 0) + more for name, more in counts.items()}
    costs = present_values(instance, plans, discounted)
    zero = np.zeros(costs["lifecycle_musd"].shape)
    built = {"satellites_built": (launched_on_day_one(instance, plans) + plans["ground_spares"]).astype(float)}
    return plans | {name: zero for name in METRICS if name not in SERVICES} | costs | built | known
