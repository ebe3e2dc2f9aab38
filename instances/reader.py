"""A path or a bundled name, with changes → a checked Instance or Fleet."""

import json
import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from orbitspares.instances.code import read_code
from orbitspares.instances.errors import InputError, brief, faults_in, plain, suggest
from orbitspares.instances.faults import check_life, conflicts, validated
from orbitspares.instances.horizons import STEADY_ONLY, TAKE_LISTS
from orbitspares.instances.lifecycle import TO_STEADY_STATE
from orbitspares.instances.offers import as_lists, changed_offer, pick_one, with_pairs
from orbitspares.instances.parsing import fold_key, parse_value, read_document, tidy
from orbitspares.instances.schema import Document, Fleet, FleetFile, Instance, Origin, vocabulary_of
from orbitspares.instances.sections import FORMAT
from orbitspares.instances.synonyms import displaced
from orbitspares.instances.today import with_todays_fleet
from orbitspares.instances.values import section_of

Source = str | os.PathLike[str] | Mapping[str, Any] | Instance | Fleet
Changes = Mapping[str, Any]
Loaded = TypeVar("Loaded", Instance, Fleet)

STARTER = Path(__file__).parent / "starter.toml"
BUNDLED = {path.stem: path for path in sorted((Path(__file__).parent / "bundled").glob("*.toml"))}
MAX_SHELLS = 50
_FLEET_KEYS = ("format", "name", "limits", "fleet")
_INSTEAD = {"prices": '`sweep` auxiliary.launch_musd instead, or set problem.kind = "valuation".'}


def load(source: Source, changes: Changes | None = None) -> Instance | Fleet:
    """Read an instance or a fleet from a path, a bundled name or a dictionary, or copy one that is loaded.

    `changes` maps "section.key" to a new value, or to None to remove the key. A section's dictionary is merged
    into that section. Raises InputError.

    >>> load("case1", {"costs.holding_musd_per_year": 0.9}).costs.holding_musd_per_year
    0.9
    """
    if isinstance(source, Instance | Fleet) and not changes:
        return source
    changes = _flattened(changes or {})
    if isinstance(source, Fleet):
        own, shared = _split(changes)
        head = _applied(source.model_dump(include=set(_FLEET_KEYS), exclude_none=True), own, source.origin)
        return _fleet(validated(Document, head, source.origin, []), [changed(shell, shared) for shell in source.shells])
    if isinstance(source, Instance):
        document, origin = source.model_dump(exclude_unset=True) | as_lists(source), source.origin
    elif isinstance(source, Mapping):
        document, origin = {"format": FORMAT} | _applied(dict(source), {}, Origin()), Origin()
    elif isinstance(source, str | os.PathLike):
        document, origin = _opened(os.fspath(source))
    else:
        raise InputError(f"{brief(source)} is not an instance. Give a path, a bundled name or a dictionary.")
    if "fleet" in document:
        return _listed_fleet(document, changes, origin)
    document = _applied(document, changes, origin)
    if _has_several_codes(document):
        return _coded_fleet(document, origin)
    return _instance(document, origin)


def load_with_roster(
    source: Source, changes: Changes, roster: str | os.PathLike[str] | None, as_of: object = None, **reading: Any
) -> Instance | Fleet:
    """Load a source. In a life cycle, a roster and the options that say how to read it take the place of their keys."""
    given = {f"today.{key}": value for key, value in reading.items() if value}
    given |= {"lifecycle.start_date": as_of} if as_of else {}
    if roster is not None:  # its path is relative to the working folder
        given |= {"today.roster": Path(roster).absolute(), "today.in_planes": None, "today.age_years": None}
    sections = _sections_of(source) | {fold_key(key).partition(".")[0] for key in changes} if given else set()
    applies = "lifecycle" in sections and (roster is not None or "today" in sections)
    return load(source, {**changes, **given} if applies else changes)


def _sections_of(source: Source) -> set[str]:
    if isinstance(source, Instance | Fleet):
        return source.model_fields_set
    if isinstance(source, str | os.PathLike):
        return set(_opened(os.fspath(source))[0])
    return set(map(fold_key, source)) if isinstance(source, Mapping) else set()


def changed(instance: Loaded, changes: Changes) -> Loaded:
    """Return a checked copy with some keys changed."""
    return cast("Loaded", load(instance, changes))


def load_for(source: Source, command: str) -> Instance | Fleet:
    """Load an instance or a fleet, and refuse it if the command does not take its horizon."""
    loaded = load(source)
    if isinstance(loaded, Instance) and loaded.pairs and command not in TAKE_LISTS:
        fault = f"lists several launchers, and {command} does not work on a list."
        raise faults_in(loaded.origin.label, [f"{fault} {pick_one(loaded.shells[0], as_lists(loaded.shells[0]))}"])
    if loaded.shells[0].is_life_cycle and command in STEADY_ONLY:
        fix = _INSTEAD.get(command, f"Do without it, or {TO_STEADY_STATE}.")
        raise faults_in(loaded.origin.label, [f"is a life cycle, and {command} does not work on one. {fix}"])
    return loaded


def load_shell(source: Source, command: str) -> Instance:
    """Load one shell for a command that does not take a fleet."""
    loaded = load_for(source, command)
    if isinstance(loaded, Fleet):
        fix = "Give it one shell's instance. A fleet works with solve, export and sweep."
        raise faults_in(loaded.origin.label, [f"is a fleet, and {command} does not work on a fleet. {fix}"])
    return loaded


def starting_files(like: str | None, path: Path | None) -> tuple[str, dict[Path, str]]:
    """Return the text of the starter file or of a bundled instance, and the roster that goes beside it at a path.

    With no path, the text names the bundled roster where it lies.
    """
    if like is not None and like.lower() not in BUNDLED:
        raise InputError(f"--like: {brief(like)} is not a bundled instance. {suggest(like, BUNDLED)}")
    source = STARTER if like is None else BUNDLED[like.lower()]
    text, roster = source.read_text(encoding="utf-8"), source.with_suffix(".csv")
    if not roster.exists():
        return text, {}
    copy = path.with_name(f"{path.stem}-roster.csv") if path else roster
    text = text.replace(f'"{roster.name}"', json.dumps(copy.name if path else copy.as_posix(), ensure_ascii=False))
    return text, {copy: roster.read_text(encoding="utf-8")} if path else {}


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Turn the arguments of --set into changes."""
    changes, faults = {}, []
    for setting in settings:
        key, equals, text = setting.partition("=")
        try:
            if not equals or not key.strip():
                raise ValueError("write section.key=VALUE, as in costs.holding_musd_per_year=0.9.")
            changes[key] = parse_value(text)
        except ValueError as error:
            faults.append(f"{key[:80]}: {error}")
    if faults:
        raise faults_in("--set", faults)
    return changes


def _flattened(changes: Changes) -> dict[str, Any]:
    """Give each key of a section's dictionary a change of its own. A range's dictionary is one value."""
    flat: dict[str, Any] = {}
    for key, value in changes.items():
        if isinstance(value, Mapping) and "." not in str(key):
            given = {fold_key(leaf): item for leaf, item in value.items()}
            merged = dict.fromkeys(displaced(key for key, item in given.items() if item is not None)) | given
            flat |= {f"{fold_key(key)}.{leaf}": item for leaf, item in merged.items()}
        else:
            flat[fold_key(key)] = value
    return flat


def _opened(name: str, folder: Path = Path()) -> tuple[dict[str, Any], Origin]:
    path, label = folder / name, plain(str(folder / name))
    if not os.path.exists(path) or os.path.isdir(path):  # noqa: PTH110, PTH112 - these never raise
        if name.lower() not in BUNDLED:
            raise InputError(f"{label}: no such file or bundled instance. Check the path. {suggest(name, BUNDLED)}")
        path, label = BUNDLED[name.lower()], name.lower()
    document, notes = read_document(path, label)
    return document, Origin(label, (path.absolute(),), notes, path.absolute().parent)


def _applied(document: dict[str, Any], changes: Changes, origin: Origin) -> dict[str, Any]:
    try:
        document = tidy(document)
        for key, value in changes.items():
            if changed_offer(document, key, value):
                continue
            *sections, leaf = (part.strip("_") for part in key.split("."))
            target = document
            for section in sections:
                if not isinstance(target.get(section), dict):
                    target[section] = {}
                target = target[section]
            target[leaf] = value
        return cast("dict[str, Any]", tidy(document))
    except ValueError as error:
        raise faults_in(origin.label, [str(error)]) from None


def _instance(document: dict[str, Any], origin: Origin) -> Instance:
    return with_pairs(document, origin, partial(_ordinary_instance, origin=origin))


def _ordinary_instance(document: dict[str, Any], origin: Origin) -> Instance:
    faults = []
    constellation = dict(section_of(document, "constellation"))
    if "code" in constellation:
        try:
            coded = read_code(constellation.pop("code"))
        except ValueError as error:
            faults.append(f"constellation.code: {error}")
            coded = read_code("D:550:53:1/1/0")  # stands in, so that the other keys are still checked
        twice = [key for key in coded if key in constellation]
        faults += [f"constellation.code and constellation.{key} say the same thing. Keep one." for key in twice]
        document = document | {"constellation": constellation | coded}
    if "lifecycle" in document:  # its default strategy is not the steady state's
        problem = document.get("problem", {})
        document = document | {"problem": {"strategy": "any"} | problem if isinstance(problem, dict) else problem}
    return with_todays_fleet(check_life(validated(Instance, document, origin, [*faults, *conflicts(document)])))


def _has_several_codes(document: dict[str, Any]) -> bool:
    return "+" in str(section_of(document, "constellation").get("code"))


def _split(changes: Changes) -> tuple[Changes, Changes]:
    """Part a fleet's own changes from those that go to every shell."""
    own = {key: value for key, value in changes.items() if key.partition(".")[0] in _FLEET_KEYS}
    return own, {key: value for key, value in changes.items() if key not in own}


def _listed_fleet(document: dict[str, Any], changes: Changes, origin: Origin) -> Fleet:
    own, shared = _split(changes)
    head = validated(FleetFile, _applied(document, own, origin), origin, [])
    _check_count(len(head.fleet.shells), "fleet.shells", origin)
    shells, faults = [], []
    for name in head.fleet.shells:
        try:
            shell, source = _opened(name.strip().replace("\\", "/"), origin.folder)
            if "fleet" in shell or _has_several_codes(shell):
                raise InputError(f"{source.label}: is a fleet itself. List its shells here, each in its own file.")
            shells.append(_instance(_applied(shell, shared, source), source))
        except InputError as error:
            faults.append(f"fleet.shells: {error}")
    if faults:
        raise faults_in(origin.label, faults)
    return _fleet(head, shells)


def _coded_fleet(document: dict[str, Any], origin: Origin) -> Fleet:
    codes = str(document["constellation"]["code"]).split("+")
    _check_count(len(codes), "constellation.code", origin)
    shared = document | {"limits": {}}
    shells = [
        _instance(shared | {"name": code, "constellation": document["constellation"] | {"code": code}}, origin)
        for code in codes
    ]
    head = validated(Document, {key: document[key] for key in _FLEET_KEYS if key in document}, origin, [])
    return _fleet(head, shells)


def _check_count(count: int, key: str, origin: Origin) -> None:
    if not 1 <= count <= MAX_SHELLS:
        raise faults_in(origin.label, [f"{key}: has {count} shells. Give 1 to {MAX_SHELLS}."])


def _fleet(head: Document, shells: list[Instance]) -> Fleet:
    for shell in shells:
        load_for(shell, "a fleet")
    totals = [name for name, metric in vocabulary_of(shells[0]).metrics.items() if metric.is_total]
    faults = [
        f"limits.{metric}: has no total over shells. Limit it in a shell's file, or limit one of: {', '.join(totals)}."
        for metric in head.ceilings
        if metric not in totals
    ] + [
        f'{shell.origin.label}: problem.kind: a fleet minimises its cost. Set it to "replenishment".'
        for shell in shells
        if shell.is_valuation
    ]
    files = dict.fromkeys(file for part in (head, *shells) for file in part.origin.files)
    origin = Origin(head.origin.label, tuple(files), head.origin.notes)
    document = {"format": head.format, "name": head.name, "limits": head.limits, "shells": shells}
    return validated(Fleet, document, origin, faults)
