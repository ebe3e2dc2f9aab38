"""A roster's working satellites → the planes of a shell."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from orbitspares.instances.rosters.roster import Roster
from orbitspares.instances.schema import Instance, life_of

_STRAYS = 0.1  # the share of the satellites that may have labels beyond the shell's planes


def most_in_a_plane(slots: int) -> float:
    """Return the most satellites that one plane's label is believed to have."""
    return slots + max(slots / 2, 6)


def ages_by_plane(instance: Instance, roster: Roster) -> tuple[list[NDArray[np.float64]], list[str]]:
    """Return the working satellites' ages by plane, and notes. Those of no known plane go where there is room."""
    shell, works = instance.constellation, ~roster.has_ended
    labels, years = np.array(roster.planes or [""] * len(works))[works].tolist(), roster.years[works].tolist()
    known, on_planes = _planes_in_use(instance, labels)
    ages: list[list[float]] = [[] for _ in range(shell.planes)]
    for label, age in zip(labels, years, strict=True):
        if label in known:
            ages[known[label]].append(age)
    for age in sorted(age for label, age in zip(labels, years, strict=True) if label not in known):
        min(ages, key=len).append(age)

    notes = [f"It starts from the {len(years):,} satellites that work on {roster.as_of}. Day one tops them up."]
    notes += [*roster.notes, *on_planes]
    if beyond := sum(max(len(own) - shell.satellites_per_plane, 0) for own in ages):
        notes.append(
            f"{beyond:,} of them are beyond their plane's {shell.satellites_per_plane} slots, and count as spares of "
            "their own age." + (" Pick one shell's rows with --where." if beyond > instance.slots / 2 else "")
        )
    if overdue := int((roster.years[works] >= life_of(instance).design_life).sum()):
        notes.append(f"{overdue:,} of them are past the design life, so those in slots are retired in year 1.")
    return list(map(np.array, ages)), notes


def _planes_in_use(instance: Instance, labels: list[str]) -> tuple[dict[str, int], list[str]]:
    """Return the plane that each label stands for, if the labels can describe the shell, and notes."""
    shell, counts = instance.constellation, Counter(filter(None, labels))
    fullest = dict(counts.most_common(shell.planes))
    strays, most = counts.total() - sum(fullest.values()), max(fullest.values(), default=0)
    slots = shell.satellites_per_plane
    if most > most_in_a_plane(slots):
        fault = f"one of its labels has {most:,} working satellites, and a plane has {slots} slots"
    elif strays > _STRAYS * counts.total():
        fault = f"it has {len(counts):,} labels, and the shell has {shell.planes} planes"
    else:
        note = f"{strays:,} of them have a plane label beyond the shell's {shell.planes}, and go where there is room."
        in_order = [label for label in counts if label in fullest]
        return {label: at for at, label in enumerate(in_order)}, [note] if strays else []
    return {}, [f"The plane column is not used: {fault}. The satellites are spread evenly over the planes."]
