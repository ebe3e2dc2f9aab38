"""The names of both horizons together, and the commands that do not take every instance."""

from collections.abc import Container

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.steady import STEADY
from orbitspares.instances.vocabulary import Vocabulary, without_year

HORIZONS = (STEADY, LIFECYCLE)
STEADY_ONLY = {"prices", "a fleet", "--rule"}
# These choose among listed launchers, or fly the pair that was chosen.
TAKE_LISTS = {
    *("solve", "export", "table", "a saved table", "sweep", "compare"),
    *("simulate", "recommend", "--verify", "forecast", "--rule"),
}

# Where the horizons share a name, they agree on its range, and on how it is written.
VARIABLES = {name: each for horizon in HORIZONS for name, each in horizon.variables.items()}
METRICS = {name: each for horizon in HORIZONS for name, each in horizon.metrics.items()}


def vocabulary_with(columns: Container[str]) -> Vocabulary:
    """Return the names of the horizon whose cost is among these columns."""
    return next(horizon for horizon in HORIZONS if horizon.cost in columns)


def is_share(name: str) -> bool:
    """Return whether a metric, or a further figure of a simulation, lies between 0 and 1."""
    name = without_year(name)
    return METRICS[name].is_share if name in METRICS else name.endswith("_share")
