"""How well the first years of a fleet in flight can be served, whatever it orders."""

from orbitspares.advice.diagnosis import Unmet, closest_design, rounded_to_do
from orbitspares.instances.reader import changed
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import in_year
from orbitspares.precompute.columns import length
from orbitspares.precompute.horizon import for_each_pair, required_services, search_space
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.workers import Workers


def years_out_of_reach(instance: Instance, years: range, workers: Workers) -> list[Unmet]:
    """Return each service in each of some years that no plan in the ranges meets, even with no other requirement."""
    found = []
    for year in years:
        for need in required_services(instance):
            if not need.met(best := _best_in(instance, year, need, workers)):
                message = (
                    f"In year {year}, {need.name} is at best {rounded_to_do(need, best, 4):.12g}, whatever is ordered. "
                    f"The file asks for {need.bound:.12g}."
                )
                name = in_year(need.name, year)
                found.append(Unmet(requirement=name, key=need.key, required=need.bound, closest=best, message=message))
    return found


def _best_in(instance: Instance, year: int, need: Requirement, workers: Workers) -> float:
    """No later year has a bearing on this one, so a life that ends with it has the same best."""
    times = ("search.last_order_year", "search.last_build_year")
    alone = changed(instance, {"lifecycle.years": year, "service.from_year": year, **dict.fromkeys(times)})
    best = [closest_design(*each, need, (), workers) for each in for_each_pair(alone, search_space)[0]]
    return max((float(rows[need.column][0]) for rows in best if length(rows)), default=0.0)
