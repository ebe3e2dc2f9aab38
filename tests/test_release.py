"""What each release offered still holds. An addition passes; a removal or a changed value fails."""

import copy
import json
import shutil

import pandas as pd
import pytest
import surface
from noise import with_noise
from support import DATA, RELEASES

from orbitspares import fit, load, solve, table

FIRST, SECOND, THIRD = (DATA / "released" / release for release in ("02f0546", "c8914a5", "6958d5a"))
# Sentences may be reworded, and the work that a search or a verification takes may change.
PROSE = {"warnings", "message", "violation_details"}
WORK = {"evaluated", "ruled_out", "failures_simulated"}
# By release, the commands whose figures were wrong in it, and have been corrected since. Against that release's record
# they keep their keys, and the words among their values. An entry is any part of a command, with the reason.
CORRECTED = {
    "02f0546": {"solve case2 --verify": "a plane is reviewed once all arrivals of an instant are in"},
    "c8914a5": {
        "solve oneweb": "the search for a design that holds allows for misses that it has not seen",
        "retiring.toml": "spares that are lost count as demand",
        "observed_satellite_years=400 --effort": "the cost of caution is that of the recommended design",
    },
    "6958d5a": {},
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


def changes(old, new, place="", *, is_corrected=False):
    """Return the places at which `new` lacks or changes something of `old`."""
    if place.rpartition(".")[2] in PROSE | WORK:
        return [] if type(old) is type(new) or old == new else [place]
    if is_corrected and (isinstance(old, list) or type(old) in (int, float)):
        return [] if isinstance(new, list if isinstance(old, list) else int | float) else [place]
    if isinstance(old, dict) and isinstance(new, dict):
        lost = [f"{place}.{key}" for key in old if key not in new]
        return lost + [
            at
            for key in old
            if key in new
            for at in changes(old[key], new[key], f"{place}.{key}", is_corrected=is_corrected)
        ]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [at for i, pair in enumerate(zip(old, new, strict=True)) for at in changes(*pair, f"{place}[{i}]")]
    return [] if new == (pytest.approx(old, rel=1e-8, abs=1e-10) if isinstance(old, float) else old) else [place]


def test_the_comparison_sees_removals_and_changes_but_not_additions():
    old = {"a": 1.0, "b": [{"c": None}], "warnings": ["x"]}
    assert changes(old, {"a": 1.0, "b": [{"c": None, "d": 2}], "warnings": [], "e": 3}) == []
    assert changes(old, {"a": 1.00001, "b": [{}]}) == [".warnings", ".a", ".b[0].c"]


def changes_in_json(command, old, new, corrected=()):
    """Return the changes in a command's exit status and JSON, beyond the noise of what it simulated."""
    if command == SHORT_OF_EFFORT:
        old = old | {"json": {key: value for key, value in old["json"].items() if key != "caution_musd"}}
    if any(words in command for words in corrected):
        return changes(old, new, is_corrected=True)
    return changes(old | {"json": with_noise(command, old["json"], new["json"])}, new)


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


@pytest.mark.parametrize("command", pinned(section("json"), SLOW_COMMANDS))
def test_a_commands_json(command, beside_stored_files):
    new = surface.document(command)
    for release, record in RELEASES.items():
        if old := record.get(f"json {command}"):
            assert changes_in_json(command, old, new, CORRECTED[release]) == [], release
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


@pytest.mark.parametrize("saved", [None, THIRD / "open.parquet"], ids=["instance", "parquet"])
def test_a_stored_life_cycle_with_default_ranges_gives_the_stored_result(saved):
    stored = json.loads((THIRD / "open.json").read_text())
    if saved:
        del stored["proof"]["rows_in_model"]  # it depends on whether the rows come from a search or from a table
    assert changes(stored, solve(THIRD / "open.toml", table=saved).as_dict()) == []
    assert stored["proof"]["feasible"] == len(pd.read_parquet(THIRD / "open.parquet"))


@pytest.mark.parametrize(("name", "read"), [("life.csv", pd.read_csv), ("life.parquet", pd.read_parquet)])
def test_a_stored_table_of_two_launchers_opens_whole(name, read):
    result = solve(THIRD / "life.toml", table=THIRD / name)
    assert changes(RELEASES["6958d5a"]["json solve life.toml"]["json"], result.as_dict()) == []
    assert result.proof["feasible"] == len(read(THIRD / name))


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
