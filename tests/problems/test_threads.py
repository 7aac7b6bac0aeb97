"""The ``threads`` option, and errors in threads."""

import math
import threading
import time
from pathlib import Path

import cloudpickle
import networkx as nx
import pytest

import coterie
from coterie.graph.convert import as_network
from coterie.heuristics import multilevel
from coterie.problems import background, policy, supervisor
from coterie.problems.background import beside_proof
from coterie.problems.families import make_problem
from coterie.problems.options import Options
from coterie.problems.plan import Plan, Step
from coterie.runtime import workers
from coterie.runtime.clock import Clock
from coterie.runtime.threads import run_all
from coterie.search import Method, Search, Settings


def test_any_number_of_threads_proves_the_same_partition():
    G = nx.cycle_graph(210)  # with many ties
    one, two = (coterie.best_partition(G, resolution=9, threads=threads) for threads in (1, 2))
    assert one.status == two.status == "optimal"
    assert one.communities == two.communities


@pytest.mark.parametrize("threads", [0, -1, 1.5, "two"])
def test_a_bad_number_is_refused(threads):
    with pytest.raises(coterie.InputError, match="threads"):
        coterie.best_partition(nx.path_graph(3), threads=threads)


def test_jobs_run_at_once_and_answer_in_order():
    both = threading.Barrier(2, timeout=30)
    assert run_all([lambda: (both.wait(), "a")[1], lambda: (both.wait(), "b")[1]], 2) == ["a", "b"]
    assert run_all([threading.get_ident] * 2, 1) == [threading.get_ident()] * 2


@pytest.mark.parametrize(("limit", "proved", "runs"), [(100, 0, 1), (100, 1, 0), (math.inf, 0, 0)])
def test_with_one_thread_the_heuristic_follows_an_open_proof(limit, proved, runs):
    search = Search(make_problem(as_network(nx.barbell_graph(3, 0)), "modularity"), Clock(limit))
    search.offer([0] * 6)
    heuristic = Method(lambda _, own: own.offer([0, 0, 0, 1, 1, 1]), "")
    with beside_proof(heuristic, search, lambda: None):
        assert search.clock.limit == pytest.approx(0.9 * limit, rel=0.05)
        search.tighten(0 if proved else 1)
    assert search.clock.limit == pytest.approx(limit)
    assert search.value == (5 / 14 if runs else 0)


def test_a_proof_that_used_up_its_share_of_the_time_counts_as_stopped():
    search = Search(make_problem(as_network(nx.barbell_graph(3, 0)), "modularity"), Clock(1000))
    with beside_proof(Method(lambda *_: None, ""), search, lambda: None):
        search.clock.limit = 0  # as if it had passed, with the reserve still to come
    assert search.clock.expired


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_keeps_what_the_thorough_heuristic_has_found(threads):
    problem = make_problem(as_network(nx.barbell_graph(3, 0)), "modularity")
    search, found = (
        Search(problem, Clock(100 if threads == 1 else 0), Settings(threads=threads)),
        threading.Event(),
    )
    search.offer([0] * 6)

    def heuristic(_, own):
        own.offer([0, 0, 0, 1, 1, 1])
        found.set()
        while not own.clock.expired:
            time.sleep(0.01)

    def report():
        if found.is_set():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), beside_proof(Method(heuristic, ""), search, report) as t:
        while threads == 2:  # a proof that never ends
            t()
            time.sleep(0.01)
    assert search.value == 5 / 14


def broken(*_):
    raise ZeroDivisionError("on purpose")


@pytest.mark.parametrize("threads", [1, 2])
def test_an_error_in_the_thorough_heuristic_reaches_the_result(monkeypatch, threads):
    def heuristic(problem, search):
        if search.settings.thorough:
            search.offer([0, 0, 0, 1, 1, 1])
            broken()

    monkeypatch.setattr(background, "_LONG", 0)
    monkeypatch.setattr(background, "_WIND_UP", 60)
    monkeypatch.setattr(multilevel, "PAIR_GAINS", Method(heuristic, ""))
    monkeypatch.setattr(policy, "prove", lambda *_: None)
    result = coterie.best_partition(nx.barbell_graph(3, 0), threads=threads)
    assert (result.status, result.value) == ("feasible", 5 / 14)
    assert result.method["failure"].startswith("ZeroDivisionError: on purpose (test_threads.py:")


@pytest.mark.parametrize("threads", [1, 2])
def test_an_error_in_the_bound_beside_a_heuristic_reaches_the_result(threads):
    problem = make_problem(as_network(nx.barbell_graph(3, 0)), "modularity")
    plan = Plan(None, bounding=Method(broken, ""))
    result = policy.solve_problem(problem, Options(threads=threads), Clock(), plan)
    assert result.status == "feasible"
    assert "on purpose" in result.method["failure"]


def test_a_heuristic_that_beats_the_bound_gives_a_result_with_the_failure(monkeypatch):
    def heuristic(problem, search):
        search.tighten(0.1)
        search.offer([0, 0, 0, 1, 1, 1])

    monkeypatch.setattr(multilevel, "PAIR_GAINS", Method(heuristic, ""))
    result = coterie.best_partition(nx.barbell_graph(3, 0))
    assert (result.status, result.value) == ("feasible", 5 / 14)
    assert "beats the bound 0.1" in result.method["failure"]


@pytest.mark.parametrize("function", ["read_frame", "write_frame"])
def test_an_error_in_the_thread_at_a_pipe_reaches_the_result(monkeypatch, function):
    monkeypatch.setattr(supervisor, "PROVERS", workers.Workers())
    monkeypatch.setattr(Options, "start_clock", lambda _: Clock())
    monkeypatch.setattr(Step, "prepare", lambda _: None)
    monkeypatch.setattr(workers, function, broken)
    result = coterie.best_partition(nx.cycle_graph(9), heuristic="none")
    assert result.status == "feasible"
    assert "on purpose" in result.method["failure"]


def test_an_error_in_the_workers_own_thread_reaches_the_caller():
    def job(line):
        line.on_stop = lambda: 1 / 0
        line.send("ready")
        time.sleep(3600)

    with workers.Workers().running(cloudpickle.dumps(job)) as worker:
        assert worker.receive(60) == ("ready",)
        worker.stop()
        with pytest.raises(workers.WorkerDied, match="ZeroDivisionError"):
            worker.receive(60)
    assert not worker.alive


def test_only_one_module_starts_threads_whose_errors_could_be_lost():
    files = Path(coterie.__file__).parent.rglob("*.py")
    starting = [f.name for f in files if b"threading.Thread(" in f.read_bytes()]
    assert starting == ["threads.py"]
