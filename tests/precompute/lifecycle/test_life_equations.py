"""The equations of a life cycle without parking orbits, against the reference values and literal formulas."""

import math

import numpy as np
import pytest
from scipy import linalg, stats
from support import LIFE_REFERENCE, life_cycle

from orbitspares import evaluate, solve
from orbitspares.instances.lives import Life
from orbitspares.precompute.horizon import requirements
from orbitspares.precompute.lifecycle.equations.demand import renewals
from orbitspares.precompute.lifecycle.equations.ground import Loads

# Their "equations" are a separate implementation with Poisson losses, in which an empty slot can fail too.
WITH_EQUATIONS = [case for case in LIFE_REFERENCE if "equations" in case]
# Under wear-out a slot's failures vary less than either set of equations takes them to, so both are gloomy. On these
# shells ours are the gloomier: their error is at most so many times that of the Poisson equations.
FURTHER_OFF = {"galileo.toml": {"cost": 2, "misses": 1.3}, "starlink.toml": {"cost": 1.5, "misses": 1.7}}
PLAIN = {"satellite": {"dead_on_arrival": 0, "spare_ageing": 0}}


def name_of(case):
    return f"{case['file']} {case['role']}"


def ours(case):
    """Return a case's figures by our equations, in the form of the reference's."""
    instance = life_cycle(case["file"])
    found, column = evaluate(instance, case["design"]), requirements(instance)[0].column
    service = [year[column] for year in found["years"]]
    return {"spares_musd": found["metrics"]["spares_musd"], "required_service_by_year": service}


def misses(figures):
    return 1 - np.array(figures["required_service_by_year"])


def test_they_agree_with_the_poisson_equations_where_few_of_a_planes_satellites_die():
    case = next(case for case in WITH_EQUATIONS if case["file"] == "oneweb.toml")
    found = ours(case)
    assert found["spares_musd"] == pytest.approx(case["equations"]["spares_musd"], rel=0.0015)
    # An empty slot takes 1 / 49 off a plane's rate of loss.
    assert misses(found) == pytest.approx(misses(case["equations"]), rel=1 / 49)


@pytest.mark.parametrize("case", WITH_EQUATIONS, ids=name_of)
def test_they_are_as_near_to_the_simulated_values_as_the_poisson_equations(case):
    found, poisson, seen = ours(case), case["equations"], case["simulated"]
    times = FURTHER_OFF.get(case["file"], {"cost": 1, "misses": 1})
    cost_error = times["cost"] * (poisson["spares_musd"] - seen["spares_musd"])
    assert 0 <= found["spares_musd"] - seen["spares_musd"] <= cost_error + 0.001 * seen["spares_musd"]
    rounding = 1e-5  # the reference has five decimals
    assert (misses(found) >= misses(seen) - rounding).all()
    assert (misses(found) - misses(seen) <= times["misses"] * (misses(poisson) - misses(seen)) + rounding).all()


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["oneweb", "iridium", "galileo", "globalstar", "kuiper"])
def test_they_have_the_optimum_of_the_poisson_equations_if_orders_end_with_a_year(name):
    case = next(case for case in WITH_EQUATIONS if case["file"] == f"{name}.toml" and "optimum" in case["role"])
    whole_years = list(range(life_cycle(name).years + 1))
    design = solve(life_cycle(name, {"problem.strategy": "direct", "search.last_order_year": whole_years})).design
    assert {name: value for name, value in design.items() if value is not None} == case["design"]


def test_renewals_follow_the_known_limit():
    years, mean = renewals(Life(shape=2, scale=1), 10)
    life = stats.weibull_min(2)
    assert mean[-1] == pytest.approx(years[-1] / life.mean() + (life.var() / life.mean() ** 2 - 1) / 2, rel=1e-3)


@pytest.mark.parametrize(("planes", "success"), [(3, 1), (400, 1), (5, 0.7)])
def test_the_ground_stock_against_a_literal_convolution(planes, success):
    orders = np.array([[1, 0, 0, 0], [0.5, 0.3, 0.15, 0.05]])
    counts = np.arange(2000)
    flights = orders[1, 0] * (counts == 0) + sum(
        orders[1, j] * stats.nbinom(j, success).pmf(counts - j) for j in (1, 2, 3)
    )
    total = np.array([1.0])
    for _ in range(planes):
        total = np.convolve(total, flights)[: len(counts)]
    stored = np.array([0, 1, 2.5, planes * 0.75, 1500])
    expected = [total @ np.minimum(counts, each) for each in stored]
    assert Loads([(orders, planes)], success).from_stock(stored) == pytest.approx(np.c_[0 * stored, expected], abs=1e-6)


@pytest.mark.parametrize("allowed", [0, 1, 5])
def test_constellation_availability_against_a_literal_convolution(allowed):
    instance = life_cycle("oneweb", PLAIN | {"service.min_working": 588 - allowed})
    rates = 0.005 * np.array([49, *range(49, 42, -1)])
    deaths = np.diag(rates[:-1], 1) - np.diag(rates)

    def available(year):
        # The spare cannot die while it waits, so the first two losses come at the rate of a full plane.
        short, total = linalg.expm(year * deaths)[0, 1 : 2 + allowed], np.array([1.0])
        short[0] += math.exp(-year * rates[0])
        for _ in range(12):
            total = np.convolve(total, short)
        return total[: allowed + 1].sum()

    expected = np.mean([available(year) for year in np.linspace(3.005, 3.995, 100)])
    found = evaluate(instance, "plane_spares=1")["years"][3]
    assert found["constellation_availability"] == pytest.approx(expected, rel=1e-3)


def test_one_for_one_orders_with_a_lead_time_of_days_follow_palms_theorem():
    lead = {"processing_weeks": 0.5, "mean_wait_weeks": 0}
    instance = life_cycle("kuiper", PLAIN | {"auxiliary": lead, "lifecycle.discount_rate": 0})
    found = evaluate(instance, "plane_spares=1,r2=0,q2=1")
    assert 1 - found["years"][4]["plane_availability"] == pytest.approx(stats.poisson(0.68 / 104).sf(1), rel=0.02)
    assert found["metrics"]["auxiliary_launches"] == pytest.approx(34 * 0.68 * 7)


def test_an_order_that_is_hardly_ever_placed_saves_nothing():
    """The position counts the deaths of spares that were ordered, which would lower the holding."""
    instance = life_cycle("oneweb", {"satellite.spare_ageing": 1, "satellite.failures_per_year": 0.03})
    alone = evaluate(instance, "plane_spares=12")["metrics"]
    ordering = evaluate(instance, "plane_spares=12,r2=0,q2=1,last_order_year=0.1")["metrics"]
    assert ordering["lifecycle_musd"] >= alone["lifecycle_musd"]
