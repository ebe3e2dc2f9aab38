"""A signal ends a command, and leaves neither a file nor a worker behind."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from orbitspares.cli import interrupts
from orbitspares.instances.files import write_text

COMMAND = [sys.executable, "-m", "orbitspares"]
LONG_SEARCH = ["solve", "wide", "--jobs=2", "--set=primary.capacity=200"]
SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals, forks and /proc")


@contextlib.contextmanager
def started(*arguments, folder=None):
    def listen():
        for name in SIGNALS:  # a test runner in the background ignores some
            signal.signal(signal.Signals[name], signal.SIG_DFL)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [*COMMAND, *arguments], cwd=folder, preexec_fn=listen, start_new_session=True, **pipes
    ) as run:
        try:
            yield run
        finally:
            run.kill()


def wait_until(condition, run):
    while not condition():
        assert run.poll() is None, "the command ended too soon"
        time.sleep(0.02)


def ending(run):
    """Return the exit status and both streams. The workers hold the pipes too, so this also waits for them to end."""
    answer, errors = run.communicate(timeout=60)
    return run.returncode, answer, errors


def is_writing(run, folder):
    """Return whether a process has a large file open in a folder. The file may have no name."""
    with contextlib.suppress(OSError):  # one has just been closed
        files = Path(f"/proc/{run.pid}/fd").iterdir()
        return any(file.readlink().is_relative_to(folder) and file.stat().st_size > 1e5 for file in files)
    return False


def ticks_of_children(parent):
    """Return the CPU time that each child of a process has used, in clock ticks, by its id."""
    found = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):  # it has just ended
            fields = path.read_bytes().rpartition(b")")[2].split()
            if int(fields[1]) == parent:
                found[int(path.parent.name)] = int(fields[11]) + int(fields[12])
    return found


def workers_after(ticks, run):
    wait_until(lambda: min(ticks_of_children(run.pid).values(), default=0) >= ticks, run)
    return list(ticks_of_children(run.pid))


@pytest.fixture
def handlers(monkeypatch):
    """Give the test the handlers of a new process, and put the runner's back after it."""
    monkeypatch.setattr(interrupts, "_received", [])
    monkeypatch.setattr(sys, "unraisablehook", sys.unraisablehook)
    before = {name: signal.signal(signal.Signals[name], lambda *_: None) for name in SIGNALS}
    yield
    for name, handler in before.items():
        signal.signal(signal.Signals[name], handler)


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize("moment", ["pathlib.Path.chmod", "os.fsync"])
def test_a_signal_and_a_second_one_leave_only_the_old_file(name, moment, handlers, tmp_path, monkeypatch):
    def unlink(path, remove=Path.unlink):
        signal.raise_signal(signal.Signals[name])
        remove(path)

    (tmp_path / "t.csv").write_text("old")
    interrupts.listen()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(moment, lambda *_: signal.raise_signal(signal.Signals[name]))
        patch.setattr(Path, "unlink", unlink)
        write_text(tmp_path / "t.csv", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"t.csv": "old"}


def test_a_run_under_nohup_goes_on(handlers):
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    interrupts.listen()
    assert signal.getsignal(signal.SIGHUP) is signal.SIG_IGN


@pytest.mark.thorough
@pytest.mark.parametrize(("name", "file"), [("SIGINT", "t.csv"), ("SIGTERM", "t.csv"), ("SIGHUP", "t.parquet")])
def test_an_interrupt_leaves_no_file(name, file, tmp_path):
    with started("table", "wide", "-o", file, folder=tmp_path) as run:
        wait_until(lambda: is_writing(run, tmp_path), run)
        run.send_signal(signal.Signals[name])
        assert (ending(run), list(tmp_path.iterdir())) == ((130, b"", b""), [])


SWALLOWING = """
import signal, pyarrow
from orbitspares.__main__ import main

def swallowing(*arguments, convert=pyarrow.array, **options):
    pyarrow.array = convert
    try:
        signal.raise_signal(signal.{sign})
    except KeyboardInterrupt:
        {reaction}
    return convert(*arguments, **options)

pyarrow.array = swallowing
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""


@pytest.mark.thorough
@pytest.mark.parametrize(("sign", "reaction"), [("SIGINT", "pass"), ("SIGTERM", "raise ImportError from None")])
def test_an_interrupt_that_a_library_swallows_still_ends_the_command(sign, reaction, tmp_path):
    script = SWALLOWING.format(sign=sign, reaction=reaction)
    arguments = [sys.executable, "-c", script, "table", "case1", "-o", "t.parquet"]
    run = subprocess.run(arguments, cwd=tmp_path, capture_output=True, check=False)
    assert (run.returncode, run.stderr.strip(), list(tmp_path.iterdir())) == (130, b"", [])


@pytest.mark.thorough
@pytest.mark.parametrize(("name", "ticks"), [("SIGTERM", 5), ("SIGTERM", 50), ("SIGINT", 20), ("SIGHUP", 20)])
def test_a_signal_to_the_whole_group_ends_a_forked_search(name, ticks):
    with started(*LONG_SEARCH) as run:
        workers_after(ticks, run)
        os.killpg(run.pid, signal.Signals[name])
        assert ending(run) == (130, b"", b"")


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_killed_worker_ends_in_a_message(name):
    with started(*LONG_SEARCH) as run:
        os.kill(workers_after(5, run)[0], signal.Signals[name])
        status, answer, errors = ending(run)
    assert (status, answer, errors.count(b"\n"), b"--jobs 1" in errors) == (4, b"", 1, True)


@pytest.mark.thorough
def test_the_workers_end_with_a_killed_parent():
    with started(*LONG_SEARCH) as run:
        workers_after(5, run)
        run.kill()
        assert ending(run) == (-signal.SIGKILL, b"", b"")


KILLED_HALFWAY = """
import os, signal
from multiprocessing.connection import Connection
from orbitspares.precompute.workers import CommandWorkers

def die_while_sending():
    Connection._send = lambda pipe, data: (os.write(pipe.fileno(), data[:-1]), os.kill(os.getpid(), signal.SIGTERM))

with CommandWorkers(2).session("", 1e9, may_fork=True) as session:
    list(session.map({task}, [()]))
"""


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("task", "words"),
    [("die_while_sending", "BrokenExecutor: a worker process was killed"), ("abs", "In a worker process:")],
)
def test_a_worker_that_fails_or_dies_halfway_through_its_outcome_hangs_nothing(task, words):
    script = KILLED_HALFWAY.format(task=task)
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60, check=False)
    assert (run.returncode, words in run.stderr) == (1, True)
