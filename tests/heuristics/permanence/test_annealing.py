import networkx as nx
import numpy as np
import pytest

from coterie.graph.convert import as_network
from coterie.heuristics.permanence import annealing
from coterie.heuristics.permanence.maxperm import SEEDINGS, max_perm
from coterie.objectives.permanence import Permanence
from coterie.search import Search, Settings
from tests import oracle, public_data


def run(G, limit=None, start=None, **options):
    problem = Permanence(as_network(G), max_communities=limit)
    search = Search(problem, settings=Settings(**options))
    if start is not None:
        search.offer(start)
    annealing.METHOD.run(problem, search)
    return search


@pytest.mark.parametrize("seed", range(24))
def test_reaches_the_optimum_of_small_graphs(seed):
    G, limit = oracle.random_graph(seed, 7), [None, 2, 3, 1, 50][seed % 5]
    best = oracle.best_partition_value(G, "permanence", max_communities=limit)
    assert run(G, limit, seed=seed).incumbent.value == best


@pytest.mark.parametrize("name", ["strike", "karate", "sawmill", "korea2", "dolphins"])
def test_reaches_the_known_values(name):
    assert run(public_data.graph(name)).value >= public_data.reference(name, "permanence") - 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_is_no_worse_than_maxperm_however_little_it_works(seed, monkeypatch):
    monkeypatch.setattr(annealing, "_MOST_WORK", 100)
    G = nx.relaxed_caveman_graph(12, 5, 0.25, seed=seed)
    best = max(oracle.permanence(G, max_perm(G, seeding=s, seed=seed)) for s in SEEDINGS)
    assert run(G, seed=seed).incumbent.value >= best


def test_the_incumbent_is_one_of_the_starts():
    problem = Permanence(as_network(nx.path_graph(6)))
    search = Search(problem)
    search.offer([0, 1, 0, 1, 0, 1])
    assert [0, 1, 0, 1, 0, 1] in [s.tolist() for s in annealing._starts(problem, search)]


def test_same_seed_same_answer():
    G = nx.relaxed_caveman_graph(8, 4, 0.4, seed=1)
    assert np.array_equal(run(G, seed=5, thorough=False).best, run(G, seed=5, thorough=False).best)


def test_offers_something_when_stopped_at_once():
    problem = Permanence(as_network(nx.karate_club_graph()), max_communities=2)
    search = Search(problem)
    search.clock.stop[0] = 1
    annealing.METHOD.run(problem, search)
    assert search.best is not None


def test_a_graph_of_loops_has_permanence_zero():
    assert run(nx.Graph([(0, 0), (1, 1)])).value == 0
