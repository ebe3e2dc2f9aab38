"""The names in an LP or MPS file: readable, distinct, and taken by every reader."""

import re
import unicodedata
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from orbitspares.formulation.models import Formulation
from orbitspares.instances.vocabulary import LAUNCHERS, Vocabulary

# The words that some LP or MPS reader takes for its own, and the starts that one takes for a number.
_UNREADABLE = re.compile(
    r"(min|max)(imi[sz]e|imum)?|s\.?t\.?|subject|such|to|that|bounds?|bin|binary|binaries|gen|generals?|int|integers?"
    r"|semis?|sos[12]?|s[12]|end|free|lazy|user|name|rows|columns|rhs|ranges?|endata|objsense|marker|indicators"
    r"|(inf|nan|[\d.]|e\d).*|e|",
    re.IGNORECASE,
)
_LONGEST_LAUNCHER = 14
_LONGEST = 80  # CBC complains from 100 characters, which include what Pyomo and a repeat add


class Labels:
    """Names each variable, constraint and objective of a model. One that cannot keep its own name gets a near one."""

    def __init__(self, formulation: Formulation) -> None:
        self._model, self._part = formulation.model, formulation.part
        self._designs = {id(part.block): design_names(part.table, part.names) for part in formulation.selections}
        self._given: dict[int, str] = {}
        self._taken: set[str] = set()

    def __call__(self, part: Any) -> str:
        if id(part) not in self._given:
            name = wanted = self._wanted(part)
            repeats = count(2)
            while name in self._taken:
                name = f"{wanted}_{next(repeats)}"
            self._given[id(part)] = name
            self._taken.add(name)
        return self._given[id(part)]

    def _wanted(self, part: Any) -> str:
        kind, block = part.parent_component().local_name, part.parent_block()
        shell = f"{self._part}{block.index()}_" if id(block) in self._designs and block is not self._model else ""
        if id(block) in self._designs and kind in ("pick", "price", "price_link"):
            return f"{shell}{kind}_{self._designs[id(block)][part.index()]}"
        name = shell + re.sub(r"[^A-Za-z0-9_.]+", "_", part.local_name.replace("-", "m")).strip("_")[:_LONGEST]
        return f"row_{name}".strip("_") if _UNREADABLE.fullmatch(name) else name


def launcher_labels(table: pd.DataFrame) -> dict[str, str]:
    """Return a short word, in characters that every LP reader takes, for each launcher that a table names."""
    labels: dict[str, str] = {}
    for name in dict.fromkeys(name for role in LAUNCHERS if role in table for name in table[role].dropna()):
        word = re.sub(r"[^A-Za-z0-9]+", "", unicodedata.normalize("NFKD", name))[:_LONGEST_LAUNCHER]
        labels[name] = word if word and word not in labels.values() else f"{word or 'launcher'}.{len(labels) + 1}"
    return labels


def design_names(table: pd.DataFrame, names: Vocabulary) -> list[str]:
    """Spell each row's design in characters that every LP reader takes: m stands for minus, as in r2_m2_q2_2."""
    labels = launcher_labels(table)
    parts = [
        [f"_{labels[name]}" if name in labels else "" for name in table[role]] for role in LAUNCHERS if role in table
    ]
    if "start_year" in table:
        parts.insert(
            0, [f"_y{start}to{start + years}" for start, years in zip(table.start_year, table.years, strict=True)]
        )
    for column, variable in names.variables.items():
        if column in table:
            short = variable.in_lp
            values = table[column].dropna().unique()
            spelt = {v: f"_{short}{np.format_float_positional(v, trim='-')}".replace("-", "m") for v in values}
            parts.append([spelt.get(value, "") for value in table[column].tolist()])
    return ["".join(words)[1:] for words in zip(*parts, strict=True)]
