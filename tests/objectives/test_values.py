"""Every objective against the oracle, networkx and known values."""

import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.constraints.conditions import breaking
from coterie.graph.convert import as_network
from coterie.objectives.community import Community
from coterie.problems.families import make_problem
from tests import oracle


def check_everywhere(G, objective, **parameters):
    """Value, cheap bound and grain, over all partitions."""
    problem = make_problem(as_network(G), objective, **parameters)
    ranked = oracle.ranked_partitions(G, objective, **parameters)
    for value, partition in ranked[::7]:
        assert problem.value(problem.labels(partition)) == value
    assert problem.cheap_bound() >= ranked[0][0] - 1e-12
    if problem.grain:
        assert all((value - ranked[0][0]) % problem.grain == 0 for value, _ in ranked)
    return problem, ranked


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("objective", ["persistence", "null-adjusted"])
def test_persistence(objective, seed):
    check_everywhere(oracle.random_graph(seed, 6), objective)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("directed", [False, True])
def test_modularity(seed, directed):
    G = oracle.random_graph(seed, 6, directed=directed)
    blocks = {v: v % 3 for v in G} if seed % 2 else None
    resolution = [1, 0.3, 2.5][seed % 3]
    problem, ranked = check_everywhere(G, "modularity", resolution=resolution, blocks=blocks)
    for value, partition in ranked[::40]:
        pairs = np.array([p for S in partition for p in combinations(S, 2)], int).reshape(-1, 2)
        assert problem.constant + problem.gains(*pairs.T).sum() == pytest.approx(value)
        if blocks is None:
            expected = nx.community.modularity(G, partition, resolution=resolution)
            assert value == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(15))
def test_dag_null_model_in_either_direction_of_time(seed):
    G = oracle.random_graph(seed, 6, directed=True)
    layers = dict(enumerate([3, 0, 1, 1, 2, 3]))
    G.remove_edges_from([(u, v) for u, v in G.edges if layers[u] <= layers[v]])
    _, ranked = check_everywhere(G, "modularity", blocks=layers, null_model="dag")
    value, partition = ranked[0]
    backwards = {v: -t for v, t in layers.items()}
    assert coterie.score(G, partition, blocks=backwards, null_model="dag") == float(value)
    assert coterie.score(G, [set(G)], blocks=layers, null_model="dag") == 0


@pytest.mark.parametrize("seed", range(20))
def test_community(seed):
    G = oracle.random_graph(seed)
    for k in range(1, len(max(nx.connected_components(G), key=len)) + 1):
        problem = Community(as_network(G), k=k)
        ranked = oracle.ranked_communities(G, k)
        for value, members in ranked[::5]:
            assert problem.value(problem.labels(members)) == value
        allowed = [S for S in combinations(G, k) if not problem.violation(problem.labels(S))]
        assert len(allowed) == len(ranked)
        assert problem.cheap_bound() >= ranked[0][0] - 1e-12
        assert problem.violation(problem.fallback()) is None


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("condition", oracle.CONDITIONS)
def test_cohesion(condition, seed):
    G = oracle.random_graph(seed, 7)
    problem = make_problem(as_network(G), "modularity", cohesion=condition)
    few = [p for p in oracle.partitions(G) if len(p) <= 3]
    for partition in random.Random(seed).sample(few, 120):
        holds = len(breaking(problem.network, problem.labels(partition), condition)) == 0
        assert holds == oracle.cohesive(G, partition, condition)
    assert problem.violation(problem.fallback()) is None


def test_a_loop_counts_as_in_networkx():
    G = nx.Graph([(1, 1), (1, 2), (1, 3), (1, 4), (2, 4), (3, 5)])
    assert coterie.score(G, [{1, 2, 4}, {3, 5}]) == float(Fraction(5, 24))


def test_ring_of_ten_in_pairs():
    pairs = [{i, i + 1} for i in range(0, 10, 2)]
    assert coterie.score(nx.cycle_graph(10), pairs, "null-adjusted") == 1.5


def test_the_blocks_as_the_partition_score_zero():
    G = nx.karate_club_graph()
    assert coterie.score(G, nx.get_node_attributes(G, "club"), blocks="club") == 0


@pytest.mark.parametrize(
    ("partition", "message"),
    [
        ([{0, 1}], "missing nodes: 2"),
        ([{0, 1}, {1, 2}], "repeats nodes: 1"),
        ([{0, 1, 2, "x"}], "not in the graph: 'x'"),
        ({0, 1, 2}, "list of sets"),
    ],
)
def test_a_bad_partition_is_named(partition, message):
    with pytest.raises(coterie.InputError, match=message):
        coterie.score(nx.path_graph(3), partition)
