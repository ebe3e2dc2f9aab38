"""`recommend` and `verify` on a life cycle."""

from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context

import numpy as np
import pytest
from support import life_cycle

from orbitspares import InputError, NotOptimal, Workers, forecast, recommend, simulate, solve, verify
from orbitspares.instances.lifecycle import DESIGN
from orbitspares.precompute.horizon import stated_requirements
from orbitspares.precompute.lifecycle.racing.moves import neighbours
from orbitspares.precompute.lifecycle.racing.plans import Kind, Plan, all_plans
from orbitspares.precompute.lifecycle.racing.race import Race
from orbitspares.precompute.orbits import keeping_kg, route
from orbitspares.precompute.simulation.simulator import Question
from orbitspares.presentation.lifecycle.narrator import KINDS
from orbitspares.verification.confirmation import confirm

SMALL = life_cycle(
    "globalstar",
    {
        "search": {"plane_spares": [0, 1], "ground_spares": [0, 3], "last_order_year": [0, 12], "r2": 0, "r1": -1}
        | {"n_parking": 7, "h_parking_km": 900, "parked_spares": [1, 2, 3], "k_r": 0, "k_q": 8}
        | {"ground_reorder": 2, "last_build_year": [0, 9]}
    },
)
EFFORT = 2e7


@cache
def recommended():
    return recommend(SMALL, effort=EFFORT, workers=Workers(1))


def question(instance, seed=0):
    return Question(instance, stated_requirements(instance), "position", seed)


def test_the_space_counts_each_plan_once_and_moves_stay_within_it():
    space = all_plans(SMALL)
    plans = set(space.every_plan())
    assert (len(plans), {plan.kind for plan in plans}) == (space.size, set(Kind))
    assert all(set(neighbours(SMALL, space, plan)) <= plans for plan in plans)


@pytest.mark.thorough
def test_it_finds_the_best_of_every_plan():
    found = [
        simulate(SMALL, {name: plan.design[name] for name in plan.used}, runs=6000)
        for plan in all_plans(SMALL).every_plan()
    ]
    holding = [each["simulated"] for each in found if each["simulated"]["plane_availability"]["low"] >= 0.98]
    result = recommended()
    assert result.status == "verified"
    assert result.metrics["spares_musd"] <= 1.01 * min(each["spares_musd"]["mean"] for each in holding)
    assert simulate(SMALL, result.design, runs=100_000, seed=5)["simulated"]["plane_availability"]["mean"] >= 0.98
    assert result.proof["failures_simulated"] <= EFFORT


@pytest.mark.thorough
def test_it_gives_every_year_the_spread_and_the_other_kinds():
    found = recommended().as_dict()
    assert [year["year"] for year in found["years"] if year["simulated"]["plane_availability"]["low"] >= 0.98] == [
        *range(1, 16)
    ]
    spread = found["simulation"]["present_value_musd"]
    assert spread["p5"] < found["metrics"]["lifecycle_musd"] < spread["p95"]
    direct = next(entry for entry in found["kinds"] if entry["kind"] == "direct launches")
    assert direct["metrics"]["spares_musd"] == pytest.approx(451.6, rel=0.02)
    assert "Launches straight to a plane, and no parking:" in repr(recommended())
    assert set(KINDS) == {kind.name.lower().replace("_", " ") for kind in Kind}


def test_the_chance_that_the_ground_stock_runs_out_is_that_of_so_many_failures():
    instance = life_cycle("oneweb", {"satellite": {"dead_on_arrival": 0, "spare_ageing": 0}})
    found = simulate(instance, "plane_spares=2,ground_spares=3,r2=1,q2=1,last_order_year=1", runs=20_000)
    assert found["ground_runs_out"] == pytest.approx(1 - np.exp(-2.94) * (1 + 2.94 + 2.94**2 / 2), abs=0.012)


@pytest.mark.thorough
def test_one_seed_gives_one_result_on_any_workers_and_shows_progress():
    stages = set()
    again = recommend(SMALL, effort=EFFORT, workers=Workers(3, progress=lambda stage, share: stages.add(stage)))
    assert (again.as_dict(), "Racing plans" in stages) == (recommended().as_dict(), True)


@pytest.mark.thorough
def test_it_gives_the_same_result_on_other_processes():
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        assert recommend(SMALL, effort=EFFORT, workers=Workers(2, executor)).as_dict() == recommended().as_dict()


def test_a_plan_that_misses_in_one_year_only_is_not_confirmed():
    instance, plan = life_cycle("oneweb"), {"plane_spares": 5, "ground_spares": 0, "last_order_year": 0.0}
    trial = confirm(question(instance), plan, 1, 1e6, Workers(1), "")
    assert np.mean([year["plane_availability"] for year in trial.summary()["by_year"]]) > 0.995
    assert trial.misses == ["plane_availability"]


@pytest.mark.thorough
def test_a_plan_that_only_just_misses_seldom_passes():
    """With no ageing, a plane with no spare is full for as long as nothing fails."""
    rate = 49 * 0.005
    full = (np.exp(-6 * rate) - np.exp(-7 * rate)) / rate
    instance = life_cycle("oneweb", {"satellite.dead_on_arrival": 0, "service.plane_availability": full + 1e-5})
    plan = {"plane_spares": 0, "ground_spares": 0, "last_order_year": 0.0}
    assert sum(not confirm(question(instance, seed), plan, 1, 1e4, Workers(1), "").misses for seed in range(40)) <= 3


def picked(*plans_and_costs):
    """Return the position of the row that the MIP would pick, of some that all hold."""
    plans, costs = map(np.array, zip(*plans_and_costs, strict=True))
    rows = dict(zip(DESIGN, plans.T, strict=True)) | {"spares_musd": costs, "lifecycle_musd": costs + 500}
    rows |= {"lifecycle_musd_error": np.full(len(costs), 0.01), "simulated_failures": np.ones(len(costs))}
    return int(np.where(Race(question(SMALL)).worth_picking(rows), costs, np.inf).argmin())


POOL = Plan(1, n_parking=2, h_parking_km=420, parked_spares=3)


@pytest.mark.parametrize(
    ("simpler", "further"),
    [
        (Plan(2), POOL),
        (Plan(2), Plan(1, last_order_year=5, q2=1)),
        (POOL, POOL.changed(k_q=4, last_order_year=5)),
        (POOL, POOL.changed(q2=1, last_order_year=5)),
    ],
    ids=["parking", "direct launches", "refills", "both channels"],
)
def test_each_further_part_must_save_one_percent(simpler, further):
    assert [picked((simpler, 100), (further, cost)) for cost in (99.1, 98.9)] == [0, 1]


def test_of_equal_plans_it_takes_the_higher_orbit():
    assert [picked((POOL, 100), (POOL.changed(h_parking_km=460), cost)) for cost in (100.05, 100.5)] == [1, 0]


@pytest.mark.thorough
@pytest.mark.parametrize(("name", "best_known"), [("iridium", 764.4), ("globalstar", 319.7), ("regional", 409.8)])
def test_it_is_within_half_a_percent_of_the_best_known(name, best_known):
    result = recommend(life_cycle(name))
    assert result.metrics["spares_musd"] <= 1.005 * best_known
    assert name != "iridium" or result.design["n_parking"] is None  # its orbits would drift for years


@pytest.mark.thorough
def test_a_close_call_that_fails_its_confirmation_leaves_the_next_one_a_fair_chance():
    """The first choice of this seed fails. In a shorter run the second would too, and a dearer family would win."""
    assert recommend(life_cycle("globalstar"), seed=1).metrics["spares_musd"] <= 1.005 * 319.7


@pytest.mark.thorough
def test_the_limit_on_propellant_holds_for_the_spares_that_wait_longest():
    changes = {"satellite.drag_area_m2": 5, "limits.propellant_kg": 15, "search": {"k_q": 24, "k_r": 0}}
    result = recommend(instance := life_cycle("regional", changes), effort=1e8)
    way = route(instance, result.design["h_parking_km"])
    never_used = way.propellant_kg + keeping_kg(instance, way.station_keeping_m_s) * instance.years
    assert result.metrics["propellant_kg"] < result.metrics["propellant_99_kg"] <= never_used <= 15.3
    assert result.metrics["propellant_99_kg"] <= 15


@pytest.mark.thorough
def test_it_finds_a_pool_where_the_equations_cover_none():
    slow = life_cycle("iridium", {"problem.strategy": "indirect"})
    with pytest.raises(InputError, match="the equations cover none"):
        solve(slow)
    assert recommend(slow, effort=1e8).strategy == "indirect"


@pytest.mark.thorough
def test_the_saved_model_has_a_constraint_on_each_years_limit(tmp_path):
    recommend(SMALL, effort=EFFORT, save_model=tmp_path / "m.lp", save_table=tmp_path / "t.csv")
    assert "\nplane_availability_year_15:" in (tmp_path / "m.lp").read_text()
    assert "plane_availability_year_15_low" in (tmp_path / "t.csv").read_text()


@pytest.mark.thorough
def test_verify_confirms_an_optimum_that_holds_and_replaces_one_that_does_not():
    assert verify(solve(life_cycle("galileo")), effort=10**7).verification["optimum_holds"]
    together = {"service": {"plane_availability": None, "min_working": 584, "constellation_availability": 0.97}}
    result = verify(solve(life_cycle("oneweb", together | {"ground.can_rebuild": False})), effort=2 * 10**8)
    assert "shared_shortage" in [notice.code for notice in result.warnings]
    assert (result.verification["optimum_holds"], result.verification["status"]) == (False, "verified")
    assert result.verification["simulated"]["constellation_availability"]["low"] >= 0.97


def test_when_nothing_holds_it_gives_the_closest_plan_and_a_forecast_stops():
    instance = life_cycle(
        "oneweb", {"search": {"plane_spares": [0, 1], "last_order_year": 0}, "problem.strategy": "direct"}
    )
    result = recommend(instance)
    assert (result.status, result.closest["design"]["plane_spares"]) == ("not verified", 1)
    assert "Widen search.plane_spares" in result.warnings[-1]
    with pytest.raises(NotOptimal):
        forecast(instance)


@pytest.mark.thorough
def test_a_forecast_flies_the_recommended_plan():
    instance = life_cycle("iridium")
    assert forecast(instance, runs=50).attrs["design"] == recommend(instance).design != solve(instance).design
