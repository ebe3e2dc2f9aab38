"""The steady state's frontier: every step at which a higher plane fill rate costs more."""

import pandas as pd

from orbitspares.advice.notices import notices
from orbitspares.advice.steady.equations import on_equations
from orbitspares.instances.schema import Instance
from orbitspares.planning.results import Result
from orbitspares.planning.solving import solve
from orbitspares.precompute.columns import length
from orbitspares.precompute.steady.requirements import requirements
from orbitspares.precompute.steady.search.enumeration import search
from orbitspares.precompute.steady.search.frontier import Frontier, steps
from orbitspares.precompute.steady.search.space import search_space
from orbitspares.precompute.tables.rows import row_at
from orbitspares.precompute.workers import Workers
from orbitspares.studies.tables import flat, study


def every_step(instance: Instance, workers: Workers) -> pd.DataFrame:
    """Return the designs that no other beats on both cost and plane fill rate."""
    space = search_space(instance)
    notes = list(space.notes)
    if "alpha_w" in space.ranges and space.ranges["alpha_w"].continuous:
        notes.append(
            f"alpha_w is not refined here: it takes {space.ranges['alpha_w']}. Give it a step for a finer grid."
        )
    objective = Frontier(instance, requirements(instance), prune=True)
    rows = search(objective, space, workers).incumbents.rows
    if not length(rows):
        solve(instance, workers=workers)  # raises, with the diagnosis
    rows = steps(objective.best(rows))
    points = [row_at(instance, rows, at) for at in range(length(rows))]
    common = on_equations(instance, None)
    first = [notice.at("At the first step") for notice in on_equations(instance, points[0]) if notice not in common]
    flats = (flat(Result(instance, "optimal", **point)) for point in points)
    warnings = [*notices("left_out", notes), *common, *first]
    return study("frontier", flats, name=instance.title, service="fill_rate_plane", points=points, warnings=warnings)
