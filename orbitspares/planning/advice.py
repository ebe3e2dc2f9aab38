"""Warnings: when not to trust an answer, why, and what to do."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from orbitspares.instances.derived import RARE_SHORTAGES, has_lives, is_polar, strategies
from orbitspares.instances.design import Design, strategy_of
from orbitspares.instances.ranges import BOUNDS
from orbitspares.instances.schema import Instance, life_of
from orbitspares.planning.results import Proof, Record
from orbitspares.precompute.equations.ledgers import worn_out
from orbitspares.precompute.equations.parking import mixed, orbit_weights
from orbitspares.precompute.equations.plane import plane_tables
from orbitspares.precompute.launches import delayed, grounded_share
from orbitspares.precompute.orbits import route
from orbitspares.precompute.requirements import (
    RARE_AUXILIARY,
    SIDE_RULES,
    TRUSTED_PARKING_FILL,
    is_parking_assumed,
    least_miss,
    requirements,
)
from orbitspares.precompute.search.thresholds import Thresholds

_VERIFY = "Check the design with `solve --verify`"
_MOST_JET_WATTS_PER_KG = 50  # Starlink's 170 mN at 2500 s on 790 kg is 2.6
_ACCELERATIONS = (1e-6, 2.0)  # m/s²
_DRAG_KM = 400
BELTS_KM = 1000
_FEW_PLANES = 20
_LIKELY_OVERLAP = 0.15
_MANY_STALE = 0.03


def warnings(instance: Instance, design: Design | None = None, metrics: Record | None = None) -> list[str]:
    """Return the warnings on an instance and, if there is one, its design, where the equations give the figures."""
    found = [*_on_hardware(instance, design), *_on_requirements(instance, design)]
    if metrics and (stale := _stale_spares(instance, metrics)):
        found.insert(0, f"{stale} The equations ignore that, so their service may be far too high. Use `recommend`.")
    if _is_parked(instance, design):
        found += () if instance.is_extended else _on_shell(instance)
        found += _on_overlap(instance, design, metrics) if design and metrics else ()
    if design and metrics and has_lives(instance):
        found += [*_on_lives(instance, metrics), *_on_lost_launches(instance, metrics)]
    is_open = instance.service.plane_fill_rate is None and not instance.is_extended
    if metrics and is_open and metrics["fill_rate_plane"] < RARE_SHORTAGES:
        found.append(
            f"The plane fill rate is only {metrics['fill_rate_plane']:.1%}. The equations count a shortage as negative "
            f"stock, so they understate the holding cost. {_VERIFY}."
        )
    return found


def _is_parked(instance: Instance, design: Design | None) -> bool:
    return ((strategy_of(design),) if design else strategies(instance)) != ("direct",)


def _stale_spares(instance: Instance, metrics: Record) -> str:
    """Say how many spares die while they wait, if many do. The wait is taken as exponential, about Little's mean."""
    if not instance.satellite.spare_ageing or not metrics["failures_per_year"]:
        return ""
    life = life_of(instance)
    wait = (metrics["spares_in_orbit"] + metrics["spares_in_transit"]) / metrics["failures_per_year"]
    ages = -np.log(np.linspace(0.005, 0.995, 100)) * max(wait, 0) * instance.satellite.spare_ageing
    dead = 1 - float(np.mean(np.exp(-life.hazard_at(ages)) * (ages < life.design_life)))
    return (
        f"A spare waits about {wait:,.1f} years for its turn, and some {dead:.0%} die or wear out meanwhile. Each is "
        "found out only when it is needed."
    ) * (dead > _MANY_STALE)


def _on_hardware(instance: Instance, design: Design | None) -> Iterator[str]:
    """Yield the warnings on the file, the orbits and the transfer, which no simulation settles."""
    yield from instance.origin.notes
    if instance.strategy == "any" and is_polar(instance.constellation.inclination_deg):
        yield "At 90 degrees no orbit drifts, so parking orbits are of no use, and only the direct strategy is left."
    if _is_parked(instance, design):
        yield from _on_thrust(instance)
        yield from _on_parking(instance, design) if design else ()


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
    service = instance.service
    counts = {"plane": instance.constellation.planes} if service.plane_fill_rate or service.system_fill_rate else {}
    if _is_parked(instance, design):
        counts["parking"] = design["n_parking"] if design else BOUNDS["n_parking"][1]
        if is_parking_assumed(instance):
            yield (
                f"service.parking_fill_rate is left out, so the equations hold it at {TRUSTED_PARKING_FILL:.0%}, below "
                "which they are not accurate. `recommend` leaves it free, and is often cheaper."
            )
    for echelon, count in counts.items():
        least = max(thresholds.least_fill(echelon, count), 0)
        if echelon == "parking" and instance.is_extended and least < TRUSTED_PARKING_FILL - 1e-6:
            yield (
                f"The parking fill rate may be as low as {least:.1%}, but the equations are for "
                f"{TRUSTED_PARKING_FILL:.0%} and above. Near 90% they can be 9 points too high. {_VERIFY}."
            )
        elif least < RARE_SHORTAGES - 1e-6 and not instance.is_extended:
            yield (
                f"The {echelon} fill rate may be as low as {least:.1%}, but the model assumes that shortages are rare, "
                f"and understates stock and cost when they are not. Require {RARE_SHORTAGES:.0%} or more. {_VERIFY}."
            )


def _on_parking(instance: Instance, design: Design) -> Iterator[str]:
    way, year = route(instance, design["h_parking_km"]), instance.problem.weeks_per_year
    if way.transfer_weeks > year:
        yield (
            f"The transfer from parking takes {way.transfer_weeks / year:.1f} years, and spares age on the way only as "
            "satellite.spare_ageing says. Check the thrust, or park higher."
        )
    if (wait := way.revolution_weeks / design["n_parking"] / year) > 1:
        yield (
            f"The drift is slow: a plane waits up to {wait:,.1f} years for a parking orbit to line up, and spares age "
            "meanwhile only as satellite.spare_ageing says. Use more or lower parking orbits, or see whether the "
            "direct strategy is feasible in `compare`."
        )
    if design["h_parking_km"] < _DRAG_KM:
        yield (
            f"At {design['h_parking_km']:g} km, drag pulls parked spares down, and the model ignores it. Add the "
            f"station-keeping to costs.holding_musd_per_year, or start search.h_parking_km at {_DRAG_KM}."
        )
    if design["h_parking_km"] > BELTS_KM:
        yield (
            f"At {design['h_parking_km']:,g} km, the parking orbits are in the radiation belts, which start near "
            f"{BELTS_KM:,} km. The model ignores the dose that waiting spares take. Lower search.h_parking_km."
        )
    if way.propellant_kg > instance.satellite.dry_mass_kg / 5:
        yield (
            f"The transfer takes {way.delta_v_m_s:,.0f} m/s and {way.propellant_kg:,.1f} kg of propellant, over a "
            f"fifth of the dry mass of {instance.satellite.dry_mass_kg:g} kg. If the tanks hold less, set "
            "limits.propellant_kg."
        )


def _on_overlap(instance: Instance, design: Design, metrics: Record) -> Iterator[str]:
    if design["q2"] and design["r1"] - design["r2"] >= design["q1"] and metrics["p2"] > RARE_AUXILIARY:
        yield (
            f"This design breaks auxiliary_first ({SIDE_RULES['auxiliary_first']}): it orders a second batch from "
            "parking before it turns to the auxiliary launcher, which the equations do not describe. Its figures may "
            f"be far off. {_VERIFY}" + ("." if instance.is_extended else ', or set problem.model = "extended".')
        )
    if instance.is_extended and not design["q2"]:  # these equations are made for orders that overlap
        return
    if (chance := overlap_chance(instance, design, metrics["fill_rate_parking"])) > _LIKELY_OVERLAP:
        yield (
            f"In {chance:.0%} of cycles a plane loses a whole batch before its order arrives, and needs a second batch "
            f"on the way. The fill rate holds only if orders may overlap. {_VERIFY}, with `--rule one-at-a-time` if "
            "they may not."
        )


def _on_lives(instance: Instance, metrics: Record) -> Iterator[str]:
    life, approximations = life_of(instance), []
    if len(life.rates) != 1 or life.design_life < math.inf:
        approximations.append("take a steady mix of ages, which a new shell reaches only after its first waves of wear")
    if life.dead_on_arrival or life.shape < 1 or (life.rates and life.rates[0] > life.failures):
        approximations.append("spread failures evenly, though a dead or young replacement fails soon after the last")
    if worn := worn_out(instance) * (metrics["spares_in_orbit"] + metrics["spares_in_transit"]):
        share = worn / (metrics["failures_per_year"] + metrics["retirements_per_year"])
        approximations.append(
            f"charge for the life that spares use up, but hold no stock for the {share:.1%} that it adds to demand"
        )
    if approximations:
        yield f"The equations {'. They '.join(approximations)}. {_VERIFY}."


def _on_lost_launches(instance: Instance, metrics: Record) -> Iterator[str]:
    allowed = least_miss(requirements(instance))
    for name, launcher in (("primary", instance.primary), ("auxiliary", instance.auxiliary)):
        if launcher.success_rate < 1 and (flights := metrics[f"{name}_launches_per_year"]):
            held_up = 1 - launcher.success_rate + grounded_share(instance, launcher, flights)
            extra = delayed(instance, launcher).mean_lead - launcher.mean_lead
            note = f"The equations take the delay of lost {name} launches by its mean, {extra:.1f} weeks."
            # The tail matters when it is not much rarer than the misses that are allowed.
            tail = (
                f" But {held_up:.1%} of them are lost or grounded, and that tail is likely to lower the fill rates. "
                f"{_VERIFY}."
            )
            yield note + tail * (held_up > allowed / 2)


def overlap_chance(instance: Instance, design: Design, parking_fill: float) -> float:
    """Return P(N(y) ≥ Q1), which is E L(Q1 − 1, y) − E L(Q1, y)."""
    q1, n_parking = np.array([design["q1"]]), design["n_parking"]
    policy = {"r1": q1, "r2": q1 - 1, "q1": q1 * 0, "q2": q1 * 0}
    single = plane_tables(instance, n_parking, [design["h_parking_km"]], [0], policy, n_parking).shortages.single[:, 0]
    return float(mixed(orbit_weights(np.asarray(parking_fill), n_parking), single[:, q1[0] - 1] - single[:, q1[0]]))


def scope_lines(proof: Proof) -> list[str]:
    """Say for which equations, strategies and side rules a proof holds."""
    if not proof["rules"]:
        return []
    *others, last = proof["rules"]
    searched = f"{', '.join(others)} and {last} strategies" if others else f"{last} strategy"
    model = "extended equations, where orders may overlap," if proof["model"] == "extended" else "paper's equations"
    lines = [f"It holds for the {model} and the {searched}."]
    for rules in dict.fromkeys(tuple(rules) for rules in proof["rules"].values() if rules):
        bound = " and ".join(strategy for strategy, own in proof["rules"].items() if tuple(own) == rules)
        spelt_out = " and ".join(f"{name} ({SIDE_RULES[name]})" for name in rules)
        lifted = ' problem.model = "extended" lifts them for one channel.' if proof["model"] == "paper" else ""
        lines.append(f"It covers only {bound} designs that keep the side rules {spelt_out}.{lifted}")
    return lines


def without_advice_to_simulate(notes: Iterable[str]) -> list[str]:
    """Return warnings as they stand once the design has been simulated."""
    return [note.partition(f" {_VERIFY}")[0] for note in notes]


def with_advice_once(notes: Iterable[str], advice: str = _VERIFY) -> list[str]:
    """Return each warning once. The advice to simulate stays in a warning that adds to it, or else follows them all.

    advice: in place of `solve --verify`, where that would not simulate the design in question.
    """
    notes, ending = [note.replace(_VERIFY, advice) for note in dict.fromkeys(notes)], f" {advice}."
    if sum(advice in note for note in notes) <= 1:
        return notes
    notes = [note.removesuffix(ending) for note in notes]
    return notes if any(advice in note for note in notes) else [*notes, ending.strip()]


def on_simulated(instance: Instance, design: Design, metrics: Record) -> list[str]:
    """Return the warnings on a design that hold whatever gave its figures."""
    return [*filter(None, [_stale_spares(instance, metrics)]), *_on_hardware(instance, design)]
