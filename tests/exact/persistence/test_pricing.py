"""The exact pricing search against a list of all sets."""

import random
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from coterie.constraints.inequalities import incidence
from coterie.constraints.limits import Limits
from coterie.constraints.rows import Rows
from coterie.exact.columns.branch import Branch
from coterie.exact.columns.terms import Prices
from coterie.exact.persistence import pricing, tabu
from coterie.exact.persistence.pricer import PersistencePricer
from coterie.graph.convert import as_network
from tests import oracle
from tests.marks import seeds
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
    subsets = random_subsets(rng, 11, seed % 4)
    subset_row = np.array([rng.uniform(0, 0.2) for _ in subsets], float)
    prices = Prices(node, subsets, subset_row, float(cardinality))
    sets = (frozenset(S) for k in range(1, 12) for S in combinations(G, k))
    edges = list(G.edges(data="weight", default=1))
    value = {
        S: sum(2 * w for u, v, w in edges if u in S and v in S)
        / sum(w * ((u in S) + (v in S)) for u, v, w in edges)
        for S in sets
    }

    charges = list(zip(subsets.tolist(), subset_row.tolist(), strict=True))

    def reduced_cost(S, prices):
        paid = sum(dual * pairs_held(T, S) for T, dual in charges)
        return value[S] - sum(prices.node[i] for i in S) - paid - cardinality

    return (
        PersistencePricer(Branch(Limits.none(as_network(G, "weight")))).graph,
        prices,
        value,
        reduced_cost,
    )


def random_subsets(rng, n, count):
    """A node may be listed twice, as a block is that holds two nodes of a subset."""
    subsets = np.full((count, 7), -1)
    for row in subsets:
        size = rng.choice([2, 3, 5, 7])
        row[:size] = rng.choices(range(n), k=size)
    return subsets


def pairs_held(subset, S):
    return sum(i in S for i in subset) // 2


def as_sets(rows):
    return [frozenset(np.flatnonzero(row).tolist()) for row in rows.toarray()]


@pytest.mark.parametrize("make_graph", [oracle.random_graph, graph_with_twins])
@pytest.mark.parametrize("seed", range(120))
def test_repaired_prices_leave_no_reduced_cost_and_rise_no_further(seed, make_graph):
    graph, prices, value, reduced_cost = instance(seed, make_graph)
    repaired, found = pricing.price_exactly(graph, prices, 1e-12, GO)
    assert max(reduced_cost(S, repaired) for S in value) < 2e-12
    assert found.shape[0] == np.count_nonzero(repaired.node != prices.node)
    for S in as_sets(found):
        assert reduced_cost(S, prices) > 0
        assert reduced_cost(S, repaired) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("seed", seeds(60, 1500))
def test_near_ties_among_hubs_and_leaves(seed):
    """Prices near the duals leave the work to the bounds and to dominance, deep in the search."""
    rng, n = np.random.default_rng(seed), 14
    hub = np.arange(n) < rng.integers(2, n)
    weights = np.triu(rng.random((n, n)) < np.where(hub[:, None] != hub, 0.7, 0.15), 1)
    weights = weights * rng.integers(1, 2 + seed % 3, (n, n))
    weights[0, 1:] += (weights + weights.T).sum(axis=1)[1:] == 0
    weights[0, 1] += weights[0].sum() == 0
    weights = weights + weights.T
    sets = np.arange(1, 2**n)[:, None] >> np.arange(n) & 1
    values = ((sets @ weights) * sets).sum(axis=1) / (sets @ weights.sum(axis=1))
    node = (values / sets.sum(axis=1)).max() * rng.choice([0.5, 0.7, 0.8], n if seed % 2 else 1)
    expected = np.zeros(n) + node
    prices = Prices(expected.copy(), np.zeros((0, 3), np.int64), np.zeros(0), 0.0)
    graph = PersistencePricer(
        Branch(Limits.none(as_network(nx.from_numpy_array(weights), "weight")))
    ).graph
    order = np.argsort(graph.volume, kind="stable")
    for k, newcomer in enumerate(order):
        among = (sets[:, newcomer] == 1) & ~sets[:, order[k + 1 :]].any(axis=1)
        expected[newcomer] += max(0, (values[among] - sets[among] @ expected).max())
    assert pricing.price_exactly(graph, prices, 1e-12, GO)[0].node == pytest.approx(
        expected, abs=1e-10
    )


def test_a_twin_in_a_subset_row_cut_does_not_stand_in_for_the_other():
    graph = PersistencePricer(Branch(Limits.none(as_network(nx.star_graph(2))))).graph
    prices = Prices(np.array([0.1, 0.4, 0.45]), np.array([[0, 1, -1]]), np.array([0.15]), 0.0)
    repaired, _ = pricing.price_exactly(graph, prices, 1e-12, GO)
    assert repaired.node[[0, 2]].sum() == pytest.approx(2 / 3)


def test_tabu_search_mostly_finds_the_best_community():
    hits = 0
    for seed in range(20):
        graph, prices, value, reduced_cost = instance(seed)
        sets = tabu.improve(graph, prices, incidence(np.arange(11)[:, None], 11), GO)
        found = max(reduced_cost(S, prices) for S in as_sets(sets))
        hits += found >= max(reduced_cost(S, prices) for S in value if len(S) > 1) - 1e-9
    assert hits >= 16


def random_row(rng, n):
    """Loads of one sign or both, with limits that some set of nodes just meets."""
    kinds = [range(1, 10), [0, 0, 1], range(-5, 6), [-2, 1, 1], [-(10**13), -1, 1, 10**13]]
    loads = rng.choices(rng.choice(kinds), k=n)
    low, high = sorted(sum(rng.sample(loads, rng.randint(1, n - 2))) for _ in range(2))
    return np.array(loads), *rng.choice([(low, None), (None, high), (None, low), (low, high)])


def limited_instance(seed, under_rules):
    """Blocks, nodes with no volume, duals of either sign, and the sets that are allowed."""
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
    limits = Limits.none(network).linking(links.reshape(-1, 2), [])
    rules = [random_row(rng, len(G)) for _ in range(rng.choice([1, 1, 2]))] if under_rules else []
    if rules and rng.random() < 0.7:
        least, most = 1, len(G)
    rows = Rows.sizes(len(G), least, most)
    branch = Branch(
        replace(limits, rows=rows & Rows.of(rules) if rules else rows, connected=connected)
    )
    floor, cardinality = rng.choice([0, 0, -0.15]), rng.choice([0, rng.uniform(-0.3, 0.6)])
    node = np.array([round(rng.uniform(floor, 0.25), rng.choice([1, 9])) for _ in branch.leaders])
    subsets = random_subsets(rng, branch.size, seed % 4)
    prices = Prices(node, subsets, np.full(len(subsets), 0.1), float(cardinality))
    edges, values = list(G.edges(data="weight", default=1)), {}
    for blocks in (S for k in range(most) for S in combinations(range(branch.size), k + 1)):
        S = {v for v, block in enumerate(branch.block.tolist()) if block in blocks}
        totals = [(loads[list(S)].sum(), low, high) for loads, low, high in rules]
        if any(
            (low is not None and t < low) or (high is not None and t > high)
            for t, low, high in totals
        ):
            continue
        if least <= len(S) <= most and (not connected or oracle.is_connected(G, S)):
            inner = sum(2 * w for u, v, w in edges if u in S and v in S)
            cut = sum(w for u, v, w in edges if (u in S) != (v in S))
            paid = cardinality + sum(0.1 * pairs_held(T, blocks) for T in subsets.tolist())
            values[frozenset(blocks)] = (inner and inner / (inner + cut)) - paid
    return PersistencePricer(branch).graph, prices, values


@pytest.mark.parametrize("under_rules", [False, True])
@pytest.mark.parametrize("seed", seeds(80, 1500))
def test_pricing_covers_exactly_the_sets_that_are_allowed(seed, under_rules):
    graph, prices, values = limited_instance(seed, under_rules)
    repaired, found = pricing.price_exactly(graph, prices, 1e-12, GO)
    node = repaired.node.tolist()
    assert all(value - sum(node[i] for i in S) < 2e-12 for S, value in values.items())
    for S in as_sets(found):
        if S in values:
            assert values[S] == pytest.approx(sum(node[i] for i in S), abs=1e-12)
        else:  # a disconnected set may tie with one of its pieces
            assert any(T < S and values[T] > sum(node[i] for i in T) - 1e-9 for T in values)


@pytest.mark.parametrize("seed", seeds(100, 3000))
def test_near_ties_under_rows(seed):
    """Each price rises by just what brute force finds, from prices that few sets beat."""
    rng, n = random.Random(seed), 12
    G = (graph_with_twins if seed % 2 else oracle.random_graph)(seed, n)
    G.add_edges_from((v, (v + 1) % n) for v in list(G) if not G[v])
    weights = nx.to_numpy_array(G, range(n))
    weights += np.diag(weights.diagonal())
    rules = [random_row(rng, n) for _ in range(rng.choice([1, 1, 2]))]
    sets = np.arange(1, 2**n)[:, None] >> np.arange(n) & 1
    for loads, low, high in rules:
        sets = sets if low is None else sets[sets @ loads >= low]
        sets = sets if high is None else sets[sets @ loads <= high]
    cardinality = rng.choice([0, 0, 0.3, -0.1])
    values = ((sets @ weights) * sets).sum(axis=1) / (sets @ weights.sum(axis=1)) - cardinality
    shares = np.array(rng.choices(rng.choice([[0.8], [0.6, 0.8, 1], [-0.3, 0.9, 1.2]]), k=n))
    expected = (values / sets.sum(axis=1)).max(initial=0) * shares
    prices = Prices(expected.copy(), np.zeros((0, 3), np.int64), np.zeros(0), float(cardinality))
    limits = Limits.none(as_network(G, "weight"))
    graph = PersistencePricer(Branch(replace(limits, rows=limits.rows & Rows.of(rules)))).graph
    order = np.argsort(graph.volume, kind="stable")
    for k, newcomer in enumerate(order):
        among = (sets[:, newcomer] == 1) & ~sets[:, order[k + 1 :]].any(axis=1)
        expected[newcomer] += (values[among] - sets[among] @ expected).max(initial=0)
    raised, _ = pricing.price_exactly(graph, prices, 1e-12, GO)
    assert raised.node == pytest.approx(expected, abs=1e-10)
