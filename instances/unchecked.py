"""Questions on a document that the schema has not checked yet."""

from collections.abc import Iterator, Mapping
from typing import Any

from orbitspares.instances.values import fold, read_number, section_of


def number_at(document: Mapping[str, Any], section: str, key: str) -> float | None:
    """Return a key's number, or None if it has none. The schema reports that."""
    try:
        return read_number(section_of(document, section).get(key))
    except ValueError:
        return None


def is_valuation(document: Mapping[str, Any]) -> bool:
    """Return whether it is P_VA."""
    return fold(section_of(document, "problem").get("kind")) == "valuation"


def is_polar(inclination_deg: float) -> bool:
    """Return whether no orbit of this inclination drifts."""
    return abs(inclination_deg - 90) < 1e-6


def has_polar_planes(document: Mapping[str, Any]) -> bool:
    """Return whether its orbits do not drift."""
    return is_polar(number_at(document, "constellation", "inclination_deg") or 0)


def has_thruster(document: Mapping[str, Any]) -> bool:
    """Return whether its satellite has any key of propulsion."""
    keys = ("exhaust_velocity_km_s", "isp_s", "mass_flow_mg_s", "thrust_mn", "transfer")
    return not section_of(document, "satellite").keys().isdisjoint(keys)


def on_strategy(document: Mapping[str, Any], strategy: str) -> Iterator[str]:
    """Yield what a strategy lacks: a launcher, a thruster or a drift."""
    for name, spared_by in (("primary", "direct"), ("auxiliary", "indirect")):
        if name not in document and strategy != spared_by:
            yield f'{name}: missing. Add the section [{name}], or set problem.strategy = "{spared_by}".'
    if strategy != "direct" and section_of(document, "satellite") and not has_thruster(document):
        yield (
            "satellite.exhaust_velocity_km_s: missing. A parked spare needs a thruster. Add it, or isp_s. If the "
            'satellite has none, set problem.strategy = "direct".'
        )
    if strategy != "direct" and has_polar_planes(document):
        yield (
            "constellation.inclination_deg: at 90 degrees no orbit drifts, so a parking orbit never reaches a plane. "
            'Set problem.strategy = "direct".'
        )
