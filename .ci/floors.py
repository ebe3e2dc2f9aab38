"""Print the lowest allowed version of each dependency, or of those of one extra, for pip to install."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
needs = project["optional-dependencies"][sys.argv[1]] if sys.argv[1:] else project["dependencies"]
print("\n".join(need.replace(">=", "==") for need in needs))
