"""The suite's own rules: each test is in one tier, and no skip or thread hides a fault."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.tiers import NOT_QUICK, SHARES

TESTS = Path(__file__).parent
SAMPLE = """
import threading
import pytest

@pytest.mark.parametrize("seed", [*range(50), pytest.param(50, marks=pytest.mark.slow)])
def test_sweep(seed): pass

@pytest.mark.needs("no_such_tool")
def test_tool(): pass

@pytest.mark.thorough
class TestThorough:
    def test_package(self): pytest.importorskip("no_such_package")
    def test_data(self): pytest.skip("no public data: graphs")
    @pytest.mark.skipif(True, reason="another platform")
    def test_platform(self): pass
    def test_thread(self):
        (thread := threading.Thread(target=lambda: 1 / 0)).start()
        thread.join()
"""


def test_the_tables_name_only_tests_that_exist():
    for entry in (*SHARES, *NOT_QUICK):
        path, _, test = entry.partition("::")
        assert (TESTS / path).exists(), entry
        assert not test or f"\ndef {test}" in (TESTS / path).read_text("utf-8"), entry


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("arguments", "outcome"),
    [
        ([], {"passed": 5}),
        (["-m", "slow"], {"passed": 1}),
        (["-m", "thorough"], {"passed": 45, "skipped": 4, "failed": 1}),
        (["tests/heuristics"], {"passed": 50, "skipped": 4, "failed": 1}),
        (
            ["-m", "thorough", "--strict-skips"],
            {"passed": 45, "skipped": 2, "failed": 2, "error": 1},
        ),
    ],
)
def test_what_each_command_runs(arguments, outcome, tmp_path, monkeypatch):
    (tmp_path / "tests/heuristics").mkdir(parents=True)
    (tmp_path / "tests/heuristics/test_sample.py").write_text(SAMPLE)
    shutil.copy(TESTS.parent / "pyproject.toml", tmp_path)
    for name in ("__init__.py", "conftest.py", "tiers.py"):
        shutil.copy(TESTS / name, tmp_path / "tests")
    monkeypatch.delenv("PYTEST_ADDOPTS", raising=False)
    line = [sys.executable, "-m", "pytest", "-q", *arguments]
    summary = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True).stdout
    counts = re.findall(r"(\d+) (passed|skipped|failed|error)", summary.splitlines()[-1])
    assert {word: int(count) for count, word in counts} == outcome, summary
