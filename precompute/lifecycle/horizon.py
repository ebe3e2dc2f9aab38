"""The life cycle, as shared code sees it."""

from functools import partial

from orbitspares.precompute.horizon import Horizon, tabulate
from orbitspares.precompute.lifecycle.equations.evaluation import evaluate_designs, not_covered, repriced
from orbitspares.precompute.lifecycle.requirements import requirements, structure
from orbitspares.precompute.lifecycle.search.enumeration import feasible_rows, search
from orbitspares.precompute.lifecycle.search.space import search_space

HORIZON = Horizon(
    stated_requirements=requirements,
    requirements=requirements,
    structure=structure,
    evaluate=evaluate_designs,
    repriced=repriced,
    default_ranges=lambda instance, strategy: {},  # a plan names its variables, or takes the vocabulary's defaults
    space=search_space,
    search=search,
    feasible_rows=feasible_rows,
    refined=lambda objective, space, rows: {},
    price_book=lambda workers: partial(tabulate, workers=workers),
    not_covered=not_covered,
)
