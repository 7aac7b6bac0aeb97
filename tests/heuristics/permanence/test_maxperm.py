import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.errors import InputError
from coterie.graph.convert import as_network
from coterie.heuristics.permanence.maxperm import SEEDINGS, max_perm, seed_communities
from tests import oracle


@pytest.mark.parametrize(
    ("seeding", "expected"),
    [
        ("degree", [{0, 1, 2, 3, 4}, {5}]),
        ("clustering", [{0, 1, 2}, {3, 5}, {4}]),
        ("pairwise", [{0, 1}, {3, 5}, {2}, {4}]),
    ],
)
def test_seedings(seeding, expected):
    network = as_network(nx.Graph([(0, 1), (0, 2), (1, 2), (0, 3), (0, 4), (3, 5)]))
    assert network.groups(seed_communities(network, seeding, np.arange(6))) == expected


@pytest.mark.parametrize("seeding", SEEDINGS)
def test_ends_where_no_single_move_gains(seeding):
    G = nx.karate_club_graph()
    partition = max_perm(G, seeding=seeding, seed=3)
    value, nodes = oracle.permanence(G, partition), coterie.node_permanence(G, partition)
    for v in (v for v in G if nodes[v].permanence < 1):
        for target in {nodes[u].community for u in G[v]}:
            moved = [S | {v} if c == target else S - {v} for c, S in enumerate(partition)]
            assert oracle.permanence(G, moved) <= value


@pytest.mark.parametrize("strict", [False, True])
def test_finds_a_ring_of_cliques(strict):
    found = max_perm(nx.ring_of_cliques(6, 5), seeding="clustering", strict=strict)
    assert sorted(map(sorted, found)) == [list(range(k, k + 5)) for k in range(0, 30, 5)]


@pytest.mark.parametrize(
    ("name", "seeding"), [("maxperm", "degree"), *((f"maxperm-{s}", s) for s in SEEDINGS)]
)
def test_the_table_entries_run_the_same_algorithm(name, seeding):
    G, seed = nx.les_miserables_graph(), 2**70
    result = coterie.best_partition(G, "permanence", method="heuristic", heuristic=name, seed=seed)
    assert result.communities == max_perm(G, seeding=seeding, seed=seed)


def test_bad_input_is_named():
    G = nx.path_graph(4)
    with pytest.raises(InputError, match="unknown seeding"):
        max_perm(G, seeding="random")
    with pytest.raises(InputError, match="seed"):
        max_perm(G, seed=-1)
    with pytest.raises(InputError, match="undirected"):
        max_perm(G.to_directed())
    with pytest.raises(InputError, match="max_communities"):
        coterie.best_partition(G, "permanence", heuristic="maxperm", max_communities=2)
