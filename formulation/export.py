"""Write a model as an LP or MPS file that a person can read, with a CSV that maps its variables to table rows."""

import re
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from orbitspares.formulation.edits import Edits
from orbitspares.formulation.labels import Labels, launcher_labels
from orbitspares.formulation.linear import objective_of
from orbitspares.formulation.models import Formulation
from orbitspares.instances.errors import plain
from orbitspares.instances.files import atomic, check_output
from orbitspares.precompute.exclusive import EXCLUSIVE
from orbitspares.precompute.tables.frames import to_csv

_PURPOSE = {
    "P_VA": "P_VA: pick the design that bears the highest auxiliary launch price, c_auxiliary, within the budget. "
    "price_* is that price on the picked design and 0 on the others.",
    "Fleet": "Fleet: pick a design for each shell, at the least total cost a year within the limits on the totals.",
}


def map_path(path: Path) -> Path:
    """Return where the map of a model file's variables goes."""
    return path.with_name(path.name + ".csv")


def check_paths(path: Path, inputs: Sequence[Path]) -> None:
    """Refuse a path that cannot take a model file and its map."""
    check_output(path, inputs, (".lp", ".mps"))
    check_output(map_path(path), inputs)


def write_model(formulation: Formulation, path: Path, about: Sequence[str], edits: Edits) -> None:
    """Write the model file and its map. `about` are the first paragraphs of the header."""
    is_mps = path.suffix.lower() == ".mps"
    label = Labels(formulation)
    with atomic(map_path(path)) as map_scratch, atomic(path) as scratch:
        with EXCLUSIVE:
            body = (_mps if is_mps else _written)(formulation.model, scratch, label)
        lines = _header(formulation, about, edits, label, is_mps=is_mps)
        mark = "*" if is_mps else "\\"
        scratch.write_bytes(("".join(f"{mark} {line}".rstrip() + "\n" for line in lines) + body).encode())
        rows = [
            part.table.assign(variable=list(map(label, part.block.pick.values()))) for part in formulation.selections
        ]
        mapping = pd.concat(rows, keys=range(1, len(rows) + 1), names=[formulation.part, "row"]).reset_index()
        mapping = mapping.drop(columns=formulation.part) if len(rows) == 1 else mapping
        map_scratch.write_bytes(to_csv(mapping.set_index("variable"), index=True).encode())


def _written(model: pyo.ConcreteModel, path: Path, label: Labels, **options: Any) -> str:
    model.write(str(path), io_options={"labeler": label, **options})
    text = path.read_text(encoding="utf-8")
    # Pyomo wraps each constraint's name as c_l_NAME_, and starts with a comment of its own.
    text = re.sub(r"\bc_[elu]_(\S+?)_(?=:?\s)", r"\1", text)
    return re.sub(r"\A(?:[\\*].*\n)+", "", text)


def _mps(model: pyo.ConcreteModel, path: Path, label: Labels) -> str:
    """Return MPS text that always minimises: glpsol rejects an OBJSENSE section, and CBC ignores it."""
    objective = objective_of(model)
    opposite = unique_component_name(model, f"minus_{objective.local_name}")
    if objective.sense == pyo.maximize:
        model.add_component(opposite, pyo.Objective(expr=-objective.expr))
        objective.deactivate()
    try:
        text = _written(model, path, label, skip_objective_sense=True)
    finally:
        model.del_component(opposite)
        objective.activate()
    return re.sub(r"\ANAME.*", f"NAME {model.name} FREE", text)  # without FREE, CBC may read fixed columns


def _header(formulation: Formulation, about: Sequence[str], edits: Edits, label: Labels, *, is_mps: bool) -> list[str]:
    model, notes = formulation.model, _PURPOSE | dict(formulation.selections[0].names.lp_notes)
    editable = [label(each) for each in formulation.requirements() if not each.equality]
    purpose = f"The objective, {label(objective_of(model))}, is the user's." if edits.objective else notes[model.name]
    paragraphs = [
        f"orbitspares model, format 1. {purpose}",
        *about,
        *([f"The user added or tightened {', '.join(edits.constraints)}."] if edits.constraints else []),
        notes["units"],
        f"{notes['binaries']} m is a minus sign. The CSV of the same name lists each one's metrics.",
        *([notes["strategies"]] if any("strategy" in part.table for part in formulation.selections) else []),
        *_on_launchers(formulation.selections[0].table),
        notes["rows"],
        f"Exact edits: tighten the right-hand side of {', '.join(editable) or 'no constraint'}.",
        "Not exact: loosening a constraint"
        + (" or changing the objective" if formulation.is_reduced or formulation.is_cut else "")
        + (", removing a design, or bounding any other quantity" if formulation.is_reduced else "")
        + ". The designs that those would need are not here. Change the instance and export again.",
    ]
    if formulation.is_cut:
        paragraphs.append(
            "Designs past the cut-off constraint are left out. An edit that needs one is infeasible here."
        )
    if is_mps and objective_of(model).sense == pyo.maximize:
        what = "the objective" if edits.objective else "the price"
        paragraphs.append(f"This file minimises minus {what}, since MPS readers disagree on how to maximise.")
    ascii_only = (plain(text).encode("ascii", "backslashreplace").decode() for text in paragraphs)
    return [line for text in ascii_only for line in textwrap.wrap(text, 100, subsequent_indent="  ")]


def _on_launchers(table: pd.DataFrame) -> list[str]:
    labels = [f'{label} is "{name}"' for name, label in launcher_labels(table).items()]
    return (
        [f"A name starts with its row's primary and auxiliary launcher, if it flies them: {'; '.join(labels)}."]
        if labels
        else []
    )
