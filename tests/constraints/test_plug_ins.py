"""What each constraint says of itself, against every partition of small graphs."""

import random
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.constraints.cohesion import Cohesion
from coterie.graph.connectivity import linked
from coterie.graph.convert import as_network
from coterie.objectives.modularity import Modularity
from tests import oracle


def all_labels(n):
    homes = ({v: c for c, S in enumerate(p) for v in S} for p in oracle.partitions(range(n)))
    return [np.array([home[v] for v in range(n)], np.int32) for home in homes]


def as_sets(labels):
    return [set(np.flatnonzero(labels == c).tolist()) for c in np.unique(labels)]


def point(labels):
    return (labels[:, None] == labels).astype(float)


def random_point(rng, n):
    x = np.triu(rng.choice([0, 0, 0.3, 0.5, 0.8, 1], (n, n)), 1)
    return x + x.T + np.eye(n)


CASES = [
    *({"cohesion": condition} for condition in oracle.CONDITIONS),
    *({keyword: 2} for keyword in ("min_size", "max_size", "max_communities")),
    *({keyword: 3} for keyword in ("min_size", "max_size", "min_communities", "max_communities")),
    {"together": [(0, 3, 4)]},
    {"apart": [(1, 2, 5), (0, 4)]},
    {"connected": True},
    {},  # two listed solutions
]
every_case = pytest.mark.parametrize("keywords", CASES, ids=str)


def instances(keywords):
    for seed in range(3):
        G = oracle.random_graph(seed, 6)
        G.add_edges_from(nx.gnp_random_graph(6, 0.25 * seed, seed).edges)
        problem = Modularity(as_network(G), **keywords)
        if not keywords:
            problem = problem.after(np.zeros(6, np.int32)).after(np.repeat(np.int32([0, 1]), 3))
        yield G, *problem.constraints


@every_case
def test_the_check_and_the_cuts_describe_the_allowed_partitions(keywords):
    rng = np.random.default_rng(0)
    for G, constraint in instances(keywords):
        for groups in (np.arange(6, dtype=np.int32), np.int32([0, 1, 2, 3, 0, 4])):
            count, allowed = groups.max() + 1, []
            found = [
                c for _ in range(20) for c in constraint.separate(random_point(rng, count), groups)
            ]
            for labels in all_labels(count):
                holds = constraint.violation(labels[groups]) is None
                assert not keywords or holds == oracle.allowed(
                    G, as_sets(labels[groups]), **keywords
                )
                cuts = [c for c in constraint.separate(point(labels), groups) if len(c.limits)]
                assert holds == (cuts == [])
                assert all(c.excess(point(labels)).min() > 0 for c in cuts)
                found += cuts[:1] if rng.random() < 0.3 else []
                allowed += [point(labels)] if holds else []
            assert all(c.excess(x).max(initial=0) <= 0 for c in found for x in allowed[::3])


@every_case
def test_what_it_promises_of_moves_and_splits_is_true(keywords):
    for G, constraint in instances(keywords):
        network, free = constraint.network, np.flatnonzero(~constraint.pinned())
        links = constraint.narrow(Modularity(network).limits).must_links
        groups = linked(6, links)
        for labels in all_labels(6):
            if constraint.violation(labels):
                continue
            first, second = labels[constraint.must_links(np.arange(6, dtype=np.int32))].T
            assert (first == second).all()
            for node in free:
                moved = np.where(
                    groups == groups[node], random.Random(int(node)).choice(labels), labels
                )
                assert constraint.violation(moved) is None
            inside = [(u, v) for u, v in G.edges if labels[u] == labels[v]]
            split = linked(6, np.array([*inside, *links], np.int64).reshape(-1, 2))
            assert not constraint.survives_splitting or constraint.violation(split) is None


@pytest.mark.parametrize("cohesion", oracle.CONDITIONS)
def test_cuts_hold_for_cohesive_partitions_with_several_communities(cohesion):
    """Tiny graphs have few of these, and no node with many neighbours to spare."""
    rng, x, tested = np.random.default_rng(0), point(np.repeat(np.arange(3), 6)), 0
    for seed in range(150):
        G = nx.planted_partition_graph(3, 6, 0.85, rng.choice([0.08, 0.15, 0.3, 0.45]), seed)
        if oracle.cohesive(G, G.graph["partition"], cohesion) and tested < 15:
            tested += 1
            constraint = Cohesion(as_network(G, None), cohesion)
            for share in (0, 0.2, 0.5, 1):
                near = (1 - share) * x + share * random_point(rng, 18)
                cuts = constraint.separate(near, np.arange(18, dtype=np.int32))
                assert all(c.excess(x).max(initial=0) <= 0 for c in cuts)
    assert tested >= 10


def test_a_group_that_is_apart_takes_memory_in_its_size_and_not_in_its_pairs():
    network, keywords = as_network(nx.path_graph(4000)), {"apart": [range(3000)]}
    coterie.best_partition(nx.path_graph(9), method="heuristic", apart=[range(3)])  # compiles
    tracemalloc.start()
    try:
        result = coterie.best_partition(network, method="heuristic", time_limit=1, **keywords)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len({result.membership[node] for node in range(3000)}) == 3000
    assert peak < 8 * 3000 * 2999 / 2  # a number for each pair
