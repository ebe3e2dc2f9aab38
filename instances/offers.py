"""Lists of named launchers. A file with such lists stands for one ordinary instance for each pair of them."""

import itertools
from collections.abc import Callable, Mapping
from typing import Any

from orbitspares.instances.derived import deploys_on_primary
from orbitspares.instances.errors import InputError, brief, faults_in, suggest
from orbitspares.instances.generations import as_flags
from orbitspares.instances.parsing import fold_key
from orbitspares.instances.schema import Instance, Origin
from orbitspares.instances.values import read_name
from orbitspares.instances.vocabulary import LAUNCHERS, Design

MAX_OFFERS = 8
Launchers = dict[str, str | None]


def pairs_of(instance: Instance) -> tuple[Instance, ...]:
    """Return the ordinary instances that one stands for: itself, if it has no list."""
    return instance.pairs or (instance,)


def names_in(pair: Instance) -> Launchers:
    """Return the names of an instance's two launchers. One that has none goes by its section."""
    return {role: getattr(pair, role).name or role if role in pair.model_fields_set else None for role in LAUNCHERS}


def both_names(pair: Instance) -> str:
    """Return a pair in words."""
    return " and ".join(filter(None, names_in(pair).values()))


def launchers_used(pair: Instance, design: Design | None) -> Launchers | None:
    """Return the names of the launchers that a design flies, if the file names any."""
    if not (design and (pair.primary.name or pair.auxiliary.name)):
        return None
    is_used = flown(pair, bool(design["n_parking"]), bool(design["q2"]))
    return {role: name if is_used[role] else None for role, name in names_in(pair).items()}


def flown(pair: Instance, is_parked: Any, has_small_launches: Any) -> dict[str, Any]:
    """Return whether a design, or each row, pays for each launcher. The steady state pays for no deployment."""
    deploys = not pair.is_from_today and (pair.is_life_cycle or bool(pair.satellite.design_life_years))
    return {
        "primary": is_parked | (deploys and deploys_on_primary(pair)),
        "auxiliary": has_small_launches | (deploys and not deploys_on_primary(pair)),
    }


def same_pair(instance: Instance, like: Instance) -> Instance:
    """Return the pair of an instance that has another's launchers."""
    return next((pair for pair in instance.pairs if names_in(pair) == names_in(like)), instance)


def as_lists(instance: Instance) -> dict[str, list[dict[str, Any]]]:
    """Return an instance's lists as a file has them."""
    lists = {
        role: [each.model_dump(exclude_unset=True) for each in dict.fromkeys(getattr(p, role) for p in instance.pairs)]
        for role in LAUNCHERS
    }
    return {role: offers for role, offers in lists.items() if len(offers) > 1}


def without_name(key: str) -> str:
    """Return a key without the launcher's name in it.

    >>> without_name("primary.ariane_6.4.launch_musd"), without_name("costs.satellite_musd")
    ('primary.launch_musd', 'costs.satellite_musd')
    """
    section, *rest = key.split(".")
    return f"{section}.{rest[-1]}" if section in LAUNCHERS and rest else key


def changed_offer(document: dict[str, Any], key: str, value: Any) -> bool:
    """Make a change that names a launcher, and return whether it was one. Raises ValueError.

    `primary=NAME` keeps that one alone, `primary.NAME=` removes it, and `primary.NAME.KEY=VALUE` changes it.
    """
    role, _, rest = key.partition(".")
    given = document.get(role) if role in LAUNCHERS else None
    offers = given if isinstance(given, list) else [given] if isinstance(given, dict) and "name" in given else []
    by_name = {fold_key(each.get("name", "")): each for each in offers if isinstance(each, dict)}
    name, _, leaf = rest.rpartition(".")
    if not rest and offers and isinstance(value, str):
        document[role] = _named(by_name, fold_key(value), key)
    elif rest in by_name and rest and value is None:
        document[role] = [each for each in offers if each is not by_name[rest]] or None
    elif rest in by_name and rest and isinstance(value, Mapping):
        by_name[rest].update({fold_key(leaf): item for leaf, item in value.items()})
    elif name and offers:
        _named(by_name, name, key)[leaf] = value
    elif rest and isinstance(given, list):
        example = f"{role}.{next(iter(by_name), 'NAME')}.{rest}"
        raise ValueError(f"{key}: the file lists its {role} launchers. Name one, as in {example}.")
    else:
        return False
    return True


def _named(by_name: dict[str, dict[str, Any]], name: str, key: str) -> dict[str, Any]:
    if name not in by_name:
        raise ValueError(f"{key}: no launcher is called {brief(name)}. {suggest(name, by_name)}")
    return by_name[name]


def with_pairs(document: dict[str, Any], origin: Origin, read: Callable[[dict[str, Any]], Instance]) -> Instance:
    """Read a document whose launchers may be lists. `read` takes an ordinary one."""
    lists = {role: document[role] for role in LAUNCHERS if isinstance(document.get(role), list)}
    if faults := [fault for role, offers in lists.items() for fault in _faults(role, offers)]:
        raise faults_in(origin.label, faults)
    pairs = []
    for offers in itertools.product(*lists.values()):
        chosen = dict(zip(lists, offers, strict=True))
        try:
            pairs.append(read(document | chosen))
        except InputError as error:
            message = str(error)
            for role, offer in chosen.items():
                message = message.replace(f" {role}.", f" {role}.{fold_key(read_name(offer['name']))}.")
            raise InputError(message) from None
    if len(pairs) == 1:
        return pairs[0]
    if pairs[0].is_valuation:
        fault = "problem.kind: a valuation prices one launcher against one other, and takes no list."
        raise faults_in(origin.label, [f"{fault} {pick_one(pairs[0], lists)}"])
    return pairs[0].model_copy(update={"pairs": tuple(pairs)})


def pick_one(first: Instance, lists: Mapping[str, Any]) -> str:
    """Say how to make an ordinary instance of one with lists."""
    return f"Keep one of each, as with {as_settings(first, lists)}."


def as_settings(pair: Instance, lists: Mapping[str, Any]) -> str:
    """Return the flags that keep one pair of some lists."""
    return as_flags({role: fold_key(getattr(pair, role).name) for role in lists})


def _faults(role: str, offers: list[Any]) -> list[str]:
    if not 1 <= len(offers) <= MAX_OFFERS or not all(isinstance(each, dict) for each in offers):
        return [f"{role}: write 1 to {MAX_OFFERS} sections [[{role}]], each with a name and a launcher's keys."]
    faults, seen = [], set()
    for number, offer in enumerate(offers, 1):
        try:
            name = read_name(offer.get("name", ""))
        except ValueError as error:
            faults.append(f"{role}.name: {error}")
            continue
        if not name:
            faults.append(f"{role}.name: missing from launcher {number} of the list. Give each a name.")
        elif fold_key(name) in seen:
            faults.append(f"{role}.name: {brief(name)} stands twice in the list. Give each a name of its own.")
        seen.add(fold_key(name))
    return faults
