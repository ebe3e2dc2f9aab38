"""What commit 02f0546 released still holds. An addition passes; a removal or a changed value fails."""

import json

import pytest
import surface
from support import DATA, RELEASED

from orbitspares import load, solve

FILES = DATA / "released"
# Sentences may be reworded, and the work that a search or a verification takes may change.
PROSE = {"warnings", "message", "violation_details"}
WORK = {"evaluated", "ruled_out", "failures_simulated"}


def section(kind):
    return [key.partition(" ")[2] for key in RELEASED if key.startswith(kind + " ")]


def changes(old, new, place=""):
    """Return the places at which `new` lacks or changes something of `old`."""
    if place.rpartition(".")[2] in PROSE | WORK:
        return [] if type(old) is type(new) else [place]
    if isinstance(old, dict) and isinstance(new, dict):
        lost = [f"{place}.{key}" for key in old if key not in new]
        return lost + [at for key in old if key in new for at in changes(old[key], new[key], f"{place}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [at for i, pair in enumerate(zip(old, new, strict=True)) for at in changes(*pair, f"{place}[{i}]")]
    return [] if new == (pytest.approx(old, rel=1e-8, abs=1e-10) if isinstance(old, float) else old) else [place]


def test_the_comparison_sees_removals_and_changes_but_not_additions():
    old = {"a": 1.0, "b": [{"c": None}], "warnings": ["x"]}
    assert changes(old, {"a": 1.0, "b": [{"c": None, "d": 2}], "warnings": [], "e": 3}) == []
    assert changes(old, {"a": 1.00001, "b": [{}]}) == [".warnings", ".a", ".b[0].c"]


def assert_still_callable(old, new):
    """Positional arguments keep their places, all keep their defaults, and a new one is optional."""
    positional = [each for each in old if each[1] != "KEYWORD_ONLY"]
    assert [each[:2] for each in new[: len(positional)]] == [each[:2] for each in positional]
    defaults = {name: default for name, _, default in new}
    assert all(defaults.pop(name) == default or default is None for name, _, default in old)
    assert None not in defaults.values()


@pytest.mark.parametrize("name", section("name"))
def test_a_public_name(name):
    old, new = RELEASED[f"name {name}"], surface.public_name(name)
    assert name in surface.orbitspares.__all__
    assert_still_callable(old.get("arguments", []), new.get("arguments", []))
    for member, arguments in old.get("members", {}).items():
        assert_still_callable(arguments, new["members"][member])


@pytest.mark.parametrize("command", section("flags"))
def test_a_commands_flags(command):
    old, new = RELEASED[f"flags {command}"], surface.flags()[command]
    assert changes(old, new) == []
    assert [flag for flag, (is_required, _) in new.items() if is_required and flag not in old] == []


@pytest.mark.parametrize("command", section("json"))
def test_a_commands_json(command, cli):
    assert changes(RELEASED[f"json {command}"], surface.document(command)) == []


@pytest.mark.parametrize("command", ["list", "solvers"])
def test_a_listings_keys(command, cli):
    assert set(RELEASED[f"keys {command}"]) <= set(cli(command, "--json")[0])


@pytest.mark.parametrize("name", section("frame"))
def test_a_dataframes_columns(name):
    surface.assert_has_shape(surface.FRAMES[name](), RELEASED[f"frame {name}"])


@pytest.mark.parametrize("table", [None, "small.csv", "small.parquet"])
def test_stored_files_give_the_stored_result(table):
    stored = json.loads((FILES / "small.json").read_text())
    assert changes(stored, solve(FILES / "small.toml", table=table and FILES / table).as_dict()) == []


def test_the_stored_starter_file():
    result = solve(load(FILES / "starter.toml"))
    assert list(result.design.values()) == [6, 750, 4, -2, 4, 2, 10, 10, 1]
    assert result.metrics["tessac_musd"] == pytest.approx(931.524974, abs=1e-6)
