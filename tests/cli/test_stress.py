"""The real process, under signals and with a solver that hangs or aborts."""

import json
import subprocess
from pathlib import Path

import psutil
import pytest

from tests.portable import ABORTED, alive, command, ctrl_c, posix_only, until

ROOT = str(Path(__file__).resolve().parents[2])
HANG = "open('hanging', 'w').close() or time.sleep(3600)"


def start(folder, solver_does):
    """`coterie partition karate`, with an expression for a solver."""
    code = (
        f"import os, sys, time; sys.path.append({ROOT!r}); from tests import rogue; "
        f"rogue.register(lambda *_, **__: {solver_does})"
    )
    flags = "--method exact --formulation clique-partitioning --solver rogue -o out.json"
    line = [*command(code), "partition", "karate", *flags.split()]
    return psutil.Popen(line, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def start_hanging(folder):
    """The command and its child, once that is inside the solver. Windows adds a console host."""
    process = start(folder, HANG)
    until((folder / "hanging").exists)
    return process, process.children(recursive=True)


def check_delivered(folder, out, err):
    result = json.loads((folder / "out.json").read_text())
    assert (result["status"], result["value"] > 0.4, result["bound"] > 0.4197) == ("feasible", 1, 1)
    assert "feasible" in out
    assert "Traceback" not in err


@pytest.mark.parametrize("stop", ["ctrl-c", pytest.param("terminate", marks=posix_only)])
def test_a_signal_writes_the_best_result_and_leaves_no_process(tmp_path, stop):
    process, children = start_hanging(tmp_path)
    ctrl_c(process, tmp_path) if stop == "ctrl-c" else process.terminate()
    check_delivered(tmp_path, *process.communicate(timeout=60))
    assert process.returncode == 130
    assert children and not any(child.is_running() for child in children)


def test_the_solver_does_not_outlive_a_killed_command(tmp_path):
    process, children = start_hanging(tmp_path)
    assert children
    process.kill()
    process.communicate(timeout=60)
    until(lambda: not alive(children))


def test_a_native_abort_still_delivers_the_incumbent(tmp_path):
    process = start(tmp_path, "os.abort()")
    out, err = process.communicate(timeout=120)
    check_delivered(tmp_path, out, err)
    assert process.returncode == 1
    assert ABORTED in err
