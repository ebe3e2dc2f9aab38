"""A limit on propellant that is missed, in plain words."""

from orbitspares.precompute.requirements import Requirement


def is_on_propellant(need: Requirement) -> bool:
    """Return whether a requirement is the limit on a parked spare's propellant."""
    return need.key == "limits.propellant_kg"


def too_little_propellant(need: Requirement, needed_kg: float) -> str:
    """Say what a spare needs, with as many digits as show that it is over the limit.

    >>> too_little_propellant(Requirement("", "", "<=", 30), 34.2)
    'A parked spare needs up to 34 kg, and the limit is 30. Park higher.'
    >>> too_little_propellant(Requirement("", "", "<=", 30), 30.04).split(",")[0]
    'A parked spare needs up to 30.04 kg'
    """
    least = 0 if needed_kg >= 10 else 1
    digits = next((count for count in range(least, 9) if round(needed_kg, count) > need.bound), 9)
    return f"A parked spare needs up to {needed_kg:,.{digits}f} kg, and the limit is {need.bound:,g}. Park higher."
