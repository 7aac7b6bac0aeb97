from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from coterie.exact.permanence.patterns import best_patterns, pattern_of
from coterie.graph.convert import as_network
from coterie.objectives.permanence import node_terms
from tests import oracle


@pytest.mark.parametrize("seed", range(24))
def test_pricing_finds_the_best_of_all_patterns(seed):
    degree = 1 + seed % 6
    G = nx.gnp_random_graph(degree, 0.5, seed=seed)
    linked = nx.to_numpy_array(G).astype(bool)
    G.add_edges_from((degree, a) for a in range(degree))
    network = as_network(G)
    pairs = len(list(combinations(G, 2)))
    prices = np.random.default_rng(seed).normal(0, [0.02, 0.3][seed % 4 < 2], 2 + pairs)
    worth_of = {}
    for partition in oracle.partitions(G):
        labels = np.array([next(c for c, S in enumerate(partition) if v in S) for v in G])
        worth, column = pattern_of(labels, linked)
        assert worth == pytest.approx(node_terms(network, labels).permanence[degree])
        worth_of[tuple(column)] = worth

    profit, worths, columns = best_patterns(linked, prices, 5)
    assert profit == pytest.approx(max(w - prices @ c for c, w in worth_of.items()))
    assert worths[0] - prices @ columns[0] == pytest.approx(profit)
    assert worths == pytest.approx([worth_of[tuple(column)] for column in columns])
