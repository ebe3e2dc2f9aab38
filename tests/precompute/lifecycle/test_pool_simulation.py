"""Plans with parking orbits in simulation: the reference values, and the propellant that lasts 99 of 100 spares."""

import json

import numpy as np
import pytest
from scipy import optimize, stats
from support import LIFE_CYCLES, life_cycle, seeds

from orbitspares import Workers, evaluate, simulate
from orbitspares.precompute.horizon import requirements
from orbitspares.precompute.orbits import route

# Cheap plans of five shells, as a separate simulator flew them.
PARKING = json.loads((LIFE_CYCLES / "parking.json").read_text())
DRAG = {"satellite.drag_area_m2": 30}
POOL = {"plane_spares": 2, "r1": 1, "n_parking": 3, "h_parking_km": 400, "parked_spares": 4}


def name_of(case):
    kind = "refills" if "k_q" in case["design"] else "dual" if "q2" in case["design"] else "pool"
    return f"{case['file']} {kind}"


@pytest.mark.parametrize("case", PARKING, ids=name_of)
def test_the_equations_against_the_reference_values(case):
    instance, seen = life_cycle(case["file"]), case["simulated"]
    found = evaluate(instance, case["design"])["metrics"]
    assert found["spares_musd"] == pytest.approx(seen["spares_musd"], rel=0.015)
    promised = 1 - found[requirements(instance)[0].column]
    least = 0.75 if "k_q" in case["design"] else 0.9  # the equations are gloomier with refills
    assert least < (1 - min(seen["required_service_by_year"])) / promised < 1.05


@pytest.mark.thorough
@pytest.mark.parametrize("case", PARKING, ids=name_of)
def test_the_simulator_against_the_reference_values(case):
    instance, expected = life_cycle(case["file"]), case["simulated"]
    found = simulate(instance, case["design"], runs=expected["runs"] // 10, workers=Workers(1))
    assert found["simulated"]["spares_musd"]["mean"] == pytest.approx(expected["spares_musd"], rel=0.005)
    column = requirements(instance)[0].column
    for year, service in zip(found["years"], expected["required_service_by_year"], strict=True):
        seen = year["simulated"][column]
        assert abs(seen["mean"] - service) <= seen["high"] - seen["low"] + 1e-6, year["year"]


def years_of_drag(instance, propellant_kg):
    """Return the wait at 400 km that so much propellant allows, beside the transfer."""
    way, satellite = route(instance, 400), instance.satellite
    a_year = satellite.dry_mass_kg * way.station_keeping_m_s / (satellite.isp_s * 9.80665)
    return (propellant_kg - way.propellant_kg) / a_year


def simulated_wait(instance, plan):
    found = simulate(instance, plan, runs=6000, workers=Workers(1))
    return years_of_drag(instance, found["simulated"]["propellant_99_kg"]["mean"])


def test_the_simulated_propellant_for_99_of_100_against_a_closed_form():
    """In one orbit, the spares are asked for as Poisson, and each then waits for an even share of a revolution."""
    instance = life_cycle("regional", DRAG | {"satellite.dead_on_arrival": 0, "satellite.spare_ageing": 0})
    revolution = route(instance, 400).revolution_weeks / instance.problem.weeks_per_year
    lining_up, asked = revolution * np.linspace(0.005, 0.995, 100), np.arange(12)[:, None]

    def still_parked(year):
        return ((1 - asked / 12) * stats.poisson.pmf(asked, 216 * 0.02 * (year - lining_up))).sum(axis=0).mean()

    expected = optimize.brentq(lambda year: still_parked(year) - 0.01, revolution, 8)
    plan = POOL | {"plane_spares": 4, "r1": 3, "n_parking": 1, "parked_spares": 12}
    assert simulated_wait(instance, plan) == pytest.approx(expected, abs=0.06)


def test_a_pool_that_outlasts_the_life_needs_propellant_for_all_of_it():
    instance, plan = life_cycle("regional", DRAG), POOL | {"parked_spares": 40}
    promised = years_of_drag(instance, evaluate(instance, plan)["metrics"]["propellant_99_kg"])
    assert (promised, simulated_wait(instance, plan)) == pytest.approx((8, 8), abs=0.01)


POOLS = [
    {"n_parking": 12, "parked_spares": 1},
    {"k_r": 1, "k_q": 3, "ground_spares": 40},
    {"n_parking": 3, "parked_spares": 4},
    {"n_parking": 1, "parked_spares": 12},
    {"r1": 0, "r2": 0, "q2": 1},
    {"k_r": 0, "k_q": 2},
    {"k_r": 1, "k_q": 8, "ground_spares": 40, "last_order_year": 3},
    {"n_parking": 1, "k_r": 2, "k_q": 12, "ground_spares": 40},
]


@pytest.mark.parametrize("changes", seeds(POOLS, quick=2), ids=str)
def test_the_equations_promise_enough_propellant_for_99_of_100(changes):
    instance = life_cycle("regional", DRAG)
    promised = years_of_drag(instance, evaluate(instance, POOL | changes)["metrics"]["propellant_99_kg"])
    least = 0.75 if "k_q" in changes else 0.85
    assert least < simulated_wait(instance, POOL | changes) / promised < 1.02
