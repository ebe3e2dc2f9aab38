"""The paper's equations and appendices A to C, term by term and slowly, with its slips mended.

docs/explanation/steady-state.md lists the slips.

Nothing here comes from the package but the instance's values.
"""

import math
from itertools import pairwise

import numpy as np
from scipy import integrate, optimize, special, stats

X = np.arange(110)  # demands; the tests keep means far below this
FIRST, SECOND = X[:, None], X[None, :]  # x and x' of the double sums


def nodes(low, high, kinks=(), width=math.inf, order=10):
    cuts = sorted({low, high, *(kink for kink in kinks if low < kink < high)})
    x, w = np.polynomial.legendre.leggauss(order)
    points, weights = [], []
    for start, stop in pairwise(cuts):
        for a, b in pairwise(np.linspace(start, stop, max(1, math.ceil((stop - start) / width)) + 1)):
            points.append((a + b) / 2 + (b - a) / 2 * x)
            weights.append((b - a) / 2 * w)
    return np.concatenate(points), np.concatenate(weights)


class Literal:
    def __init__(self, instance, design):
        self.instance, self.design = instance, design
        self.r1, self.r2, self.q1, self.q2 = (design[name] for name in ("r1", "r2", "q1", "q2"))
        shell, satellite = instance.constellation, instance.satellite
        self.rate = shell.satellites_per_plane * satellite.failures_per_year / 52
        mu, radius = 398600.4418, 6378.137
        low, high = radius + design["h_parking_km"], radius + shell.altitude_km
        drift = [
            -1.5
            * math.sqrt(mu / a**3)
            * radius**2
            / a**2
            * 1.08262668e-3
            * math.cos(math.radians(shell.inclination_deg))
            for a in (low, high)
        ]
        self.period = 2 * math.pi / design["n_parking"] / abs(drift[0] - drift[1]) / 604800
        delta_v = math.sqrt(mu / low) - math.sqrt(mu / high)
        self.fuel = satellite.dry_mass_kg * (math.exp(delta_v / satellite.exhaust_velocity_km_s) - 1)
        self.transfer = self.fuel / (satellite.mass_flow_mg_s * 1e-6) / 604800
        self.window = self.transfer + design["alpha_w"] * self.period
        self.processing, self.wait = instance.auxiliary.processing_weeks, instance.auxiliary.mean_wait_weeks

    def f(self, time):
        mean = self.rate * np.asarray(time)[..., None]
        return np.exp(special.xlogy(X, mean) - mean - special.gammaln(X + 1))

    def one_order(self, y):
        """Return ES¹, CS¹ and the chance of one order."""
        r1, q1, rate, window = self.r1, self.q1, self.rate, self.window
        few = self.f(min(y, window)) * (r1 - self.r2 > X)
        if y <= window:
            shortage = few @ np.maximum(X - r1, 0)
            stock = few @ (y * (r1 - X / 2) + (q1 - X) / rate * (r1 + (q1 - X) / 2))
        else:
            later, left = self.f(y - window), q1 - FIRST - SECOND
            shortage = few @ np.maximum(SECOND - r1 + FIRST, 0) @ later
            stock = few @ (window * (r1 - X / 2))
            stock += few @ ((y - window) * (r1 - FIRST - SECOND / 2) + left / rate * (r1 + left / 2)) @ later
        return np.array([shortage, stock, few.sum()])

    def two_orders(self, t, until_first, until_second, first_quantity):
        """Return ES and CS of a two-order cycle, given the times from the second order to each arrival."""
        r1, r2, between = self.r1, self.r2, until_second - until_first
        before, after = self.f(until_first), self.f(between)

        def double_sum(terms):
            return ((before @ terms) * after).sum(axis=-1)

        level, final = r2 + first_quantity, r2 + self.q1 + self.q2 - FIRST - SECOND
        shortage = before @ np.maximum(X - r2, 0)
        shortage += double_sum(np.where(max(level, 0) <= FIRST, SECOND, np.maximum(SECOND - level + FIRST, 0)))
        stock = t * (r1 + r2) / 2 + until_first * (before @ (r2 - X / 2))
        stock += between * double_sum(level - FIRST - SECOND / 2)
        stock += double_sum((final - r1) / self.rate * (final + r1) / 2)
        return np.array([shortage, stock, 0 * stock])

    def over_z(self, t, u):
        """Return cases 3 and 5, where the first order arrives first, plus cases 4 and 6."""
        processing, wait = self.processing, self.wait
        if wait == 0:
            times = np.array([min(u, processing)]), np.array([max(u, processing)])
            return self.two_orders(t, *times, self.q1 if processing > u else self.q2)[:, 0]
        x, w = np.polynomial.laguerre.laggauss(20)
        start = max(u, processing)
        total = (
            self.two_orders(t, np.full(20, u), start + wait * x, self.q1) @ w * math.exp(-(start - processing) / wait)
        )
        if u > processing:
            z, w = nodes(processing, u, order=20)
            total += self.two_orders(t, z, np.full(20, u), self.q2) @ (w * np.exp(-(z - processing) / wait) / wait)
        return total

    def given_orbit(self, j):
        """Return ES, CS and p1 when the j-th orbit, from 0, supplies."""
        start, total = self.transfer + j * self.period, np.zeros(3)
        kinks, width = (self.window, self.processing, self.window + self.processing), 3 / self.rate
        for y, dy in zip(*nodes(start, start + self.period, kinks, width, 8), strict=True):
            total += dy * self.one_order(y)
            times, weights = nodes(0, min(y, self.window), [y - self.processing], width, 8)
            weights = weights * stats.erlang.pdf(times, self.r1 - self.r2, scale=1 / self.rate)
            total += dy * sum(weight * self.over_z(t, y - t) for t, weight in zip(times, weights, strict=True))
        return total / self.period

    def parking(self, p2):
        """Return λ_parking and ρ_parking."""
        design, launcher = self.design, self.instance.primary
        rate = self.instance.constellation.planes * self.rate / (self.q1 + self.q2 * p2) / design["n_parking"]

        def shortage(x):
            mean, s = rate * (launcher.processing_weeks + launcher.mean_wait_weeks * x), design["k_r"]
            return math.exp(-x) * (mean * stats.poisson.sf(s - 1, mean) - s * stats.poisson.sf(s, mean))

        return rate, 1 - integrate.quad(shortage, 0, 50, epsabs=1e-11)[0] / design["k_q"]

    def metrics(self):
        instance, design = self.instance, self.design
        by_orbit = np.array([self.given_orbit(j) for j in range(design["n_parking"])])

        def mixed(p2):
            fill = self.parking(p2)[1]
            chances = (1 - fill) ** np.arange(design["n_parking"]) * fill
            return chances @ by_orbit / chances.sum()

        p2 = optimize.brentq(lambda p2: 1 - mixed(p2)[2] - p2, 0, 1, xtol=1e-12)
        (shortage, cycle_stock, _), (parking_rate, parking_fill) = mixed(p2), self.parking(p2)
        quantity, planes, costs = self.q1 + self.q2 * p2, instance.constellation.planes, instance.costs
        plane_stock = cycle_stock * self.rate / quantity + 0.5
        lead = instance.primary.processing_weeks + instance.primary.mean_wait_weeks
        parking_stock = design["k_r"] - parking_rate * lead + design["k_q"] / 2 + 0.5
        orders = self.rate * 52 / quantity * planes
        launches = parking_rate * 52 / design["k_q"] * design["n_parking"]
        parts = {
            "manufacturing_musd": costs.satellite_musd * self.rate * planes * 52,
            "launch_musd": instance.auxiliary.launch_musd * orders * p2 + instance.primary.launch_musd * launches,
            "maneuvering_musd": costs.fuel_musd_per_kg * orders * self.q1 * self.fuel,
            "holding_musd": costs.holding_musd_per_year
            * (plane_stock * planes + parking_stock * design["n_parking"] * self.q1),
        }
        return parts | {
            "tessac_musd": sum(parts.values()),
            "p2": p2,
            "fill_rate_plane": 1 - shortage / quantity,
            "fill_rate_parking": parking_fill,
            "stock_plane": plane_stock,
            "stock_parking_batches": parking_stock,
        }
