"""A search range: one value, a list, or an inclusive {min, max, step}."""

import math
from dataclasses import dataclass
from typing import Any

from orbitspares.instances.errors import brief, suggest
from orbitspares.instances.horizons import VARIABLES
from orbitspares.instances.values import read_within

MAX_VALUES = 5000
DECIMALS = 9  # so that 0.1 + 2 × 0.1 is the value 0.3, in a table and in a variable's name


@dataclass(frozen=True)
class Range:
    """The values that a decision variable may take, in rising order."""

    values: tuple[float, ...]
    continuous: bool = False  # the values are a first grid, to be refined

    def written(self) -> dict[str, float] | list[float]:
        """Return the range as an instance file gives it."""
        return {"min": self.values[0], "max": self.values[-1]} if self.continuous else list(self.values)

    def __str__(self) -> str:
        first, last = self.values[0], self.values[-1]
        if len(self.values) <= 2:
            return ", ".join(f"{value:.10g}" for value in self.values)
        step = (last - first) / (len(self.values) - 1)
        if all(math.isclose(value, first + i / 12, abs_tol=0.007) for i, value in enumerate(self.values)):
            return f"{first:.10g} to {last:.10g} by months"
        if not all(math.isclose(value, first + i * step, abs_tol=1e-8) for i, value in enumerate(self.values)):
            return f"{len(self.values)} values from {first:.10g} to {last:.10g}"
        return f"{first:.10g} to {last:.10g}" + ("" if step == 1 else f" by {step:g}")


def steps(start: float, stop: float, step: float) -> tuple[float, ...]:
    """Return start, start + step, … up to and including stop.

    >>> steps(0, 0.3, 0.1)
    (0.0, 0.1, 0.2, 0.3)
    """
    count = (stop - start) / step + 1e-9
    if count >= MAX_VALUES:
        raise ValueError(f"has more than {MAX_VALUES:,} values. Use a larger step or a shorter range.")
    return tuple(round(start + i * step, DECIMALS) for i in range(math.floor(count) + 1))


def round_step(span: float) -> float:
    """Return a round step that cuts a span into at most 20 parts."""
    power = 10.0 ** math.floor(math.log10(span / 20))
    return next(factor * power for factor in (1, 2, 2.5, 5, 10) if factor * power * 20 >= span * (1 - 1e-12))


def read_variable(name: str, value: object) -> float:
    """Read one value of a decision variable."""
    variable = VARIABLES[name]
    number = read_within(value, variable.low, variable.high, whole=variable.is_whole)
    return round(number, DECIMALS) + 0  # + 0 turns -0.0 into 0.0


def read_range(name: str, written: Any) -> Range:
    """Read the range of a decision variable."""
    if isinstance(written, dict):
        return _read_span(name, written)
    if isinstance(written, str) and ":" in written:
        raise ValueError(f"{brief(written)} is not a range. Write {{ min = 1, max = 20 }}, or a list such as [1, 2].")
    listed = written if isinstance(written, list | tuple | range) else [written]
    if not listed:
        raise ValueError("is an empty range. List at least one value.")
    if len(listed) > MAX_VALUES:
        raise ValueError(f"has more than {MAX_VALUES:,} values. List fewer.")
    return Range(tuple(sorted({read_variable(name, value) for value in listed})))


def _read_span(name: str, written: dict[str, Any]) -> Range:
    faults = [f"lacks {end}. Write {{ min = 1, max = 20 }}." for end in ("min", "max") if end not in written]
    given, is_whole = {}, VARIABLES[name].is_whole
    for key, value in written.items():
        try:
            if key in ("min", "max"):
                given[key] = read_variable(name, value)
            elif key == "step":
                given[key] = read_within(value, 1 if is_whole else 1e-6, 50_000, whole=is_whole)
            else:
                raise ValueError(f"unknown key. {suggest(key, ('min', 'max', 'step'))}")
        except ValueError as error:
            faults.append(f"{key}: {error}")
    if faults:
        raise ValueError(" ".join(faults))
    low, high = given["min"], given["max"]
    if low > high:
        raise ValueError(f"is an empty range: min {low:g} is above max {high:g}. Swap them.")
    if "step" in given or is_whole or low == high:
        return Range(steps(low, high, given.get("step", 1)))
    return Range(tuple(sorted({*steps(low, high, round_step(high - low)), high})), VARIABLES[name].is_continuous)
