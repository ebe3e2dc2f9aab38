"""Random small instances, and answers to them by brute force."""

import itertools
import json
import os
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import orbitspares
from orbitspares.instances.reader import BUNDLED
from orbitspares.instances.steady import variables
from orbitspares.instances.vocabulary import STRATEGIES
from orbitspares.precompute.steady.equations.evaluation import evaluate_designs

ROOT = Path(__file__).parent.parent
DATA = Path(__file__).parent / "data"
RELEASES = {path.parent.name: json.loads(path.read_text()) for path in sorted(DATA.glob("released/*/surface.json"))}
RELEASED = RELEASES["c8914a5"]
CASE2 = BUNDLED["case2"].read_text()
OPTIMUM = {"n_parking": 6, "h_parking_km": 750, "r1": 4, "r2": -2, "q1": 4, "q2": 2, "k_r": 10, "k_q": 10, "alpha_w": 1}
NEAR_POLAR = {"n_parking": 6, "h_parking_km": 450, "r1": 9, "r2": 2, "q1": 9, "q2": 2, "k_r": 1, "k_q": 4, "alpha_w": 1}
# Case 2, narrowed until its LP file fits on a page.
TINY = {"search.r1": [3, 4], "search.r2": [-2, 1], "search.q1": 4, "search.k_r": 7, "search.k_q": 10}


def seeds(every, quick):
    """Return seeds as parameters. `make test` takes the first few, and CI takes them all."""
    return [pytest.param(seed, marks=[pytest.mark.thorough] * (at >= quick)) for at, seed in enumerate(every)]


def need(present, what):
    """Skip a test whose tool is missing. CI installs them all, and fails instead."""
    if not present:
        (pytest.fail if os.environ.get("ORBITSPARES_ALL_TOOLS") else pytest.skip)(f"{what} is not installed")


def outcome(source, *arguments, **options):
    """Return the result of solving, whatever its status."""
    try:
        return orbitspares.solve(source, *arguments, **options)
    except orbitspares.NotOptimal as failure:
        return failure.result


def random_changes(seed, strategy=None):
    """Return changes that make case 1 a random instance with every range given."""
    draw = random.Random(seed)
    changes = {
        "problem.strategy": strategy or draw.choice(["dual", "dual", "dual", "indirect", "direct"]),
        "problem.stock_formula": draw.choice(["unbiased", "published"]),
        "constellation.planes": draw.randint(4, 30),
        "constellation.satellites_per_plane": draw.randint(10, 40),
        "constellation.inclination_deg": draw.choice([30, 53, 70, 110]),
        "satellite.failures_per_year": draw.uniform(0.02, 0.15),
        "satellite.transfer": draw.choice(["low-thrust", "hohmann"]),
        "costs.holding_musd_per_year": draw.choice([0.02, 0.5, 3]),
        "costs.fuel_musd_per_kg": draw.choice([0.01, 0.5]),
        "primary.launch_musd": draw.uniform(5, 60),
        "primary.capacity": draw.randint(8, 16),
        "primary.processing_weeks": draw.uniform(0, 10),
        "primary.mean_wait_weeks": draw.choice([0, 2, 8]),
        "primary.per_satellite_musd": draw.choice([None, None, 3]),
        "auxiliary.launch_musd": draw.uniform(0, 15),
        "auxiliary.capacity": 4,
        "auxiliary.processing_weeks": draw.choice([0, 2, 15]),
        "auxiliary.mean_wait_weeks": draw.choice([0, 1, 6]),
        "service.plane_fill_rate": draw.choice([0.3, 0.8, 0.95, 0.99]),
        "service.parking_fill_rate": draw.choice([0.4, 0.9, 0.98]),
        "search.n_parking": draw.sample(range(1, 14), 2),
        "search.h_parking_km": draw.sample(range(400, 1001, 100), 2),
        "search.r1": {"min": draw.choice([-1, 1]), "max": 5},
        "search.r2": {"min": -3, "max": 3},
        "search.q1": {"min": 1, "max": 5},
        "search.q2": draw.sample(range(1, 5), 2),
        "search.k_r": {"min": draw.choice([-1, 1]), "max": 4},
        "search.k_q": {"min": 1, "max": 6},
        "search.alpha_w": draw.sample([0, 0.3, 1, 2.5], 2),
    }
    if seed % 4 == 1:
        changes |= {"service.system_fill_rate": 0.5, "service.plane_fill_rate": None, "service.parking_fill_rate": None}
    return changes


def beyond_the_paper(seed):
    """Return changes that make case 1 a random instance with the extended equations, any strategy, or both."""
    draw = random.Random(-seed)
    service = draw.choice(
        [
            {"plane_fill_rate": 0.95},
            {"plane_fill_rate": 0.6, "plane_availability": 0.9},
            {"plane_availability": 0.97},
            {"slot_availability": 0.995},
        ]
    )
    return (
        {key: value for key, value in random_changes(seed).items() if not key.startswith("service")}
        | {f"service.{key}": value for key, value in ({"plane_fill_rate": None} | service).items()}
        | {
            "problem.model": "paper" if seed % 5 == 4 else "extended",
            "problem.strategy": "any" if seed % 5 > 1 else ["dual", "indirect"][seed % 5],
            "constellation.pattern": draw.choice(["delta", "star"]),
            "costs.hold_in_transit": draw.random() < 0.5,
            "service.parking_fill_rate": draw.choice([None, 0.5, 0.9, 0.98]),
            "search.k_r": [0, 1, 2, 4, 7, 12],
        }
    )


def every_feasible(instance):
    """Evaluate the whole product of the ranges, with no bound, and apply the constraints one by one."""
    if instance.strategy == "any":
        parts = [every_feasible(orbitspares.load(instance, {"problem.strategy": each})) for each in STRATEGIES]
        return pd.concat(parts).sort_values("tessac_musd", ignore_index=True)
    names, strategy, service = variables(instance.strategy), instance.strategy, instance.service
    grid = pd.DataFrame(itertools.product(*(getattr(instance.search, name).values for name in names)), columns=names)
    if strategy == "dual":
        grid = grid[grid.r1 - grid.r2 >= 1]
    rows = pd.DataFrame(evaluate_designs(instance, {name: grid[name].to_numpy() for name in names}))
    keep = (rows.fill_rate_plane >= (service.plane_fill_rate or 0)) & (rows.q2 <= instance.auxiliary.capacity)
    keep &= rows.fill_rate_system >= (service.system_fill_rate or 0)
    keep &= rows.plane_availability >= (service.plane_availability or 0)
    keep &= rows.slot_availability >= (service.slot_availability or 0)
    if strategy != "direct":
        keep &= rows.fill_rate_parking >= (service.parking_fill_rate or (0 if service.system_fill_rate else 0.95))
        keep &= rows.q1 * rows.k_q <= instance.primary.capacity
    if strategy == "dual" or (strategy == "indirect" and not instance.is_extended):
        keep &= (rows.r1 <= rows.q1 + rows.q2 * rows.p2) & ((rows.r1 < rows.q1 + rows.q2) | (rows.q2 == 0))
    if strategy != "direct" and not instance.is_extended:
        keep &= rows.k_r <= rows.k_q
    if strategy == "dual" and instance.is_extended:
        keep &= (rows.r1 - rows.r2 < rows.q1) | (rows.p2 <= 0.05)
    for metric, ceiling in instance.ceilings.items():
        keep &= rows[metric] <= ceiling
    return rows[keep].assign(strategy=strategy).sort_values("tessac_musd", ignore_index=True)


def best_price(instance):
    """Return P_VA's price and the least TESSAC at it, or None."""
    rows = every_feasible(orbitspares.load(instance, {"auxiliary.launch_musd": 0}))
    terms, sold = instance.valuation, rows.auxiliary_launches_per_year
    price = np.minimum((terms.budget_musd - rows.tessac_musd) / sold, terms.max_price_musd)
    if "launch_musd" in instance.ceilings:
        price = np.minimum(price, (instance.ceilings["launch_musd"] - rows.launch_musd) / sold)
    price = price[(rows.k_q * rows.p2 >= terms.min_auxiliary_per_primary) & (price > 0)]
    if price.empty:
        return None
    return price.max(), (rows.tessac_musd + sold * price)[price.index[price == price.max()]].min()


LIFE_CYCLES = DATA / "lifecycle"
LIFE_REFERENCE = json.loads((LIFE_CYCLES / "reference.json").read_text())


def life_cycle(name, changes=None):
    return orbitspares.load(LIFE_CYCLES / f"{name.removesuffix('.toml')}.toml", changes)


# These ranges hold the optimum of the life cycle `globalstar`, which has refills, and a few plans of every kind.
FEW_POOLS = {
    "search.plane_spares": [0, 1],
    "search.ground_spares": [0, 4],
    "search.last_order_year": [0, 11, 15],
    "search.r2": [-1, 0],
    "search.n_parking": [2, 4],
    "search.h_parking_km": 400,
    "search.parked_spares": [2, 4],
    "search.r1": [-1, 0],
    "search.k_r": [0, 1],
    "search.k_q": [2, 4],
}


def parked_arguments(changes=None):
    """Return that life cycle in those ranges, as a command's arguments."""
    return LIFE_CYCLES / "globalstar.toml", *(
        f"--set={key}={value}" for key, value in (FEW_POOLS | (changes or {})).items()
    )


PROGRAMMES = DATA / "programme"


def programme(name, changes=None):
    """Return a life cycle that starts from a roster."""
    return orbitspares.load(PROGRAMMES / f"{name}.toml", changes)
