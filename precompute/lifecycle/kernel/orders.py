"""The plan's rules: what a place orders, from parking or from the ground."""

import math

from orbitspares.precompute.columns import Array
from orbitspares.precompute.compiled.compiler import step
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.kernel.accounts import hold, pay
from orbitspares.precompute.lifecycle.kernel.records import Life, OutOfRoom
from orbitspares.precompute.lifecycle.kernel.stocks import schedule, take_oldest


@step
def place_orders(life: Life, first: int, stop: int) -> None:
    """Place the orders that some places call for, one at a time.

    Parking orbits order first. The pool then serves the planes that wait for it. Then the plane with the lowest
    position orders, and of equal ones the first.
    """
    plan, shell, planes = life.plan, life.shell, life.rules.planes
    orbit, orbits_stop, planes_stop = max(first, planes), stop, min(stop, planes)
    while True:
        if orbit < orbits_stop:
            place, load = orbit, plan.k_q
            if not (load and life.places[orbit].position <= plan.k_r and _may_launch(life)):
                orbit += 1
                continue
        elif shell.served < shell.queued and shell.held[t.PARKED]:
            orbit = _send_from_parking(life)
            orbits_stop = orbit + 1
            continue
        else:
            place, load = _lowest(life.places, first, planes_stop), plan.q2
            position = life.places[place].position
            if place >= planes:
                return
            # A plane that has a launcher of its own does not queue at an empty pool.
            if plan.n_parking and position <= plan.r1 and (shell.held[t.PARKED] or not plan.q2):
                _join_queue(life, place)
                continue
            if not (load and position <= plan.r2 and _may_launch(life)):
                return
        life.places[place].position += order_launch(life, place, load, shell.now)


@step
def _lowest(places: Array, first: int, stop: int) -> int:
    """Return the first of some places that has the lowest position."""
    lowest = first
    for place in range(first + 1, stop):
        if places[place].position < places[lowest].position:
            lowest = place
    return lowest


@step
def _join_queue(life: Life, plane: int) -> None:
    if life.shell.queued == len(life.queue):
        raise OutOfRoom
    life.queue[life.shell.queued] = plane
    life.shell.queued += 1
    life.places[plane].position += 1


@step
def _send_from_parking(life: Life) -> int:
    """Serve the oldest request from the orbit that lines up next and has a spare. Return that orbit's place."""
    rules, plan, shell = life.rules, life.plan, life.shell
    plane = life.queue[shell.served]
    shell.served += 1
    turns = plane * rules.spread / rules.planes - shell.phase - shell.now / plan.revolution
    spacings = (turns - math.floor(turns)) * plan.n_parking  # until the first orbit lines up
    orbit = min(int(spacings), plan.n_parking - 1)
    spacings -= orbit
    while not life.places[rules.planes + orbit].net:
        orbit, spacings = (orbit or plan.n_parking) - 1, spacings + 1
    own, wait = life.places[rules.planes + orbit], spacings * plan.revolution / plan.n_parking
    own.position -= 1
    hold(shell, life.tally, t.PARKED, -1.0)
    hold(shell, life.tally, t.IN_TRANSIT, 1.0)
    pay(shell, life.tally, t.TRANSFERS, 1.0)
    pay(shell, life.tally, t.LINING_UP, min(wait, rules.end - shell.now))
    number = take_oldest(life.spares, own)
    life.spares[number].left = min(shell.now + wait, rules.end)
    schedule(shell, life.agenda, shell.now + wait + plan.transfer, t.TRANSFER, plane, number, 0.0)
    return int(rules.planes + orbit)


@step
def _may_launch(life: Life) -> bool:
    """Return whether a launch may still be ordered, and would have something to carry."""
    shell = life.shell
    has_load = life.rules.can_rebuild or shell.held[t.STORED] + shell.building > 0
    return bool(shell.now < life.plan.last_order_year and has_load)


@step
def build_ahead(life: Life) -> None:
    """Build satellites for the ground stock, while it and those being built for no launch are too few."""
    shell = life.shell
    while shell.held[t.STORED] + shell.building + shell.stop_ahead - shell.first_ahead <= life.plan.ground_reorder:
        if shell.stop_ahead == len(life.ahead):
            raise OutOfRoom
        life.ahead[shell.stop_ahead] = shell.now + life.rules.rebuild
        schedule(shell, life.agenda, life.ahead[shell.stop_ahead], t.BUILT, 0, shell.stop_ahead, 0.0)
        pay(shell, life.tally, t.REBUILT, 1.0)
        shell.stop_ahead += 1


@step
def order_launch(life: Life, place: int, wanted: int, since: float) -> int:
    """Order a launch to a place, and return its load. That is less than is wanted if the ground lacks the rest."""
    rules, shell = life.rules, life.shell
    stored = min(wanted, int(shell.held[t.STORED]))
    building, ahead, ready = 0, 0, shell.now
    for _ in range(wanted - stored):  # of those being built, the soonest first
        next_ahead = life.ahead[shell.first_ahead] if shell.first_ahead < shell.stop_ahead else math.inf
        if building < shell.building and rules.build <= next_ahead:
            building, ready = building + 1, rules.build
        elif next_ahead < math.inf:
            ahead, ready, shell.first_ahead = ahead + 1, next_ahead, shell.first_ahead + 1
    rebuilt = (wanted - stored - building - ahead) * rules.can_rebuild
    load = stored + building + ahead + rebuilt
    if not load:
        return 0
    hold(shell, life.tally, t.STORED, -float(stored))
    shell.building -= building
    pay(shell, life.tally, t.REBUILT, float(rebuilt))
    ready = max(ready, shell.now + (rules.rebuild if rebuilt else 0.0))
    launcher = t.AUXILIARY_LAUNCHER if place < rules.planes else t.PRIMARY_LAUNCHER
    life.tally[t.PRIMARY + launcher] += 1
    pay(shell, life.tally, t.PAID_PRIMARY + launcher, min(load / rules.whole_price_load[launcher], 1.0))
    lead = rules.processing[launcher] + rules.mean_wait[launcher] * life.random.standard_exponential()
    schedule(shell, life.agenda, ready + lead, t.LAUNCH, place, load, since)
    return int(load)
