"""`frontier`: what a higher service costs."""

import pandas as pd

from orbitspares.instances.reader import Source
from orbitspares.precompute.workers import Workers
from orbitspares.studies.compare import operators_problem
from orbitspares.studies.lifecycle.frontier import ladder
from orbitspares.studies.steady.frontier import every_step


def frontier(source: Source, *, workers: Workers | None = None) -> pd.DataFrame:
    """Return the least cost at each level of a service, from the required one up. `attrs["service"]` is its column.

    In the steady state, the service is the plane fill rate, and every step is a row. Each row is the cheapest design
    for every requirement above the previous row's `fill_rate_plane`, up to its own.

    In a life cycle, it is the required service that the cheapest plan meets most narrowly, in its worst year. There
    are thousands of steps, so the rows are a ladder of round levels, such as 98%, 99%, 99.5% and 99.8%. Each row is the
    cheapest plan for every requirement from its `required` up to its own service. A level that the row before meets
    has no row. The ladder ends at a hundredth of the misses that the file allows, or where no plan is feasible.

    Raises InputError, or NotOptimal if the required level is infeasible.
    """
    instance, workers = operators_problem(source, "frontier"), workers or Workers()
    return ladder(instance, workers) if instance.is_life_cycle else every_step(instance, workers)
