"""What it takes to put a shell and its first spares in orbit."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict

import numpy as np

from orbitspares.instances.derived import main_launcher
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array
from orbitspares.precompute.prices import launch_price

LOST_LAUNCHES = 10  # the purpose in the seed


class DayOne(TypedDict):
    """A deployment. Lost launches count by their mean, in the launches and in the cost."""

    satellites: int  # that reach orbit
    spares: int
    launches: float
    lost_launches: float
    cost_musd: float
    ground_spares: NotRequired[int]  # built too, and stored
    years: NotRequired[float]  # over which it is spread, if it takes time


Cargo = Sequence[tuple[Array | int, Array]]  # so many times, so many satellites that may share their launches


def deployment_cost(instance: Instance, cargo: Cargo) -> Array:
    """Return what it costs to build some satellites and to launch them, on full launches but for each last one."""
    launcher, cost = main_launcher(instance), np.zeros(())
    for times, satellites in cargo:
        full, rest = np.divmod(satellites, launcher.capacity)
        last = np.where(rest, launch_price(launcher, rest), 0)
        flights = full * launch_price(launcher, np.array(launcher.capacity)) + last
        cost = cost + times * (satellites * instance.costs.satellite_musd + flights)
    return np.asarray(cost / launcher.success_rate)


def launches_for(instance: Instance, cargo: Cargo) -> int:
    """Return the launches that must succeed."""
    return sum(int(times * -(-satellites // main_launcher(instance).capacity)) for times, satellites in cargo)


def day_one(instance: Instance, cargo: Cargo, spares: int, other_musd: float) -> DayOne:
    """Return the deployment of some satellites, with any further cost."""
    satellites, needed = sum(int(times * each) for times, each in cargo), launches_for(instance, cargo)
    lost = needed * (1 / main_launcher(instance).success_rate - 1)
    cost = float(deployment_cost(instance, cargo)) + other_musd
    launches = needed + lost if lost else needed
    return DayOne(satellites=satellites, spares=spares, launches=launches, lost_launches=lost, cost_musd=cost)


def surprises(instance: Instance, cargo: Cargo, runs: int, random: np.random.Generator) -> tuple[Array, Array]:
    """Draw a deployment's lost launches. Return how far its launches and its cost are above their means in each run."""
    launcher, launches, cost = main_launcher(instance), np.zeros(runs), np.zeros(runs)
    for times, satellites in cargo:
        full, rest = divmod(int(satellites), launcher.capacity)
        for needed, load in ((int(times) * full, launcher.capacity), (int(times) * bool(rest), rest)):
            if needed:
                lost = random.negative_binomial(needed, launcher.success_rate, runs)
                beyond = lost - needed * (1 / launcher.success_rate - 1)
                launches += beyond
                cost += beyond * (load * instance.costs.satellite_musd + launch_price(launcher, np.array(load)))
    return launches, cost


def by_kind(instance: Instance, first: DayOne, fuel_musd: float = 0.0) -> dict[str, float]:
    """Return a deployment's cost by kind. The satellites on lost launches are built too."""
    built = first["satellites"] / main_launcher(instance).success_rate + first.get("ground_spares", 0)
    manufacturing = built * instance.costs.satellite_musd
    launches = first["cost_musd"] - manufacturing - fuel_musd
    return {"manufacturing_musd": manufacturing, "launch_musd": launches, "maneuvering_musd": fuel_musd}
