"""Each warning appears when it should, and the paper's case has none of them."""

import pytest
from scipy import integrate, stats
from support import NEAR_POLAR, OPTIMUM, life_cycle

from orbitspares import evaluate, load, solve
from orbitspares.advice.steady.equations import overlap_chance
from orbitspares.planning.designs import evaluation
from orbitspares.precompute.orbits import route


@pytest.mark.parametrize(
    ("changes", "design", "words"),
    [
        ({"satellite.mass_flow_mg_s": 1300}, {}, "implied thrust is 15,301 mN"),
        ({"satellite.mass_flow_mg_s": 0.0013}, {}, "implied thrust"),
        ({"satellite.mass_flow_mg_s": 0.04}, {}, "transfer from parking takes 2.3 years"),
        ({"constellation.inclination_deg": 87.9}, {}, "drift is slow"),
        ({}, {"h_parking_km": 300}, "drag"),
        ({"satellite.failures_per_year": 2}, {}, "lasts only 6 months on average. If that is a percentage, write 0.02"),
        ({"constellation.planes": 19}, {}, "19 planes"),
        ({"constellation.pattern": "star"}, {}, "star pattern"),
        ({}, {"q1": 2}, "second batch"),
        ({}, {"q1": 2, "r2": 2}, "breaks auxiliary_first"),
        ({}, {"h_parking_km": 1100}, "radiation belts"),
        ({"satellite.exhaust_velocity_km_s": 1.2}, {}, "over a fifth of the dry mass"),
        ({"service.parking_fill_rate": None}, {}, "hold it at 95%"),
        ({"service.parking_fill_rate": 0.92, "problem.model": "extended"}, {}, "are for 95% and above"),
        ({"service.plane_fill_rate": None, "service.slot_availability": 0.9}, {"r1": 1}, "understate the holding"),
        ({"service.plane_fill_rate": 0.7}, {}, "shortages are rare"),
        (
            {"service": {"system_fill_rate": 0.2, "plane_fill_rate": None, "parking_fill_rate": None}},
            {},
            "parking fill rate may be as low as 76.5%",
        ),
    ],
)
def test_warning(changes, design, words):
    assert any(words in warning for warning in evaluate(load("case1", changes), OPTIMUM | design)["warnings"])


def test_sound_instances_get_no_warning():
    assert evaluate("case1", OPTIMUM)["warnings"] == []
    chemical = {"satellite.exhaust_velocity_km_s": 2.2, "satellite.mass_flow_mg_s": 9000}  # a 20 N thruster
    assert evaluate(load("case1", chemical), OPTIMUM)["warnings"] == []


def test_warnings_on_the_model_point_to_verify():
    found = [warning for warning in evaluate("oneweb", NEAR_POLAR)["warnings"] if "drift is slow" not in warning]
    assert len(found) == 3
    assert all("--verify" in warning for warning in found)


def test_overlap_chance_against_an_integral():
    way = route(load("case1"), 750)
    low, high = way.transfer_weeks, way.window_weeks(6, 1)
    expected = integrate.quad(lambda y: stats.poisson.sf(3, 8 / 52 * y), low, high)[0] / (high - low)
    assert overlap_chance(load("case1"), OPTIMUM, 1.0) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("changes", "edges"),
    [
        (
            {
                "search.r2": {"min": 0, "max": 5},
                "search.q1": 4,
                "search.k_q": {"min": 1, "max": 8},
                "limits.primary_launches_per_year": 9.9,
            },
            {"r2", "k_q"},
        ),
        ({"search.r2": -2, "search.k_q": {"min": 1, "max": 10}, "search.q2": [1, 2]}, set()),  # the launchers are full
    ],
)
def test_only_edges_that_could_be_widened_are_named(changes, edges):
    assert {warning.split()[0] for warning in solve(load("case2", changes)).warnings if "edge" in warning} == edges


@pytest.mark.parametrize(("top", "words"), [(1000, "upper edge"), (1050, "radiation belts")])
def test_the_highest_parking_altitude_gets_one_warning_or_the_other(top, words):
    shell = {"constellation.altitude_km": 3000, "constellation.inclination_deg": 20, "costs.fuel_musd_per_kg": 10}
    result = solve(load("case2", shell | {"search.h_parking_km": [top - 50, top]}))
    assert result.design["h_parking_km"] == top
    (note,) = (note for note in result.warnings if "h_parking_km" in note)
    assert words in note


REFILLED = "plane_spares=2,n_parking=2,h_parking_km=400,parked_spares=8,r1=0,k_r=0,k_q=8,ground_spares=16"


@pytest.mark.parametrize(
    ("changes", "design", "codes"),
    [
        ({}, REFILLED, []),
        ({"ground": {"can_rebuild": False, "rebuild_musd": None, "rebuild_weeks": None}}, REFILLED, ["refills"]),
        ({}, f"{REFILLED},last_order_year=2", ["refills"]),
        ({"satellite.dead_on_arrival": 0.1, "satellite.failures_per_year": 0.001}, REFILLED, ["day_one_requests"]),
        ({}, REFILLED.replace("400", "720"), ["slow_drift"]),
        ({"service": {"min_working": 214, "constellation_availability": 0.9}}, REFILLED, ["shared_shortage"]),
    ],
)
def test_a_warning_names_where_the_equations_of_a_pool_may_be_off(changes, design, codes):
    found = evaluation(life_cycle("regional", changes), design)
    named = {notice.code for notice in found.warnings if notice.to_verify}
    assert named >= set(codes) if codes else not named
