"""A solver that hangs, raises or aborts never costs the incumbent."""

import _thread
import os
import sys
import threading
import time

import highspy
import networkx as nx
import psutil
import pytest

import coterie
from coterie.graph.convert import as_network
from coterie.problems.families import make_problem
from coterie.problems.second_opinion import SecondOpinion
from coterie.problems.supervisor import in_child, in_thread
from coterie.runtime import compiled
from coterie.runtime.clock import Clock
from coterie.search import Method, Search

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks the solver")

KARATE = nx.Graph(nx.karate_club_graph().edges)
HALVES = [set(range(17)), set(range(17, 34))]


def solve_with(monkeypatch, run, **options):
    monkeypatch.setattr(highspy.Highs, "run", run)
    options |= {"start": HALVES, "heuristic": "none", "formulation": "clique-partitioning"}
    return coterie.best_partition(KARATE, **options)


def check_delivered(result):
    assert result.status == "feasible"
    assert result.value >= coterie.score(KARATE, HALVES)
    assert result.bound >= 0.4197


@pytest.fixture(autouse=True)
def no_process_is_left():
    before = psutil.Process().children()
    yield
    assert psutil.Process().children() == before


@pytest.mark.parametrize(
    ("run", "message"), [(lambda _: os.abort(), "SIGABRT"), (lambda _: 1 / 0, "ZeroDivisionError")]
)
def test_a_failing_solver(monkeypatch, run, message):
    result = solve_with(monkeypatch, run)
    check_delivered(result)
    assert message in result.method["failure"]


def test_a_solver_that_ignores_the_time_limit(monkeypatch):
    result = solve_with(monkeypatch, lambda _: time.sleep(3600), time_limit=0.3)
    check_delivered(result)
    assert result.method["stopped"] == "time limit"


def test_ctrl_c_carries_the_result(monkeypatch):
    def interrupt(state):
        if state.stage == "clique-partitioning":
            threading.Thread(target=_thread.interrupt_main).start()

    with pytest.raises(KeyboardInterrupt) as caught:
        solve_with(monkeypatch, lambda _: time.sleep(3600), progress=interrupt)
    check_delivered(caught.value.result)
    assert caught.value.result.method["stopped"] == "interrupted"


def test_the_callers_own_highs_threads_do_not_hang_the_child():
    highs = highspy.Highs()
    highs.silent()
    highs.maximize(highs.addIntegral(ub=3.5))
    result = coterie.best_partition(nx.barbell_graph(3, 0), formulation="clique-partitioning")
    assert result.status == "optimal"


def test_where_there_is_no_fork_a_thread_serves(monkeypatch):
    monkeypatch.setattr("coterie.problems.supervisor.CAN_FORK", False)
    monkeypatch.delattr(os, "fork")
    assert coterie.best_partition(KARATE).status == "optimal"
    assert "ZeroDivisionError" in solve_with(monkeypatch, lambda _: 1 / 0).method["failure"]


def test_the_child_does_not_inherit_a_held_compiler_lock():
    held = threading.Event()

    def hold():
        with compiled.lock:
            held.set()
            time.sleep(0.3)

    def job():
        with compiled.lock:
            search.note("locked", True)

    search = Search(None, Clock(20))
    threading.Thread(target=hold).start()
    held.wait()
    in_child(job, [search], search.clock, lambda: None)
    assert search.facts == {"locked": True}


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
    search = Search(problem, Clock(0))
    search.offer(problem.fallback())

    def heuristic(problem, own):
        own.offer(problem.labels(HALVES) if own.thorough else problem.fallback())
        found.set()

    found, second = threading.Event(), SecondOpinion(Method(heuristic, ""), search)
    second.tick()
    assert found.wait(60)
    assert search.value == 0
    second.deliver()
    assert search.value == coterie.score(KARATE, HALVES)
