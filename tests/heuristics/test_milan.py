from itertools import combinations

import networkx as nx
import pytest

import coterie
from coterie.errors import InputError
from coterie.heuristics.milan_method import milan
from tests import oracle, public_data


@pytest.mark.parametrize("seed", range(20))
def test_no_merge_gains_at_the_end(seed):
    G = oracle.random_graph(seed, 14)
    partition = milan(G, seed=seed)
    assert nx.community.is_partition(G, partition)
    for A, B in combinations(partition, 2):
        apart = oracle.persistence_term(G, A) + oracle.persistence_term(G, B)
        assert oracle.persistence_term(G, A | B) <= apart + 1e-8


def test_finds_the_cliques_of_a_ring():
    cliques = [list(range(first, first + 5)) for first in range(0, 40, 5)]
    assert sorted(map(sorted, milan(nx.ring_of_cliques(8, 5)))) == cliques


def test_is_seeded_and_the_same_by_name():
    G = nx.les_miserables_graph()
    result = coterie.best_partition(G, "persistence", method="heuristic", heuristic="milan", seed=3)
    assert list(result.communities) == milan(G, seed=3)
    assert any(milan(G, seed=seed) != milan(G, seed=3) for seed in range(3))


def test_comes_close_to_the_authors_own_code():
    G = public_data.graph("facebook_combined")
    assert coterie.score(G, milan(G), "null-adjusted") == pytest.approx(150.49, rel=0.02)


def test_refuses_what_it_cannot_take():
    G = nx.path_graph(4)
    with pytest.raises(InputError, match="max_communities"):
        coterie.best_partition(G, "persistence", heuristic="milan", max_communities=2)
    with pytest.raises(InputError, match="undirected"):
        milan(G.to_directed())
    with pytest.raises(InputError, match="seed"):
        milan(G, seed=-1)
