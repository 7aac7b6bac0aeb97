"""A solver that hangs, raises or aborts never costs the incumbent."""

import _thread
import math
import multiprocessing
import os
import subprocess
import sys
import tempfile
import threading
import time
from functools import partial

import highspy
import networkx as nx
import numpy as np
import psutil
import pytest

import coterie
from coterie.graph.convert import as_network
from coterie.problems.background import Background
from coterie.problems.families import make_problem
from coterie.problems.supervisor import in_thread, in_worker
from coterie.runtime.clock import Clock
from coterie.runtime.workers import PROVERS
from coterie.search import Method, Search, Settings
from tests import rogue
from tests.portable import ABORTED, alive, until

KARATE = nx.Graph(nx.karate_club_graph().edges)
HALVES = [set(range(17)), set(range(17, 34))]


def solve_with(run, **options):
    options |= {"start": HALVES, "heuristic": "none", "formulation": "clique-partitioning"}
    solver = rogue.register(lambda model, **_: run(model))
    return coterie.best_partition(KARATE, solver=solver, **options)


def check_delivered(result):
    assert result.status == "feasible"
    assert result.value >= coterie.score(KARATE, HALVES)
    assert result.bound >= 0.4197


@pytest.mark.parametrize(
    ("run", "message"), [(lambda _: os.abort(), ABORTED), (lambda _: 1 / 0, "ZeroDivisionError")]
)
def test_a_failing_solver(run, message):
    result = solve_with(run)
    check_delivered(result)
    assert message in result.method["failure"]


def test_a_solver_that_ignores_the_time_limit():
    result = solve_with(lambda _: time.sleep(3600), time_limit=0.3)
    check_delivered(result)
    assert result.method["stopped"] == "time limit"


def test_ctrl_c_carries_the_result():
    def interrupt(state):
        if state.stage == "clique-partitioning":
            threading.Thread(target=_thread.interrupt_main).start()

    with pytest.raises(KeyboardInterrupt) as caught:
        solve_with(lambda _: time.sleep(3600), progress=interrupt)
    check_delivered(caught.value.result)
    assert caught.value.result.method["stopped"] == "interrupted"


def test_the_callers_own_highs_threads_do_not_hang_the_worker():
    highs = highspy.Highs()
    highs.silent()
    highs.maximize(highs.addIntegral(ub=3.5))
    result = coterie.best_partition(nx.barbell_graph(3, 0), formulation="clique-partitioning")
    assert result.status == "optimal"


def test_a_killed_solver_leaves_no_file_and_no_process(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    note = tmp_path / "pid"

    def litter(_):
        tempfile.mkstemp()
        program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        note.with_suffix(".new").write_text(str(program.pid))
        note.with_suffix(".new").rename(note)
        program.wait()

    def interrupt(_):
        if note.exists():
            seen.extend([psutil.Process(int(note.read_text())), *scratch.rglob("tmp*")])
            raise KeyboardInterrupt

    seen = []
    with pytest.raises(coterie.Interrupted):
        solve_with(litter, progress=interrupt)
    program, _ = seen
    assert list(scratch.iterdir()) == []
    until(lambda: not alive([program]))


def test_a_worker_is_kept_for_the_next_solve_and_replaced_if_it_dies():
    PROVERS.close()
    before = set(psutil.Process().children())
    for _ in range(3):
        assert coterie.best_partition(KARATE).status == "optimal"
    (worker,) = set(psutil.Process().children()) - before
    worker.kill()
    until(lambda: not alive([worker]))
    time.sleep(0.2)  # until its last thread has gone too
    assert coterie.best_partition(KARATE).status == "optimal"


def test_what_a_job_leaves_behind_cannot_speak_in_a_later_one():
    def leave(search):
        sys.left_behind = search

    first, second = (Search(make_problem(as_network(KARATE), "modularity")) for _ in range(2))
    in_worker(partial(leave, first), [first], first.clock, lambda: None)
    in_worker(lambda: sys.left_behind.tighten(0), [second], second.clock, lambda: None)
    assert second.bound == math.inf


def test_starting_a_worker_is_safe_beside_a_thread_in_blas():
    """A fork waits, for good, for the threads of the library behind ``a @ a``."""
    a, done = np.ones((400, 400)), threading.Event()

    def multiply():
        while not done.is_set():
            a @ a

    threading.Thread(target=multiply, daemon=True).start()
    try:
        PROVERS.close()
        assert coterie.best_partition(KARATE).status == "optimal"
    finally:
        done.set()


def test_nodes_need_not_survive_pickling():
    nodes = [threading.Lock() for _ in range(6)]
    G = nx.relabel_nodes(nx.barbell_graph(3, 0), dict(enumerate(nodes)))
    result = coterie.best_partition(G, apart=[nodes[2:4]])
    assert (result.status, result.value) == ("optimal", 5 / 14)


def _status_of_karate(_):
    return coterie.best_partition(KARATE).status


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
def test_forked_copies_of_the_caller_do_not_share_its_worker():
    assert _status_of_karate(None) == "optimal"
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(_status_of_karate, range(4)) == ["optimal"] * 4
    assert _status_of_karate(None) == "optimal"


WITHOUT_POSIX = """
import os, signal, subprocess, sys
import networkx as nx, psutil
for name in ("fork", "killpg", "setsid", "pread", "register_at_fork", "sched_getaffinity"):
    vars(os).pop(name, None)
sys.modules["fcntl"] = None
print("the script runs")
import coterie
os.mkdir("graphs")
nx.write_edgelist(nx.cycle_graph(9), "graphs/ring.edges", data=False)
print(coterie.best_partition(nx.cycle_graph(9)).status)
print(coterie.truth.solve_batch("graphs", "out.jsonl", workers=1)[0].status)
"""


def test_a_script_needs_no_main_guard_and_nothing_that_windows_lacks(tmp_path):
    (tmp_path / "script.py").write_text(WITHOUT_POSIX)
    output = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
    assert output.splitlines() == ["the script runs", "optimal", "optimal"]


def test_a_progress_callable_that_raises_stops_the_heuristic():
    clock = Clock()

    def job():
        while not clock.expired:
            time.sleep(0.01)

    with pytest.raises(ZeroDivisionError):
        in_thread(job, clock, lambda: 1 / 0)
    assert clock.expired


def test_a_proof_that_stalls_gets_the_thorough_heuristics_answer():
    problem = make_problem(as_network(KARATE), "modularity")
    search, found = Search(problem, Clock(0), Settings(threads=2)), threading.Event()
    search.offer(problem.fallback())

    def heuristic(problem, own):
        own.offer(problem.labels(HALVES) if own.settings.thorough else problem.fallback())
        found.set()

    with Background(Method(heuristic, ""), search, 2):
        assert found.wait(60)
        assert search.value == 0
    assert search.value == coterie.score(KARATE, HALVES)


def test_an_import_between_jobs_can_make_a_temporary_file(tmp_path, monkeypatch):
    """SciPy 1.14 does, when Pyomo is imported."""
    (tmp_path / "needy.py").write_text("import tempfile; tempfile.TemporaryFile().close()")
    monkeypatch.syspath_prepend(tmp_path)
    in_worker(lambda: None, [], Clock(), lambda: None)
    PROVERS.prepare("needy")
    in_worker(lambda: sys.modules["needy"], [], Clock(), lambda: None)
