"""A design of the steady state → runs of the engine → metrics."""

from dataclasses import dataclass

import numpy as np

from orbitspares.instances.derived import has_lives, retirements_per_year
from orbitspares.instances.errors import InputError
from orbitspares.instances.schema import Instance, life_of
from orbitspares.instances.steady import COST_PARTS, METRICS, UNUSED
from orbitspares.instances.vocabulary import Design, strategy_of
from orbitspares.precompute.columns import Array, Columns
from orbitspares.precompute.orbits import TRANSFER, Route, route
from orbitspares.precompute.prices import delivered_price, launch_price
from orbitspares.precompute.simulation import engine
from orbitspares.precompute.simulation import state as e
from orbitspares.precompute.simulation.estimates import Summary
from orbitspares.precompute.simulation.experiment import Experiment, stream
from orbitspares.precompute.simulation.initial_ages import initial_state, steady_ages
from orbitspares.precompute.simulation.state import PLAIN_START, Ageing, InitialState, Setup, SimulatedLauncher
from orbitspares.precompute.steady.launches import delayed
from orbitspares.precompute.steady.simulation.stability import instability


@dataclass(frozen=True)
class SteadyExperiment(Experiment):
    """Runs that start from the steady state."""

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
            primary=SimulatedLauncher.of(primary),
            auxiliary=SimulatedLauncher.of(auxiliary),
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
        return cls(instance, design, rule, setup, way)

    def failures(self, years: float) -> float:
        return (self.instance.failures_per_year + retirements_per_year(self.instance)) * (
            years + self.setup.warm_up / self.setup.year
        )

    def years_for(self, failures: float) -> float:
        return failures / (self.instance.failures_per_year + retirements_per_year(self.instance))

    def some_runs(self, years: int, seed: tuple[int, ...], which: range) -> Array:
        streams = (stream((*seed, run)) for run in which)
        return np.stack([engine.run(self.setup, years, rng, self.steady_start(rng))[1:] for rng in streams])

    def steady_start(self, rng: np.random.Generator) -> InitialState:
        """Return a start in the steady state."""
        if not self.setup.ageing.is_on:
            return PLAIN_START
        slots = self.setup.planes, self.instance.constellation.satellites_per_plane
        return initial_state(self.instance, steady_ages(life_of(self.instance), slots, rng), False, rng)

    def metrics(self, yearly: Array) -> Columns:
        instance, s, t = self.instance, self.setup, np.moveaxis(yearly, -1, 0)
        spares = (t[e.ON_HAND] + s.q1 * t[e.PARKED]) / s.year
        transit, plane_weeks = s.q1 * t[e.IN_TRANSIT] / s.year, s.year * s.planes
        primary = launch_price(instance.primary, np.array(s.q1 * s.k_q))
        auxiliary = launch_price(instance.auxiliary, np.array(s.q2))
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

    def summary(self, tallies: Array) -> Summary:
        found, unused = self.estimates(tallies), UNUSED[strategy_of(self.design)]
        low, high = np.percentile(self.metrics(tallies)["tessac_musd"], [5, 95]).tolist()
        return {
            "runs": len(tallies),
            "years": tallies.shape[1],
            "simulated": {name: None if name in unused else found[name] for name in METRICS},
            "outages": {name: estimate for name, estimate in found.items() if name not in METRICS},
            "yearly_cost_musd": {"p5": low, "p95": high},
        }

    def instability(self, tallies: Array) -> str | None:
        return instability(self.instance, self.design, self.rule, tallies)
