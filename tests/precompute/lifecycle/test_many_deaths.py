"""Small planes with many deaths: a dead satellite cannot die again."""

import math

import numpy as np
import pytest
from scipy import integrate, linalg, stats
from support import life_cycle, outcome

from orbitspares import evaluate, simulate, solve

LAWS = {
    "constant": ({"failures_per_year": 0.1}, lambda age: 0.1 * age),
    "wear-out": ({"weibull_shape": 3, "weibull_scale_years": 9}, lambda age: (age / 9) ** 3),
    "early": ({"weibull_shape": 0.6, "weibull_scale_years": 12}, lambda age: (age / 12) ** 0.6),
    "by age": ({"failures_by_age": [0.3, 0.05]}, lambda age: 0.3 * min(age, 1) + 0.05 * max(age - 1, 0)),
}


def small_plane(satellite=(), **changes):
    shell = {
        "lifecycle.years": 10,
        "constellation": {"planes": 1, "satellites_per_plane": 4},
        "satellite": dict(satellite or LAWS["constant"][0]) | {"spare_ageing": 1},
        "service.plane_availability": 0.95,
    }
    return life_cycle("oneweb", shell | {"satellite.dead_on_arrival": 0} | changes)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("spares", "dead"), [(0, 0), (3, 0.1), (14, 0)])
def test_day_one_alone_follows_the_binomial_law(law, spares, dead):
    satellite, hazard = LAWS[law]
    found = evaluate(small_plane(satellite, **{"satellite.dead_on_arrival": dead}), {"plane_spares": spares})

    def alive(age):
        return stats.binom.pmf(np.arange(4), 4 + spares, (1 - dead) * math.exp(-hazard(age)))

    for year in found["years"][1::4]:
        chances = integrate.fixed_quad(
            lambda ages: np.array([alive(a) for a in ages]).T, year["year"] - 1, year["year"]
        )
        assert 1 - year["plane_availability"] == pytest.approx(chances[0].sum(), rel=0.01, abs=1e-6)
        assert 1 - year["slot_availability"] == pytest.approx(chances[0] @ [1, 0.75, 0.5, 0.25], rel=0.01, abs=1e-6)


def test_fourteen_spares_hold_where_poissons_law_finds_none():
    result = solve(small_plane(auxiliary=None))
    assert (result.design["plane_spares"], round(result.metrics["plane_availability"], 3)) == (14, 0.958)


@pytest.mark.thorough
def test_they_stay_in_the_plane_where_parking_them_would_cost_the_same():
    free = {"costs": {"holding_musd_per_year": 0, "fuel_musd_per_kg": 0}, "constellation.inclination_deg": 55}
    result = solve(small_plane(auxiliary=None, **free))
    assert (result.design["plane_spares"], result.design["n_parking"]) == (14, None)


def test_orders_that_come_at_once_and_then_stop_follow_the_markov_chain():
    at_once = {"auxiliary": {"capacity": 3, "processing_weeks": 0, "mean_wait_weeks": 0}, "ground.rebuild_weeks": 0}
    instance = small_plane(**at_once, **{"satellite.spare_ageing": 0.5})
    found = evaluate(instance, "plane_spares=5,r2=0,q2=3,last_order_year=6")
    net = np.arange(-4, 6)
    rates = 0.1 * (4 + np.minimum(net, 0) + 0.5 * np.maximum(net, 0))
    alone = np.diag(rates[1:], -1) - np.diag(rates)
    ordering = alone.copy()
    ordering[5, [4, 7]] = 0, rates[5]  # from one spare to none, and so to three
    at_six = linalg.expm(6 * ordering)[-1]
    short, _ = integrate.quad(lambda years: (at_six @ linalg.expm(years * alone))[:4].sum(), 3, 4)
    assert 1 - found["years"][-1]["plane_availability"] == pytest.approx(short, rel=0.003)


@pytest.mark.thorough
def test_a_life_cycle_is_not_called_infeasible_if_its_most_generous_plan_holds_in_simulation():
    """Launches with a long random wait overtake each other, which the equations leave out."""
    slow = {"auxiliary": {"processing_weeks": 0, "mean_wait_weeks": 100}, "ground.rebuild_weeks": 0}
    search = {"plane_spares": 2, "r2": 1, "q2": 1, "ground_spares": 0, "last_order_year": 10}
    instance = small_plane(**slow, search=search)
    promised = evaluate(instance, search)["metrics"]["plane_availability"]
    seen = simulate(instance, search)["simulated"]["plane_availability"]["low"]
    assert seen > promised + 0.01

    result = outcome(small_plane(**slow, search=search, **{"service.plane_availability": (seen + promised) / 2}))
    assert (result.status, result.unmet) == ("unproven", [])
    assert "In simulation, this one meets every requirement on average: plane_spares=2" in result.warnings[0]
    assert outcome(small_plane(**slow, search=search, **{"service.plane_availability": 0.99})).status == "infeasible"
