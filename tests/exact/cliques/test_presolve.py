"""Merging nodes keeps an optimum, and the value of every partition that is left."""

import random

import networkx as nx
import numpy as np
import pytest

from coterie.exact.cliques.presolve import contract
from coterie.graph.convert import as_network
from coterie.objectives.modularity import Modularity
from coterie.runtime.clock import Clock
from tests import oracle


def groups_of(G, **parameters):
    return contract(Modularity(as_network(G, "weight"), **parameters), Clock())[0]


def keeps_groups_whole(partition, groups):
    return sum(len({groups.of[v] for v in S}) for S in partition) == groups.count


@pytest.mark.parametrize("limit", [None, 2])
def test_some_optimum_splits_no_group(limit):
    merged = 0
    for seed in range(60):
        G = oracle.random_graph(seed, 6, directed=seed % 3 == 0)
        parameters = {"resolution": [0.3, 1, 1.4, 2.5][seed % 4], "max_communities": limit}
        groups, ranked = groups_of(G, **parameters), oracle.ranked_partitions(G, **parameters)
        left = max(value for value, partition in ranked if keeps_groups_whole(partition, groups))
        assert left == max(value for value, _ in ranked)
        merged += len(G) - groups.count
    assert merged > 60


@pytest.mark.parametrize("cohesion", oracle.CONDITIONS)
def test_no_cohesive_partition_splits_a_group(cohesion):
    for seed in range(25):
        G = oracle.random_graph(seed, 7)
        G = nx.convert_node_labels_to_integers(G.subgraph(v for v in G if G.degree(v)))
        groups = groups_of(G, cohesion=cohesion)
        cohesive = (p for p in oracle.partitions(G) if oracle.cohesive(G, p, cohesion))
        assert all(keeps_groups_whole(partition, groups) for partition in cohesive)


def test_groups_score_a_partition_as_the_definition_does():
    for seed in range(30):
        rng, G = random.Random(seed), oracle.random_graph(seed, 8, directed=seed % 2 == 0)
        groups = groups_of(G, resolution=1.5)
        if groups.count > 1:
            hosts, (i, j) = np.arange(groups.count), rng.sample(range(groups.count), 2)
            hosts[i] = j
            groups = groups.joined(hosts)
        labels = np.array([rng.randrange(3) for _ in range(groups.count)])
        partition = [{v for v in G if labels[groups.of[v]] == c} for c in range(3)]
        expected = nx.community.modularity(G, partition, resolution=1.5)
        assert groups.offset + groups.value(labels) == pytest.approx(expected)


def test_pendant_nodes_and_twins_are_merged():
    G = nx.cycle_graph(30)
    G.add_edge(0, 30)
    G.add_edges_from([(31, 32), *((twin, v) for twin in (31, 32) for v in (5, 15, 25))])
    groups = groups_of(G)
    assert groups.of[30] == groups.of[0]
    assert groups.of[31] == groups.of[32]
    assert groups.count == 31
