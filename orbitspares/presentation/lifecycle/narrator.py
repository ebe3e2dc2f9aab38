"""A life cycle's plan, and what it gives, in words."""

from collections.abc import Mapping, Sequence

from orbitspares.instances.generations import has_generations
from orbitspares.instances.lifecycle import filled
from orbitspares.instances.schema import Instance
from orbitspares.instances.vocabulary import Design, Metrics
from orbitspares.precompute.deployment import launches_for
from orbitspares.precompute.lifecycle.money import cargo_of
from orbitspares.precompute.lifecycle.search.space import NO_REFILLS
from orbitspares.presentation.lifecycle.orders import decision
from orbitspares.presentation.lifecycle.times import moment
from orbitspares.presentation.wording import counted, empty_slots, number

TERMS = {
    "present value": "All payments, each discounted to the start; M$ is a million US dollars",
    "full": "The share of time in which a plane has no empty slot, in the worst year",
    "slots": "The share of slots that are filled, in the worst year",
    "plane fill rate": "The share of failures that find a spare in their plane",
    "direct, indirect, dual": "The strategies: no parking orbits, parking orbits alone, or both channels",
}
KINDS = {  # of plan, as `recommend` names them
    "day one alone": "Spares in the planes, and no later launch",
    "direct launches": "Launches straight to a plane, and no parking",
    "parked pool": "Parking orbits that are filled on day one only",
    "pool with refills": "Parking orbits that are filled again",
    "both channels": "Parking orbits, and launches straight to a plane",
}


def claim(strategies: Mapping[str, Sequence[str]]) -> str:
    """Say of what a plan is the best, given each strategy's side rules."""
    if NO_REFILLS in strategies.get("indirect", ()):
        return "By the equations, no plan without refills in the ranges is better."
    if "direct" not in strategies:
        return f"By the equations, no {' or '.join(strategies)} plan in the ranges is better."
    if len(strategies) == 1:
        return "By the equations, no plan without parking orbits in the ranges is better."
    return "By the equations, no plan in the ranges is better, with parking orbits or without."


def no_plan(strategies: Mapping[str, Sequence[str]]) -> str:
    """Say which plans were found infeasible, given each strategy's side rules."""
    scope = " without refills" if NO_REFILLS in strategies.get("indirect", ()) else ""
    return f"by the equations, no plan{scope} in the ranges meets the requirements."


def policy(instance: Instance, design: Design) -> list[str]:
    """Return what an operator does first, and then the rules that it follows."""
    return [sentence for paragraph in paragraphs(instance, design) for sentence in paragraph]


def paragraphs(instance: Instance, design: Design) -> list[list[str]]:
    """Return the same sentences. From today, the decision stands apart from the rules for later."""
    plan = filled(design)
    rules = [*_orders(instance, plan), *_builds(instance, plan)]
    if instance.deployment and any("none after" in rule for rule in rules):
        rules.append("That is for the satellites of the first launch. The others follow as much later as they fly.")
    if not instance.is_from_today:
        return [[*_day_one(instance, plan), *rules]]
    first, *others = [*_new_orbits(instance, plan), *rules]
    return [decision(instance, design), [f"From then on: {first[0].lower()}{first[1:]}", *others]]


def _new_orbits(instance: Instance, plan: Design) -> list[str]:
    if instance.today.parked or not plan["n_parking"]:
        return []
    return [f"Keep {counted(plan['n_parking'], 'new parking orbit')} at {plan['h_parking_km']:,g} km."]


def _builds(instance: Instance, plan: Design) -> list[str]:
    if not plan["last_build_year"]:
        return []
    level = plan["ground_reorder"]
    stock = "none is" if not level else f"at most {level} {'is' if level == 1 else 'are'}"
    until = f"; build none after {moment(instance, plan['last_build_year'])}"
    ends_early = plan["last_build_year"] < instance.years
    return [f"Build a satellite whenever {stock} stored or being built for no launch{until if ends_early else ''}."]


def _day_one(instance: Instance, plan: Design) -> list[str]:
    parked, stored = plan["n_parking"] * plan["parked_spares"], plan["ground_spares"]
    launched = instance.slots + instance.constellation.planes * plan["plane_spares"] + parked
    launches = counted(launches_for(instance, cargo_of(instance, plan)), "launch")
    if instance.deployment:
        launches += f" over {instance.deployment:g} year{'s' * (instance.deployment != 1)}"
    spares = f"{counted(plan['plane_spares'], 'spare') if plan['plane_spares'] else 'no spare'} in each plane"
    if plan["n_parking"]:
        orbits = "one parking orbit" if plan["n_parking"] == 1 else f"each of {plan['n_parking']} parking orbits"
        spares += f" and {plan['parked_spares'] or 'none'} in {orbits} at {plan['h_parking_km']:,g} km"
    return [
        f"Build {counted(launched + stored, 'satellite')}.",
        f"Launch {f'{launched:,}' if stored else 'them'} on {launches}, with {spares}"
        + (f", and store {stored:,}." if stored else "."),
    ]


def _orders(instance: Instance, plan: Design) -> list[str]:
    rules = []
    if plan["n_parking"]:
        rules.append(f"When a plane has {_level(plan['r1'])}, send one from parking.")
    if plan["k_q"]:
        level = f"at most {plan['k_r']}" if plan["k_r"] else "none"
        rules.append(f"When a parking orbit has {level} left or on order, launch {plan['k_q']} to it.")
    if plan["q2"]:
        falls_back = plan["n_parking"] and plan["r2"] <= plan["r1"]
        trigger = "When parking is empty and a plane has" if falls_back else "When a plane has"
        load = "one" if plan["q2"] == 1 else str(plan["q2"])
        rules.append(f"{trigger} {_level(plan['r2'])}, launch {load}{' straight to it' if plan['n_parking'] else ''}.")
    if not plan["last_order_year"]:
        return [*rules, "Order no later launch."]
    if plan["last_order_year"] < instance.years:
        rules[-1] = f"{rules[-1].removesuffix('.')}; order none after {moment(instance, plan['last_order_year'])}."
    return rules


def _level(spares: int) -> str:
    """Return a reorder point in words."""
    if spares >= 0:
        return f"{'at most ' + counted(spares, 'spare') if spares else 'no spare'} left or on its way"
    return f"{empty_slots(-spares)} with nothing on its way"


def on_deployment(instance: Instance) -> list[str]:
    """Say what a service means while a shell goes up."""
    if not instance.lifecycle.deployment_years or (instance.is_from_today and not has_generations(instance)):
        return []
    return ["The service counts each share of the shell from its own launch. Slots still to be launched do not count."]


def what_it_gives(instance: Instance, metrics: Metrics) -> list[str]:
    """Say what the service is, and what it takes."""
    full, filled = (number(name, metrics[name]) for name in ("plane_availability", "slot_availability"))
    year = "the worst year" + (f" from year {first} on" if (first := instance.service.from_year) > 1 else "")
    worst = f"In {year}, a plane is at full strength {full} of the time, and {filled} of the slots are filled."
    if (enough := metrics["constellation_availability"]) is not None:
        share = number("constellation_availability", enough)
        worst += f" At least {instance.service.min_working:,} are filled {share} of the time."
    is_from_today = instance.is_from_today and not has_generations(instance)
    later = "" if is_from_today else "later "
    if has_generations(instance):
        money = (
            f"The first days of the generations take {metrics['day_one_musd']:,.1f} M$ at present value. The spares, "
            f"with all that follows, add {metrics['spares_musd']:,.1f} M$ to the bare shells."
        )
    elif is_from_today:
        money = "What exists or is booked is paid for, and is not counted."
    else:
        money = (
            f"Day one takes {metrics['day_one_musd']:,.1f} M$. The spares, with all that follows, add "
            f"{metrics['spares_musd']:,.1f} M$ to the bare shell."
        )
    if launches := metrics["primary_launches"] + metrics["auxiliary_launches"]:
        money += f" Expect {number('', launches)} {later}launches"
        built = metrics["satellites_rebuilt"] + (metrics["satellites_built"] if is_from_today else 0)
        when = "in all, with those of today" if is_from_today else "later"
        money += f", and {number('', built)} satellites built {when}." if built >= 0.005 else "."
    return [money, worst, *on_deployment(instance)]
