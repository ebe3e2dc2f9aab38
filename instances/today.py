"""[today] → the satellites that work in each plane, checked against the shell."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import lru_cache
from pathlib import Path

from orbitspares.instances.errors import InputError, brief, faults_in
from orbitspares.instances.rosters.planes import most_in_a_plane
from orbitspares.instances.rosters.roster import Roster, read_roster
from orbitspares.instances.schema import Flying, Instance, life_of
from orbitspares.instances.sections import Today
from orbitspares.instances.unchecked import is_polar
from orbitspares.instances.values import fold

# A roster's messages name the flags of `fit`. In an instance file, these keys stand for them.
_KEYS = {
    "--where": "today.where",
    "--column": "today.columns",
    "--sheet": "today.sheet",
    "--dates": "today.dates",
    "--skip-bad-rows": "today.skip_bad_rows = true",
    "--as-of": "lifecycle.start_date",
}
_OR_COUNTS = "Or give today.in_planes and today.age_years in place of the roster."


def with_todays_fleet(instance: Instance) -> Instance:
    """Return the instance with what flies today, or refuse a fleet that cannot be its shell's."""
    if not instance.is_from_today:
        return instance
    today, origin = instance.today, instance.origin
    try:
        if today.roster is None:
            flying = _counted(instance)
        else:
            path = origin.folder / Path(today.roster).expanduser()
            flying = _listed(instance, path)
            today = today.model_copy(update={"roster": str(path.absolute())})  # so that any copy finds it
            origin = replace(origin, files=tuple(dict.fromkeys([*origin.files, path.absolute()])))
    except InputError as error:
        raise InputError(f"{origin.label}: today.roster: {_in_keys(str(error))}") from None
    except ValueError as error:
        raise faults_in(origin.label, [str(error)]) from None
    instance = instance.model_copy(update={"today": today, "origin": origin, "flying": flying})
    if faults := [*_on_bookings(instance), *_on_parking(instance)]:
        raise faults_in(origin.label, faults)
    return instance


def _in_keys(message: str) -> str:
    return re.sub("|".join(_KEYS), lambda flag: _KEYS[flag[0]], message)


def _counted(instance: Instance) -> Flying:
    planes, counts, age = instance.constellation.planes, instance.today.in_planes or 0, instance.today.age_years
    counts = counts if isinstance(counts, tuple) else (counts,) * planes
    if len(counts) != planes:
        raise ValueError(
            f"today.in_planes: has {len(counts)} counts, and the shell has {planes} planes. Give one for each plane, "
            "with its spares, or one number for all."
        )
    if age is None and (len(life_of(instance).rates) != 1 or instance.satellite.design_life_years):
        raise ValueError("today.age_years: missing. Add the satellites' age, on which their life depends here.")
    return Flying(tuple(range(1, planes + 1)), tuple((age or 0.0,) * count for count in counts))


def _listed(instance: Instance, path: Path) -> Flying:
    shell, saved = instance.constellation, path.stat() if path.is_file() else None
    roster = _roster(path, saved and (saved.st_mtime_ns, saved.st_size), instance.today, instance.lifecycle.start_date)
    labels = [_label(roster.planes_as_written[plane]) for plane in roster.planes] or [""] * len(roster.years)
    if shell.planes == 1:
        labels = [labels[0] or 1 if len(set(labels)) == 1 else 1] * len(labels)
    ages: dict[int | str, list[float]] = defaultdict(list)
    for label, age, has_ended in zip(labels, roster.years.tolist(), roster.has_ended, strict=True):
        if not has_ended:
            ages[label].append(age)
    if len(every := set(labels) - {""}) == shell.planes:  # a plane may have lost all of its satellites
        ages |= {label: [] for label in every - ages.keys()}
    if fault := _misfit(instance, Counter({label: len(own) for label, own in ages.items()})):
        raise faults_in(str(path), [f"{fault} {_OR_COUNTS}"])
    in_order = tuple(sorted(ages, key=_in_natural_order))
    oldest_first = tuple(tuple(sorted(ages[label], reverse=True)) for label in in_order)
    return Flying(in_order, oldest_first, tuple(f"{path.name}: {_in_keys(note)}" for note in roster.notes))


@lru_cache(maxsize=4)  # each pair of launchers and each point of a study reads it again
def _roster(path: Path, version: object, today: Today, as_of: date | None) -> Roster:
    return read_roster(
        path,
        today.where,
        as_of,
        today.dates,
        columns=today.columns,
        sheet=today.sheet,
        skip_bad_rows=today.skip_bad_rows,
        needs_ends=False,
    )


def _misfit(instance: Instance, counts: Counter[int | str]) -> str | None:
    """Say why the working satellites under some labels cannot be the shell's planes, if they cannot."""
    planes, slots = instance.constellation.planes, instance.constellation.satellites_per_plane
    named = ", ".join(f"{label} ({count})" for label, count in counts.most_common()[::-1][:8])
    if not counts.total():
        return f"has no satellite that works on {instance.lifecycle.start_date}. Check --as-of and --where."
    if counts.keys() == {""}:
        return 'names no plane. Add a column named plane, or name its header with --column = "plane=HEADER".'
    if counts[""]:
        return f"names no plane for {counts['']:,} of the working satellites. Fill those in, or drop them with --where."
    if len(counts) != planes:
        fix = "Pick one shell's rows with --where" if len(counts) > planes else "Add the rows that are missing"
        return (
            f"has working satellites in {len(counts):,} planes, and constellation.planes is {planes}. Those with the "
            f"fewest are {named}. {fix}, or correct the shell."
        )
    label, most = counts.most_common(1)[0]
    if most > most_in_a_plane(slots):
        return f"has {most:,} working satellites in plane {label}, for {slots} slots. Pick one shell's with --where."
    return None


def _label(text: str) -> int | str:
    """Return a plane's label, as a number if it is one.

    >>> _label("06"), _label("6.0"), _label("P6")
    (6, 6, 'P6')
    """
    return int(float(text)) if re.fullmatch(r"[0-9]{1,9}(\.0*)?", text) else text


def _in_natural_order(label: int | str) -> list[tuple[int, str]]:
    return [(int(digits[:9] or -1), rest) for digits, rest in re.findall(r"([0-9]*)([^0-9]*)", str(label))]


def plane_number(flying: Flying, label: int | str) -> int | None:
    """Return the position, from 0, of the plane that a label names."""
    known = [fold(each) for each in flying.labels]
    wanted = fold(_label(str(label).strip()))
    return known.index(wanted) if wanted in known else None


def _on_bookings(instance: Instance) -> Iterator[str]:
    labels = instance.flying.labels
    planes = ", ".join(map(str, labels)) if len(labels) <= 12 else f"{labels[0]}, {labels[1]}, …, {labels[-1]}"
    for booked in instance.today.booked:
        if plane_number(instance.flying, booked.plane) is None:
            yield f"today.booked.plane: there is no plane {brief(booked.plane)}. Name one of these: {planes}."


def _on_parking(instance: Instance) -> Iterator[str]:
    shell, altitude = instance.constellation, instance.today.parking_km
    if altitude and altitude > shell.altitude_km - 1e-6:
        yield f"today.parking_km: parking orbits lie below the constellation. Give less than {shell.altitude_km:g}."
    if altitude and is_polar(shell.inclination_deg):
        yield "today.parked: at 90 degrees no orbit drifts, so a parked spare never reaches a plane. Leave it out."
