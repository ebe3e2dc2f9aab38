"""A design → runs of the engine → estimates with confidence intervals."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from scipy.special import stdtrit

from orbitspares.instances.derived import has_lives, retirements_per_year
from orbitspares.instances.design import Design
from orbitspares.instances.errors import InputError
from orbitspares.instances.names import COST_PARTS, SHARES, TRANSFER
from orbitspares.instances.schema import Instance, Launcher, life_of
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.costs import delivered_price, launch_price
from orbitspares.precompute.launches import delayed
from orbitspares.precompute.orbits import Route, route
from orbitspares.precompute.simulation import engine
from orbitspares.precompute.simulation import state as e
from orbitspares.precompute.simulation.ages import opening, steady_ages
from orbitspares.precompute.simulation.state import PLAIN_OPENING, Ageing, Opening, Rocket, Setup
from orbitspares.precompute.workers import Session

MAX_FAILURES_A_RUN = 1e9
_FAILURES_A_TASK = 300_000
Task = Callable[[int, tuple[int, ...], range], Array]


class Estimate(TypedDict):
    """A simulated mean, and its confidence interval."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class Experiment:
    """One design of one instance, under one ordering rule."""

    instance: Instance
    setup: Setup
    way: Route

    @classmethod
    def of(cls, instance: Instance, design: Design, rule: str) -> "Experiment":
        """Set a design up, with a warm-up that outlasts its longest lead time and its cycles several times."""
        r1, r2, q1, q2, k_r, k_q, orbits = (
            int(design.get(n) or 0) for n in ("r1", "r2", "q1", "q2", "k_r", "k_q", "n_parking")
        )
        if k_r < 0:
            raise InputError(
                "k_r: a simulated parking orbit never falls below 0, so it would never order. Use 0 or more."
            )
        shell, primary, auxiliary, rate = (
            instance.constellation,
            instance.primary,
            instance.auxiliary,
            instance.plane_rate,
        )
        way = route(instance, design["h_parking_km"]) if orbits else Route(0.0, 0.0, 0.0, 0.0)
        window = way.window_weeks(orbits, design["alpha_w"]) if orbits and q2 else -1.0
        leads = 2 * (way.revolution_weeks + way.transfer_weeks) + 8 * sum(
            delayed(instance, each).mean_lead for each in (primary, auxiliary)
        )
        life, year, spare_ageing = life_of(instance), instance.problem.weeks_per_year, instance.satellite.spare_ageing
        # The first satellites start as if they had entered service new, which those of a shell with ageing spares do
        # not.
        leads += 2 * min(life.mean_stay, 15) * year if spare_ageing else 0
        cycles = (5 * (q1 + q2) + 3 * orbits * k_q * q1 / shell.planes) / rate
        setup = Setup(
            planes=shell.planes,
            spread=1.0 if shell.pattern == "delta" else 0.5,
            plane_rate=rate,
            orbits=orbits,
            revolution=way.revolution_weeks,
            transfer=way.transfer_weeks,
            window=float(window),
            r1=r1,
            r2=r2,
            q1=q1,
            q2=q2,
            k_r=k_r,
            k_q=k_q,
            primary=_rocket(primary),
            auxiliary=_rocket(auxiliary),
            ageing=Ageing(
                has_lives(instance),
                0.0 if life.rates else life.shape,
                life.scale * year,
                life.design_life * year,
                life.dead_on_arrival,
                spare_ageing,
                year,
            ),
            one_at_a_time=rule == "one-at-a-time",
            warm_up=leads + cycles,
            year=year,
        )
        return cls(instance, setup, way)

    def failures(self, years: float) -> float:
        """Return the failures that a run is expected to take, with its warm-up. A retirement is as much work."""
        return (self.instance.failures_per_year + retirements_per_year(self.instance)) * (
            years + self.setup.warm_up / self.setup.year
        )

    def years_for(self, failures: float) -> float:
        """Return the years in which a run takes so many failures, after its warm-up. A retirement is as much work."""
        return failures / (self.instance.failures_per_year + retirements_per_year(self.instance))

    def runs(
        self, count: int, years: int, seed: tuple[int, ...], session: Session | None = None, task: Task | None = None
    ) -> Array:
        """Return tallies indexed [run, year, tally]. Each run has its own stream, so threads do not matter.

        `task` makes some of the runs; by default from the steady state.
        """
        task = task or self.some_runs
        if self.failures(years) > MAX_FAILURES_A_RUN:
            raise InputError(
                f"--years: one run, with its warm-up of {self.setup.warm_up / self.setup.year:,.0f} years, would take "
                f"more than {MAX_FAILURES_A_RUN:,.0f} failures. Simulate fewer years, or a design with a faster drift."
            )
        if session is None:
            return task(years, seed, range(count))
        size = max(1, min(int(_FAILURES_A_TASK / self.failures(years)), count // 4))
        parts = []
        for part in session.map(task, ((years, seed, range(count)[at : at + size]) for at in range(0, count, size))):
            parts.append(part)
            session.advance(len(part))
        return np.concatenate(parts)

    def some_runs(self, years: int, seed: tuple[int, ...], which: range) -> Array:
        """Return the tallies of the runs with these numbers. This is the unit of work that an executor gets."""
        streams = (stream((*seed, run)) for run in which)
        return np.stack([engine.run(self.setup, years, rng, self.steady_opening(rng))[1:] for rng in streams])

    def steady_opening(self, rng: np.random.Generator) -> Opening:
        """Return an opening in the steady state."""
        if not self.setup.ageing.is_on:
            return PLAIN_OPENING
        slots = self.setup.planes, self.instance.constellation.satellites_per_plane
        return opening(self.instance, steady_ages(life_of(self.instance), slots, rng), False, rng)

    def metrics(self, yearly: Array) -> Columns:
        """Turn one year's tallies, on the last axis, into metrics. A ratio of nothing to nothing is NaN."""
        instance, s, t = self.instance, self.setup, np.moveaxis(yearly, -1, 0)
        spares = (t[e.ON_HAND] + s.q1 * t[e.PARKED]) / s.year
        transit, plane_weeks = s.q1 * t[e.IN_TRANSIT] / s.year, s.year * s.planes
        primary, auxiliary = (
            launch_price(instance.primary, np.array(s.q1 * s.k_q)),
            launch_price(instance.auxiliary, np.array(s.q2)),
        )
        flown = t[e.PRIMARY] + t[e.LOST_PRIMARY], t[e.AUXILIARY] + t[e.LOST_AUXILIARY]
        lost = s.q1 * s.k_q * t[e.LOST_PRIMARY] + s.q2 * t[e.LOST_AUXILIARY]
        main = instance.primary if s.orbits else instance.auxiliary
        planned = t[e.RETIREMENTS] / main.capacity + t[e.LOST_PLANNED]
        full_load = delivered_price(instance, main) * main.success_rate * main.capacity
        with np.errstate(divide="ignore", invalid="ignore"):
            found = {
                "manufacturing_musd": instance.costs.satellite_musd * (t[e.FAILURES] + lost),
                "launch_musd": primary * flown[0] + auxiliary * flown[1],
                "maneuvering_musd": instance.costs.fuel_musd_per_kg * self.way.propellant_kg * s.q1 * t[e.TRANSFERS],
                "holding_musd": instance.costs.holding_musd_per_year
                * (spares + instance.costs.hold_in_transit * transit),
                "fill_rate_plane": t[e.FILLED] / t[e.FAILURES],
                "fill_rate_parking": t[e.NEAREST] / t[e.ORDERS],
                "p2": t[e.AUXILIARY] / t[e.ORDERS],
                "stock_plane": t[e.ON_HAND] / s.year / s.planes,
                "stock_parking_batches": t[e.PARKED] / s.year / s.orbits,
                "spares_in_orbit": spares,
                "primary_launches_per_year": flown[0] + planned * bool(s.orbits),
                "auxiliary_launches_per_year": flown[1] + planned * (not s.orbits),
                "auxiliary_per_primary": t[e.AUXILIARY] / t[e.PRIMARY],
                "plane_availability": 1 - t[e.SHORT] / plane_weeks,
                "slot_availability": 1 - t[e.BACKORDERS] / plane_weeks / instance.constellation.satellites_per_plane,
                "spares_in_transit": transit,
                **{name: np.full(np.shape(spares), getattr(self.way, name)) for name in TRANSFER},
                "replacement_musd": planned * full_load
                + instance.costs.fuel_musd_per_kg * self.way.propellant_kg * t[e.RETIREMENTS],
                "failures_per_year": t[e.FAILURES],
                "retirements_per_year": t[e.RETIREMENTS],
                "plane_outage_share": t[e.SHORT] / s.year / s.planes,
                "plane_outage_weeks": t[e.SHORT] / t[e.OUTAGES],
                "any_outage_share": t[e.ANY_SHORT] / s.year,
                "any_outage_weeks": t[e.ANY_SHORT] / t[e.ANY_OUTAGES],
            }
        system = found["fill_rate_plane"] ** s.planes * found["fill_rate_parking"] ** s.orbits
        return found | {"fill_rate_system": system, "tessac_musd": np.asarray(sum(found[part] for part in COST_PARTS))}

    def estimates(self, tallies: Array, tail: float = 0.025) -> dict[str, Estimate | None]:
        """Return each metric's mean, low and high, or None if the runs never saw it. `tail` is the risk on each side.

        Ratios are taken of sums over all runs, which spares them the bias of short runs. Their standard errors come
        from the jackknife over runs.
        """
        by_run, count = tallies.mean(axis=1), len(tallies)
        whole = self.metrics(by_run.mean(axis=0))
        without_one = self.metrics((by_run.sum(axis=0) - by_run) / (count - 1))
        found: dict[str, Estimate | None] = dict.fromkeys(whole)
        for name, mean in whole.items():
            if np.isfinite(mean) and np.isfinite(without_one[name]).all():
                half = stdtrit(count - 1, 1 - tail) * np.sqrt(count - 1) * (without_one[name] - mean).std()
                top = max(1.0, mean) if name in SHARES or name.endswith("_share") else np.inf
                found[name] = {
                    "mean": float(mean),
                    "low": float(max(mean - half, 0)),
                    "high": float(min(mean + half, top)),
                }
        return found


def _rocket(launcher: Launcher) -> Rocket:
    times = float(launcher.processing), float(launcher.mean_wait)
    return Rocket(*times, float(launcher.success_rate), float(launcher.stand_down_weeks), launcher.capacity)


def stream(seed: tuple[int, ...]) -> np.random.Generator:
    """Return the random numbers of the user's seed and a purpose. Those of two purposes are independent."""
    return np.random.default_rng(np.random.SeedSequence(seed[0], spawn_key=seed[1:]))
