"""The exact pricing search against a list of all sets."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from coterie.constraints.limits import Limits
from coterie.exact.persistence import pricing, tabu
from coterie.exact.persistence.branch import Branch
from coterie.exact.persistence.terms import Prices, sets_of
from coterie.graph.convert import as_network
from tests import oracle
from tests.twins import graph_with_twins

GO = np.zeros(1, np.uint8)


def instance(seed, make_graph=oracle.random_graph):
    """A graph with loops and weights, prices of either sign, cuts, and every reduced cost."""
    rng = random.Random(seed)
    G = make_graph(seed, 11)
    G.add_edges_from((v, v - 1) for v in list(G) if not G[v])
    if seed % 5 == 0:
        for _, _, data in G.edges(data=True):
            data["weight"] = 10 ** rng.uniform(-9, 9)
    cardinality = rng.choice([0, 0, rng.random()])
    node = np.array([rng.uniform(-cardinality / 4, (1.1 - cardinality) * 0.4) for _ in G])
    triples = [[*rng.choices(range(11), k=2), rng.randrange(-1, 11)] for _ in range(seed % 4)]
    subset_row = np.array([rng.uniform(0, 0.2) for _ in triples], float)
    prices = Prices(
        node, np.array(triples, np.int64).reshape(-1, 3), subset_row, float(cardinality)
    )
    sets = (frozenset(S) for k in range(1, 12) for S in combinations(G, k))
    edges = list(G.edges(data="weight", default=1))
    value = {
        S: sum(2 * w for u, v, w in edges if u in S and v in S)
        / sum(w * ((u in S) + (v in S)) for u, v, w in edges)
        for S in sets
    }

    def reduced_cost(S, prices):
        paid = sum(
            dual for triple, dual in zip(triples, subset_row, strict=True) if held(triple, S) > 1
        )
        return value[S] - sum(prices.node[i] for i in S) - paid - cardinality

    return Branch(Limits.none(as_network(G, "weight")), ()).graph, prices, value, reduced_cost


def held(triple, S):
    return sum(i in S for i in triple)


def as_sets(rows):
    return [frozenset(np.flatnonzero(row).tolist()) for row in rows.toarray()]


@pytest.mark.parametrize("make_graph", [oracle.random_graph, graph_with_twins])
@pytest.mark.parametrize("seed", range(120))
def test_repaired_prices_leave_no_reduced_cost_and_rise_no_further(seed, make_graph):
    graph, prices, value, reduced_cost = instance(seed, make_graph)
    repaired, found = pricing.repair(graph, prices, 1e-12, GO)
    assert max(reduced_cost(S, repaired) for S in value) < 2e-12
    assert found.shape[0] == np.count_nonzero(repaired.node != prices.node)
    for S in as_sets(found):
        assert reduced_cost(S, prices) > 0
        assert reduced_cost(S, repaired) == pytest.approx(0, abs=1e-12)


def test_a_twin_in_a_subset_row_cut_does_not_stand_in_for_the_other():
    graph = Branch(Limits.none(as_network(nx.star_graph(2))), ()).graph
    prices = Prices(np.array([0.1, 0.4, 0.45]), np.array([[0, 1, -1]]), np.array([0.15]), 0.0)
    repaired, _ = pricing.repair(graph, prices, 1e-12, GO)
    assert repaired.node[[0, 2]].sum() == pytest.approx(2 / 3)


def test_tabu_search_mostly_finds_the_best_community():
    hits = 0
    for seed in range(20):
        graph, prices, value, reduced_cost = instance(seed)
        sets = tabu.improve(graph, prices, sets_of(np.arange(11)[:, None], 11), GO)
        found = max(reduced_cost(S, prices) for S in as_sets(sets))
        hits += found >= max(reduced_cost(S, prices) for S in value if len(S) > 1) - 1e-9
    assert hits >= 16


def shaped_instance(seed):
    """Blocks, nodes with no volume, duals of either sign, and the sets of the right shape."""
    rng = random.Random(seed)
    G = (graph_with_twins if seed % 2 else oracle.random_graph)(seed, 10)
    if seed % 7 == 0:
        for _, _, data in G.edges(data=True):
            data["weight"] = 10 ** rng.uniform(-9, 9)
    G.add_nodes_from(range(len(G), len(G) + seed % 3))
    network, connected = as_network(G, "weight"), rng.random() < 0.5
    linkable = [v for v in G if G.degree(v) or not connected]
    links = np.array([rng.sample(linkable, 2) for _ in range(rng.randrange(3))], np.int64)
    least = rng.choice([1, 1, 2, 3, 5])
    most = rng.choice([len(G), least + rng.randrange(4)])
    limits = Limits(
        network, most, len(G), least, must_links=links.reshape(-1, 2), connected=connected
    )
    branch = Branch(limits, ())
    floor, cardinality = rng.choice([0, 0, -0.15]), rng.choice([0, rng.uniform(-0.3, 0.6)])
    node = np.array([round(rng.uniform(floor, 0.25), rng.choice([1, 9])) for _ in branch.leaders])
    triples = np.array([rng.choices(range(branch.size), k=3) for _ in range(seed % 4)], np.int64)
    prices = Prices(node, triples.reshape(-1, 3), np.full(len(triples), 0.1), float(cardinality))
    edges, values = list(G.edges(data="weight", default=1)), {}
    for blocks in (S for k in range(most) for S in combinations(range(branch.size), k + 1)):
        S = {v for v, block in enumerate(branch.block.tolist()) if block in blocks}
        if least <= len(S) <= most and (not connected or oracle.is_connected(G, S)):
            inner = sum(2 * w for u, v, w in edges if u in S and v in S)
            cut = sum(w for u, v, w in edges if (u in S) != (v in S))
            paid = cardinality + sum(0.1 for triple in triples.tolist() if held(triple, blocks) > 1)
            values[frozenset(blocks)] = (inner and inner / (inner + cut)) - paid
    return branch.graph, prices, values


@pytest.mark.parametrize(
    "seed", [*range(80), *(pytest.param(s, marks=pytest.mark.slow) for s in range(80, 1500))]
)
def test_pricing_covers_exactly_the_sets_of_the_right_shape(seed):
    graph, prices, values = shaped_instance(seed)
    repaired, found = pricing.repair(graph, prices, 1e-12, GO)
    node = repaired.node.tolist()
    assert all(value - sum(node[i] for i in S) < 2e-12 for S, value in values.items())
    for S in as_sets(found):
        if S in values:
            assert values[S] == pytest.approx(sum(node[i] for i in S), abs=1e-12)
        else:  # a disconnected set may tie with one of its pieces
            assert any(T < S and values[T] > sum(node[i] for i in T) - 1e-9 for T in values)
