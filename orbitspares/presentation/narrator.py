"""What a horizon gives to the code that puts results into words."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from orbitspares.instances.schema import Fleet, Instance
from orbitspares.instances.vocabulary import Design, Metrics
from orbitspares.precompute.horizon import own


@dataclass(frozen=True)
class Narrator:
    """One horizon's words."""

    policy: Callable[[Instance, Design], list[str]]  # the rules that an operator follows
    outcome: Callable[[Metrics], list[str]]  # what a policy gives and takes, in words that need no legend
    claim: Callable[[Instance | Fleet], str]  # what a proof shows
    terms: Mapping[str, str]  # for the report's legend
    kinds: Mapping[str, str] = field(default_factory=dict)  # in words, each kind of plan that `recommend` names
    leads_with_policy: bool = False  # whether an answer opens with the policy, as one paragraph


def narrator_of(instance: Instance | Fleet) -> Narrator:
    """Return the narrator of an instance's horizon."""
    narrator: Narrator = own(instance, "presentation", "narrator").NARRATOR
    return narrator
