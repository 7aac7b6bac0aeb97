"""A wheel, and an install from git, each do the main job from outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.marks import needs

ROOT = Path(__file__).resolve().parents[1]


def run(*line, folder):
    done = subprocess.run(line, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def committed_copy(folder):
    """A repository with the files as they are now, whether or not they have been committed."""
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".git", "*venv", "__pycache__"))
    author = "-c", "user.name=test", "-c", "user.email=test@example.org"
    for line in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "All"]):
        run("git", *line, folder=folder)
    return folder


@pytest.mark.thorough
@pytest.mark.parametrize("origin", ["wheel", pytest.param("git", marks=needs("git"))])
def test_an_install_proves_a_result(origin, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)  # or it may lead back to the checkout
    run(sys.executable, "-m", "venv", "venv", folder=tmp_path)
    programs = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin")
    pip, coterie = programs / "pip", programs / "coterie"
    if origin == "wheel":
        run(pip, "wheel", "--no-deps", ROOT, folder=tmp_path)
        (source,) = tmp_path.glob("*.whl")
    else:
        source = f"git+{committed_copy(tmp_path / 'repository').as_uri()}"
    run(pip, "install", "--no-compile", source, folder=tmp_path)
    result = json.loads(run(coterie, "partition", "karate", "--json", folder=tmp_path))
    assert (result["status"], result["exact_value"]) == ("optimal", "1277/3042")
    assert json.loads(run(coterie, "info", "caveman-25a", "--json", folder=tmp_path))["nodes"] == 25
