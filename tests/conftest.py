import gc
import json

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from orbitspares.cli.app import app
from orbitspares.precompute.search import space
from orbitspares.precompute.steady.search import enumeration

gc.set_threshold(100_000)  # as the command does
settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


# `make test` hands out these groups first, each to a worker of its own. So each simulator is compiled once, and the
# tests that come later read it from the cache on disk.
COMPILING = {"precompute/simulation/": "steady", "precompute/lifecycle/": "lifecycle"}


@pytest.hookimpl(tryfirst=True)  # xdist reads the marks in a hook of the same name
def pytest_collection_modifyitems(items):
    for item in items:
        for folder, group in COMPILING.items():
            if folder in item.nodeid:
                item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in an empty folder, and check its exit status. With --json, return the document."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        outcome = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert outcome.exit_code == status, outcome.output
        if status == 2:
            assert outcome.stdout == ""
            return outcome.stderr
        return json.loads(outcome.stdout) if "--json" in arguments else outcome.stdout

    return run


@pytest.fixture
def make_large(monkeypatch):
    """Return a switch that treats every space as a large one, cut into many blocks."""

    def switch():
        monkeypatch.setattr(space, "EXHAUSTIVE_DESIGNS", 0)
        monkeypatch.setattr(enumeration, "_PRUNED_BLOCK", 4000)

    return switch
