"""Faults that users of other tools have hit, for every objective that they could affect."""

from fractions import Fraction

import networkx as nx
import pytest

import coterie
from tests import oracle

OBJECTIVES = ["modularity", "persistence", "null-adjusted", "permanence"]
every_objective = pytest.mark.parametrize("objective", OBJECTIVES)
both_methods = pytest.mark.parametrize("method", ["exact", "heuristic"])


def two_triangles(scale=1):
    G = nx.barbell_graph(3, 0)
    nx.set_edge_attributes(G, 2 * scale, "weight")
    G.edges[2, 3]["weight"] = scale
    return G


@both_methods
def test_weights_count_unless_turned_off(method):
    assert coterie.best_partition(two_triangles(), method=method).exact_value == Fraction(11, 26)
    unweighted = coterie.best_partition(two_triangles(), method=method, weight=None)
    assert unweighted.exact_value == Fraction(5, 14)
    assert coterie.best_community(two_triangles(), 3, method=method).exact_value == Fraction(6, 7)


@every_objective
@both_methods
def test_several_weighted_components(objective, method):
    G = two_triangles()
    G.add_edge(6, 7, weight=30)
    result = coterie.best_partition(G, objective, method=method)
    assert result.exact_value == oracle.best_partition_value(G, objective)


@pytest.mark.parametrize("scale", [1e-9, 1e9, 1e-300, 1e300])
@both_methods
def test_the_scale_of_the_weights_does_not_matter(scale, method):
    G = two_triangles(scale)
    for objective in OBJECTIVES:
        result = coterie.best_partition(G, objective, method=method)
        assert result.communities == [{0, 1, 2}, {3, 4, 5}]
    assert coterie.best_community(G, 3, method=method).exact_value == Fraction(6, 7)


@every_objective
@both_methods
def test_an_isolated_node_comes_back_alone(objective, method):
    G = nx.complete_graph(3)
    G.add_node(3)
    assert coterie.best_partition(G, objective, method=method).communities == [{0, 1, 2}, {3}]
    assert (
        len(coterie.best_partition(G, objective, method=method, max_communities=1).communities) == 1
    )


@pytest.mark.parametrize(
    "names",
    [
        ["NA", "007", "7", "", " ", "None"],
        [(0, 1), (0,), (), (0, (1, 2)), ("a", 1), (1, 0)],
        [1, "1", 2.5, (1,), frozenset({1}), b"1"],
        [40, 7, -3, 1000, 0, 5],
    ],
)
def test_names_come_back_as_given(names):
    G = nx.relabel_nodes(two_triangles(), dict(enumerate(names)))
    sides = {frozenset(names[:3]), frozenset(names[3:])}
    for objective in OBJECTIVES:
        result = coterie.best_partition(G, objective)
        assert set(map(frozenset, result.communities)) == sides
        assert coterie.verify(G, result)
    assert frozenset(coterie.best_community(G, 3).communities[0]) in sides


@pytest.mark.parametrize("G", [nx.Graph(), nx.empty_graph(3), two_triangles(0)])
def test_a_graph_without_edges_is_refused(G):
    calls = [
        *(lambda o=o: coterie.best_partition(G, o) for o in OBJECTIVES),
        lambda: coterie.best_community(G, 1),
        lambda: coterie.persistence_curve(G),
        lambda: coterie.score(G, [set(G)]),
    ]
    for call in calls:
        with pytest.raises(coterie.InputError, match="no edge"):
            call()


@every_objective
@pytest.mark.parametrize("G", [nx.cycle_graph(24), nx.grid_2d_graph(5, 5), nx.complete_graph(12)])
def test_heuristics_end_on_ties(objective, G):
    result = coterie.best_partition(G, objective, method="heuristic")
    assert result.value >= coterie.score(G, [set(G)], objective)


def test_directed_graphs():
    D = nx.cycle_graph(12, nx.DiGraph)
    result = coterie.best_partition(D, method="heuristic")
    assert result.value == pytest.approx(nx.community.modularity(D, result.communities))
    for options in [*({"objective": o} for o in OBJECTIVES[1:]), {"cohesion": "weak"}]:
        with pytest.raises(coterie.InputError, match="to_undirected"):
            coterie.best_partition(D, **options)


def test_a_notice_says_that_cohesion_ignores_weights(caplog):
    result = coterie.best_partition(two_triangles(), cohesion="strong")
    assert result.exact_value == Fraction(11, 26)
    assert "ignores weights" in caplog.text
    assert "ignores weights" in result.method["notices"][0]
