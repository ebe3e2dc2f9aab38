"""What the simulator is given, what changes in a life, and what it counts.

A *place* holds spares. The planes are the places from 0 on, and the parking orbits follow them.
"""

from typing import Any, NamedTuple

import numpy as np

from orbitspares.precompute.columns import Array

NONE = -1
NEVER = -(2**62)  # a position that no plane falls to
PRIMARY_LAUNCHER, AUXILIARY_LAUNCHER = range(2)

# The kinds of event.
FAILURE, SPARE_DEATH, TRANSFER, LAUNCH, BUILT, FIRST_ORDERS = range(6)

# What is tallied in each year. FAILURES are those in a slot, and UNFILLED those of them that found no spare.
LIVES, FAILURES, UNFILLED, FAILED_SPARES, OUTAGES, ANY_OUTAGES, REFILLED, PRIMARY, AUXILIARY = range(9)
# Integrals over time: of the planes that are short, of the empty slots, and of two conditions on the whole shell.
SHORT, EMPTY_SLOTS, ANY_SHORT, TOO_FEW = range(9, 13)
# The most slots that were empty at once, and whether the ground has no satellite left at the year's end.
MOST_EMPTY, RAN_OUT = range(13, 15)
# What is paid for. A launch counts by its share of the whole price. The rest are satellite-years: in each stock, and
# LINING_UP in a parking orbit for the plane that has asked for the spare.
PAID_PRIMARY, PAID_AUXILIARY, REBUILT, TRANSFERS, LINING_UP, IN_PLANES, PARKED, IN_TRANSIT, STORED = range(15, 24)
PRESENT = 9  # so far after each of those stands the same, discounted
LAUNCHED = 33  # the satellites that leave the ground, on a launch that is lost too
# The parked spares by how long they waited there: in the tally of that year, in equal parts of a year.
WAITED, PARTS_OF_A_YEAR = 34, 4
TALLIES = WAITED + PARTS_OF_A_YEAR


def _record(whole: str = "", real: str = "", **arrays: int) -> np.dtype[Any]:
    """Return the type of a record with these whole numbers, real numbers, and arrays of so many real numbers."""
    fields: list[Any] = [(name, np.int64) for name in whole.split()]
    fields += [(name, float) for name in real.split()]
    return np.dtype([*fields, *((name, float, size) for name, size in arrays.items())])


# The instance. With `allowed_empty` slots, the constellation is still available. With `rates` by age, the Weibull
# shape is 0. The last five have an entry for each launcher.
RULES = _record(
    "planes allowed_empty can_rebuild ground last_rate",
    "end spread force_of_interest rebuild build weibull_shape weibull_scale spare_ageing",
    rates=100,
    processing=2,
    mean_wait=2,
    success=2,
    stand_down=2,
    whole_price_load=2,
)
# A design, with 0 for what it does not use, and the drift and the climb from its parking orbits.
PLAN = _record(
    "plane_spares ground_spares r2 q2 n_parking parked_spares r1 k_r k_q ground_reorder",
    "last_order_year last_build_year revolution transfer",
)
# Satellites of one age. `hazard` is the cumulative hazard at that age, and `risk` the most that one can add to it by
# the end. `dead` is the chance that one is dead already, as a hazard: −ln(1 − chance).
# Spares are in one `place`. For those at work, `place` is where their planes start in `Start.planes_of_working`.
COHORT = _record("place satellites", "age hazard risk dead")
BOOKING = _record("place satellites", "due")
FIRST_FAILURE = _record("plane", "time")

# `net` is a place's spares less its empty slots, and `position` adds what is on its way. It may order at a position
# of `trigger` or less. Its spares are chained from the `oldest` to the `youngest`.
PLACE = _record("net position trigger oldest youngest")
# A spare's age is `base` plus `spare_ageing` times the time, and it fails at the age `life`.
# Its `place` is NONE once it is dead or at work, and while it is in a transfer.
# One that was ever parked stays there from `parked` until it has `left`. For the others, both are at the end.
SPARE = _record("place younger", "base life parked left")
SHELL = _record(
    # Rows in use, of the agenda and of the spares. The requests from `served` up to `queued` wait for parked stock.
    "events spares served queued "
    # The first failures that are over; sums over the planes; and the satellites being built for the ground's stock.
    "failed empty_slots short most_empty building "
    # The satellites built ahead from `first_ahead` up to `stop_ahead` are not ready yet, and no launch waits for them.
    "first_ahead stop_ahead",
    # `pace` multiplies every hazard in this life. `luck` is the hazard that spares take before the next one that may
    # fail. `phase` is where the first parking orbit starts. Shortages are tallied up to `counted_until`.
    "now pace luck phase counted_until "
    # The rest of this year, as it is and at present value, and the discount of a payment now.
    "year_left present_year_left discount",
    grounded_until=2,
    held=TALLIES,  # the satellites in each stock, by its tally
)


class Start(NamedTuple):
    """The fleet at time 0."""

    working: Array  # cohorts
    planes_of_working: Array  # a life shuffles each cohort's
    waiting: Array  # cohorts of spares
    empty_slots: Array  # [plane]
    booked: Array
    deployed: Any  # the cohort of a plan's own spares
    launched_later: Any

    def to_shuffle(self) -> "Start":
        """Return a copy that a call may change."""
        return self._replace(planes_of_working=self.planes_of_working.copy())


class Room(NamedTuple):
    """The memory that a life works in. It is made once, and serves every life of a call."""

    shell: Any
    places: Array
    spares: Array
    agenda: Array
    queue: Array  # the planes that have asked the pool for a spare
    ahead: Array  # when each satellite that is built ahead is ready
    first_failures: Array  # of the satellites that work at time 0, in order


class Life(NamedTuple):
    """One plan in one year of one life."""

    rules: Any
    plan: Any
    shell: Any
    places: Array
    spares: Array
    agenda: Array
    queue: Array
    ahead: Array
    tally: Array
    random: np.random.Generator


class OutOfRoom(Exception):
    """A life needs more rows than the arrays have."""
