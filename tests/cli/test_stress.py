"""The real process, under signals and with a solver that hangs or aborts."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it takes POSIX signals and pipes")

ROOT = str(Path(__file__).resolve().parents[2])
HANG = "open(fifo, 'w').close() or time.sleep(3600)"


def start(folder, solver_does):
    """`coterie partition karate`, with an expression for a solver."""
    code = (
        f"import os, sys, time, coterie.cli; sys.path.append({ROOT!r}); from tests import rogue; "
        f" fifo = {str(folder / 'fifo')!r}; "
        f"rogue.register(lambda *_, **__: {solver_does}); coterie.cli.main()"
    )
    flags = "--method exact --formulation clique-partitioning --solver rogue -o out.json"
    line = [sys.executable, "-c", code, "partition", "karate", *flags.split()]
    return psutil.Popen(line, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def start_hanging(folder):
    """The command and its child, once that is inside the solver."""
    os.mkfifo(folder / "fifo")
    process = start(folder, HANG)
    subprocess.run(["cat", folder / "fifo"], timeout=120, check=True)
    return process, process.children(recursive=True)


def check_delivered(folder, out, err):
    result = json.loads((folder / "out.json").read_text())
    assert (result["status"], result["value"] > 0.4, result["bound"] > 0.4197) == ("feasible", 1, 1)
    assert "feasible" in out
    assert "Traceback" not in err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_the_best_result_and_leaves_no_process(tmp_path, number):
    process, children = start_hanging(tmp_path)
    process.send_signal(number)
    check_delivered(tmp_path, *process.communicate(timeout=60))
    assert process.returncode == 130
    assert [child.is_running() for child in children] == [False]


def test_the_solver_does_not_outlive_a_killed_command(tmp_path):
    process, (child,) = start_hanging(tmp_path)
    process.kill()
    process.communicate(timeout=60)
    _, alive = psutil.wait_procs([child], timeout=3)
    assert all(p.status() == psutil.STATUS_ZOMBIE for p in alive)


def test_a_native_abort_still_delivers_the_incumbent(tmp_path):
    process = start(tmp_path, "os.abort()")
    out, err = process.communicate(timeout=120)
    check_delivered(tmp_path, out, err)
    assert process.returncode == 1
    assert "SIGABRT" in err
