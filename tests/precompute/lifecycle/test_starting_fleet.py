"""The life cycle's simulator from a fleet in flight, and on a batch of plans, against closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate
from support import life_cycle

from orbitspares.precompute.lifecycle.fleet import Booking, Cohort, StartingFleet
from orbitspares.precompute.lifecycle.kernel import records as t
from orbitspares.precompute.lifecycle.simulation import flights
from orbitspares.precompute.lifecycle.simulation.flights import Flights

SMALL = {
    "constellation": {"planes": 2, "satellites_per_plane": 3},
    "lifecycle": {"years": 3, "discount_rate": 0},
    "satellite": {"failures_per_year": 1e-6, "dead_on_arrival": 0, "spare_ageing": 0},
    "auxiliary": {"processing_weeks": 13, "mean_wait_weeks": 0},
    "ground.rebuild_weeks": 104,
}
LAUNCHES = {"r2": -1, "q2": 1, "last_order_year": 3}


def flown(fleet, designs, changes=None, lives=10):
    """Return the mean life of each plan, indexed [plan, tally, year]."""
    instance = life_cycle("kuiper", SMALL | (changes or {}))
    tallies = Flights.of(instance, fleet, designs).tallies(np.array([lives]), (0,), np.ones(lives))
    return tallies[:, 0].transpose(0, 2, 1) / lives


def with_satellites(*counts, **parts):
    return StartingFleet(tuple((Cohort(count, 1.0),) for count in counts), **parts)


def test_the_oldest_satellites_work_and_each_fails_by_its_own_age():
    def survives(age, years):
        return math.exp((age / 6) ** 3 - ((age + years) / 6) ** 3)

    fleet = StartingFleet(((Cohort(1, 1.0), Cohort(2, 5.0)), (Cohort(2, 0.0), Cohort(1, 5.0), Cohort(2, 3.0))))
    wear = {"satellite": {"weibull_shape": 3, "weibull_scale_years": 6, "dead_on_arrival": 0.5, "spare_ageing": 0}}
    (life,) = flown(fleet, [{}], wear, lives=100_000)
    # None is dead on arrival, since none is new. The two spares hardly fail in their first year at work.
    assert life[t.FAILURES, 0] == pytest.approx(sum(1 - survives(age, 1) for age in (1, 5, 5, 5, 3, 3)), rel=0.01)
    first_plane = StartingFleet((fleet.planes[0], ()))
    (life,) = flown(first_plane, [{}], wear, lives=100_000)
    full, _ = integrate.quad(lambda years: survives(1, years) * survives(5, years) ** 2, 1, 2)
    assert life[t.SHORT, 1] == pytest.approx(2 - full, abs=0.004)


def test_an_empty_slot_waits_for_its_booked_launch_which_counts_in_the_position():
    (life,) = flown(with_satellites(3, 1, booked=(Booking(1, 2, weeks=26),)), [LAUNCHES])
    assert life[t.EMPTY_SLOTS] == pytest.approx([1, 0, 0])
    assert life[t.AUXILIARY].sum() == life[t.PAID_AUXILIARY].sum() == 0


def test_a_load_comes_from_the_stock_then_from_those_being_built_and_is_then_rebuilt():
    (life,) = flown(with_satellites(3, 0, ground=1, build_weeks=52), [LAUNCHES | {"ground_spares": 1}])
    assert life[t.EMPTY_SLOTS] == pytest.approx([2.25, 1.25, 0.25])
    assert (life[t.REBUILT].sum(), life[t.STORED].sum()) == pytest.approx((1, 0), abs=1e-9)


def test_satellites_being_built_pay_holding_once_they_are_ready():
    (life,) = flown(with_satellites(3, 3, ground=2, build_weeks=78), [{"ground_spares": 4}])
    assert life[t.STORED] == pytest.approx([2, 4, 6])


@pytest.mark.parametrize("counts", [(2, 1), (1, 2)])
def test_the_plane_with_the_lowest_position_orders_first(counts):
    """One satellite cannot fill the plane that lacks two, so both planes stay short."""
    (life,) = flown(with_satellites(*counts, ground=1), [LAUNCHES], {"ground.can_rebuild": False})
    assert (life[t.SHORT, 1], life[t.EMPTY_SLOTS, 1]) == pytest.approx((2, 2))


def test_a_parked_stock_serves_the_planes_at_once():
    fleet = with_satellites(2, 3, parked=((), (Cohort(3, 2.0),)))
    (life,) = flown(fleet, [{"n_parking": 2, "h_parking_km": 400, "r1": -1}])
    assert (life[t.TRANSFERS, 0], life[t.PARKED, 0]) == pytest.approx((1, 2))


def test_every_plan_of_a_batch_meets_the_same_failures():
    often = {"satellite": {"failures_per_year": 0.2, "dead_on_arrival": 0.1}}
    fleet = StartingFleet.of(life_cycle("kuiper", SMALL))
    bare, spared, again = flown(fleet, [{}, {"plane_spares": 2}, {}], often, lives=200)
    assert (bare == again).all()
    assert spared[t.SHORT].sum() < bare[t.SHORT].sum() / 2


def test_a_life_that_outgrows_its_arrays_is_flown_again_in_longer_ones(monkeypatch):
    pool = {"n_parking": 2, "h_parking_km": 400, "parked_spares": 9, "r1": 0, "k_r": 8, "k_q": 2, "last_order_year": 3}
    arguments = with_satellites(3, 3), [pool], {"satellite": {"failures_per_year": 2}}
    roomy = flown(*arguments)
    monkeypatch.setattr(flights, "_USUAL_ROWS", 2)
    assert (flown(*arguments) == roomy).all()
