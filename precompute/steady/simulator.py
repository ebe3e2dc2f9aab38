"""The steady state, as the commands that simulate see it."""

from orbitspares.precompute.simulation.simulator import Simulator
from orbitspares.precompute.steady.racing.race import Race
from orbitspares.precompute.steady.simulation.deployment import deployment
from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment

SIMULATOR = Simulator(experiment=SteadyExperiment.of, deployment=deployment, search=Race)
