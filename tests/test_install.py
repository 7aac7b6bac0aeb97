"""A wheel, and an install from git, each do the main job from outside the checkout."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def run(*line, folder):
    return subprocess.run(line, cwd=folder, check=True, capture_output=True, text=True).stdout


@pytest.mark.thorough
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_install_proves_a_result(origin, tmp_path):
    run(sys.executable, "-m", "venv", "venv", folder=tmp_path)
    pip, coterie = tmp_path / "venv/bin/pip", tmp_path / "venv/bin/coterie"
    source = f"git+{ROOT.as_uri()}"
    if origin == "wheel":
        run(pip, "wheel", "--no-deps", ROOT, folder=tmp_path)
        (source,) = tmp_path.glob("*.whl")
    run(pip, "install", source, folder=tmp_path)
    result = json.loads(run(coterie, "partition", "karate", "--json", folder=tmp_path))
    assert (result["status"], result["exact_value"]) == ("optimal", "1277/3042")
    assert json.loads(run(coterie, "info", "caveman-25a", "--json", folder=tmp_path))["nodes"] == 25
