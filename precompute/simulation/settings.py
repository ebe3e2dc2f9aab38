"""The simulation's settings, checked without loading the compiler."""

from orbitspares.instances.errors import InputError, faults_in
from orbitspares.instances.values import read_choice

RULES = ("position", "one-at-a-time")
RECOMMENDING_EFFORT = 300_000_000  # simulated failures
MAX_LIVES = 100_000_000
MAX_RUN_YEARS = 2_000_000  # runs times years: each year of each run is kept, for the percentiles


class Default(int):
    """A setting that its user did not give. A life cycle takes a default of its own in its place."""


SIMULATED_RUNS, SIMULATED_YEARS = Default(100), Default(30)
FORECAST_RUNS, FORECAST_YEARS = Default(200), Default(15)


def read_rule(rule: str) -> str:
    """Return an ordering rule in its usual spelling."""
    try:
        return read_choice(rule, RULES)
    except ValueError as error:
        raise InputError(f"--rule: {error}") from None


def check_effort(runs: int = 2, run_years: int = 1, seed: int = 0, effort: float = 0) -> None:
    """Refuse settings that give no interval, or that would not fit in memory."""
    settings = (("runs", runs, 2), ("years", run_years, 1), ("seed", seed, 0), ("effort", effort, 0))
    faults = [
        f"--{name}: {value} is out of range. Give a finite number, {least} or more."
        for name, value, least in settings
        if not least <= value < float("inf")
    ]
    if runs * run_years > MAX_RUN_YEARS:
        faults.append(f"--runs times --years is above {MAX_RUN_YEARS:,}. Lower one of them.")
    if faults:
        raise faults_in("simulation", faults)


def check_lives(runs: int, run_years: int, own_years: int) -> None:
    """Refuse what a life cycle of so many years cannot be run for."""
    if run_years != own_years and not isinstance(run_years, Default):
        raise InputError(f"--years: a life cycle runs for its own {own_years}. Leave it out, or set lifecycle.years.")
    if not 2 <= runs <= MAX_LIVES:
        raise InputError(f"--runs: {runs} is out of range. Give 2 to {MAX_LIVES:,}.")
