"""A change to anything that a kernel uses recompiles it, and nothing else does."""

import os
import subprocess
import sys

PARTS = """
from typing import NamedTuple
from coterie.runtime.compiled import helper, kernel

STEP = 1
SHIFT = 10

class Ends(NamedTuple):
    low: int
    high: int

@helper
def inlined(x):
    return x + 100

@kernel
def called(x):
    return inlined(x) + 1000
"""
MAIN = """
from coterie.runtime.compiled import kernel
from demo import parts
from demo.parts import STEP, Ends

@kernel
def by_import(x):
    return x + STEP

@kernel
def by_attribute(x):
    return x + parts.SHIFT

@kernel
def by_call(x):
    return parts.called(x)

@kernel
def by_layout(ends):
    return ends.low

kernels = by_import, by_attribute, by_call, by_layout
print(by_import(0), by_attribute(0), by_call(0), by_layout(Ends(low=3, high=4)))
print(sum(sum(k.stats.cache_hits.values()) for k in kernels))
"""


def test_an_edit_in_another_file_reaches_the_kernel(tmp_path):
    package = tmp_path / "demo"
    package.mkdir()
    (package / "main.py").write_text(MAIN)

    def run(parts):
        (package / "parts.py").write_text(parts)
        environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
        command = [sys.executable, "-B", "-c", "import demo.main"]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert run(PARTS) == ["1", "10", "1100", "3", "0"]
    files = len(list(package.rglob("*.nbc")))
    assert run("# a comment moves every line\n" + PARTS) == ["1", "10", "1100", "3", "4"]

    edited = PARTS.replace("STEP = 1", "STEP = 2").replace("SHIFT = 10", "SHIFT = 20")
    edited = edited.replace("x + 100\n", "x + 200\n")
    assert run(edited) == ["2", "20", "1200", "3", "1"]
    assert len(list(package.rglob("*.nbc"))) == files

    for file in package.rglob("main.by_import*.nbc"):
        file.write_bytes(file.read_bytes()[:50])
    swapped = edited.replace("low: int\n    high: int", "high: int\n    low: int")
    assert run(swapped) == ["2", "20", "1200", "3", "2"]
