"""The steady state's advice, as shared code sees it."""

from orbitspares.advice.adviser import Adviser
from orbitspares.advice.steady.alternatives import blame_side_rules, with_one_channel
from orbitspares.advice.steady.edges import on_edges, why_short
from orbitspares.advice.steady.equations import on_comparison, on_equations, on_simulated, scope_lines

ADVISER = Adviser(
    on_equations=on_equations,
    on_simulated=on_simulated,
    on_edges=on_edges,
    why_short=why_short,
    on_comparison=on_comparison,
    with_alternatives=with_one_channel,
    blame=blame_side_rules,
    scope_lines=scope_lines,
)
