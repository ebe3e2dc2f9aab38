"""The plan's rules: what a place orders, from parking or from the ground."""

import math

from orbitspares.precompute.compiled.compiler import step
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.kernel.accounts import hold, pay
from orbitspares.precompute.lifecycle.kernel.records import Life, OutOfRoom
from orbitspares.precompute.lifecycle.kernel.stocks import exponential, schedule, take_oldest


@step
def place_orders(life: Life, first: int, stop: int) -> None:
    """Place the orders that some places call for."""
    planes = life.rules.planes
    for orbit in range(max(first, planes), stop):
        _refill(life, orbit)
    _serve_queue(life)
    if first < planes:
        _review(life, first, min(stop, planes))


@step
def _serve_queue(life: Life) -> None:
    while life.shell.served < life.shell.queued and life.shell.held[t.PARKED]:
        _refill(life, _send_from_parking(life))


@step
def _refill(life: Life, orbit: int) -> None:
    own, plan = life.places[orbit], life.plan
    while plan.k_q and own.position <= plan.k_r and _may_launch(life):
        own.position += order_launch(life, orbit, plan.k_q, life.shell.now)


@step
def _review(life: Life, first: int, stop: int) -> None:
    """Place the orders of some planes, one at a time: by lowest position, and then by number."""
    plan, shell = life.plan, life.shell
    level = life.places[first].position
    for plane in range(first + 1, stop):
        level = min(level, life.places[plane].position)
    while True:
        for plane in range(first, stop):
            own = life.places[plane]
            if own.position != level:
                continue
            # A plane that has a launcher of its own does not queue at an empty pool.
            may_ask = plan.n_parking and (not plan.q2 or shell.held[t.PARKED] > 0)
            if may_ask and level <= plan.r1:
                if shell.queued == len(life.queue):
                    raise OutOfRoom
                life.queue[shell.queued] = plane
                shell.queued += 1
                own.position += 1
                _serve_queue(life)
            elif plan.q2 and level <= plan.r2 and _may_launch(life):
                own.position += order_launch(life, plane, plan.q2, shell.now)
            else:
                return  # nor can a plane with a higher position order
        level += 1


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
    arrives = shell.now + wait + plan.transfer
    schedule(shell, life.agenda, arrives, t.TRANSFER, plane, take_oldest(life.spares, own), 0.0)
    return int(rules.planes + orbit)


@step
def _may_launch(life: Life) -> bool:
    """Return whether a launch may still be ordered, and would have something to carry."""
    shell = life.shell
    has_load = life.rules.can_rebuild or shell.held[t.STORED] + shell.building > 0
    return bool(shell.now < life.plan.last_order_year and has_load)


@step
def order_launch(life: Life, place: int, wanted: int, since: float) -> int:
    """Order a launch to a place, and return its load. That is less than is wanted if the ground lacks the rest."""
    rules, shell = life.rules, life.shell
    stored = min(wanted, int(shell.held[t.STORED]))
    building = min(wanted - stored, shell.building)
    rebuilt = (wanted - stored - building) * rules.can_rebuild
    load = stored + building + rebuilt
    if not load:
        return 0
    hold(shell, life.tally, t.STORED, -float(stored))
    shell.building -= building
    pay(shell, life.tally, t.REBUILT, float(rebuilt))
    ready = max(rules.build if building else 0.0, shell.now + (rules.rebuild if rebuilt else 0.0))
    launcher = t.AUXILIARY_LAUNCHER if place < rules.planes else t.PRIMARY_LAUNCHER
    life.tally[t.PRIMARY + launcher] += 1
    pay(shell, life.tally, t.PAID_PRIMARY + launcher, min(load / rules.whole_price_load[launcher], 1.0))
    lead = rules.processing[launcher] + rules.mean_wait[launcher] * exponential(life.random)
    schedule(shell, life.agenda, ready + lead, t.LAUNCH, place, load, since)
    return int(load)
