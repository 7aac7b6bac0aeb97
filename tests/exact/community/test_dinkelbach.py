import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.exact.community import dinkelbach, tree
from coterie.graph.convert import as_network
from coterie.objectives.community import Community
from coterie.runtime.clock import Clock
from coterie.search import Search
from tests import oracle, public_data

PUBLISHED = [
    ("karate", 5), ("karate", 19), ("polbooks", 5), ("polbooks", 11), ("polbooks", 41),
    ("lesmis", 20), ("dolphins", 10), ("dolphins", 21), ("football", 12), ("planted40a", 20),
    ("planted40b", 20), ("planted50a", 25), ("planted50b", 25), ("planted50c", 25),
    ("planted70", 35), ("planted100", 50),
]  # fmt: skip


def prove(G, k, excluded=()):
    """From no start at all, and without the cheap bound."""
    problem = Community(as_network(G), k=k)
    for known in excluded:
        problem = problem.after(known)
    search = Search(problem)
    dinkelbach.METHOD.run(problem, search)
    assert search.proved
    return search


def sizes(G):
    return range(1, max(map(len, nx.connected_components(G))) + 1)


def enumerated_optima(G):
    """The best value of each k, from a table of all 2ⁿ sets."""
    matrix = nx.to_numpy_array(G, nodelist=range(len(G)))
    inner, volume, size = np.zeros(1), np.zeros(1), np.zeros(1, np.int8)
    for v, row in enumerate(matrix):
        link = np.zeros(1)
        for weight in row[:v]:
            link = np.concatenate([link, link + weight])
        inner = np.concatenate([inner, inner + link + row[v]])
        volume = np.concatenate([volume, volume + row.sum() + row[v]])
        size = np.concatenate([size, size + 1])
    value = inner / np.maximum(volume - inner, 1e-300)
    for k in sizes(G):
        masks = np.flatnonzero(size == k)
        for mask in masks[np.argsort(-value[masks])]:
            if nx.is_connected(G.subgraph(v for v in G if mask >> v & 1)):
                yield k, value[mask]
                break


@pytest.mark.parametrize("seed", range(40))
def test_every_k_agrees_with_brute_force(seed):
    G = oracle.random_graph(seed)
    for k in sizes(G):
        assert prove(G, k).incumbent.value == oracle.best_community_value(G, k)


@pytest.mark.parametrize("seed", range(20))
def test_weights_of_very_different_sizes(seed):
    G, rng = oracle.random_graph(seed, 8), random.Random(seed)
    for _, _, data in G.edges(data=True):
        data["weight"] = rng.uniform(1, 2) * 10.0 ** rng.choice([-9, -9, 0, 9])
    for k in sizes(G):
        search = Search(Community(as_network(G), k=k))
        dinkelbach.METHOD.run(search.problem, search)
        best = oracle.best_community_value(G, k)
        assert search.closed and best <= search.ceiling <= search.value + 1e-9
        assert not search.proved or best - search.incumbent.value <= search.margin


@pytest.mark.parametrize("seed", [0, 5])
def test_graphs_large_enough_for_every_bound(seed):
    G = oracle.random_graph(seed, 22, weighted=seed > 0, loops=seed > 0)
    for k, best in enumerated_optima(G):
        assert prove(G, k).value == pytest.approx(best, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 160))
def test_many_graphs_agree_with_enumeration(seed):
    G = oracle.random_graph(seed, 22 if seed % 4 == 0 else 17)
    G.remove_edges_from(random.Random(seed).sample(list(G.edges), seed % 3 * len(G.edges) // 3))
    for k, best in enumerated_optima(G):
        assert prove(G, k).value == pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_the_semidefinite_bound_changes_no_optimum(seed, monkeypatch):
    G, k = oracle.random_graph(seed, 32), 8 + 2 * seed
    value = prove(G, k).incumbent.value
    monkeypatch.setattr(tree, "_MOST_DENSE", 0)
    assert prove(G, k).incumbent.value == value


@pytest.mark.parametrize("seed", range(12))
def test_excluding_each_optimum_lists_all_communities_in_order(seed):
    G = oracle.random_graph(seed, 6)
    for k in sizes(G):
        excluded = []
        for value, _ in oracle.ranked_communities(G, k):
            search = prove(G, k, excluded)
            assert search.incumbent.value == value
            excluded.append(search.best)
        assert prove(G, k, excluded).bound == -math.inf


@pytest.mark.parametrize("seed", range(20))
def test_the_hurdle_lies_between_a_value_and_the_next(seed):
    G = oracle.random_graph(seed, 7)
    for k in sizes(G)[1:]:
        problem = Community(as_network(G), k=k)
        search, ranked = Search(problem), oracle.ranked_communities(G, k)
        for value, members in reversed(ranked):
            search.offer(problem.labels(members))
            better = [other for other, _ in ranked if other > value + 1e-9]
            assert value < dinkelbach._hurdle(problem, search) < min(better, default=2)


@pytest.mark.parametrize(("name", "k"), PUBLISHED)
def test_known_values(name, k):
    known = public_data.reference(name, "community", k=k)
    assert prove(public_data.graph(name), k).value == pytest.approx(known, abs=1e-6)


def test_a_stopped_search_has_a_valid_and_useful_bound(monkeypatch):
    monkeypatch.setattr(tree, "_STRIDE", 5000)
    G = nx.gnp_random_graph(60, 0.15, seed=1)
    problem = Community(as_network(G), k=30)
    search = Search(problem, Clock())
    search.forward = lambda *_: search.clock.stop.fill(search.bound < 0.7)
    dinkelbach.METHOD.run(problem, search)
    assert not search.proved
    assert search.value <= prove(G, 30).value <= search.bound < 0.7


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_the_trap_in_the_published_model(solver):
    result = coterie.best_community(nx.lollipop_graph(4, 1), 4, solver=solver, heuristic="none")
    assert (result.status, result.exact_value) == ("optimal", Fraction(6, 7))


def test_a_long_path_needs_no_search():
    result = coterie.best_community(nx.path_graph(30_000), 1000, method="exact")
    assert (result.status, result.exact_value) == ("optimal", Fraction(999, 1000))
    assert result.method["nodes"] == 0
