"""What a table, and a model with no reduction, leave out of a space that is too large to list."""

from dataclasses import replace

from orbitspares.advice.notices import Notice, notices
from orbitspares.instances.errors import faults_in
from orbitspares.instances.schema import Fleet, Instance
from orbitspares.precompute.horizon import SearchSpace, search_spaces
from orbitspares.precompute.lifecycle.search.space import Plans
from orbitspares.precompute.search.reduction import NO_CAP
from orbitspares.precompute.search.space import EXHAUSTIVE_DESIGNS


def left_out_of_a_table(instance: Instance | Fleet) -> list[Notice]:
    """Warn if a table lacks feasible designs."""
    space = min(search_spaces(instance), key=lambda each: each.whole_in_a_table)
    if not isinstance(space, Plans) or space.whole_in_a_table == NO_CAP:
        return []
    text = (
        f"The {space.unlisted} are too many to list, so the table has only those among the {space.whole_in_a_table} "
        "best plans. That is all that `solve --table` needs. To list every one, narrow [search]."
    )
    return [Notice("left_out", text)]


def left_out_without_reduction(instance: Instance | Fleet) -> list[Notice]:
    """Warn if a model with no reduction lacks feasible designs."""
    return list(dict.fromkeys(note for space in search_spaces(instance) for note in _on_the_rest(space)))


def without_reduction(space: SearchSpace) -> SearchSpace:
    """Return the part of a space that such a model holds, with a warning on the rest."""
    return replace(space.to_list(), notes=(*space.notes, *_on_the_rest(space)))


def _on_the_rest(space: SearchSpace) -> list[Notice]:
    return notices("parking_may_pay", [note for note in space.to_list().notes if note not in space.notes])


def check_without_reduction(instance: Instance | Fleet) -> None:
    """Refuse an instance of which such a model would hold too many designs, or none."""
    for space in search_spaces(instance):
        if not (size := space.to_list().size):
            raise faults_in(instance.origin.label, [f"--no-reduce leaves no plan. {_on_the_rest(space)[0]}"])
        if size > EXHAUSTIVE_DESIGNS:
            fault = f"--no-reduce takes at most {EXHAUSTIVE_DESIGNS:,} designs. Narrow [search], or keep the reduction."
            raise faults_in(instance.origin.label, [fault])
