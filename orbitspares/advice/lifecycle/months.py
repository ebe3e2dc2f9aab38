"""Whether a last order between two months would pay. The default range goes by months."""

import numpy as np

from orbitspares.advice.notices import Notice
from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Columns, distinct, length, take
from orbitspares.precompute.horizon import evaluate_designs, requirements, structure
from orbitspares.precompute.requirements import meets

BETWEEN_MONTHS = "last_order_year steps"  # the subject of its warning
_NOTABLE = 0.005  # of the spares' cost
_FAMILIES = 12
_SOONER = np.arange(1, 9) / 100  # years


def on_months(instance: Instance, best_rows: Columns) -> list[Notice]:
    """Try the best few plans with a last order up to a month sooner, and warn if one of them saves much."""
    if instance.search.last_order_year or instance.is_valuation or not length(best_rows):
        return []
    least, spares = best_rows[LIFECYCLE.cost][0], best_rows["spares_musd"][0]
    plans = take(distinct(take(best_rows, best_rows["q2"] > 0), LIFECYCLE.discrete), slice(_FAMILIES))
    if not length(plans):
        return []
    sooner = take(plans, np.repeat(np.arange(length(plans)), len(_SOONER)))
    sooner["last_order_year"] = np.maximum((plans["last_order_year"][:, None] - _SOONER).ravel().round(2), 0.01)
    rows = evaluate_designs(instance, sooner, "any")
    saving = (least - rows[LIFECYCLE.cost]) * meets(rows, requirements(instance), structure(instance, rows))
    if saving.max() <= _NOTABLE * spares:
        return []
    year = rows["last_order_year"][saving.argmax()]
    most = saving.max()
    digits = 1 if most >= 0.1 else 3
    text = (
        f"A last order after {year:g} years, between two months, would save {most:,.{digits}f} M$. "
        f"Set search.last_order_year = {year:g} to see that plan."
    )
    return [Notice("range_edge", text, BETWEEN_MONTHS)]
