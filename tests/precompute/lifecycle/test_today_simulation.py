"""From today's fleet: the simulator against reference values and closed forms, and what is ordered at once."""

import json
import math
import random

import numpy as np
import pytest
from support import PROGRAMMES, life_cycle, programme

from orbitspares import Workers, evaluate, load, simulate
from orbitspares.instances.lifecycle import METRICS
from orbitspares.precompute.horizon import requirements
from orbitspares.precompute.lifecycle.fleet import StartingFleet
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.kernel.events import fly
from orbitspares.precompute.lifecycle.orders_now import order_now
from orbitspares.precompute.lifecycle.simulation.flights import Flights

REFERENCE = json.loads((PROGRAMMES / "reference.json").read_text())
NO_FAILURES = {
    "constellation": {"planes": 2, "satellites_per_plane": 3},
    "lifecycle": {"years": 4, "discount_rate": 0},
    "satellite": {"failures_per_year": 1e-6, "dead_on_arrival": 0, "spare_ageing": 0},
    "auxiliary": {"processing_weeks": 13, "mean_wait_weeks": 0, "capacity": 3},
    "ground.rebuild_weeks": 104,
}
FILL = {"r2": -1, "q2": 1, "last_order_year": 4}


def tiny(today, changes=None):
    return load(life_cycle("regional", NO_FAILURES | {"today": today}), changes)


def mean_life(instance, design, lives=1):
    """Return the tallies, indexed [tally, year]."""
    flights = Flights.of(instance, StartingFleet.of(instance), [design])
    return flights.tallies(np.array([lives]), (0,), np.ones(lives))[0, 0].T / lives


def estimates(instance, design, runs):
    return simulate(instance, design, runs=runs, workers=Workers(1))["simulated"]


def means(instance, design, runs):
    return {name: estimate and estimate["mean"] for name, estimate in estimates(instance, design, runs).items()}


@pytest.mark.parametrize("runs", [10_000, pytest.param(100_000, marks=pytest.mark.thorough)])
@pytest.mark.parametrize("number", [0, 1], ids=["stored", "built ahead"])
@pytest.mark.parametrize("name", REFERENCE)
def test_the_reference_values(name, number, runs):
    instance, (design, expected) = programme(name), REFERENCE[name][number].values()
    found, column = simulate(instance, design, runs=runs, workers=Workers(1)), requirements(instance)[0].column

    def agrees(seen, value, rounding):
        error = (seen["high"] - seen["low"]) / 2 / 1.96 * math.sqrt(1 + runs / expected["runs"])
        return abs(seen["mean"] - value) <= 4 * error + rounding

    for metric, rounding in {"lifecycle_musd": 0.05, "auxiliary_launches": 5e-4, "satellites_rebuilt": 5e-4}.items():
        assert agrees(found["simulated"][metric], expected[metric], rounding), metric
    for year, service in zip(found["years"], expected[column], strict=True):
        assert agrees(year["simulated"][column], service, 1 / runs), year["year"]
    assert [order["what"] for order in order_now(instance, design)].count("launch") == expected["launches_ordered_now"]


LATER = {"ground_spares": 6, "last_order_year": 6.5}
POOL = {"n_parking": 3, "h_parking_km": 450, "r1": 0}
NEW_SHELLS = {
    "unaided": {},
    "direct": LATER | {"r2": 0, "q2": 2},
    "ahead": LATER | {"r2": 0, "q2": 1, "ground_reorder": 3, "last_build_year": 4},
    "pool": POOL,
    "dual": POOL | LATER | {"r2": 0, "q2": 1},
    "refills": POOL | LATER | {"k_r": 2, "k_q": 4},
}


@pytest.mark.parametrize(
    "law",
    [
        {"failures_per_year": 0.02},
        pytest.param({"weibull_shape": 2, "weibull_scale_years": 18}, marks=pytest.mark.thorough),
    ],
    ids=["constant", "wear"],
)
@pytest.mark.parametrize("kind", NEW_SHELLS)
def test_a_today_that_describes_a_new_shell_gives_its_figures_less_day_one(kind, law):
    plan = NEW_SHELLS[kind]
    new = life_cycle("regional", {"satellite": law | {"dead_on_arrival": 0}, "auxiliary.capacity": 2})
    parked = {"parked": [5] * 3, "parking_km": 450} if "r1" in plan else {}
    today = load(new, {"today": {"in_planes": 18 + 2, "age_years": 0, "build_weeks": 0, **parked}})
    with_day_one = plan | {"plane_spares": 2} | ({"parked_spares": 5} if parked else {})
    expected, found = evaluate(new, with_day_one)["metrics"], evaluate(today, plan)["metrics"]
    stored = 4 * plan.get("ground_spares", 0)
    deployment = expected["day_one_musd"] - stored
    assert (found["day_one_musd"], found["spares_musd"]) == (stored, found["lifecycle_musd"])
    assert found["lifecycle_musd"] + deployment == pytest.approx(expected["lifecycle_musd"], rel=1e-10)
    for name in METRICS.keys() - {"lifecycle_musd", "spares_musd", "day_one_musd", "satellites_built"}:
        assert found[name] == pytest.approx(expected[name]), name

    expected, found = estimates(new, with_day_one, 2000), estimates(today, plan, 2000)
    for name in ("lifecycle_musd", "holding_musd", "plane_availability", "auxiliary_launches", "primary_launches"):
        width = expected[name]["high"] - expected[name]["low"]  # 1.5 of these are 4 standard errors of a difference
        seen = found[name]["mean"] + deployment * (name == "lifecycle_musd")
        assert seen == pytest.approx(expected[name]["mean"], abs=1.5 * width), name


def test_a_booked_launch_is_free_and_comes_after_its_weeks_and_a_random_wait():
    booked = [{"plane": 2, "satellites": 2, "weeks": 26}]
    instance = tiny({"in_planes": [3, 1], "booked": booked}, {"auxiliary.mean_wait_weeks": 26})
    life = mean_life(instance, FILL, 20_000)
    still_waiting = np.exp(-2 * (np.array([0.5, 1, 2, 3, 4]) - 0.5))
    assert life[t.EMPTY_SLOTS] == pytest.approx(np.array([1, 0, 0, 0]) - np.diff(still_waiting), abs=0.015)
    assert life[[t.AUXILIARY, t.PAID_AUXILIARY, t.REBUILT]].sum() == pytest.approx(0, abs=1e-3)


def test_a_booked_launch_that_is_lost_is_paid_for_again():
    today = {"in_planes": [3, 1], "ground": 2, "booked": [{"plane": 2, "satellites": 2, "weeks": 26}]}
    instance = tiny(today, {"auxiliary.success_rate": 0.6, "ground.rebuild_weeks": 0})
    life, tries = mean_life(instance, FILL, 20_000), 0.4 / 0.6
    assert life[t.AUXILIARY].sum() == pytest.approx(tries, abs=0.03)
    assert life[t.REBUILT].sum() == pytest.approx(2 * (tries - 0.4), abs=0.04)  # the first retry takes the stock
    assert life[t.SHORT].sum() == pytest.approx(0.5 + tries / 4, abs=0.01)


def test_building_ahead_brings_the_stock_above_its_reorder_point_at_once():
    rule = {"ground_spares": 1, "ground_reorder": 4, "last_build_year": 1}
    instance = tiny({"in_planes": 3, "ground": 2, "build_weeks": 52})
    assert mean_life(instance, rule)[t.STORED] == pytest.approx([2, 3, 5, 5])
    assert order_now(instance, rule) == [
        {"what": "build", "satellites": 1, "weeks": 52},
        {"what": "build", "satellites": 2, "weeks": 104},
    ]
    found = means(instance, FILL | rule, 20)
    assert (found["day_one_musd"], found["manufacturing_musd"]) == pytest.approx((1 * 4, 2 * 8))
    assert found["holding_musd"] == pytest.approx(15 * 0.05)


@pytest.mark.parametrize(("build_weeks", "years_short"), [(78, 1.75), (156, 2.25)])
def test_a_launch_takes_the_satellite_that_is_ready_soonest(build_weeks, years_short):
    """The booked launch is lost after a year. By then one satellite is being built now, and one ahead, by year 2."""
    today = {"in_planes": [3, 2], "build_weeks": build_weeks, "booked": [{"plane": 2, "satellites": 1, "weeks": 52}]}
    plan = FILL | {"ground_spares": 1, "ground_reorder": 1, "last_build_year": 0.5}
    flights = Flights.of(instance := tiny(today, {"auxiliary.success_rate": 0.5}), StartingFleet.of(instance), [plan])
    lives = flights.tallies(np.ones(40, np.int64), (0,), np.ones(40))[0].sum(axis=1)
    lost_once = lives[lives[:, t.AUXILIARY] == 1]
    assert len(lost_once) > 3
    assert lost_once[:, t.SHORT] == pytest.approx(years_short)


def test_building_ahead_replaces_what_is_taken_until_the_last_build():
    """Launches come at once and the stock never runs out, so they are a Poisson process."""
    changes = {"satellite.failures_per_year": 0.25, "auxiliary.processing_weeks": 0, "ground.rebuild_weeks": 26}
    life = mean_life(
        tiny({"in_planes": 3, "ground": 20}, changes), FILL | {"ground_reorder": 19, "last_build_year": 2.5}, 10_000
    )
    assert life[t.REBUILT] == pytest.approx([1.5, 1.5, 0.75, 0], abs=0.04)
    assert life[t.STORED] == pytest.approx(20 - 1.5 * np.array([0.375, 0.5, 0.5, 1]), abs=0.04)


def random_time_0(seed):
    """Return a fleet in which nothing fails or arrives in a parking orbit, and a plan that orders only at time 0."""
    draw = random.Random(seed)
    booked = [{"plane": draw.randint(1, 4), "satellites": draw.randint(1, 2), "weeks": 9}] * draw.randint(0, 1)
    today = {"in_planes": [draw.randint(0, 5) for _ in range(4)], "ground": draw.randint(0, 6), "booked": booked}
    plan = {"ground_spares": draw.randint(0, 5), "last_order_year": 1e-6}
    if seed % 4 != 3:
        plan |= {"r2": draw.randint(-2, 1), "q2": draw.randint(1, 3)}
    if seed % 4:
        is_refilled = draw.random() < 0.5  # which of several orbits lines up next is random, and so is what they order
        parked = [draw.randint(0, 4) for _ in range(1 if is_refilled else 3)]
        today |= {"parked": parked, "parking_km": 450} if seed % 3 else {}
        plan |= {"n_parking": len(parked) if seed % 3 else 3, "h_parking_km": 450, "r1": draw.randint(-2, 1)}
        plan |= {"k_r": draw.randint(0, 3), "k_q": draw.randint(1, 4)} if is_refilled else {}
    if (can_rebuild := draw.random() < 0.6) and draw.random() < 0.5:
        plan |= {"ground_reorder": draw.randint(0, 6), "last_build_year": 1e-6}
    changes = {"constellation.planes": 4, "primary.processing_weeks": 250, "ground.can_rebuild": can_rebuild}
    return life_cycle("regional", NO_FAILURES | changes | {"today": today}), plan


@pytest.mark.parametrize("some", [range(40), pytest.param(range(40, 300), marks=pytest.mark.thorough)], ids=str)
def test_order_now_is_what_the_simulator_orders_at_time_0(some):
    for seed in some:
        instance, plan = random_time_0(seed)
        flights, tallies = Flights.of(instance, StartingFleet.of(instance), [plan]), np.zeros((1, 1, 4, t.TALLIES))
        room, streams = flights._room(1000), map(np.random.default_rng, (0, 1))
        fly(flights.rules[0], flights.start, flights.plans, np.zeros(1, np.int64), np.ones(1), tallies, room, *streams)
        orders, life = order_now(instance, plan), tallies.sum(axis=(0, 1, 2))

        def sizes(orders=orders, **keys):
            return [order["satellites"] for order in orders if keys.items() <= order.items()]

        to_parking, launches = sizes(what="launch", plane=None), sizes(what="launch")
        assert (life[t.PRIMARY], life[t.AUXILIARY]) == (len(to_parking), len(launches) - len(to_parking)), seed
        assert life[t.REBUILT] + plan["ground_spares"] == sum(sizes(what="build")), seed
        assert life[t.TRANSFERS] == sum(sizes(what="transfer")), seed
        queueing = np.bincount(room.queue[room.shell["served"] : room.shell["queued"]], minlength=4)
        for plane, count in enumerate(instance.today.in_planes, 1):
            booked = sum(each.satellites for each in instance.today.booked if int(each.plane) == plane)
            position = room.places["position"][plane - 1] - queueing[plane - 1]
            assert position == count - 3 + booked + sum(sizes(plane=plane)), seed


def test_service_is_the_worst_of_the_years_from_which_it_is_required():
    instance = tiny({"in_planes": [3, 2], "ground": 1}, {"auxiliary.processing_weeks": 78})
    for first, share in ({1: 0.5, 2: 0.75, 3: 1}).items():
        later = load(instance, {"service.from_year": first})
        for found in means(later, FILL, 20), evaluate(later, FILL)["metrics"]:
            assert found["plane_availability"] == pytest.approx(share, abs=0.005)
