"""A closed pipe or a full disk costs a command no file, and gives no traceback."""

import os
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "orbitspares"]
FORECAST = "forecast case2 --design=r1=3,r2=-2,q1=5,k_r=5,k_q=8 --runs=3 --years=2"
FULL = "Error: standard output: cannot be written: No space left on device. Send it elsewhere.\n"
pytestmark = [pytest.mark.thorough, pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and limits")]


def in_a_shell(line, command, folder):
    """Return the exit status and the standard error of a shell's line, in which "$@" stands for the command."""
    words = ["sh", "-c", line, "sh", *COMMAND, *command.split()]
    run = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
    return run.returncode, run.stderr


@pytest.fixture(scope="module")
def cached_simulator():
    """A process with no room could not save it, and so each would compile it again."""
    subprocess.run([*COMMAND, *FORECAST.split()], capture_output=True, check=True)


def names_in(folder):
    return " ".join(sorted(path.name for path in folder.iterdir()))


@pytest.mark.parametrize(
    ("command", "status", "files"),
    [
        (f"{FORECAST} -o f.csv --plot f.svg --report r.html", 0, "f.csv f.svg r.html"),
        ("recommend case2 --effort=0 --save-table t.csv --report r.html", 4, "r.html t.csv"),
        ("solve case2 --solver-log --report r.html", 0, "r.html"),
        ("solve case2 --solver-log --solver appsi_highs", 0, ""),
        ("solve gone", 2, ""),
        ("solve --gone", 2, ""),
    ],
)
def test_a_pipe_that_nobody_reads_changes_neither_the_files_nor_the_status(command, status, files, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run([*COMMAND, *command.split()], cwd=tmp_path, stdout=writer, stderr=writer, check=False)
    os.close(writer)
    assert (run.returncode, names_in(tmp_path)) == (status, files)


def test_a_closed_pipe_is_quiet():
    with subprocess.Popen([*COMMAND, "solve", "case2"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        run.stdout.close()
        assert run.stderr.read() == b""
    assert run.returncode == 0


@pytest.mark.parametrize("closed", [">&-", "<&- >&- 2>&-", "2>/dev/full"])
def test_closed_streams(closed, tmp_path):
    status, errors = in_a_shell(f'"$@" {closed}', "solve case2 --solver appsi_highs --solver-log", tmp_path)
    assert (status, "Traceback" in errors) == (0, False)


@pytest.mark.parametrize("command", ["--help", "solve --help", "--version"])
def test_a_full_standard_output_is_an_error(command, tmp_path):
    assert in_a_shell('"$@" >/dev/full', command, tmp_path) == (2, FULL)


def test_a_full_standard_output_is_reported_after_the_files_are_written(tmp_path):
    assert in_a_shell('"$@" >/dev/full', "compare case2 -o c.csv", tmp_path) == (2, f"Wrote c.csv\n{FULL}")
    assert names_in(tmp_path) == "c.csv"


@pytest.mark.parametrize(
    "command",
    [
        *(f"table case2 -o t.{suffix}" for suffix in ("csv", "parquet")),
        *(f"export case2 -o t.{suffix}" for suffix in ("lp", "mps")),
        *(f"compare case2 --plot t.{suffix}" for suffix in ("svg", "png")),
        *(f"{FORECAST} -o t.{suffix}" for suffix in ("csv", "xlsx")),
        "recommend case2 --effort=1e6 --save-table t.parquet",
        f"{FORECAST} --report t.html",
    ],
)
def test_a_disk_that_fills_leaves_the_old_file_and_no_other(command, cached_simulator, tmp_path):
    (path := tmp_path / command.split()[-1]).write_text("old")
    status, errors = in_a_shell('ulimit -f 1; "$@"', command, tmp_path)
    message = f"Error: {path.name}: was not written: File too large. Free some space or choose another place."
    assert (status, errors.splitlines()[-1], "Traceback" in errors) == (2, message, False)
    assert (names_in(tmp_path), path.read_text()) == (path.name, "old")
