"""One design, as --design or a mapping gives it."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from orbitspares.instances.derived import strategies
from orbitspares.instances.errors import InputError, brief, faults_in, suggest
from orbitspares.instances.parsing import fold_key
from orbitspares.instances.ranges import Range, read_variable
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.instances.vocabulary import Design, Vocabulary

AS_DESIGN = "As --design: "


def read_design(
    instance: Instance, written: str | Mapping[str, Any], defaults: Callable[[str], Mapping[str, Range]] = lambda _: {}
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
    strategy, wanted = names.completed(strategies(instance), named)
    design = {}
    for name in wanted:
        if given.get(name) is not None:
            try:
                design[name] = read_variable(name, given[name])
            except ValueError as error:
                faults.append(f"{name}: {error}")
        elif (fixed := getattr(instance.search, name) or defaults(strategy).get(name)) and len(fixed.values) == 1:
            design[name] = fixed.values[0]
        elif name in (omitted := names.if_omitted(instance, named)):
            design[name] = omitted[name]
        else:
            faults.append(f"{name}: missing. Add {name}=VALUE.")

    altitude = instance.constellation.altitude_km
    if design.get("h_parking_km", 0) > altitude - 1e-6:
        faults.append(f"h_parking_km: parking orbits lie below the constellation. Give less than {altitude:g}.")
    faults += names.design_faults(instance, design)
    if faults:
        raise faults_in("--design", faults)
    return names.simplified(design)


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
