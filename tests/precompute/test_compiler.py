"""Compiling: what starts it again, what the terminal says, and how it ends."""

import os
import signal
import subprocess
import sys

import pytest

from orbitspares.precompute.compiled.compiler import code_digest

SIMULATE = [sys.executable, "-m", "orbitspares", "simulate", "oneweb-lifecycle", "--design=plane_spares=2", "--runs=9"]


def test_a_comment_leaves_the_cache_valid_and_code_does_not(tmp_path):
    def digest_of(text):
        (tmp_path / "steps.py").write_text(text)
        return code_digest(tmp_path)

    assert digest_of("x = 1\n") == digest_of("# why\n\nx = 1  # how\n") != digest_of("x = 2\n")


@pytest.mark.thorough
def test_only_the_first_run_says_that_it_is_compiling(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (subprocess.run(SIMULATE, env=environment, capture_output=True, check=True) for _ in range(2))
    assert (first.stderr.count(b"Compiling the simulator"), second.stderr) == (1, b"")
    assert first.stdout == second.stdout


@pytest.mark.thorough
@pytest.mark.skipif(os.name != "posix", reason="needs ulimit")
def test_a_cache_with_no_room_is_done_without(tmp_path):
    limited = ["sh", "-c", 'ulimit -f 128; "$@"', "sh", *SIMULATE]
    run = subprocess.run(limited, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, capture_output=True, check=True)
    assert (b"plane_spares=2" in run.stdout, run.stderr.count(b"\n")) == (True, 1)
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == []


@pytest.mark.thorough
@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_does_not_wait_for_the_compiler(jobs, tmp_path):
    with subprocess.Popen(
        [*SIMULATE, f"--jobs={jobs}"],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a runner in the background ignores it
    ) as run:
        assert b"Compiling" in run.stderr.readline()
        run.send_signal(signal.SIGINT)
        assert b"Traceback" not in run.stderr.read()
    assert (run.returncode, list(tmp_path.rglob("*.nbc"))) == (130, [])
