"""The life cycle, as the commands that simulate see it."""

from orbitspares.precompute.lifecycle.racing.race import Race
from orbitspares.precompute.lifecycle.simulation.deployment import deployment
from orbitspares.precompute.lifecycle.simulation.experiment import Lives
from orbitspares.precompute.simulation.simulator import Simulator

SIMULATOR = Simulator(experiment=Lives.of, deployment=deployment, search=Race)
