"""A life cycle's service by year: as a table with bars, which a terminal can show too."""

from collections.abc import Sequence

from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.planning.results import Json
from orbitspares.precompute.horizon import required_services
from orbitspares.precompute.requirements import Requirement
from orbitspares.presentation.wording import Table, number, service_seen

BAR_HEADING = "Misses, of those allowed"
_BAR = 24


def service_label(instance: Instance, need: Requirement) -> str:
    """Return the label of a service in any one year."""
    if need.column == "constellation_availability":
        return f"Time that at least {instance.service.min_working:,} satellites work"
    return vocabulary_of(instance).metrics[need.column].label.partition(",")[0]


def _service(year: Json, metric: str) -> str:
    return service_seen(metric, year["simulated"][metric]) if "simulated" in year else number(metric, year[metric])


def service_table(instance: Instance, by_year: Sequence[Json]) -> Table | None:
    """Return each required service. A bar shows how much of its allowance the tightest one takes."""
    needs, rows = required_services(instance), []
    for year in by_year:
        used = max((1 - year[need.column]) / need.allowance for need in needs)
        filled = min(round(used * _BAR), _BAR)
        verdict = " not required" if year["year"] < instance.service.from_year else " missed" if used > 1 else ""
        bar = "█" * filled + "·" * (_BAR - filled) + verdict
        rows.append([str(year["year"]), *(_service(year, need.column) for need in needs), bar])
    return (["Year", *(service_label(instance, need) for need in needs), BAR_HEADING], rows) if rows else None
