"""Print pip constraints that hold every dependency at its lower bound in pyproject.toml."""

import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in chain(project["dependencies"], *project["optional-dependencies"].values()):
    name, bounded, version = requirement.partition(">=")
    if bounded:
        print(f"{name.partition('[')[0]}=={version}")
