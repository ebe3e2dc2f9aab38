"""The command line as a process: its output, its exit status, and how it fails."""

import errno
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from support import CASE2

from orbitspares import InputError, Result, load, write_table
from orbitspares.cli.app import app
from orbitspares.cli.terminal import say_json
from orbitspares.instances.steady import DESIGN, METRICS

COMMAND = [sys.executable, "-m", "orbitspares"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def test_solve_speaks_to_an_operator(cli):
    text, details = cli("solve", "case2"), cli("solve", "case2", "--details")
    for words in (
        "Optimal: 963.117 M$ a year. By the paper's equations, no design in the ranges is better.",
        "That covers the dual strategy only.",
        "counting those on the way, fall to 3, send 4 from parking",
        "at least 98.00%",
    ):
        assert (words in text, words in details) == (True, True)
    assert [(words in text, words in details) for words in ("Runners-up", "25,100")] == [(False, True)] * 2


@pytest.mark.parametrize("name", ["case1", "oneweb", "starlink-ageing", "oneweb-lifecycle"])
@pytest.mark.thorough
def test_an_answer_fits_one_screen(name, cli):
    assert len(cli("solve", name).splitlines()) <= 28


def test_a_severe_warning_is_never_left_for_the_details(cli):
    text = cli("solve", "oneweb", "--set", "search.h_parking_km=450", "--set", "search.n_parking=6")
    assert (text.count("The direct strategy is"), "--details shows" in text) == (1, True)


def test_json_has_the_fixed_names_and_nulls(cli):
    found = cli("solve", "case2", "--set", "problem.strategy=indirect", "--json")
    assert (tuple(found["design"]), tuple(found["metrics"])) == (DESIGN, tuple(METRICS))
    assert {"solver", "objective", "bound", "designs", "feasible", "rows_in_model"} <= set(found["proof"])
    assert [name for name, value in found["design"].items() if value is None] == ["r2", "q2", "alpha_w"]
    assert cli("solve", "case2", "--set", "limits.p2=1e-30", "--json", status=3)["design"] is None
    simulated = cli("simulate", "case2", "--runs", 3, "--json")["simulated"]
    assert all(list(simulated[name]) == ["mean", "low", "high"] for name in METRICS)


def test_json_is_strict_whatever_the_numbers(capsys):
    odd = {"cut": np.True_, np.int64(1): np.arange(2), "gaps": (np.float32(0.5), np.nan, np.inf, np.float64("-inf"))}
    plain = {"cut": True, "1": [0, 1], "gaps": [0.5, None, None, None]}
    say_json(odd)
    assert capsys.readouterr().out == json.dumps(plain, indent=2) + "\n"
    assert json.dumps(Result(load("case2"), "optimal", edits=odd).as_dict()["edits"]) == json.dumps(plain)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("evaluate case2 --design r1=3,r2=-2,q1=5,k_r=5,k_q=8", "parking_fill_rate: fill_rate_parking is 0.976866973"),
        ("simulate case2 --set problem.strategy=direct --runs 5", "5th to 95th percentile"),
        ("solve case3 --verify", "Verified"),
        ("solve kuiper-fleet --set search.n_parking=4 --set search.h_parking_km=400", "<= 18 binds"),
        ("export case3 -o m.mps", "m.mps.csv"),
        ("table case2 -o t.parquet", "1,136 feasible designs"),
        ("list", "kuiper-fleet"),
    ],
)
def test_each_screen(command, words, cli):
    assert words in cli(*command.split())


def test_a_new_file_solves_and_is_never_overwritten(cli):
    cli("new", "mine.toml")
    one_orbit = ("--set", "search.n_parking=6", "--set", "search.h_parking_km=750")
    assert cli("solve", "mine.toml", *one_orbit, "--json")["metrics"]["tessac_musd"] < 940
    assert "exists already" in cli("new", "mine.toml", status=2)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve cas1", "Did you mean case1"),
        ("solve .", "no such file"),
        ("solve case2 --set planes", "section.key=VALUE"),
        ("solve case2 --set planes=3", "constellation.planes"),
        ("solve case2 --set search.q1=[1,", "not TOML"),
        ("solve case2 --time-limit -1", "--time-limit"),
        ("solve case2 --time-limit nan", "--time-limit"),
        ("solve case2 --jobs 0", "--jobs"),
        ("solve case2 --rule one-at-a-time", "--verify"),
        ("solve case2 --solver-option threads", "KEY=VALUE"),
        ("solve case2 --table gone.csv", "cannot be read"),
        ("solve case2 --report gone/r.html", "does not exist"),
        ("table case2 -o t.xlsx", ".parquet or .csv"),
        ("export case2 -o m.txt", ".lp or .mps"),
        ("frontier case2 --plot c.gif", ".png or .svg"),
        ("sweep case2 --vary costs.satellite_musd", "--vary"),
    ],
)
def test_bad_input_is_exit_2_with_the_fix(command, words, cli):
    assert words in cli(*command.split(), status=2)


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("x.csv", "table x.csv -o link.csv"),
        ("x.lp.csv", "export x.lp.csv -o x.lp"),
        ("x.html", "solve x.html --report x.html"),
        ("x.svg", "compare x.svg --plot x.svg"),
        ("x.lp", "export fleet.toml -o x.lp"),
        ("x.html", "solve case2 --table x.html --report x.html"),
    ],
)
def test_output_never_overwrites_an_input(name, command, cli, tmp_path):
    (tmp_path / name).write_text(CASE2)
    os.link(tmp_path / name, tmp_path / "link.csv")
    (tmp_path / "fleet.toml").write_text(f"format = 1\nfleet.shells = ['{name}']")
    assert "is an input" in cli(*command.split(), status=2)
    assert (tmp_path / name).read_text() == CASE2


@pytest.mark.parametrize("name", ["t.csv", "t.parquet"])
def test_a_full_disk_leaves_the_old_file(name, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "full")

    (tmp_path / name).write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_table("case2", tmp_path / name)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "old"}


@pytest.mark.thorough
def test_an_ascii_console_and_a_name_with_control_codes():
    arguments = [*COMMAND, "solve", "case2", "--set", "name=Größe \x1b[31m星"]
    run = subprocess.run(arguments, capture_output=True, check=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert b"963.117" in run.stdout
    assert b"\x1b" not in run.stdout


@pytest.mark.thorough
@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_the_solver_log_stays_out_of_the_json(solver):
    arguments = [*COMMAND, "solve", "case2", f"--solver={solver}", "--solver-log", "--json"]
    run = subprocess.run(arguments, capture_output=True, check=True)
    assert json.loads(run.stdout)["status"] == "optimal"
    assert b"HiGHS" in run.stderr


@pytest.mark.thorough
@posix
def test_a_terminal_gets_a_progress_bar():
    reader, writer = os.openpty()
    subprocess.run(
        [*COMMAND, "solve", "case2"],
        stdout=subprocess.DEVNULL,
        stderr=writer,
        check=True,
        env=os.environ | {"TERM": "xterm"},
    )
    assert b"Searching" in os.read(reader, 4096)


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], "numpy pydantic pyomo"),
        pytest.param(["solve", "case2"], "numba matplotlib scipy jinja2 distributed", marks=pytest.mark.thorough),
    ],
)
def test_heavy_libraries_load_only_where_needed(arguments, absent):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments], capture_output=True, text=True, check=True
    )
    assert not {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()} & set(absent.split())


def test_every_command_has_help(cli):
    names = [command.name for command in app.registered_commands]
    assert "..." not in cli("--help").split("Start:")[1]
    assert all(f"  {name} " in cli("--help").split("Start:")[1] for name in names)
    assert all(f" {name} " in cli(name, "--help") for name in names)
