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
    value_of = {}
    for partition in oracle.partitions(G):
        labels = np.array([next(c for c, S in enumerate(partition) if v in S) for v in G])
        value, column = pattern_of(labels, linked)
        assert value == pytest.approx(node_terms(network, labels).permanence[degree])
        value_of[tuple(column)] = value

    reduced_cost, values, columns = best_patterns(linked, prices, 5)
    assert reduced_cost == pytest.approx(max(w - prices @ c for c, w in value_of.items()))
    assert values[0] - prices @ columns[0] == pytest.approx(reduced_cost)
    assert values == pytest.approx([value_of[tuple(column)] for column in columns])
