"""Random small life cycles, and every plan of theirs by brute force."""

import itertools
import random

import pandas as pd
from support import life_cycle

from orbitspares.instances.lifecycle import DESIGN
from orbitspares.precompute.lifecycle.equations.evaluation import evaluate_designs
from orbitspares.precompute.lifecycle.search.defaults import default_ranges

KINDS = ("refills", "dual", "pool", "direct")
GROUNDS = {
    "slow": {"rebuild_weeks": 60, "rebuild_musd": 7},
    "cannot rebuild": {"can_rebuild": False},
    "instant": {"rebuild_weeks": 0, "rebuild_musd": 3},
}


def random_shell(seed):
    """Return a shell with every range written. The ground goes round with the seed, and the rest is drawn."""
    draw = random.Random(seed)
    years, planes, slots = draw.choice([3, 5, 5, 8, 17]), draw.randint(2, 8), draw.randint(3, 9)
    failures = draw.uniform(0.15, 0.6)  # of a slot, in a life
    shape = draw.choice([0.7, 1, 1, 2.5])

    def launcher(capacity, price, weeks):
        return {
            "capacity": capacity,
            "launch_musd": price,
            "per_satellite_musd": draw.choice([None, price / draw.uniform(1, capacity)]),
            "processing_weeks": draw.choice([0, weeks / 4, weeks]),
            "mean_wait_weeks": draw.choice([0, 3, 12]),
            **draw.choice([{}, {"success_rate": 0.9}, {"success_rate": 0.8, "stand_down_weeks": 20}]),
        }

    last_orders = [round(draw.uniform(low, low + 0.45) * years, 3) for low in (0.01, 0.5)]
    points = draw.choice([[-1, 0], [0, 1], [-2, 0]])
    changes = {
        "lifecycle": {"years": years, "discount_rate": draw.choice([0, 0.08, 0.2])},
        "constellation": {"planes": planes, "satellites_per_plane": slots, "altitude_km": 1200},
        "satellite": {
            "weibull_shape": shape,
            "weibull_scale_years": years / failures ** (1 / shape),
            "dead_on_arrival": draw.choice([0, 0.01, 0.08]),
            "spare_ageing": draw.choice([0, 0.3, 1]),
            "drag_area_m2": draw.choice([None, 8]),
            "thrust_mn": draw.choice([30, 400]),
        },
        "costs": {
            "holding_musd_per_year": draw.choice([0, 0.1, 1]),
            "fuel_musd_per_kg": draw.choice([0, 0.01, 0.1]),
            "hold_in_transit": draw.random() < 0.5,
        },
        "ground": list(GROUNDS.values())[seed % 3] | {"holding_musd_per_year": draw.choice([0, 0.05])},
        "primary": launcher(6, draw.uniform(4, 30), 30),
        "auxiliary": launcher(2, draw.uniform(4, 20), 16),
        "service": {"min_working": planes * slots - draw.choice([0, 1, 3]), "constellation_availability": 0.9},
        "search": {
            "plane_spares": draw.choice([[0, 1], [1, 2], [1, 3]]),
            "ground_spares": [draw.choice([0, 0, 1]), draw.randint(2, 6), draw.randint(7, 25)],
            "last_order_year": [0, *last_orders, years],
            "r1": points,
            "r2": draw.choice([points, [-1, 0]]),
            "q2": [1, 2],
            "n_parking": [draw.randint(1, 2), draw.randint(3, 6)],
            "h_parking_km": [draw.choice([350, 450]), draw.choice([600, 750])],
            "parked_spares": [draw.randint(1, 3), draw.randint(4, 8)],
            "k_r": [0, draw.randint(1, 3)],
            "k_q": [draw.randint(1, 2), draw.randint(3, 6)],
        },
    }
    return life_cycle("regional", changes | {"service.plane_availability": None})


def every_plan(instance):
    """Return the plans of a shell's ranges that the equations cover, each with its `kind`."""
    search = {name: getattr(instance.search, name) for name in DESIGN}
    values = {name: (written or default_ranges(instance)[name]).values for name, written in search.items()}

    def product(kind, *names, **own):
        axes = {name: values[name] for name in ("plane_spares", *names)} | own
        return pd.DataFrame(itertools.product(*axes.values()), columns=list(axes)).assign(kind=kind)

    stocks, pool = values["ground_spares"], ("n_parking", "h_parking_km", "parked_spares", "r1")
    idle = {"ground_spares": stocks[:1], "last_order_year": [year for year in values["last_order_year"] if not year]}
    ordering = {"ground_spares": stocks, "last_order_year": [year for year in values["last_order_year"] if year]}
    refills = product("refills", *pool, "k_r", "k_q", **ordering)
    if not search["ground_spares"]:
        refills = refills.query("ground_spares % k_q == 0")
    parts = {
        "direct": [product("direct", **idle), product("direct", "r2", "q2", **ordering).query("r2 < plane_spares")],
        "indirect": [
            product("pool", *pool, **idle).query("r1 < plane_spares"),
            refills.query("r1 < plane_spares and 2 * k_r <= parked_spares and k_r + 2 <= parked_spares"),
        ],
        "dual": [product("dual", *pool, "r2", "q2", **ordering).query("r2 == r1 < plane_spares and q2 == 1")],
    }
    chosen = [part for strategy, own in parts.items() if instance.strategy in ("any", strategy) for part in own]
    return pd.concat(chosen, ignore_index=True).reindex(columns=[*DESIGN, "kind"]).fillna(0)


def every_row(instance, kind=None):
    """Return those plans, or one kind, with their metrics. One that orders but has nothing to launch is not `valid`."""
    plans = every_plan(instance)
    plans = plans[plans.kind == kind] if kind else plans
    rows = pd.DataFrame(evaluate_designs(instance, {name: plans[name].to_numpy() for name in DESIGN}))
    is_valid = instance.ground.can_rebuild | (rows.last_order_year == 0) | (rows.ground_spares > 0)
    return rows.assign(kind=plans.kind.to_numpy(), valid=is_valid)


def designs(rows):
    """Return the plans among some rows, as tuples in their order."""
    return list(pd.DataFrame(rows).reindex(columns=DESIGN).astype(float).fillna(0).itertuples(index=False, name=None))
