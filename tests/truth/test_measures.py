from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from sklearn import metrics

from coterie import InputError
from coterie.truth import similarity
from coterie.truth.measures import label_similarity

#: For each node: its found community, its known community and its degree.
NODES = st.lists(
    st.tuples(st.integers(-1, 4), st.integers(0, 3), st.integers(1, 5)), min_size=2, max_size=40
)


def purity(found, known):
    return metrics.cluster.contingency_matrix(found, known).max(axis=1).sum() / len(found)


@given(NODES)
@example([(0, 0, 1), (0, 0, 2), (0, 0, 1)])
@example([(0, 0, 1), (1, 0, 2), (2, 0, 1)])
@example([(0, 2, 1), (1, 1, 2), (2, 0, 1)])
@example([(0, 0, 1), (1, 0, 2), (2, 1, 1), (3, 1, 1)])
def test_measures_match_scikit_learn(nodes):
    found, known, degree = np.array(nodes).T
    copies = np.repeat(found, degree), np.repeat(known, degree)
    expected = {
        "nmi": metrics.normalized_mutual_info_score(known, found),
        "ami": metrics.adjusted_mutual_info_score(known, found),
        "ari": metrics.adjusted_rand_score(known, found),
        "purity": purity(found, known),
        "weighted_nmi": metrics.normalized_mutual_info_score(*copies),
        "weighted_purity": purity(*copies),
    }
    measured = label_similarity(found, known, degree)
    assert {key: measured[key] for key in expected} == pytest.approx(expected, abs=1e-9)


@given(NODES)
def test_weighted_ari_weighs_each_pair(nodes):
    pairs = [(u[0] == v[0], u[1] == v[1], u[2] * v[2]) for u, v in combinations(nodes, 2)]
    found, known, weight = zip(*pairs, strict=True)
    # The adjusted Rand index is Cohen's kappa on the question "are these two together?".
    kappa = 1 if found == known else metrics.cohen_kappa_score(found, known, sample_weight=weight)
    assert label_similarity(*np.array(nodes).T)["weighted_ari"] == pytest.approx(kappa, abs=1e-9)


def test_misplacing_a_hub_costs_more_than_a_leaf():
    G = nx.karate_club_graph()
    clubs = nx.get_node_attributes(G, "club")
    hub, leaf = (similarity(G, clubs | {node: "Officer"}, clubs) for node in (0, 11))
    for measure in ("nmi", "ari", "purity"):
        assert hub[measure] == pytest.approx(leaf[measure])
        assert hub[f"weighted_{measure}"] < hub[measure] < leaf[f"weighted_{measure}"]


def test_isolated_nodes_have_no_weight():
    G = nx.Graph([(0, 1), (2, 3)])
    G.add_node(4)
    measured = similarity(G, [{0, 1, 4}, {2, 3}], [{0, 1}, {2, 3}, {4}])
    assert measured["weighted_nmi"] == measured["weighted_ari"] == 1 > measured["nmi"]


def test_a_partition_must_cover_the_graph():
    with pytest.raises(InputError, match="missing nodes: 2"):
        similarity(nx.path_graph(3), [{0, 1}], [{0, 1, 2}])
