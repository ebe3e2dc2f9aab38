"""Warnings on a value that the schema takes, but that is likely in the wrong unit.

Each bound lies between real programmes and what they would give in the wrong unit. Money slips by a factor of a
thousand or more, which leaves room to be sure. A time slips by only 7 or 52, so it gets a caution.
"""

import math
import statistics
from collections.abc import Iterator

from orbitspares.advice.notices import Notice
from orbitspares.instances.derived import main_launcher
from orbitspares.instances.offers import pairs_of
from orbitspares.instances.schema import Instance, life_of, vocabulary_of
from orbitspares.instances.sections import STANDARD_GRAVITY, Launcher
from orbitspares.instances.vocabulary import LAUNCHERS
from orbitspares.precompute.prices import delivered_price

_IN_MILLIONS = "Money is in millions of dollars, so $20,000 is 0.02."
_SATELLITE_MUSD_PER_KG = (1.5e-4, 1.0)  # Starlink's is about 0.001, and a navigation satellite's 0.1
_LEAST_LAUNCH_MUSD_PER_KG = 8e-5  # a full Falcon 9 takes about 0.003
_MOST_LAUNCH_MUSD = 3000
_MOST_FUEL_MUSD_PER_KG = 0.5  # the paper's is 0.01
# As multiples of the satellite's price:
_MOST_HOLDING, _MOST_STORAGE = 7, 2  # a year; the paper's holding cost is 1
_REBUILD = (0.05, 50)
_MOST_SEAT = 500
_MOST_BUDGET = 100  # times the price of the whole shell in orbit


def on_units(instance: Instance) -> list[Notice]:
    """Return the warnings on an instance's values, with those of every launcher that it lists."""
    found = [*_on_costs(instance), *_on_budgets(instance), *_on_failures(instance), *_on_the_rest(instance)]
    for pair in pairs_of(instance):
        for role in (role for role in LAUNCHERS if role in pair.model_fields_set):
            launcher = getattr(pair, role)
            found += _on_lead_times(role, launcher)
            if not (pair.is_valuation and role == "auxiliary"):  # that price is the unknown
                found += _on_launch_prices(pair, role, launcher)
    return list(dict.fromkeys(found))


def _money(key: str, value: float, consequence: str, whose: str = "") -> Notice:
    return Notice("unit", f"{key} is {value:,.10g}{whose}, so {consequence}. {_IN_MILLIONS}", key + whose)


def _unusual(key: str, value: float, advice: str, whose: str = "") -> Notice:
    return Notice("unusual", f"{key} is {value:,.10g}{whose}, which is unusual. {advice}", key + whose)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.2g}"


def _sound_price(instance: Instance) -> float | None:
    """Return the satellite's price, if it suits its mass. Only then are other prices measured against it."""
    price, (least, most) = instance.costs.satellite_musd, _SATELLITE_MUSD_PER_KG
    return price if least <= price / instance.satellite.dry_mass_kg <= most else None


def _on_costs(instance: Instance) -> Iterator[Notice]:
    costs, ground, mass = instance.costs, instance.ground, instance.satellite.dry_mass_kg
    if (fuel := costs.fuel_musd_per_kg) > _MOST_FUEL_MUSD_PER_KG:
        yield _money("costs.fuel_musd_per_kg", fuel, f"a kilogram of propellant costs ${fuel * 1e6:,.0f}")
    if not (price := _sound_price(instance)):
        if costs.satellite_musd:
            a_kilogram = _figure(costs.satellite_musd * 1e6 / mass)
            consequence = f"a satellite costs ${a_kilogram} a kilogram, if satellite.dry_mass_kg is indeed {mass:,g}"
            yield _money("costs.satellite_musd", costs.satellite_musd, consequence)
        return
    for key, value, least, most, what in (
        ("costs.holding_musd_per_year", costs.holding_musd_per_year, 0, _MOST_HOLDING, "keeping a spare for a year"),
        (
            "ground.holding_musd_per_year",
            ground.holding_musd_per_year,
            0,
            _MOST_STORAGE,
            "storing a satellite for a year",
        ),
        ("ground.rebuild_musd", ground.rebuild_musd, *_REBUILD, "building a satellite later"),
    ):
        if value and not least <= value / price <= most:
            yield _money(key, value, f"{what} costs {_figure(value / price)} times its price")


def _on_launch_prices(instance: Instance, role: str, launcher: Launcher) -> Iterator[Notice]:
    price, mass, whose = _sound_price(instance), instance.satellite.dry_mass_kg, _whose(launcher)
    if launcher.launch_musd > _MOST_LAUNCH_MUSD:
        yield _money(f"{role}.launch_musd", launcher.launch_musd, "it is dearer than any launch has been", whose)
    if not price:
        return
    for name, value, seats in (
        ("launch_musd", launcher.launch_musd, launcher.capacity),
        ("per_satellite_musd", launcher.per_satellite_musd, 1),
    ):
        if not value or launcher.launch_musd > _MOST_LAUNCH_MUSD:
            continue
        key, seat = f"{role}.{name}", value / seats
        if seat / mass < _LEAST_LAUNCH_MUSD_PER_KG:
            yield _money(key, value, f"a kilogram flies for ${_figure(seat * 1e6 / mass)}", whose)
        elif seat > _MOST_SEAT * price:
            yield _money(key, value, f"launching a satellite costs {_figure(seat / price)} times its price", whose)
        elif 0 < launcher.launch_musd < seat:
            yield _money(key, value, "one seat costs more than the whole launch", whose)


def _whose(launcher: Launcher) -> str:
    return f" for {launcher.name}" if launcher.name else ""


def _on_budgets(instance: Instance) -> Iterator[Notice]:
    """Warn on a budget that is too high to bind. One that is too low makes the instance infeasible, which is plain."""
    metrics = vocabulary_of(instance).metrics
    budgets = {f"limits.{name}": limit for name, limit in instance.ceilings.items() if metrics[name].is_cost}
    budgets["valuation.budget_musd"] = instance.valuation.budget_musd or 0
    shell = instance.slots * delivered_price(instance, main_launcher(instance))
    for key, budget in budgets.items():
        if _sound_price(instance) and budget > _MOST_BUDGET * shell:
            yield _money(key, budget, f"it would buy and launch the whole shell {_figure(budget / shell)} times")


def _on_lead_times(role: str, launcher: Launcher) -> Iterator[Notice]:
    for name, weeks, least, most in (
        ("processing_weeks", launcher.processing_weeks, 1, 156),
        ("mean_wait_weeks", launcher.mean_wait_weeks, 0.3, 52),
        ("stand_down_weeks", launcher.stand_down_weeks, 1, 80),
    ):
        yield from _on_weeks(f"{role}.{name}", weeks, least, most, _whose(launcher))


def _on_weeks(key: str, weeks: float | None, least: float, most: float, whose: str = "") -> Iterator[Notice]:
    if weeks and weeks < least:
        yield _unusual(key, weeks, f"If that is in years, write {weeks * 52:.3g}.", whose)
    elif weeks and weeks > most:
        yield _unusual(key, weeks, f"If that is in days, write {weeks / 7:.3g}.", whose)


def _on_failures(instance: Instance) -> Iterator[Notice]:
    satellite = instance.satellite
    if (rate := satellite.failures_per_year or 0) >= 1:
        yield Notice(
            "failure_rate",
            f"satellite.failures_per_year is {rate:g}, so a satellite lasts only {12 / rate:.2g} months on average. If "
            f'that is a percentage, write {rate / 100:g} or "{rate:g}%".',
        )
    elif 0 < rate < 2e-4:
        yield _unusual("satellite.failures_per_year", rate, "If that is for an hour or a day, give it for a year.")
    if (usual := statistics.median(satellite.failures_by_age or [0])) >= 1:
        yield Notice(
            "failure_rate",
            f"satellite.failures_by_age has rates such as {usual:g}, at which a satellite lasts a year at most. If "
            f'those are percentages, write {usual / 100:g} or "{usual:g}%".',
        )
    if satellite.observed_satellite_years and life_of(instance).rates[0] < 2e-4:
        advice = "If that is in days or hours, give it in years."
        yield _unusual("satellite.observed_satellite_years", satellite.observed_satellite_years, advice)
    if (life := satellite.design_life_years or 0) > 30:
        yield _unusual("satellite.design_life_years", life, f"If that is in months, write {life / 12:.3g}.")


def _on_the_rest(instance: Instance) -> Iterator[Notice]:
    satellite, shell, limits = instance.satellite, instance.constellation, instance.ceilings
    yield from _on_weeks("ground.rebuild_weeks", instance.ground.rebuild_weeks, 4, 260)
    for key, share in (
        ("satellite.dead_on_arrival", satellite.dead_on_arrival),
        ("lifecycle.discount_rate", instance.lifecycle.discount_rate),
    ):
        if share > 0.3:
            yield _unusual(key, share, f'If that is a percentage, write {share / 100:g} or "{share:g}%".')
    if shell.altitude_km < 2000 and 0.4 < shell.inclination_deg < 1.8:
        advice = f"If that is in radians, write {math.degrees(shell.inclination_deg):.3g}."
        yield _unusual("constellation.inclination_deg", shell.inclination_deg, advice)
    if (isp := satellite.isp_s or 0) > (500 if satellite.transfer == "hohmann" else 6000):
        advice = f"With a {satellite.transfer} transfer, it may be in m/s. If so, write {isp / STANDARD_GRAVITY:.0f}."
        yield _unusual("satellite.isp_s", isp, advice)
    if (area := satellite.drag_area_m2 or 0) > satellite.dry_mass_kg:
        yield _unusual("satellite.drag_area_m2", area, f"If that is in square centimetres, write {area / 1e4:g}.")
    if 0 < (speed := limits.get("delta_v_m_s", 0)) < 5:
        yield _unusual("limits.delta_v_m_s", speed, f"If that is in km/s, write {speed * 1000:g}.")
    if (propellant := limits.get("propellant_kg", 0)) > 5 * satellite.dry_mass_kg:
        yield _unusual("limits.propellant_kg", propellant, f"If that is in grams, write {propellant / 1000:g}.")
