"""The analytic model against reference values, the literal appendices, and its own laws."""

import json
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from literal import Literal
from scipy import stats
from support import DATA, OPTIMUM, outcome

from orbitspares import InputError, evaluate, load
from orbitspares.instances.steady import COST_PARTS, DESIGN, SHARES
from orbitspares.precompute.orbits import route

# Twenty designs of case 1, with metrics from a separate implementation. `set` lists the changes to the case.
REFERENCE = json.loads((DATA / "reference_designs.json").read_text())


@pytest.mark.parametrize("formula", ["published", "unbiased"])
@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["name"])
def test_reference_designs(row, formula):
    metrics = evaluate(load("case1", row["set"] | {"problem.stock_formula": formula}), row["design"])["metrics"]
    expected = row["either_formula"] | row[formula]
    # The file holds ten significant digits, and every one of them must agree.
    assert {name: metrics[name] for name in expected} == pytest.approx(expected, rel=6e-10)


@pytest.mark.parametrize(
    ("changes", "values"),
    [
        pytest.param({}, (3, 450, 3, 0, 4, 2, 14, 20, 0.6), marks=pytest.mark.thorough),
        ({"auxiliary.mean_wait_weeks": 0, "primary.mean_wait_weeks": 0}, (3, 500, 2, 1, 3, 3, 9, 12, 1.4)),
        pytest.param(
            {"auxiliary.processing_weeks": 9, "auxiliary.mean_wait_weeks": 4},
            (2, 400, -1, -4, 9, 1, 10, 30, 2.5),
            marks=pytest.mark.thorough,
        ),
        pytest.param(
            {"constellation.inclination_deg": 130, "auxiliary.processing_weeks": 0},
            (2, 600, 5, 4, 6, 2, 6, 10, 0),
            marks=pytest.mark.thorough,
        ),
        pytest.param(
            {"constellation.inclination_deg": 86, "satellite.failures_per_year": 0.03, "auxiliary.mean_wait_weeks": 20},
            (2, 400, 4, 1, 5, 2, -1, 6, 0.5),
            marks=pytest.mark.thorough,
        ),
    ],
    ids=["plain", "no waits", "negative reorder points", "retrograde", "years of drift"],
)
def test_literal_appendices(changes, values):
    instance = load("case1", {"satellite.failures_per_year": 0.1} | changes)
    design = dict(zip(DESIGN, values, strict=True))
    expected, metrics = Literal(instance, design).metrics(), evaluate(instance, design)["metrics"]
    assert 0 < expected["fill_rate_plane"] < 1
    assert {name: metrics[name] for name in expected} == pytest.approx(expected, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(("r2", "q2"), [(-1, 9), (2, 2), (6, 1)])
def test_direct_strategy_is_the_plain_s_q_model(r2, q2):
    instance = load(
        "case1", {"problem.strategy": "direct", "auxiliary.mean_wait_weeks": 0, "auxiliary.processing_weeks": 9}
    )
    found, demand = evaluate(instance, {"r2": r2, "q2": q2}), 8 / 52 * 9
    shortage = stats.poisson(demand).expect(lambda x: np.maximum(x - r2, 0))
    assert found["metrics"]["fill_rate_plane"] == pytest.approx(1 - shortage / q2, abs=1e-10)
    stock = r2 + (q2 + 1) / 2 - demand
    assert found["metrics"]["tessac_musd"] == pytest.approx(160 + 7.5 * 320 / q2 + 0.5 * 40 * stock)
    assert found["design"]["n_parking"] is found["metrics"]["fill_rate_parking"] is None


@st.composite
def designs(draw, reach=12):
    r2 = draw(st.integers(-4, reach))
    whole = {"n_parking": 12, "q1": reach, "q2": 6, "k_r": reach, "k_q": reach}
    return {name: draw(st.integers(1, top)) for name, top in whole.items()} | {
        "h_parking_km": draw(st.floats(200, 1150)),
        "r1": r2 + draw(st.integers(1, reach)),
        "r2": r2,
        "alpha_w": draw(st.floats(0, 4)),
    }


@given(designs())
def test_costs_add_up_and_every_failure_is_launched(design):
    metrics = evaluate("case1", design)["metrics"]
    assert metrics["tessac_musd"] == pytest.approx(sum(metrics[part] for part in COST_PARTS))
    launched = metrics["primary_launches_per_year"] * design["q1"] * design["k_q"]
    assert launched + metrics["auxiliary_launches_per_year"] * design["q2"] == pytest.approx(320)


@pytest.mark.thorough
@given(designs(), st.floats(0.01, 2))
def test_p2_rises_with_the_window(design, longer):
    p2 = [evaluate("case1", design | {"alpha_w": design["alpha_w"] + extra})["metrics"]["p2"] for extra in (0, longer)]
    assert p2[1] >= p2[0] - 1e-12


def test_a_second_channel_that_is_never_used_changes_nothing():
    unbiased = load("case1", {"problem.stock_formula": "unbiased"})
    dual = evaluate(unbiased, OPTIMUM | {"r2": -90, "alpha_w": 0})["metrics"]
    assert dual == pytest.approx(
        evaluate(load(unbiased, {"problem.strategy": "indirect"}), OPTIMUM)["metrics"], abs=1e-9
    )


def extreme(low, high):
    return st.sampled_from([low, high]) | st.floats(math.log(low), math.log(high)).map(
        lambda x: min(max(math.exp(x), low), high)
    )


EXTREMES = st.fixed_dictionaries(
    {
        "problem.strategy": st.sampled_from(["dual", "dual", "indirect", "direct"]),
        "constellation.planes": st.sampled_from([1, 40, 1000]),
        "constellation.satellites_per_plane": st.sampled_from([1, 40, 1000]),
        "constellation.altitude_km": extreme(1150.001, 50_000),
        "constellation.inclination_deg": st.sampled_from([0, 53, 89.99999, 90.001, 180]),
        "satellite.failures_per_year": extreme(1e-6, 10),
        "satellite.dry_mass_kg": extreme(0.1, 1e5),
        "satellite.exhaust_velocity_km_s": extreme(0.3, 200),
        "satellite.mass_flow_mg_s": extreme(1e-4, 1e7),
        "satellite.transfer": st.sampled_from(["low-thrust", "hohmann"]),
        **{
            f"{launcher}.{key}_weeks": st.just(0) | extreme(1e-300, 520)
            for launcher in ("primary", "auxiliary")
            for key in ("processing", "mean_wait")
        },
    }
)


@pytest.mark.thorough
@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(EXTREMES, designs(reach=40))
def test_extreme_instances_give_finite_metrics(changes, design):
    metrics = evaluate(load("case1", changes), design)["metrics"]
    assert all(math.isfinite(value) for value in metrics.values() if value is not None)
    assert all(0 <= metrics[name] <= 1 for name in SHARES if metrics[name] is not None)


@pytest.mark.thorough
@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(EXTREMES)
def test_extreme_instances_solve_or_say_why_not(changes):
    small = {"search.n_parking": 3, "search.r1": [1, 4], "search.r2": [0, 3], "search.q1": 4, "search.k_r": [1, 9]}
    try:
        result = outcome(load("case2", changes | small))
    except InputError as error:
        assert "no solver can be trusted" in str(error)
        assume(False)
    assert result.status in ("optimal", "infeasible")
    assert bool(result.unmet) == (result.status == "infeasible")
    json.dumps(result.as_dict(), allow_nan=False)


def test_hohmann_needs_no_mass_flow_and_takes_half_an_orbit():
    way = route(load("case1", {"satellite.transfer": "hohmann", "satellite.mass_flow_mg_s": None}), 750)
    low, high, mu = 7128.137, 7578.137, 398600.4418
    speed = [math.sqrt(mu * (2 / r - 2 / (low + high))) for r in (low, high)]  # vis-viva
    delta_v = speed[0] - math.sqrt(mu / low) + math.sqrt(mu / high) - speed[1]
    assert way.propellant_kg == pytest.approx(150 * (math.exp(delta_v / 11.77) - 1))
    assert way.transfer_weeks * 7 * 24 * 60 == pytest.approx(52.29, abs=0.01)


@pytest.mark.parametrize(("each", "launch"), [(1, 40), (2, 67)])
def test_a_launch_costs_the_lesser_of_two_prices(each, launch):
    metrics = evaluate(load("case1", {"primary.per_satellite_musd": each, "auxiliary.per_satellite_musd": 3}), OPTIMUM)[
        "metrics"
    ]
    expected = launch * metrics["primary_launches_per_year"] + 6 * metrics["auxiliary_launches_per_year"]
    assert metrics["launch_musd"] == pytest.approx(expected)


def test_every_broken_constraint_is_listed():
    found = evaluate(load("case1", {"limits.p2": 1e-9}), OPTIMUM | {"r1": 9, "r2": 5, "q2": 3, "k_r": 12, "k_q": 11})
    assert set(found["violations"]) == {
        "primary_capacity",
        "auxiliary_capacity",
        "plane_cycle",
        "parking_cycle",
        "limit_p2",
    }
    assert evaluate("case1", OPTIMUM)["violations"] == []


def test_r1_stays_below_both_orders_when_p2_rounds_to_one():
    design = OPTIMUM | {"h_parking_km": 400, "r1": 6, "r2": 5}
    found = [evaluate(load("case1", {"satellite.failures_per_year": rate}), design) for rate in np.linspace(5, 10, 20)]
    assert any(4 + 2 * each["metrics"]["p2"] == 6 for each in found)
    assert all("plane_cycle" in each["violations"] for each in found)
