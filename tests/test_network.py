"""Graphs as users hold them, and the one internal form."""

import random
from decimal import Decimal
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import coterie
from coterie.graph.arithmetic import sum_of_ratios, to_units
from coterie.graph.convert import as_network, to_networkx
from tests import oracle


@pytest.mark.filterwarnings("ignore:the matrix is not symmetric")
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("directed", [False, True])
def test_every_container_gives_the_same_network(seed, directed):
    G = oracle.random_graph(seed, 8, weighted=True, directed=directed)
    rng = random.Random(seed)
    shuffled = type(G)()
    shuffled.add_nodes_from(rng.sample(list(G), len(G)))
    shuffled.add_edges_from(rng.sample(list(G.edges(data=True)), G.size()))
    forms = [
        shuffled,
        nx.relabel_nodes(G, str),
        nx.subgraph_view(G, filter_node=lambda v: True),
        (nx.MultiDiGraph if directed else nx.MultiGraph)(G),
        igraph.Graph.from_networkx(G),
        nx.to_numpy_array(G),
        nx.to_scipy_sparse_array(G, format="coo"),
        sparse.csc_matrix(nx.to_numpy_array(G)),
        to_networkx(as_network(G)),
    ]
    for weight in ("weight", None):
        expected = as_network(G, weight).describe()
        assert [as_network(form, weight).describe() for form in forms] == [expected] * len(forms)


def test_the_fingerprint_sees_every_difference():
    graphs = [
        nx.Graph([(0, 1), (1, 2)]),
        nx.Graph([(0, 1), (0, 2)]),
        nx.Graph([(0, 1), (1, 3)]),
        nx.DiGraph([(0, 1), (1, 2)]),
        nx.DiGraph([(1, 0), (1, 2)]),
        nx.Graph([(0, 1), (1, 2, {"weight": 2})]),
        nx.Graph({0: [1], 1: [2], 3: []}),
    ]
    assert len({as_network(G).fingerprint for G in graphs}) == len(graphs)


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_parallel_edges_add_up_as_in_networkx(kind):
    G = kind([(0, 1), (0, 1), (1, 0), (1, 2), (2, 3), (3, 3), (3, 3)])
    partition = [{0, 1}, {2, 3}]
    assert coterie.score(G, partition) == pytest.approx(nx.community.modularity(G, partition))


@pytest.mark.parametrize("weight", [-float("inf"), float("nan"), float("inf"), "2", 1j, 10**400])
def test_a_bad_weight_names_its_edge(weight):
    G = nx.Graph([("a", "b", {"weight": 1}), ("b", "c", {"weight": weight})])
    with pytest.raises(coterie.InputError, match=r"\('b', 'c'\)"):
        as_network(G)
    assert as_network(G, weight=None).m == 2


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (np.ones((2, 3)), "square"),
        (np.array([["a"]]), "real numbers"),
        ("karate", "read_graph"),
        ([(0, 1)], "not list"),
    ],
)
def test_what_is_no_graph_is_refused(graph, message):
    with pytest.raises(coterie.InputError, match=message):
        as_network(graph)


@pytest.mark.parametrize("third", [Fraction(1, 3), Decimal("0.1"), 0.1, np.float32(0.5), 1e-300])
def test_weights_are_exact(third):
    G = nx.Graph([(0, 1, {"weight": third}), (1, 2, {"weight": 2 * third})])
    assert as_network(G).units.tolist() == [1, 2]


@given(st.lists(st.floats(1e-12, 1e12), min_size=1, max_size=6))
def test_units_are_proportional_to_the_printed_weights(weights):
    units = to_units(np.array(weights)).tolist()
    assert len({Fraction(str(w)) / u for w, u in zip(weights, units, strict=True)}) == 1


def test_too_many_long_decimals_give_a_float_value():
    G = sparse.diags_array(np.random.default_rng(0).random(100_100) + 0.1, offsets=1)
    halves = [range(50_000), range(50_000, 100_101)]
    expected = nx.community.modularity(nx.from_scipy_sparse_array(G + G.T), halves)
    assert coterie.score(G + G.T, halves) == pytest.approx(expected)
    bottoms = [2**200 + i for i in range(2000)]
    assert sum_of_ratios([2**199] * 2000, bottoms) == 1000.0


def test_parallel_decimals_add_up_exactly():
    G = nx.MultiGraph()
    G.add_weighted_edges_from([(1, 2, 0.3), (1, 0, 0.1), (0, 1, 0.2)])
    assert as_network(G).weights.tolist() == [0.3, 0.3]


@pytest.mark.parametrize("weights", [(1e200, 1e-200, 1), (1e308, 1e308, 1e308)])
def test_weights_that_floats_cannot_work_with_are_refused(weights):
    G = nx.MultiGraph()
    G.add_weighted_edges_from(zip((0, 1, 1), (1, 2, 2), weights, strict=True))
    G.add_edge(0, 1, weight=weights[0])
    G.add_edge(5, 6, weight=weights[1])
    with pytest.raises(coterie.InputError, match="the weights run from"):
        as_network(G)
