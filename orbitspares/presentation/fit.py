"""A fit, in words."""

from orbitspares.planning.results import Json
from orbitspares.presentation.outline import Section
from orbitspares.presentation.wording import counted


def fit_sections(found: Json) -> list[Section]:
    """Return which law a roster supports, and its rates by age."""
    last = len(found["ages"]) - 1
    rows = [
        [
            f"{age['age']} and up" if age["age"] == last else f"{age['age']} to {age['age'] + 1}",
            f"{age['failures']:,}",
            f"{age['satellite_years']:,.1f}",
            f"{age['rate']:.3g}",
            f"{age['low']:.3g} to {age['high']:.3g}" if age["satellite_years"] else "no records",
        ]
        for age in found["ages"]
    ]
    return [
        Section("Warnings", [note for note in found["warnings"] if note != found["verdict"]]),
        Section(
            "Failures a year, by age", table=(["Age", "Failures", "Satellite-years", "Rate", "95% interval"], rows)
        ),
    ]


def fit_headline(found: Json) -> str:
    """Return what a roster holds."""
    retired = f" and {counted(found['retirements'], 'retirement')}" if found["retirements"] else ""
    return (
        f"{counted(found['satellites'], 'satellite')} had {counted(found['observed_failures'], 'failure')}{retired} in "
        f"{found['observed_satellite_years']:,.0f} satellite-years, up to {found['as_of']}."
    )


def keys_to_paste(found: Json) -> list[str]:
    """Return the lines of [satellite]: the law that the data support, and the others as comments."""
    rates = ", ".join(f"{min(rate, 10):.3g}" for rate in found["failures_by_age"])
    exposure = max(found["observed_satellite_years"], 0.01)
    laws = {
        "constant": [f"observed_failures = {found['observed_failures']}", f"observed_satellite_years = {exposure:.6g}"],
        "by_age": [f"failures_by_age = [{rates}]"],
        "weibull": [f"{key} = {found[key]:.4g}" for key in ("weibull_shape", "weibull_scale_years") if found[key]],
    }
    lines = ["[satellite]  # in place of failures_per_year", *laws.pop(found["law"])]
    lines += [f"# {line}" for others in laws.values() for line in others]
    age = found["retirement_age_years"]
    return lines + ([f"design_life_years = {age:.3g}  # the median age at retirement"] if age else [])
