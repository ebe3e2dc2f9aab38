"""Odd files and folders."""

import os
import subprocess
import sys

import pytest

from orbitspares import InputError, Workers, load, solve, write_table

COMMAND = [sys.executable, "-m", "orbitspares"]
OUTPUTS = ["table case2 -o t.csv", "table case2 -o t.parquet", "export case2 -o t.lp", "compare case2 --plot t.svg"]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's modes, links and names")


@pytest.mark.parametrize("command", OUTPUTS)
def test_overwriting_keeps_the_mode_and_spares_a_read_only_file(command, cli, tmp_path):
    (path := tmp_path / command.split()[-1]).write_text("old")
    path.chmod(0o444)
    assert "read-only" in cli(*command.split(), status=2)
    assert path.read_text() == "old"
    path.chmod(0o600)
    cli(*command.split())
    assert (path.stat().st_mode & 0o777, path.stat().st_size > 3) == (0o600, True)


@pytest.mark.parametrize("command", [*OUTPUTS, "solve case2 --report t.html"])
def test_a_place_that_cannot_be_written_is_found_before_the_work(command, cli, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("orbitspares.precompute.steady.search.enumeration.search_block", None)
    (path := tmp_path / command.split()[-1]).symlink_to(path)
    assert "symbolic links" in cli(*command.split(), status=2)
    path.unlink()
    monkeypatch.setattr("pathlib.Path.touch", refuse)  # a mode does not stop root
    assert "Permission denied" in cli(*command.split(), status=2)


@pytest.mark.thorough
def test_a_folder_whose_name_is_not_utf_8(cli, tmp_path, monkeypatch):
    (folder := tmp_path / os.fsdecode(b"caf\xe9")).mkdir()
    monkeypatch.chdir(folder)
    for command in OUTPUTS:
        cli(*command.split())
    assert write_table("case2", folder / "t.parquet") == solve("case2", table=folder / "t.parquet").proof["feasible"]
    (folder / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="no such file"):
        solve(folder / "loop")


def test_the_simulator_compiles_where_no_cache_can_be_written(monkeypatch):
    from numba.core import caching

    from orbitspares.precompute.compiled.compiler import entry

    def refuse(self):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(getattr(caching, "_CacheLocator"), "ensure_cache_path", refuse)  # noqa: B009
    assert entry(lambda x: 2 * x)(21) == 42


@pytest.mark.thorough
def test_the_command_forks_for_a_short_search_and_the_library_does_not(monkeypatch, cli):
    asked = []
    monkeypatch.setattr("orbitspares.precompute.workers._forks", asked.append)
    changes = {"search.n_parking": list(range(4, 13))}
    in_threads = solve(load("case1", changes), workers=Workers(2))
    assert (in_threads.proof["designs"] > 3_000_000, asked) == (True, [])
    cli("solve", "case1", "--jobs=2", f"--set=search.n_parking={changes['search.n_parking']}")
    assert len(asked) == 1


@pytest.mark.thorough
def test_a_forked_search_prints_what_one_core_does():
    one, two = (subprocess.check_output([*COMMAND, "solve", "case1", "--json", f"--jobs={jobs}"]) for jobs in (1, 2))
    assert one == two


@pytest.mark.thorough
def test_a_damaged_cache_is_compiled_again(tmp_path):
    (tmp_path / "twice.py").write_text(
        "from orbitspares.precompute.compiled.compiler import entry\nprint(entry(lambda x: 2 * x)(21))"
    )

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, tmp_path / "twice.py"], env=environment, text=True)

    for pattern in ("*.nbi", "*.nbc"):
        assert run() == "42\n"
        (cached,) = (tmp_path / "cache").rglob(pattern)
        cached.write_bytes(b"")
        assert (run(), cached.exists()) == ("42\n", False)


@pytest.mark.thorough
def test_a_notebooks_backend_does_not_reach_the_charts(tmp_path):
    environment = os.environ | {"MPLBACKEND": "not_installed_here"}
    subprocess.run([*COMMAND, "compare", "case2", "--plot", tmp_path / "c.svg"], env=environment, check=True)
    assert (tmp_path / "c.svg").exists()
