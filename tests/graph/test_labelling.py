"""Partitions, blocks and single communities as users hold them."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import coterie

pytestmark = pytest.mark.filterwarnings("error::coterie.CoterieWarning")

LISTED = [0, 0, 1, 1, 0, 1]  # the triangles, in the order in which the edges meet the nodes
BY_NAME = pd.Series([1, 1, 1, 0, 0, 0], index=[*"fedcba"])
FORMS = [
    *(kind(LISTED) for kind in (list, tuple, np.array, pd.Categorical, pd.Index, pd.array)),
    np.array(LISTED, np.float32),
    np.array(LISTED, bool),
    [*"xxyyxy"],
    [1, 1.0, 2, 2.0, np.float32(1), np.int8(2)],
    BY_NAME,
    BY_NAME.astype("category"),
    BY_NAME.to_frame(),
    [("a", "b", "c"), ("d", "e", "f")],
    np.array([[*"abc"], [*"def"]]),
    pd.Series([set("abc"), set("def")]),
]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_a_partition_and_blocks(lettered, form):
    assert coterie.score(lettered, form) == 5 / 14
    other = [set("ad"), set("bcef")]
    expected = coterie.score(lettered, other, blocks=BY_NAME.to_dict())
    assert coterie.score(lettered, other, blocks=form) == expected != coterie.score(lettered, other)


def test_labels_follow_the_order_of_the_callers_graph(E, lettered):
    graphs = (nx.Graph(E), igraph.Graph.TupleList(E), nx.to_numpy_array(lettered))
    for G in (*graphs, nx.to_pandas_adjacency(lettered)[[*"fedcba"]]):
        assert coterie.score(G, LISTED, weight=None) == 5 / 14
    for G in (igraph.Graph(E), pd.DataFrame(E), nx.to_numpy_array(nx.barbell_graph(3, 0))):
        assert coterie.score(G, np.array([0, 0, 0, 1, 1, 1])) == 5 / 14
    with pytest.raises(coterie.InputError, match="no order of nodes"):
        coterie.score(nx.to_pandas_edgelist(lettered), LISTED)


@pytest.mark.parametrize("start", [np.array(LISTED), BY_NAME])
def test_labels_are_a_start(lettered, start):
    result = coterie.best_partition(lettered, start=start, method="heuristic", time_limit=0)
    assert result.value == 5 / 14


def test_an_igraph_clustering_finds_its_nodes(E, lettered):
    G, named = nx.Graph(E), igraph.Graph.TupleList(E)
    copy = igraph.Graph.from_networkx(G)
    by_position = igraph.Graph.Adjacency(nx.to_numpy_array(G).tolist(), mode="undirected")
    cases = [(g, g) for g in (named, copy, igraph.Graph(E))]
    cases += [(G, g) for g in (named, copy, by_position, igraph.Graph(E))]
    cases += [(lettered, g) for g in (by_position, igraph.Graph.from_networkx(lettered))]
    cases += [(np.array(named.get_adjacency().data), named)]
    for graph, clustered in cases:
        clustering = clustered.community_optimal_modularity()
        assert coterie.score(graph, clustering) == 5 / 14
        assert coterie.score(graph, clustering, blocks=clustering) == 0


def test_a_clustering_of_other_edges_goes_by_name(E):
    no_bridge = igraph.Graph.TupleList([edge for edge in E if edge != (2, 3)])
    assert coterie.score(igraph.Graph(E), no_bridge.connected_components()) == 5 / 14


def test_numbered_communities_keep_their_numbers(lettered):
    nodes = coterie.node_permanence(lettered, [2, 2, 0, 0, 1, 0])
    assert [nodes[v].community for v in lettered] == [2, 2, 0, 0, 1, 0]


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ([0, 0, 1], "3 labels, and the graph has 6 nodes"),
        ([0, 0, 1, 1, 0, np.nan], "'d'"),
        ([0, 0, 1, 1, 0, None], "'d'"),
        (np.ma.masked_equal([0, 0, 1, 1, 0, 9], 9), "'d'"),
        (BY_NAME.astype("Int64").where(BY_NAME.index != "d"), "'d'"),
        (BY_NAME.to_dict() | {"d": float("nan")}, "'d'"),
        (BY_NAME.drop("d"), "'d'"),
        (pd.concat([BY_NAME, BY_NAME[["d"]]]), "repeats nodes: 'd'"),
        (pd.Series(LISTED), "to_numpy"),
        (BY_NAME.reset_index(), "set_index"),
        (set("abcdef"), "list of sets"),
        (BY_NAME.to_dict().values(), "list of sets"),
        ([set("abcde"), "f"], "list of sets"),
        (np.array(3), "list of sets"),
        (igraph.Graph.Ring(6).community_fastgreedy(), "as_clustering"),
        (igraph.Graph.Ring(6).connected_components(), "nodes not in the graph"),
    ],
)
def test_unclear_labels_are_refused(lettered, form, message):
    with pytest.raises(coterie.InputError, match=message):
        coterie.score(lettered, form)
    with pytest.raises(coterie.InputError, match=message):
        coterie.score(lettered, LISTED, blocks=form)


MASK = np.array(LISTED, bool)
BY_NUMBER = pd.Series([1, 1, 1, 0, 0, 0], index=[5, 4, 3, 2, 1, 0])


@pytest.mark.parametrize(
    "form",
    [
        *(MASK, MASK.tolist(), MASK.astype(float), LISTED, np.ma.array([True] * 6, mask=~MASK)),
        *(BY_NUMBER, BY_NUMBER > 0, BY_NUMBER.to_dict(), (BY_NUMBER > 0)[:3]),
        *([3, 4, 5], np.array([3, 4, 5]), pd.Series([3, 4, 5]), iter([3, 4, 5])),
    ],
)
def test_a_mask_is_one_community(E, form):
    G = nx.Graph([*E, (0, 0)])
    assert coterie.score(G, form, "community") == 3 / 4


def test_what_is_no_mask(E):
    G = nx.Graph(E)
    assert coterie.score(G, [0, 1], "community") == 1 / 3
    for short in ([True, False], [0, 1, 1]):
        with pytest.raises(coterie.InputError, match="the graph has 6 nodes"):
            coterie.score(G, short, "community")
    with pytest.warns(coterie.CoterieWarning, match="repeats"):
        assert coterie.score(G, [0, 0, 1, 1, 2, 2], "community") == 3 / 4


def test_a_mask_is_a_start_and_can_be_drawn(lettered):
    assert coterie.best_community(lettered, 3, start=MASK).value == 3 / 4
    pos = nx.circular_layout(lettered)
    for form, members in ((MASK, set("def")), (LISTED, [set("abc"), set("def")])):
        drawn = [coterie.plots.plot_communities(lettered, c, pos=pos) for c in (form, members)]
        found, expected = ([c.get_offsets().tolist() for c in ax.collections] for ax in drawn)
        assert found == expected
