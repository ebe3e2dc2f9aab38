"""A policy of the steady state, and what it gives, in words."""

from orbitspares.instances.derived import strategies
from orbitspares.instances.schema import Fleet, Instance
from orbitspares.instances.vocabulary import Design, Metrics, strategy_of
from orbitspares.precompute.orbits import route
from orbitspares.presentation.wording import counted, empty_slots, number

TERMS = {
    "plane": "Plane fill rate: the share of failures that find a spare in their plane",
    "parking": "Parking fill rate: the share of a plane's orders that find stock in the nearest parking orbit",
    "TESSAC": "Total expected spare strategy annual cost; M$ is a million US dollars",
    "p2": "The share of a plane's orders from parking that also set off an auxiliary launch",
    "direct, indirect, dual": "The strategies: the auxiliary launcher alone, parking orbits alone, or both",
    "position rule": "A plane may have several batches on the way; under one-at-a-time it may not",
    "system fill rate": "Every plane's and every parking orbit's fill rate multiplied, and so low in any large shell",
}


def policy(instance: Instance, design: Design) -> list[str]:
    """Return the rules that an operator follows."""

    def level(spares: int) -> str:
        return f"its spares fall to {spares}" if spares >= 0 else f"it has {empty_slots(-spares)}"

    def trigger(spares: int) -> str:
        if spares >= 0:
            return f"When a plane's spares, counting those on the way, fall to {spares}"
        return f"When a plane has {empty_slots(-spares)} with nothing on the way"

    if strategy_of(design) == "direct":
        return [f"{trigger(design['r2'])}, launch {design['q2']} straight to it on the auxiliary launcher."]
    q1, k_r, k_q = design["q1"], design["k_r"], design["k_q"]

    def batches(count: int) -> str:
        return f"{count * q1} ({counted(count, 'batch')})" if q1 > 1 else str(count)

    rules = [
        f"Keep {counted(design['n_parking'], 'parking orbit')} at {design['h_parking_km']:g} km.",
        f"{trigger(design['r1'])}, send {q1} from parking.",
        f"When a parking orbit's spares, counting those on order, fall to {batches(k_r)}, "
        f"launch {batches(k_q)} to it on the primary launcher.",
    ]
    if strategy_of(design) == "dual":
        window = route(instance, design["h_parking_km"]).window_weeks(design["n_parking"], design["alpha_w"])
        rules.insert(
            2,
            f"If {level(design['r2'])} within {window:.1f} weeks of that order and "
            f"before it arrives, also launch {design['q2']} straight to it on the auxiliary launcher.",
        )
    return rules


def what_it_gives(metrics: Metrics) -> list[str]:
    """Say what the service is, and what it takes."""
    flights = {name: metrics[f"{name}_launches_per_year"] for name in ("primary", "auxiliary")}
    launches = " and ".join(f"{number('', count)} {name}" for name, count in flights.items() if count)
    ends = f"{number('', metrics['failures_per_year'])} failures"
    if metrics["expired_spares_per_year"] >= 0.005:
        ends += f", {number('', metrics['expired_spares_per_year'])} expired spares"
    if metrics["retirements_per_year"]:
        ends += f" and {number('', metrics['retirements_per_year'])} retirements"
    filled, full = (number(name, metrics[name]) for name in ("fill_rate_plane", "plane_availability"))
    return [
        f"{filled} of failures find a spare in their plane, and a plane is at full strength {full} of the time.",
        f"A year brings {ends}, and takes {launches or 'no'} launches. "
        f"{metrics['spares_in_orbit']:,.0f} spares wait in orbit.",
    ]


def claim(instance: Instance | Fleet) -> str:
    """Say what a proof shows."""
    whose = "extended" if any(shell.is_extended for shell in instance.shells) else "paper's"
    searched = {strategy for shell in instance.shells for strategy in strategies(shell)}
    covered = f"the {searched.pop()} strategy only" if len(searched) == 1 else "each strategy"
    return f"By the {whose} equations, no design in the ranges is better. That covers {covered}."
