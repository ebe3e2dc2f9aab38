"""One design, as --design or a mapping gives it."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from orbitspares.instances.derived import strategies
from orbitspares.instances.errors import InputError, brief, faults_in, suggest
from orbitspares.instances.lifecycle import AHEAD
from orbitspares.instances.parsing import fold_key
from orbitspares.instances.ranges import Range, read_variable
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.steady import STEADY
from orbitspares.instances.unchecked import is_polar
from orbitspares.instances.vocabulary import Design, Vocabulary

AS_DESIGN = "As --design: "
_LAUNCH_RULES = frozenset({"r2", "q2", "k_r", "k_q"})


def read_design(
    instance: Instance, written: str | Mapping[str, Any], defaults: Callable[[str], Mapping[str, Range]] | None = None
) -> Design:
    """Return the variables that the strategy uses.

    One whose range is a single value may be left out. `defaults` gives a strategy's ranges where [search] does not.
    """
    names = vocabulary_of(instance)
    pairs = _pairs(written) if isinstance(written, str) else _items(written, names)
    given: dict[str, Any] = {}
    faults = []
    for key, value in pairs:
        name = fold_key(key)
        if name not in names.variables:
            faults.append(f"{brief(key)} is not a design variable. {suggest(name, names.variables)}")
        elif name in given:
            faults.append(f"{name}: is given twice. Keep one.")
        given[name] = value

    # In a table's row, an unused variable is NaN or NA.
    named = {name for name in names.variables if str(given.get(name)).lower() not in ("none", "nan", "<na>")}
    fixed_today = (name for name in names.absent if name in named and str(given[name]) not in ("0", "0.0"))
    faults += [f"{name}: [today] says what is in orbit, so no plan chooses it. Leave it out." for name in fixed_today]
    strategy, wanted = _completed(instance, named.difference(names.absent))
    design, omitted = {}, _plan_defaults(instance, named) if instance.is_life_cycle else {}
    for name in wanted:
        if given.get(name) is not None:
            try:
                design[name] = read_variable(name, given[name])
            except ValueError as error:
                faults.append(f"{name}: {error}")
            continue
        fixed = getattr(instance.search, name) or (defaults(strategy).get(name) if defaults else None)
        if fixed and len(fixed.values) == 1:
            design[name] = fixed.values[0]
        elif name in omitted:
            design[name] = omitted[name]
        else:
            faults.append(f"{name}: missing. Add {name}=VALUE.")

    altitude = instance.constellation.altitude_km
    if design.get("h_parking_km", 0) > altitude - 1e-6:
        faults.append(f"h_parking_km: parking orbits lie below the constellation. Give less than {altitude:g}.")
    faults += _plan_faults(instance, design) if instance.is_life_cycle else _policy_faults(design)
    if faults:
        raise faults_in("--design", faults)
    if not instance.is_life_cycle:
        return design
    # A plan that orders no launch, or builds nothing ahead, has no rule for that.
    idle = {*(() if design["last_order_year"] else _LAUNCH_RULES), *(() if design.get("last_build_year") else AHEAD)}
    return {name: value for name, value in design.items() if name not in idle}


def _completed(instance: Instance, named: set[str]) -> tuple[str, tuple[str, ...]]:
    """Return the strategy and all the variables of a design that names these."""
    if instance.is_life_cycle:  # a plan has each channel of which it names a variable, whatever the strategy to search
        names = vocabulary_of(instance)
        switches = {switch for name in named for switch in names.variables[name].needs}
        wanted = tuple(name for name in names.variables if names.uses(dict.fromkeys(switches, 1), name))
        return instance.strategy, wanted
    allowed = strategies(instance)  # those with fewer variables come first
    strategy = next((each for each in allowed if named <= set(STEADY.variables_of(each))), allowed[-1])
    return strategy, STEADY.variables_of(strategy)


def _plan_defaults(instance: Instance, named: set[str]) -> Design:
    """Return what a life cycle's plan takes for the variables that it leaves out."""
    may_launch = not named.isdisjoint(_LAUNCH_RULES)
    found = {"plane_spares": 0, "ground_spares": 0, "last_order_year": float(instance.years if may_launch else 0)}
    return found | {"last_build_year": float(instance.years)} | _todays_orbits(instance)


def _todays_orbits(instance: Instance) -> Design:
    today = instance.today
    return {"n_parking": len(today.parked), "h_parking_km": today.parking_km} if today.parked else {}


def _plan_faults(instance: Instance, design: Design) -> Iterator[str]:
    last_order, launchers = design.get("last_order_year", 0), instance.model_fields_set
    for name in ("last_order_year", "last_build_year"):
        if design.get(name, 0) > instance.years:
            yield f"{name}: {design[name]:g} is after the end. Give at most lifecycle.years, {instance.years}."
    if design.get("last_build_year") and not instance.ground.can_rebuild:
        yield "ground_reorder: nothing can be built later. Leave it out, or set ground.can_rebuild = true."
    for name, value in _todays_orbits(instance).items():
        if design.get(name, value) != value:
            yield f"{name}: today.parked fixes the orbits, and so it is {value:g}. Leave it out."
    if last_order and design.keys().isdisjoint(_LAUNCH_RULES):
        yield "last_order_year: the plan has no rule for a launch. Add r2 and q2, or k_r and k_q, or set it to 0."
    if "q2" in design and "auxiliary" not in launchers:
        yield "q2: the file has no auxiliary launcher. Add the section [auxiliary], or leave r2 and q2 out."
    if "n_parking" in design and "primary" not in launchers and ("k_q" in design or not instance.today.parked):
        yield "n_parking: the primary launcher fills parking orbits. Add the section [primary]."
    if "n_parking" in design and is_polar(instance.constellation.inclination_deg):
        yield "n_parking: at 90 degrees no orbit drifts, so a parking orbit never reaches a plane. Leave it out."
    if "n_parking" in design and not instance.satellite.has_thruster:
        yield "n_parking: a satellite with no thruster cannot leave a parking orbit. Leave it out."
    if design.get("k_r", 0) < 0:
        yield "k_r: a parking orbit never falls below 0, so it would never order. Use 0 or more."


def _policy_faults(design: Design) -> Iterator[str]:
    if {"r1", "r2"} <= design.keys() and design["r2"] >= design["r1"]:
        yield "r2: the policy is defined only with r2 below r1 (reorder_gap). Lower r2."


def _items(written: Any, names: Vocabulary) -> list[tuple[str, Any]]:
    """Return the pairs of a mapping, or of a DataFrame's row in any of its forms."""
    if not hasattr(written, "items") and getattr(written, "design", None):  # a result
        written = written.design
    elif hasattr(written, "columns"):
        if len(written) != 1:
            raise InputError(f"--design: this table has {len(written):,} rows. Give one, as in table.iloc[0].")
        written = written.iloc[0]
    elif hasattr(written, "_fields"):
        written = {name: getattr(written, name) for name in getattr(written, "_fields")}  # noqa: B009
    if not hasattr(written, "items"):
        raise InputError(f"--design: {brief(written)} is not a design. Give text such as r1=3,q1=4, or a dictionary.")
    pairs = list(written.items())
    if any(key == names.cost for key, _ in pairs):  # a row of results, whose other columns are no slips
        return [(key, value) for key, value in pairs if key in names.variables]
    return pairs


def _pairs(text: str) -> list[tuple[str, str]]:
    # A comma with no name after it stays in its value, where it is reported as a decimal comma.
    items = re.split(
        r"(?:[,;]|\s)\s*(?=[^\W\d][\w-]*\s*(?:[=,;]|$))", text.rpartition(AS_DESIGN)[2].strip().strip(",;")
    )
    pairs = [item.partition("=") for item in items if item.strip()]
    return [(key, value.strip(" ,;\"'")) for key, _, value in pairs]


def spelt(design: Design) -> str:
    """Return a design as --design takes it."""
    return ",".join(f"{name}={value:.12g}" for name, value in design.items() if value is not None)
