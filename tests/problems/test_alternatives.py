"""Ties and next-best solutions against brute force."""

import networkx as nx
import pytest

import coterie
from tests import oracle


def check(result, values):
    listed = [result, *result.alternatives]
    assert [r.value for r in listed] == pytest.approx([float(v) for v in values[:4]], abs=1e-9)
    assert {r.status for r in listed} == {"optimal"}
    assert result.unique == (values.count(values[0]) == 1)
    assert coterie.Result.from_json(result.to_json()).to_dict() == result.to_dict()


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "problem",
    [
        {"objective": "modularity"},
        {"objective": "modularity", "cohesion": "weak"},
        {"objective": "persistence"},
        {"objective": "null-adjusted", "max_communities": 2},
        {"objective": "permanence"},
    ],
)
def test_partitions(problem, seed):
    G = oracle.random_graph(seed, 6, weighted=False)
    G.remove_nodes_from(list(nx.isolates(G)))
    result = coterie.best_partition(G, alternatives=3, **problem)
    check(result, [value for value, _ in oracle.ranked_partitions(G, **problem)])
    assert coterie.verify(G, result)


@pytest.mark.parametrize("seed", range(8))
def test_communities(seed):
    G = oracle.random_graph(seed, 7, weighted=False)
    k = min(3, len(max(nx.connected_components(G), key=len)))
    check(
        coterie.best_community(G, k, alternatives=3),
        [v for v, _ in oracle.ranked_communities(G, k)],
    )


def test_where_an_isolated_node_sits_is_no_tie():
    G = nx.barbell_graph(3, 0)
    G.add_node("alone")
    assert coterie.best_partition(G, alternatives=1).unique is True


def test_without_a_proof_uniqueness_is_not_settled():
    assert coterie.best_partition(nx.cycle_graph(12), alternatives=1, time_limit=0).unique is None


def test_permanence_ignores_a_loop_on_an_isolated_node():
    G = nx.disjoint_union(nx.complete_graph(3), nx.empty_graph(1))
    plain = coterie.best_partition(G, "permanence", alternatives=1)
    G.add_edge(3, 3)
    looped = coterie.best_partition(G, "permanence", alternatives=1)
    assert looped.unique is plain.unique is True
    assert looped.alternatives[0].value == plain.alternatives[0].value
