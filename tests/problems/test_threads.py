"""The ``threads`` option."""

import math
import threading
import time

import networkx as nx
import pytest

import coterie
from coterie.graph.convert import as_network
from coterie.problems.background import beside_proof
from coterie.problems.families import make_problem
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
