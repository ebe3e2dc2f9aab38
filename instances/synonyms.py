"""Keys of one section that say the same thing in different ways."""

from collections.abc import Iterable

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
    (("roster",), ("in_planes", "age_years")),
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
    keys = [key for ways in covered for way in ways for key in way if key not in given]
    return [*keys, "pattern"] if "code" in given else keys
