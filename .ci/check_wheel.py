"""Fail if the wheel lacks a file that git tracks in a package folder."""

import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

folders = tomllib.loads(Path("pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]
expected = {
    package.replace(".", "/") + name.removeprefix(folder)
    for package, folder in folders.items()
    for name in subprocess.check_output(["git", "ls-files", folder], text=True).splitlines()
    if not Path(name).is_symlink()
}
if missing := sorted(expected - set(zipfile.ZipFile(sys.argv[1]).namelist())):
    sys.exit(f"The wheel lacks {missing}. List their package or their kind of file in pyproject.toml.")
print(f"The wheel holds all {len(expected)} files.")
