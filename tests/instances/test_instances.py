"""Files as people write them, and files that are wrong."""

import json
import re
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CASE2, OPTIMUM

from orbitspares import InputError, evaluate, load, solve
from orbitspares.instances.design import read_design
from orbitspares.instances.reader import BUNDLED, parse_settings
from orbitspares.precompute.horizon import search_space, search_spaces


@pytest.fixture
def read(tmp_path):
    def from_text(content, name="mine.toml"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(tmp_path / name)

    return from_text


def edited(old, new):
    assert old in CASE2
    return CASE2.replace(old, new)


COMMENTED = "# Größe: 5 € – ok\n" + CASE2
SAME = {
    **{
        encoding: COMMENTED.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "cp1251": ("# Группировка\n" + CASE2).encode("cp1251"),
    "crlf": CASE2.replace("\n", "\r\n"),
    "cr": CASE2.replace("\n", "\r"),
    "capital keys": re.sub(r"^(\[\w+\]|\w+ =)", lambda found: found[0].upper(), CASE2, flags=re.MULTILINE),
    "capital choice": edited('"dual"', '" Dual "'),
    "bare choice": edited('"dual"', "dual"),
    "curly quotes": edited('"dual"', "“dual”"),
    "true minus": edited("min = -2", "min = −2"),
    "hyphens": edited("dry_mass_kg", "dry-mass-kg"),
    "whole float": edited("planes = 40", "planes = 40.0"),
    "quoted number": edited("altitude_km = 1200", 'altitude_km = "1200"'),
    "no leading zero": edited("= 0.2", "= .2"),
    "percent": edited("0.98", '"98%"'),
    "bare percent": edited("0.98", "98 %  # as on the slide"),
    "json": json.dumps(tomllib.loads(CASE2)),
}


@pytest.mark.parametrize("form", SAME)
def test_ordinary_forms_read_the_same(form, read):
    assert read(SAME[form]).model_dump() == load("case2").model_dump()


def test_a_guessed_code_page_is_mentioned(read):
    instance = read(edited("Case study 2", "Étude 2").encode("cp1252"))
    assert instance.name.startswith("Étude")
    assert "read as cp1252" in evaluate(instance, OPTIMUM)["warnings"][0]
    assert read(edited('650 km"', '650 表"').encode("cp932")).name.endswith("表")  # its second byte is a backslash


WRONG = {
    "fill rate of 98": (
        edited("plane_fill_rate = 0.98", "plane_fill_rate = 98"),
        'service.plane_fill_rate.*0.98 or "98%"',
    ),
    "decimal comma": (edited("= 0.2", "= 0,2"), "satellite.failures_per_year.*decimal point"),
    "thousands": (edited("altitude_km = 1200", 'altitude_km = "1,200"'), "altitude_km.*decimals or thousands"),
    "comma in a range": (edited("max = 20 }", "max = 20,5 }"), r"line \d+.*decimal comma"),
    "unit": (edited("= 1200", "= 1200 km"), "altitude_km.*without a unit"),
    "misspelt key": (edited("planes = 40", "plains = 40"), "plains: unknown key. Did you mean planes"),
    "no unit": (edited("fuel_musd_per_kg", "fuell"), "Did you mean fuel_musd_per_kg"),
    "misspelt section": (edited("[costs]", "[cost]"), "Did you mean costs"),
    "wrong section": (edited("[costs]", "[costs]\nisp_s = 3"), "Did you mean satellite.isp_s"),
    "misspelt choice": (edited('"dual"', '"duel"'), "Did you mean dual"),
    "nan": (edited("= 0.2", "= nan"), "failures_per_year.*finite"),
    "boolean": (edited("planes = 40", "planes = true"), "planes.*not a number"),
    "fraction": (edited("planes = 40", "planes = 40.5"), "whole number"),
    "empty range": (edited("min = 1, max = 40", "min = 9, max = 4"), "search.q1: is an empty range"),
    "empty list": (edited("q2 = 2", "q2 = []"), "search.q2: is an empty range"),
    "twice": (edited("planes = 40", "planes = 40\nPlanes = 41"), "twice"),
    "json twice": ('{"format": 1, "format": 1}', "twice"),
    "no format": (edited("format = 1", ""), "format = 1"),
    "newer format": (edited("format = 1", "format = 2"), "upgrade"),
    "empty": ("", "holds no keys"),
    "too large": (CASE2 + "#" * 300_000, "256 KiB"),
    "deep list": ("a = " + "[" * 5000 + "]" * 5000, "nested"),
    "deep key": ("a" + ".a" * 50_000 + " = 1", "nested"),
    "deep json": ('{"a":' * 20_000, "nested"),
    "endless number": ("format = " + "1" * 9000, "digits"),
}


@pytest.mark.parametrize("form", WRONG)
def test_a_fault_names_the_file_the_key_and_the_fix(form, read):
    text, message = WRONG[form]
    with pytest.raises(InputError, match=f"(?s)mine.toml.*{message}"):
        read(text)


def test_one_message_lists_every_fault():
    changes = {
        "constellation.planes": -1,
        "costs.fuell": 1,
        "search.r1": [],
        "satellite.isp_s": 1200,
        "primary.capacity": "x",
    }
    with pytest.raises(InputError, match="case1 has 5 faults") as failure:
        load("case1", changes)
    assert all(key in str(failure.value) for key in changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"primary.processing_days": 84}, "say the same thing"),
        ({"auxiliary.mean_wait_days": 14}, "say the same thing"),
        ({"satellite.thrust_mn": 15}, "say the same thing"),
        ({"constellation.code": "D:550:53:1584/72/39"}, "say the same thing"),
        ({"constellation": {"code": "D:550:53:1585/72/39"}}, "do not divide"),
        ({"constellation": {"code": "D:550:53:1584/72/72"}}, "from 0 to 71"),
        ({"constellation": {"code": "X:550"}}, "is not a code"),
        ({"problem.kind": "valuation", "auxiliary.per_satellite_musd": 1}, "the unknown of a valuation"),
        ({"problem.kind": "valuation", "problem.strategy": "direct"}, '"dual"'),
        ({"constellation.inclination_deg": 90}, '90 degrees no orbit drifts.*"direct"'),
        ({"auxiliary": None}, r"Add the section \[auxiliary\]"),
        ({"service.plane_fill_rate": None}, "plane_fill_rate: missing"),
        ({"constellation.altitude_km": 400}, "search.h_parking_km: every value is at or above"),
        ({"search.q1": 40, "search.k_q": 2}, "primary_capacity"),
        ({"search.r1": 1, "search.r2": 5}, "reorder_gap"),
        ({"search.alpha_w": {"min": 0, "max": 1000, "step": 1e-6}}, "more than 5,000 values"),
        ({"search.r1": {"min": 1, "max": 10**9}}, "out of range"),
        ({"search.r1": {"min": 1, "max": 500}, "search.r2": {"min": -100, "max": 500}}, "pairs of r1 and r2"),
        (
            {
                "search.alpha_w": {"min": 0, "max": 4, "step": 0.001},
                "search.h_parking_km": {"min": 400, "max": 999, "step": 1},
            },
            "limit is 2,000,000",
        ),
        (
            {
                "search": None,
                "search.alpha_w": {"min": 0, "max": 4, "step": 0.01},
                "primary.capacity": 1000,
                "auxiliary.capacity": 50,
            },
            "designs, and the limit",
        ),
    ],
)
def test_rules_between_keys_and_limits_on_size(changes, message):
    with pytest.raises(InputError, match=message):
        search_space(load("case1", changes))


@pytest.mark.parametrize(
    "changes",
    [
        {"constellation": {"code": "d:1200:60:1600/40/7:12.5"}},
        {
            "primary.processing_weeks": None,
            "primary.processing_days": 84,
            "auxiliary.mean_wait_weeks": None,
            "auxiliary.mean_wait_days": 14,
        },
        {
            "satellite.mass_flow_mg_s": None,
            "satellite.exhaust_velocity_km_s": None,
            "satellite.thrust_mn": 1.3 * 11.77,
            "satellite.isp_s": 11770 / 9.80665,
        },
    ],
)
def test_other_keys_for_the_same_facts(changes):
    assert evaluate(load("case1", changes), OPTIMUM)["metrics"] == pytest.approx(evaluate("case1", OPTIMUM)["metrics"])


def test_at_90_degrees_the_direct_strategy_works():
    changes = {"constellation.inclination_deg": 90, "problem.strategy": "direct", "primary": None, "search": None}
    assert solve(load("case1", changes)).metrics["tessac_musd"] == pytest.approx(1437.692, abs=1e-3)


def test_altitudes_above_the_shell_are_dropped_with_a_note():
    space = search_space(load("case1", {"constellation.altitude_km": 550}))
    assert space.values("h_parking_km").tolist() == [400, 450, 500]
    assert "dropped 12" in space.notes[0]


@pytest.mark.thorough
@pytest.mark.parametrize("code", ["D:550:53:1584/72/39", "D:23222:56:27/3/1", "S:200:80:60/6/1"])
def test_default_ranges_suit_any_shell(code):
    instance = load(
        "case1",
        {"constellation": {"code": code}, "search": None, "primary.capacity": 10, "satellite.failures_per_year": 0.05},
    )
    result = solve(instance)
    assert result.design["h_parking_km"] < instance.constellation.altitude_km
    assert 8 <= len(search_space(instance).values("h_parking_km")) <= 20


@pytest.mark.parametrize("name", ["starlink", "oneweb", "kuiper", "iridium", "kuiper-fleet"])
def test_real_systems_mark_every_value(name):
    values = [line for line in BUNDLED[name].read_text().splitlines() if re.match(r"(?!format|name)\w+ = ", line)]
    assert len(values) > 15
    assert all(re.search("# (public|assumed)", line) for line in values)


def test_set_takes_values_as_typed():
    settings = [
        "Service.Plane_Fill_Rate = 99%",
        "search.q1=[2,3]",
        "search.r1={MIN=1,max=3}",
        "problem.strategy=Indirect",
        "auxiliary=",
    ]
    instance = load("case1", parse_settings(settings))
    assert (instance.service.plane_fill_rate, instance.strategy) == (0.99, "indirect")
    assert (instance.search.q1.values, instance.search.r1.values) == ((2, 3), (1, 2, 3))


def test_design_takes_values_as_typed():
    typed = 'N_Parking=6.0, h_parking_km = "750"; r1=4 r2=−2,q1=4,k_r=10,k_q=10,'
    assert read_design(load("case1"), typed) == OPTIMUM


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("alpha_w=0,5", "comma"),
        ("n_parkin=3", "Did you mean n_parking"),
        ("q1=4,q1=5", "twice"),
        ("r1=2,r2=2", "below r1"),
        ("h_parking_km=1200", "less than 1200"),
        ("q1=0", "out of range"),
        ("", "k_r: missing"),
    ],
)
def test_design_faults(typed, message):
    with pytest.raises(InputError, match=message):
        read_design(load("case1"), typed)


JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=6)
    | st.sampled_from([10**400, "1e999", "%", "+"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["min", "max", "step", "code", "x"]), inner)
    ),
    max_leaves=4,
)
KEYS = [f"{section}.{key}" for section, keys in tomllib.loads(CASE2).items() if isinstance(keys, dict) for key in keys]
KEYS += [
    "format",
    "name",
    "search",
    "problem",
    "limits",
    "limits.p2",
    "fleet",
    "fleet.shells",
    "constellation.code",
    "origin",
    "a.b.c",
]


def read_or_refused(action):
    try:
        return all(space.size > 0 for space in search_spaces(action()))
    except InputError as error:
        return "\x1b" not in str(error) and len(str(error)) < 10_000


@pytest.mark.parametrize("examples", [30, pytest.param(400, marks=pytest.mark.thorough)])
def test_damaged_values_never_crash(examples):
    @settings(max_examples=examples)
    @given(st.dictionaries(st.sampled_from(KEYS), JUNK, min_size=1, max_size=3))
    def check(changes):
        assert read_or_refused(lambda: load("case2", changes))

    check()


@pytest.mark.thorough
@settings(max_examples=300)
@given(st.sampled_from([CASE2, SAME["json"]]), st.integers(0, len(CASE2)), st.integers(0, 30), st.binary(max_size=5))
def test_damaged_bytes_never_crash(read, text, at, cut, inserted):
    data = text.encode()
    assert read_or_refused(lambda: read(data[:at] + inserted + data[at + cut :]))


def test_a_failure_rate_may_be_a_percentage():
    assert load("case1", {"satellite.failures_per_year": "2.5%"}).satellite.failures_per_year == 0.025
    assert load("case1", {"satellite": {"failures_by_age": ["1%", 0.2]}}).satellite.failures_by_age == (0.01, 0.2)
