import random
from itertools import combinations

import networkx as nx
import pytest

import coterie
from coterie.heuristics.community import public
from tests import oracle

NAMES = [
    "random-shrink",
    "interchange",
    "random-shrink-interchange",
    "tree-vns",
    "constrained-random-restart",
]
KARATE = nx.relabel_nodes(nx.Graph(nx.karate_club_graph().edges), lambda v: f"n{v + 1}")
FIVE = {"n5", "n6", "n7", "n11", "n17"}


def untied_graph(seed):
    G, rng = oracle.random_graph(seed, 10), random.Random(seed)
    for _, _, data in G.edges(data=True):
        data["weight"] = rng.randint(1, 10**6)
    return G


def is_community(G, S, k):
    return len(S) == k and nx.is_connected(G.subgraph(S))


@pytest.mark.parametrize("seed", range(15))
def test_random_shrink_without_chance_is_the_greedy_merge(seed):
    G = untied_graph(seed)
    clusters, best = [{v} for v in G], {}
    while unions := [a | b for a, b in combinations(clusters, 2) if nx.cut_size(G, a, b)]:
        union = max(unions, key=lambda S: oracle.community_value(G, S))
        clusters = [union, *(c for c in clusters if not c & union)]
        best[len(union)] = max(best.get(len(union), 0), oracle.community_value(G, union))
    found = public.random_shrink(G, starts=1, random_steps=0)
    assert {k: oracle.community_value(G, S) for k, S in found.items()} == best
    assert all(is_community(G, S, k) for k, S in found.items())


def test_more_starts_lose_nothing():
    few, many = (public.random_shrink(KARATE, starts=starts) for starts in (3, 100))
    assert many[5] == FIVE
    for k, S in few.items():
        assert oracle.community_value(KARATE, many[k]) >= oracle.community_value(KARATE, S)


@pytest.mark.parametrize("seed", range(15))
def test_interchange_takes_the_best_swap_each_time(seed):
    G = untied_graph(seed)
    for k in range(1, min(7, max(map(len, nx.connected_components(G))))):
        start = S = oracle.ranked_communities(G, k)[-1][1]
        while True:
            swaps = [S - {u} | {v} for u in S for v in set(G) - S]
            options = [S, *(T for T in swaps if is_community(G, T, k))]
            if (best := max(options, key=lambda T: oracle.community_value(G, T))) is S:
                break
            S = best
        found = public.interchange(G, start=start)
        assert oracle.community_value(G, found) == oracle.community_value(G, S)


@pytest.mark.parametrize("seed", range(15))
def test_interchange_misses_no_swap_among_weights_of_very_different_sizes(seed):
    G, rng = oracle.random_graph(seed, 7, loops=True), random.Random(seed)
    for _, _, data in G.edges(data=True):
        data["weight"] = rng.choice([1e-9, 3e-9, 1e9])
    for k in range(1, min(4, max(map(len, nx.connected_components(G))))):
        ranked = oracle.ranked_communities(G, k)
        for _, start in ranked:
            found = public.interchange(G, start=start)
            best = max(value for value, S in ranked if len(S - found) <= 1)
            assert oracle.community_value(G, found) > best - 1e-9


def test_tree_vns_leaves_a_local_optimum():
    stuck = [public.interchange(KARATE, 12, seed=seed) for seed in range(8)]
    gains = [
        oracle.community_value(KARATE, public.tree_vns(KARATE, start=S))
        - oracle.community_value(KARATE, S)
        for S in stuck
    ]
    assert min(gains) >= 0
    assert max(gains) > 0


def test_the_papers_community_of_karate():
    assert public.random_shrink_interchange(KARATE, 5) == FIVE
    assert public.tree_vns(KARATE, 5) == FIVE
    for distance in (1, 2, 50):
        assert public.constrained_random_restart(KARATE, 5, min_distance=distance) == FIVE


@pytest.mark.parametrize("name", NAMES)
def test_each_name_serves_every_k_repeatably(name):
    graphs = [oracle.random_graph(seed) for seed in range(5)] + [nx.Graph([(0, 0), (1, 1)])]
    for G in graphs:
        for k in range(1, max(map(len, nx.connected_components(G))) + 1):
            first, again = (
                coterie.best_community(G, k, method="heuristic", heuristic=name, seed=3)
                for _ in range(2)
            )
            assert is_community(G, first.communities[0], k)
            assert first.communities == again.communities


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: public.random_shrink(KARATE, starts=0), "starts must be"),
        (lambda: public.random_shrink(KARATE, random_steps=-1), "random_steps must be"),
        (lambda: public.random_shrink(nx.DiGraph([(0, 1)])), "undirected"),
        (lambda: public.interchange(KARATE), "k must be"),
        (lambda: public.interchange(KARATE, start={"n5", "n34"}), "not connected"),
        (lambda: public.tree_vns(KARATE, 4, start=FIVE), "k is 4"),
        (lambda: public.constrained_random_restart(KARATE, 5, min_distance=0), "min_distance"),
        (lambda: public.random_shrink_interchange(KARATE, 5, seed=-1), "seed must be"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(coterie.InputError, match=message):
        call()
