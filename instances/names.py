"""The names of design variables and metrics, as tables, JSON and limits spell them."""

from collections.abc import Iterable

DESIGN = ("n_parking", "h_parking_km", "r1", "r2", "q1", "q2", "k_r", "k_q", "alpha_w")
WHOLE = ("n_parking", "r1", "r2", "q1", "q2", "k_r", "k_q")

METRICS = {
    "tessac_musd": "Total cost, TESSAC (M$/yr)",
    "manufacturing_musd": "Manufacturing (M$/yr)",
    "launch_musd": "Launches (M$/yr)",
    "maneuvering_musd": "Maneuvering (M$/yr)",
    "holding_musd": "Holding (M$/yr)",
    "fill_rate_plane": "Plane fill rate",
    "fill_rate_parking": "Parking fill rate",
    "fill_rate_system": "System fill rate",
    "p2": "Cycles with an auxiliary order, p2",
    "stock_plane": "Mean spares in a plane",
    "stock_parking_batches": "Mean batches in a parking orbit",
    "spares_in_orbit": "Spares in orbit",
    "primary_launches_per_year": "Primary launches a year",
    "auxiliary_launches_per_year": "Auxiliary launches a year",
    "auxiliary_per_primary": "Auxiliary launches per primary",
    "plane_availability": "Time a plane is at full strength",
    "slot_availability": "Slots that are filled",
    "spares_in_transit": "Spares on their way from parking",
    "delta_v_m_s": "Delta-v of a transfer (m/s)",
    "propellant_kg": "Propellant of a transfer (kg)",
    "transfer_weeks": "Time of a transfer (weeks)",
    "replacement_musd": "Planned replacement (M$/yr)",
    "failures_per_year": "Failures a year",
    "retirements_per_year": "Retirements a year",
}
COST_PARTS = ("manufacturing_musd", "launch_musd", "maneuvering_musd", "holding_musd", "replacement_musd")
COSTS = ("tessac_musd", *COST_PARTS)
# The metrics that add up over echelons, and over the shells of a fleet.
TOTALS = (
    *(*COSTS, "spares_in_orbit", "primary_launches_per_year", "auxiliary_launches_per_year"),
    *("spares_in_transit", "failures_per_year", "retirements_per_year"),
)
SHARES = ("fill_rate_plane", "fill_rate_parking", "fill_rate_system", "p2", "plane_availability", "slot_availability")
TRANSFER = ("delta_v_m_s", "propellant_kg", "transfer_weeks")  # these follow from the parking altitude alone

PRICE = "c_auxiliary_musd"
# A valuation's costs that rise with the price, each beside the column that holds it at a price of zero.
AT_ZERO_PRICE = {"tessac_musd": "base_tessac_musd", "launch_musd": "base_launch_musd"}

STRATEGIES = ("direct", "indirect", "dual")
UNUSED = {
    "any": (),
    "dual": (),
    "indirect": ("r2", "q2", "alpha_w"),
    "direct": (
        *("n_parking", "h_parking_km", "r1", "q1", "k_r", "k_q", "alpha_w"),
        *("fill_rate_parking", "p2", "stock_parking_batches", "auxiliary_per_primary"),
    ),
}

# What an unused column counts as in a constraint, where not 0: no order ever misses a parking orbit that is not there.
IF_UNUSED = {"fill_rate_parking": 1.0}


def variables(strategy: str) -> tuple[str, ...]:
    """Return the decision variables of a strategy."""
    return tuple(name for name in DESIGN if name not in UNUSED[strategy])


# The ways to say how satellites fail.
LAWS = (
    ("failures_per_year",),
    ("failures_by_age",),
    ("weibull_shape", "weibull_scale_years"),
    ("observed_failures", "observed_satellite_years"),
)
# Sets of keys within one section that say the same thing.
_ALTERNATIVES = (
    LAWS,
    (("code",), ("planes", "satellites_per_plane", "altitude_km", "inclination_deg")),
    (("exhaust_velocity_km_s",), ("isp_s",)),
    (("mass_flow_mg_s",), ("thrust_mn",)),
    (("processing_weeks",), ("processing_days",)),
    (("mean_wait_weeks",), ("mean_wait_days",)),
)


def displaced(keys: Iterable[str]) -> list[str]:
    """Return the keys of a section that these take the place of.

    >>> displaced(["isp_s", "dry_mass_kg"])
    ['exhaust_velocity_km_s']
    """
    given = set(keys)
    covered = [ways for ways in _ALTERNATIVES if any(given.issuperset(way) for way in ways)]
    return [key for ways in covered for way in ways for key in way if key not in given] + ["pattern"] * (
        "code" in given
    )
