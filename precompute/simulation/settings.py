"""The simulation's settings, checked without loading the compiler."""

from orbitspares.instances.errors import InputError, faults_in
from orbitspares.instances.values import read_choice

RULES = ("position", "one-at-a-time")
RECOMMENDING_EFFORT = 300_000_000  # simulated failures
MAX_RUN_YEARS = 2_000_000  # runs times years: each year of each run is kept, for the percentiles


def read_rule(rule: str) -> str:
    """Return an ordering rule in its usual spelling."""
    try:
        return read_choice(rule, RULES)
    except ValueError as error:
        raise InputError(f"--rule: {error}") from None


def check_effort(runs: int = 2, years: int = 1, seed: int = 0, effort: float = 0) -> None:
    """Refuse settings that give no interval, or that would not fit in memory."""
    faults = [
        f"--{name}: {value} is out of range. Give a finite number, {least} or more."
        for name, value, least in (("runs", runs, 2), ("years", years, 1), ("seed", seed, 0), ("effort", effort, 0))
        if not least <= value < float("inf")
    ]
    if runs * years > MAX_RUN_YEARS:
        faults.append(f"--runs times --years is above {MAX_RUN_YEARS:,}. Lower one of them.")
    if faults:
        raise faults_in("simulation", faults)
