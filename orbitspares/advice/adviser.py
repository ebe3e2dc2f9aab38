"""What a horizon gives to the code that warns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from orbitspares.advice.diagnosis import Unmet
from orbitspares.advice.notices import Notice
from orbitspares.instances.schema import Fleet, Instance
from orbitspares.instances.vocabulary import Row
from orbitspares.precompute.horizon import own
from orbitspares.precompute.search.space import Space
from orbitspares.precompute.workers import Workers


@dataclass(frozen=True)
class Adviser:
    """One horizon's warnings."""

    # On an instance, and on its design if it has one: where the equations gave the figures, and where runs did.
    on_equations: Callable[[Instance, Row | None], list[Notice]]
    on_simulated: Callable[[Instance, Row], list[Notice]]
    # On a design at an end of a range; and on a comparison of strategies.
    on_edges: Callable[[Instance, Space, Row], Iterable[Notice]]
    on_comparison: Callable[[Instance], list[Notice]]
    # Why a simulated design misses its service, and what to do, as the end of a sentence.
    why_short: Callable[[Instance, Space, Row], str]
    # The warnings of `solve`, with what its user did not ask it to search but would want to know.
    with_alternatives: Callable[[Instance, Row | None, list[Notice], Workers], list[Notice]]
    # What makes an instance infeasible, other than its requirements.
    blame: Callable[[Instance, Workers], list[Unmet]]
    # What a proof covers, given its equations and each strategy's side rules.
    scope_lines: Callable[[str, Mapping[str, Sequence[str]]], list[str]]


def adviser_of(instance: Instance | Fleet) -> Adviser:
    """Return the adviser of an instance's horizon."""
    adviser: Adviser = own(instance, "advice", "adviser").ADVISER
    return adviser
