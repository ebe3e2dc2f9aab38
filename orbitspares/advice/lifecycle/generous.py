"""A second opinion on a life cycle that the equations find infeasible. They are a little gloomy."""

from orbitspares.advice.diagnosis import Unmet
from orbitspares.advice.notices import Notice
from orbitspares.instances.design import spelt
from orbitspares.instances.schema import Instance
from orbitspares.precompute.exclusive import EXCLUSIVE
from orbitspares.precompute.horizon import stated_requirements
from orbitspares.precompute.requirements import meets

_FAILURES = 2_000_000


def holds_in_simulation(instance: Instance, unmet: list[Unmet]) -> Notice | None:
    """Simulate the most generous plan that each requirement leaves, and name one that meets them all on average."""
    required = stated_requirements(instance)
    designs = {spelt(item["design"]): item["design"] for item in unmet if "design" in item}
    if not designs or instance.is_valuation or any(need.is_service and need.bound == 1 for need in required):
        return None
    with EXCLUSIVE:
        from orbitspares.precompute.lifecycle.simulation.experiment import Lives  # it loads the compiler

    for written, design in designs.items():
        lives = Lives.of(instance, design)
        tallies = lives.runs(*lives.size_for(_FAILURES), seed=(0,))
        if meets(lives.metrics(tallies.sum(axis=0, keepdims=True)), required)[0]:
            return Notice(
                "unproven",
                "The equations find no plan, but they are too gloomy here. In simulation, this one meets every "
                f"requirement on average: {written}. Use `recommend` to find the cheapest that holds.",
            )
    return None
