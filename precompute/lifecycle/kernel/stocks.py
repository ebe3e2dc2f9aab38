"""Satellites: how long they last, where they wait, and when they go to work."""

import math
from typing import Any

from orbitspares.precompute.compiled.agenda import push
from orbitspares.precompute.compiled.compiler import step
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.kernel.accounts import change_empty_slots, hold
from orbitspares.precompute.lifecycle.kernel.records import NONE, Life, OutOfRoom


@step
def schedule(shell: Any, agenda: Any, time: float, kind: int, who: int, load: int, since: float) -> None:
    """Put an event at the place `who` on the agenda. `load` is a launch's satellites, or else a spare's number."""
    if shell.events == len(agenda):
        raise OutOfRoom
    push(agenda, shell.events, time, since, kind, who, load)
    shell.events += 1


@step
def age_at(rules: Any, hazard: float) -> float:
    """Return the age at which the cumulative hazard reaches a value."""
    if rules.weibull_shape:
        return float(rules.weibull_scale * hazard ** (1 / rules.weibull_shape))
    age = 0
    while age < rules.last_rate and hazard >= rules.rates[age]:
        hazard -= rules.rates[age]
        age += 1
    return float(age + hazard / rules.rates[age])


@step
def new_spare(life: Life, cohort: Any) -> int:
    """Start to follow a satellite in orbit, and return its number.

    The satellites' risks are laid in a row, so that one exponential draw skips all that cannot fail before the end.
    What is left of that draw gives the life of the next.
    """
    rules, shell = life.rules, life.shell
    if shell.spares == len(life.spares):
        raise OutOfRoom
    spare, risk = life.spares[shell.spares], cohort.dead + shell.pace * cohort.risk
    spare.place, spare.base = NONE, cohort.age - rules.spare_ageing * shell.now
    spare.parked = spare.left = rules.end
    if shell.luck >= risk:
        spare.life = math.inf
        shell.luck -= risk
    else:
        alive_for = shell.luck - cohort.dead
        spare.life = age_at(rules, cohort.hazard + alive_for / shell.pace) if alive_for > 0 else -math.inf
        shell.luck = life.random.standard_exponential()
    shell.spares += 1
    return int(shell.spares - 1)


@step
def receive(life: Life, place: int, number: int) -> None:
    """A satellite reaches a place. It fills an empty slot, or waits as a spare, unless it is dead."""
    rules, shell, own, spare = life.rules, life.shell, life.places[place], life.spares[number]
    left = life_left(rules, shell, spare)
    if left <= 0:
        life.tally[t.FAILED_SPARES] += 1
        own.position -= 1
        return
    kind, pace = t.FAILURE, 1.0
    if own.net < 0:
        change_empty_slots(life, own, -1)
    else:
        kind, pace, spare.place = t.SPARE_DEATH, rules.spare_ageing, place
        if place >= rules.planes:
            spare.parked = shell.now
        _join(life.spares, own, number)
        own.net += 1
        hold(shell, life.tally, t.IN_PLANES if place < rules.planes else t.PARKED, 1.0)
    if left < pace * (rules.end - shell.now):
        schedule(shell, life.agenda, shell.now + left / pace, kind, place, number, 0.0)


@step
def life_left(rules: Any, shell: Any, spare: Any) -> float:
    """Return for how long a spare would work in a slot from now on."""
    return float(spare.life - spare.base - rules.spare_ageing * shell.now)


@step
def _join(spares: Any, own: Any, number: int) -> None:
    """Chain a spare behind all in its place that are at least as old."""
    spare, older, younger = spares[number], own.youngest, NONE
    if own.oldest == NONE or spares[older].base < spare.base:
        older, younger = NONE, own.oldest
        while younger != NONE and spares[younger].base >= spare.base:
            older, younger = younger, spares[younger].younger
    spare.younger = younger
    if older == NONE:
        own.oldest = number
    else:
        spares[older].younger = number
    if younger == NONE:
        own.youngest = number


@step
def take_oldest(spares: Any, own: Any) -> int:
    """Take a place's oldest living spare, and return its number. The dead leave the chain only here."""
    while spares[own.oldest].place == NONE:
        own.oldest = spares[own.oldest].younger
    number = own.oldest
    spares[number].place, own.oldest = NONE, spares[number].younger
    own.net -= 1
    return int(number)
