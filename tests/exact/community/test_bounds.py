"""Each bound and reduction against every set of a small subproblem."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from coterie.exact.community import prices, semidefinite
from coterie.exact.community.subproblem import FREE, IN, OUT, EdgeArrays, restrict, settle
from coterie.graph.convert import as_network
from tests import oracle


class Case:
    """A graph of 9 nodes, some of them fixed, and every set of k nodes that respects them."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.G = oracle.random_graph(seed, 9)
        if seed % 4 == 0:
            for _, _, data in self.G.edges(data=True):
                data["weight"] = 10.0 ** rng.randint(-9, 9)
        network = as_network(self.G)
        self.unit = network.scaled[0] / network.weights[0]
        self.graph = EdgeArrays.of(network)
        self.side = np.zeros(9, np.int8)
        for node in rng.sample(range(9), rng.randint(0, 4)):
            self.side[node] = rng.choice([IN, OUT])
        inside, free = (set(np.flatnonzero(self.side == s).tolist()) for s in (IN, FREE))
        self.wanted = rng.randint(1, len(free) - 1)
        self.k = len(inside) + self.wanted
        self.sets = [inside | set(more) for more in combinations(free, self.wanted)]
        self.parts = [tuple(map(float, oracle.inner_and_cut(self.G, S))) for S in self.sets]
        self.lowest = min((c / (2 * i + c) for i, c in self.parts if i + c), default=1.0)

    def beaters(self, rho):
        pairs = zip(self.sets, self.parts, strict=True)
        return [S for S, (inner, cut) in pairs if cut < (rho - 1e-13) * (2 * inner + cut)]

    def sub(self, rho):
        return restrict(self.graph, self.side, self.wanted, rho)


@pytest.fixture(scope="module")
def cases():
    return [Case(seed) for seed in range(150)]


def respects(S, side):
    return all(side[v] != (OUT if v in S else IN) for v in range(len(side)))


def test_the_terms_add_up_to_the_excess(cases):
    for case in cases:
        sub, graph = case.sub(0.3), case.graph
        for S, (inner, cut) in zip(case.sets, case.parts, strict=True):
            total = sub.constant + sum(sub.cost[v] for v in sub.nodes if v in S)
            for e in sub.edges:
                total += graph.weights[e] * ((graph.tails[e] in S) != (graph.heads[e] in S))
            volume = 2 * inner + cut
            assert total / case.unit == pytest.approx(cut - 0.3 * volume, abs=1e-12 * volume)


def test_settling_keeps_every_connected_set(cases):
    fixed = 0
    for case in cases:
        side = case.side.copy()
        wanted = settle(case.graph, side, case.k)
        connected = [S for S in case.sets if nx.is_connected(case.G.subgraph(S))]
        assert all(wanted >= 0 and respects(S, side) for S in connected)
        if wanted == 0:
            assert connected == [set(np.flatnonzero(side == IN))]
        fixed += (side != case.side).any()
    assert fixed > 10


@pytest.mark.parametrize("kind", ["flow", "degree"])
def test_prices_keep_every_set_of_negative_excess(cases, kind):
    pruned = fixed = 0
    for case in cases:
        for rho in (0.7 * case.lowest, case.lowest + 1e-10, case.lowest + 0.05):
            sub, side = case.sub(rho), case.side.copy()
            if kind == "flow":
                flow = np.zeros(len(case.graph.tails))
                price, addition = prices.flow_prices(case.graph, sub, flow), 0.0
            else:
                price, addition = prices.degree_prices(case.graph, sub, side)
            alive = prices.fix_by_price(sub, price, addition, side)
            assert all(alive and respects(S, side) for S in case.beaters(rho))
            pruned += not alive
            fixed += alive and (side != case.side).any()
    assert pruned > 20
    assert fixed > 20


def test_the_semidefinite_bound_refutes_only_what_is_false(cases):
    refuted = 0
    for case in cases:
        vectors = semidefinite.random_vectors(9)
        for rho in [0.8 * case.lowest] * 5 + [case.lowest + 1e-10, case.lowest + 1e-3] * 10:
            if semidefinite.refutes(case.graph, case.sub(rho), vectors):
                refuted += 1
                assert not case.beaters(rho)
    assert refuted > 100


def test_definiteness_agrees_with_the_eigenvalues():
    rng = np.random.default_rng(0)
    for size in range(1, 30):
        matrix = rng.normal(size=(size, size))
        matrix += matrix.T
        matrix -= np.linalg.eigvalsh(matrix)[0] * np.eye(size)
        for shift in (-1e-9, 1e-9):
            assert semidefinite._is_definite(np.triu(matrix) + shift * np.eye(size)) == (shift > 0)
