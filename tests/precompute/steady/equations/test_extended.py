"""The extended equations and the availabilities, against a separate implementation and against their definitions."""

import json

import numpy as np
import pytest
from scipy import integrate, stats
from support import DATA, OPTIMUM

from orbitspares import InputError, evaluate, load, simulate, solve
from orbitspares.precompute.steady.equations.crowding import crowded_fill_rate, crowds

REFERENCE = json.loads((DATA / "reference_extended.json").read_text())
EXTENDED = {"problem.model": "extended"}


@pytest.mark.parametrize("row", REFERENCE["designs"])
def test_reference_designs(row):
    metrics = evaluate(load("case1", row["set"]), row["design"])["metrics"]
    assert {name: metrics[name] for name in row["metrics"]} == pytest.approx(row["metrics"], abs=1e-7)


@pytest.mark.thorough
@pytest.mark.parametrize("row", REFERENCE["optima"])
def test_reference_optima(row):
    result = solve(load("case1", row["set"]))
    assert {name: result.design[name] for name in row["design"]} == row["design"]
    assert result.metrics["tessac_musd"] == pytest.approx(row["tessac_musd"], abs=1e-7)


@pytest.mark.parametrize(("r", "q", "weeks"), [(2, 3, 10), (-2, 4, 5), (9, 1, 40), (-3, 2, 1)])
def test_the_direct_strategy_at_a_constant_lead_time_is_exact(r, q, weeks):
    changes = {"problem.strategy": "direct", "auxiliary.processing_weeks": weeks, "auxiliary.mean_wait_weeks": 0}
    found = evaluate(load("case1", EXTENDED | changes), {"r2": r, "q2": q})["metrics"]
    demand, positions = stats.poisson(8 / 52 * weeks), np.arange(r + 1, r + q + 1)
    short = np.mean([demand.sf(np.arange(position, 200)).sum() for position in positions])
    expected = [demand.cdf(positions - 1).mean(), demand.cdf(positions).mean(), 1 - short / 40]
    assert [found[name] for name in ("fill_rate_plane", "plane_availability", "slot_availability")] == pytest.approx(
        expected, abs=1e-11
    )


@pytest.mark.parametrize("model", ["paper", "extended"])
@pytest.mark.parametrize(
    "strategy",
    [pytest.param("direct", marks=pytest.mark.thorough), pytest.param("indirect", marks=pytest.mark.thorough), "dual"],
)
@pytest.mark.parametrize("r2", [pytest.param(-2, marks=pytest.mark.thorough), 1])
def test_availability_is_the_fill_rate_at_higher_reorder_points(model, strategy, r2):
    instance, design = (
        load("case1", {"problem.model": model, "problem.strategy": strategy}),
        OPTIMUM | {"r1": 2, "r2": r2},
    )
    shifted = [evaluate(instance, design | {"r1": 2 + k, "r2": r2 + k})["metrics"] for k in range(32)]
    misses = [1 - each["fill_rate_plane"] for each in shifted[1:]]
    assert shifted[0]["plane_availability"] == pytest.approx(1 - misses[0], abs=1e-11)
    assert shifted[0]["slot_availability"] == pytest.approx(1 - sum(misses) / 40, abs=1e-10)


@pytest.mark.parametrize(
    ("planes", "pattern", "orbits"), [(12, "star", 5), (7, "delta", 3), (3, "star", 8), (6, "star", 1)]
)
def test_crowds_against_turning_a_sector(planes, pattern, orbits):
    nodes = np.arange(planes) / planes / (2 if pattern == "star" else 1)
    counts = ((nodes - np.arange(0.5, 100_000)[:, None] / 100_000) % 1 < 1 / orbits).sum(axis=1)
    expected = {m: m * (counts == m).sum() / counts.sum() for m in set(counts.tolist()) - {0}}
    assert crowds(planes, pattern, orbits) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_the_parking_series_against_an_integral(seed):
    draw = np.random.default_rng(seed)
    processing, wait, orbits = draw.choice([0, 3, 30]), draw.choice([0.5, 8, 20]), int(draw.integers(1, 9))
    changes = {"primary.processing_weeks": processing, "primary.mean_wait_weeks": wait, "constellation.pattern": "star"}
    instance = load("case1", changes | {"constellation.planes": 8, "constellation.satellites_per_plane": 200})
    q_plane, k_q = 1 + draw.exponential(2), int(draw.integers(1, 30))
    k_r = int(draw.uniform(0, 3) * 8 * instance.plane_rate * (processing + wait) / q_plane / orbits) - 2

    def filled(x):
        means = np.array(list(weights))[:, None] * instance.plane_rate / q_plane * (processing + wait * x)
        return np.exp(-x) * np.dot(
            list(weights.values()), stats.poisson.cdf(np.arange(k_r, k_r + k_q), means).mean(axis=1)
        )

    weights = crowds(8, "star", orbits)
    found = crowded_fill_rate(instance, orbits, np.array([k_r]), np.array([k_q]), np.array([q_plane]))
    assert found[0] == pytest.approx(integrate.quad(filled, 0, 40, epsabs=1e-12, epsrel=1e-12, limit=200)[0], abs=1e-10)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "design",
    [
        "r2=2,q2=2",
        "n_parking=4,h_parking_km=500,r1=5,q1=1,k_r=90,k_q=40",
        "n_parking=6,h_parking_km=750,r1=3,r2=2,q1=4,q2=2,k_r=20,k_q=10",
    ],
)
def test_the_simulator_measures_the_same_things(design):
    instance = load("case1", EXTENDED | {"problem.strategy": "any", "costs.hold_in_transit": True})
    found = simulate(instance, design, years=200)
    margins = {"plane_availability": 2e-3, "slot_availability": 1e-4, "spares_in_transit": 5e-3, "holding_musd": 0.01}
    for name, margin in (margins | dict.fromkeys(("delta_v_m_s", "propellant_kg", "transfer_weeks"), 1e-12)).items():
        assert found["simulated"][name]["mean"] == pytest.approx(found["metrics"][name], rel=margin), name


def test_a_demand_past_the_series_is_refused():
    with pytest.raises(InputError, match="extended equations take 5,000"):
        evaluate(load("case1", EXTENDED | {"satellite.failures_per_year": 10}), OPTIMUM)
