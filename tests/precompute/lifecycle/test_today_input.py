"""How [today] is read, what it refuses, and how it says so."""

import pytest
from support import life_cycle

from orbitspares import InputError, evaluate, load

SHELL = {"constellation": {"planes": 2, "satellites_per_plane": 2}}
COUNTS = life_cycle("regional", SHELL | {"today.in_planes": [2, 3]})
PARKED = {"today.parked": [2, 1], "today.parking_km": 450}
WEAR = {"satellite": {"weibull_shape": 3, "weibull_scale_years": 12}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"today.in_planes": [2]}, "today.in_planes: has 1 counts?, and the shell has 2 planes"),
        ({"today.in_planes": [2, 2, 2]}, "today.in_planes: has 3 counts"),
        ({"today.in_planes": [2, -1]}, "today.in_planes: .*0"),
        ({"today.in_planes": [2, 1.5]}, "today.in_planes: .*whole"),
        ({"today.in_planes": None, "today.ground": 1}, "today.roster: missing"),
        ({"today.roster": "fleet.csv"}, "today.roster and today.in_planes each say what flies today"),
        ({"today.in_planes": None, "today.roster": "fleet.csv"}, "lifecycle.start_date: missing"),
        ({"today.sheet": "Fleet"}, "today.sheet: applies to a roster"),
        ({"today.flying": 3}, "today.flying"),
        (WEAR, "today.age_years: missing"),
        ({"today.age_years": 13, "satellite.design_life_years": 12}, "design_life_years: is 12, and .* 13.0 years old"),
        ({"today.booked": [{"plane": 3, "satellites": 1, "weeks": 2}]}, "there is no plane .?3.?. Name one .*: 1, 2"),
        ({"today.booked": [{"plane": 0, "satellites": 1, "weeks": 2}]}, "there is no plane .?0"),
        ({"today.booked": [{"plane": 1, "satellites": 1}]}, "today.booked.weeks: missing"),
        ({"today.booked": [{"plane": 1, "satellites": 0, "weeks": 2}]}, "today.booked.satellites: .*1"),
        ({"today.booked": 3}, r"today.booked: .*\[\[today.booked\]\]"),
        ({"today.parked": [2]}, "today.parking_km: missing"),
        ({"today.parking_km": 450}, "today.parked: missing"),
        (PARKED | {"today.parking_km": 800}, "today.parking_km: .* less than 800"),
        (PARKED | {"constellation.inclination_deg": 90}, "today.parked: at 90 degrees no orbit drifts"),
        (PARKED | {"search.n_parking": 2}, r"search.n_parking: \[today\] fixes it"),
        ({"search.plane_spares": 1}, r"search.plane_spares: \[today\] fixes it"),
        ({"service.from_year": 9}, "service.from_year: 9 is after the end"),
        ({"lifecycle": None, "ground": None}, "today: belongs to a life cycle"),
    ],
)
def test_a_bad_today_names_the_key_and_the_fix(changes, message):
    with pytest.raises(InputError, match=message):
        load(COUNTS, changes)


@pytest.mark.parametrize(
    ("changes", "design", "message"),
    [
        ({}, "plane_spares=1", r"plane_spares: \[today\] says what is in orbit"),
        ({}, "r2=0,q2=1,ground_reorder=1,last_build_year=9", "last_build_year: 9 is after the end"),
        ({"ground.can_rebuild": False}, "ground_spares=1,r2=0,q2=1,ground_reorder=1", "nothing can be built later"),
        (PARKED, "n_parking=3,r1=0", "n_parking: today.parked fixes the orbits, and so it is 2"),
        (PARKED, "r1=0,k_r=0,k_q=2,ground_reorder=1", "building ahead only without parking orbits.*`simulate`"),
        ({}, "n_parking=2,h_parking_km=450,r1=0", "only orbits that have a spare, or get one"),
    ],
)
def test_a_bad_plan_from_today_is_refused(changes, design, message):
    with pytest.raises(InputError, match=message):
        evaluate(load(COUNTS, changes), design)


@pytest.fixture
def from_roster(tmp_path):
    def read(*rows, header="launched,plane,ended", changes=None):
        (path := tmp_path / "fleet.csv").write_text("\n".join([header, *rows]))
        today = {"today.in_planes": None, "today.roster": str(path), "lifecycle.start_date": "2026-01-01"}
        return load(COUNTS, today | (changes or {}))

    return read


def in_planes(*labels):
    return [f"2024-01-01,{label}," for label in labels]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (in_planes(1, 1), "in 1 planes?, and constellation.planes is 2.*Add the rows that are missing"),
        (in_planes(1, 1, 2, 2, 7), r"in 3 planes, .* fewest are 7 \(1\).*Pick one shell's rows with today.where"),
        (in_planes(1, 2, ""), "names no plane for 1 of the working satellites"),
        (in_planes("", ""), "names no plane. .*today.columns"),
        (in_planes(1, *[2] * 9), "has 9 working satellites in plane 2, for 2 slots"),
        (
            ["2024-01-01,1,2025-01-01", "2024-01-01,2,2025-01-01"],
            "has no satellite that works on 2026-01-01",
        ),
    ],
)
def test_a_roster_that_cannot_describe_the_shell_is_refused(rows, message, from_roster):
    with pytest.raises(InputError, match=f"today.roster: .*fleet.csv.*{message}.*Or give today.in_planes") as error:
        from_roster(*rows)
    assert " --" not in str(error.value)  # a file has keys where `fit` has flags


def test_a_roster_that_is_not_there_is_named(from_roster, tmp_path):
    with pytest.raises(InputError, match=r"today\.roster: .*absent\.csv"):
        from_roster(changes={"today.roster": str(tmp_path / "absent.csv")})


def test_a_roster_gives_each_planes_working_satellites_oldest_first(from_roster):
    rows = ["2025-01-01,P10,", "2020-01-01,P10,", "2021-01-01,P10,2023-06-01", "2023-01-01,P9,"]
    flying = from_roster(*rows).flying
    assert flying.labels == ("P9", "P10")
    assert list(flying.ages) == [pytest.approx((3,), abs=0.01), pytest.approx((6, 1), abs=0.01)]


def test_a_plane_that_has_lost_every_satellite_is_empty(from_roster):
    assert list(map(len, from_roster("2024-01-01,1,2025-01-01", *in_planes(2, 2)).flying.ages)) == [0, 2]


def test_a_booked_launch_names_its_plane_by_the_rosters_label(from_roster):
    def launches_now(plane):
        booked = {"today.booked": [{"plane": plane, "satellites": 1, "weeks": 4}], "today.ground": 2}
        orders = evaluate(from_roster(*in_planes("07", "B"), changes=booked), "r2=-1,q2=1")["order_now"]
        return [order["plane"] for order in orders]

    assert (launches_now(7), launches_now("b")) == (["B"], [7])
    with pytest.raises(InputError, match=r"there is no plane .?1.?\. Name one of these: B, 7"):
        launches_now(1)
