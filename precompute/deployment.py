"""What it takes to put a shell and its first spares in orbit."""

from typing import NotRequired, TypedDict

import numpy as np

from orbitspares.instances.derived import main_launcher
from orbitspares.instances.schema import Instance
from orbitspares.precompute.columns import Array
from orbitspares.precompute.prices import launch_price


class DayOne(TypedDict):
    """A deployment. Lost launches count by their mean, in the launches and in the cost."""

    satellites: int  # that reach orbit
    spares: int
    launches: float
    lost_launches: float
    cost_musd: float
    ground_spares: NotRequired[int]  # built too, and stored


def deployment_cost(instance: Instance, satellites: Array) -> Array:
    """Return what it costs to build so many satellites and to launch them, on full launches but for the last."""
    launcher = main_launcher(instance)
    full, rest = np.divmod(satellites, launcher.capacity)
    flights = full * launch_price(launcher, np.array(launcher.capacity)) + np.where(
        rest, launch_price(launcher, rest), 0
    )
    return np.asarray((satellites * instance.costs.satellite_musd + flights) / launcher.success_rate)


def day_one(instance: Instance, satellites: int, spares: int, other_musd: float) -> DayOne:
    """Return the deployment of so many satellites, with any further cost."""
    launcher = main_launcher(instance)
    needed = -(-satellites // launcher.capacity)
    lost = needed * (1 / launcher.success_rate - 1)
    cost = float(deployment_cost(instance, np.array(satellites))) + other_musd
    launches = needed + lost if lost else needed
    return DayOne(satellites=satellites, spares=spares, launches=launches, lost_launches=lost, cost_musd=cost)


def by_kind(instance: Instance, first: DayOne, fuel_musd: float = 0.0) -> dict[str, float]:
    """Return a deployment's cost by kind. The satellites on lost launches are built too."""
    built = first["satellites"] / main_launcher(instance).success_rate + first.get("ground_spares", 0)
    manufacturing = built * instance.costs.satellite_musd
    launches = first["cost_musd"] - manufacturing - fuel_musd
    return {"manufacturing_musd": manufacturing, "launch_musd": launches, "maneuvering_musd": fuel_musd}
