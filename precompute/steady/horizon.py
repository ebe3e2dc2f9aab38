"""The steady state, as shared code sees it."""

from orbitspares.precompute.horizon import Horizon
from orbitspares.precompute.steady.corrections import former_ranges
from orbitspares.precompute.steady.equations.costs import totals
from orbitspares.precompute.steady.equations.evaluation import evaluate_designs
from orbitspares.precompute.steady.requirements import requirements, stated_requirements, structure
from orbitspares.precompute.steady.search.defaults import default_ranges
from orbitspares.precompute.steady.search.enumeration import feasible_rows, search
from orbitspares.precompute.steady.search.pricebook import PriceBook
from orbitspares.precompute.steady.search.refinement import refined
from orbitspares.precompute.steady.search.space import search_space

HORIZON = Horizon(
    stated_requirements=stated_requirements,
    requirements=requirements,
    structure=structure,
    evaluate=evaluate_designs,
    repriced=totals,
    default_ranges=default_ranges,
    space=search_space,
    search=search,
    feasible_rows=feasible_rows,
    refined=refined,
    price_book=PriceBook,
    former_ranges=former_ranges,
)
