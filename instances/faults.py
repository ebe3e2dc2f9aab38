"""Check a document against the schema and the rules between keys, and word every fault."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from orbitspares.instances import lifecycle, steady
from orbitspares.instances.errors import brief, faults_in, suggest
from orbitspares.instances.schema import Document, Instance, Origin, life_of
from orbitspares.instances.sections import Booked, Constellation, Today
from orbitspares.instances.synonyms import LAWS
from orbitspares.instances.unchecked import has_thruster, is_valuation
from orbitspares.instances.values import fold, section_of
from orbitspares.instances.vocabulary import LAUNCHERS

Model = TypeVar("Model", bound=Document)
_NOT_IN_FILES = ("origin", "pairs", "flying")


def validated(model: type[Model], document: dict[str, Any], origin: Origin, faults: list[str]) -> Model:
    """Return the checked document, or raise one error with the given faults and the schema's."""
    faults = [*faults, *(f"{key}: unknown key. Remove it." for key in _NOT_IN_FILES if key in document)]
    try:
        result = model.model_validate(
            {key: document[key] for key in document if key not in _NOT_IN_FILES} | {"origin": origin}
        )
    except ValidationError as error:
        raise faults_in(origin.label, [*(_worded(model, fault) for fault in error.errors()), *faults]) from None
    if faults:
        raise faults_in(origin.label, faults)
    return result


def known_keys(model: type[BaseModel] = Instance) -> list[str]:
    """Return every key that a file may hold, as section.key."""
    keys = ["code"] if model is Constellation else []
    for name, field in model.model_fields.items():
        kind = field.annotation
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            keys += [f"{name}.{key}" for key in known_keys(kind)]
        elif name not in _NOT_IN_FILES:
            keys.append(name)
    return keys + [f"booked.{key}" for key in Booked.model_fields if model is Today]


def _worded(model: type[BaseModel], fault: Mapping[str, Any]) -> str:
    key = ".".join(part for part in fault["loc"] if isinstance(part, str))  # without a position in a list
    known = known_keys(model)
    inside = [name.partition(".")[2] for name in known if name.startswith(key + ".")]
    match fault["type"]:
        case "missing" if key == "format":
            return "format: missing. Start the file with format = 1."
        case "missing":
            return f"{key}: missing. Add " + (f"the section [{key}]." if inside else "it; `orbitspares new` shows how.")
        case "extra_forbidden":
            return f"{key[:80]}: unknown key. {_nearest(key, known)}"
        case "value_error":
            return f"{key}: {fault['ctx']['error']}"
        case "model_type":
            return f"{key}: {brief(fault['input'])} is not a section. Write [{key}], with keys such as {inside[0]}."
    return f"{key}: {fault['msg']}, not {brief(fault['input'])}."


def _nearest(key: str, known: list[str]) -> str:
    section, _, leaf = key.rpartition(".")
    alike = [name for name in known if name.startswith("next.") == key.startswith("next.")]
    elsewhere = [name for name in alike if name.rpartition(".")[2] == leaf]
    if elsewhere:
        return f"Did you mean {' or '.join(elsewhere)}?"
    if section:
        return suggest(leaf, [name.removeprefix(f"{section}.") for name in known if name.startswith(f"{section}.")])
    return suggest(leaf, dict.fromkeys(name.partition(".")[0] for name in known))


def conflicts(document: Mapping[str, Any]) -> Iterator[str]:
    """Yield the faults between keys. This reads the unchecked document, so that one message can list every fault."""
    satellite, service = section_of(document, "satellite"), section_of(document, "service")
    valuation = is_valuation(document)
    yield from _on_laws(satellite, service)
    moves, hohmann = has_thruster(document), fold(satellite.get("transfer")) == "hohmann"
    yield from _one_of("satellite", satellite, "exhaust_velocity_km_s", "isp_s", needed=moves)
    yield from _one_of("satellite", satellite, "mass_flow_mg_s", "thrust_mn", needed=moves and not hohmann)

    for name in LAUNCHERS:
        launcher = section_of(document, name)
        is_priced = not launcher.keys().isdisjoint({"launch_musd", "per_satellite_musd"})
        if launcher and not is_priced and not (valuation and name == "auxiliary"):
            yield f"{name}.launch_musd: missing. Add the price of one launch, or per_satellite_musd for a rideshare."
        if launcher.get("stand_down_weeks") and "success_rate" not in launcher:
            yield (
                f"{name}.stand_down_weeks: follows a lost launch, but none is lost. Add {name}.success_rate, or "
                "remove it."
            )
        yield from _one_of(name, launcher, "processing_weeks", "processing_days")
        yield from _one_of(name, launcher, "mean_wait_weeks", "mean_wait_days")

    if "drag_coefficient" in satellite and "drag_area_m2" not in satellite:
        yield "satellite.drag_coefficient: without an area there is no drag. Add satellite.drag_area_m2, or remove it."
    yield from _on_horizons(document)
    yield from lifecycle.conflicts(document) if "lifecycle" in document else steady.conflicts(document)
    if valuation and "per_satellite_musd" in section_of(document, "auxiliary"):
        yield "auxiliary.per_satellite_musd: the auxiliary price is the unknown of a valuation. Remove this key."


def _on_horizons(document: Mapping[str, Any]) -> Iterator[str]:
    """Yield the keys that belong to the other horizon."""
    if "lifecycle" in document:
        own, other, way = lifecycle.LIFECYCLE, steady.STEADY, lifecycle.TO_STEADY_STATE
    else:
        own, other, way = steady.STEADY, lifecycle.LIFECYCLE, "add the section [lifecycle]"
    given = [*document, *(f"{section}.{key}" for section in document for key in section_of(document, section))]
    for key in given:
        if key in other.keys and key not in own.keys:
            yield f"{key}: belongs to {other.title}, and this file is {own.title}. Remove it, or {way}."


def _on_laws(satellite: Mapping[str, Any], service: Mapping[str, Any]) -> Iterator[str]:
    given = [[key for key in law if key in satellite] for law in LAWS]
    for law, keys in zip(LAWS, given, strict=True):
        yield from (
            f"satellite.{key}: missing. It goes with satellite.{keys[0]}." for key in law if keys and key not in keys
        )
    named = [f"satellite.{keys[0]}" for keys in given if keys]
    if len(named) > 1:
        yield f"{' and '.join(named)} each say how satellites fail. Keep one."
    elif satellite and not named:
        yield "satellite.failures_per_year: missing. Add it, or failures_by_age, a Weibull law or observed failures."
    if "confidence" in service and not given[-1]:
        yield "service.confidence: applies to a rate from satellite.observed_failures. Add that, or remove this key."


def check_life(instance: Instance) -> Instance:
    """Return an instance, or refuse one whose keys are each in range but give a failure rate that is not."""
    life = life_of(instance)
    rate = life.failures if life.mean_stay < math.inf else 0.0
    if 1e-6 <= rate <= 10:
        return instance
    key = next(law[-1] for law in LAWS if getattr(instance.satellite, law[-1]) is not None)
    fault = f"satellite.{key}: this gives {rate:.3g} failures a year in each slot, and the model takes 1e-6 to 10."
    fix = "The last rate goes on for ever: make it positive." if life.mean_stay == math.inf else "Check the units."
    raise faults_in(instance.origin.label, [f"{fault} {fix}"])


def _one_of(name: str, section: Mapping[str, Any], first: str, second: str, *, needed: bool = True) -> Iterator[str]:
    if first in section and second in section:
        yield f"{name}.{first} and {name}.{second} say the same thing. Keep one."
    elif section and needed and first not in section and second not in section:
        yield f"{name}.{first}: missing. Add it, or {second}."
