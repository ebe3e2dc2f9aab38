"""Random small life cycles, and every plan of theirs by brute force."""

import itertools
import random

import pandas as pd
from support import life_cycle

from orbitspares import load
from orbitspares.instances.lifecycle import AHEAD, DESIGN
from orbitspares.precompute.lifecycle.equations.evaluation import evaluate_designs
from orbitspares.precompute.lifecycle.search.defaults import default_ranges

KINDS = ("refills", "dual", "pool", "direct")
EVERY_KIND = (*KINDS, "ahead")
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


def with_building_ahead(instance, seed):
    """Return a shell whose ranges have some rules for building ahead."""
    draw, years = random.Random(f"ahead {seed}"), instance.years
    last_builds = [round(draw.uniform(0.05, 0.7) * years, 2), years]
    rules = {"ground_reorder": [draw.randint(0, 1), draw.randint(2, 7)], "last_build_year": [0, *last_builds]}
    return load(instance, {"search": rules})


def random_fleet(seed):
    """Return such a shell in flight. Its planes are unequal, and with an even seed it has parked spares."""
    draw, shell = random.Random(f"today {seed}"), random_shell(seed)
    planes, slots = shell.constellation.planes, shell.constellation.satellites_per_plane
    today = {
        "in_planes": [slots + draw.choice([-2, -1, 0, 0, 1, 1, 2, 3]) for _ in range(planes)],
        "age_years": draw.choice([0, 0.3, 1]) * shell.years,
        "ground": draw.choice([0, 1, 3, 10]),
        "build_weeks": draw.choice([None, 0, 20, 110]),
        "booked": [
            {"plane": draw.randint(1, planes), "satellites": draw.randint(1, 3), "weeks": draw.choice([0, 10, 70])}
            for _ in range(draw.choice([0, 1, 3]))
        ],
    }
    changes = {"search.plane_spares": None, "search.parked_spares": None}
    changes["service.from_year"] = draw.choice([1, 2, 2, shell.years])
    if seed % 2 == 0:
        parked = [draw.randint(1, 6), *(draw.randint(0, 6) for _ in range(draw.randint(0, 3)))]
        today |= {"parked": parked, "parking_km": draw.choice([400, 700, 1100])}
        changes |= {"search.n_parking": None, "search.h_parking_km": None}
    fleet = load(shell, changes | {"today": today})
    return with_building_ahead(fleet, seed) if fleet.ground.can_rebuild and fleet.ground.rebuild_weeks else fleet


def every_plan(instance):
    """Return the plans of a shell's ranges that the equations cover, each with its `kind`."""
    today, is_new = instance.today, not instance.is_from_today
    values = {name: written.values for name in DESIGN if (written := getattr(instance.search, name))}
    if "ground_spares" not in values:
        values["ground_spares"] = default_ranges(instance)["ground_spares"].values
    if not is_new:
        values |= {"plane_spares": [0], "parked_spares": [0]}
    if today.parked:
        values |= {"n_parking": [len(today.parked)], "h_parking_km": [today.parking_km]}

    def product(kind, *names, **own):
        axes = {name: values.get(name, ()) for name in ("plane_spares", *names)} | own
        return pd.DataFrame(itertools.product(*axes.values()), columns=list(axes)).assign(kind=kind)

    stocks, pool = values["ground_spares"], ("n_parking", "h_parking_km", "parked_spares", "r1")
    idle = {"ground_spares": stocks[:1], "last_order_year": [year for year in values["last_order_year"] if not year]}
    ordering = {"ground_spares": stocks, "last_order_year": [year for year in values["last_order_year"] if year]}
    direct, ahead = product("direct", "r2", "q2", **ordering), product("ahead", "r2", "q2", *AHEAD, **ordering)
    alone, refills = product("pool", *pool, **idle), product("refills", *pool, "k_r", "k_q", **ordering)
    dual = product("dual", *pool, "r2", "q2", **ordering).query("r2 == r1 and q2 == 1")
    if not instance.search.ground_spares:
        refills = refills[((refills.ground_spares + today.ground) % refills.k_q == 0) | (refills.ground_spares == 0)]
    if is_new:  # nothing is ordered on day one
        direct, ahead = (part.query("r2 < plane_spares") for part in (direct, ahead))
        alone, dual, refills = (part.query("r1 < plane_spares") for part in (alone, dual, refills))
        refills = refills.query("2 * k_r <= parked_spares and k_r + 2 <= parked_spares")
    has_spares = is_new or any(today.parked)
    parts = {
        "direct": [product("direct", **idle), direct, ahead.query("last_build_year > 0")],
        "indirect": [alone] * has_spares + [refills],
        "dual": [dual] * has_spares,
    }
    chosen = [part for strategy, own in parts.items() if instance.strategy in ("any", strategy) for part in own]
    plans = pd.concat([part for part in chosen if len(part)], ignore_index=True)
    return plans.reindex(columns=[*DESIGN, "kind"]).fillna(0)


def every_row(instance, kind=None):
    """Return those plans, or one kind, with their metrics. One that orders but has nothing to launch is not `valid`."""
    plans = every_plan(instance)
    plans = plans[plans.kind == kind] if kind else plans
    rows = pd.DataFrame(evaluate_designs(instance, {name: plans[name].to_numpy() for name in DESIGN}))
    stored = rows.ground_spares + instance.today.ground
    is_valid = instance.ground.can_rebuild | (rows.last_order_year == 0) | (stored > 0)
    return rows.assign(kind=plans.kind.to_numpy(), valid=is_valid)


def designs(rows):
    """Return the plans among some rows, as tuples in their order."""
    return list(pd.DataFrame(rows).reindex(columns=DESIGN).astype(float).fillna(0).itertuples(index=False, name=None))
