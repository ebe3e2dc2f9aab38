"""A design of the steady state → runs of the engine → metrics."""

from dataclasses import dataclass

import numpy as np

from orbitspares.instances.derived import deploys_on_primary, main_launcher, retirements_per_year
from orbitspares.instances.errors import InputError
from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.sections import Launcher
from orbitspares.instances.steady import COST_PARTS, METRICS, UNUSED
from orbitspares.instances.vocabulary import Design, strategy_of
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.orbits import NO_ROUTE, TRANSFER, keeping_kg, route
from orbitspares.precompute.prices import delivered_price, launch_price
from orbitspares.precompute.simulation.estimates import Summary, percentiles
from orbitspares.precompute.simulation.experiment import Experiment, stream
from orbitspares.precompute.steady.kernel import engine
from orbitspares.precompute.steady.kernel import state as e
from orbitspares.precompute.steady.kernel.state import PLAIN_START, Ageing, InitialState, Setup, SimulatedLauncher
from orbitspares.precompute.steady.launches import delayed
from orbitspares.precompute.steady.simulation.initial_ages import initial_state, steady_ages
from orbitspares.precompute.steady.simulation.stability import instability
from orbitspares.precompute.workers import Session

MAX_FAILURES_A_RUN = 1e9
_FAILURES_A_TASK = 300_000


@dataclass(frozen=True)
class SteadyExperiment(Experiment):
    """Runs that start from the steady state."""

    setup: Setup

    @classmethod
    def of(cls, instance: Instance, design: Design, rule: str) -> "SteadyExperiment":
        """Set a design up, with a warm-up that outlasts its longest lead time and its cycles several times."""
        r1, r2, q1, q2, k_r, k_q, orbits = (
            int(design.get(n) or 0) for n in ("r1", "r2", "q1", "q2", "k_r", "k_q", "n_parking")
        )
        if k_r < 0:
            raise InputError(
                "k_r: a simulated parking orbit never falls below 0, so it would never order. Use 0 or more."
            )
        shell, rate = instance.constellation, instance.plane_rate
        primary, auxiliary = instance.primary, instance.auxiliary
        way = route(instance, design["h_parking_km"]) if orbits else NO_ROUTE
        window = way.window_weeks(orbits, design["alpha_w"]) if orbits and q2 else -1.0
        leads = 2 * (way.revolution_weeks + way.transfer_weeks) + 8 * sum(
            delayed(instance, each).mean_lead for each in (primary, auxiliary)
        )
        life, year, ageing = life_of(instance), instance.problem.weeks_per_year, instance.satellite.spare_ageing
        cycles = (5 * (q1 + q2) + 3 * orbits * k_q * q1 / shell.planes) / rate
        if ageing:
            # No spare outlasts its life. The first satellites start as if they had entered service new, as few have.
            cycles = min(cycles, 6 * life.mean_stay * year / ageing) + 2 * min(life.mean_stay, 15) * year
        setup = Setup(
            planes=shell.planes,
            spread=shell.spread,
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
            primary=SimulatedLauncher.of(primary),
            auxiliary=SimulatedLauncher.of(auxiliary),
            plans_on_primary=deploys_on_primary(instance),
            ageing=Ageing.of(instance),
            one_at_a_time=rule == "one-at-a-time",
            warm_up=leads + cycles,
            year=year,
        )
        return cls(instance, design, rule, way, setup)

    def failures(self, run_years: float) -> float:
        return self._ends_per_year * (run_years + self.setup.warm_up / self.setup.year)

    def years_for(self, failures: float) -> float:
        return failures / self._ends_per_year

    @property
    def _ends_per_year(self) -> float:
        """Those of the slots, and of about as many spares as the design keeps."""
        instance, s = self.instance, self.setup
        spares = s.planes * max(s.r1 + s.q1 / 2 if s.orbits else s.r2 + s.q2 / 2, 0) + s.orbits * s.q1 * (
            s.k_r + s.k_q / 2
        )
        of_spares = s.ageing.of_spares and s.ageing.of_spares * spares / life_of(instance).mean_stay
        return instance.failures_per_year + retirements_per_year(instance) + of_spares

    def runs(self, count: int, run_years: int, seed: tuple[int, ...], session: Session | None = None) -> Array:
        if self.failures(run_years) > MAX_FAILURES_A_RUN:
            raise InputError(
                f"--years: one run, with its warm-up of {self.setup.warm_up / self.setup.year:,.0f} years, would take "
                f"more than {MAX_FAILURES_A_RUN:,.0f} failures. Simulate fewer years, or a design with a faster drift."
            )
        if session is None:
            return self.some_runs(run_years, seed, range(count))
        size = max(1, min(int(_FAILURES_A_TASK / self.failures(run_years)), count // 4))
        parts = []
        for part in session.map(
            self.some_runs, ((run_years, seed, range(count)[at : at + size]) for at in range(0, count, size))
        ):
            parts.append(part)
            session.advance(len(part))
        return np.concatenate(parts)

    def some_runs(self, run_years: int, seed: tuple[int, ...], which: range) -> Array:
        """Return the tallies of the runs with these numbers, each on its own stream. An executor gets this."""
        streams = (stream((*seed, run)) for run in which)
        return np.stack([engine.run(self.setup, run_years, rng, self.steady_start(rng))[1:] for rng in streams])

    def steady_start(self, rng: np.random.Generator) -> InitialState:
        """Return a start in the steady state."""
        if not self.setup.ageing.is_on:
            return PLAIN_START
        s, life = self.setup, life_of(self.instance)
        ages = steady_ages(life, (s.planes, self.instance.constellation.satellites_per_plane), rng)
        start = initial_state(self.instance, life, ages, rng)
        if not s.ageing.of_spares:
            return start
        # Spares of one age would expire together, and stay in step for many lives.
        most = max(s.r1 + s.q1 if s.orbits else s.r2 + s.q2, s.q1 * (s.k_r + s.k_q), 0)
        oldest = min(life.mean_stay * s.ageing.step, s.ageing.of_spares * max(s.r1, s.r2, 1) / s.plane_rate)
        return start._replace(spare_ages=oldest * rng.random((s.planes + s.orbits, most)))

    def metrics(self, yearly: Array) -> Columns:
        instance, s, t = self.instance, self.setup, np.moveaxis(yearly, -1, 0)
        spares = (t[e.ON_HAND] + s.q1 * t[e.PARKED]) / s.year
        transit, plane_weeks = s.q1 * t[e.IN_TRANSIT] / s.year, s.year * s.planes
        primary = launch_price(instance.primary, np.array(s.q1 * s.k_q))
        auxiliary = launch_price(instance.auxiliary, np.array(s.q2))
        flown = t[e.PRIMARY] + t[e.LOST_PRIMARY], t[e.AUXILIARY] + t[e.LOST_AUXILIARY]
        lost = s.q1 * s.k_q * t[e.LOST_PRIMARY] + s.q2 * t[e.LOST_AUXILIARY]
        main, failures = main_launcher(instance), t[e.FAILURES] + t[e.FAILED_SPARES]
        planned = t[e.RETIREMENTS] / main.capacity + t[e.LOST_PLANNED]
        full_load = delivered_price(instance, main) * main.success_rate * main.capacity
        sent = s.q1 * t[e.TRANSFERS]
        # A spare that has been sent still waits for its orbit to line up.
        waiting = s.q1 * t[e.PARKED] + np.maximum(s.q1 * t[e.IN_TRANSIT] - sent * self.way.transfer_weeks, 0)
        drag_kg = keeping_kg(instance, self.way.station_keeping_m_s) * waiting / s.year
        with np.errstate(divide="ignore", invalid="ignore"):
            found = {
                "manufacturing_musd": instance.costs.satellite_musd * (failures + t[e.EXPIRED_SPARES] + lost),
                "launch_musd": primary * flown[0] + auxiliary * flown[1],
                "maneuvering_musd": instance.costs.fuel_musd_per_kg * self.way.propellant_kg * s.q1 * t[e.TRANSFERS]
                + instance.costs.fuel_musd_per_kg * drag_kg,
                "holding_musd": instance.costs.holding_musd_per_year
                * (spares + instance.costs.hold_in_transit * transit),
                "fill_rate_plane": t[e.FILLED] / t[e.FAILURES],
                "fill_rate_parking": t[e.NEAREST] / t[e.ORDERS],
                "p2": t[e.AUXILIARY] / t[e.ORDERS],
                "stock_plane": t[e.ON_HAND] / s.year / s.planes,
                "stock_parking_batches": t[e.PARKED] / s.year / s.orbits,
                "spares_in_orbit": spares,
                "primary_launches_per_year": flown[0] + (planned if s.plans_on_primary else 0),
                "auxiliary_launches_per_year": flown[1] + (0 if s.plans_on_primary else planned),
                "auxiliary_per_primary": t[e.AUXILIARY] / t[e.PRIMARY],
                "plane_availability": 1 - t[e.SHORT] / plane_weeks,
                "slot_availability": 1 - t[e.BACKORDERS] / plane_weeks / instance.constellation.satellites_per_plane,
                "spares_in_transit": transit,
                **{name: np.full(np.shape(spares), getattr(self.way, name)) for name in TRANSFER},
                "replacement_musd": planned * full_load
                + instance.costs.fuel_musd_per_kg * self.way.propellant_kg * t[e.RETIREMENTS],
                "failures_per_year": failures,
                "retirements_per_year": t[e.RETIREMENTS],
                "expired_spares_per_year": t[e.EXPIRED_SPARES],
                "plane_outage_share": t[e.SHORT] / s.year / s.planes,
                "plane_outage_weeks": t[e.SHORT] / t[e.OUTAGES],
                "any_outage_share": t[e.ANY_SHORT] / s.year,
                "any_outage_weeks": t[e.ANY_SHORT] / t[e.ANY_OUTAGES],
            }
        found["propellant_kg"] = found["propellant_kg"] + drag_kg / np.maximum(sent + t[e.PARKED_LOSSES], 1e-9)
        system = found["fill_rate_plane"] ** s.planes * found["fill_rate_parking"] ** s.orbits
        return found | {"fill_rate_system": system, "tessac_musd": np.asarray(sum(found[part] for part in COST_PARTS))}

    def summary(self, tallies: Array) -> Summary:
        found, unused = self.estimates(tallies), UNUSED[strategy_of(self.design)]
        return {
            "runs": len(tallies),
            "years": tallies.shape[1],
            "simulated": {name: None if name in unused else found[name] for name in METRICS},
            "outages": {name: estimate for name, estimate in found.items() if name not in METRICS},
            "yearly_cost_musd": percentiles(self.metrics(tallies)["tessac_musd"]),
        }

    def usual_spell(self, run_years: float) -> dict[str, float]:
        return self._lost_to(self._misses_in_a_delay, run_years)

    def bad_spell(self, run_years: float) -> dict[str, float]:
        return self._lost_to(2 * (self._misses_in_a_delay + (self.setup.plane_rate * self._trip) ** 0.5), run_years)

    @property
    def _supplier(self) -> Launcher:
        return self.instance.primary if self.setup.orbits else self.instance.auxiliary

    @property
    def _trip(self) -> float:
        return self.way.trip_weeks(self.setup.orbits) if self.setup.orbits else self._supplier.mean_lead

    @property
    def _delay(self) -> float:
        """A late launch or a stand-down leaves all short who depend on it, for about so many weeks."""
        return self._supplier.mean_wait + self._supplier.stand_down_weeks

    @property
    def _misses_in_a_delay(self) -> float:
        sharing = self.setup.planes if self.setup.orbits or self._supplier.stand_down_weeks else 1
        return 1 + self.setup.plane_rate * sharing * self._delay

    def _lost_to(self, misses: float, run_years: float) -> dict[str, float]:
        """Return by how much a spell of so many misses lowers each service."""
        instance, s = self.instance, self.setup
        plane = misses / (instance.failures_per_year * run_years)
        parking = plane * (s.q1 + s.q2) / s.q1 if s.orbits else 0.0
        short = misses * (self._delay + self._trip) / 2 / (s.planes * s.year * run_years)
        return {
            "fill_rate_plane": plane,
            "fill_rate_parking": parking,
            "fill_rate_system": s.planes * plane + s.orbits * parking,
            "plane_availability": short,
            "slot_availability": short / instance.constellation.satellites_per_plane,
        }

    def most_short(self, tallies: Array) -> Array:
        return tallies[..., e.MOST_SHORT]

    def instability(self, tallies: Array) -> str | None:
        return instability(self.instance, self.design, self.rule, tallies)
