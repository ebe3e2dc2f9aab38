"""The ranges to search where a file names none. They reach as far as the instance needs."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from orbitspares.instances.derived import can_build_ahead
from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.sections import Launcher
from orbitspares.precompute.altitudes import within_reach
from orbitspares.precompute.lifecycle.equations.ageing import aged_losses
from orbitspares.precompute.lifecycle.equations.demand import Losses, renewals
from orbitspares.precompute.lifecycle.equations.direct import DirectEquations, DirectFamily
from orbitspares.precompute.lifecycle.equations.groups import plane_groups
from orbitspares.precompute.lifecycle.equations.plane import Family
from orbitspares.precompute.lifecycle.equations.rows import plans_of
from orbitspares.precompute.lifecycle.equations.timeline import parts_of_years
from orbitspares.precompute.lifecycle.requirements import requirements
from orbitspares.precompute.poisson import quantile
from orbitspares.precompute.requirements import least_miss, meets

_MOST_FAMILIES, _USUAL_SPARES = 5000, 50
# With too many families, these ranges take larger steps in turn, down to so many values.
_FEWEST = {"q2": 8, "r2": 12, "plane_spares": 1}
_RARELY = 1e-4  # the chance that the shell loses more than the ranges of parking provide for
_MOST_GROUND_STOCKS, _MOST_ORBITS = 500, 24
_SHORT_LIFE = 10  # up to so many years, the last build goes by half years


def default_ranges(instance: Instance) -> dict[str, Range]:
    """Return the ranges of a plan without parking orbits."""
    enough = _enough_from_today(instance) if instance.is_from_today else _enough_for_day_one_alone(instance)
    ranges = stock_ranges(instance, enough, _lowest_reorder_point(instance, min(instance.auxiliary.capacity, enough)))
    return ranges | {"last_order_year": Range(tuple(parts_of_years(instance.years).tolist()))}


def stock_ranges(instance: Instance, enough: int, lowest_reorder_point: int) -> dict[str, Range]:
    """Return the ranges of the stocks and of a plane's rule, with up to `enough` spares in each plane."""
    spans = {
        "plane_spares": (0, 0 if instance.is_from_today else enough),
        "r2": (lowest_reorder_point, min(_highest_reorder_point(instance), enough - 1)),
        "q2": (1, min(instance.auxiliary.capacity, enough)),
    }
    sizes = {name: high - low + 1 for name, (low, high) in spans.items()}
    most = _MOST_FAMILIES * min(_USUAL_SPARES / enough, 1) ** 0.5  # each family's work grows with the losses
    for name, fewest in _FEWEST.items():
        while math.prod(sizes.values()) > most and sizes[name] > fewest:
            sizes[name] -= 1
    highest_q2 = instance.search.q2.values[-1] if instance.search.q2 else spans["q2"][1]
    most_stored = _most_ground_spares(instance, int(min(highest_q2, instance.auxiliary.capacity)), spans["r2"][1])
    ranges = {name: _evenly(*spans[name], size) for name, size in sizes.items()}
    return ranges | {"ground_spares": _evenly(0, most_stored, _MOST_GROUND_STOCKS)}


def parking_ranges(instance: Instance, direct: Mapping[str, Range]) -> dict[str, Range]:
    """Return the ranges of the variables of parking, given the default ones of a plan without it."""
    planes, launcher, demand = instance.constellation.planes, instance.primary, losses(instance, usual_stock=4)
    pool = min(quantile(planes * demand.total, _RARELY) + launcher.capacity, int(_top("parked_spares")))
    today = instance.today
    reserve = quantile(planes * _worst_stretch(instance, launcher, demand), _RARELY)
    ranges = {
        "n_parking": Range(tuple(range(1, min(2 * planes, _MOST_ORBITS) + 1))),
        "h_parking_km": within_reach(instance),
        "parked_spares": _ever_wider(pool, 1 / 100),
        "r1": direct["r2"],
        "k_r": _ever_wider(min(reserve, pool // 2), 1 / 3),
        "k_q": _loads(min(launcher.capacity, int(_top("k_q")))),
    }
    if today.parked and today.parking_km:
        ranges |= {"n_parking": Range((len(today.parked),)), "h_parking_km": Range((today.parking_km,))}
    return ranges | {"parked_spares": Range((0,))} if instance.is_from_today else ranges


def is_building_searched(instance: Instance) -> bool:
    """Return whether the proof covers building ahead. For a new shell that takes much longer, so its file must ask."""
    is_asked_for = instance.search.ground_reorder or instance.search.last_build_year
    return can_build_ahead(instance) and bool(instance.is_from_today or is_asked_for)


def building_ranges(instance: Instance) -> dict[str, Range]:
    """Return the ranges of building ahead: up to the shell's losses in one rebuild, and a load."""
    demand, years = losses(instance), instance.ground.rebuild_weeks / instance.problem.weeks_per_year
    in_a_rebuild = instance.constellation.planes * float((demand.at(demand.clock + years) - demand.mean)[1:].max())
    most = quantile(in_a_rebuild, _RARELY) + min(instance.auxiliary.capacity, quantile(demand.total, _RARELY))
    last_builds = parts_of_years(instance.years, 2 if instance.years <= _SHORT_LIFE else 1)
    return {
        "ground_reorder": _ever_wider(min(most, int(_top("ground_reorder"))), 1 / 5),
        "last_build_year": Range(tuple(last_builds.tolist())),
    }


def _loads(capacity: int) -> Range:
    """Return the small loads, and a few up to the capacity.

    >>> _loads(24).values
    (1, 2, 3, 4, 6, 8, 12, 18, 24)
    """
    shares = (round(capacity * share) for share in (1 / 4, 1 / 3, 1 / 2, 3 / 4, 1))
    return Range(tuple(sorted({*range(1, min(capacity, 4) + 1), *filter(None, shares)})))


def _ever_wider(high: int, growth: float) -> Range:
    """Return whole numbers from 0, in steps of about a share of each.

    >>> _ever_wider(14, 1 / 3).values
    (0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 14)
    """
    values = [0]
    while values[-1] < high:
        values.append(min(values[-1] + max(int(values[-1] * growth), 1), high))
    return Range(tuple(values))


def losses(instance: Instance, usual_stock: float = 0.0) -> Losses:
    """Return the mean losses of the oldest plane, if its slots are all filled and it has so many spares."""
    life, slots = life_of(instance), instance.constellation.satellites_per_plane
    (grid, failures), dead = renewals(life, instance.years), life.dead_on_arrival
    later = slots * failures + usual_stock * life.hazard_at(instance.satellite.spare_ageing * grid)
    if_new = Losses(np.append(-1, grid), np.append(0, dead * slots * (not instance.is_from_today) + later / (1 - dead)))
    groups = [group for group in plane_groups(instance) if group.ages]
    aged = [aged_losses(instance, group, round(usual_stock), dead).losses for group in groups]
    return max([if_new, *aged], key=lambda each: each.total)


def _evenly(low: int, high: int, most: int) -> Range:
    return Range(tuple(np.unique(np.linspace(low, high, min(high - low + 1, most)).round()).astype(int).tolist()))


def small_chance(instance: Instance) -> float:
    """Return a chance of a shortage in one plane that every requirement allows, with room."""
    return max(least_miss(requirements(instance)), 1e-9) / instance.constellation.planes / 2


def _enough_for_day_one_alone(instance: Instance) -> int:
    """Return one more than the fewest spares in each plane that meet the service unaided. More only cost more."""
    shared, needs = DirectEquations(instance), [need for need in requirements(instance) if need.is_service]
    short, enough = 0, int(_top("plane_spares")) - 1
    while enough - short > 1:
        family = Family(min((short + enough) // 2, 2 * short + 4))  # a large stock is slow to evaluate
        rows = DirectFamily(shared, family).evaluate(plans_of(family._asdict(), np.zeros(1, int), np.zeros(1)))
        short, enough = (short, family.plane_spares) if meets(rows, needs)[0] else (family.plane_spares, enough)
    return enough + 1


def _enough_from_today(instance: Instance) -> int:
    """Return one more than the satellites that the neediest plane may ever have to get."""
    return quantile(losses(instance).total, small_chance(instance)) + _empty_today(instance, max) + 1


def _empty_today(instance: Instance, over_the_planes: Callable[[list[int]], int]) -> int:
    slots = instance.constellation.satellites_per_plane
    return over_the_planes([0, *(max(slots - len(plane), 0) for plane in instance.flying.ages)])


def _lowest_reorder_point(instance: Instance, load: int) -> int:
    """A plane may wait for a few empty slots, where the service counts slots or allows it to be short for long.

    At r2 = −1 − j it is short for j of every `load` losses, and this goes three times as far as that allows.
    """
    shell, allowed = instance.constellation, least_miss(requirements(instance))
    empty = max(empty_slots_allowed(instance), allowed * load)
    return max(-math.ceil(1 + 3 * empty), -shell.satellites_per_plane, int(LIFECYCLE.variables["r2"].low))


def empty_slots_allowed(instance: Instance) -> float:
    """Return the mean empty slots of a plane, by the requirements that count slots."""
    service, shell = instance.service, instance.constellation
    empty = shell.satellites_per_plane * (1 - (service.slot_availability or 1))
    return max(empty, (instance.slots - (service.min_working or instance.slots)) / shell.planes)


def _highest_reorder_point(instance: Instance) -> int:
    """Cover the worst stretch that a plane may have to get through."""
    point = 0
    for _ in range(2):  # the second time with the deaths of so many spares
        demand = losses(instance, usual_stock=point / 2)
        worst = _worst_stretch(instance, instance.auxiliary, demand) + demand.mean[1]
        point = min(quantile(worst, small_chance(instance)) + 1, int(_top("r2")))
    return point


def _worst_stretch(instance: Instance, launcher: Launcher, demand: Losses) -> float:
    """Return the most losses in the time of a slow rebuilt launch, and a year more in which none is ordered."""
    weeks = instance.ground.rebuild_weeks + launcher.processing + 3 * launcher.mean_wait + launcher.stand_down_weeks
    stretch = 1 + weeks / instance.problem.weeks_per_year
    return float((demand.at(demand.clock + stretch) - demand.mean)[1:].max())


def _most_ground_spares(instance: Instance, load: int, reorder_point: int) -> int:
    """A satellite is not worth storing if one can be built later at once, and for no more."""
    ground = instance.ground
    is_instant = ground.can_rebuild and not ground.rebuild_weeks
    is_limited = not instance.ceilings.keys().isdisjoint({"satellites_rebuilt", "manufacturing_musd"})
    if is_instant and instance.rebuild_musd <= instance.costs.satellite_musd and not is_limited:
        return 0
    planes = instance.constellation.planes
    mean = planes * losses(instance, usual_stock=reorder_point + load / 2).total / instance.auxiliary.success_rate
    lost = quantile(mean, small_chance(instance))
    unused = min(planes, lost) * load  # each plane's last load may be hardly used
    if instance.is_from_today:  # the rule first fills the empty slots, and then gives each plane its spares
        unused += _empty_today(instance, sum) + planes * max(reorder_point, 0)
    return min(lost + unused + 1, int(_top("ground_spares")))


def _top(name: str) -> float:
    return LIFECYCLE.variables[name].high
