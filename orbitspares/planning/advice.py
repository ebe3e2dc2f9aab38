"""Warnings: when not to trust an answer, why, and what to do."""

from collections.abc import Iterator

import numpy as np

from orbitspares.instances.design import Design
from orbitspares.instances.ranges import BOUNDS
from orbitspares.instances.schema import Instance
from orbitspares.planning.results import Record
from orbitspares.precompute.equations.parking import mixed, orbit_weights
from orbitspares.precompute.equations.plane import plane_tables
from orbitspares.precompute.orbits import route
from orbitspares.precompute.requirements import requirements
from orbitspares.precompute.search.bounds import Thresholds
from orbitspares.precompute.search.space import Space

_VERIFY = "Check the design with `solve --verify`"
_MOST_JET_WATTS_PER_KG = 50  # Starlink's 170 mN at 2500 s on 790 kg is 2.6
_ACCELERATIONS = (1e-6, 2.0)  # m/s²
_DRAG_KM = 400
_FEW_PLANES = 20
_RARE_SHORTAGES = 0.9
_LIKELY_OVERLAP = 0.15


def warnings(instance: Instance, design: Design | None = None, metrics: Record | None = None) -> list[str]:
    """Return the warnings on an instance and, if there is one, its design."""
    found = [*instance.origin.notes, *_on_requirements(instance, design)]
    if instance.strategy != "direct":
        found += [*_on_thrust(instance), *_on_shell(instance)]
        if design and metrics:
            found += _on_parking(instance, design, metrics)
    return found


def _on_thrust(instance: Instance) -> Iterator[str]:
    satellite = instance.satellite
    newtons = satellite.flow_mg_s * satellite.exhaust_km_s / 1000
    watts = newtons * satellite.exhaust_km_s * 500
    # Only an electric thruster, which the power system must feed, passes 5 km/s.
    too_hungry = satellite.exhaust_km_s > 5 and watts > _MOST_JET_WATTS_PER_KG * satellite.dry_mass_kg
    is_usual = _ACCELERATIONS[0] <= newtons / satellite.dry_mass_kg <= _ACCELERATIONS[1]
    if satellite.transfer == "low-thrust" and (too_hungry or not is_usual):
        yield (
            f"The implied thrust is {newtons * 1000:,.6g} mN, with {watts / 1000:,.3g} kW of jet power, which no "
            f"satellite of {satellite.dry_mass_kg:g} kg has, so the transfer time is wrong. Check the units of "
            'satellite.mass_flow_mg_s or thrust_mn (1.3 mg/s, not 0.0013 kg/s), or set transfer = "hohmann".'
        )


def _on_shell(instance: Instance) -> Iterator[str]:
    shell = instance.constellation
    if shell.planes < _FEW_PLANES:
        yield (
            f"The model takes the planes' orders for a Poisson stream, which needs about {_FEW_PLANES} planes. With "
            f"{shell.planes} planes, the parking fill rate may be off. {_VERIFY}."
        )
    if shell.pattern == "star":
        yield (
            "A star pattern has its planes on half the equator, so orders crowd on some parking orbits, while the "
            f"model spreads them evenly. Fill rates may be lower than stated. {_VERIFY}."
        )


def _on_requirements(instance: Instance, design: Design | None) -> Iterator[str]:
    thresholds = Thresholds(instance, requirements(instance))
    counts = {"plane": instance.constellation.planes}
    if instance.strategy != "direct":
        counts["parking"] = design["n_parking"] if design else BOUNDS["n_parking"][1]
    for echelon, count in counts.items():
        if (least := max(thresholds.least_fill(echelon, count), 0)) < _RARE_SHORTAGES - 1e-6:
            yield (
                f"The {echelon} fill rate may be as low as {least:.1%}, but the model assumes that shortages are rare, "
                f"and understates stock and cost when they are not. Require {_RARE_SHORTAGES:.0%} or more. {_VERIFY}."
            )


def _on_parking(instance: Instance, design: Design, metrics: Record) -> Iterator[str]:
    way, year = route(instance, design["h_parking_km"]), instance.problem.weeks_per_year
    if way.transfer_weeks > year:
        yield (
            f"The transfer from parking takes {way.transfer_weeks / year:.1f} years, and the model lets no spare fail "
            "or cost anything on the way. Check the thrust, or park higher."
        )
    if (wait := way.revolution_weeks / design["n_parking"] / year) > 1:
        yield (
            f"The drift is slow: a plane waits up to {wait:,.1f} years for a parking orbit to line up, and the model "
            "lets no spare fail meanwhile. Use more or lower parking orbits, or see the direct strategy in `compare`."
        )
    if design["h_parking_km"] < _DRAG_KM:
        yield (
            f"At {design['h_parking_km']:g} km, drag pulls parked spares down, and the model ignores it. Add the "
            f"station-keeping to costs.holding_musd_per_year, or start search.h_parking_km at {_DRAG_KM}."
        )
    if (chance := overlap_chance(instance, design, metrics["fill_rate_parking"])) > _LIKELY_OVERLAP:
        yield (
            f"In {chance:.0%} of cycles a plane loses a whole batch before its order arrives, and needs a second batch "
            f"on the way. The fill rate holds only if orders may overlap. {_VERIFY}, with `--rule one-at-a-time` if "
            "they may not."
        )


def overlap_chance(instance: Instance, design: Design, parking_fill: float) -> float:
    """Return P(N(y) ≥ Q1), which is E L(Q1 − 1, y) − E L(Q1, y)."""
    q1, n_parking = np.array([design["q1"]]), design["n_parking"]
    policy = {"r1": q1, "r2": q1 - 1, "q1": q1 * 0, "q2": q1 * 0}
    single = plane_tables(instance, n_parking, [design["h_parking_km"]], [0], policy, n_parking).single[:, 0]
    return float(mixed(orbit_weights(np.asarray(parking_fill), n_parking), single[:, -2] - single[:, -1]))


def on_edges(instance: Instance, space: Space, design: Design) -> Iterator[str]:
    """Name each variable that is at an end of its range, where the constraints would let it go one step further."""
    for name, axis in space.ranges.items():
        values = axis.values
        for end, inner, word in ((0, 1, "lower"), (-1, -2, "upper")) if len(values) > 1 else ():
            step = values[end] - values[inner]
            beyond = design[name] + (int(np.sign(step)) if isinstance(step, int) else step)
            if design[name] == values[end] and _is_allowed(instance, design | {name: beyond}, name):
                yield (
                    f"{name} = {design[name]:g} is on the {word} edge of its search range, so a better design may lie "
                    f"beyond it. Widen search.{name} to find out."
                )


def _is_allowed(instance: Instance, design: Design, name: str) -> bool:
    low, high = BOUNDS[name]
    used = {key: value or 0 for key, value in design.items()}
    return bool(
        (0 if name == "k_r" else low) <= used[name] <= high
        and used["h_parking_km"] < instance.constellation.altitude_km
        and used["q2"] <= instance.auxiliary.capacity
        and used["q1"] * used["k_q"] <= instance.primary.capacity
        and used["k_r"] <= used["k_q"]
        and (instance.strategy != "dual" or used["r2"] < used["r1"])
        and used["r1"] <= used["q1"] + max(used["q2"] - 1, 0)
    )
