"""The horizons, and the commands that take each. No other shared module names a horizon."""

from collections.abc import Container

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.steady import STEADY
from orbitspares.instances.vocabulary import Vocabulary, without_year

HORIZONS = (STEADY, LIFECYCLE)
_ON_ANY = {
    *("solve", "export", "evaluate", "table", "a saved table", "sweep"),
    *("simulate", "recommend", "--verify", "forecast", "--design"),
}
TAKEN_BY = {
    "steady": _ON_ANY | {"compare", "frontier", "prices", "a fleet", "--roster", "--rule"},
    "lifecycle": _ON_ANY,
}
# These choose among listed launchers, or fly the pair that was chosen. With a list, `compare` takes any horizon.
TAKE_LISTS = _ON_ANY - {"evaluate", "--design"} | {"compare", "--roster", "--rule"}

# Two horizons that share a name agree on its range, and on how it is written.
VARIABLES = {name: each for horizon in HORIZONS for name, each in horizon.variables.items()}
METRICS = {name: each for horizon in HORIZONS for name, each in horizon.metrics.items()}


def vocabulary_in(sections: Container[str]) -> Vocabulary:
    """Return the names of the horizon that a file with these sections is on."""
    return next((horizon for horizon in HORIZONS if horizon.section and horizon.section in sections), STEADY)


def vocabulary_with(columns: Container[str]) -> Vocabulary:
    """Return the names of the horizon whose cost is among these columns."""
    return next(horizon for horizon in HORIZONS if horizon.cost in columns)


def is_share(name: str) -> bool:
    """Return whether a metric, or a further figure of a simulation, lies between 0 and 1."""
    name = without_year(name)
    return METRICS[name].is_share if name in METRICS else name.endswith("_share")
