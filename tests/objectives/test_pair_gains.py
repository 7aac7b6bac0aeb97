"""The Potts model, correlation clustering, and signed and bipartite modularity."""

import random
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.graph.convert import as_network
from coterie.problems.families import make_problem
from tests import oracle

KINDS = ["cpm", "correlation", "signed", "bipartite"]


def draw(kind, seed):
    rng, G = (
        random.Random(seed),
        oracle.random_graph(seed, 6, directed=kind != "bipartite" and seed % 3 == 0),
    )
    resolution = {} if kind == "correlation" else {"resolution": rng.choice([0.05, 0.4, 1, 1.7])}
    if kind == "bipartite":
        G, sides = oracle.two_mode(rng, G)
        return G, {"objective": "modularity", "null_model": kind, "blocks": sides, **resolution}
    own = (
        {"objective": "modularity", "null_model": kind} if kind == "signed" else {"objective": kind}
    )
    return oracle.with_signs(rng, G), own | resolution


@pytest.mark.parametrize("kind", KINDS)
def test_values_gains_and_bounds_follow_the_definition(kind):
    for seed in range(12):
        G, keywords = draw(kind, seed)
        problem, ranked = (
            make_problem(as_network(G), **keywords),
            oracle.ranked_partitions(G, **keywords),
        )
        i, j = np.triu_indices(6, 1)
        assert problem.cheap_bound() >= ranked[0][0] - 1e-12
        for value, partition in ranked[::9]:
            labels = problem.labels(partition)
            assert problem.value(labels) == value
            gained = problem.gains(i, j) @ (labels[i] == labels[j])
            assert problem.constant + gained == pytest.approx(float(value), abs=1e-12)
            assert not problem.grain or ((value - ranked[0][0]) / problem.grain).denominator == 1


@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_is_proved_and_certified(kind):
    for seed in range(12):
        G, keywords = draw(kind, seed)
        result = coterie.best_partition(G, **keywords, heuristic="none", certificate=True)
        assert result.exact_value == oracle.best_partition_value(G, **keywords)
        assert coterie.verify(G, result.certificate).certified


def test_barbers_optimum_on_the_southern_women():
    G = nx.davis_southern_women_graph()
    result = coterie.best_partition(G, null_model="bipartite")
    assert (result.status, result.exact_value) == ("optimal", Fraction(2737, 7921))
    bare = nx.Graph(G.edges)  # no attribute, so the sides come from the two-colouring
    assert coterie.score(bare, result, null_model="bipartite") == result.value


@pytest.mark.parametrize(
    ("G", "blocks", "cause"),
    [
        (nx.cycle_graph(5), None, "odd cycle"),
        (nx.Graph([(0, 1), (2, 3)]), None, "not connected"),
        (nx.path_graph(3), {0: "a", 1: "a", 2: "b"}, r"\(0, 1\) does not"),
        (nx.path_graph(3), {0: "a", 1: "b", 2: "c"}, "two sides"),
        (nx.DiGraph([(0, 1), (1, 2)]), None, "same side"),
    ],
)
def test_sides_that_will_not_do(G, blocks, cause):
    with pytest.raises(coterie.InputError, match=cause):
        coterie.best_partition(G, null_model="bipartite", blocks=blocks)


def test_our_scale_beside_igraphs():
    """igraph counts ordered pairs, i = j among them, and divides by twice the total weight."""
    G = nx.karate_club_graph()
    found = igraph.Graph.from_networkx(G).community_leiden("CPM", "weight", resolution=0.3)
    ours = coterie.score(G, found.membership, "cpm", resolution=0.3)
    assert found.quality == pytest.approx((2 * ours - 0.3 * len(G)) / (2 * G.size("weight")))


def test_our_scale_beside_leidenalgs():
    leidenalg, G = pytest.importorskip("leidenalg"), nx.karate_club_graph()
    peer = igraph.Graph.from_networkx(G)
    kind = leidenalg.CPMVertexPartition
    found = leidenalg.find_partition(peer, kind, weights="weight", resolution_parameter=0.3)
    assert found.quality() == pytest.approx(
        2 * coterie.score(G, found.membership, "cpm", resolution=0.3)
    )


@pytest.mark.parametrize("scale", [1e-12, Fraction(1, 3), 7, 1e12])
def test_values_are_in_the_graphs_own_weights(scale):
    G = nx.barbell_graph(3, 0)
    nx.set_edge_attributes(G, scale, "weight")
    G.edges[2, 3]["weight"] = -scale
    exact = Fraction(str(scale))
    result = coterie.best_partition(G, "correlation", heuristic="none", certificate=True)
    assert (result.status, result.exact_value) == ("optimal", 6 * exact)
    assert coterie.verify(G, result).certified
    potts = coterie.best_partition(
        G, "cpm", resolution=exact / 7, heuristic="none", certificate=True
    )
    assert (potts.status, potts.exact_value) == ("optimal", 6 * exact * 6 / 7)
    assert coterie.verify(G, potts.certificate).certified


def test_a_dense_matrix_brings_pair_gains():
    gains = np.array([[0, 2, -5, 1], [2, 0, 3, -1], [-5, 3, 0, 1], [1, -1, 1, 0]])
    result = coterie.best_partition(gains, "correlation", alternatives=1)
    assert (result.value, result.communities, result.unique) == (4, [{0, 3}, {1, 2}], True)


def test_the_other_problems_name_those_that_take_negative_weights():
    G = nx.Graph([(0, 1, {"weight": -2}), (1, 2, {"weight": 1})])
    calls = [
        *(
            lambda o=o: coterie.best_partition(G, o)
            for o in ("modularity", "persistence", "permanence")
        ),
        lambda: coterie.best_community(G, 2),
        lambda: coterie.best_partition(G, null_model="bipartite"),
    ]
    for call in calls:
        with pytest.raises(
            coterie.InputError, match=r"\(0, 1\) has weight -2.*cpm and correlation.*signed"
        ):
            call()
    with pytest.raises(coterie.InputError, match="resolution does not apply to correlation"):
        coterie.best_partition(G, "correlation", resolution=2)
    assert coterie.report(G, [{0}, {1, 2}])["objectives"]["correlation"] == 1
