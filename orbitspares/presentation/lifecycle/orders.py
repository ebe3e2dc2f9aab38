"""What to order now, in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from orbitspares.instances.derived import date_after
from orbitspares.instances.errors import in_a_row
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import LAUNCHERS, Design
from orbitspares.precompute.lifecycle.orders_now import Order, order_now
from orbitspares.presentation.wording import counted

NOTHING_DUE = "Nothing is due now."
_MOST_PLACES = 12  # that a sentence names


def decision(instance: Instance, design: Design) -> list[str]:
    """Say what a plan from today orders at once, or that nothing is due."""
    orders = order_now(instance, design)
    of_kind = {what: [order for order in orders if order["what"] == what] for what in ("build", "launch", "transfer")}
    sentences = [_build(instance, order) for order in of_kind["build"]]
    sentences += _launches(instance, of_kind["launch"])
    if transfers := of_kind["transfer"]:
        places = Counter({f"plane {order['plane']}": order["satellites"] for order in transfers})
        sentences.append(f"Send {counted(places.total(), 'spare')} from parking now{_to(places)}.")
    return sentences or [NOTHING_DUE]


def _build(instance: Instance, order: Order) -> str:
    when = f", to be ready {_after(instance, order['weeks'])}" if order["weeks"] else ""
    return f"Order {counted(order['satellites'], 'new satellite')} now{when}."


def _after(instance: Instance, weeks: float) -> str:
    day = date_after(instance, weeks / instance.problem.weeks_per_year)
    return f"by {day}" if day else f"in {weeks:g} weeks"


def _launches(instance: Instance, orders: list[Order]) -> Iterator[str]:
    alike: dict[tuple[str | None, int, float], Counter[str]] = defaultdict(Counter)
    for order in orders:
        place = f"parking orbit {order['orbit']}" if "orbit" in order else f"plane {order['plane']}"
        alike[order["launcher"], order["satellites"], order.get("wait_weeks", 0)][place] += 1
    for (launcher, load, weeks), places in alike.items():
        what = f"{counted(places.total(), 'launch')} of {counted(load, 'satellite')}{' each' * (places.total() > 1)}"
        name = f"the {launcher} launcher" if launcher in LAUNCHERS else launcher
        wait = f" That waits for new satellites, which are ready {_after(instance, weeks)}." if weeks else ""
        yield f"Order {what} on {name} now{_to(places)}.{wait}"


def _to(places: Counter[str]) -> str:
    """Say how many go to each place.

    >>> _to(Counter({"plane 3": 2})), _to(Counter({"plane 3": 2, "plane 6": 1}))
    (', to plane 3', ': 2 to plane 3 and 1 to plane 6')
    """
    if len(places) == 1:
        return f", to {next(iter(places))}"
    if len(places) > _MOST_PLACES:
        return f", to {len(places)} places that `order_now` in the JSON lists"
    return f": {in_a_row(f'{count} to {place}' for place, count in places.items())}"
