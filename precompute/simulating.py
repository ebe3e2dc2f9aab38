"""The simulator of either horizon. It stands apart from `horizon.py`, since it loads the compiler."""

from collections.abc import Sequence

from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design
from orbitspares.precompute.columns import Array
from orbitspares.precompute.lifecycle.generations import Leg, as_legs
from orbitspares.precompute.lifecycle.racing import race as life_race
from orbitspares.precompute.lifecycle.simulation import deployment as life_deployment
from orbitspares.precompute.lifecycle.simulation.chain import Chain
from orbitspares.precompute.lifecycle.simulation.experiment import Lives
from orbitspares.precompute.simulation.experiment import Experiment
from orbitspares.precompute.simulation.simulator import Deployment, Question, SimulatedSearch
from orbitspares.precompute.steady.racing import race as steady_race
from orbitspares.precompute.steady.simulation import deployment as steady_deployment
from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment


def experiment_of(instance: Instance, design: Design, rule: str, legs: Sequence[Leg] = ()) -> Experiment:
    """Set up the runs of one design, or of the `legs` of a life cycle that has several generations."""
    if not instance.is_life_cycle:
        return SteadyExperiment.of(instance, design, rule)
    return Chain.through(instance, legs) if legs else Lives.of(instance, design)


def deployment_of(
    instance: Instance, design: Design, rule: str, ages: Sequence[Array], defect: float, legs: Sequence[Leg] = ()
) -> Deployment:
    """Set up its runs from the first day.

    ages: those of each plane's satellites today, in a steady state. A life cycle's instance says itself what flies.
    defect: the share that a defect takes of day one's new satellites, or in a life cycle, of all those in orbit.
    """
    if instance.is_life_cycle:
        return life_deployment.deployment(instance, as_legs(instance, design, legs), defect)
    return steady_deployment.deployment(instance, design, rule, ages, defect)


def race_for(question: Question) -> SimulatedSearch:
    """Set up a search by simulation, or refuse its ranges."""
    return life_race.Race(question) if question.instance.is_life_cycle else steady_race.Race(question)
