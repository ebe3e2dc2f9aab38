"""Which inputs matter most: what the requirement costs if one is a fifth higher, with the plan chosen again."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from orbitspares.instances.derived import with_hazard
from orbitspares.instances.errors import InputError
from orbitspares.instances.generations import search_key
from orbitspares.instances.reader import changed
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import LAUNCHERS, Design
from orbitspares.planning.results import cost_of
from orbitspares.planning.solving import any_answer
from orbitspares.precompute.horizon import search_space
from orbitspares.precompute.lifecycle.generations import Leg, discount
from orbitspares.precompute.prices import PRICE_KEYS
from orbitspares.precompute.workers import Workers
from orbitspares.studies.stress import Change, scaled, with_keys, with_slower_launches

STEP = 0.2
FAILURES = "the failure rate"
_IF_ZERO = {"spare_ageing": 0.2, "dead_on_arrival": 0.01}  # a fifth more of a guess of 0 would test nothing
# In a large space, these stay within so many steps of the plan's own values.
_NEAR = {"n_parking": 2, "h_parking_km": 1, "r1": 1, "k_q": 0}


class Driver(NamedTuple):
    """One input, a fifth higher."""

    name: str
    extra_musd: float | None  # None if no plan then meets the requirement
    changes_the_plan: bool


class Ranking(NamedTuple):
    """The drivers, the largest first."""

    drivers: list[Driver]
    is_narrowed: bool  # whether the parking orbits were held near the plan's own


def ranking(legs: Sequence[Leg], workers: Workers) -> Ranking | None:
    """Solve again with each input changed. Generations keep their lengths. It is None if there is no plan."""
    try:
        near = [_near(leg.instance, leg.design) for leg in legs]
        size = sum(search_space(instance).size for instance in near)
    except InputError:
        return None
    changes: dict[str, Change] = {"": lambda own: own}
    changes |= {name: change for leg in legs for name, change in _changes(leg.instance)}
    variants = {name: [change(instance) for instance in near] for name, change in changes.items()}
    tasks = {search_key(instance): (instance,) for own in variants.values() for instance in own}
    answers = {}
    with workers.session("Ranking the inputs", size * len(changes), may_fork=True) as session:
        for key, answer in zip(tasks, session.map(_cheapest, tasks.values()), strict=True):
            answers[key] = answer
            session.advance(size * len(changes) / len(tasks))

    def chain(name: str) -> tuple[float, list[Design]] | None:
        found = [
            (leg, instance, answers[search_key(instance)]) for leg, instance in zip(legs, variants[name], strict=True)
        ]
        costs = [discount(instance, leg.start_year) * own[0] for leg, instance, own in found if own]
        return (sum(costs), [own[1] for *_, own in found if own]) if len(costs) == len(legs) else None

    if not (base := chain("")):
        return None
    others = {name: chain(name) for name in changes if name}
    drivers = [Driver(name, own and own[0] - base[0], not own or own[1] != base[1]) for name, own in others.items()]
    drivers.sort(key=lambda each: (each.extra_musd is not None, -abs(each.extra_musd or 0)))
    return Ranking(drivers, any(instance is not leg.instance for instance, leg in zip(near, legs, strict=True)))


def _cheapest(instance: Instance) -> tuple[float, Design] | None:
    try:
        result = any_answer(instance, Workers(1))
    except InputError:  # the change takes it past a limit on size
        return None
    return (cost_of(result), result.design) if result.design else None


def _near(instance: Instance, design: Design) -> Instance:
    """Return the instance, with its parking orbits held near a design's if a search of them all would take long."""
    space = search_space(instance)
    if not space.is_large or "n_parking" not in space.ranges or instance.today.parked:
        return instance
    if not design["n_parking"]:
        return changed(instance, {"problem.strategy": "direct"})
    ranges = {}
    for name in _NEAR.keys() & space.ranges.keys() - (() if instance.is_life_cycle else ("r1", "k_q")):
        values = sorted({*space.ranges[name].values, design[name] or 0} - {0 if name == "k_q" else None})
        at = values.index(design[name]) if design[name] in values else len(values) - 1
        ranges[name] = values[max(at - _NEAR[name], 0) : at + _NEAR[name] + 1]
    return changed(instance, {"search": ranges})


def _changes(instance: Instance) -> Iterator[tuple[str, Change]]:
    def raised(section: str, *names: str) -> Change:
        return lambda own: scaled(own, section, 1 + STEP, *names)

    for key in PRICE_KEYS:
        section, _, name = key.partition(".")
        if name not in ("per_satellite_musd", "rebuild_musd") and getattr(getattr(instance, section), name):
            # A launcher's two prices go together.
            yield key, raised(section, name, *(["per_satellite_musd"] if section in LAUNCHERS else []))
    yield FAILURES, lambda own: with_hazard(own, 1 + STEP)
    yield "the launchers' lead times", lambda own: with_slower_launches(own, 1 + STEP)
    yield from _guesses(instance)
    if instance.is_life_cycle and instance.ground.can_rebuild:
        yield "ground.rebuild_musd", lambda own: with_keys(own, "ground", rebuild_musd=(1 + STEP) * own.rebuild_musd)
    if instance.is_life_cycle and instance.ground.can_rebuild and instance.ground.rebuild_weeks:
        yield "ground.rebuild_weeks", raised("ground", "rebuild_weeks")
    if instance.today.build_weeks:
        yield "today.build_weeks", lambda own: raised("today", "build_weeks")(own) if own.is_from_today else own
    if instance.lifecycle.discount_rate:
        yield "lifecycle.discount_rate", raised("lifecycle", "discount_rate")


def _guesses(instance: Instance) -> Iterator[tuple[str, Change]]:
    """Yield the shares that few operators know. Each label says if it does not simply rise by a fifth."""
    for name in _IF_ZERO:
        now = getattr(instance.satellite, name)
        new = getattr(_guessed_again(name, instance).satellite, name)
        if now or instance.is_life_cycle:
            note = "" if new == (1 + STEP) * now else f", from {now:g} to {new:g}"
            yield f"satellite.{name}{note}", partial(_guessed_again, name)


def _guessed_again(name: str, instance: Instance) -> Instance:
    now, top = getattr(instance.satellite, name), 1.0 if name == "spare_ageing" else 0.5
    new = min((1 + STEP) * now, top) if now < top else (1 - STEP) * now
    return with_keys(instance, "satellite", **{name: new or _IF_ZERO[name]})
