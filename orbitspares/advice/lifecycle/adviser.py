"""The life cycle's advice, as shared code sees it."""

from orbitspares.advice.adviser import Adviser
from orbitspares.advice.lifecycle.edges import on_edges, why_short
from orbitspares.advice.lifecycle.equations import on_equations, on_simulated, scope_lines, with_parking_in_mind

ADVISER = Adviser(
    on_equations=on_equations,
    on_simulated=on_simulated,
    on_edges=on_edges,
    why_short=why_short,
    on_comparison=lambda instance: [],
    with_alternatives=with_parking_in_mind,
    blame=lambda instance, workers: [],
    scope_lines=scope_lines,
)
