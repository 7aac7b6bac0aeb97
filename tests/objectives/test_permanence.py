import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from coterie.errors import InputError
from coterie.graph.convert import as_network
from coterie.objectives import permanence
from coterie.objectives.permanence import Permanence, node_terms, triangle_counts
from tests import oracle


@pytest.mark.parametrize("seed", range(60))
def test_value_and_node_terms_follow_the_definition(seed):
    rng = random.Random(seed)
    G = oracle.random_graph(seed, rng.randint(4, 14))
    problem = Permanence(as_network(G))
    count = rng.choice([1, 2, 3, 8])
    labels = np.array([rng.randrange(count) for _ in G], np.int32)
    expected = oracle.permanence(G, problem.network.groups(labels))
    assert problem.value(labels) == expected
    assert isinstance(problem.value(labels), Fraction)
    assert node_terms(problem.network, labels).permanence.mean() == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(25))
def test_cheap_bound_is_valid(seed):
    G = oracle.random_graph(seed, 6)
    best = oracle.best_partition_value(G, "permanence")
    assert Permanence(as_network(G)).cheap_bound() >= best - 1e-12


def test_cheap_bound_is_tight_on_trees_and_cliques():
    assert Permanence(as_network(nx.balanced_tree(3, 3))).cheap_bound() == 0
    assert Permanence(as_network(nx.complete_graph(7))).cheap_bound() == 1


@pytest.mark.parametrize("dense", [0, 2], ids=["bit sets", "blocks of paths"])
def test_triangles_are_counted_either_way(dense, monkeypatch):
    monkeypatch.setattr(permanence, "_DENSE", dense)
    monkeypatch.setattr(permanence, "_PATHS_PER_BLOCK", 50)
    G = nx.powerlaw_cluster_graph(200, 4, 0.6, seed=1)
    G.add_node(200)
    assert triangle_counts(as_network(G).adjacency).tolist() == list(nx.triangles(G).values())


def test_a_hub_with_billions_of_pairs_is_scored():
    n = 60_000
    problem = Permanence(as_network(nx.wheel_graph(n)))
    assert (
        problem.value(np.zeros(n, np.int32)) == (Fraction(2 * (n - 1), 3) + Fraction(2, n - 2)) / n
    )


def test_directed_graphs_are_refused_and_weights_get_a_notice():
    with pytest.raises(InputError, match="to_undirected"):
        Permanence(as_network(nx.DiGraph([(0, 1)])))
    assert "ignores weights" in Permanence(as_network(nx.karate_club_graph())).notices[0]
    assert Permanence(as_network(nx.path_graph(3))).notices == []
