"""Warnings on the steady state's equations: where they are approximate, and what a proof by them covers."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from orbitspares.advice.hardware import is_parked, on_hardware
from orbitspares.advice.notices import Notice
from orbitspares.instances.derived import has_lives
from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.steady import STEADY
from orbitspares.instances.vocabulary import Design, Metrics, Row
from orbitspares.precompute.requirements import least_miss
from orbitspares.precompute.steady.equations.parking import mixed, orbit_weights
from orbitspares.precompute.steady.equations.plane import plane_tables
from orbitspares.precompute.steady.launches import delayed, grounded_share
from orbitspares.precompute.steady.requirements import (
    RARE_AUXILIARY,
    RARE_SHORTAGES,
    SIDE_RULES,
    TRUSTED_PARKING_FILL,
    is_parking_assumed,
    requirements,
)
from orbitspares.precompute.steady.search.thresholds import Thresholds

_FEW_PLANES = 20
_LIKELY_OVERLAP = 0.15
_MANY_EXPIRE = 0.1


def on_equations(instance: Instance, row: Row | None) -> list[Notice]:
    """Return the warnings on an instance and, if there is one, its design, where the equations give the figures."""
    design = row["design"] if row else None
    found = [*on_hardware(instance, design, _years_parked(row)), *_on_requirements(instance, design)]
    if is_parked(instance, design) and not instance.is_extended:
        found += _on_shell(instance)
    if not row:
        return found
    design, metrics = row["design"], row["metrics"]
    found[:0] = _on_expiry(row, is_simulated=False)
    if is_parked(instance, design):
        found += _on_overlap(instance, design, metrics)
    if has_lives(instance):
        found += [*_on_lives(instance), *_on_lost_launches(instance, metrics)]
    is_open = instance.service.plane_fill_rate is None and not instance.is_extended
    if is_open and metrics["fill_rate_plane"] < RARE_SHORTAGES:
        text = (
            f"The plane fill rate is only {metrics['fill_rate_plane']:.1%}. The equations count a shortage as negative "
            "stock, so they understate the holding cost."
        )
        found.append(Notice("frequent_shortages", text, to_verify="."))
    return found


def on_simulated(instance: Instance, row: Row) -> list[Notice]:
    """Return the warnings on a design that hold whatever gave its figures."""
    return [*_on_expiry(row, is_simulated=True), *on_hardware(instance, row["design"], _years_parked(row))]


def _years_parked(row: Row | None) -> float:
    """Return about how long a spare waits in parking, by Little's law."""
    if not row or row["strategy"] == "direct":
        return 0.0
    design, metrics = row["design"], row["metrics"]
    parked = design["n_parking"] * design["q1"] * (metrics["stock_parking_batches"] or 0)
    return float(max(parked, 0) / max(metrics["failures_per_year"] + metrics["expired_spares_per_year"], 1e-9))


def on_comparison(instance: Instance) -> list[Notice]:
    """Warn that the published stock formula tilts a comparison of strategies."""
    text = (
        "The published stock formula overstates the dual strategy's stock alone, even if it never launches. "
        'For a fair comparison, set problem.stock_formula = "unbiased".'
    )
    is_biased = instance.problem.stock_formula == "published" and not instance.is_extended
    return [Notice("stock_formula", text)] if is_biased else []


def _on_expiry(row: Row, *, is_simulated: bool) -> Iterator[Notice]:
    """Say how many spares reach their design life unused, if many do."""
    design, metrics = row["design"], row["metrics"]
    expired = metrics["expired_spares_per_year"]
    if not expired or (share := expired / (expired + metrics["failures_per_year"])) <= _MANY_EXPIRE:
        return
    text = f"{share:.0%} of the spares reach their design life unused, and are replaced."
    if is_simulated or max(design["q2"] or 0, (design["q1"] or 0) * (design["k_q"] or 0)) == 1:
        yield Notice("spares_expire", f"{text} Using old spares for planned replacements would cost less.")
    else:
        advice = "The equations take those losses as random, but the spares of one launch go together. Use `recommend`."
        yield Notice("stale_spares", f"{text} {advice}")


def _on_shell(instance: Instance) -> Iterator[Notice]:
    shell = instance.constellation
    if shell.planes < _FEW_PLANES:
        yield Notice(
            "few_planes",
            f"The model takes the planes' orders for a Poisson stream, which needs about {_FEW_PLANES} planes. With "
            f"{shell.planes} planes, the parking fill rate may be off.",
            to_verify=".",
        )
    if shell.pattern == "star":
        yield Notice(
            "star_pattern",
            "A star pattern has its planes on half the equator, so orders crowd on some parking orbits, while the "
            "model spreads them evenly. Fill rates may be lower than stated.",
            to_verify=".",
        )


def _on_requirements(instance: Instance, design: Design | None) -> Iterator[Notice]:
    thresholds = Thresholds(instance, requirements(instance))
    service = instance.service
    counts = {"plane": instance.constellation.planes} if service.plane_fill_rate or service.system_fill_rate else {}
    if is_parked(instance, design):
        counts["parking"] = design["n_parking"] if design else int(STEADY.variables["n_parking"].high)
        if is_parking_assumed(instance):
            yield Notice(
                "parking_assumed",
                f"service.parking_fill_rate is left out, so the equations hold it at {TRUSTED_PARKING_FILL:.0%}, below "
                "which they are not accurate. `recommend` leaves it free, and is often cheaper.",
            )
    for echelon, count in counts.items():
        least = max(thresholds.least_fill(echelon, count), 0)
        if echelon == "parking" and instance.is_extended and least < TRUSTED_PARKING_FILL - 1e-6:
            yield Notice(
                "frequent_shortages",
                f"The parking fill rate may be as low as {least:.1%}, but the equations are for "
                f"{TRUSTED_PARKING_FILL:.0%} and above. Near 90% they can be 9 points too high.",
                echelon,
                to_verify=".",
            )
        elif least < RARE_SHORTAGES - 1e-6 and not instance.is_extended:
            yield Notice(
                "frequent_shortages",
                f"The {echelon} fill rate may be as low as {least:.1%}, but the model assumes that shortages are rare, "
                f"and understates stock and cost when they are not. Require {RARE_SHORTAGES:.0%} or more.",
                echelon,
                to_verify=".",
            )


def _on_overlap(instance: Instance, design: Design, metrics: Metrics) -> Iterator[Notice]:
    if design["q2"] and design["r1"] - design["r2"] >= design["q1"] and metrics["p2"] > RARE_AUXILIARY:
        yield Notice(
            "auxiliary_first",
            f"This design breaks auxiliary_first ({SIDE_RULES['auxiliary_first']}): it orders a second batch from "
            "parking before it turns to the auxiliary launcher, which the equations do not describe. Its figures may "
            "be far off.",
            to_verify="." if instance.is_extended else ', or set problem.model = "extended".',
        )
    if instance.is_extended and not design["q2"]:  # these equations are made for orders that overlap
        return
    if (chance := overlap_chance(instance, design, metrics["fill_rate_parking"])) > _LIKELY_OVERLAP:
        yield Notice(
            "second_batch",
            f"In {chance:.0%} of cycles a plane loses a whole batch before its order arrives, and needs a second batch "
            f"on the way. The fill rate holds only if orders may overlap.",
            to_verify=", with `--rule one-at-a-time` if they may not.",
        )


def _on_lives(instance: Instance) -> Iterator[Notice]:
    life = life_of(instance)
    if life.shape < 1 or (life.rates and life.rates[0] > life.failures):
        text = "The equations spread failures evenly, but the young fail most, so one failure often follows another."
        yield Notice("early_failures", text, to_verify=".")
    if len(life.rates) != 1 or life.design_life < math.inf:
        text = "These figures are for a steady mix of ages. A new shell wears out in waves, which `forecast` shows."
        yield Notice("steady_ages", text)


def _on_lost_launches(instance: Instance, metrics: Metrics) -> Iterator[Notice]:
    allowed = least_miss(requirements(instance))
    for name, launcher in (("primary", instance.primary), ("auxiliary", instance.auxiliary)):
        if launcher.success_rate < 1 and (flights := metrics[f"{name}_launches_per_year"]):
            held_up = 1 - launcher.success_rate + grounded_share(instance, launcher, flights)
            extra = delayed(instance, launcher).mean_lead - launcher.mean_lead
            note = f"The equations take the delay of lost {name} launches by its mean, {extra:.1f} weeks."
            # The tail matters when it is not much rarer than the misses that are allowed.
            if held_up > allowed / 2:
                note += f" But {held_up:.1%} of them are lost or grounded, and that tail may lower the service."
            yield Notice("lost_launches", note, name, to_verify="." if held_up > allowed / 2 else "")


def overlap_chance(instance: Instance, design: Design, parking_fill: float) -> float:
    """Return P(N(y) ≥ Q1), which is E L(Q1 − 1, y) − E L(Q1, y)."""
    q1, n_parking = np.array([design["q1"]]), design["n_parking"]
    policy = {"r1": q1, "r2": q1 - 1, "q1": q1 * 0, "q2": q1 * 0}
    single = plane_tables(instance, n_parking, [design["h_parking_km"]], [0], policy, n_parking).shortages.single[:, 0]
    return float(mixed(orbit_weights(np.asarray(parking_fill), n_parking), single[:, q1[0] - 1] - single[:, q1[0]]))


def scope_lines(model: str, by_strategy: Mapping[str, Sequence[str]]) -> list[str]:
    """Say for which equations, strategies and side rules a proof holds."""
    if not by_strategy:
        return []
    *others, last = by_strategy
    searched = f"{', '.join(others)} and {last} strategies" if others else f"{last} strategy"
    equations = "extended equations, where orders may overlap," if model == "extended" else "paper's equations"
    lines = [f"It holds for the {equations} and the {searched}."]
    for rules in dict.fromkeys(tuple(rules) for rules in by_strategy.values() if rules):
        bound = " and ".join(strategy for strategy, own in by_strategy.items() if tuple(own) == rules)
        spelt_out = " and ".join(f"{name} ({SIDE_RULES[name]})" for name in rules)
        lifted = ' problem.model = "extended" lifts them for one channel.' if model == "paper" else ""
        lines.append(f"It covers only {bound} designs that keep the side rules {spelt_out}.{lifted}")
    return lines
