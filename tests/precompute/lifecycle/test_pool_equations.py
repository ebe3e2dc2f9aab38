"""The equations of plans with parking orbits, against enumeration, Markov chains and literal convolutions."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, linalg, stats
from support import life_cycle

from orbitspares import evaluate
from orbitspares.precompute.lifecycle.equations.parking.orbits import NetStock, Orbits
from orbitspares.precompute.lifecycle.equations.parking.requests import Requests
from orbitspares.precompute.lifecycle.equations.parking.skipping import chances_of_stock, frequencies, skipped
from orbitspares.precompute.lifecycle.equations.parking.times import PoolTimes

PLAIN = {"satellite": {"dead_on_arrival": 0, "spare_ageing": 0}}


def skips_in_a_ring(stocks):
    """Pass each orbit's deficit on round the ring, and count the empty orbits before the first that has a spare."""
    stocks = list(stocks)
    for at in list(range(len(stocks))) * 2:
        deficit, stocks[at] = min(stocks[at], 0), max(stocks[at], 0)
        stocks[(at + 1) % len(stocks)] += deficit
    return next(at for at, stock in enumerate(stocks) if stock > 0)


@pytest.mark.parametrize("orbits", [1, 2, 5])
@pytest.mark.parametrize("law", [{-3: 0.1, -1: 0.2, 0: 0.3, 2: 0.4}, {-1: 0.7, 0: 0.1, 4: 0.2}])
def test_the_skipped_orbits_against_an_enumeration(law, orbits):
    expected = np.zeros(orbits)
    for stocks in itertools.product(law, repeat=orbits):
        if sum(stocks) > 0:
            expected[skips_in_a_ring(stocks)] += math.prod(law[stock] for stock in stocks)
    omega = frequencies(4 * orbits + 1)
    transform = sum(chance * np.exp(1j * omega * stock) for stock, chance in law.items())
    assert skipped(chances_of_stock(transform, omega, orbits)) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("ageing", "dead"), [(0, 0), (1, 0), (0.6, 0.15)])
def test_a_pool_with_no_refills_runs_dry_as_its_markov_chain_does(ageing, dead):
    satellite = {"failures_per_year": 0.12, "spare_ageing": ageing, "dead_on_arrival": dead}
    shell = {"planes": 3, "satellites_per_plane": 6}
    times = PoolTimes(life_cycle("regional", {"satellite": satellite, "constellation": shell}))
    stock, later = np.arange(21), times.clock > 0
    # A plane that asks at each loss keeps its six satellites at risk, so the requests are Poisson.
    leaving = 0.12 * (18 + ageing * stock) * (stock > 0)
    taken = 18 * -math.log1p(-dead) * (stock > 0)
    on_day_one = stats.binom.pmf(stock, 20, 1 - dead) @ linalg.expm(np.diag(taken[1:], -1) - np.diag(taken))
    chain = np.diag(leaving[1:], -1) - np.diag(leaving)
    expected = [(on_day_one @ linalg.expm(year * chain))[0] for year in times.clock[later]]
    found = Requests(times, plane_spares=0, r1=-1).chance_empty(np.array([20]))[later]
    assert found == pytest.approx(expected, rel=0.002, abs=1e-6)
    assert 0.2 < found[-1] < 1


def test_a_pool_that_ages_fully_and_drifts_fast_runs_short_by_the_binomial_law():
    """Any of its satellites is then as good as one in a slot, and fails as one does."""
    changes = {
        "constellation": {"planes": 12, "satellites_per_plane": 10, "altitude_km": 2000, "inclination_deg": 10},
        "satellite": {"failures_per_year": 0.05, "spare_ageing": 1, "dead_on_arrival": 0.03, "transfer": "hohmann"},
        "satellite.thrust_mn": None,
    }
    plan = "plane_spares=0,n_parking=20,h_parking_km=300,parked_spares=1,r1=-1"
    found, alive = evaluate(life_cycle("regional", changes), plan)["years"], np.arange(120)

    def empty(year):
        return stats.binom.pmf(alive, 140, 0.97 * math.exp(-0.05 * year)) @ (1 - alive / 120)

    for year in (5, 6, 7, 8):
        expected, _ = integrate.quad(empty, year - 1, year)
        assert 1 - found[year - 1]["slot_availability"] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("rate", "orbits", "parked", "k_r", "k_q"), [(0.02, 3, 5, 1, 4), (0.25, 1, 60, 30, 24)])
def test_the_net_stock_of_an_orbit_against_a_literal_convolution(rate, orbits, parked, k_r, k_q):
    """The second has over 400 draws, whose transform is taken in several blocks."""
    times = PoolTimes(life_cycle("regional", PLAIN | {"satellite.failures_per_year": rate}))
    rule = {"parked_spares": np.array([parked]), "k_r": np.array([k_r]), "k_q": np.array([k_q])}
    law = NetStock(Orbits(Requests(times, plane_spares=1, r1=0), orbits, rule), bound=400)
    arrived = times.arrivals.if_stored * (times.line.middles < 6.5)
    found = law.transform(arrived[None])[0, 0]

    draws, a_year, position = np.arange(700), 216 * rate / orbits, [parked]
    for _ in draws[1:]:
        position.append(position[-1] - 1 + k_q * (position[-1] - 1 <= k_r))
    top = max(position)
    turns = np.exp(1j * np.outer(top - np.arange(top + len(draws)), law.omega))
    for moment in (3, 12, len(times.clock) - 1):
        below_top = np.zeros(top + len(draws))
        for edge, chance in zip(times.line.edges, -np.diff(arrived[moment], prepend=1, append=0), strict=True):
            if chance:  # that refills have come up to this edge, and none after it
                at_the_edge = np.bincount(top - np.array(position), stats.poisson.pmf(draws, a_year * edge), top + 1)
                since = stats.poisson.pmf(draws, a_year * (times.clock[moment] - edge))
                below_top += chance * np.convolve(at_the_edge, since)
        assert found[moment] == pytest.approx(below_top @ turns, abs=1e-9)


@pytest.mark.thorough
@pytest.mark.parametrize("ground", [{"can_rebuild": False}, {"rebuild_weeks": 30}])
@pytest.mark.parametrize("last_order_year", [0.5, 8])
def test_thousands_of_draws_on_one_orbit_give_finite_figures(ground, last_order_year):
    changes = {"constellation.planes": 60, "satellite.failures_per_year": 0.3, "primary.capacity": 200}
    plan = {"plane_spares": 6, "r1": 5, "n_parking": 1, "h_parking_km": 400, "parked_spares": 900, "k_r": 450}
    plan |= {"k_q": 200, "ground_spares": 3000, "last_order_year": last_order_year}
    found = evaluate(life_cycle("regional", changes | {"ground": ground}), plan)
    assert all(math.isfinite(value) for value in found["metrics"].values() if value is not None)
    slots = [year["slot_availability"] for year in found["years"]]
    assert slots[0] > 0.9
    assert (slots[-1] > 0.9) == (last_order_year == 8)
