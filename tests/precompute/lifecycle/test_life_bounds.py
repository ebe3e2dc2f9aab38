"""No bound of a life cycle's search rules out a plan that lies exactly on it."""

import numpy as np
import pandas as pd
import pytest
from brute_force import ROUNDING, alone, is_found, serving_plans
from small_spaces import KINDS, random_shell
from support import life_cycle, seeds

from orbitspares import Workers, evaluate, load
from orbitspares.instances.lifecycle import DESIGN, SERVICES
from orbitspares.precompute.lifecycle.equations.evaluation import evaluate_designs
from orbitspares.precompute.lifecycle.equations.parking.refills import RefilledPool
from orbitspares.precompute.lifecycle.equations.parking.requests import Requests
from orbitspares.precompute.lifecycle.equations.parking.times import PoolTimes
from orbitspares.precompute.lifecycle.search.enumeration import search
from orbitspares.precompute.lifecycle.search.space import search_space
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.search.objectives import Objective


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", seeds([2, 28, 102, *range(3, 12)], quick=1))
def test_a_plan_is_found_if_it_only_just_meets_every_requirement(seed, kind):
    instance = random_shell(seed)
    plans = serving_plans(instance, kind, 6 if kind == "refills" else 2)
    assert [row[list(DESIGN)].to_dict() for row in plans if not is_found(alone(instance, row), row)] == []
    assert is_found(instance, plans[0])


REFILLS = {"plane_spares": 1, "n_parking": 1, "h_parking_km": 400, "parked_spares": 2, "last_order_year": 6}
TIGHT = {
    "each refill is just in time": ({"ground.rebuild_weeks": 0, "costs.holding_musd_per_year": 0}, {"k_q": 1}),
    "a slow rebuild saves holding": ({"costs.holding_musd_per_year": 2}, {"k_q": 6, "parked_spares": 12, "k_r": 6}),
    "the last position varies widely": ({"ground.rebuild_weeks": 0}, {"k_q": 24, "last_order_year": 0.5}),
}


@pytest.mark.parametrize("case", TIGHT)
def test_refills_are_found_where_a_bound_is_at_its_tightest(case):
    changes, rule = TIGHT[case]
    service = {"service.min_working": 210, "ground.rebuild_musd": 3}
    instance, plan = life_cycle("regional", service | changes), REFILLS | rule
    rows = evaluate_designs(instance, {name: np.array([value]) for name, value in plan.items()})
    row = pd.DataFrame(rows).assign(kind="refills").iloc[0]
    assert is_found(alone(instance, row), row)


def test_a_valuation_keeps_a_plan_whose_price_is_exactly_the_cutoff():
    plan = {"plane_spares": 1, "ground_spares": 0, "r2": 0, "q2": 1, "last_order_year": 6}
    changes = {"problem.strategy": "direct", "ground": {"rebuild_musd": 3, "rebuild_weeks": 0}, "search": plan}
    priced = life_cycle("regional", changes)
    budget = evaluate(priced, plan)["metrics"]["lifecycle_musd"]
    instance = load(priced, {"problem.kind": "valuation", "valuation.budget_musd": budget})
    objective = Objective(instance, (Requirement("budget", "lifecycle_musd", "<=", budget),), prune=True)
    found = search(objective, search_space(instance), Workers(1), cutoff=-15 + ROUNDING).incumbents.rows
    assert found["c_auxiliary_musd"] == pytest.approx([15])


def test_a_later_last_order_serves_no_worse_while_a_large_pool_hardly_orders():
    """It changes almost nothing then, so the error of an interpolated law would show."""
    pool = REFILLS | {"n_parking": 2, "parked_spares": 20, "k_q": 4}
    plans = {name: np.full(24, value) for name, value in pool.items()} | {"last_order_year": np.arange(1, 25) / 12}
    service = evaluate_designs(life_cycle("regional"), plans)["plane_availability"]
    assert np.diff(service).min() > -1e-8


@pytest.mark.parametrize("seed", seeds([1, 0, *range(3, 10)], quick=1))
def test_refills_never_serve_worse_with_a_later_last_order_or_more_ground_stock(seed):
    instance = random_shell(seed)
    stocks, last_orders = np.meshgrid([0, 1, 2, 3, 5, 8, 13, 40], np.linspace(0.01, instance.years, 9), indexing="ij")
    later = {"ground_spares": stocks.ravel(), "last_order_year": last_orders.ravel()}
    pool = {"plane_spares": 1, "r1": 0, "n_parking": 2, "h_parking_km": 600, "parked_spares": 2, "k_q": 1 + seed % 4}
    rows = evaluate_designs(instance, {name: np.full(stocks.size, value) for name, value in pool.items()} | later)
    requests = Requests(PoolTimes(instance), 1, 0)
    supply = RefilledPool(requests, 2, 2, 0, pool["k_q"]).supply(later, np.array([600.0]))
    for name in SERVICES:  # the search bisects on the service of independent planes, which is never the lower one
        service = requests.services.by_year(name, supply).min(axis=-1).reshape(stocks.shape)
        assert min(np.diff(service, axis=0).min(), np.diff(service, axis=1).min()) > -1e-8, name
        assert (rows[name] <= service.ravel() + ROUNDING).all(), name
    assert np.ptp(rows["slot_availability"]) > 1e-4
