"""Run mypy on the source in its installed shape, and fail if it saw fewer files than there are."""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

root = Path(__file__).resolve().parent.parent
folders = tomllib.loads((root / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]
with tempfile.TemporaryDirectory() as tree:
    count = 0
    for package, folder in folders.items():
        for source in (root / folder).rglob("*.py"):
            link = Path(tree, *package.split("."), source.relative_to(root / folder))
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(source)
            count += 1
    command = [sys.executable, "-m", "mypy", "--config-file", root / "pyproject.toml", "-p", "orbitspares"]
    run = subprocess.run(command, cwd=tree, stdout=subprocess.PIPE, text=True, check=False)
print(run.stdout, end="")
checked = re.search(r"(\d+) source files", run.stdout)
sys.exit(run.returncode or (0 if checked and int(checked[1]) == count else f"mypy did not check all {count} files"))
