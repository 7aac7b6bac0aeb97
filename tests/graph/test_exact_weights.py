"""Weights that floats cannot hold: fractions, and whole numbers past 2**53."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import coterie
from coterie.graph.convert import as_network

BIG = 2**60 + 1


def path(*weights, kind=nx.Graph):
    return kind([(i, i + 1, {"weight": weight}) for i, weight in enumerate(weights)])


def test_the_fingerprint_follows_the_weights_and_not_their_form():
    third, half = Fraction(1, 3), Fraction(1, 2)
    distinct = [(1, 1), (third, third), (1 / 3, 1 / 3), (half, half), (1, 2), (third, 2 * third)]
    distinct += [(BIG, 1), (BIG + 1, 1), (float(BIG), 1)]
    prints = [as_network(path(*weights), "weight").fingerprint for weights in distinct]
    assert len(set(prints)) == len(distinct)
    assert as_network(path(0.5, 0.5), "weight").fingerprint == prints[3]
    assert as_network(path(Fraction(1), 2.0), "weight").fingerprint == prints[4]


def test_equal_fractions_are_weights():
    G = path(*[Fraction(1, 3)] * 4)
    network = as_network(G, "weight")
    assert network.weighted and network.unweighted().exact_weights() == [1] * 4
    for weight, value in (("weight", Fraction(4, 3)), (None, 4)):
        result = coterie.best_partition(G, "correlation", weight=weight, certificate=True)
        assert result.exact_value == value and coterie.verify(G, result).certified
        assert coterie.verify(nx.path_graph(5), result).passed is (weight is None)


def test_a_float_beside_a_fraction_counts_as_typed():
    weights = as_network(path(0.1, Fraction(1, 3)), "weight").exact_weights()
    assert weights == [Fraction(1, 10), Fraction(1, 3)]


MATRIX = np.array([[0, BIG, 0], [BIG, 0, 3], [0, 3, 0]])


@pytest.mark.parametrize(
    "graph",
    [
        path(BIG, 3),
        path(np.int64(BIG), 3.0),
        MATRIX,
        sparse.coo_array(MATRIX),
        pd.DataFrame({"source": [0, 1, 1], "target": [1, 2, 0], "weight": [BIG, 3, BIG]}),
        nx.MultiGraph([(0, 1, {"weight": BIG - 1}), (0, 1), *[(1, 2)] * 3]),
        nx.MultiGraph(
            [(0, 1, {"weight": BIG}), *((1, 2, {"weight": w}) for w in (1e30, 3, -1e30))]
        ),
    ],
    ids=["int", "int64", "dense", "sparse", "table", "parallel", "cancelling"],
)
def test_whole_numbers_keep_every_digit(graph):
    assert as_network(graph, "weight").exact_weights() == [BIG, 3]
