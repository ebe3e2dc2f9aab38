"""The checks of a life cycle's search against every plan of a small space."""

import random

import numpy as np
import pytest
from small_spaces import designs, every_row

from orbitspares import Workers, load, solve, table
from orbitspares.instances.lifecycle import DESIGN, LIFECYCLE, METRICS, SERVICES
from orbitspares.precompute.horizon import search_space, tabulate
from orbitspares.precompute.lifecycle.search import space
from orbitspares.precompute.lifecycle.search.enumeration import search
from orbitspares.precompute.requirements import Requirement
from orbitspares.precompute.search.objectives import Objective
from orbitspares.precompute.search.reduction import Reduction

ROUNDING = 1e-10
LIMITS = (
    *("propellant_kg", "auxiliary_launches", "primary_launches", "day_one_musd", "launch_musd"),
    *("satellites_built", "satellites_rebuilt", "spares_musd", "transfer_weeks"),
)
STRATEGY_OF = {"refills": "indirect", "pool": "indirect", "dual": "dual", "direct": "direct", "ahead": "direct"}


def feasible(instance, rows):
    """Apply the constraints one by one, and put the cheapest row first."""
    keep = rows.valid.copy()
    for key, column in LIFECYCLE.service.items():
        keep &= rows[column] >= (getattr(instance.service, key) or 0)
    for key, ceiling in instance.ceilings.items():
        keep &= rows["propellant_99_kg" if key == "propellant_kg" else key] <= ceiling
    return rows[keep].sort_values("lifecycle_musd")


def only_just(shell, seed, kind):
    """Return a shell and all its rows. Its optimum only just has the service, and if possible is of a kind."""
    draw = random.Random(-seed)
    key, column = list(LIFECYCLE.service.items())[seed // 4 % 4]
    instance = load(shell, {"problem.strategy": STRATEGY_OF[kind] if seed % 5 == 4 else "any"})
    rows = every_row(instance)

    changes = {"service.constellation_availability": 1e-6}
    if seed % 2:
        limit = LIMITS[seed // 2 % len(LIMITS)]
        values = rows.loc[rows.valid, LIFECYCLE.limited_by(limit)]
        changes[f"limits.{limit}"] = values.quantile(0.7) + 1e-6
    left = feasible(load(instance, changes), rows)
    winners = left[left[column] > left[column].cummax().shift(fill_value=0.01) + 1e-6]
    own = winners[winners.kind == kind]
    changes[f"service.{key}"] = draw.choice(list((own if len(own) else winners)[column])) - 1e-9
    return load(instance, changes), rows


def assert_the_search_finds(instance, rows, monkeypatch):
    expected, listed = feasible(instance, rows), table(instance).sort_values("lifecycle_musd")
    assert 0 < len(expected) < len(rows) == search_space(instance).size
    assert sorted(designs(listed)) == sorted(designs(expected))
    assert listed.lifecycle_musd.to_numpy() == pytest.approx(expected.lifecycle_musd.to_numpy(), rel=1e-9)

    monkeypatch.setattr(space, "_EXHAUSTIVE_PLANS", 0)
    best = tabulate(instance, search_space(instance), Reduction(max_rows=8), Workers(1)).rows
    assert best["lifecycle_musd"] == pytest.approx(expected.lifecycle_musd.to_numpy()[:8], rel=1e-9)
    result = solve(instance)
    assert result.metrics["lifecycle_musd"] == pytest.approx(expected.lifecycle_musd.iloc[0], rel=1e-9)
    assert {*designs(best), *designs([result.design])} <= set(designs(expected))
    assert result.proof["evaluated"] < result.proof["designs"] == len(rows)


def assert_a_valuation_finds(shell, margin_musd, monkeypatch):
    free = load(shell, {"auxiliary": {"launch_musd": 0, "per_satellite_musd": None}, "limits": None})
    rows = feasible(free, every_row(free).query("q2 > 0"))
    budget, cap = rows.lifecycle_musd.iloc[0] + margin_musd, 500
    terms = {"problem.kind": "valuation", "valuation": {"budget_musd": budget, "max_price_musd": cap}}
    instance, rows = load(free, terms), rows[rows.lifecycle_musd < budget]
    prices = np.minimum((budget - rows.lifecycle_musd) / rows.discounted_auxiliary_launches, cap)

    assert sorted(designs(table(instance))) == sorted(designs(rows))
    monkeypatch.setattr(space, "_EXHAUSTIVE_PLANS", 0)
    best = tabulate(instance, search_space(instance), Reduction(max_rows=8), Workers(1)).rows
    assert best["c_auxiliary_musd"] == pytest.approx(sorted(prices, reverse=True)[:8], rel=1e-6)
    assert solve(instance).c_auxiliary_musd == pytest.approx(prices.max(), rel=1e-6)


def alone(instance, row):
    """Return the instance with ranges of one plan, so that no bound is milder for the sake of another."""
    unused = {name for name in ("q2", "n_parking", "h_parking_km", "k_q") if not row[name]}
    if instance.is_from_today:
        unused |= {"plane_spares", "parked_spares", *(("n_parking", "h_parking_km") if instance.today.parked else ())}
    ranges = {f"search.{name}": row[name] for name in DESIGN if name not in unused}
    return load(instance, ranges | {"problem.strategy": STRATEGY_OF[row.kind]})


def is_found(instance, row):
    """Return whether the search finds a plan if it asks for all of that plan's own metrics."""
    services = [Requirement(name, name, ">=", row[name] - ROUNDING, "service") for name in SERVICES]
    limits = [
        Requirement(name, name, "<=", row[name] * (1 + ROUNDING) + 1e-20) for name in METRICS if name not in SERVICES
    ]
    objective = Objective(instance, (*services, *limits), prune=True)
    found = search(objective, search_space(instance), Workers(1)).incumbents.rows
    return designs([row])[0] in designs(found)


def serving_plans(instance, kind, count):
    """Return some plans of a kind. Bounds on service are tight for those that serve well."""
    rows = every_row(instance, kind).query("valid")
    rows = rows[rows.plane_availability >= rows.plane_availability.median()]
    return [row for _, row in rows.sample(min(count, len(rows)), random_state=0).iterrows()]
