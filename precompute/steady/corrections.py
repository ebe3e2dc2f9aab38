"""The instances for which release 0.2 saved other tables than this one does."""

from orbitspares.instances.derived import deploys_on_primary, strategies
from orbitspares.instances.ranges import Range
from orbitspares.instances.schema import Instance
from orbitspares.precompute.altitudes import altitudes, burns_too_much
from orbitspares.precompute.steady.search.space import search_space


def former_ranges(instance: Instance) -> dict[str, Range] | None:
    """Return the ranges that release 0.2 searched, if its table of this instance differs."""
    satellite, every = instance.satellite, altitudes(instance.constellation.altitude_km)
    is_parked, is_flown = strategies(instance) != ("direct",), strategies(instance) != ("indirect",)
    if is_parked and not instance.search.h_parking_km and burns_too_much(instance, every.values[0]):
        search = instance.search.model_copy(update={"h_parking_km": every})
        return search_space(instance.model_copy(update={"search": search})).ranges
    # Its planned replacements flew on the auxiliary launcher of a direct design, and could ground that of a dual one.
    if satellite.spare_ageing or (satellite.design_life_years and deploys_on_primary(instance) and is_flown):
        return search_space(instance).ranges
    return None
