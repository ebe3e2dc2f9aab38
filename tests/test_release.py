"""What each release offered still holds. An addition passes; a removal or a changed value fails."""

import copy
import json
import math
import shutil
from typing import NamedTuple

import pandas as pd
import pytest
import surface
from noise import LONG_SEARCH, with_noise
from support import DATA, RELEASES

from orbitspares import InputError, fit, load, solve, table
from orbitspares.instances.lifecycle import SERVICES

FIRST, SECOND, THIRD = (DATA / "released" / release for release in ("02f0546", "c8914a5", "6958d5a"))
# Sentences may be reworded, and the work that a search or a verification takes may change.
PROSE = {"warnings", "message", "violation_details"}
WORK = {"evaluated", "ruled_out", "failures_simulated"}


class Correction(NamedTuple):
    """How far some figures have moved since a release, and why. Keys, words and types stay in any case."""

    reason: str
    figures: float = math.inf  # as a share of each. With no bound, whole numbers and the lengths of lists are free too.
    service: float = math.inf  # for a fill rate or an availability of a life cycle
    present_value: float = 0.03  # as a share
    free: tuple[str, ...] = ()  # keys under which only the present value is bounded
    reworded: tuple[str, ...] = ()  # the ends of places that hold other text or, for a null, a value

    def allowed(self, key, old):
        share = min(self.figures, self.present_value) if key == "lifecycle_musd" else self.figures
        most = share if share == math.inf else max(share * abs(old), 1e-10)
        return min(most, self.service) if key in SERVICES else most


NONE = Correction("", figures=1e-8)
DEATHS = "a dead satellite cannot die again"
NO_AGEING = Correction(
    f"{DEATHS}, which changes little where spares do not age; a runner-up differs in more than last_order_year",
    figures=2e-5,
    free=("runners_up",),
)
SAME_PLAN = Correction(DEATHS, figures=0.05, service=0.002, present_value=0.001)
WIDER_RANGES = Correction(
    f"{DEATHS}; last_order_year goes by months, and r2 goes lower", reworded=("space.r2", "space.last_order_year")
)
# By release, the commands whose figures were wrong in it, and have been corrected since. An entry is any part of a
# command, and the first that fits counts.
CORRECTED = {
    "02f0546": {"solve case2 --verify": Correction("a plane is reviewed once all arrivals of an instant are in")},
    "c8914a5": {
        "solve oneweb": Correction("the search for a design that holds allows for misses that it has not seen"),
        "retiring.toml": Correction("spares that are lost count as demand"),
        "observed_satellite_years=400 --effort": Correction("the cost of caution is that of the recommended design"),
    },
    "6958d5a": {
        **dict.fromkeys(("solve life.toml", "recommend life.toml", "compare life.toml"), NO_AGEING),
        "solve galileo-lifecycle": WIDER_RANGES,
        "evaluate open.toml": SAME_PLAN,
        f"simulate open.toml --design {surface.DIRECT_PLAN}": SAME_PLAN,
        f"simulate open.toml --design {surface.PARKED_PLAN}": Correction(
            "the equations cover this plan, so `metrics` has their figures, where it had the simulated means",
            figures=1e-8,
            free=("metrics",),
            reworded=(".equations",),
        ),
        **dict.fromkeys(
            (f"solve {surface.ONE_LAUNCHER}", f"sweep {surface.ONE_LAUNCHER}"),
            Correction(f"{DEATHS}, so that one more plan is feasible, and it is the best"),
        ),
    },
}
# Whether so little effort leaves enough to find `caution_musd` depends on the seed. A longer run pins that key.
SHORT_OF_EFFORT = f"recommend {surface.NARROW} {surface.OBSERVED} --effort 4e6"


def section(kind):
    keys = dict.fromkeys(key for record in RELEASES.values() for key in record)
    return [key.partition(" ")[2] for key in keys if key.startswith(kind + " ")]


def released(key):
    """Return an entry as each release that has it recorded it."""
    return [record[key] for record in RELEASES.values() if key in record]


@pytest.fixture
def beside_stored_files(tmp_path, monkeypatch):
    for folder in (SECOND, THIRD):
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def changes(old, new, place="", correction=NONE):
    """Return the places at which `new` lacks or changes something of `old`."""
    if (key := place.rpartition(".")[2]) in correction.free:
        correction = Correction(correction.reason)
    is_unbounded = correction.figures == math.inf
    if key in PROSE | WORK or place.endswith(correction.reworded):
        return [] if type(old) is type(new) or old == new or (old is None and key not in PROSE | WORK) else [place]
    if isinstance(old, dict) and isinstance(new, dict):
        lost = [f"{place}.{key}" for key in old if key not in new]
        return lost + [
            at for key in old if key in new for at in changes(old[key], new[key], f"{place}.{key}", correction)
        ]
    if isinstance(old, list) and isinstance(new, list) and (len(old) == len(new) or is_unbounded):
        pairs = enumerate(zip(old, new, strict=False))
        return [at for i, pair in pairs for at in changes(*pair, f"{place}[{i}]", correction)]
    if type(old) is float or (type(old) is int and is_unbounded):
        return [] if type(new) in (int, float) and abs(new - old) <= correction.allowed(key, old) else [place]
    return [] if new == old else [place]


def test_a_correction_frees_no_more_than_it_names():
    old = {"q2": 1, "r2": None, "lifecycle_musd": 100.0, "launch_musd": 10.0, "slot_availability": 0.99}
    near = old | {"lifecycle_musd": 100.05, "launch_musd": 10.4, "slot_availability": 0.991}
    far = {"q2": 2, "r2": 0, "lifecycle_musd": 104.0, "launch_musd": 11.0, "slot_availability": 0.98}
    assert changes(old, near, "", SAME_PLAN) == []
    assert changes(old, far, "", SAME_PLAN) == [f".{key}" for key in old]
    assert changes(old, far, "", WIDER_RANGES) == [".r2", ".lifecycle_musd"]


def test_the_comparison_sees_removals_and_changes_but_not_additions():
    old = {"a": 1.0, "b": [{"c": None}], "warnings": ["x"]}
    assert changes(old, {"a": 1.0, "b": [{"c": None, "d": 2}], "warnings": [], "e": 3}) == []
    assert changes(old, {"a": 1.00001, "b": [{}]}) == [".warnings", ".a", ".b[0].c"]


def changes_in_json(command, old, new, correction=NONE):
    """Return the changes in a command's exit status and JSON, beyond the noise of what it simulated."""
    if command == SHORT_OF_EFFORT:
        old = old | {"json": {key: value for key, value in old["json"].items() if key != "caution_musd"}}
    if correction.figures == math.inf:
        return changes(old, new, "", correction)
    expected = with_noise(command, old["json"], new["json"])
    if correction.free:
        expected = expected | {key: old["json"][key] for key in correction.free if key in expected}
    return changes(old | {"json": expected}, new, "", correction)


DIRECT = f"simulate open.toml --design {surface.DIRECT_PLAN} --runs 20000"
PARKED = f"simulate open.toml --design {surface.PARKED_PLAN} --runs 20000"
FORECAST = f"forecast open.toml --design {surface.DIRECT_PLAN} --runs 4000 --at-least 60"
RECOMMEND = f"recommend {surface.POOLS} --effort 1e7"


def changes_once_scaled(command, factors):
    """Compare a record with a copy of itself, in which the figures at some paths are multiplied."""
    old = RELEASES["6958d5a"][f"json {command}"]
    new = copy.deepcopy(old)
    for path, factor in factors.items():
        *parents, last = path.split(".")
        holder = new["json"]
        for key in parents:
            holder = holder[int(key) if key.isdigit() else key]
        holder[last] *= factor
    return changes_in_json(command, old, new)


@pytest.mark.parametrize(
    ("command", "path", "noise", "fault"),
    [
        ("simulate case2 --runs 4 --years 20 --set problem.strategy=direct", "simulated.tessac_musd.mean", 1.01, 1.05),
        ("solve case2 --verify", "verification.simulated.tessac_musd.mean", 1.001, 1.005),
        ("solve case2 --verify", "verification.metrics.tessac_musd", 1, 1.000001),
        (DIRECT, "simulated.spares_musd.mean", 1.005, 1.025),
        (DIRECT, "simulated.day_one_musd.mean", 1, 1.000001),
        (DIRECT, "metrics.spares_musd", 1, 1.000001),
        (DIRECT, "years.5.plane_availability", 0.999, 0.996),
        (DIRECT, "years.5.equations.plane_availability", 1, 0.999999),
        (DIRECT, "ground_runs_out", 1.01, 1.05),
        (DIRECT, "present_value_musd.p95", 1.01, 1.1),
        (PARKED, "metrics.spares_musd", 1.005, 1.02),
        (FORECAST, "total.present_value_musd.mean", 1.001, 1.01),
        (FORECAST, "years.5.at_least", 0.99, 0.9),
        (FORECAST, "cash_flow.0.launch_musd", 1, 1.000001),
        (RECOMMEND, "metrics.spares_musd", 1.00001, 1.005),
    ],
)
def test_the_comparison_allows_for_noise_and_no_more(command, path, noise, fault):
    assert changes_once_scaled(command, {path: noise}) == []
    assert len(changes_once_scaled(command, {path: fault})) == 1


def test_a_wider_interval_does_not_excuse_a_mean():
    factors = {"simulated.spares_musd.mean": 1.05, "simulated.spares_musd.high": 2}
    assert ".json.simulated.spares_musd.mean" in changes_once_scaled(DIRECT, factors)


def test_a_search_may_choose_another_design_but_not_a_dearer_one():
    other = {"design.parked_spares": 2, "metrics.holding_musd": 2}
    assert changes_once_scaled(RECOMMEND, other | {"metrics.spares_musd": 1.01}) == []
    assert changes_once_scaled(RECOMMEND, other | {"metrics.spares_musd": 1.03}) == [".json.metrics.spares_musd"]
    assert changes_once_scaled(RECOMMEND, other | {"status": 0}) == [".json.status"]


def assert_still_callable(old, new):
    """Positional arguments keep their places, all keep their defaults, and a new one is optional."""
    positional = [each for each in old if each[1] != "KEYWORD_ONLY"]
    assert [each[:2] for each in new[: len(positional)]] == [each[:2] for each in positional]
    defaults = {name: default for name, _, default in new}
    assert all(defaults.pop(name) == default or default is None for name, _, default in old)
    assert None not in defaults.values()


@pytest.mark.parametrize("name", section("name"))
def test_a_public_name(name):
    new = surface.public_name(name)
    assert name in surface.orbitspares.__all__
    for old in released(f"name {name}"):
        assert_still_callable(old.get("arguments", []), new.get("arguments", []))
        for member, arguments in old.get("members", {}).items():
            assert_still_callable(arguments, new["members"][member])


@pytest.mark.parametrize("command", section("flags"))
def test_a_commands_flags(command):
    new = surface.flags()[command]
    for old in released(f"flags {command}"):
        assert changes(old, new) == []
        assert [flag for flag, (is_required, _) in new.items() if is_required and flag not in old] == []


def pinned(names, slow):
    """Return a section as parameters. `make test` leaves out those that contain any of the `slow` words."""
    return [
        pytest.param(name, id=name, marks=[pytest.mark.thorough] * any(words in name for words in slow))
        for name in names
    ]


SLOW_COMMANDS = (
    "solve oneweb",
    "400 --effort",
    "recommend life.toml",
    "galileo",
    "case2 --verify",
    "strategy=any",
    "table life.toml",
    "solve case3",
)


# Since these were recorded, `recommend` also tries building ahead. Told not to, it must answer as it did.
MAY_BUILD_AHEAD = [command for command in section("json") if command.startswith(("recommend life", "recommend open"))]


@pytest.mark.thorough
@pytest.mark.parametrize("command", MAY_BUILD_AHEAD)
def test_a_recommendation_that_may_build_ahead_has_the_same_keys_and_is_no_dearer(command, beside_stored_files):
    old, new = RELEASES["6958d5a"][f"json {command}"], surface.document(command)
    assert changes(old, new, "", Correction("it searches more plans")) == []
    assert new["exit"] == old["exit"]
    assert new["json"]["metrics"]["spares_musd"] <= (1 + LONG_SEARCH) * old["json"]["metrics"]["spares_musd"]


@pytest.mark.parametrize("command", pinned(section("json"), SLOW_COMMANDS))
def test_a_commands_json(command, beside_stored_files):
    new = surface.document(command + " --set search.last_build_year=0" * (command in MAY_BUILD_AHEAD))
    for release, record in RELEASES.items():
        if old := record.get(f"json {command}"):
            correction = next((each for words, each in CORRECTED[release].items() if words in command), NONE)
            assert changes_in_json(command, old, new, correction) == [], release
            assert new["exit"] == old["exit"]


@pytest.mark.parametrize("command", ["list", "solvers"])
def test_a_listings_keys(command, cli):
    new = cli(command, "--json")[0]
    for old in released(f"keys {command}"):
        assert set(old) <= set(new)


@pytest.mark.parametrize("name", pinned(section("frame"), slow=("valuation", "sweep", "compare", "prices")))
def test_a_dataframes_columns(name, beside_stored_files):
    new = surface.FRAMES[name]()
    for old in released(f"frame {name}"):
        surface.assert_has_shape(new, old)


@pytest.mark.parametrize("suffix", [None, ".csv", ".parquet"])
@pytest.mark.parametrize("stem", [FIRST / "small", SECOND / "lives"], ids=["small", "lives"])
def test_stored_files_give_the_stored_result(stem, suffix):
    stored = json.loads(stem.with_suffix(".json").read_text())
    assert changes(stored, solve(stem.with_suffix(".toml"), table=suffix and stem.with_suffix(suffix)).as_dict()) == []


def test_a_stored_life_cycle_with_default_ranges_gives_the_stored_result_under_the_direct_strategy():
    stored = json.loads((THIRD / "open.json").read_text())
    result = solve(load(THIRD / "open.toml", {"problem.strategy": "direct"}))
    assert changes(stored, result.as_dict(), "", WIDER_RANGES) == []


def test_its_stored_table_opens_whole_and_parking_is_cheaper():
    stored = json.loads((THIRD / "open.json").read_text())
    result = solve(THIRD / "open.toml", table=THIRD / "open.parquet")
    assert f"Its {stored['proof']['feasible']:,} rows were evaluated afresh" in result.warnings[0]
    assert (result.design, bool(result.design["n_parking"])) == (solve(THIRD / "open.toml").design, True)
    assert result.metrics["lifecycle_musd"] < stored["metrics"]["lifecycle_musd"]


@pytest.mark.parametrize(("name", "read"), [("life.csv", pd.read_csv), ("life.parquet", pd.read_parquet)])
def test_a_stored_table_of_two_launchers_opens_whole(name, read):
    result, saved = solve(THIRD / "life.toml", table=THIRD / name), len(read(THIRD / name))
    assert changes(RELEASES["6958d5a"]["json solve life.toml"]["json"], result.as_dict(), "", NO_AGEING) == []
    assert f"Its {saved} rows were evaluated afresh, and {saved} of them" in result.warnings[0]


@pytest.mark.parametrize(
    ("instance", "changed", "saved"),
    [
        ("open.toml", {}, "life.parquet"),
        ("open.toml", {"costs.satellite_musd": 6}, "open.parquet"),
        ("life.toml", {"search.r2": 0}, "life.csv"),
    ],
)
def test_a_stored_table_of_another_life_cycle_is_refused(instance, changed, saved):
    with pytest.raises(InputError, match="does not belong to"):
        solve(load(THIRD / instance, changed), table=THIRD / saved)


def test_a_stored_table_with_retirements_opens_whole():
    instance = SECOND / "retiring.toml"
    result = solve(instance, table=SECOND / "retiring.parquet")
    assert (result.design, result.proof["feasible"]) == (solve(instance).design, len(table(instance)))
    saved = len(pd.read_parquet(SECOND / "retiring.parquet"))
    assert f"Its {saved} rows were evaluated afresh, and {len(table(instance))} of them" in result.warnings[0]


@pytest.mark.parametrize("name", ["roster.csv", "roster.xlsx"])
def test_a_stored_roster_gives_the_stored_fit(name):
    stored = json.loads((SECOND / "roster.json").read_text())
    assert changes(stored | {"name": name}, fit(SECOND / name, as_of=stored["as_of"])) == []


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("folder", "design", "cost"),
    [
        (FIRST, [6, 750, 4, -2, 4, 2, 10, 10, 1], 931.524974),
        (SECOND, [4, 450.0, 5, None, 1, None, 54, 40, None], 919.548406),
    ],
    ids=["02f0546", "c8914a5"],
)
def test_the_stored_starter_file(folder, design, cost):
    result = solve(load(folder / "starter.toml"))
    assert list(result.design.values()) == design
    assert result.metrics["tessac_musd"] == pytest.approx(cost, abs=1e-6)
